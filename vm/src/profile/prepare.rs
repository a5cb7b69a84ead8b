//! Rewrites a module for a profiled run: plain tallies go, and checkpoints come in.

use std::mem;

use super::flow::forward_jump;
use crate::bytecode::{Address, Code, Function, Instruction, Op, TallyId};

/// A tally is compared with so many before it, in search of one that counts the same.
const MAX_COMPARED: usize = 32;

/// The map from prepared code back to the original.
#[derive(Default)]
pub(crate) struct Preparation {
    /// For each function, where each instruction came from; `None` for a checkpoint.
    sources: Vec<Vec<Option<Address>>>,
    /// For each counter, its tallies. Tallies in one run that count the same share a counter.
    pub(crate) counters: Vec<Vec<TallyId>>,
}

impl Preparation {
    /// The first original instruction that has not run, if the run is just before `address`.
    pub(crate) fn next_source(&self, function: usize, address: usize) -> Address {
        let later = self.sources[function][address..].iter().flatten().next();
        *later.expect("a function ends with an instruction of its own")
    }
}

/// Removes the plain tallies. Each function gets a `tally` of its own, a *checkpoint*, at its
/// start and before each return: that counts its calls, and lets a sample be taken in its frame.
pub(crate) fn prepare(code: &mut Code) -> Preparation {
    let mut preparation = Preparation::default();
    for function in &mut code.functions {
        let sources = rewrite(function, &mut preparation.counters);
        preparation.sources.push(sources);
    }
    preparation
}

fn checkpoint(counters: &mut Vec<Vec<TallyId>>) -> Instruction {
    counters.push(Vec::new());
    Instruction::Op(Op::Tally { tally: TallyId(counters.len() as u32 - 1) })
}

/// Whether a `tally_from` is redundant, because a scan follows and records its own start. The
/// optimiser may have removed that scan, and one beyond a jump may belong to another tally.
fn leads_to_scan(instructions: &[Instruction]) -> bool {
    let is_end = |instruction: &&Instruction| match instruction {
        Instruction::Op(op) => matches!(op, Op::Scan { .. } | Op::TallyTravel { .. }),
        _ => true,
    };

    matches!(instructions.iter().find(is_end), Some(Instruction::Op(Op::Scan { .. })))
}

/// For each address, the first instruction from there that does more than count or jump forward.
/// Blocks that exist only for their tallies are thereby skipped.
fn destinations(instructions: &[Instruction]) -> Vec<Address> {
    let mut destinations = vec![Address(0); instructions.len()];
    for (address, &instruction) in instructions.iter().enumerate().rev() {
        destinations[address] = match (instruction, forward_jump(instruction, address)) {
            (Instruction::Op(Op::Tally { .. }), _) => destinations[address + 1],
            (_, Some(target)) => destinations[target],
            (_, None) => Address(address as u32),
        };
    }
    destinations
}

fn rewrite(function: &mut Function, counters: &mut Vec<Vec<TallyId>>) -> Vec<Option<Address>> {
    let original = mem::take(&mut function.instructions);
    let mut is_target = vec![false; original.len()];
    for target in original.iter().filter_map(|instruction| instruction.target()) {
        is_target[target.index()] = true;
    }

    let destinations = destinations(&original);
    let (mut sources, mut moved_to) = (vec![None], Vec::new());
    let instructions = &mut function.instructions;
    instructions.push(checkpoint(counters));
    // The latest tallies that nothing has come between, without their ids. Each has a counter.
    let mut run: Vec<Op> = Vec::new();
    for (address, &(mut instruction)) in (0..).map(Address).zip(&original) {
        moved_to.push(Address(instructions.len() as u32));
        let is_tally = matches!(instruction, Instruction::Op(op) if op.tally().is_some());
        if !is_tally || is_target[address.index()] || run.len() == MAX_COMPARED {
            run.clear();
        }
        match &mut instruction {
            Instruction::Op(Op::Tally { .. }) => continue,
            Instruction::Op(op) if let Some(tally) = op.tally() => {
                op.set_tally(TallyId(0));
                if let Some(index) = run.iter().position(|earlier| earlier == op) {
                    let counter = counters.len() - run.len() + index;
                    counters[counter].push(tally);
                    continue;
                }
                run.push(*op);
                op.set_tally(TallyId(counters.len() as u32));
                counters.push(vec![tally]);
            }
            Instruction::Op(Op::TallyFrom { .. })
                if leads_to_scan(&original[address.index()..]) =>
            {
                continue;
            }
            Instruction::Jump(target)
                if *target > address
                    && destinations[target.index()] == destinations[address.index() + 1] =>
            {
                continue;
            }
            Instruction::Jump(target) | Instruction::Branch { target, .. } if *target > address => {
                *target = destinations[target.index()];
            }
            Instruction::Return => {
                instructions.push(checkpoint(counters));
                sources.push(None);
            }
            _ => {}
        }
        instructions.push(instruction);
        sources.push(Some(address));
    }

    for instruction in instructions {
        if let Instruction::Jump(target) | Instruction::Branch { target, .. } = instruction {
            *target = moved_to[target.index()];
        }
    }
    let mut next = Address(0);
    let mut origins: Vec<_> = sources
        .iter()
        .rev()
        .map(|source| {
            next = source.unwrap_or(next);
            function.origins[next.index()]
        })
        .collect();
    origins.reverse();
    function.origins = origins;
    sources
}
