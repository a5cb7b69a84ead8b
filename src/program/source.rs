//! A program's source in any language, before and after its diagnostics are reported.

use std::path::{Path, PathBuf};

use auph_compiler::{
    Analysis, Checked, LibraryError, Loader, NoLibraries, Optimization, analyse, analyse_dialect,
    analyse_embedded, upl,
};
use auph_runtime::bundle::Bundle;
use auph_runtime::libraries::{SearchError, SearchPath};
use auph_runtime::report::Reporter;
use auph_runtime::text;
use auph_vm::bytecode::{Asset, Module};
use auph_vm::diagnostic::Diagnostic;
use auph_vm::dialect::Dialect;
use auph_vm::language::Language;
use auph_vm::source::SourceFile;

use crate::failure::Failure;

/// Source that has been parsed and checked, and may have errors.
pub(crate) struct Analysed {
    pub(crate) analysis: Analysis,
    assets: Vec<Asset>,
    /// Each file that was read, with its name in diagnostics if it is a source file.
    files_read: Vec<(Option<String>, PathBuf)>,
}

/// Source that has no errors.
pub(crate) struct Source {
    pub(crate) checked: Checked,
    pub(crate) files: Vec<SourceFile>,
    /// For each of those, as [`Analysed::path_of`] gives it.
    pub(crate) paths: Vec<Option<PathBuf>>,
    assets: Vec<Asset>,
    /// Each file that was read. No output may overwrite one of these.
    pub(crate) inputs: Vec<PathBuf>,
}

impl Analysed {
    pub(crate) fn bundle(path: &Path, bundle: Bundle) -> Self {
        let files = upl::source_files(text::decode(&bundle.head), text::decode(&bundle.quiver));
        let mut files_read = vec![(None, path.to_owned())];
        if path.is_dir() {
            let mut names = files.iter().map(|file| file.name().to_owned());
            files_read.extend(bundle.names.iter().map(|name| (names.next(), path.join(name))));
        }
        let analysis = analyse(Language::Upl, files, &mut NoLibraries);
        Self { analysis, assets: bundle.assets, files_read }
    }

    pub(crate) fn text_file(
        language: Language,
        dialect: Dialect,
        path: &Path,
        text: String,
        lib_dirs: &[PathBuf],
    ) -> Self {
        let main = SourceFile::new(path.file_name().unwrap_or_default().to_string_lossy(), text);
        let files_read = vec![(Some(main.name().to_owned()), path.to_owned())];
        let mut loader = DiskLoader { search: SearchPath::new(lib_dirs, path), files_read };
        let mut analysis = analyse_dialect(language, dialect, vec![main], &mut loader);
        if language.info().has_libraries {
            let missing = lib_dirs.iter().filter(|folder| !folder.is_dir());
            let warning = |folder: &PathBuf| {
                Diagnostic::warning(format!("--lib-dir {} is no folder", folder.display()))
            };
            analysis.diagnostics.extend(missing.map(warning));
        }
        Self { analysis, assets: Vec::new(), files_read: loader.files_read }
    }

    /// Analyses the source that is embedded in a module.
    pub(crate) fn embedded(module: &Module) -> Self {
        Self { analysis: analyse_embedded(module), assets: Vec::new(), files_read: Vec::new() }
    }

    /// The file's path on disk, or `None` if it is in an archive or built in.
    pub(crate) fn path_of(&self, file: &SourceFile) -> Option<&Path> {
        let found = self.files_read.iter().find(|(name, _)| name.as_deref() == Some(file.name()));
        found.map(|(_, path)| path.as_path())
    }

    /// Prints the diagnostics, and fails if any is an error.
    pub(crate) fn accept(self) -> Result<Source, Failure> {
        let paths = self.analysis.files.iter().map(|file| self.path_of(file).map(Path::to_owned));
        let paths = paths.collect();
        let Analysis { program, files, diagnostics } = self.analysis;
        Reporter::new(&files).emit_all(&diagnostics);
        let inputs = self.files_read.into_iter().map(|(_, path)| path).collect();
        Ok(Source {
            checked: program.ok_or(Failure::Refused)?,
            files,
            paths,
            assets: self.assets,
            inputs,
        })
    }
}

impl Source {
    /// See [`Checked::to_module`].
    pub(crate) fn into_module(self, optimization: Optimization) -> Module {
        Module { assets: self.assets, ..self.checked.to_module(self.files, optimization) }
    }

    /// See [`Checked::to_whole_module`].
    pub(crate) fn into_whole_module(self, optimization: Optimization) -> Module {
        Module { assets: self.assets, ..self.checked.to_whole_module(self.files, optimization) }
    }
}

/// Loads libraries from the search path, and records their paths.
struct DiskLoader {
    search: SearchPath,
    files_read: Vec<(Option<String>, PathBuf)>,
}

impl Loader for DiskLoader {
    fn load(&mut self, name: &str) -> Result<String, LibraryError> {
        let (path, text) = self.search.find(name).map_err(|error| match error {
            SearchError::Unreadable(cause) => LibraryError::Unreadable(cause),
            SearchError::Missing(paths) => {
                LibraryError::Missing(paths.iter().map(|path| path.display().to_string()).collect())
            }
        })?;
        self.files_read.push((Some(name.to_owned()), path));
        Ok(text)
    }
}
