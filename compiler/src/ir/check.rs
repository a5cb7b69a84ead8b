//! The IR checker. Debug builds run it after every pass, and the parser runs it on its result.

use std::convert::identity;

use auph_vm::bytecode::{
    Access, Address, FunctionId, Instruction, Pools, Register, Scope, VerifyError, check_operands,
};

use super::block::{BlockId, Terminator};
use super::dominators::DominatorTree;
use super::function::Function;
use super::program::Program;
use super::ssa::{SsaFunction, SsaProgram};

/// A broken rule, and where it is broken.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[error("in {function}, {block}: {violation}")]
pub(crate) struct CheckError {
    function: FunctionId,
    block: BlockId,
    violation: Violation,
}

#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
enum Violation {
    #[error("the entry block is missing")]
    NoEntry,
    #[error("{0} is the entry block or does not exist, so it cannot be a jump target")]
    BadTarget(BlockId),
    #[error("the entry function is called")]
    EntryCalled,
    #[error("a source location is in an inlined call that does not exist")]
    BadOrigin,
    #[error(transparent)]
    Operand(#[from] VerifyError),
    #[error("the edge to {0} enters a loop other than through its header")]
    Irreducible(BlockId),
    #[error("the dominator tree is out of date")]
    StaleDominators,
    #[error("the block is unreachable but not empty")]
    UnreachableCode,
    #[error("{0} is defined more than once")]
    Redefined(Register),
    #[error("a use of {0} is not dominated by a definition")]
    NotDominated(Register),
    #[error("the inputs of phi {0} do not match the block's predecessors")]
    PhiPredecessors(Register),
    #[error("phi {0} does not list its inputs in the same order as the block's first phi")]
    PhiOrder(Register),
    #[error("the registers of phi {0} do not exist or differ in type")]
    PhiType(Register),
}

type FunctionResult = Result<(), (BlockId, Violation)>;

/// What the functions of a program may refer to.
#[derive(Clone, Copy)]
struct Context<'a> {
    function_count: usize,
    inlined_count: usize,
    pools: &'a Pools,
}

/// Checks that everything a program refers to exists, and that its operands have the right types.
pub(crate) fn check(program: &Program) -> Result<(), CheckError> {
    let Program { functions, inlined, pools } = program;
    let context = Context { function_count: functions.len(), inlined_count: inlined.len(), pools };
    check_each(functions, |function| check_function(function, context))
}

/// As [`check`], and also checks SSA form.
pub(crate) fn check_ssa(program: &SsaProgram) -> Result<(), CheckError> {
    let SsaProgram { functions, inlined, pools } = program;
    let context = Context { function_count: functions.len(), inlined_count: inlined.len(), pools };
    check_each(functions, |ssa| {
        check_function(&ssa.function, context)?;
        check_cfg(ssa)?;
        check_phis(ssa)?;
        check_definitions(ssa)
    })
}

fn check_each<F>(functions: &[F], check: impl Fn(&F) -> FunctionResult) -> Result<(), CheckError> {
    if functions.is_empty() {
        let (function, block) = (FunctionId::ENTRY, BlockId::ENTRY);
        return Err(CheckError { function, block, violation: Violation::NoEntry });
    }
    (0..).map(FunctionId).zip(functions).try_for_each(|(id, function)| {
        check(function).map_err(|(block, violation)| CheckError { function: id, block, violation })
    })
}

fn check_function(function: &Function, context: Context<'_>) -> FunctionResult {
    require(!function.blocks.is_empty(), BlockId::ENTRY, Violation::NoEntry)?;
    let Context { function_count, inlined_count, pools } = context;
    let scope = Scope { registers: &function.registers, function_count, pools };
    for (id, block) in function.block_ids().zip(&function.blocks) {
        let check_instruction =
            |instruction| check_operands(instruction, scope).map_err(|error| (id, error.into()));
        for statement in &block.statements {
            check_instruction(Instruction::Op(statement.op))?;
            require(statement.op.callee() != Some(FunctionId::ENTRY), id, Violation::EntryCalled)?;
        }
        if let Terminator::Branch { test, .. } = block.terminator {
            check_instruction(Instruction::Branch { test, when: true, target: Address(0) })?;
        }
        for target in block.terminator.successors() {
            let exists = (1..function.blocks.len()).contains(&target.index());
            require(exists, id, Violation::BadTarget(target))?;
        }
        let origins = block.statements.iter().map(|statement| statement.origin);
        let mut calls = origins.chain([block.origin]).filter_map(|origin| origin.inside);
        require(calls.all(|call| call.index() < inlined_count), id, Violation::BadOrigin)?;
    }
    Ok(())
}

