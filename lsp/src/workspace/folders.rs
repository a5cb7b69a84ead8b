//! Finds the files that belong to a program, by their names and folders.

use std::fs;
use std::path::{Path, PathBuf};

use auph_compiler::upl::{HEAD, QUIVER};
use auph_vm::source::FileId;

const LIBRARY_FOLDER: &str = "auphlib";
/// Bounds a search through a library folder, which may hold a cycle of links.
const MAX_ENTRIES: usize = 10_000;

/// [`HEAD`] or [`QUIVER`], if the file is named like one of those.
pub(super) fn upl_role(path: &Path) -> Option<FileId> {
    let name = path.file_name()?.to_str()?.to_ascii_lowercase();
    match name.strip_suffix(".txt").unwrap_or(&name) {
        "head" => Some(HEAD),
        "quiver" => Some(QUIVER),
        _ => None,
    }
}

/// In order of name. A folder that cannot be read is empty.
pub(super) fn entries(folder: &Path) -> Vec<PathBuf> {
    let listing = fs::read_dir(folder).into_iter().flatten().flatten();
    let mut paths: Vec<_> = listing.map(|entry| entry.path()).collect();
    paths.sort();
    paths
}

pub(super) fn is_auphics(path: &Path) -> bool {
    path.extension().is_some_and(|extension| extension == "auph")
}

/// The `auphlib` that holds a library, or that stands beside a program.
pub(super) fn library_folder(file: &Path) -> PathBuf {
    let enclosing = file.ancestors().skip(1).find(|folder| folder.ends_with(LIBRARY_FOLDER));
    enclosing.map_or_else(|| file.with_file_name(LIBRARY_FOLDER), Path::to_owned)
}

/// The `auphlib` that a `--lib-dir` stands for.
pub(super) fn library_folder_in(lib_dir: &Path) -> PathBuf {
    if lib_dir.ends_with(LIBRARY_FOLDER) {
        lib_dir.to_owned()
    } else {
        lib_dir.join(LIBRARY_FOLDER)
    }
}

/// A name such as `auphlib/a/b.auph`, if a call can name the file.
pub(super) fn library_name(file: &Path) -> Option<String> {
    let inside = file.strip_prefix(library_folder(file)).ok().filter(|_| is_auphics(file))?;
    let stem = inside.with_extension("");
    let segments: Vec<_> = stem.iter().map(|segment| segment.to_str()).collect::<Option<_>>()?;
    let is_valid =
        |segment: &&str| segment.bytes().all(|it| it.is_ascii_alphanumeric() || it == b'_');
    (segments.len() > 1 && segments.iter().all(is_valid))
        .then(|| format!("{LIBRARY_FOLDER}/{}.auph", segments.join("/")))
}

/// Where the library called `name` is, if it is in the same `auphlib` as the file `sibling`.
pub(crate) fn library_path(sibling: &Path, name: &str) -> PathBuf {
    name.split('/').skip(1).fold(library_folder(sibling), |path, segment| path.join(segment))
}

/// The names of all the libraries in an `auphlib`.
pub(super) fn library_names(folder: &Path) -> Vec<String> {
    let (mut paths, mut next) = (entries(folder), 0);
    while let Some(path) = paths.get(next).filter(|_| paths.len() < MAX_ENTRIES) {
        paths.extend(entries(path));
        next += 1;
    }
    paths.iter().filter(|path| path.is_file()).filter_map(|path| library_name(path)).collect()
}
