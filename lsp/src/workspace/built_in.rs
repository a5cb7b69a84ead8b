//! Copies of the built-in library's scripts, because an editor can only go to a file.

use std::cell::OnceCell;
use std::fs;
use std::io;
use std::path::PathBuf;

use auph_vm::source::SourceFile;
use lsp_types::Uri;
use tempfile::TempDir;

use crate::uris::{path_of, uri_of};

/// A temporary folder, which is made when it is first needed and removed when the server ends.
#[derive(Default)]
pub(crate) struct BuiltInFiles(OnceCell<Option<TempDir>>);

impl BuiltInFiles {
    /// `None` if the copy cannot be written.
    pub(crate) fn uri(&self, file: &SourceFile) -> Option<Uri> {
        uri_of(&self.write(file).ok()?)
    }

    pub(crate) fn holds(&self, uri: &Uri) -> bool {
        let folder = self.0.get().and_then(Option::as_ref);
        folder.zip(path_of(uri)).is_some_and(|(folder, path)| path.starts_with(folder))
    }

    fn write(&self, file: &SourceFile) -> io::Result<PathBuf> {
        let folder = self.0.get_or_init(|| TempDir::with_prefix("auph-").ok());
        let path = folder.as_ref().ok_or(io::ErrorKind::NotFound)?.path().join(file.name());
        if !path.exists() {
            path.parent().map_or(Ok(()), fs::create_dir_all)?;
            fs::write(&path, file.text().unwrap_or_default())?;
            let mut permissions = fs::metadata(&path)?.permissions();
            permissions.set_readonly(true);
            fs::set_permissions(&path, permissions)?;
        }
        Ok(path)
    }
}
