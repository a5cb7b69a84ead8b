//! Settles at compile time which launches the dashes destroy.
//!
//! Each block is copied once for each [`Shadow`] that it can be reached in. In a copy, the fate of
//! a launch with a written side is known, so its test becomes a jump: a dash that makes an
//! else-branch ends up as a plain else-branch. What cannot be settled is left to the dispatcher.

use auph_vm::arrows::{DASH_REACH, Side};
use auph_vm::bytecode::{FunctionId, Op, Test};

use super::Entry;
use crate::ir::{Block, BlockId, Function, Program, Statement, Terminator};

/// A block's most copies. Past that, the dispatcher takes over.
const MOST_COPIES: usize = 16;
/// Large programs get fewer copies, so as to stay near this many blocks.
const BLOCK_BUDGET: usize = 400_000;

/// A number of launches for each side.
type BySide = [u8; 4];

/// For how many more launches the arrows from each side are destroyed.
#[derive(Clone, Copy, Default, PartialEq, Eq)]
struct Shadow {
    /// Exactly this many, by dashes that the dispatcher has not been told of.
    certain: BySide,
    /// At most this many, by dashes that it has.
    possible: BySide,
}

/// What the program turns out to need of the dispatcher. The pass starts by hoping for neither,
/// and starts again if it is wrong.
#[derive(Clone, Copy, Default, PartialEq, Eq)]
struct Needs {
    /// A shadow lies over some call or return.
    open_borders: bool,
    /// Some side is drawn from the seed, so every launch must be counted.
    numbering: bool,
}

pub(super) fn specialize(program: &mut Program, entry: Entry) {
    let Some(unknown) = unknown_shadow(program) else {
        return;
    };
    let ids = || (0..).map(FunctionId).filter(|&id| !entry.skips(id));
    let functions = || ids().map_while(|id| Some((id, program.functions.get(id.index())?)));
    let blocks: usize = functions().map(|(_, function)| function.blocks.len()).sum();
    let most_copies = (BLOCK_BUDGET / blocks.max(1)).clamp(1, MOST_COPIES);

    let left_alone = entry == Entry::LeftAlone;
    let mut needs = Needs { open_borders: left_alone, numbering: left_alone };
    let settled = loop {
        let assumed = needs;
        let settle = |(id, function)| {
            let copier = Copier::new(id, function, unknown, most_copies, &mut needs);
            (id, copier.run())
        };
        let settled: Vec<_> = functions().map(settle).collect();
        if needs == assumed {
            break settled;
        }
    };
    for (id, blocks) in settled {
        program.functions[id.index()].blocks = blocks;
    }
}

/// The shadow that allows for every dash in the program; `None` if it launches nothing.
fn unknown_shadow(program: &Program) -> Option<Shadow> {
    let mut blocks = program.functions.iter().flat_map(|function| &function.blocks);
    blocks.find(|block| launched_side(block.terminator).is_some())?;
    let mut shadow = Shadow::default();
    for op in program.functions.iter().flat_map(Function::ops) {
        match op {
            Op::Dash { side, .. } => shadow.possible[side.opposite() as usize] = DASH_REACH,
            Op::DashFrom { .. } => shadow.possible = [DASH_REACH; 4],
            _ => {}
        }
    }
    Some(shadow)
}

fn launched_side(terminator: Terminator) -> Option<Option<Side>> {
    match terminator {
        Terminator::Branch { test: Test::Launch { side, .. }, .. } => Some(side.0),
        _ => None,
    }
}

/// For each block and side, how many launches are sure to pass before one could come from that
/// side. A shadow no longer than that is as good as none, and makes no new copy.
fn clearances(function: &Function, id: FunctionId) -> Vec<BySide> {
    let mut clearances = vec![[DASH_REACH; 4]; function.blocks.len()];
    let mut changed = true;
    while std::mem::take(&mut changed) {
        for (index, block) in function.blocks.iter().enumerate().rev() {
            let leaves = block.statements.iter().any(|call| matches!(call.op, Op::Call { .. }))
                || (block.terminator == Terminator::Return && id != FunctionId::ENTRY);
            let clearance = Side::ALL.map(|side| {
                let after = block.terminator.successors().map(|next| clearances[next.index()]);
                let after = after.map(|next| next[side as usize]).min().unwrap_or(DASH_REACH);
                match launched_side(block.terminator) {
                    _ if leaves => 0,
                    Some(Some(written)) if written != side => DASH_REACH.min(after + 1),
                    Some(_) => 0,
                    None => after,
                }
            });
            changed |= std::mem::replace(&mut clearances[index], clearance) != clearance;
        }
    }
    clearances
}

impl Shadow {
    /// The operations that tell the dispatcher what so far only the compiler knows.
    fn hand_over(&mut self) -> Vec<Op> {
        let certain = std::mem::take(&mut self.certain);
        let doomed = Side::ALL.into_iter().zip(certain).filter(|&(_, reach)| reach > 0);
        let dash = |(side, reach): (Side, u8)| {
            self.possible[side as usize] = self.possible[side as usize].max(reach);
            Op::Dash { side: side.opposite(), reach }
        };
        doomed.map(dash).collect()
    }

