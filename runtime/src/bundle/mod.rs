//! A UPL program's files, from a folder or from a `.upl` zip.

mod archive;
mod folder;
mod roles;

use std::io;
use std::path::PathBuf;

use auph_vm::arrows::ArrowId;
use auph_vm::bytecode::{Asset, AssetKind};

pub use archive::{is_zip, pack, read_zip};
pub use folder::read_folder;

use self::roles::Role;
use crate::text::{self, SourceTooLong};

/// The most that a program's files may hold in all, unpacked.
const MAX_BYTES: u64 = 1 << 30;
/// Of an archive. A program can use 3,002.
const MAX_ENTRIES: usize = 100_000;

#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Bundle {
    pub head: Vec<u8>,
    pub quiver: Vec<u8>,
    /// In order of kind and then arrow.
    pub assets: Vec<Asset>,
    /// What its files are called in the folder or the archive, skipped ones too. Head and Quiver are first.
    pub names: Vec<String>,
}

/// Whether to read the textures and sounds, which a plain run has no use for.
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
    #[error("cannot read {}: {}", .0.display(), .1)]
    Unreadable(PathBuf, io::Error),
}

/// What the language calls the file.
pub(crate) fn asset_name(kind: AssetKind, arrow: ArrowId) -> String {
    Role::Asset(kind, arrow).to_string()
}

/// Builds a bundle from files with these `names`. `read` is given an index and a limit in bytes,
/// and gives `None` if the file is longer.
fn gather(
    names: &[String],
    assets: Assets,
    mut read: impl FnMut(usize, u64) -> Result<Option<Vec<u8>>, BundleError>,
) -> Result<Bundle, BundleError> {
    let mut bundle = Bundle::default();
    let mut allowance = MAX_BYTES;
    for (role, index) in roles::cast(names)? {
        bundle.names.push(names[index].clone());
        if assets == Assets::Skip && matches!(role, Role::Asset(..)) {
            continue;
        }
        let bytes = match role {
            Role::Asset(..) => read(index, allowance)?.ok_or(BundleError::TooLarge)?,
            // They come first, and the allowance is more than they can take.
            Role::Head | Role::Quiver => read(index, text::MAX_BYTES)?
                .ok_or_else(|| BundleError::SourceTooLong(names[index].clone()))?,
        };
        allowance -= bytes.len() as u64;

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
