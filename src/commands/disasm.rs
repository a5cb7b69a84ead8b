//! `auph disasm`

use auph_compiler::ir::Printed;
use auph_compiler::{Optimization, Pass};
use auph_vm::bytecode::Listing;
use auph_vm::diagnostic::Diagnostic;
use clap::Args;
use clap::builder::{PossibleValuesParser, TypedValueParser};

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

    /// With --ir, list it after the last run of this optimiser pass
    #[arg(long, value_name = "PASS", requires = "ir", value_parser = pass_parser())]
    after: Option<Pass>,
}

fn pass_parser() -> impl TypedValueParser<Value = Pass> {
    PossibleValuesParser::new(Pass::ALL.iter().map(|pass| pass.name()))
        .try_map(|name| Pass::from_name(&name).ok_or("no such pass"))
}

pub(crate) fn disasm(Arguments { program, ir, after }: &Arguments) -> Result<(), Failure> {
    if !ir {
        return print(Listing(&*program.module()?));
    }
    let source = program.source("--ir")?;
    let Some(pass) = *after else {
        return print(Printed(&source.checked.to_ir(program.optimization), &source.files));
    };
    let Some(snapshot) = source.checked.to_ir_after(program.optimization, pass) else {
        return Err(Failure::Usage.report(pass_did_not_run(pass, program.optimization)));
    };
    let (runs, listing) = (snapshot.runs, snapshot.printed(&source.files));
    print(format_args!("; after {pass}, run {runs} of {runs}\n{listing}"))
}

fn pass_did_not_run(pass: Pass, optimization: Optimization) -> Diagnostic {
    match optimization {
        Optimization::None => Diagnostic::error(format!("{pass} does not run at -O0"))
            .hint("leave out -O0, or leave out --after to list the IR before any pass"),
        Optimization::Full => Diagnostic::error(format!("{pass} does not run for this program"))
            .hint("some passes are for other languages, and a very large program may skip some"),
    }
}
