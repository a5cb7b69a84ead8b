//! Compiles the page's programs.

use auph_compiler::{
    Analysis, Checked, LibraryError, Loader, Optimization, analyse_dialect, analyse_embedded,
    verified,
};
use auph_vm::bytecode::Verified;
use auph_vm::language::Language;
use auph_vm::source::SourceFile;
use js_sys::Reflect;
use wasm_bindgen::JsValue;

use crate::boundary::from_js;
use crate::program::{Compiled, Source};
use crate::report::{Files, Report};
use crate::text_file::TextFile;

pub(super) enum Program {
    Source(Source),
    Compiled(Box<Verified>),
}

/// Source that has no errors.
pub(super) struct Accepted {
    pub(super) checked: Checked,
    pub(super) files: Vec<SourceFile>,
    pub(super) warnings: Option<Report>,
}

/// The program's other files.
pub(super) struct Libraries<'a>(&'a [TextFile]);

impl Loader for Libraries<'_> {
    fn load(&mut self, name: &str) -> Result<String, LibraryError> {
        let file = self.0.iter().find(|file| file.name == name);
        file.map(TextFile::normalized).ok_or(LibraryError::Missing(Vec::new()))
    }
}

pub(super) fn decode(file: &TextFile) -> SourceFile {
    SourceFile::new(&file.name, file.normalized())
}

pub(super) fn optimization(optimizes: bool) -> Optimization {
    if optimizes { Optimization::Full } else { Optimization::None }
}

impl Source {
    /// What the compiler takes: the language, the program's own files, and its libraries.
    pub(super) fn parts(&self) -> Result<(Language, Vec<SourceFile>, Libraries<'_>), Report> {
        let language = self.language()?;
        let Some((own, libraries)) =
            self.files.split_at_checked(language.info().layout.file_count())
        else {
            return Err(Report::of_message("the program lacks a source file"));
        };
        Ok((language, own.iter().map(decode).collect(), Libraries(libraries)))
    }

    pub(super) fn analyse(&self) -> Result<Analysis, Report> {
        let (language, files, mut libraries) = self.parts()?;
        let dialect = self.dialect.unwrap_or_default().try_into()?;
        Ok(analyse_dialect(language, dialect, files, &mut libraries))
    }

    pub(super) fn accept(&self) -> Result<Accepted, Report> {
        accept(self.analyse()?, &self.files)
    }
}

fn accept(analysis: Analysis, edited: &[TextFile]) -> Result<Accepted, Report> {
    let Analysis { program, files, diagnostics } = analysis;
    let report = Files::new(&files, edited).report(&diagnostics, &[]);
    let Some(checked) = program else {
        return Err(report);
    };
    Ok(Accepted { checked, files, warnings: (!diagnostics.is_empty()).then_some(report) })
}

impl Program {
    pub(super) fn from_js(value: JsValue) -> Result<Self, Report> {
        Ok(match Reflect::has(&value, &"bytecode".into()) {
            Ok(true) => Self::Compiled(Box::new(from_js::<Compiled>(value)?.load("the program")?)),
            _ => Self::Source(from_js(value)?),
        })
    }

    pub(super) fn edited_files(&self) -> &[TextFile] {
        match self {
            Self::Source(source) => &source.files,
            Self::Compiled(_) => &[],
        }
    }

    /// The program ready to run, and the compiler's warnings.
    pub(super) fn module(&self, optimizes: bool) -> Result<(Verified, Option<Report>), Report> {
        Ok(match self {
            Self::Compiled(module) if optimizes => (Verified::clone(module), None),
            Self::Compiled(module) => (Verified::clone(module).into_general(), None),
            Self::Source(source) => {
                let Accepted { checked, files, warnings } = source.accept()?;
                (verified(checked.to_module(files, optimization(optimizes))), warnings)
            }
        })
    }

    /// `None` if the source has been stripped.
    pub(super) fn source(&self) -> Result<Option<Accepted>, Report> {
        match self {
            Self::Source(source) => source.accept().map(Some),
            Self::Compiled(module) if module.files.iter().all(|file| file.text().is_some()) => {
                accept(analyse_embedded(module), &[]).map(Some)
            }
            Self::Compiled(_) => Ok(None),
        }
    }
}
