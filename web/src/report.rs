//! Diagnostics for the page: as data for the editor, and as the text that the command prints.

use std::cell::OnceCell;
use std::fmt::Display;

use auph_runtime::report::Reporter;
use auph_vm::diagnostic::{self, Label, Severity, Suggestion};
use auph_vm::host::TraceLine;
use auph_vm::source::{FileId, SourceFile, Span};
use serde::Serialize;

use crate::offsets::{Offsets, Range};
use crate::text_file::TextFile;

/// An editor would only be slowed by more.
const MAX_DIAGNOSTICS: usize = 200;

#[derive(Serialize)]
pub(crate) struct Report {
    diagnostics: Vec<Diagnostic>,
    text: String,
}

#[derive(Serialize)]
pub(crate) struct Diagnostic {
    severity: &'static str,
    message: String,
    #[serde(skip_serializing_if = "Option::is_none")]
    hint: Option<String>,
    places: Vec<Place>,
    fixes: Vec<Fix>,
}

#[derive(Serialize)]
struct Fix {
    title: String,
    edits: Vec<Edit>,
}

#[derive(Serialize)]
struct Edit {
    file: String,
    from: usize,
    to: usize,
    text: String,
}

#[derive(Serialize)]
struct Place {
    file: String,
    from: usize,
    to: usize,
    line: usize,
    label: String,
}

impl Report {
    /// For diagnostics that have no place in a program.
    pub(crate) fn of(diagnostics: &[diagnostic::Diagnostic]) -> Self {
        Files::new(&[], &[]).report(diagnostics, &[])
    }

    pub(crate) fn of_message(message: impl Into<String>) -> Self {
        Self::of(&[diagnostic::Diagnostic::error(message)])
    }

    pub(crate) fn of_unopened(name: &str, cause: impl Display) -> Self {
        Self::of_message(format!("cannot open {name}: {cause}"))
    }
}

/// The files that spans refer to, and the editor's texts of them.
pub(crate) struct Files<'a> {
    compiled: &'a [SourceFile],
    edited: &'a [TextFile],
    offsets: Vec<OnceCell<Option<Offsets>>>,
}

impl<'a> Files<'a> {
    pub(crate) fn new(compiled: &'a [SourceFile], edited: &'a [TextFile]) -> Self {
        Self { compiled, edited, offsets: compiled.iter().map(|_| OnceCell::new()).collect() }
    }

    fn file(&self, FileId(index): FileId) -> &SourceFile {
        &self.compiled[index as usize]
    }

    /// `None` if the file has been stripped.
    fn offsets(&self, id: FileId) -> Option<&Offsets> {
        let file = self.file(id);
        let offsets = || {
            let text = file.text()?;
            let is_source = |it: &&TextFile| it.name == file.name() && it.normalized() == text;
            let edited = self.edited.iter().find(is_source).map_or(text, |edited| &edited.text);
            Some(Offsets::new(edited, text))
        };
        self.offsets[id.0 as usize].get_or_init(offsets).as_ref()
    }

    fn range(&self, span: Span) -> Range {
        self.offsets(span.file).map(|offsets| offsets.range(span)).unwrap_or_default()
    }

    pub(crate) fn report(
        &self,
        diagnostics: &[diagnostic::Diagnostic],
        trace: &[TraceLine],
    ) -> Report {
        let reporter = Reporter::plain(self.compiled);
        let text = reporter.render_all(diagnostics) + &reporter.render_trace(trace);
        Report { diagnostics: self.diagnostics(diagnostics), text }
    }

    pub(crate) fn diagnostics(&self, diagnostics: &[diagnostic::Diagnostic]) -> Vec<Diagnostic> {
        let convert = |diagnostic: &diagnostic::Diagnostic| Diagnostic {
            severity: match diagnostic.severity {
                Severity::Error => "error",
                Severity::Warning => "warning",
            },
            message: diagnostic.message.clone(),
            hint: diagnostic.hint.clone(),
            places: diagnostic.labels.iter().map(|label| self.place(label)).collect(),
            fixes: diagnostic.suggestions.iter().map(|it| self.fix(it)).collect(),
        };
        diagnostics.iter().take(MAX_DIAGNOSTICS).map(convert).collect()
    }

    fn fix(&self, Suggestion { title, edits }: &Suggestion) -> Fix {
        let convert = |diagnostic::Edit { span, text }: &diagnostic::Edit| {
            let (file, Range { from, to }) = (self.file(span.file), self.range(*span));
            Edit { file: file.name().to_owned(), from, to, text: text.clone() }
        };
        Fix { title: title.clone(), edits: edits.iter().map(convert).collect() }
    }

    fn place(&self, Label { span, text }: &Label) -> Place {
        let (file, Range { from, to }) = (self.file(span.file), self.range(*span));
        let line = file.position(span.start).line;
        Place { file: file.name().to_owned(), from, to, line, label: text.clone() }
    }
}
