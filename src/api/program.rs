//! Compiling, loading, saving and running.

use std::fmt::{self, Display};

use auph_compiler::{
    Analysis, LibraryError, Loader, NoLibraries, Optimization, analyse, analyse_dialect, upl,
    verified,
};
use auph_runtime::bundle::{self, Assets};
use auph_runtime::deadline::Deadline;
use auph_runtime::report::Reporter;
use auph_runtime::text;
use auph_vm::bytecode::{self, Asset, Module, Verified};
use auph_vm::diagnostic::Diagnostic;
use auph_vm::host::{Halt, RunError};
use auph_vm::language::Language;
use auph_vm::source::SourceFile;

use super::host::Adapter;
use super::{Dialect, Error, ErrorKind, Host, Options};

/// A compiled program. It can be run any number of times, and from several threads at once.
///
/// Source may be in any encoding that the command accepts.
#[derive(Clone)]
pub struct Program {
    module: Verified,
    warnings: String,
}

impl Program {
    /// Compiles Asic. Messages call it `main.asic`.
    pub fn asic(source: impl AsRef<[u8]>) -> Result<Self, Error> {
        Self::from_text(Language::Asic, Dialect::default(), source.as_ref(), &[])
    }

    /// Compiles Auphics. Messages call it `main.auph`.
    ///
    /// Each library is a name such as `auphlib/a/b.auph`, for `||a||b`, and its source. `||std||` is
    /// built in, and no file is ever read.
    pub fn auphics(source: impl AsRef<[u8]>, libraries: &[(&str, &str)]) -> Result<Self, Error> {
        Self::from_text(Language::Auphics, Dialect::default(), source.as_ref(), libraries)
    }

    /// Compiles Brainfuck. Messages call it `main.b`.
    pub fn brainfuck(source: impl AsRef<[u8]>, dialect: Dialect) -> Result<Self, Error> {
        Self::from_text(Language::Brainfuck, dialect, source.as_ref(), &[])
    }

    /// Compiles UPL.
    pub fn upl(head: impl AsRef<[u8]>, quiver: impl AsRef<[u8]>) -> Result<Self, Error> {
        Self::from_bundle(head.as_ref(), quiver.as_ref(), Vec::new())
    }

    /// Loads the bytes of a `.auphc` file or a `.upl` archive, which need not be trusted.
    pub fn load(bytes: &[u8]) -> Result<Self, Error> {
        if !bundle::is_zip(bytes) {
            let module = bytecode::load(bytes).map_err(refused)?;
            return Ok(Self { module, warnings: String::new() });
        }
        let bundle = bundle::read_zip(bytes, Assets::Read).map_err(refused)?;
        Self::from_bundle(&bundle.head, &bundle.quiver, bundle.assets)
    }

    fn from_text(
        language: Language,
        Dialect(dialect): Dialect,
        source: &[u8],
        libraries: &[(&str, &str)],
    ) -> Result<Self, Error> {
        let name = format!("main.{}", language.info().extensions[0]);
        let files = vec![SourceFile::new(name, decode(source)?)];
        Self::new(
            analyse_dialect(language, dialect, files, &mut LibraryList(libraries)),
            Vec::new(),
        )
    }

    fn from_bundle(head: &[u8], quiver: &[u8], assets: Vec<Asset>) -> Result<Self, Error> {
        let files = upl::source_files(decode(head)?, decode(quiver)?);
        Self::new(analyse(Language::Upl, files, &mut NoLibraries), assets)
    }

    fn new(
        Analysis { program, files, diagnostics }: Analysis,
        assets: Vec<Asset>,
    ) -> Result<Self, Error> {
        let messages = Reporter::plain(&files).render_all(&diagnostics);
        let Some(checked) = program else { return Err(Error::new(ErrorKind::Refused, messages)) };
        let module = Module { assets, ..checked.to_whole_module(files, Optimization::Full) };
        let module = verified(module);
        Ok(Self { module, warnings: messages })
    }

    /// The compiler's warnings, ready to print, or an empty string.
    pub fn warnings(&self) -> &str {
        &self.warnings
    }

    /// The bytes of a `.auphc` file.
    pub fn save(&self) -> Vec<u8> {
        bytecode::save(&self.module)
    }

    /// Runs the program to completion. All output reaches the host, even if the run fails.
    pub fn run(&self, options: &Options, host: &mut dyn Host) -> Result<(), Error> {
        let mut adapter = Adapter { host, deadline: Deadline::after(options.timeout) };
        auph_vm::run(&self.module, options.settings, &mut adapter)
            .map_err(|stopped| self.run_error(&stopped))
    }

    fn run_error(&self, stopped: &RunError) -> Error {
        let kind = match &stopped.halt {
            Halt::Io(_) => ErrorKind::Host,
            halt if halt.is_limit() => ErrorKind::Limit,
            _ => ErrorKind::RunTime,
        };
        let reporter = Reporter::plain(&self.module.files);
        Error::new(
            kind,
            reporter.render(&stopped.diagnostic()) + &reporter.render_trace(&stopped.trace),
        )
    }
}

impl fmt::Debug for Program {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Program").field("language", &self.module.language).finish_non_exhaustive()
    }
}

fn refused(reason: impl Display) -> Error {
    let error = Diagnostic::error(format!("cannot open the program: {reason}"));
    Error::new(ErrorKind::Refused, Reporter::plain(&[]).render(&error))
}

fn decode(source: impl AsRef<[u8]>) -> Result<String, Error> {
    match source.as_ref() {
        bytes if bytes.len() as u64 > text::MAX_BYTES => Err(refused(text::SourceTooLong)),
        bytes => Ok(text::decode(bytes)),
    }
}

/// Loads from pairs of a name and a source text.
struct LibraryList<'a>(&'a [(&'a str, &'a str)]);

impl Loader for LibraryList<'_> {
    fn load(&mut self, requested: &str) -> Result<String, LibraryError> {
        let (_, source) = self
            .0
            .iter()
            .find(|(name, _)| *name == requested)
            .ok_or(LibraryError::Missing(Vec::new()))?;
        decode(source).map_err(|_| LibraryError::Unreadable(text::SourceTooLong.to_string()))
    }
}
