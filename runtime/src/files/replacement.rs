//! A file that is being written beside its place. Unless it is committed, it leaves no trace.

use std::fs::{self, File};
use std::io;
use std::path::{Path, PathBuf};

use tempfile::{NamedTempFile, TempPath};

use super::is_special;

pub(crate) struct Replacement {
    file: File,
    /// Where the system allows, it has none until it is whole, so that even a kill leaves nothing.
    name: Option<TempPath>,
    path: PathBuf,
}

impl Replacement {
    pub(crate) fn of(path: &Path) -> io::Result<Self> {
        if is_special(path) {
            return Err(io::Error::other("it is not an ordinary file"));
        }
        survive_size_limit();
        // Following a link replaces the file that it points to, and keeps the link.
        let path = fs::canonicalize(path).or_else(|_| std::path::absolute(path))?;
        // Unlike tempfile's own files, one made like this gets the usual permissions.
        let (file, name) = beside(&path, |name| File::create_new(name))?.into_parts();
        Ok(match nameless::create_beside(&name) {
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
            None => beside(&self.path, |name| nameless::link(&self.file, name))?.into_temp_path(),
        };
        name.persist(&self.path).map_err(|failure| failure.error)
    }
}

/// Gives `make` a name that is free, in the folder of `path`.
fn beside<T>(
    path: &Path,
    make: impl FnMut(&Path) -> io::Result<T>,
) -> io::Result<NamedTempFile<T>> {
    tempfile::Builder::new().prefix(".auph").make_in(path.parent().unwrap_or(path), make)
}

#[cfg(target_os = "linux")]
mod nameless {
    use std::fs::{self, File};
    use std::io;
    use std::os::fd::AsRawFd;
    use std::path::Path;

    use rustix::fs::{AtFlags, CWD, Mode, OFlags, linkat, open};

    /// `None` unless the file system both makes such files and lets them be given names.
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
mod nameless {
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

/// A write past the limit that `ulimit -f` sets should fail as on a full disk, not kill the process.
fn survive_size_limit() {
    #[cfg(unix)]
    {
        use std::sync::Once;
        use std::sync::atomic::AtomicBool;

        static ONCE: Once = Once::new();
        static UNHEEDED: AtomicBool = AtomicBool::new(false);
        ONCE.call_once(|| {
            drop(signal_hook::flag::register(signal_hook::consts::SIGXFSZ, &UNHEEDED))
        });
    }
}
