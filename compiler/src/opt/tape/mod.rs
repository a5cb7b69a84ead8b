//! The pipeline for code that works on the tape: UPL and Brainfuck.

mod abstract_state;
mod affine;
mod block_layout;
mod branch_chains;
mod cell_arithmetic;
mod cell_loop;
mod cell_map;
mod cell_values;
mod constant_propagation;
mod dash_specialization;
mod effects;
mod iteration;
mod iteration_counters;
mod iteration_skipping;
mod loop_idioms;
mod loop_paths;
mod offset_folding;
mod peephole;
mod period_skipping;
mod pointer_regions;
mod program_summary;
mod tail_duplication;
#[cfg(test)]
mod testing;

use auph_vm::bytecode::FunctionId;

use self::abstract_state::AbstractState;
use self::program_summary::ProgramSummary;
use super::entry_policy::EntryPolicy;
use super::inlining::{self, Recursion};
use super::pass::Pass;
use super::pass_manager::PassManager;
use super::{cfg_simplification, loop_rotation};
use crate::ir::{Function, Program};

/// A pass over one function, which is given what is known on entry to it.
type FunctionPass = fn(&mut Function, &AbstractState<'_>);

const SIMPLIFY_CFG: (Pass, FunctionPass) =
    (Pass::CfgSimplification, |function, _| cfg_simplification::simplify(function));

const BEFORE_INLINING: &[(Pass, FunctionPass)] =
    &[(Pass::LoopIdioms, loop_idioms::replace_innermost), SIMPLIFY_CFG];

const QUICK_PASSES: &[(Pass, FunctionPass)] =
    &[SIMPLIFY_CFG, (Pass::LoopIdioms, loop_idioms::replace), SIMPLIFY_CFG];

/// Most of a larger program seldom runs, so even the quick passes would only delay its start.
const MAX_QUICK_SIZE: usize = 100_000;

/// CFG simplification runs before each of these, so each gets its blocks in reverse postorder.
const FUNCTION_PASSES: &[(Pass, FunctionPass)] = &[
    (Pass::ConstantPropagation, constant_propagation::propagate),
    (Pass::LoopIdioms, loop_idioms::replace),
    (Pass::ConstantPropagation, constant_propagation::propagate),
    (Pass::IterationSkipping, iteration_skipping::add_shortcuts),
    (Pass::TailDuplication, |function, _| tail_duplication::duplicate(function)),
    (Pass::OffsetFolding, |function, _| offset_folding::fold(function)),
    (Pass::LoopRotation, |function, _| loop_rotation::rotate(function)),
    (Pass::ConstantPropagation, constant_propagation::propagate),
    (Pass::Peephole, peephole::merge),
    (Pass::CellArithmetic, |function, _| cell_arithmetic::simplify(function)),
    (Pass::BranchChains, branch_chains::fold),
    (Pass::ConstantPropagation, constant_propagation::propagate),
    (Pass::BlockLayout, |function, _| block_layout::move_slow_paths_last(function)),
];

pub(crate) fn optimize(mut program: Program, passes: &mut PassManager) -> Program {
    passes.check_input(&program);
    let entry = EntryPolicy::of(&program);
    let summary = ProgramSummary::of(&program);
    inline(&mut program, entry, &summary, passes);
    passes.run(Pass::DashSpecialization, &mut program, |program| {
        dash_specialization::specialize(program, entry);
    });

    let summary = ProgramSummary::of(&program);
    for &pass in FUNCTION_PASSES {
        run_on_functions(SIMPLIFY_CFG, &mut program, entry, &summary, passes);
        run_on_functions(pass, &mut program, entry, &summary, passes);
    }
    program
}

/// For the baseline tier. Closed forms give most of the optimiser's gain, for a tenth of its time.
pub(crate) fn optimize_quickly(mut program: Program, passes: &mut PassManager) -> Program {
    passes.check_input(&program);
    if program.functions.iter().map(Function::size).sum::<usize>() > MAX_QUICK_SIZE {
        return program;
    }
    let (entry, summary) = (EntryPolicy::Optimize, ProgramSummary::of(&program));
    if program.functions.len() > 1 {
        inline(&mut program, entry, &summary, passes);
    }
    for &pass in QUICK_PASSES {
        run_on_functions(pass, &mut program, entry, &summary, passes);
    }
    program
}

fn inline(
    program: &mut Program,
    entry: EntryPolicy,
    summary: &ProgramSummary,
    passes: &mut PassManager,
) {
    for &pass in BEFORE_INLINING {
        run_on_functions(pass, program, entry, summary, passes);
    }
    passes.run(Pass::Inlining, program, |program| {
        inlining::inline(program, entry, Recursion::Keep);
    });
}

fn run_on_functions(
    (pass, run): (Pass, FunctionPass),
    program: &mut Program,
    entry: EntryPolicy,
    summary: &ProgramSummary,
    passes: &mut PassManager,
) {
    let at_program_entry = AbstractState::at_program_entry(summary);
    let at_function_entry = AbstractState::at_function_entry(summary);
    passes.run(pass, program, |program| {
        for (id, function) in (0..).map(FunctionId).zip(&mut program.functions) {
            match id {
                _ if entry.skips(id) => {}
                FunctionId::ENTRY => run(function, &at_program_entry),
                _ => run(function, &at_function_entry),
            }
        }
    });
}
