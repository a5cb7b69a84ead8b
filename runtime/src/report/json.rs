//! Errors and warnings for editors. `docs/command.md` describes the format.

use std::path::Path;

use auph_vm::diagnostic::{Diagnostic, Label, Severity};
use auph_vm::source::{SourceFile, printable};
use serde::Serialize;

use super::excerpt::fit_to_show;

#[derive(Serialize)]
struct Report {
    diagnostics: Vec<Entry>,
}

#[derive(Serialize)]
struct Entry {
    severity: &'static str,
    message: String,
    hint: Option<String>,
    places: Vec<Place>,
}

#[derive(Serialize)]
struct Place {
    file: String,
    path: Option<String>,
    line: usize,
    column: usize,
    end_line: usize,
    end_column: usize,
    label: String,
}

/// `path_of` says where a file is on disk, if it is.
pub fn as_json<'a>(
    diagnostics: &[Diagnostic],
    files: &[SourceFile],
    path_of: impl Fn(&SourceFile) -> Option<&'a Path>,
) -> String {
    let place = |Label { span, text }: &Label| {
        let file = &files[span.file.0 as usize];
        let (start, end) = (file.position(span.start), file.position(span.end));
        Place {
            file: fit_to_show(file.name()),
            path: path_of(file).map(|path| path.display().to_string()),
            line: start.line,
            column: start.column,
            end_line: end.line,
            end_column: end.column,
            label: fit_to_show(text),
        }
    };
    let entry = |diagnostic: &Diagnostic| Entry {
        severity: match diagnostic.severity {
            Severity::Error => "error",
            Severity::Warning => "warning",
        },
        message: fit_to_show(&diagnostic.message),
        hint: diagnostic.hint.as_deref().map(fit_to_show),
        places: diagnostic.labels.iter().map(place).collect(),
    };
    let report = Report { diagnostics: diagnostics.iter().map(entry).collect() };
    to_json(&report)
}

/// JSON itself lets some characters through that would steer a terminal. These are escaped too.
pub(crate) fn to_json(value: &impl Serialize) -> String {
    let json = serde_json::to_string(value).expect("reports have only plain data");
    let mut escaped = String::with_capacity(json.len());
    for (character, shown) in json.chars().zip(printable(&json).chars()) {
        match character == shown {
            true => escaped.push(character),
            false => escaped += &format!("\\u{:04x}", character as u32),
        }
    }
    escaped + "\n"
}
