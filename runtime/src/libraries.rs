//! Where an Auphics program's libraries are looked for.

use std::env;
use std::fs;
use std::io::ErrorKind;
use std::path::{Path, PathBuf};

use crate::{files, text};

const FOLDER: &str = "auphlib";

pub enum SearchError {
    /// It is in none of these places.
    Missing(Vec<PathBuf>),
    Unreadable(String),
}

/// Each is an `auphlib` folder, whether or not it exists.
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

    /// The place and the text of a library such as `auphlib/a/b.auph`.
    pub fn find(&self, name: &str) -> Result<(PathBuf, String), SearchError> {
        let inside = |folder: &PathBuf| {
            name.split('/').skip(1).fold(folder.clone(), |path, part| path.join(part))
        };
        let places: Vec<_> = self.0.iter().map(inside).collect();
        for place in &places {
            let cause = match files::read_file_within(place, text::MAX_BYTES) {
                Ok(Some(bytes)) => return Ok((place.clone(), text::decode(&bytes))),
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
                place.display()
            )));
        }
        Err(SearchError::Missing(places))
    }
}
