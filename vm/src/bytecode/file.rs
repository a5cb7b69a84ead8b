//! The `.auphc` container: a header, tagged sections and a checksum. See `docs/bytecode.md`.

use std::collections::BTreeMap;

use super::module::{Code, Module, Pools};
use super::verify::{Verified, VerifyError, verify};
use super::wire::{DecodeError, Reader, Wire, write_bytes};
use crate::dialect::Dialect;

/// As in PNG, the first and last bytes catch a transfer that treated the file as text.
const MAGIC: [u8; 8] = *b"\x89AUPHC\r\n";
const VERSION: u32 = 1;
const LENGTH_AT: usize = MAGIC.len() + size_of::<u32>();
const HEADER_BYTES: usize = LENGTH_AT + size_of::<u64>();
const CHECKSUM_BYTES: usize = size_of::<u32>();

/// A reader skips a section that it does not know only if its tag starts in lower case.
type Tag = [u8; 4];

const LANGUAGE: Tag = *b"LANG";
const DIALECT: Tag = *b"dial";
const USES_SEED: Tag = *b"SEED";
const CODE: Tag = *b"CODE";
const POOLS: Tag = *b"POOL";
const NUMERALS: Tag = *b"NUMS";
const GENERAL_CODE: Tag = *b"GENL";
const FILES: Tag = *b"FILE";
const ASSETS: Tag = *b"ASST";

#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
pub enum LoadError {
    #[error("it does not start as a .auphc file does")]
    NotBytecode,
    #[error(
        "it is in format version {0}, and this auph reads version {VERSION}; a newer auph may open it"
    )]
    UnknownVersion(u32),
    #[error("it has been cut short")]
    CutShort,
    #[error("it has been altered or damaged: its checksum does not match")]
    Altered,
    #[error(transparent)]
    Malformed(#[from] DecodeError),
    #[error("its code is invalid: {0}")]
    Invalid(#[from] VerifyError),
}

/// Whether the bytes start as a `.auphc` file does.
pub fn has_magic(bytes: &[u8]) -> bool {
    // The line ending is left out, so that a file whose line endings were converted is reported
    // as damaged bytecode.
    bytes.starts_with(&MAGIC[..6])
}

/// Encodes a module. The encoding is deterministic.
pub fn save(module: &Module) -> Vec<u8> {
    let mut out = Vec::from(MAGIC);
    out.extend(VERSION.to_le_bytes());
    out.resize(HEADER_BYTES, 0);

    write_section(LANGUAGE, &module.language, &mut out);
    if module.dialect != Dialect::default() {
        write_section(DIALECT, &module.dialect, &mut out);
    }
    write_section(USES_SEED, &module.uses_seed, &mut out);
    write_section(CODE, &module.code, &mut out);
    if module.code.pools != Pools::default() {
        write_section(POOLS, &module.code.pools, &mut out);
    }
    if !module.code.pools.numerals.is_empty() {
        write_section(NUMERALS, &module.code.pools.numerals, &mut out);
    }
    if let Some(code) = &module.general_code {
        write_section(GENERAL_CODE, code, &mut out);
    }
    write_section(FILES, &module.files, &mut out);
    write_section(ASSETS, &module.assets, &mut out);

    let length = (out.len() + CHECKSUM_BYTES) as u64;
    out[LENGTH_AT..HEADER_BYTES].copy_from_slice(&length.to_le_bytes());
    out.extend(crc32fast::hash(&out).to_le_bytes());
    out
}

fn write_section(tag: Tag, content: &impl Wire, out: &mut Vec<u8>) {
    let mut payload = Vec::new();
    content.write(&mut payload);
    out.extend(tag);
    write_bytes(&payload, out);
}

/// Reads and verifies a file. No input can make this panic, or make the result unsafe to run.
pub fn load(bytes: &[u8]) -> Result<Verified, LoadError> {
    decode(Sections::split(checked_body(bytes)?)?)
}

/// As [`load`], but leaves out the general code, which can be most of a file.
pub fn load_without_general_code(bytes: &[u8]) -> Result<Verified, LoadError> {
    let mut sections = Sections::split(checked_body(bytes)?)?;
    sections.0.remove(&GENERAL_CODE[..]);
    decode(sections)
}

fn decode(mut sections: Sections<'_>) -> Result<Verified, LoadError> {
    let module = Module {
        language: sections.required(LANGUAGE)?,
        dialect: sections.optional(DIALECT)?.unwrap_or_default(),
        uses_seed: sections.optional(USES_SEED)?.unwrap_or_default(),
        code: Code {
            pools: Pools {
                numerals: sections.optional(NUMERALS)?.unwrap_or_default(),
                ..sections.optional(POOLS)?.unwrap_or_default()
            },
            ..sections.required(CODE)?
        },
        general_code: sections.optional(GENERAL_CODE)?,
        files: sections.required(FILES)?,
        assets: sections.optional(ASSETS)?.unwrap_or_default(),
    };
    if sections.0.keys().any(|tag| !tag[0].is_ascii_lowercase()) {
        return Err(DecodeError::Unknown("section").into());
    }
    Ok(verify(module)?)
}

/// Validates the header and the checksum, and returns the bytes between them.
fn checked_body(bytes: &[u8]) -> Result<&[u8], LoadError> {
    if !bytes.starts_with(&MAGIC) {
        return Err(if MAGIC.starts_with(bytes) {
            LoadError::CutShort
        } else {
            LoadError::NotBytecode
        });
    }
    let (version, rest) = bytes[MAGIC.len()..].split_first_chunk().ok_or(LoadError::CutShort)?;
    let version = u32::from_le_bytes(*version);
    if version != VERSION {
        return Err(LoadError::UnknownVersion(version));
    }
    let (length, rest) = rest.split_first_chunk().ok_or(LoadError::CutShort)?;
    let (body, checksum) = rest.split_last_chunk().ok_or(LoadError::CutShort)?;
    let length = u64::from_le_bytes(*length);
    if length > bytes.len() as u64 {
        return Err(LoadError::CutShort);
    }
    let covered = &bytes[..bytes.len() - CHECKSUM_BYTES];
    if length < bytes.len() as u64 || crc32fast::hash(covered) != u32::from_le_bytes(*checksum) {
        return Err(LoadError::Altered);
    }
    Ok(body)
}

/// The sections that have not been decoded yet.
struct Sections<'a>(BTreeMap<&'a [u8], Reader<'a>>);

impl<'a> Sections<'a> {
    fn split(body: &'a [u8]) -> Result<Self, DecodeError> {
        let mut reader = Reader(body);
        let mut sections = BTreeMap::new();
        while !reader.0.is_empty() {
            let tag = reader.take(size_of::<Tag>())?;
            if sections.insert(tag, Reader(reader.bytes()?)).is_some() {
                return Err(DecodeError::Invalid("list of sections"));
            }
        }
        Ok(Self(sections))
    }

    fn optional<T: Wire>(&mut self, tag: Tag) -> Result<Option<T>, DecodeError> {
        let Some(mut reader) = self.0.remove(&tag[..]) else {
            return Ok(None);
        };
        let content = reader.read()?;
        match reader.0.is_empty() {
            true => Ok(Some(content)),
            false => Err(DecodeError::Invalid("section length")),
        }
    }

    fn required<T: Wire>(&mut self, tag: Tag) -> Result<T, DecodeError> {
        self.optional(tag)?.ok_or(DecodeError::Invalid("list of sections"))
    }
}
