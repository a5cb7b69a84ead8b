//! The pipeline for code that computes in registers and globals: Auphics and Asic.
//!
//! The passes between `into_ssa` and `out_of_ssa` work on SSA form.

mod aggressive_dead_store_elimination;
mod allocation_elimination;
mod coalescing;
mod comparison_idioms;
mod condition_simplification;
mod constant_propagation;
mod constants;
mod dead_code_elimination;
mod dead_store_elimination;
mod floor_division;
mod folding;
mod global_liveness;
mod global_promotion;
mod if_conversion;
mod into_ssa;
mod loop_invariant_code_motion;
mod loop_nest;
mod move_inference;
mod out_of_ssa;
mod path_rematerialization;
mod predictive_commoning;
mod reassociation;
mod renaming;
mod scalar_replacement;
mod value_numbering;

use std::mem;

use super::entry_policy::EntryPolicy;
use super::inlining::{self, Recursion};
use super::pass::Pass;
use super::pass_manager::{PassManager, each_function, each_ssa_function};
use super::{cfg_simplification, loop_rotation};
use crate::ir::{Program, SsaFunction, SsaProgram};

/// Each round can show globals to be dead or constant, which gives the next one more to do.
const MAX_ROUNDS: usize = 4;

pub(crate) fn optimize(mut program: Program, passes: &mut PassManager) -> Program {
    passes.check_input(&program);
    let entry = EntryPolicy::of(&program);
    if entry == EntryPolicy::Skip && program.functions.len() == 1 {
        return program;
    }
    let simplify_cfg = || each_function(cfg_simplification::simplify);

    // This comes first so that an unreachable call does not count as recursion.
    passes.run(Pass::CfgSimplification, &mut program, simplify_cfg());
    passes.run(Pass::Inlining, &mut program, |program| {
        inlining::inline(program, entry, Recursion::Unroll);
    });
    passes.run(Pass::CfgSimplification, &mut program, simplify_cfg());
    if global_promotion::promote(&mut program).is_none() {
        return program;
    }
    passes.finish(Pass::GlobalPromotion, &program);
    let Some(mut ssa) = into_ssa::convert(&mut program) else {
        return program;
    };
    passes.finish(Pass::IntoSsa, &ssa);

    optimize_ssa(&mut ssa, passes);

    let mut program = out_of_ssa::convert(ssa);
    passes.finish(Pass::OutOfSsa, &program);
    passes.run(Pass::CfgSimplification, &mut program, simplify_cfg());
    passes.run(Pass::LoopRotation, &mut program, each_function(loop_rotation::rotate));
    passes.run(Pass::CfgSimplification, &mut program, simplify_cfg());
    program.drop_unused_pools();
    program
}

fn optimize_ssa(program: &mut SsaProgram, passes: &mut PassManager) {
    let eliminate_dead_code = || each_ssa_function(dead_code_elimination::eliminate);
    let hoist = || each_ssa_function(loop_invariant_code_motion::hoist);

    passes.run(Pass::ComparisonIdioms, program, each_ssa_function(comparison_idioms::recognize));
    let mut size = usize::MAX;
    for _ in 0..MAX_ROUNDS {
        passes.run(Pass::DeadCodeElimination, program, eliminate_dead_code());
        passes.run(Pass::DeadStoreElimination, program, dead_store_elimination::eliminate);
        passes.run(
            Pass::ScalarReplacement,
            program,
            each_ssa_function(scalar_replacement::replace),
        );
        passes.run(Pass::ConstantPropagation, program, constant_propagation::propagate);
        passes.run(Pass::ValueNumbering, program, each_ssa_function(value_numbering::number));
        let new_size = program.functions.iter().map(SsaFunction::size).sum();
        if mem::replace(&mut size, new_size) == new_size {
            break;
        }
    }
    passes.run(Pass::FloorDivision, program, each_ssa_function(floor_division::recognize));
    passes.run(
        Pass::AggressiveDeadStoreElimination,
        program,
        aggressive_dead_store_elimination::eliminate,
    );
    passes.run(Pass::DeadCodeElimination, program, eliminate_dead_code());
    passes.run(
        Pass::AllocationElimination,
        program,
        each_ssa_function(allocation_elimination::eliminate),
    );

    // Hoisting comes first so that reassociation leaves the invariant part of a sum outside a loop.
    passes.run(Pass::LoopInvariantCodeMotion, program, hoist());
    passes.run(Pass::Reassociation, program, reassociation::reassociate);
    passes.run(Pass::DeadCodeElimination, program, eliminate_dead_code());
    passes.run(
        Pass::ConditionSimplification,
        program,
        each_ssa_function(condition_simplification::simplify),
    );
    passes.run(Pass::DeadCodeElimination, program, eliminate_dead_code());
    passes.run(Pass::LoopInvariantCodeMotion, program, hoist());

    passes.run(Pass::PredictiveCommoning, program, each_ssa_function(predictive_commoning::common));

    // Hoisting would undo this.
    passes.run(Pass::PathRematerialization, program, path_rematerialization::rematerialize);
    passes.run(Pass::DeadCodeElimination, program, eliminate_dead_code());
    passes.run(Pass::IfConversion, program, each_ssa_function(if_conversion::convert));
    passes.run(Pass::MoveInference, program, move_inference::infer);
}
