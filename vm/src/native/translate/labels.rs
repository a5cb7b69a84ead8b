//! The places that are jumped to, and what the code after each may rely on.
//!
//! Where paths only meet, that is what they all know. The head of a loop is written before the
//! jumps back to it, so there it is a guess, which those jumps must then make good.
//!
//! A head burns the fuel for the jump back, and other ways to it add that fuel first. A pass then
//! has only one branch that is ever taken.

use cranelift_codegen::ir::Block;
use cranelift_frontend::FunctionBuilder;
use hashbrown::HashMap;

use super::Translator;
use super::cells::MOST_HELD;
use super::facts::Facts;
use crate::bytecode::{Address, Cell, Instruction, Op, Register, Test};
use crate::interpreter::shared::Reason;
use crate::native::job::Room;
use crate::native::plan::Plan;

/// A longer loop is unlikely to use the same few cells throughout.
const LONGEST_HOLDING_LOOP: usize = 128;

pub(super) struct Label {
    pub(super) block: Block,
    /// `None` until a jump to it has been written.
    pub(super) facts: Option<Facts>,
    /// For the head of a loop, the address after the last jump back.
    loop_end: Option<usize>,
}

impl Label {
    pub(super) fn is_head(&self) -> bool {
        self.loop_end.is_some()
    }
}

pub(super) fn survey(
    plan: &Plan,
    groups: &[Address],
    builder: &mut FunctionBuilder<'_>,
) -> HashMap<u32, Label> {
    let mut labels = HashMap::new();
    for &start in groups {
        let addresses = plan.group(start);
        let targets = plan.instructions[addresses.clone()].iter().filter_map(|it| it.target());
        let jumps = targets.map(|target| (target, target <= start));
        for (target, is_back) in jumps.chain(plan.is_entry(start).then_some((start, false))) {
            if groups.binary_search(&target).is_ok() {
                let new = || Label { block: builder.create_block(), facts: None, loop_end: None };
                let label = labels.entry(target.0).or_insert_with(new);
                label.loop_end = label.loop_end.max(is_back.then_some(addresses.end));
            }
        }
    }
    labels
}

impl Translator<'_> {
    /// Goes on with the group at `start`, which may be one that is jumped to.
    pub(super) fn arrive_at(&mut self, start: Address) {
        self.here = start;
        let Some(label) = self.labels.get_mut(&start.0) else { return };
        let (block, loop_end, is_entry) = (label.block, label.loop_end, self.plan.is_entry(start));
        let arriving = label.facts.take();
        if arriving.is_none() && !is_entry && loop_end.is_none() {
            return;
        }
        let is_reached = arriving.is_some();
        self.facts = arriving.unwrap_or_default();
        let mut assumed = self.facts.clone();
        if is_entry || loop_end.is_some() {
            assumed = self.to_assume(start, loop_end);
        }
        self.enter(block);
        if self.plan.is_slow(start) {
            self.builder.set_cold_block(block);
        }
        let mut inner = block;
        if loop_end.is_some() {
            if is_reached {
                self.builder.seal_block(block);
                self.establish(&assumed, start);
                inner = self.builder.create_block();
                self.add_fuel(1);
                self.jump(inner);
                self.enter(inner);
            }
            let one = self.word(1);
            let (has_fuel, pause) = (self.burn(one), self.exit(start, Reason::Pause));
            self.jump_if(has_fuel.is(false), pause);
        } else if !is_entry {
            self.builder.seal_block(block);
        }
        self.facts = assumed.clone();
        self.labels.insert(start.0, Label { block: inner, facts: Some(assumed), loop_end });
    }

    /// For a label with ways to it that are yet to be written. Each of them must check all this, so
    /// it is kept small.
    fn to_assume(&self, start: Address, loop_end: Option<usize>) -> Facts {
        let body = loop_end.map(|end| &self.plan.instructions[start.index()..end]);
        let mut facts = Facts::default();
        if self.is_bold() {
            facts.room = self.facts.room;
            facts.small = body.map_or_else(|| self.facts.small.clone(), operands_of_arithmetic);
            facts.small.retain(|&it| self.is_kept(it) && self.plan.liveness.has(it, start));
        }
        if let Some(body) = body {
            weaken_for_loop(&mut facts, body);
        }
        facts
    }
}

/// Keeps the room on a side toward which the loop never moves, and holds the cells of one that
/// stays where it is.
fn weaken_for_loop(facts: &mut Facts, body: &[Instruction]) {
    let (mut goes_left, mut goes_right) = (false, false);
    for instruction in body {
        let (left, right) = match *instruction {
            Instruction::Op(Op::Move { by }) => (by < 0, by > 0),
            Instruction::Op(Op::Scan { stride, .. }) => (stride.get() < 0, stride.get() > 0),
            Instruction::Op(Op::Call { .. }) => (true, true),
            _ => continue,
        };
        (goes_left, goes_right) = (goes_left || left, goes_right || right);
    }
    let Room { left, right } = facts.room;
    facts.room =
        Room { left: if goes_left { 0 } else { left }, right: if goes_right { 0 } else { right } };
    let stays = !goes_left && !goes_right && body.len() <= LONGEST_HOLDING_LOOP;
    facts.held = if stays { cells_read_first(body) } else { Vec::new() };
}

fn cells_read_first(body: &[Instruction]) -> Vec<Cell> {
    let (mut read, mut written) = (Vec::new(), Vec::new());
    for instruction in body {
        let settled = written.len();
        instruction.cells(|cell, access| {
            if !access.reads() {
                written.push(cell);
            } else if !written[..settled].contains(&cell) && !read.contains(&cell) {
                read.push(cell);
            }
        });
    }
    read.truncate(MOST_HELD);
    read
}

/// Machine code would decline any of these that was not small.
fn operands_of_arithmetic(body: &[Instruction]) -> Vec<Register> {
    let mut operands = Vec::new();
    for instruction in body {
        if let Instruction::Op(Op::Operate { .. } | Op::OperateBy { .. })
        | Instruction::Branch { test: Test::Same { .. } | Test::SameAs { .. }, .. } = instruction
        {
            instruction.registers(|register, access, _| {
                operands.extend(access.reads().then_some(register))
            });
        }
    }
    operands.sort_unstable();
    operands.dedup();
    operands
}
