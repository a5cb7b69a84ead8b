//! Runs passes. It checks the IR after each one in debug builds, and can keep a copy of the IR as
//! one pass left it.

use std::fmt;

use auph_vm::source::SourceFile;

use super::pass::Pass;
use crate::ir::{self, CheckError, Function, Printed, Program, SsaFunction, SsaProgram};

/// The default manager watches no pass, and so copies nothing.
#[derive(Default)]
pub(crate) struct PassManager {
    watched: Option<Pass>,
    snapshot: Option<Snapshot>,
}

/// The IR after the last run of a pass.
pub struct Snapshot {
    /// How many times the pass ran.
    pub runs: usize,
    program: AnyProgram,
}

pub(crate) enum AnyProgram {
    Plain(Program),
    Ssa(SsaProgram),
}

/// A form of the IR that passes work on: [`Program`] or [`SsaProgram`].
pub(crate) trait Form: fmt::Display {
    fn check(&self) -> Result<(), CheckError>;
    fn to_any(&self) -> AnyProgram;
}

impl PassManager {
    /// Takes a snapshot after each run of `pass`.
    pub(crate) fn watching(pass: Pass) -> Self {
        Self { watched: Some(pass), snapshot: None }
    }

    /// `None` if the watched pass did not run.
    pub(crate) fn into_snapshot(self) -> Option<Snapshot> {
        self.snapshot
    }

    /// Checks a front end's output, so that its errors are not blamed on the first pass.
    pub(super) fn check_input(&self, program: &Program) {
        debug_check(program, "lowering");
    }

    pub(super) fn run<P: Form>(&mut self, pass: Pass, program: &mut P, run: impl FnOnce(&mut P)) {
        run(program);
        self.finish(pass, program);
    }

    /// Records a pass that the caller has run, because it can give up or changes the IR's form.
    pub(super) fn finish(&mut self, pass: Pass, program: &impl Form) {
        debug_check(program, pass.name());
        if self.watched == Some(pass) {
            let runs = self.snapshot.take().map_or(0, |earlier| earlier.runs) + 1;
            self.snapshot = Some(Snapshot { runs, program: program.to_any() });
        }
    }
}

fn debug_check(program: &impl Form, stage: &str) {
    if cfg!(debug_assertions)
        && let Err(error) = program.check()
    {
        panic!("the IR is invalid after {stage}, {error}\n{program}");
    }
}

/// Makes a pass over programs from a pass over functions.
pub(crate) fn each_function(pass: impl FnMut(&mut Function)) -> impl FnOnce(&mut Program) {
    |program| program.functions.iter_mut().for_each(pass)
}

/// As [`each_function`], in SSA form.
pub(crate) fn each_ssa_function(
    pass: impl FnMut(&mut SsaFunction),
) -> impl FnOnce(&mut SsaProgram) {
    |program| program.functions.iter_mut().for_each(pass)
}

impl Snapshot {
    /// Displays the IR with comments that quote its source.
    pub fn printed(&self, files: &[SourceFile]) -> impl fmt::Display {
        fmt::from_fn(move |f| match &self.program {
            AnyProgram::Plain(program) => write!(f, "{}", Printed(program, files)),
            AnyProgram::Ssa(program) => write!(f, "{}", Printed(program, files)),
        })
    }
}

impl Form for Program {
    fn check(&self) -> Result<(), CheckError> {
        ir::check(self)
    }

    fn to_any(&self) -> AnyProgram {
        AnyProgram::Plain(self.clone())
    }
}

impl Form for SsaProgram {
    fn check(&self) -> Result<(), CheckError> {
        ir::check_ssa(self)
    }

    fn to_any(&self) -> AnyProgram {
        AnyProgram::Ssa(self.clone())
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::opt::testing::parse;

    fn rename_to(name: &str) -> impl FnOnce(&mut Program) {
        |program| program.functions[0].name = name.to_owned()
    }

    #[test]
    fn keeps_the_last_run_of_the_watched_pass() {
        let mut program = parse("f0: main\nb0:\nreturn");
        let mut passes = PassManager::watching(Pass::Peephole);
        passes.run(Pass::Peephole, &mut program, rename_to("first"));
        passes.run(Pass::Peephole, &mut program, rename_to("second"));
        passes.run(Pass::Inlining, &mut program, rename_to("third"));
        let snapshot = passes.into_snapshot().unwrap();
        assert_eq!(snapshot.runs, 2);
        assert!(snapshot.printed(&[]).to_string().starts_with("f0: second\n"));
    }

    #[test]
    #[cfg(debug_assertions)]
    #[should_panic = "the IR is invalid after peephole, in f0, b0: r0 is not a register"]
    fn names_the_pass_that_broke_the_ir() {
        let mut program: Program = parse("f0: main, r0 int\nb0:\nconst r0, 1\nreturn");
        let break_ir = each_function(|function| function.registers.clear());
        PassManager::default().run(Pass::Peephole, &mut program, break_ir);
    }
}
