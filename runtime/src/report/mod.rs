//! Renders diagnostics as text or JSON.

mod excerpt;
mod hints;
mod json;
#[cfg(feature = "system")]
mod stderr;

use std::fmt::{self, Write as _};

use ariadne::{Cache, Color, Config, Report, ReportKind, Source};
use auph_vm::diagnostic::{Diagnostic, Label, Severity};
use auph_vm::host::TraceLine;
use auph_vm::source::{SourceFile, Span};

use self::excerpt::{Excerpt, printable_elided};
pub use self::hints::hint_for;
pub use self::json::as_json;
#[cfg(feature = "system")]
pub(crate) use self::json::to_json;
#[cfg(feature = "system")]
pub use self::stderr::{capture_stderr, print_stderr, set_deadline};

/// The limit for each severity. More would only scroll the first ones off the screen.
const MAX_SHOWN: usize = 20;

pub struct Reporter<'a> {
    files: &'a [SourceFile],
    is_coloured: bool,
}

impl<'a> Reporter<'a> {
    /// A reporter that never uses colour.
    pub fn plain(files: &'a [SourceFile]) -> Self {
        Self { files, is_coloured: false }
    }

    /// `diagnostics` must be grouped by severity.
    pub fn render_all(&self, diagnostics: &[Diagnostic]) -> String {
        let mut text = String::new();
        for group in diagnostics.chunk_by(|first, second| first.severity == second.severity) {
            text.extend(group.iter().take(MAX_SHOWN).map(|diagnostic| self.render(diagnostic)));
            if let Some(rest @ 1..) = group.len().checked_sub(MAX_SHOWN) {
                let noun = heading(group[0].severity).to_lowercase();
                let _ =
                    writeln!(text, "… and {rest} more {noun}{}", if rest == 1 { "" } else { "s" });
            }
        }
        text
    }

    pub fn render(&self, diagnostic: &Diagnostic) -> String {
        self.render_with_source(diagnostic)
            .unwrap_or_else(|| self.render_without_source(diagnostic))
    }

    /// Renders a call stack, or nothing if it would only repeat the error's location.
    pub fn render_trace(&self, trace: &[TraceLine]) -> String {
        if let [] | [TraceLine::Frame { times: 1, .. }] = trace {
            return String::new();
        }
        let describe = |line: &TraceLine| match line {
            TraceLine::Omitted(calls) => format!("  … {calls} more …\n"),
            TraceLine::Frame { function, span, times } => {
                let repeats = if *times > 1 { format!(" ({times} times)") } else { String::new() };
                format!("  {} at {}{repeats}\n", printable_elided(function), self.location(*span))
            }
        };
        let lines: String = trace.iter().map(describe).collect();
        format!("Call stack, innermost first:\n{lines}")
    }

    fn file(&self, span: Span) -> &SourceFile {
        &self.files[span.file.0 as usize]
    }

    fn location(&self, span: Span) -> String {
        printable_elided(&self.file(span).place(span.start))
    }

    fn render_without_source(&self, diagnostic: &Diagnostic) -> String {
        let mut text = format!(
            "{}: {}\n",
            heading(diagnostic.severity),
            printable_elided(&diagnostic.message)
        );
        for Label { span, text: label } in &diagnostic.labels {
            let _ = writeln!(text, "  {}: {}", self.location(*span), printable_elided(label));
        }
        if let Some(hint) = &diagnostic.hint {
            let _ = writeln!(text, "  Help: {}", printable_elided(hint));
        }
        text
    }

    fn render_with_source(&self, diagnostic: &Diagnostic) -> Option<String> {
        let (kind, colour) = match diagnostic.severity {
            Severity::Error => (ReportKind::Error, Color::Red),
            Severity::Warning => (ReportKind::Warning, Color::Yellow),
        };
        let mut underlines = Vec::new();
        let mut excerpts = Excerpts(Vec::new());
        let mut headers = Vec::new();
        for (index, label) in diagnostic.labels.iter().enumerate() {
            let excerpt = Excerpt::of(self.file(label.span), label.span)?;
            let line = self.file(label.span).position(label.span.start).line;
            let column = excerpt.underlined.start + 1;
            headers.push((format!("{PLACEHOLDER}:{line}:{column}"), self.location(label.span)));
            // Pad the excerpt with empty lines, so that ariadne prints the right line number.
            excerpts.0.push(Source::from("\n".repeat(line - 1) + &excerpt.text));
            underlines.push((
                index,
                excerpt.underlined.start + line - 1..excerpt.underlined.end + line - 1,
            ));
        }

        let mut report = Report::build(kind, underlines.first()?.clone())
            .with_config(Config::new().with_color(self.is_coloured))
            .with_message(printable_elided(&diagnostic.message));
        report.with_helps(diagnostic.hint.as_deref().map(printable_elided));
        for ((index, range), label) in underlines.into_iter().zip(&diagnostic.labels) {
            let underline = ariadne::Label::new((index, range))
                .with_message(printable_elided(&label.text))
                .with_order(index as i32)
                .with_color(if index == 0 { colour } else { Color::Blue });
            report.add_label(underline);
        }

        let mut rendered = Vec::new();
        report.finish().write(excerpts, &mut rendered).ok()?;
        // ariadne counts columns within the excerpt, so replace its headers with the real
        // locations.
        let correct =
            |text: String, (wrong, right): (String, String)| text.replacen(&wrong, &right, 1);
        Some(headers.into_iter().fold(String::from_utf8(rendered).ok()?, correct))
    }
}

fn heading(severity: Severity) -> &'static str {
    match severity {
        Severity::Error => "Error",
        Severity::Warning => "Warning",
    }
}

/// Replaces the file's name during rendering. No printable text contains it.
const PLACEHOLDER: char = '\0';

/// The excerpt for each label.
struct Excerpts(Vec<Source>);

impl Cache<usize> for Excerpts {
    type Storage = String;

    fn fetch(&mut self, index: &usize) -> Result<&Source, impl fmt::Debug> {
        self.0.get(*index).ok_or("no such excerpt")
    }

    fn display<'a>(&self, _: &'a usize) -> Option<impl fmt::Display + 'a> {
        Some(PLACEHOLDER)
    }
}