/// Checks that the CFG is reducible, that the cached dominator tree describes it, and that
/// unreachable blocks are empty.
fn check_cfg(ssa: &SsaFunction) -> FunctionResult {
    let SsaFunction { function, phis, dominators: cached } = ssa;
    let actual = DominatorTree::of(function);
    let mut is_visited = vec![false; function.blocks.len()];
    for id in function.reverse_postorder(identity) {
        is_visited[id.index()] = true;
        for next in function[id].terminator.successors().filter(|next| is_visited[next.index()]) {
            require(actual.dominates(next, id), id, Violation::Irreducible(next))?;
        }
    }
    for id in function.block_ids() {
        let is_current = cached.is_reachable(id) == actual.is_reachable(id)
            && cached.immediate_dominator(id) == actual.immediate_dominator(id)
            && sorted(cached.predecessors(id).to_vec()) == sorted(actual.predecessors(id).to_vec());
        require(is_current, id, Violation::StaleDominators)?;
        let is_empty = function[id].terminator_if_empty() == Some(Terminator::Return)
            && phis[id.index()].is_empty();
        require(actual.is_reachable(id) || is_empty, id, Violation::UnreachableCode)?;
    }
    Ok(())
}

fn check_phis(ssa: &SsaFunction) -> FunctionResult {
    let type_of = |register: Register| ssa.function.registers.get(register.index());
    for (id, phis) in ssa.function.block_ids().zip(&ssa.phis) {
        let Some(first) = phis.first() else { continue };
        let sources: Vec<_> = first.inputs.iter().map(|&(from, _)| from).collect();
        let predecessors = sorted(ssa.dominators.predecessors(id).to_vec());
        let matches = id != BlockId::ENTRY && sorted(sources.clone()) == predecessors;
        require(matches, id, Violation::PhiPredecessors(first.to))?;
        for phi in phis {
            let is_in_order = phi.inputs.iter().map(|(from, _)| from).eq(&sources);
            require(is_in_order, id, Violation::PhiOrder(phi.to))?;
            let is_typed = type_of(phi.to).is_some()
                && phi.inputs.iter().all(|&(_, input)| type_of(input) == type_of(phi.to));
            require(is_typed, id, Violation::PhiType(phi.to))?;
        }
    }
    Ok(())
}

/// Checks that each register has at most one definition, and that it dominates every use.
fn check_definitions(ssa: &SsaFunction) -> FunctionResult {
    let mut defined_in = vec![None; ssa.function.registers.len()];
    let is_available = |definition: Option<BlockId>, block| {
        definition.is_some_and(|definition| ssa.dominators.dominates(definition, block))
    };
    // In preorder, a definition is seen before the uses that it dominates.
    for &id in &ssa.dominators.preorder {
        let mut result = Ok(());
        let mut visit = |register: Register, access: Access| {
            let definition = &mut defined_in[register.index()];
            let checked = match access.writes() {
                true => {
                    require(definition.replace(id).is_none(), id, Violation::Redefined(register))
                }
                false => {
                    require(is_available(*definition, id), id, Violation::NotDominated(register))
                }
            };
            if result.is_ok() {
                result = checked;
            }
        };
        ssa.phis[id.index()].iter().for_each(|phi| visit(phi.to, Access::Write));
        ssa.function[id].accesses(visit);
        result?;
    }
    for (id, phis) in ssa.function.block_ids().zip(&ssa.phis) {
        for &(from, input) in phis.iter().flat_map(|phi| &phi.inputs) {
            let is_available = is_available(defined_in[input.index()], from);
            require(is_available, id, Violation::NotDominated(input))?;
        }
    }
    Ok(())
}

