//! Rewrites a module so that it can stop at every point, yet runs between stops almost as fast as
//! code that cannot.
//!
//! Each function becomes two copies of itself, on the same registers. The *stepping* copy returns
//! to the driver at every stop point. The *fast* copy keeps only the first tally of each basic
//! block, so superinstructions still form; it counts all the block's sites at once, unless the run
//! may have to stop in the block. The driver moves the run between the copies at those tallies.

use super::{DebugInfo, PointKind};
use crate::bytecode::{Address, Code, Function, FunctionId, Instruction, Op, TallyId};

/// A basic block that has stop points. A call ends a block.
pub(crate) struct Block {
    pub(crate) function: FunctionId,
    /// Of its tally in the fast copy, whose id is the block's index.
    pub(crate) address: Address,
    /// The first of its stop points.
    pub(crate) first: TallyId,
    pub(crate) sites: u32,
    /// It changes no cell that is further than this from where the pointer starts.
    pub(crate) reach: u32,
}

/// Where a stop point is in the stepping copy. The id of its tally comes after those of the blocks.
#[derive(Clone, Copy)]
pub(crate) struct Placement {
    pub(crate) block: usize,
    pub(crate) address: Address,
}

/// The place in the stepping copy of an instruction of the fast copy.
#[derive(Clone, Copy)]
pub(crate) struct Counterpart {
    pub(crate) address: Address,
    /// The sites after the instruction that its block has counted already.
    pub(crate) sites_ahead: u32,
}

#[derive(Default)]
pub(crate) struct Layout {
    pub(crate) blocks: Vec<Block>,
    /// For each stop point. `None` if the code has no tally for it.
    pub(crate) placements: Vec<Option<Placement>>,
    /// For each function, and each instruction of its fast copy.
    pub(crate) counterparts: Vec<Vec<Counterpart>>,
}

pub(crate) fn prepare(code: &mut Code, info: &DebugInfo) -> Layout {
    let mut layout = Layout { placements: vec![None; info.points.len()], ..Layout::default() };
    for (id, function) in (0..).map(FunctionId).zip(&mut code.functions) {
        layout.add_function(id, function, info);
    }
    // Only now is the number of blocks known.
    for (function, fast) in code.functions.iter_mut().zip(&layout.counterparts) {
        for instruction in &mut function.instructions[fast.len()..] {
            if let Instruction::Op(Op::Tally { tally }) = instruction {
                tally.0 += layout.blocks.len() as u32;
            }
        }
    }
    layout
}

fn tally_of(instruction: Instruction) -> Option<TallyId> {
    match instruction {
        Instruction::Op(Op::Tally { tally }) => Some(tally),
        _ => None,
    }
}

/// How far the instruction can add to its block's reach.
fn reach_of(instruction: Instruction) -> u32 {
    let mut reach = match instruction {
        Instruction::Op(Op::Move { by }) => by.unsigned_abs().try_into().unwrap_or(u32::MAX),
        Instruction::Op(Op::Scan { .. } | Op::Resize { .. } | Op::Retype { .. }) => u32::MAX,
        _ => 0,
    };
    instruction.cells(|cell, _| reach = reach.max(cell.0.unsigned_abs().into()));
    reach
}

/// The addresses of each basic block.
fn basic_blocks(instructions: &[Instruction]) -> Vec<Vec<usize>> {
    let mut is_leader = vec![false; instructions.len() + 1];
    for (address, &instruction) in instructions.iter().enumerate() {
        if let Some(target) = instruction.target() {
            is_leader[target.index()] = true;
        }
        is_leader[address + 1] |=
            !matches!(instruction, Instruction::Op(op) if op.callee().is_none());
    }
    let addresses: Vec<_> = (0..instructions.len()).collect();
    addresses.chunk_by(|_, &next| !is_leader[next]).map(<[_]>::to_vec).collect()
}

fn retargeted(mut instruction: Instruction, moved: impl Fn(Address) -> Address) -> Instruction {
    if let Instruction::Jump(target) | Instruction::Branch { target, .. } = &mut instruction {
        *target = moved(*target);
    }
    instruction
}

impl Layout {
    fn add_function(&mut self, id: FunctionId, function: &mut Function, info: &DebugInfo) {
        let original = &function.instructions;
        let is_site = |&address: &usize| {
            tally_of(original[address]).is_some_and(|it| info.point(it).kind == PointKind::Site)
        };
        // Until the length of the fast copy is known, addresses are those of the original.
        let (mut fast, mut counterparts) = (Vec::new(), Vec::new());
        let (mut moved_to, mut placements) = (Vec::new(), Vec::new());
        for addresses in basic_blocks(original) {
            let (block, mut sites_ahead) = (self.blocks.len(), 0);
            for &address in &addresses {
                moved_to.push(Address(fast.len() as u32));
                let mut instruction = original[address];
                if let Some(point) = tally_of(instruction) {
                    placements.push((point, block, address));
                    if self.blocks.len() > block {
                        sites_ahead -= u32::from(is_site(&address));
                        continue;
                    }
                    let sites = addresses.iter().filter(|it| is_site(it)).count() as u32;
                    let reaches = addresses.iter().map(|&it| reach_of(original[it]));
                    self.blocks.push(Block {
                        function: id,
                        address: Address(fast.len() as u32),
                        first: point,
                        sites,
                        reach: reaches.fold(0, u32::saturating_add),
                    });
                    instruction = Instruction::Op(Op::Tally { tally: TallyId(block as u32) });
                    counterparts.push((address, 0));
                    sites_ahead = sites - u32::from(is_site(&address));
                } else {
                    counterparts.push((address, sites_ahead));
                }
                fast.push(instruction);
            }
        }

        let in_stepping = |address: usize| Address((fast.len() + address) as u32);
        for (TallyId(point), block, address) in placements {
            self.placements[point as usize] =
                Some(Placement { block, address: in_stepping(address) });
        }
        let fast_copy = fast.iter().map(|&it| retargeted(it, |to| moved_to[to.index()]));
        let stepping_copy = original.iter().map(|&it| retargeted(it, |to| in_stepping(to.index())));
        function.instructions = fast_copy.chain(stepping_copy).collect();
        let origins = counterparts.iter().map(|&(address, _)| function.origins[address]);
        function.origins = origins.chain(function.origins.iter().copied()).collect();
        let counterpart =
            |(address, sites_ahead)| Counterpart { address: in_stepping(address), sites_ahead };
        self.counterparts.push(counterparts.into_iter().map(counterpart).collect());
    }
}
