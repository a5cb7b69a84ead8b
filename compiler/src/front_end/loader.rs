//! How a front end reads libraries, since the compiler does no I/O of its own.

use auph_vm::source::SourceFile;

pub trait Loader {
    /// Returns the text of a file such as `auphlib/a/b.auph`.
    fn load(&mut self, name: &str) -> Result<String, LibraryError>;
}

pub enum LibraryError {
    /// The file was not found. These locations were searched.
    Missing(Vec<String>),
    /// The file exists, but could not be read for this reason.
    Unreadable(String),
}

/// A loader that finds nothing.
pub struct NoLibraries;

impl Loader for NoLibraries {
    fn load(&mut self, _: &str) -> Result<String, LibraryError> {
        Err(LibraryError::Missing(Vec::new()))
    }
}

/// Loads from the source files that are embedded in a module.
pub(crate) struct EmbeddedLibraries<'a>(pub(crate) &'a [SourceFile]);

impl Loader for EmbeddedLibraries<'_> {
    fn load(&mut self, name: &str) -> Result<String, LibraryError> {
        let text = self.0.iter().find(|file| file.name() == name).and_then(SourceFile::text);
        text.map(str::to_owned).ok_or(LibraryError::Missing(Vec::new()))
    }
}