    /// Whether the next launch survives, if that is known.
    fn spares(self, side: Option<Side>) -> Option<bool> {
        match side.map(|side| (self.certain[side as usize], self.possible[side as usize])) {
            Some((1.., _)) => Some(false),
            Some((0, 0)) => Some(true),
            _ => (self == Self::default()).then_some(true),
        }
    }

    fn after_launch(self) -> Self {
        let shorten = |launches: BySide| launches.map(|left| left.saturating_sub(1));
        Self { certain: shorten(self.certain), possible: shorten(self.possible) }
    }
}

struct Copier<'a> {
    id: FunctionId,
    original: &'a Function,
    unknown: Shadow,
    most_copies: usize,
    needs: &'a mut Needs,
    clearances: Vec<BySide>,
    /// For each original block, its copies so far.
    copies: Vec<Vec<(Shadow, BlockId)>>,
    unfilled: Vec<(BlockId, Shadow, BlockId)>,
    output: Function,
}

impl<'a> Copier<'a> {
    fn new(
        id: FunctionId,
        original: &'a Function,
        unknown: Shadow,
        most_copies: usize,
        needs: &'a mut Needs,
    ) -> Self {
        let clearances = clearances(original, id);
        let copies = vec![Vec::new(); original.blocks.len()];
        let (unfilled, output) = Default::default();
        Self { id, original, unknown, most_copies, needs, clearances, copies, unfilled, output }
    }

    fn run(mut self) -> Vec<Block> {
        let start = if self.id == FunctionId::ENTRY { Shadow::default() } else { self.at_border() };
        self.copy_of(BlockId::ENTRY, start);
        while let Some((original, shadow, copy)) = self.unfilled.pop() {
            self.output[copy] = self.fill(&self.original[original], shadow);
        }
        self.output.blocks
    }

    /// The shadow on the far side of a call or a return.
    fn at_border(&self) -> Shadow {
        if self.needs.open_borders { self.unknown } else { Shadow::default() }
    }

    fn cross_border(&mut self, shadow: &mut Shadow) -> Vec<Op> {
        self.needs.open_borders |= *shadow != Shadow::default();
        let ops = shadow.hand_over();
        *shadow = self.at_border();
        ops
    }

    fn copy_of(&mut self, original: BlockId, mut shadow: Shadow) -> BlockId {
        for (left, clearance) in shadow.certain.iter_mut().zip(self.clearances[original.index()]) {
            *left = if *left > clearance { *left } else { 0 };
        }
        let copies = &mut self.copies[original.index()];
        if let Some(&(_, copy)) = copies.iter().find(|(known, _)| *known == shadow) {
            return copy;
        }
        if copies.len() >= self.most_copies && ![Shadow::default(), self.unknown].contains(&shadow)
        {
            let general = Terminator::Jump(self.copy_of(original, self.unknown));
            let origin = self.original[original].origin;
            return self.output.add_block(Block::of(shadow.hand_over(), general, origin));
        }
        let copy = self.output.add_block(Block::default());
        copies.push((shadow, copy));
        self.unfilled.push((original, shadow, copy));
        copy
    }

    fn fill(&mut self, block: &Block, mut shadow: Shadow) -> Block {
        let mut statements = Vec::new();
        for &Statement { op, origin } in &block.statements {
            let mut ops = Vec::new();
            match op {
                Op::Dash { side, reach } => {
                    let left = &mut shadow.certain[side.opposite() as usize];
                    *left = reach.max(*left);
                    continue;
                }
                Op::DashFrom { .. } => shadow.possible = [DASH_REACH; 4],
                Op::RandomSide { .. } => self.needs.numbering = true,
                Op::Call { .. } => ops = self.cross_border(&mut shadow),
                _ => {}
            }
            statements.extend(ops.into_iter().chain([op]).map(|op| Statement { op, origin }));
        }
        let (ops, terminator) = self.settle_terminator(block.terminator, &mut shadow);
        statements.extend(ops.into_iter().map(|op| Statement { op, origin: block.origin }));
        let terminator = terminator.retargeted(|next| self.copy_of(next, shadow));
        Block { statements, terminator, origin: block.origin }
    }

    /// The terminator as it is in `shadow`, and the operations that must come before it.
    fn settle_terminator(
        &mut self,
        original: Terminator,
        shadow: &mut Shadow,
    ) -> (Vec<Op>, Terminator) {
        let Terminator::Branch { test: Test::Launch { side, .. }, yes, no } = original else {
            let returns = original == Terminator::Return && self.id != FunctionId::ENTRY;
            return (if returns { self.cross_border(shadow) } else { Vec::new() }, original);
        };
        let settled = match (shadow.spares(side.0), side.0) {
            (Some(survives), _) => {
                let is_counted = self.needs.numbering || shadow.possible != [0; 4];
                let count = is_counted.then_some(Op::Count { launches: 1 });
                (Vec::from_iter(count), Terminator::Jump(if survives { yes } else { no }))
            }
            (None, Some(_)) => (Vec::new(), original),
            (None, None) => {
                self.needs.numbering = true;
                (shadow.hand_over(), original)
            }
        };
        *shadow = shadow.after_launch();
        settled
    }
}
