//! A program's source in any language, before its messages are shown and after.

use std::path::{Path, PathBuf};

use auph_compiler::auphics::{self, Loader, NotLoaded};
use auph_compiler::{Analysis, Checked, Optimization, asic, upl};
use auph_runtime::bundle::Bundle;
use auph_runtime::libraries::{SearchError, SearchPath};
use auph_runtime::report::Reporter;
use auph_runtime::text;
use auph_vm::bytecode::{Asset, Language, Module};
use auph_vm::diagnostic::Diagnostic;
use auph_vm::source::SourceFile;

use crate::failure::Failure;

/// Source that has been checked, and may have errors.
pub(crate) struct Draft {
    pub(crate) analysis: Analysis,
    assets: Vec<Asset>,
    /// Each file that was read, with its name in messages if it is source.
    read: Vec<(Option<String>, PathBuf)>,
}

/// Source that has none.
pub(crate) struct Source {
    pub(crate) checked: Checked,
    pub(crate) files: Vec<SourceFile>,
    assets: Vec<Asset>,
    /// Each file that was read, which no output may replace.
    pub(crate) inputs: Vec<PathBuf>,
}

impl Draft {
    pub(crate) fn upl(path: &Path, bundle: Bundle) -> Self {
        let files = upl::source_files(text::decode(&bundle.head), text::decode(&bundle.quiver));
        let mut read = vec![(None, path.to_owned())];
        if path.is_dir() {
            let mut names = files.iter().map(|file| file.name().to_owned());
            read.extend(bundle.names.iter().map(|name| (names.next(), path.join(name))));
        }
        Self { analysis: upl::analyse(files), assets: bundle.assets, read }
    }

    pub(crate) fn auphics(path: &Path, text: String, lib_dirs: &[PathBuf]) -> Self {
        let main = main_file(path, text);
        let read = vec![(Some(main.name().to_owned()), path.to_owned())];
        let mut disk = Disk { search: SearchPath::new(lib_dirs, path), read };
        let mut analysis = auphics::analyse(main, &mut disk);
        let missing = lib_dirs.iter().filter(|folder| !folder.is_dir());
        let warning = |folder: &PathBuf| {
            Diagnostic::warning(format!("--lib-dir {} is no folder", folder.display()))
        };
        analysis.diagnostics.extend(missing.map(warning));
        Self { analysis, assets: Vec::new(), read: disk.read }
    }

    pub(crate) fn asic(path: &Path, text: String) -> Self {
        let main = main_file(path, text);
        let read = vec![(Some(main.name().to_owned()), path.to_owned())];
        Self { analysis: asic::analyse(main), assets: Vec::new(), read }
    }

    /// From the text that a module carries.
    pub(crate) fn of_module(module: &Module) -> Self {
        let analysis = match (module.language, module.files.split_first()) {
            (Language::Auphics, Some((main, libraries))) => {
                auphics::analyse(main.clone(), &mut Carried(libraries))
            }
            (Language::Asic, Some((main, _))) => asic::analyse(main.clone()),
            _ => upl::analyse(module.files.clone()),
        };
        Self { analysis, assets: Vec::new(), read: Vec::new() }
    }

    /// `None` if the file is in an archive, or built in.
    pub(crate) fn path_of(&self, file: &SourceFile) -> Option<&Path> {
        let found = self.read.iter().find(|(name, _)| name.as_deref() == Some(file.name()));
        found.map(|(_, path)| path.as_path())
    }

    /// Shows the errors and warnings.
    pub(crate) fn accept(self) -> Result<Source, Failure> {
        let Analysis { program, files, diagnostics } = self.analysis;
        Reporter::new(&files).emit_all(&diagnostics);
        let inputs = self.read.into_iter().map(|(_, path)| path).collect();
        Ok(Source { checked: program.ok_or(Failure::Refused)?, files, assets: self.assets, inputs })
    }
}

impl Source {
    /// The module with just the code that a run needs.
    pub(crate) fn into_module(self, optimization: Optimization) -> Module {
        Module { assets: self.assets, ..self.checked.to_module(self.files, optimization) }
    }

    /// The module with all that any later use of a file may need.
    pub(crate) fn into_whole_module(self, optimization: Optimization) -> Module {
        Module { assets: self.assets, ..self.checked.to_whole_module(self.files, optimization) }
    }
}

fn main_file(path: &Path, text: String) -> SourceFile {
    SourceFile::new(path.file_name().unwrap_or_default().to_string_lossy(), text)
}

/// Libraries on the search path.
struct Disk {
    search: SearchPath,
    read: Vec<(Option<String>, PathBuf)>,
}

impl Loader for Disk {
    fn load(&mut self, name: &str) -> Result<String, NotLoaded> {
        let (place, text) = self.search.find(name).map_err(|error| match error {
            SearchError::Unreadable(cause) => NotLoaded::Unreadable(cause),
            SearchError::Missing(places) => {
                NotLoaded::Missing(places.iter().map(|place| place.display().to_string()).collect())
            }
        })?;
        self.read.push((Some(name.to_owned()), place));
        Ok(text)
    }
}

/// Libraries that have been linked into a module.
struct Carried<'a>(&'a [SourceFile]);

impl Loader for Carried<'_> {
    fn load(&mut self, name: &str) -> Result<String, NotLoaded> {
        let text = self.0.iter().find(|file| file.name() == name).and_then(SourceFile::text);
        text.map(str::to_owned).ok_or(NotLoaded::Missing(Vec::new()))
    }
}
