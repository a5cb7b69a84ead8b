//! The search path for Auphics libraries.

use std::env;
use std::fs;
use std::io::ErrorKind;
use std::path::{Path, PathBuf};

use crate::{files, text};

const FOLDER: &str = "auphlib";

pub enum SearchError {
    /// The library is at none of these paths.
    Missing(Vec<PathBuf>),
    Unreadable(String),
}

/// A list of `auphlib` folders, which need not exist.
pub struct SearchPath(Vec<PathBuf>);

impl SearchPath {
    /// Each `--lib-dir`, then the program's folder, then the executable's.
    pub fn new(lib_dirs: &[PathBuf], program: &Path) -> Self {
        let mut folders = Vec::new();
        for given in lib_dirs {
            folders.push(given.join(FOLDER));
            if given.ends_with(FOLDER)
                || fs::canonicalize(given).is_ok_and(|real| real.ends_with(FOLDER))
            {
                folders.push(given.clone());
            }
        }
        folders.push(program.with_file_name(FOLDER));
        folders.extend(env::current_exe().map(|executable| executable.with_file_name(FOLDER)));
        Self(folders)
    }

    /// The path and the text of a library such as `auphlib/a/b.auph`.
    pub fn find(&self, name: &str) -> Result<(PathBuf, String), SearchError> {
        let inside = |folder: &PathBuf| {
            name.split('/').skip(1).fold(folder.clone(), |path, part| path.join(part))
        };
        let candidates: Vec<_> = self.0.iter().map(inside).collect();
        // On Windows, `con.auph` in any folder is the console.
        for candidate in candidates.iter().filter(|path| !files::is_windows_device(path)) {
            let cause = match files::read_file_within(candidate, text::MAX_BYTES) {
                Ok(Some(bytes)) => return Ok((candidate.clone(), text::decode(&bytes))),
                Ok(None) => text::SourceTooLong.to_string(),
                Err(error)
                    if matches!(error.kind(), ErrorKind::NotFound | ErrorKind::NotADirectory) =>
                {
                    continue;
                }
                Err(error) => error.to_string(),
            };
            return Err(SearchError::Unreadable(format!(
                "cannot read {}: {cause}",
                candidate.display()
            )));
        }
        Err(SearchError::Missing(candidates))
    }
}
