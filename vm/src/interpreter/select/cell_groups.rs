//! Gathers instructions on the tape into groups that one handler can run.
//!
//! Tape programs do the same three things over and over: change a cell or two, move, and test a
//! cell. A group is any of those in that order, and so one dispatch does for up to seven
//! instructions.

use super::Rest;
use crate::arrows::{CellType, Sentinel};
use crate::bytecode::{Address, Bits, Cell, Instruction, Op, Reach, Stride, Test};
use crate::interpreter::parts::tallies::TallyCell;

#[derive(Clone, Copy)]
pub(super) enum Change {
    Set { cell: Cell, value: Bits },
    Add { cell: Cell, amount: Bits },
    Assign { cell: Cell, source: Cell, factor: Bits, amount: Bits },
    AddScaled { cell: Cell, source: Cell, factor: Bits },
    Transfer { cell: Cell, source: Cell, factor: Bits, left_behind: Bits },
}

/// Where to go unless all the cells within reach exist.
#[derive(Clone, Copy)]
pub(super) struct Fallback {
    pub(super) reach: Reach,
    pub(super) slow: Address,
}

#[derive(Clone, Copy)]
pub(super) enum Ending {
    Jump(Address),
    Branch { cell: Cell, stop: u64, when: bool, target: Address },
}

#[derive(Clone, Copy)]
pub(super) struct Group {
    /// In a profile, it takes the place of one change.
    pub(super) tally: Option<TallyCell>,
    pub(super) changes: [Option<Change>; 2],
    pub(super) by: Option<i16>,
    pub(super) scan: Option<(Stride, Bits)>,
    pub(super) guard: Option<Fallback>,
    /// Never after a scan.
    pub(super) ending: Option<Ending>,
    /// How many instructions it stands for.
    pub(super) length: usize,
}

/// The longest group at the start of `instructions`, of which only the first may be jumped to.
pub(super) fn group(instructions: &[Instruction], cell_type: Option<CellType>) -> Option<Group> {
    let mut rest = Rest(instructions);
    let tally = rest.tally();
    let changes = [rest.change(), if tally.is_some() { None } else { rest.change() }];
    let (by, scan, guard) = (rest.short_move(), rest.scan(), rest.guard());
    let ending = if scan.is_some() { None } else { rest.ending(cell_type) };
    let length = instructions.len() - rest.0.len();
    (length > 0).then_some(Group { tally, changes, by, scan, guard, ending, length })
}

impl Rest<'_> {
    fn change(&mut self) -> Option<Change> {
        let change = self.take_op(|op| match op {
            Op::Set { cell, value } => Some(Change::Set { cell, value }),
            Op::Add { cell, amount } => Some(Change::Add { cell, amount }),
            Op::Assign { cell, source, factor, amount } => {
                Some(Change::Assign { cell, source, factor, amount })
            }
            Op::AddScaled { cell, source, factor } => {
                Some(Change::AddScaled { cell, source, factor })
            }
            _ => None,
        })?;
        let Change::AddScaled { cell, source, factor } = change else {
            return Some(change);
        };
        let transfer = self.take_op(|op| match op {
            Op::Set { cell: emptied, value } if emptied == source => {
                Some(Change::Transfer { cell, source, factor, left_behind: value })
            }
            _ => None,
        });
        transfer.or(Some(change))
    }

    fn tally(&mut self) -> Option<TallyCell> {
        self.take_op(|op| match op {
            Op::TallyCell { tally, cell, factor, amount } => {
                Some(TallyCell { tally, cell, factor: factor.0, amount: amount.0 })
            }
            _ => None,
        })
    }

    fn short_move(&mut self) -> Option<i16> {
        self.take_op(|op| match op {
            Op::Move { by } => i16::try_from(by).ok(),
            _ => None,
        })
    }

    fn guard(&mut self) -> Option<Fallback> {
        self.take(|instruction| match instruction {
            Instruction::Branch { test: Test::Within { reach }, when: false, target } => {
                Some(Fallback { reach, slow: target })
            }
            _ => None,
        })
    }

    fn scan(&mut self) -> Option<(Stride, Bits)> {
        self.take_op(|op| match op {
            Op::Scan { stride, until } => Some((stride, until)),
            _ => None,
        })
    }

    fn ending(&mut self, cell_type: Option<CellType>) -> Option<Ending> {
        self.take(|instruction| match instruction {
            Instruction::Jump(target) => Some(Ending::Jump(target)),
            Instruction::Branch { test: Test::CellIs { cell, stop }, when, target } => {
                Some(Ending::Branch { cell, stop: comparable(stop, cell_type)?, when, target })
            }
            _ => None,
        })
    }
}

/// The stop as bits, if equal bits are sure to mean equal values.
fn comparable(stop: Sentinel, cell_type: Option<CellType>) -> Option<u64> {
    let is_safe = match cell_type {
        Some(cell_type) => cell_type.holds(stop),
        // With the top bit set, a negative cell could be taken for a large stop, or the reverse.
        None => stop.bits() as i64 >= 0,
    };
    is_safe.then_some(stop.bits())
}
