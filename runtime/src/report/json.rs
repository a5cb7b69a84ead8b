//! Errors and warnings for editors. `docs/command.md` describes the format.

use std::path::Path;

use auph_vm::diagnostic::{Diagnostic, Label, Severity};
use auph_vm::source::{SourceFile, printable};
use serde::Serialize;

use super::excerpt::printable_elided;

#[derive(Serialize)]
struct Report {
    diagnostics: Vec<Entry>,
}

#[derive(Serialize)]
struct Entry {
    severity: &'static str,
    message: String,
    hint: Option<String>,
    places: Vec<Location>,
}

#[derive(Serialize)]
struct Location {
    file: String,
    path: Option<String>,
    line: usize,
    column: usize,
    end_line: usize,
    end_column: usize,
    label: String,
}

/// `path_of` returns a source file's path on disk, if it has one.
pub fn as_json<'a>(
    diagnostics: &[Diagnostic],
    files: &[SourceFile],
    path_of: impl Fn(&SourceFile) -> Option<&'a Path>,
) -> String {
    let location = |Label { span, text }: &Label| {
        let file = &files[span.file.0 as usize];
        let (start, end) = (file.position(span.start), file.position(span.end));
        Location {
            file: printable_elided(file.name()),
            path: path_of(file).map(|path| path.display().to_string()),
            line: start.line,
            column: start.column,
            end_line: end.line,
            end_column: end.column,
            label: printable_elided(text),
        }
    };
    let entry = |diagnostic: &Diagnostic| Entry {
        severity: match diagnostic.severity {
            Severity::Error => "error",
            Severity::Warning => "warning",
        },
        message: printable_elided(&diagnostic.message),
        hint: diagnostic.hint.as_deref().map(printable_elided),
        places: diagnostic.labels.iter().map(location).collect(),
    };
    let report = Report { diagnostics: diagnostics.iter().map(entry).collect() };
    to_json(&report)
}

/// Serialises to JSON, and also escapes the terminal control characters that JSON allows.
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
