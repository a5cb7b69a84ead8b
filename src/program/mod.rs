//! A command's PROGRAM argument: detecting what kind of file it is, and loading or compiling it.

mod source;

use std::path::{Path, PathBuf};

use auph_compiler::{Optimization, verified};
use auph_runtime::bundle::{self, Assets, Bundle, BundleError};
use auph_runtime::deadline::Deadline;
use auph_runtime::files::PeekedFile;
use auph_runtime::report::Reporter;
use auph_runtime::text;
use auph_vm::bytecode::{self, Verified};
use auph_vm::diagnostic::Diagnostic;
use auph_vm::dialect::Dialect;
use auph_vm::language::{Language, SourceLayout};
use clap::Args;
use clap::builder::{PossibleValuesParser, TypedValueParser};

pub(crate) use self::source::{Analysed, Source};
use crate::dialect_options::DialectOptions;
use crate::failure::{Failure, UnreportedFailure};

/// Larger than any program's bytecode. The limit stops an endless read from a device.
const MAX_FILE_BYTES: u64 = 4 << 30;

#[derive(Args, Clone)]
pub(crate) struct ProgramArguments {
    #[arg(value_name = "PROGRAM", help = format!("A {} file, or a UPL folder", extension_list()))]
    pub(crate) path: PathBuf,

    /// The program's language, whatever its extension says
    #[arg(long, value_name = "LANGUAGE", value_parser = languages())]
    lang: Option<Language>,

    /// No optimisation, or all of it; the results are the same
    #[arg(short = 'O', value_name = "LEVEL", default_value = "2", value_parser = levels())]
    pub(crate) optimization: Optimization,

    /// Look for Auphics libraries in DIR/auphlib first; may be repeated
    #[arg(long, value_name = "DIR")]
    lib_dir: Vec<PathBuf>,

    #[command(flatten)]
    dialect: DialectOptions,
}

fn levels() -> impl TypedValueParser<Value = Optimization> {
    let level = |name: String| if name == "0" { Optimization::None } else { Optimization::Full };
    PossibleValuesParser::new(["0", "2"]).map(level)
}

fn languages() -> impl TypedValueParser<Value = Language> {
    let names = Language::ALL.iter().map(|language| language.info().name);
    PossibleValuesParser::new(names)
        .map(|name| Language::from_name(&name).expect("clap accepts only these names"))
}

/// The usual extensions of programs, as `.auph, .asic, .upl, .b or .auphc`.
fn extension_list() -> String {
    let sources: Vec<_> =
        Language::ALL.iter().map(|language| language.info().extensions[0]).collect();
    format!(".{} or .auphc", sources.join(", ."))
}

pub(crate) enum Program<S = Source> {
    Source(S),
    Bytecode(Box<Verified>),
}

enum FileKind {
    Text(Language),
    Bundle,
    Bytecode,
}

impl ProgramArguments {
    /// Reads and checks the program, and prints its diagnostics.
    pub(crate) fn open(&self, assets: Assets) -> Result<Program, Failure> {
        Ok(match self.examine(assets)? {
            Program::Source(source) => Program::Source(source.accept()?),
            Program::Bytecode(module) => {
                self.warn_of_other_dialect(&module);
                Program::Bytecode(module)
            }
        })
    }

    fn warn_of_other_dialect(&self, module: &Verified) {
        let requested = self.dialect.applied_to(module.dialect);
        if module.language.info().has_dialects && requested != module.dialect {
            let warning = Diagnostic::warning(
                "this file keeps the --cell-bits, --eof and --cells that it was compiled with",
            );
            Reporter::new(&[]).emit_all(&[warning.hint("compile the source again to change them")]);
        }
    }

    /// Reads and checks the program without printing anything.
    pub(crate) fn examine(&self, assets: Assets) -> Result<Program<Analysed>, UnreportedFailure> {
        let path = &self.path;
        if path.is_dir() {
            self.reject_non_bundle_folder()?;
            let bundle = opened(path, bundle::read_folder(path, assets))?;
            return Ok(Program::Source(Analysed::bundle(path, bundle)));
        }
        let unreadable = |error| {
            UnreportedFailure(
                Failure::Usage,
                Diagnostic::error(format!("cannot read {}: {error}", path.display())),
            )
        };
        let file = PeekedFile::open(path).map_err(unreadable)?;
        let kind = self.kind(file.signature())?;
        let (limit, too_large) = match kind {
            FileKind::Text(_) => (text::MAX_BYTES, text::SourceTooLong.to_string()),
            FileKind::Bundle | FileKind::Bytecode => {
                (MAX_FILE_BYTES, format!("it is larger than {} GiB", MAX_FILE_BYTES >> 30))
            }
        };
        let bytes =
            file.read_within(limit).map_err(unreadable)?.ok_or_else(|| refuse(path, &too_large))?;
        Ok(Program::Source(match kind {
            FileKind::Bytecode => {
                return Ok(Program::Bytecode(Box::new(self.load(&bytes, assets)?)));
            }
            FileKind::Bundle => {
                Analysed::bundle(path, opened(path, bundle::read_zip(&bytes, assets))?)
            }
            FileKind::Text(language) => {
                let dialect = self.dialect.applied_to(Dialect::default());
                Analysed::text_file(language, dialect, path, text::decode(&bytes), &self.lib_dir)
            }
        }))
    }

