//! A temporary file that atomically replaces its target on commit, and is deleted otherwise.

use std::fs::{self, File};
use std::io;
use std::path::{Path, PathBuf};

use tempfile::{NamedTempFile, TempPath};

use super::is_special;

pub(crate) struct AtomicFile {
    file: File,
    /// `None` for an anonymous file (`O_TMPFILE`), which leaves nothing behind even after a kill.
    name: Option<TempPath>,
    path: PathBuf,
}

impl AtomicFile {
    pub(crate) fn create(path: &Path) -> io::Result<Self> {
        if is_special(path) {
            return Err(io::Error::other("it is not an ordinary file"));
        }
        handle_file_size_signal();
        // Resolve symbolic links, to replace the target and keep the link.
        let path = fs::canonicalize(path).or_else(|_| std::path::absolute(path))?;
        // Unlike tempfile's own files, one created like this gets the default permissions.
        let (file, name) = make_beside(&path, |name| File::create_new(name))?.into_parts();
        Ok(match anonymous::create_beside(&name) {
            Some(file) => Self { file, name: None, path },
            None => Self { file, name: Some(name), path },
        })
    }

    pub(crate) fn file(&self) -> &File {
        &self.file
    }

    pub(crate) fn commit(self) -> io::Result<()> {
        if let Ok(earlier) = fs::metadata(&self.path) {
            self.file.set_permissions(earlier.permissions())?;
        }
        self.file.sync_all()?;
        let name = match self.name {
            Some(name) => name,
            None => {
                make_beside(&self.path, |name| anonymous::link(&self.file, name))?.into_temp_path()
            }
        };
        name.persist(&self.path).map_err(|failure| failure.error)
    }
}

/// Calls `make` with an unused name in the folder of `path`.
fn make_beside<T>(
    path: &Path,
    make: impl FnMut(&Path) -> io::Result<T>,
) -> io::Result<NamedTempFile<T>> {
    tempfile::Builder::new().prefix(".auph").make_in(path.parent().unwrap_or(path), make)
}

#[cfg(target_os = "linux")]
mod anonymous {
    use std::fs::{self, File};
    use std::io;
    use std::os::fd::AsRawFd;
    use std::path::Path;

    use rustix::fs::{AtFlags, CWD, Mode, OFlags, linkat, open};

    /// `None` unless the file system can both create anonymous files and link them.
    pub(super) fn create_beside(named: &Path) -> Option<File> {
        let flags = OFlags::TMPFILE | OFlags::RDWR | OFlags::CLOEXEC;
        let create = || open(named.parent()?, flags, Mode::from(0o666)).ok().map(File::from);
        let trial = named.with_added_extension("link");
        link(&create()?, &trial).and_then(|()| fs::remove_file(&trial)).ok()?;
        create()
    }

    pub(super) fn link(file: &File, name: &Path) -> io::Result<()> {
        let handle = format!("/proc/self/fd/{}", file.as_raw_fd());
        Ok(linkat(CWD, handle, CWD, name, AtFlags::SYMLINK_FOLLOW)?)
    }
}

#[cfg(not(target_os = "linux"))]
mod anonymous {
    use std::fs::File;
    use std::io;
    use std::path::Path;

    pub(super) fn create_beside(_: &Path) -> Option<File> {
        None
    }

    pub(super) fn link(_: &File, _: &Path) -> io::Result<()> {
        Err(io::ErrorKind::Unsupported.into())
    }
}

/// Handles `SIGXFSZ`, so that a write past `ulimit -f` fails instead of killing the process.
fn handle_file_size_signal() {
    #[cfg(unix)]
    {
        use std::sync::Once;
        use std::sync::atomic::AtomicBool;

        static ONCE: Once = Once::new();
        static IGNORED: AtomicBool = AtomicBool::new(false);
        ONCE.call_once(|| {
            drop(signal_hook::flag::register(signal_hook::consts::SIGXFSZ, &IGNORED))
        });
    }
}