fn sorted(mut blocks: Vec<BlockId>) -> Vec<BlockId> {
    blocks.sort_unstable();
    blocks
}

fn require(condition: bool, block: BlockId, violation: Violation) -> FunctionResult {
    if condition { Ok(()) } else { Err((block, violation)) }
}

#[cfg(test)]
mod tests {
    use super::*;

    /// An if/else in SSA form, with these statements in its arms and where they join.
    fn diamond(left: &str, right: &str, join: &str) -> Result<SsaProgram, String> {
        let text = format!(
            "f0: main, r0-r4 int, r5 adic
             b0:
               read_integer r0
               if is_zero r0 then b1 else b2
             b1:
               {left}
               goto b3
             b2:
               {right}
               goto b3
             b3:
               {join}
               return"
        );
        text.parse::<SsaProgram>().map_err(|error| error.to_string())
    }

    fn join_error(join: &str) -> String {
        diamond("const r1, 1", "const r2, 2", join).unwrap_err()
    }

    #[test]
    fn accepts_valid_ssa() {
        let program = diamond("const r1, 1", "", "phi r3, b1: r1, b2: r0\nwrite_line r3");
        assert_eq!(check_ssa(&program.unwrap()), Ok(()));
    }

    #[test]
    fn rejects_a_second_definition() {
        assert_eq!(join_error("const r0, 1"), "in f0, b3: r0 is defined more than once");
        assert_eq!(join_error("phi r1, b1: r1, b2: r2"), "in f0, b3: r1 is defined more than once");
    }

    #[test]
    fn rejects_a_use_that_its_definition_does_not_dominate() {
        let error =
            |register| format!("in f0, b3: a use of {register} is not dominated by a definition");
        assert_eq!(join_error("write_line r1"), error("r1"));
        assert_eq!(join_error("write_line r3\nconst r3, 1"), error("r3"));
        assert_eq!(join_error("truth r3, r3"), error("r3"));
        assert_eq!(join_error("phi r3, b1: r2, b2: r2"), error("r2"));
    }

    #[test]
    fn rejects_a_phi_that_does_not_match_the_predecessors() {
        for phi in ["phi r3, b1: r1", "phi r3, b1: r1, b0: r0", "phi r3, b1: r1, b2: r2, b9: r2"] {
            assert!(join_error(phi).contains("phi r3 do not match the block's predecessors"));
        }
        let phis = "phi r3, b1: r1, b2: r2\nphi r4, b2: r2, b1: r1";
        assert!(join_error(phis).contains("phi r4 does not list its inputs in the same order"));
    }

    #[test]
    fn rejects_a_phi_of_mixed_types() {
        assert!(join_error("phi r5, b1: r1, b2: r2").contains("differ in type"));
        assert!(join_error("phi r3, b1: r1, b2: r99").contains("do not exist"));
    }

    #[test]
    fn rejects_a_stale_dominator_tree() {
        let mut program = diamond("", "", "").unwrap();
        program.functions[0].function[BlockId::ENTRY].terminator = Terminator::Jump(BlockId(1));
        assert_eq!(check_ssa(&program).unwrap_err().violation, Violation::StaleDominators);
        program.functions[0].prune_unreachable();
        assert_eq!(check_ssa(&program), Ok(()));
    }

    #[test]
    fn rejects_a_loop_with_two_entries() {
        let text = "f0: main\nb0:\nif cell_is [0], 0 then b1 else b2\nb1:\ngoto b2\nb2:\ngoto b1";
        assert!(text.parse::<SsaProgram>().unwrap_err().to_string().contains("enters a loop"));
    }

    #[test]
    fn rejects_bad_operands_and_targets() {
        let error = |code| format!("f0: main\nb0:\n{code}").parse::<Program>().unwrap_err();
        let violation = |code| error(code).to_string().replace("in f0, b0: ", "");
        assert_eq!(violation("const r0, 1\nreturn"), "r0 is not a register of type int");
        assert_eq!(violation("call f0\nreturn"), "the entry function is called");
        assert_eq!(violation("goto b0"), Violation::BadTarget(BlockId(0)).to_string());
    }
}
