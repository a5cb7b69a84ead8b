//! Test support: running a program as a subprocess or in process, and inspecting the results.

pub(crate) mod audio;
pub(crate) mod battle;
pub(crate) mod command;
pub(crate) mod counts;
pub(crate) mod in_process;

use std::fs;
use std::path::{Path, PathBuf};

/// A path from the root of the project.
pub(crate) fn project(path: &str) -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join(path)
}

/// A folder's entries, sorted. It must not be empty, or a test that loops over them would be
/// vacuous.
pub(crate) fn entries(folder: &Path) -> Vec<PathBuf> {
    let listing = fs::read_dir(folder).unwrap();
    let mut paths: Vec<_> = listing.map(|entry| entry.unwrap().path()).collect();
    assert!(!paths.is_empty(), "{} is empty", folder.display());
    paths.sort();
    paths
}
