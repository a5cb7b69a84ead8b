//! Dash specialisation: decides at compile time which launches the dashes destroy.
//!
//! Each block is cloned for each [`DashState`] in which it can be reached. In a clone, the outcome
//! of a launch with a written side is known, so its test becomes a jump, and an else arm that is
//! built from a dash becomes a plain else arm. What cannot be decided is left to the dispatcher.

use auph_vm::arrows::{DASH_REACH, Side};
use auph_vm::bytecode::{FunctionId, Op, Test};

use super::effects::is_opaque_on_dispatcher;
use crate::ir::{Block, BlockId, Function, Program, Statement, Terminator};
use crate::opt::entry_policy::EntryPolicy;

/// The most clones of one block. Further states are left to the dispatcher.
const MAX_COPIES: usize = 16;
/// Large programs get fewer clones, to stay near this many blocks.
const BLOCK_BUDGET: usize = 400_000;

/// A number of launches for each side.
type PerSide = [u8; 4];

/// For each side, the number of coming launches in which arrows from that side are destroyed.
#[derive(Clone, Copy, Default, PartialEq, Eq)]
struct DashState {
    /// An exact number, from dashes that have been removed and that the dispatcher has not seen.
    certain: PerSide,
    /// An upper bound, from dashes that the dispatcher has seen.
    possible: PerSide,
}

/// What the program needs from the dispatcher. The pass optimistically assumes neither, and
/// restarts if it was wrong.
#[derive(Clone, Copy, Default, PartialEq, Eq)]
struct DispatcherNeeds {
    /// Some dash is still in force at a call or a return.
    dashes_cross_calls: bool,
    /// Some side is drawn from the seed, so every launch must be counted.
    launch_numbers: bool,
}

pub(super) fn specialize(program: &mut Program, entry: EntryPolicy) {
    let Some(unknown) = most_general_state(program) else {
        return;
    };
    let ids = || (0..).map(FunctionId).filter(|&id| !entry.skips(id));
    let functions = || ids().map_while(|id| Some((id, program.functions.get(id.index())?)));
    let blocks: usize = functions().map(|(_, function)| function.blocks.len()).sum();
    let max_copies = (BLOCK_BUDGET / blocks.max(1)).clamp(1, MAX_COPIES);

    let left_alone = entry == EntryPolicy::Skip;
    let mut needs = DispatcherNeeds { dashes_cross_calls: left_alone, launch_numbers: left_alone };
    let specialized = loop {
        let assumed = needs;
        let specialize_function = |(id, function)| {
            let specializer = Specializer::new(id, function, unknown, max_copies, &mut needs);
            (id, specializer.run())
        };
        let specialized: Vec<_> = functions().map(specialize_function).collect();
        if needs == assumed {
            break specialized;
        }
    };
    for (id, blocks) in specialized {
        program.functions[id.index()].blocks = blocks;
    }
}

/// The state that allows for every dash in the program, or `None` if the program has no launches.
fn most_general_state(program: &Program) -> Option<DashState> {
    let mut blocks = program.functions.iter().flat_map(|function| &function.blocks);
    blocks.find(|block| launched_side(block.terminator).is_some())?;
    let mut state = DashState::default();
    for op in program.functions.iter().flat_map(Function::ops) {
        match op {
            Op::Dash { side, .. } => state.possible[side.opposite() as usize] = DASH_REACH,
            Op::DashFrom { .. } => state.possible = [DASH_REACH; 4],
            _ if is_opaque_on_dispatcher(op) => state.possible = [DASH_REACH; 4],
            _ => {}
        }
    }
    Some(state)
}

fn launched_side(terminator: Terminator) -> Option<Option<Side>> {
    match terminator {
        Terminator::Branch { test: Test::Launch { side, .. }, .. } => Some(side.0),
        _ => None,
    }
}

/// For each block and side, the minimum number of launches before one that could come from that
/// side. A dash that expires by then is dead, and needs no clone.
fn launch_distances(function: &Function, id: FunctionId) -> Vec<PerSide> {
    let mut launch_distances = vec![[DASH_REACH; 4]; function.blocks.len()];
    let mut changed = true;
    while std::mem::take(&mut changed) {
        for (index, block) in function.blocks.iter().enumerate().rev() {
            let may_launch = |op| matches!(op, Op::Call { .. }) || is_opaque_on_dispatcher(op);
            let has_unknown_launches =
                block.statements.iter().any(|statement| may_launch(statement.op))
                    || (block.terminator == Terminator::Return && id != FunctionId::ENTRY);
            let distance = Side::ALL.map(|side| {
                let after =
                    block.terminator.successors().map(|next| launch_distances[next.index()]);
                let after = after.map(|next| next[side as usize]).min().unwrap_or(DASH_REACH);
                match launched_side(block.terminator) {
                    _ if has_unknown_launches => 0,
                    Some(Some(written)) if written != side => DASH_REACH.min(after + 1),
                    Some(_) => 0,
                    None => after,
                }
            });
            changed |= std::mem::replace(&mut launch_distances[index], distance) != distance;
        }
    }
    launch_distances
}