    /// Gives a hint if the folder holds a single-file program and no `Head`.
    fn reject_non_bundle_folder(&self) -> Result<(), UnreportedFailure> {
        let mut mains = (Language::ALL.iter().map(|language| language.info()))
            .filter(|info| info.layout == SourceLayout::TextFile)
            .map(|info| self.path.join("main").with_extension(info.extensions[0]));
        match mains.find(|main| main.is_file()) {
            Some(main) if !self.path.join("Head").exists() => {
                let error = Diagnostic::error(format!(
                    "{} is a folder, and only a UPL program is one",
                    self.path.display()
                ));
                Err(UnreportedFailure(
                    Failure::Usage,
                    error.hint(format!("give {}", main.display())),
                ))
            }
            _ => Ok(()),
        }
    }

    /// Decides by the file's signature, then by `--lang`, then by its extension.
    fn kind(&self, signature: &[u8]) -> Result<FileKind, UnreportedFailure> {
        let extension = self.path.extension().map(|extension| extension.to_ascii_lowercase());
        let language = match extension.as_ref().and_then(|extension| extension.to_str()) {
            _ if bytecode::has_magic(signature) => return Ok(FileKind::Bytecode),
            _ if bundle::is_zip(signature) => return Ok(FileKind::Bundle),
            _ if let Some(language) = self.lang => language,
            Some("auphc") => return Ok(FileKind::Bytecode),
            Some(extension) if let Some(language) = Language::from_extension(extension) => language,
            _ => {
                let error =
                    Diagnostic::error(format!("{} is no kind of program", self.path.display()));
                let hint = format!(
                    "give a {} file, the folder that holds Head and Quiver, or --lang",
                    extension_list()
                );
                return Err(UnreportedFailure(Failure::Usage, error.hint(hint)));
            }
        };
        Ok(match language.info().layout {
            SourceLayout::TextFile => FileKind::Text(language),
            SourceLayout::Bundle => FileKind::Bundle,
        })
    }

    fn load(&self, bytes: &[u8], assets: Assets) -> Result<Verified, UnreportedFailure> {
        // Besides `-O0`, only a battle needs the general code, and it needs the assets too.
        let loaded = match (self.optimization, assets) {
            (Optimization::Full, Assets::Skip) => bytecode::load_without_general_code(bytes),
            _ => bytecode::load(bytes),
        };
        let module = loaded.map_err(|error| refuse(&self.path, &error))?;
        Ok(match self.optimization {
            Optimization::None => module.into_general(),
            Optimization::Full => module,
        })
    }

    /// Runs `work`, which reads and compiles the program, and fails if the deadline passes first.
    pub(crate) fn by<T: Send + 'static>(
        &self,
        deadline: Deadline,
        work: fn(&Self) -> Result<T, Failure>,
    ) -> Result<T, Failure> {
        let arguments = self.clone();
        deadline.run_until(move || work(&arguments)).unwrap_or_else(|| {
            let error =
                Diagnostic::error("the time limit was reached before the program could start");
            Err(Failure::Limit.report(error.hint("raise it with --timeout")))
        })
    }

    /// The program's source, which may be embedded in a `.auphc` file, or else its bytecode.
    pub(crate) fn source_unless_stripped(&self) -> Result<Program, Failure> {
        match self.open(Assets::Skip)? {
            Program::Bytecode(module) if module.files.iter().all(|file| file.text().is_some()) => {
                Analysed::embedded(&module).accept().map(Program::Source)
            }
            program => Ok(program),
        }
    }

    /// `purpose` names the feature that needs the source, for the error message.
    pub(crate) fn source(&self, purpose: &str) -> Result<Source, Failure> {
        match self.source_unless_stripped()? {
            Program::Source(source) => Ok(source),
            Program::Bytecode(_) => {
                let error = Diagnostic::error(format!(
                    "{purpose} needs the source, and this file is stripped"
                ));
                Err(Failure::Usage.report(error.hint("compile it without --strip")))
            }
        }
    }

    /// The unoptimised module that a battle runs, with its assets, and the paths that were read.
    pub(crate) fn general_module(&self) -> Result<(Verified, Vec<PathBuf>), Failure> {
        Ok(match self.open(Assets::Read)? {
            Program::Bytecode(module) => (module.into_general(), vec![self.path.clone()]),
            Program::Source(source) => {
                let inputs = source.inputs.clone();
                (verified(source.into_module(Optimization::None)), inputs)
            }
        })
    }

    /// The file's or the folder's own name.
    pub(crate) fn name(&self) -> String {
        let whole = std::path::absolute(&self.path).unwrap_or_default();
        whole.file_name().unwrap_or_default().display().to_string()
    }

    /// The program, ready to run.
    pub(crate) fn module(&self) -> Result<Verified, Failure> {
        Ok(match self.open(Assets::Skip)? {
            Program::Bytecode(module) => *module,
            Program::Source(source) => verified(source.into_module(self.optimization)),
        })
    }
}

/// Turns an error in reading the bundle at `path` into a diagnostic and an exit status.
pub(crate) fn opened(
    path: &Path,
    read: Result<Bundle, BundleError>,
) -> Result<Bundle, UnreportedFailure> {
    read.map_err(|error| match error {
        BundleError::Unreadable(..) => {
            UnreportedFailure(Failure::Usage, Diagnostic::error(error.to_string()))
        }
        _ => refuse(path, &error),
    })
}

fn refuse(path: &Path, reason: &dyn std::fmt::Display) -> UnreportedFailure {
    UnreportedFailure(
        Failure::Refused,
        Diagnostic::error(format!("cannot open {}: {reason}", path.display())),
    )
}
