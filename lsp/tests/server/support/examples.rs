//! The example programs of the repository.

use std::fs;
use std::path::Path;

/// Each program's source files, by their names in its folder. The main file, or Head, is first.
pub(crate) fn example_programs() -> Vec<Vec<(String, String)>> {
    let root = Path::new(env!("CARGO_MANIFEST_DIR")).join("../programs");
    let folders = entries(&root, "").into_iter().flat_map(|language| entries(&root, &language));
    let programs: Vec<_> = folders.map(|folder| sources(&root.join(folder), "")).collect();
    assert!(programs.len() > 10 && programs.iter().all(|files| !files.is_empty()));
    programs
}

fn entries(root: &Path, folder: &str) -> Vec<String> {
    let listing = fs::read_dir(root.join(folder)).into_iter().flatten();
    let names = listing.map(|entry| format!("{folder}/{}", entry.unwrap().file_name().display()));
    let mut names: Vec<_> = names.map(|name| name.trim_start_matches('/').to_owned()).collect();
    names.sort_by_key(|name| (name == "auphlib", name.clone()));
    names
}

fn sources(root: &Path, folder: &str) -> Vec<(String, String)> {
    let read = |name: String| match [".auph", ".asic", ".b", "Head", "Quiver"]
        .iter()
        .any(|it| name.ends_with(it))
    {
        true => vec![(name.clone(), fs::read_to_string(root.join(name)).unwrap())],
        false => sources(root, &name),
    };
    entries(root, folder).into_iter().flat_map(read).collect()
}
