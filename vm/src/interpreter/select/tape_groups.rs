//! Finds the longest superinstruction on the tape.
//!
//! Tape programs repeat one pattern: write a cell or two, move, and test a cell. A group is any of
//! those in that order, so one dispatch can do for up to seven instructions.

use super::classes::{CellBranch, CellWrite, Guard, Jump, Selected, TapeOp, Terminator};
use super::cursor::Cursor;
use crate::bytecode::{Address, Bits, Stride};
use crate::interpreter::micro_ops::tallies::TallyCell;

#[derive(Clone, Copy)]
pub(super) enum TapeTerminator {
    Jump(Address),
    Branch(CellBranch),
}

#[derive(Clone, Copy)]
pub(super) struct Group {
    /// In a profile, it takes the place of one write.
    pub(super) tally: Option<TallyCell>,
    pub(super) writes: [Option<CellWrite>; 2],
    pub(super) by: Option<i16>,
    pub(super) scan: Option<(Stride, Bits)>,
    pub(super) guard: Option<Guard>,
    /// Never after a scan.
    pub(super) terminator: Option<TapeTerminator>,
    /// How many instructions it stands for.
    pub(super) length: usize,
}

/// Takes the next instruction if it is a [`TapeOp`] that matches the pattern.
macro_rules! take {
    ($cursor:expr, $pattern:pat $(if $guard:expr)? => $result:expr) => {
        $cursor.take(|next| match next {
            Selected::Tape($pattern) $(if $guard)? => Some($result),
            _ => None,
        })
    };
}

pub(super) fn gather(mut cursor: Cursor<'_>) -> Group {
    let tally = take!(cursor, TapeOp::Tally(tally) => tally);
    let first = take_write(&mut cursor);
    let second = if tally.is_some() { None } else { take_write(&mut cursor) };
    let by = take!(cursor, TapeOp::Move(by) => by);
    let scan = take!(cursor, TapeOp::Scan(stride, until) => (stride, until));
    let guard = take!(cursor, TapeOp::Guard(guard) => guard);
    let terminator = if scan.is_some() { None } else { cursor.take(terminator) };
    Group { tally, writes: [first, second], by, scan, guard, terminator, length: cursor.taken }
}

fn take_write(cursor: &mut Cursor<'_>) -> Option<CellWrite> {
    let write = take!(cursor, TapeOp::Write(write) => write)?;
    let CellWrite::AddScaled { cell, source, factor } = write else {
        return Some(write);
    };
    let transfer = take!(cursor, TapeOp::Write(CellWrite::Set { cell: reset, value })
        if reset == source => CellWrite::Transfer { cell, source, factor, reset_to: value });
    transfer.or(Some(write))
}

fn terminator(selected: Selected) -> Option<TapeTerminator> {
    match selected {
        Selected::Terminator(Terminator::Jump(Jump::Always, target)) => {
            Some(TapeTerminator::Jump(target))
        }
        Selected::Tape(TapeOp::Branch(branch)) => Some(TapeTerminator::Branch(branch)),
        _ => None,
    }
}
