//! `auph compile`

use std::path::PathBuf;

use auph_runtime::bundle::Assets;
use auph_vm::bytecode::{self, Module};
use auph_vm::source::SourceFile;
use clap::Args;

use crate::failure::Failure;
use crate::output;
use crate::program::{Program, ProgramArguments};

#[derive(Args)]
pub(crate) struct Arguments {
    #[command(flatten)]
    program: ProgramArguments,

    /// The file to write [default: the program's name with .auphc]
    #[arg(short, long, value_name = "OUT.auphc")]
    output: Option<PathBuf>,

    /// Leave out the source; messages then give a place but do not quote it
    #[arg(long)]
    strip: bool,
}

pub(crate) fn compile(arguments: &Arguments) -> Result<(), Failure> {
    let path = &arguments.program.path;
    let (inputs, mut module) = match arguments.program.open(Assets::Read)? {
        Program::Source(source) => {
            (source.inputs.clone(), source.into_whole_module(arguments.program.optimization))
        }
        Program::Bytecode(module) => (vec![path.clone()], Module::clone(&module)),
    };
    if arguments.strip {
        module.files.iter_mut().for_each(SourceFile::strip);
    }
    let output = arguments.output.clone().unwrap_or_else(|| output::default_path(path, "auphc"));
    output::write(&output, &bytecode::save(&module), &inputs)
}
