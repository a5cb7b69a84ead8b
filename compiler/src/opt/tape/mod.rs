//! The passes for code that works on the tape.

mod abstract_state;
mod affine;
mod block_layout;
mod cell_arithmetic;
mod cell_loop;
mod cell_values;
mod constant_propagation;
mod dash_specialization;
mod iteration;
mod iteration_counters;
mod iteration_skipping;
mod loop_idioms;
mod offset_folding;
mod peephole;
mod pointer_regions;
mod program_summary;
mod tail_duplication;

use auph_vm::bytecode::FunctionId;

use self::abstract_state::AbstractState;
use self::program_summary::ProgramSummary;
use super::{Entry, inline, rotate, tidy};
use crate::ir::{self, Function, Program};

type Pass = fn(&mut Function, &AbstractState<'_>);

/// Each is given what is known on entry, and its blocks in reverse postorder.
const PASSES: [Pass; 11] = [
    constant_propagation::propagate,
    loop_idioms::replace,
    constant_propagation::propagate,
    iteration_skipping::add_shortcuts,
    |function, _| tail_duplication::duplicate(function),
    |function, _| offset_folding::fold(function),
    |function, _| rotate::rotate(function),
    constant_propagation::propagate,
    |function, _| peephole::merge(function),
    |function, _| cell_arithmetic::simplify(function),
    constant_propagation::propagate,
];

pub(crate) fn optimize(mut program: Program) -> Program {
    debug_assert_eq!(ir::check(&program), Ok(()));
    let entry = Entry::of(&program.functions[0]);
    inline::inline(&mut program, entry, inline::Recursion::Kept);
    dash_specialization::specialize(&mut program, entry);
    debug_assert_eq!(ir::check(&program), Ok(()));

    let summary = ProgramSummary::of(&program);
    for (id, function) in (0..).map(FunctionId).zip(&mut program.functions) {
        if entry.skips(id) {
            continue;
        }
        let on_entry = match id {
            FunctionId::ENTRY => AbstractState::at_program_entry(&summary),
            _ => AbstractState::at_function_entry(&summary),
        };
        for pass in PASSES {
            tidy::tidy(function);
            pass(function, &on_entry);
        }
        tidy::tidy(function);
        block_layout::move_slow_paths_last(function);
    }
    debug_assert_eq!(ir::check(&program), Ok(()));
    program
}
