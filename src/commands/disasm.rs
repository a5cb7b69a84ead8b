//! `auph disasm`

use auph_compiler::ir::Printed;

use auph_vm::bytecode::Listing;
use clap::Args;

use crate::failure::Failure;
use crate::output::print;
use crate::program::ProgramArguments;

#[derive(Args)]
pub(crate) struct Arguments {
    #[command(flatten)]
    program: ProgramArguments,

    /// List the intermediate representation instead
    #[arg(long)]
    ir: bool,
}

pub(crate) fn disasm(Arguments { program, ir }: &Arguments) -> Result<(), Failure> {
    if !ir {
        return print(Listing(&*program.module()?));
    }
    let source = program.source("--ir")?;
    print(Printed(&source.checked.to_ir(program.optimization), &source.files))
}