impl DashState {
    /// Returns the `dash` operations that give the dispatcher the certain part of the state, which
    /// becomes merely possible.
    fn materialise(&mut self) -> Vec<Op> {
        let certain = std::mem::take(&mut self.certain);
        let pending = Side::ALL.into_iter().zip(certain).filter(|&(_, reach)| reach > 0);
        let dash = |(side, reach): (Side, u8)| {
            self.possible[side as usize] = self.possible[side as usize].max(reach);
            Op::Dash { side: side.opposite(), reach }
        };
        pending.map(dash).collect()
    }

    /// Whether the next launch survives, if that is known.
    fn next_survives(self, side: Option<Side>) -> Option<bool> {
        match side.map(|side| (self.certain[side as usize], self.possible[side as usize])) {
            Some((1.., _)) => Some(false),
            Some((0, 0)) => Some(true),
            _ => (self == Self::default()).then_some(true),
        }
    }

    fn after_launch(self) -> Self {
        let shorten = |launches: PerSide| launches.map(|left| left.saturating_sub(1));
        Self { certain: shorten(self.certain), possible: shorten(self.possible) }
    }
}

struct Specializer<'a> {
    id: FunctionId,
    original: &'a Function,
    unknown: DashState,
    max_copies: usize,
    needs: &'a mut DispatcherNeeds,
    launch_distances: Vec<PerSide>,
    /// For each original block, its copies so far.
    copies: Vec<Vec<(DashState, BlockId)>>,
    worklist: Vec<(BlockId, DashState, BlockId)>,
    output: Function,
}

impl<'a> Specializer<'a> {
    fn new(
        id: FunctionId,
        original: &'a Function,
        unknown: DashState,
        max_copies: usize,
        needs: &'a mut DispatcherNeeds,
    ) -> Self {
        let launch_distances = launch_distances(original, id);
        let copies = vec![Vec::new(); original.blocks.len()];
        let (worklist, output) = Default::default();
        Self {
            id,
            original,
            unknown,
            max_copies,
            needs,
            launch_distances,
            copies,
            worklist,
            output,
        }
    }

    fn run(mut self) -> Vec<Block> {
        let start = if self.id == FunctionId::ENTRY {
            DashState::default()
        } else {
            self.state_across_call()
        };
        self.copy_of(BlockId::ENTRY, start);
        while let Some((original, state, copy)) = self.worklist.pop() {
            self.output[copy] = self.fill(&self.original[original], state);
        }
        self.output.blocks
    }

    /// The state after a call or a return.
    fn state_across_call(&self) -> DashState {
        if self.needs.dashes_cross_calls { self.unknown } else { DashState::default() }
    }

    fn cross_call(&mut self, state: &mut DashState) -> Vec<Op> {
        self.needs.dashes_cross_calls |= *state != DashState::default();
        let ops = state.materialise();
        *state = self.state_across_call();
        ops
    }

    fn copy_of(&mut self, original: BlockId, mut state: DashState) -> BlockId {
        for (left, distance) in
            state.certain.iter_mut().zip(self.launch_distances[original.index()])
        {
            *left = if *left > distance { *left } else { 0 };
        }
        let copies = &mut self.copies[original.index()];
        if let Some(&(_, copy)) = copies.iter().find(|(known, _)| *known == state) {
            return copy;
        }
        if copies.len() >= self.max_copies && ![DashState::default(), self.unknown].contains(&state)
        {
            let general = Terminator::Jump(self.copy_of(original, self.unknown));
            let origin = self.original[original].origin;
            return self.output.add_block(Block::new(state.materialise(), general, origin));
        }
        let copy = self.output.add_block(Block::default());
        copies.push((state, copy));
        self.worklist.push((original, state, copy));
        copy
    }

    fn fill(&mut self, block: &Block, mut state: DashState) -> Block {
        let mut statements = Vec::new();
        for &Statement { op, origin } in &block.statements {
            let mut ops = Vec::new();
            match op {
                Op::Dash { side, reach } => {
                    let left = &mut state.certain[side.opposite() as usize];
                    *left = reach.max(*left);
                    continue;
                }
                Op::DashFrom { .. } => state.possible = [DASH_REACH; 4],
                Op::RandomSide { .. } => self.needs.launch_numbers = true,
                Op::Call { .. } => ops = self.cross_call(&mut state),
                _ if is_opaque_on_dispatcher(op) => {
                    self.needs.launch_numbers = true;
                    ops = state.materialise();
                    state.possible = [DASH_REACH; 4];
                }
                _ => {}
            }
            statements.extend(ops.into_iter().chain([op]).map(|op| Statement { op, origin }));
        }
        let (ops, terminator) = self.specialize_terminator(block.terminator, &mut state);
        statements.extend(ops.into_iter().map(|op| Statement { op, origin: block.origin }));
        let terminator = terminator.retargeted(|next| self.copy_of(next, state));
        Block { statements, terminator, origin: block.origin }
    }

