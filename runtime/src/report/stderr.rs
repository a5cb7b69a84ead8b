//! Prints reports on standard error.

use std::cell::RefCell;
use std::env;
use std::io::{self, Write as _};
use std::sync::OnceLock;

use auph_vm::diagnostic::Diagnostic;
use auph_vm::source::SourceFile;

use super::Reporter;
use crate::deadline::Deadline;
use crate::terminal::{Blocking, stderr_takes_escapes};

static DEADLINE: OnceLock<Deadline> = OnceLock::new();

thread_local! {
    static CAPTURED: RefCell<Option<String>> = const { RefCell::new(None) };
}

/// Returns the reports that `work` prints on this thread, in place of printing them.
pub fn capture_stderr<T>(work: impl FnOnce() -> T) -> (T, String) {
    CAPTURED.set(Some(String::new()));
    (work(), CAPTURED.take().unwrap_or_default())
}

/// Stops later messages from blocking on a stalled reader for long after the deadline.
pub fn set_deadline(deadline: Deadline) {
    DEADLINE.get_or_init(|| deadline);
}

/// Writes to standard error. A failure is ignored, as there is nowhere to report it.
pub fn print_stderr(text: &str) {
    if CAPTURED.with_borrow_mut(|captured| captured.as_mut().map(|it| it.push_str(text))).is_some()
    {
        return;
    }
    let (deadline, text) = (DEADLINE.get().copied().unwrap_or_default(), text.to_owned());
    deadline.with_grace().run_until(move || Blocking(io::stderr()).write_all(text.as_bytes()));
}

impl<'a> Reporter<'a> {
    pub fn new(files: &'a [SourceFile]) -> Self {
        let is_unwanted = env::var_os("NO_COLOR").is_some_and(|value| !value.is_empty())
            || env::var_os("TERM").is_some_and(|name| name == "dumb")
            || CAPTURED.with_borrow(Option::is_some);
        Self { files, is_coloured: !is_unwanted && stderr_takes_escapes() }
    }

    pub fn emit_all(&self, diagnostics: &[Diagnostic]) {
        if !diagnostics.is_empty() {
            print_stderr(&self.render_all(diagnostics));
        }
    }

    pub fn emit(&self, diagnostic: &Diagnostic) {
        print_stderr(&self.render(diagnostic));
    }
}
