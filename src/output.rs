//! Writes the commands' output files and listings, without overwriting their inputs.

use std::fmt::Display;
use std::fs;
use std::io::{self, BufWriter, ErrorKind, Write};
use std::path::{Path, PathBuf};

use auph_runtime::files;
use auph_runtime::terminal::Blocking;
use auph_vm::diagnostic::Diagnostic;

use crate::failure::Failure;

/// The default output path: the program's, with `extension`.
pub(crate) fn default_path(program: &Path, extension: &str) -> PathBuf {
    // `.` has no name of its own.
    let named = match program.file_name() {
        Some(_) => program.components().collect(),
        None => fs::canonicalize(program).unwrap_or_else(|_| program.to_owned()),
    };
    // A dot in a folder's name does not start an extension, unless that is `.upl`.
    match named.is_dir() && named.extension().is_none_or(|own| own != "upl") {
        true => named.with_added_extension(extension),
        false => named.with_extension(extension),
    }
}

/// Writes `bytes` to `path` atomically, unless `path` is one of the `inputs`.
pub(crate) fn write(path: &Path, bytes: &[u8], inputs: &[PathBuf]) -> Result<(), Failure> {
    check_not_input(path, inputs)?;
    files::replace(path, bytes).map_err(|error| unwritable(path, &error))
}

/// Checks in advance that [`write`] would accept `path`.
pub(crate) fn check_writable(path: &Path, inputs: &[PathBuf]) -> Result<(), Failure> {
    check_not_input(path, inputs)?;
    files::check_writable(path).map_err(|error| unwritable(path, &error))
}

fn unwritable(path: &Path, error: &io::Error) -> Failure {
    Failure::Usage.report_message(files::unwritable(path, error).to_string())
}

pub(crate) fn check_not_input(path: &Path, inputs: &[PathBuf]) -> Result<(), Failure> {
    if is_among(path, inputs.iter().map(PathBuf::as_path)) {
        let error = Diagnostic::error(format!(
            "writing {} would overwrite the program, or a file that goes with it",
            path.display()
        ));
        return Err(Failure::Usage.report(error.hint("name another file")));
    }
    Ok(())
}

/// Whether `path` is one of `files`, after resolving links and relative paths.
pub(crate) fn is_among<'a>(path: &Path, mut files: impl Iterator<Item = &'a Path>) -> bool {
    let real = |path: &Path| fs::canonicalize(path).or_else(|_| std::path::absolute(path)).ok();
    real(path).is_some_and(|wanted| files.any(|file| real(file).as_ref() == Some(&wanted)))
}

pub(crate) fn print(listing: impl Display) -> Result<(), Failure> {
    let mut stdout = BufWriter::new(Blocking(io::stdout().lock()));
    match write!(stdout, "{listing}").and_then(|()| stdout.flush()) {
        Err(error) if error.kind() != ErrorKind::BrokenPipe => {
            Err(Failure::Usage.report_message(format!("cannot write to standard output: {error}")))
        }
        _ => Ok(()),
    }
}
