//! The PROGRAM that a command is given: what kind it is, and how it becomes a module.

mod source;

use std::path::{Path, PathBuf};

use auph_compiler::{Optimization, verified};
use auph_runtime::bundle::{self, Assets, Bundle, BundleError};
use auph_runtime::deadline::Deadline;
use auph_runtime::files::PeekedFile;
use auph_runtime::text;
use auph_vm::bytecode::{self, Verified};
use auph_vm::diagnostic::Diagnostic;
use clap::builder::{PossibleValuesParser, TypedValueParser};
use clap::{Args, ValueEnum};

pub(crate) use self::source::{Draft, Source};
use crate::failure::{Failure, UnreportedFailure};

/// More than the bytecode of the largest program, and an end to reading from a device.
const MAX_FILE_BYTES: u64 = 4 << 30;

#[derive(Args, Clone)]
pub(crate) struct ProgramArguments {
    /// A .auph, .asic, .upl or .auphc file, or a UPL folder
    #[arg(value_name = "PROGRAM")]
    pub(crate) path: PathBuf,

    /// The program's language, whatever its extension says
    #[arg(long, value_name = "LANGUAGE")]
    lang: Option<Language>,

    /// No optimisation, or all of it; the results are the same
    #[arg(short = 'O', value_name = "LEVEL", default_value = "2", value_parser = levels())]
    pub(crate) optimization: Optimization,

    /// Look for Auphics libraries in DIR/auphlib first; may be repeated
    #[arg(long, value_name = "DIR")]
    lib_dir: Vec<PathBuf>,
}

fn levels() -> impl TypedValueParser<Value = Optimization> {
    let level = |name: String| if name == "0" { Optimization::None } else { Optimization::Full };
    PossibleValuesParser::new(["0", "2"]).map(level)
}

#[derive(Clone, Copy, ValueEnum)]
enum Language {
    Auphics,
    Asic,
    Upl,
}

pub(crate) enum Program<S = Source> {
    Source(S),
    Bytecode(Box<Verified>),
}

enum Kind {
    Source(Language),
    Bytecode,
}

impl ProgramArguments {
    /// Reads and checks the program, and shows its errors and warnings.
    pub(crate) fn open(&self, assets: Assets) -> Result<Program, Failure> {
        Ok(match self.examine(assets)? {
            Program::Source(draft) => Program::Source(draft.accept()?),
            Program::Bytecode(module) => Program::Bytecode(module),
        })
    }

    /// Likewise, but shows nothing.
    pub(crate) fn examine(&self, assets: Assets) -> Result<Program<Draft>, UnreportedFailure> {
        let path = &self.path;
        if path.is_dir() {
            self.expect_upl_folder()?;
            return Ok(Program::Source(Draft::upl(
                path,
                opened(path, bundle::read_folder(path, assets))?,
            )));
        }
        let unreadable = |error| {
            UnreportedFailure(
                Failure::Usage,
                Diagnostic::error(format!("cannot read {}: {error}", path.display())),
            )
        };
        let file = PeekedFile::open(path).map_err(unreadable)?;
        let kind = self.kind(file.signature())?;
        let (limit, excess) = match kind {
            Kind::Source(Language::Auphics | Language::Asic) => {
                (text::MAX_BYTES, text::SourceTooLong.to_string())
            }
            _ => (MAX_FILE_BYTES, format!("it is larger than {} GiB", MAX_FILE_BYTES >> 30)),
        };
        let bytes =
            file.read_within(limit).map_err(unreadable)?.ok_or_else(|| refuse(path, &excess))?;
        Ok(Program::Source(match kind {
            Kind::Bytecode => return Ok(Program::Bytecode(Box::new(self.load(&bytes)?))),
            Kind::Source(Language::Upl) => {
                Draft::upl(path, opened(path, bundle::read_zip(&bytes, assets))?)
            }
            Kind::Source(Language::Auphics) => {
                Draft::auphics(path, text::decode(&bytes), &self.lib_dir)
            }
            Kind::Source(Language::Asic) => Draft::asic(path, text::decode(&bytes)),
        }))
    }

    fn expect_upl_folder(&self) -> Result<(), UnreportedFailure> {
        let mains = ["main.auph", "main.asic"].map(|name| self.path.join(name));
        match mains.iter().find(|main| main.is_file()) {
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

    fn kind(&self, signature: &[u8]) -> Result<Kind, UnreportedFailure> {
        let extension = self.path.extension().map(|extension| extension.to_ascii_lowercase());
        Ok(Kind::Source(match extension.as_ref().and_then(|extension| extension.to_str()) {
            _ if bytecode::has_magic(signature) => return Ok(Kind::Bytecode),
            _ if bundle::is_zip(signature) => Language::Upl,
            _ if let Some(language) = self.lang => language,
            Some("auphc") => return Ok(Kind::Bytecode),
            Some("upl" | "zip") => Language::Upl,
            Some("auph") => Language::Auphics,
            Some("asic") => Language::Asic,
            _ => {
                let error =
                    Diagnostic::error(format!("{} is no kind of program", self.path.display()));
                let hint = "give a .auph, .asic, .upl or .auphc file, the folder that holds Head and Quiver, or --lang";
                return Err(UnreportedFailure(Failure::Usage, error.hint(hint)));
            }
        }))
    }

    fn load(&self, bytes: &[u8]) -> Result<Verified, UnreportedFailure> {
        let module = bytecode::load(bytes).map_err(|error| refuse(&self.path, &error))?;
        Ok(match self.optimization {
            Optimization::None => module.into_general(),
            Optimization::Full => module,
        })
    }

    /// Does the reading and compiling that `work` asks for, unless time runs out.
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

    /// The program's source, which a `.auphc` file may carry. `purpose` is what needs it.
    pub(crate) fn source(&self, purpose: &str) -> Result<Source, Failure> {
        match self.open(Assets::Skip)? {
            Program::Source(source) => Ok(source),
            Program::Bytecode(module) if module.files.iter().all(|file| file.text().is_some()) => {
                Draft::of_module(&module).accept()
            }
            Program::Bytecode(_) => {
                let error = Diagnostic::error(format!(
                    "{purpose} needs the source, and this file is stripped"
                ));
                Err(Failure::Usage.report(error.hint("compile it without --strip")))
            }
        }
    }

    /// The program with its assets and every launch, and the files that it was read from.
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

/// What has been read from `path`, or the failure to read it.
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
