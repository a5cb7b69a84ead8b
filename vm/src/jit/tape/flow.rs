//! The control flow of a function: its slow paths, its jump targets and its loops.

use std::mem;

use super::coverage::is_interpreted;
use super::groups;
use crate::bytecode::{Instruction, Op, Test};
use crate::machine::CodeOffset;

/// The instructions that are reached only when a `within` test fails. Speculative code omits them.
pub(in crate::jit) struct SlowPaths {
    is_fast: Vec<bool>,
}

impl SlowPaths {
    pub(in crate::jit) fn of(instructions: &[Instruction]) -> Self {
        let (mut is_fast, mut worklist) = (vec![false; instructions.len()], vec![0]);
        while let Some(mut at) = worklist.pop() {
            while !mem::replace(&mut is_fast[at], true) {
                at = match instructions[at] {
                    Instruction::Return => break,
                    Instruction::Jump(target)
                    | Instruction::Branch { test: Test::Within { .. }, when: true, target } => {
                        target.index()
                    }
                    Instruction::Op(_) | Instruction::Branch { test: Test::Within { .. }, .. } => {
                        at + 1
                    }
                    Instruction::Branch { target, .. } => {
                        worklist.push(target.index());
                        at + 1
                    }
                };
            }
        }
        Self { is_fast }
    }

    pub(in crate::jit) fn contains(&self, address: usize) -> bool {
        !self.is_fast[address]
    }
}

/// The code from a header to its last back edge. A jump may still lead out of that range and back,
/// so these are only hints.
#[derive(Clone, Copy)]
pub(super) struct Loop {
    pub(super) end: usize,
    pub(super) moves_left: bool,
    pub(super) moves_right: bool,
}

#[derive(Clone, Copy)]
pub(super) struct Label {
    pub(super) address: usize,
    /// Whether the interpreter may enter machine code here.
    pub(super) is_entry: bool,
    /// The loop that it is the header of.
    pub(super) body: Option<Loop>,
}

pub(super) struct Labels {
    labels: Vec<Label>,
    /// For each instruction, one more than the index of its label, or zero.
    slots: Vec<u32>,
}

impl Labels {
    /// Considers only the groups that start at an included address.
    pub(super) fn find(
        instructions: &[Instruction],
        handlers: &[CodeOffset],
        is_included: impl Fn(usize) -> bool,
    ) -> Self {
        let mut found = Self { labels: Vec::new(), slots: vec![0; instructions.len()] };
        found.add(0).is_entry = true;
        // The starts of the latest groups that may move the pointer each way.
        let (mut left, mut right) = (None, None);
        for group in groups(handlers).filter(|group| is_included(group.start)) {
            let (start, end, members) = (group.start, group.end, &instructions[group]);
            let is_interpreted = is_interpreted(members);
            for member in members {
                let (goes_left, goes_right) = directions(*member);
                left = left.max(goes_left.then_some(start));
                right = right.max(goes_right.then_some(start));
                let Some(target) = member.target().filter(|it| is_included(it.index())) else {
                    continue;
                };
                let (target, label) = (target.index(), found.add(target.index()));
                label.is_entry |= is_interpreted || target <= start;
                if target <= start && !is_interpreted {
                    let (moves_left, moves_right) = (left >= Some(target), right >= Some(target));
                    label.body = Some(Loop { end, moves_left, moves_right });
                }
            }
            // An unrolled loop branches to its end.
            let last = members[members.len() - 1];
            let ends_loop = last.target().is_some_and(|target| target.index() <= start);
            if (is_interpreted || ends_loop) && last.falls_through() && is_included(end) {
                found.add(end).is_entry |= is_interpreted;
            }
        }
        found
    }

    fn add(&mut self, address: usize) -> &mut Label {
        if self.slots[address] == 0 {
            self.labels.push(Label { address, is_entry: false, body: None });
            self.slots[address] = self.labels.len() as u32;
        }
        &mut self.labels[self.slots[address] as usize - 1]
    }

    pub(super) fn all(&self) -> &[Label] {
        &self.labels
    }

    /// The index in [`Self::all`] of the label at `address`.
    pub(super) fn index_at(&self, address: usize) -> Option<usize> {
        (self.slots[address] as usize).checked_sub(1)
    }
}

/// Whether the instruction may move the pointer left, and whether right.
fn directions(instruction: Instruction) -> (bool, bool) {
    match instruction {
        Instruction::Op(Op::Move { by }) => (by < 0, by > 0),
        Instruction::Op(Op::Scan { stride, .. }) => (stride.get() < 0, stride.get() > 0),
        Instruction::Op(Op::Call { .. }) => (true, true),
        _ => (false, false),
    }
}
