//! Reads a program from a folder.

use std::fs;
use std::io;
use std::path::{Path, PathBuf};

use super::roles::{Role, asset_kind};
use super::{Assets, Bundle, BundleError, build_bundle};
use crate::files::read_file_within;

/// A name with `/` between its parts, and the real path.
type Entry = (String, PathBuf);

pub fn read_folder(root: &Path, assets: Assets) -> Result<Bundle, BundleError> {
    let unreadable = |path: &Path, error| BundleError::Unreadable(path.to_owned(), error);
    let (mut files, folders) = list_program("", root).map_err(|error| unreadable(root, error))?;
    let has = |role| files.iter().any(|(name, _)| Role::of(&[name]) == Some(role));
    if !(has(Role::Head) && has(Role::Quiver)) {
        // Skip subfolders that cannot be listed.
        let inside = folders.iter().filter_map(|(name, path)| list_program(name, path).ok());
        files.extend(inside.flat_map(|(files, _)| files));
    }
    files.sort();
    files.dedup();

    let (names, paths): (Vec<_>, Vec<_>) = files.into_iter().unzip();
    build_bundle(&names, assets, |index, limit| {
        read_file_within(&paths[index], limit).map_err(|error| unreadable(&paths[index], error))
    })
}

/// Returns the files in a folder and in its asset folders, and its subfolders.
fn list_program(name: &str, path: &Path) -> io::Result<(Vec<Entry>, Vec<Entry>)> {
    let (mut files, folders) = list(name, path)?;
    for (name, path) in &folders {
        if name.rsplit('/').next().and_then(asset_kind).is_some() {
            files.extend(list(name, path)?.0);
        }
    }
    Ok((files, folders))
}

/// The files and the folders in a folder.
fn list(name: &str, path: &Path) -> io::Result<(Vec<Entry>, Vec<Entry>)> {
    let separator = if name.is_empty() { "" } else { "/" };
    let (mut files, mut folders) = (Vec::new(), Vec::new());
    for entry in fs::read_dir(path)? {
        let entry = entry?;
        let name = format!("{name}{separator}{}", entry.file_name().to_string_lossy());
        match entry.path() {
            path if path.is_file() => files.push((name, path)),
            path if path.is_dir() => folders.push((name, path)),
            _ => {}
        }
    }
    Ok((files, folders))
}
