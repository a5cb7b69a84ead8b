//! Reads and writes `.upl` zip archives.

use std::collections::HashSet;
use std::io::{self, Cursor, Read, Write};
use std::iter;

use zip::write::SimpleFileOptions;
use zip::{CompressionMethod, DateTime, SUPPORTED_COMPRESSION_METHODS, ZipArchive, ZipWriter};

use super::roles::Role;
use super::{Assets, Bundle, BundleError, MAX_ENTRIES, build_bundle};

/// Whether the bytes start like a zip: with a file header, or the end record of an empty archive.
pub fn is_zip(bytes: &[u8]) -> bool {
    bytes.starts_with(b"PK\x03\x04") || bytes.starts_with(b"PK\x05\x06")
}

pub fn read_zip(bytes: &[u8], assets: Assets) -> Result<Bundle, BundleError> {
    if claimed_entries(bytes) > MAX_ENTRIES as u64 {
        return Err(BundleError::TooManyEntries);
    }
    let mut archive = ZipArchive::new(Cursor::new(bytes))
        .map_err(|error| BundleError::BadArchive(error.to_string()))?;
    // The names that matter are ASCII, so a wrapping folder's encoding need not be known.
    let directory = bytes.get(archive.central_directory_start() as usize..).unwrap_or_default();
    let names = archive.file_names_raw().chain(repeated_names(directory));
    let names: Vec<_> = names.map(|name| String::from_utf8_lossy(name).into_owned()).collect();
    if names.len() > MAX_ENTRIES {
        return Err(BundleError::TooManyEntries);
    }
    build_bundle(&names, assets, |index, limit| {
        let bad = |cause: String| BundleError::BadEntry(names[index].clone(), cause);
        let packed = archive.by_index_raw(index).map_err(|error| bad(error.to_string()))?;
        if let Some(feature) = unsupported_feature(packed.encrypted(), packed.compression()) {
            return Err(BundleError::Unsupported(names[index].clone(), feature.to_owned()));
        }
        drop(packed);
        let entry = archive.by_index(index).map_err(|error| bad(error.to_string()))?;
        match entry.size() > limit {
            true => Ok(None),
            false => read_within(entry, limit).map_err(|error| bad(error.to_string())),
        }
    })
}

/// Reads at most `limit` bytes; `None` if there are more.
fn read_within(source: impl Read, limit: u64) -> io::Result<Option<Vec<u8>>> {
    let mut bytes = Vec::new();
    source.take(limit.saturating_add(1)).read_to_end(&mut bytes)?;
    Ok((bytes.len() as u64 <= limit).then_some(bytes))
}

fn unsupported_feature(is_encrypted: bool, method: CompressionMethod) -> Option<&'static str> {
    match method {
        _ if is_encrypted => Some("a password"),
        _ if SUPPORTED_COMPRESSION_METHODS.contains(&method) => None,
        CompressionMethod::BZIP2 => Some("bzip2"),
        CompressionMethod::LZMA => Some("LZMA"),
        CompressionMethod::ZSTD => Some("Zstandard"),
        CompressionMethod::XZ => Some("XZ"),
        CompressionMethod::PPMD => Some("PPMd"),
        _ => Some("a rare compression method"),
    }
}

/// The entry count in the zip64 end record, checked before the zip crate lists every entry. An
/// archive without that record has at most 65,535 entries.
fn claimed_entries(bytes: &[u8]) -> u64 {
    const RECORD_BYTES: usize = 56;
    const COUNT_AT: usize = 32;
    // The zip64 record, its locator, the classic end record and the longest comment.
    const MAX_TRAILER_BYTES: usize = RECORD_BYTES + 20 + 22 + 0xFFFF;
    let end = &bytes[bytes.len().saturating_sub(MAX_TRAILER_BYTES)..];
    let is_record =
        |record: &&[u8]| record.starts_with(b"PK\x06\x06") && record.ends_with(b"PK\x06\x07");
    let count = end
        .windows(RECORD_BYTES + 4)
        .rfind(is_record)
        .and_then(|record| record[COUNT_AT..].first_chunk());
    count.map_or(0, |&count| u64::from_le_bytes(count))
}

/// The duplicate names in the central directory. The zip crate keeps only one entry for each name,
/// which would hide a second Head.
fn repeated_names(mut directory: &[u8]) -> impl Iterator<Item = &[u8]> {
    const HEADER_BYTES: usize = 46;
    let names = iter::from_fn(move || {
        let header =
            directory.split_off(..HEADER_BYTES).filter(|h| h.starts_with(b"PK\x01\x02"))?;
        let length = |at: usize| usize::from(u16::from_le_bytes([header[at], header[at + 1]]));
        let (name, extra, comment) = (length(28), length(30), length(32));
        Some(&directory.split_off(..name + extra + comment)?[..name])
    });
    let mut seen = HashSet::new();
    names.filter(move |&name| !seen.insert(name))
}

/// Zips the files under their canonical names. The output is deterministic.
pub fn pack(bundle: &Bundle) -> io::Result<Vec<u8>> {
    let sources = [(Role::Head, &bundle.head[..]), (Role::Quiver, &bundle.quiver[..])];
    let assets =
        bundle.assets.iter().map(|asset| (Role::Asset(asset.kind, asset.arrow), &*asset.bytes));
    let options = SimpleFileOptions::default().last_modified_time(DateTime::default());
    let mut writer = ZipWriter::new(Cursor::new(Vec::new()));
    for (role, bytes) in sources.into_iter().chain(assets) {
        writer.start_file(role, options)?;
        writer.write_all(bytes)?;
    }
    Ok(writer.finish()?.into_inner())
}
