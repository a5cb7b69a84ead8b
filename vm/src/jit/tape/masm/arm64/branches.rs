//! The buffer of AArch64 code, with its labels and branches.
//!
//! A conditional branch reaches only 1 MiB, and a large program's stubs are further off. So before a
//! forward one would go out of range, it is pointed at a *veneer*: an unconditional branch, in an
//! island that the code jumps over. The path that does not take it is as fast as before.

use std::mem;

use super::encoding as a64;
use crate::jit::tape::masm::{Condition, Label, Reg, UNBOUND};

/// In instructions. An island has at most a veneer for each of them, so its end is within twice
/// this of the oldest branch, which is half the range.
const ISLAND_INTERVAL: usize = 1 << 16;

/// Holds the place of a branch that is still to be encoded. It is an undefined instruction.
const PLACEHOLDER: u32 = 0;

/// Its positions count instructions.
#[derive(Default)]
pub(super) struct Buffer {
    code: Vec<u32>,
    positions: Vec<u32>,
    /// The unconditional branches, which are encoded at the end.
    far: Vec<(usize, Label)>,
    /// The forward conditional branches since the last island, oldest first.
    near: Vec<(usize, Condition, Label)>,
}

impl Buffer {
    /// In bytes.
    pub(super) fn position(&self) -> usize {
        size_of_val(self.code.as_slice())
    }

    pub(super) fn finish(mut self) -> Option<Vec<u8>> {
        for (at, condition, label) in mem::take(&mut self.near) {
            let distance = self.distance(at, label).expect("a jump has a target");
            self.code[at] = a64::branch_if(condition, distance)?;
        }
        for (at, label) in mem::take(&mut self.far) {
            self.code[at] = a64::branch(self.distance(at, label).expect("a jump has a target"))?;
        }
        Some(self.code.into_iter().flat_map(u32::to_le_bytes).collect())
    }

    pub(super) fn label(&mut self) -> Label {
        self.positions.push(UNBOUND);
        Label(self.positions.len() as u32 - 1)
    }

    pub(super) fn bind(&mut self, Label(label): Label) {
        self.positions[label as usize] = self.code.len() as u32;
    }

    pub(super) fn emit(&mut self, instruction: u32) {
        self.emit_island_if_due();
        self.code.push(instruction);
    }

    pub(super) fn branch(&mut self, label: Label) {
        self.emit_island_if_due();
        self.push_far(label);
    }

    pub(super) fn branch_if(&mut self, condition: Condition, label: Label) {
        self.emit_island_if_due();
        let at = self.code.len();
        let Some(distance) = self.distance(at, label) else {
            self.near.push((at, condition, label));
            return self.code.push(PLACEHOLDER);
        };
        match a64::branch_if(condition, distance) {
            Some(instruction) => self.code.push(instruction),
            None => {
                self.code.extend(a64::branch_if(condition.is(false), 2));
                self.push_far(label);
            }
        }
    }

    /// The label must be bound, and near.
    pub(super) fn load_address(&mut self, to: Reg, label: Label) {
        self.emit_island_if_due();
        let at = self.code.len();
        let instruction = self.distance(at, label).and_then(|distance| a64::adr(to, distance));
        self.code.push(instruction.expect("the label is just behind"));
    }

    /// `None` if the label is not bound.
    fn distance(&self, from: usize, Label(label): Label) -> Option<i64> {
        let target = self.positions[label as usize];
        (target != UNBOUND).then(|| i64::from(target) - from as i64)
    }

    fn push_far(&mut self, label: Label) {
        self.far.push((self.code.len(), label));
        self.code.push(PLACEHOLDER);
    }

    fn emit_island_if_due(&mut self) {
        if self.near.first().is_some_and(|&(at, ..)| self.code.len() - at >= ISLAND_INTERVAL) {
            self.emit_island();
        }
    }

    #[cold]
    fn emit_island(&mut self) {
        let end = self.label();
        self.push_far(end);
        for (at, condition, label) in mem::take(&mut self.near) {
            let distance = self.distance(at, label).unwrap_or_else(|| {
                let to_veneer = self.code.len() - at;
                self.push_far(label);
                to_veneer as i64
            });
            self.code[at] = a64::branch_if(condition, distance).expect("the island is in range");
        }
        self.bind(end);
    }
}
