//! Reading a file within a limit, and writing one without ever leaving half of it.

mod replacement;

use std::fs::{self, File};
use std::io::{self, Read, Write};
use std::path::Path;

use auph_vm::host::Halt;

pub(crate) use self::replacement::Replacement;

const SIGNATURE_BYTES: u64 = 32;

/// Reads at most `limit` bytes; `None` if there are more.
pub(crate) fn read_within(source: impl Read, limit: u64) -> io::Result<Option<Vec<u8>>> {
    let mut bytes = Vec::new();
    source.take(limit + 1).read_to_end(&mut bytes)?;
    Ok((bytes.len() as u64 <= limit).then_some(bytes))
}

/// Likewise, but it need not read a file to see that it is too long.
pub(crate) fn read_file_within(path: &Path, limit: u64) -> io::Result<Option<Vec<u8>>> {
    PeekedFile::open(path)?.read_within(limit)
}

/// A file of which only enough has been read to tell its kind.
pub struct PeekedFile {
    file: File,
    signature: Vec<u8>,
}

impl PeekedFile {
    pub fn open(path: &Path) -> io::Result<Self> {
        let (file, mut signature) = (File::open(path)?, Vec::new());
        (&file).take(SIGNATURE_BYTES).read_to_end(&mut signature)?;
        Ok(Self { file, signature })
    }

    pub fn signature(&self) -> &[u8] {
        &self.signature
    }

    /// The whole file; `None` if it is longer than `limit`.
    pub fn read_within(self, limit: u64) -> io::Result<Option<Vec<u8>>> {
        match self.file.metadata()?.len() > limit {
            true => Ok(None),
            false => read_within(self.signature.chain(self.file), limit),
        }
    }
}

/// Replaces the file at `path` all at once. If that fails, the earlier file is untouched.
pub fn replace(path: &Path, bytes: &[u8]) -> io::Result<()> {
    if is_special(path) {
        // A device or a pipe is there to be written to, and a rename would remove it.
        return File::create(path)?.write_all(bytes);
    }
    let replacement = Replacement::of(path)?;
    replacement.file().write_all(bytes)?;
    replacement.commit()
}

/// Fails if [`replace`] is sure to, and changes nothing.
pub fn try_out(path: &Path) -> io::Result<()> {
    if is_special(path) && !path.is_dir() { Ok(()) } else { Replacement::of(path).map(drop) }
}

pub fn unwritable(path: &Path, error: &io::Error) -> Halt {
    Halt::Unwritable(format!("cannot write {}: {error}", path.display()))
}

fn is_special(path: &Path) -> bool {
    fs::metadata(path).is_ok_and(|earlier| !earlier.is_file())
}
