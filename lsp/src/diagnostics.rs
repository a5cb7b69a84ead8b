//! Checks the programs that a change affects, and works out what to publish.
//!
//! Each open document has a report on its program. An open file shows what its own report says,
//! and a closed one, such as a library, shows what all the reports say about it.

use std::collections::{BTreeMap, BTreeSet, VecDeque};
use std::path::PathBuf;

use auph_compiler::analyse;
use auph_vm::diagnostic::{Diagnostic, Label, Severity};
use auph_vm::source::{FileId, Span};
use lsp_types::{DiagnosticRelatedInformation, DiagnosticSeverity, PublishDiagnosticsParams, Uri};

use crate::uris::DocumentKey;
use crate::workspace::{Document, Extent, FileMap, Sources, Workspace};

/// For each file. More would only slow the editor down.
const MAX_PUBLISHED: usize = 1_000;

pub(crate) struct Report {
    pub(crate) files: FileMap,
    /// The document's own file.
    pub(crate) file: FileId,
    /// Each has a span.
    pub(crate) diagnostics: Vec<Diagnostic>,
    /// The files that were read or looked for.
    dependencies: BTreeSet<PathBuf>,
}

#[derive(Default)]
pub(crate) struct Diagnostics {
    reports: BTreeMap<DocumentKey, Report>,
    stale: VecDeque<DocumentKey>,
}

impl Diagnostics {
    pub(crate) fn report(&self, document: &Document) -> Option<&Report> {
        self.reports.get(&DocumentKey::of(&document.uri))
    }

    /// The document that changed is checked first, and then those that depend on it.
    pub(crate) fn invalidate(&mut self, changed: DocumentKey) {
        let depends = |report: &Report| matches!(&changed, DocumentKey::File(path) if report.dependencies.contains(path));
        for (key, _) in self.reports.iter().filter(|(_, report)| depends(report)) {
            if !self.stale.contains(key) {
                self.stale.push_back(key.clone());
            }
        }
        self.stale.retain(|key| *key != changed);
        self.stale.push_front(changed);
    }

    pub(crate) fn invalidate_all(&mut self) {
        let fresh = self.reports.keys().filter(|key| !self.stale.contains(key));
        self.stale.extend(fresh.cloned().collect::<Vec<_>>());
    }

    pub(crate) fn is_stale(&self) -> bool {
        !self.stale.is_empty()
    }

    /// Checks one stale document, and returns the diagnostics of each file that this may change.
    pub(crate) fn refresh_one(&mut self, workspace: &Workspace) -> Vec<PublishDiagnosticsParams> {
        let Some(key) = self.stale.pop_front() else { return Vec::new() };
        let old = self.reports.remove(&key);
        let document = workspace.get(&key);
        let new = document.and_then(|document| Report::on(workspace, document));

        let mut updates = Vec::new();
        if let Some((document, report)) = document.zip(new.as_ref()) {
            let (uri, version) = (document.uri.clone(), Some(document.version));
            updates.push(PublishDiagnosticsParams::new(
                uri,
                report.published(report.file),
                version,
            ));
        }
        let affected = old.iter().chain(&new).flat_map(Report::affected_files);
        let mut closed: BTreeMap<_, _> =
            affected.map(|uri| (DocumentKey::of(uri), uri.clone())).collect();
        closed.retain(|key, _| workspace.get(key).is_none());
        self.reports.extend(new.map(|report| (key, report)));
        let update =
            |(key, uri)| PublishDiagnosticsParams::new(uri, self.of_closed_file(&key), None);
        updates.extend(closed.into_iter().map(update));
        updates
    }

    fn of_closed_file(&self, key: &DocumentKey) -> Vec<lsp_types::Diagnostic> {
        let mut all = Vec::new();
        for report in self.reports.values() {
            for diagnostic in report.files.ids_of(key).flat_map(|file| report.published(file)) {
                if !all.contains(&diagnostic) {
                    all.push(diagnostic);
                }
            }
        }
        all
    }
}

impl Report {
    fn on(workspace: &Workspace, document: &Document) -> Option<Self> {
        let Sources { language, files, file, mut loader, warning } =
            Sources::of(workspace, document, Extent::Program)?;
        let mut analysis = analyse(language, files, &mut loader);
        analysis.diagnostics.extend(warning.map(Diagnostic::warning));
        for diagnostic in analysis.diagnostics.iter_mut().filter(|it| it.labels.is_empty()) {
            diagnostic.labels.push(Label { span: Span::new(file, 0..0), text: String::new() });
        }
        let files = loader.file_map(&analysis.files);
        Some(Self {
            files,
            file,
            diagnostics: analysis.diagnostics,
            dependencies: loader.dependencies,
        })
    }

    /// The document, and the other files that have diagnostics.
    fn affected_files(&self) -> impl Iterator<Item = &Uri> {
        let others = self.diagnostics.iter().filter_map(|diagnostic| Some(diagnostic.span()?.file));
        let files: BTreeSet<_> = others.chain([self.file]).collect();
        files.into_iter().filter_map(|file| self.files.uri(file))
    }

    pub(crate) fn in_file(&self, file: FileId) -> impl Iterator<Item = &Diagnostic> {
        let is_in_file = move |it: &&Diagnostic| it.span().is_some_and(|span| span.file == file);
        self.diagnostics.iter().filter(is_in_file).take(MAX_PUBLISHED)
    }

    fn published(&self, file: FileId) -> Vec<lsp_types::Diagnostic> {
        self.in_file(file).map(|diagnostic| self.convert(diagnostic)).collect()
    }

    pub(crate) fn convert(&self, diagnostic: &Diagnostic) -> lsp_types::Diagnostic {
        let (primary, others) = (&diagnostic.labels[0], &diagnostic.labels[1..]);
        let mut message = diagnostic.message.clone();
        // A label such as "called here" says no more than the underline does.
        if !message.contains(&primary.text) && !primary.text.ends_with("here") {
            message += &format!(" ({})", primary.text);
        }
        if let Some(hint) = &diagnostic.hint {
            message += &format!("\nHelp: {hint}");
        }
        let related = others.iter().filter_map(|label| {
            let location = self.files.location(label.span)?;
            Some(DiagnosticRelatedInformation { location, message: label.text.clone() })
        });
        lsp_types::Diagnostic {
            range: self.files.range(primary.span),
            severity: Some(match diagnostic.severity {
                Severity::Error => DiagnosticSeverity::ERROR,
                Severity::Warning => DiagnosticSeverity::WARNING,
            }),
            source: Some("auph".to_owned()),
            message,
            related_information: Some(related.collect()).filter(|all: &Vec<_>| !all.is_empty()),
            ..lsp_types::Diagnostic::default()
        }
    }
}
