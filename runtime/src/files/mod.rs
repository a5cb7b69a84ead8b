//! Size-limited reads and atomic writes.

mod atomic_file;

use std::fs::{self, File};
use std::io::{self, Read, Write};
use std::path::{self, Component, Path, Prefix};

use auph_vm::host::Halt;

pub(crate) use self::atomic_file::AtomicFile;

const SIGNATURE_BYTES: u64 = 32;

/// `None` if the file is longer than `limit`. Its metadata may show that without a read.
pub(crate) fn read_file_within(path: &Path, limit: u64) -> io::Result<Option<Vec<u8>>> {
    PeekedFile::open(path)?.read_within(limit)
}

/// An open file whose first bytes have been read, to detect its format.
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
        let (length, mut bytes) = (self.file.metadata()?.len(), self.signature);
        if length > limit {
            return Ok(None);
        }
        // The length is only a hint: a device or a pipe has none, and a file may grow.
        bytes.try_reserve_exact(length as usize)?;
        self.file
            .take(limit.saturating_sub(bytes.len() as u64).saturating_add(1))
            .read_to_end(&mut bytes)?;
        Ok((bytes.len() as u64 <= limit).then_some(bytes))
    }
}

/// Replaces the file at `path` atomically. On failure, any earlier file is untouched.
pub fn replace(path: &Path, bytes: &[u8]) -> io::Result<()> {
    if is_special(path) {
        // Write to a device or a pipe directly, because a rename would remove it. Windows
        // refuses to truncate one.
        return File::options().write(true).open(path)?.write_all(bytes);
    }
    let atomic_file = AtomicFile::create(path)?;
    atomic_file.file().write_all(bytes)?;
    atomic_file.commit()
}

/// Checks that [`replace`] could write `path`, without changing anything.
pub fn check_writable(path: &Path) -> io::Result<()> {
    if is_special(path) && !path.is_dir() { Ok(()) } else { AtomicFile::create(path).map(drop) }
}

pub fn unwritable(path: &Path, error: &io::Error) -> Halt {
    Halt::Unwritable(format!("cannot write {}: {error}", path.display()))
}

fn is_special(path: &Path) -> bool {
    is_windows_device(path) || fs::metadata(path).is_ok_and(|earlier| !earlier.is_file())
}

/// Such as `NUL`, `CON` or a named pipe, which have no metadata. Their full names start `\\.\`.
pub(crate) fn is_windows_device(path: &Path) -> bool {
    let is_device = |part: Component<'_>| match part {
        Component::Prefix(prefix) => matches!(prefix.kind(), Prefix::DeviceNS(_)),
        _ => false,
    };
    cfg!(windows) && path::absolute(path).is_ok_and(|full| full.components().any(is_device))
}
