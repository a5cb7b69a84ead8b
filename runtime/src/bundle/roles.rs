//! Identifies Head, Quiver and the assets by name, allowing for variant spellings and a wrapping
//! folder.

use std::collections::BTreeMap;
use std::fmt;

use auph_vm::arrows::ArrowId;
use auph_vm::bytecode::AssetKind;

use super::BundleError;

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Role {
    Head,
    Quiver,
    Asset(AssetKind, ArrowId),
}

/// The file's canonical name.
impl fmt::Display for Role {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Head => f.write_str("Head"),
            Self::Quiver => f.write_str("Quiver"),
            Self::Asset(AssetKind::ArrowTexture, id) => write!(f, "Arrows/{id}.png"),
            Self::Asset(AssetKind::DashTexture, id) => write!(f, "Dashs/{id}.png"),
            Self::Asset(AssetKind::Sound, id) => write!(f, "Sounds/{id}.ogg"),
        }
    }
}

impl Role {
    /// The role of the file at `path` from the program's root.
    pub(super) fn of(path: &[&str]) -> Option<Self> {
        match *path {
            [file] => match file.to_ascii_lowercase().as_str() {
                "head" | "head.txt" => Some(Self::Head),
                "quiver" | "quiver.txt" => Some(Self::Quiver),
                _ => None,
            },
            [folder, file] => {
                let kind = asset_kind(folder)?;
                let (stem, extension) = file.split_once('.')?;
                let fits = match extension.to_ascii_lowercase().as_str() {
                    "png" | "apng" => kind != AssetKind::Sound,
                    "ogg" => kind == AssetKind::Sound,
                    _ => false,
                };
                let is_id = stem.len() <= 3 && stem.bytes().all(|byte| byte.is_ascii_digit());
                let id = ArrowId::new(stem.parse().ok()?)?;
                (fits && is_id).then_some(Self::Asset(kind, id))
            }
            _ => None,
        }
    }
}

/// What a folder of this name holds.
pub(super) fn asset_kind(folder: &str) -> Option<AssetKind> {
    match folder.to_ascii_lowercase().as_str() {
        "arrows" => Some(AssetKind::ArrowTexture),
        "dashs" | "dash" => Some(AssetKind::DashTexture),
        "sounds" => Some(AssetKind::Sound),
        _ => None,
    }
}

struct Candidate<'a> {
    /// The wrapping folder that it is in, if any.
    folder: Option<&'a str>,
    role: Role,
    index: usize,
}

fn candidate((index, name): (usize, &String)) -> Option<Candidate<'_>> {
    let path: Vec<_> = name.split(['/', '\\']).filter(|part| !["", "."].contains(part)).collect();
    if name.ends_with(['/', '\\']) || path.contains(&"__MACOSX") {
        return None;
    }
    let (folder, role) = match Role::of(&path) {
        Some(role) => (None, role),
        None => (Some(*path.first()?), Role::of(&path[1..])?),
    };
    Some(Candidate { folder, role, index })
}

/// Maps each role that is present to the index of its file in `names`.
pub(super) fn assign(names: &[String]) -> Result<BTreeMap<Role, usize>, BundleError> {
    let candidates: Vec<_> = names.iter().enumerate().filter_map(candidate).collect();
    let ambiguity = |first: usize, second: &Candidate<'_>| {
        let (first, role) = (names[first].clone(), second.role.to_string());
        BundleError::Ambiguous(first, names[second.index].clone(), role)
    };
    let assign_in = |folder| {
        let mut assigned = BTreeMap::new();
        for candidate in candidates.iter().filter(|candidate| candidate.folder == folder) {
            if let Some(first) = assigned.insert(candidate.role, candidate.index) {
                return Err(ambiguity(first, candidate));
            }
        }
        Ok(assigned)
    };

    let mut assigned = assign_in(None)?;
    // A subfolder counts as the wrapping folder only if it supplies a missing source file.
    for (role, name) in [(Role::Head, "Head"), (Role::Quiver, "Quiver")] {
        if assigned.contains_key(&role) {
            continue;
        }
        let mut wrapped = candidates.iter().filter(|candidate| candidate.role == role);
        let first = wrapped.next().ok_or(BundleError::Missing(name))?;
        if let Some(second) = wrapped.next() {
            return Err(ambiguity(first.index, second));
        }
        let mut inside = assign_in(first.folder)?;
        if !inside.contains_key(&Role::Quiver) && !assigned.contains_key(&Role::Quiver) {
            return Err(BundleError::Missing("Quiver"));
        }
        inside.append(&mut assigned);
        assigned = inside;
    }
    Ok(assigned)
}