    /// Specialises a terminator for `state`. Also returns the operations that must precede it.
    fn specialize_terminator(
        &mut self,
        original: Terminator,
        state: &mut DashState,
    ) -> (Vec<Op>, Terminator) {
        let Terminator::Branch { test: Test::Launch { side, .. }, yes, no } = original else {
            let returns = original == Terminator::Return && self.id != FunctionId::ENTRY;
            return (if returns { self.cross_call(state) } else { Vec::new() }, original);
        };
        let specialized = match (state.next_survives(side.0), side.0) {
            (Some(survives), _) => {
                let is_counted = self.needs.launch_numbers || state.possible != [0; 4];
                let count = is_counted.then_some(Op::Count { launches: 1 });
                (Vec::from_iter(count), Terminator::Jump(if survives { yes } else { no }))
            }
            (None, Some(_)) => (Vec::new(), original),
            (None, None) => {
                self.needs.launch_numbers = true;
                (state.materialise(), original)
            }
        };
        *state = state.after_launch();
        specialized
    }
}

#[cfg(test)]
mod tests {
    use super::specialize;
    use crate::ir::Program;
    use crate::opt::entry_policy::EntryPolicy;
    use crate::opt::tape::testing::simplified;
    use crate::opt::testing::{assert_rewrites, assert_unchanged};

    fn run(program: &mut Program) {
        specialize(program, EntryPolicy::Optimize);
    }

    #[test]
    fn removes_a_launch_that_no_dash_reaches() {
        assert_rewrites(
            simplified(run),
            "f0: main
            b0:
                if launch 001, n, plain then b1 else b2
            b1:
                add [0], 1
                goto b2
            b2:
                return",
            "f0: main
            b0:
                add [0], 1
                return",
        );
    }

    #[test]
    fn destroys_only_launches_from_the_opposite_side() {
        assert_rewrites(
            simplified(run),
            "f0: main
            b0:
                dash n, 10
                if launch 001, s, plain then b1 else b2
            b1:
                add [0], 1
                goto b2
            b2:
                if launch 001, e, plain then b3 else b4
            b3:
                add [0], 2
                goto b4
            b4:
                return",
            "f0: main
            b0:
                add [0], 2
                return",
        );
    }

    #[test]
    fn lets_a_dash_expire() {
        assert_rewrites(
            simplified(run),
            "f0: main
            b0:
                dash n, 1
                if launch 001, s, plain then b1 else b2
            b1:
                add [0], 1
                goto b2
            b2:
                if launch 001, s, plain then b3 else b4
            b3:
                add [0], 2
                goto b4
            b4:
                return",
            "f0: main
            b0:
                add [0], 2
                return",
        );
    }

    #[test]
    fn turns_a_conditional_dash_into_an_else_arm() {
        assert_rewrites(
            simplified(run),
            "f0: main
            b0:
                if cell_is [0], 0 then b2 else b1
            b1:
                add [1], 1
                dash n, 10
                goto b2
            b2:
                if launch 001, s, plain then b3 else b4
            b3:
                add [2], 1
                goto b4
            b4:
                return",
            "f0: main
            b0:
                if cell_is [0], 0 then b2 else b1
            b1:
                add [1], 1
                goto b3
            b2:
                add [2], 1
                goto b3
            b3:
                return",
        );
    }

    #[test]
    fn leaves_an_unwritten_side_to_the_dispatcher() {
        assert_unchanged(
            simplified(run),
            "f0: main
            b0:
                dash n, 10
                if launch 001, ?, plain then b1 else b2
            b1:
                add [0], 1
                goto b2
            b2:
                return",
        );
    }

    #[test]
    fn leaves_a_dash_from_a_random_side_to_the_dispatcher() {
        assert_unchanged(
            simplified(run),
            "f0: main, r0 side
            b0:
                random_side r0
                dash_from r0
                if launch 001, s, plain then b1 else b2
            b1:
                add [0], 1
                goto b2
            b2:
                return",
        );
    }

    #[test]
    fn counts_removed_launches_if_the_seed_is_used() {
        assert_rewrites(
            simplified(run),
            "f0: main, r0 side
            b0:
                if launch 001, n, plain then b1 else b2
            b1:
                random_side r0
                goto b2
            b2:
                return",
            "f0: main, r0 side
            b0:
                count 1
                random_side r0
                return",
        );
    }

    #[test]
    fn keeps_a_dash_that_is_in_force_at_a_call() {
        assert_unchanged(
            simplified(run),
            "f0: main
            b0:
                dash n, 10
                call f1
                return
            f1: callee
            b0:
                if launch 001, s, plain then b1 else b2
            b1:
                add [0], 1
                goto b2
            b2:
                return",
        );
    }

    #[test]
    fn keeps_a_dash_before_an_instruction_that_it_has_no_rule_for() {
        assert_unchanged(
            simplified(run),
            "f0: main
            b0:
                dash n, 2
                count 2
                if launch 001, s, plain then b1 else b2
            b1:
                add [0], 1
                goto b2
            b2:
                return",
        );
    }
}
