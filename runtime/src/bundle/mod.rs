//! A UPL program's files, from a folder or from a `.upl` zip.

mod archive;
#[cfg(feature = "system")]
mod folder;
mod roles;

use std::io;
use std::path::PathBuf;

use auph_vm::arrows::ArrowId;
use auph_vm::bytecode::{Asset, AssetKind};

pub use archive::{is_zip, pack, read_zip};
#[cfg(feature = "system")]
pub use folder::read_folder;

use self::roles::Role;
use crate::text::{self, SourceTooLong};

/// The limit on the total unpacked size of a program's files.
const MAX_BYTES: u64 = 1 << 30;
/// The limit on an archive's entries. A program can use 3,002.
const MAX_ENTRIES: usize = 100_000;

#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Bundle {
    pub head: Vec<u8>,
    pub quiver: Vec<u8>,
    /// In order of kind and then arrow.
    pub assets: Vec<Asset>,
    /// The files' names in the folder or archive, including skipped assets. Head and Quiver are
    /// first.
    pub names: Vec<String>,
}

/// Whether to read the textures and sounds. A plain run does not need them.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Assets {
    Read,
    Skip,
}

#[derive(Debug, thiserror::Error)]
pub enum BundleError {
    #[error("it has no {0} file, at the top level or in one folder")]
    Missing(&'static str),
    #[error("`{0}` and `{1}` could both be {2}; remove one of them")]
    Ambiguous(String, String, String),
    #[error("its files hold more than {} GiB, the limit for a program", MAX_BYTES >> 30)]
    TooLarge,
    #[error("`{0}` in it cannot be read: {SourceTooLong}")]
    SourceTooLong(String),
    #[error("it has more than {MAX_ENTRIES} entries, the limit for an archive")]
    TooManyEntries,
    #[error("it is not a zip archive, or is damaged ({0})")]
    BadArchive(String),
    #[error("`{0}` in it cannot be unpacked ({1})")]
    BadEntry(String, String),
    #[error(
        "`{0}` in it is packed with {1}, which auph does not support; save the archive with \
         Deflate and no password, or unzip it and use `auph pack`"
    )]
    Unsupported(String, String),
    #[error("cannot read {}: {}", .0.display(), .1)]
    Unreadable(PathBuf, io::Error),
}

/// The canonical name of an asset's file.
pub fn asset_name(kind: AssetKind, arrow: ArrowId) -> String {
    Role::Asset(kind, arrow).to_string()
}

/// Reads a program from files in memory, named as they would be in an archive.
pub fn read_files(files: &[(&str, &[u8])], assets: Assets) -> Result<Bundle, BundleError> {
    let names: Vec<_> = files.iter().map(|&(name, _)| name.to_owned()).collect();
    build_bundle(&names, assets, |index, limit| {
        let (_, bytes) = files[index];
        Ok((bytes.len() as u64 <= limit).then(|| bytes.to_vec()))
    })
}

/// Builds a bundle from the files called `names`. `read` takes an index into `names` and a limit in
/// bytes, and returns `None` if the file is longer.
fn build_bundle(
    names: &[String],
    assets: Assets,
    mut read: impl FnMut(usize, u64) -> Result<Option<Vec<u8>>, BundleError>,
) -> Result<Bundle, BundleError> {
    let mut bundle = Bundle::default();
    let mut budget = MAX_BYTES;
    for (role, index) in roles::assign(names)? {
        bundle.names.push(names[index].clone());
        if assets == Assets::Skip && matches!(role, Role::Asset(..)) {
            continue;
        }
        let bytes = match role {
            Role::Asset(..) => read(index, budget)?.ok_or(BundleError::TooLarge)?,
            // The sources come first, and always fit in the budget.
            Role::Head | Role::Quiver => read(index, text::MAX_BYTES)?
                .ok_or_else(|| BundleError::SourceTooLong(names[index].clone()))?,
        };
        budget -= bytes.len() as u64;

        match role {
            Role::Head => bundle.head = bytes,
            Role::Quiver => bundle.quiver = bytes,
            Role::Asset(kind, arrow) => {
                bundle.assets.push(Asset { kind, arrow, bytes: bytes.into() })
            }
        }
    }
    Ok(bundle)
}
