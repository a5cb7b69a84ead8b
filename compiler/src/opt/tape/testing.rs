//! What the tape passes need, beyond the [shared harness](crate::opt::testing), to run in tests.

use super::FunctionPass;
use super::abstract_state::AbstractState;
use super::program_summary::ProgramSummary;
use crate::ir::Program;
use crate::opt::cfg_simplification;

/// Runs `pass` on the first function, starting from a fresh tape of zeros.
pub(super) fn on_fresh_tape(pass: FunctionPass) -> impl FnOnce(&mut Program) {
    move |program| {
        let summary = ProgramSummary::of(program);
        pass(&mut program.functions[0], &AbstractState::at_program_entry(&summary));
    }
}

/// Runs `pass` on the first function, with nothing known about the pointer or the cells' values.
pub(super) fn on_unknown_tape(pass: FunctionPass) -> impl FnOnce(&mut Program) {
    move |program| {
        let summary = ProgramSummary::of(program);
        pass(&mut program.functions[0], &AbstractState::at_function_entry(&summary));
    }
}

/// Follows `pass` with CFG simplification, as the pipeline does. That removes empty blocks, and
/// numbers the rest in reverse postorder.
pub(super) fn simplified(pass: impl FnOnce(&mut Program)) -> impl FnOnce(&mut Program) {
    |program| {
        pass(program);
        program.functions.iter_mut().for_each(cfg_simplification::simplify);
    }
}

/// A program whose first function is one block of `ops`. It may use `r0`, `r1` and `f1`.
pub(super) fn straight_line(ops: &[&str]) -> String {
    let ops = ops.join("\n");
    format!("f0: main, r0 int, r1 side\nb0:\n{ops}\nreturn\nf1: callee\nb0:\nreturn")
}

/// A program that is one loop, which runs `body` until the current cell is zero.
pub(super) fn while_nonzero(body: &[&str]) -> String {
    let body = body.join("\n");
    format!(
        "f0: main, r0 int
        b0:
            goto b1
        b1:
            if cell_is [0], 0 then b3 else b2
        b2:
            {body}
            goto b1
        b3:
            return"
    )
}
