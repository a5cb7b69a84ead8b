//! Decodes paths to node numbers, as [`Node::at`] does.

use cranelift_codegen::ir::condcodes::IntCC;
use cranelift_codegen::ir::types::I64;
use cranelift_codegen::ir::{InstBuilder, MemFlagsData, Value};

use super::Translator;
use super::emit::Condition;
use crate::bytecode::{Address, Instruction, Op, Register, WeightsId};
use crate::tree::layout::{FIFTHS_INVERSE, HEAD_LIMIT, HEADS, TAIL_DIGITS, TAIL_MASK, TAILS};
use crate::tree::{Levels, Node};

/// Each takes one of the processor's registers, if it is used again.
const MAX_DECODED: usize = 3;

/// A register whose path need not be decoded again.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) struct DecodedPath {
    pub(super) path: Register,
    pub(super) node: Value,
    /// For a path made from an index, the first node of its row. All of a row are equally deep.
    pub(super) row: Option<Node>,
}

impl Translator<'_> {
    /// `rest` is what follows in the group.
    pub(super) fn weigh_into(
        &mut self,
        to: Register,
        from: Register,
        weights: WeightsId,
        amount: i64,
        rest: &[Instruction],
    ) {
        let index = self.get(from);
        let row = Node::row(amount, &self.job.module.weights[weights.0 as usize].0);
        let row = row
            .filter(|&(_, count)| count > 1 && self.is_speculative() && leads_with_path(rest, to));
        let Some((first, count)) = row else {
            let weight = self.weigh(index, weights);
            let sum = self.plus(weight, amount);
            return self.set(to, sum);
        };
        let is_in_row = self.compare(index, IntCC::UnsignedLessThan, count.into());
        self.guard(is_in_row);
        let next = Address(self.plan.group(self.here).end as u32);
        if is_read_as_number(rest, to) || self.is_live_after(rest, next, to) {
            let weight = self.weigh_short(index, weights);
            let path = self.plus(weight, amount);
            self.set(to, path);
        }
        let node = self.plus(index, first.number().into());
        self.remember(DecodedPath { path: to, node, row: Some(first) });
    }

    fn is_live_after(&self, rest: &[Instruction], next: Address, register: Register) -> bool {
        let last = rest.last().expect("a lookup or an update follows");
        let mut successors = last.target().into_iter().chain(last.falls_through().then_some(next));
        successors.any(|address| self.plan.liveness.is_live(register, address))
    }

    fn remember(&mut self, decoded: DecodedPath) {
        let paths = &mut self.facts.paths;
        paths.retain(|known| known.path != decoded.path);
        paths.push(decoded);
        if paths.len() > MAX_DECODED {
            paths.remove(0);
        }
    }

    pub(super) fn is_path_in_row(&self, register: Register) -> bool {
        self.facts.paths.iter().any(|known| known.path == register && known.row.is_some())
    }

    /// It side-exits on an invalid path, and may also on one that is too long for `levels`.
    pub(super) fn decode(&mut self, register: Register, levels: Option<Levels>) -> DecodedPath {
        if let Some(&known) = self.facts.paths.iter().find(|known| known.path == register) {
            return known;
        }
        let path = self.get(register);
        let node = if levels.is_some_and(|levels| u32::from(levels.count()) < TAIL_DIGITS) {
            self.decode_head(path)
        } else {
            let is_long = self.compare(path, IntCC::UnsignedGreaterThanOrEqual, HEAD_LIMIT as i64);
            self.if_else(is_long, |this| this.decode_long(path), |this| this.decode_head(path))
        };
        let decoded = DecodedPath { path: register, node, row: None };
        self.remember(decoded);
        decoded
    }

    fn decode_long(&mut self, path: Value) -> Value {
        let (tails, slot) =
            (self.address(TAILS.as_ptr().expose_provenance()), self.masked(path, TAIL_MASK));
        let slot = self.indexed(tails, slot);
        let tail = self.load(I64, slot, 0);
        let [whole, part] = [path, tail].map(|it| self.shifted_right(it, TAIL_DIGITS));
        let rest = self.builder.ins().isub(whole, part);
        let head = self.times(rest, FIFTHS_INVERSE as i64);
        let (head, turns) = (self.decode_head(head), self.masked(tail, TAIL_MASK));
        self.sum(turns, head, 1 << TAIL_DIGITS)
    }

    fn decode_head(&mut self, head: Value) -> Value {
        let heads = self.address(HEADS.as_ptr().expose_provenance());
        let slot = self.masked(head, HEADS.len() as u64 - 1);
        let slot = self.indexed(heads, slot);
        let [path, node] = [0, size_of::<u32>() as i32]
            .map(|offset| self.builder.ins().uload32(MemFlagsData::trusted(), slot, offset));
        self.require(Condition(path, IntCC::Equal, head));
        node
    }
}

fn leads_with_path(rest: &[Instruction], register: Register) -> bool {
    matches!(rest.first(), Some(&Instruction::Op(Op::Lookup { path, .. } | Op::Update { path, .. })) if path == register)
}

/// Whether a register is read other than as the path of the first instruction, or as the key by
/// which the second chooses a new root.
fn is_read_as_number(rest: &[Instruction], register: Register) -> bool {
    let mut reads = 0;
    for instruction in rest {
        instruction.registers(|other, access, _| {
            reads += usize::from(other == register && access.reads())
        });
    }
    let is_key =
        matches!(rest.get(1), Some(&Instruction::Op(Op::Select { key, .. })) if key == register);
    reads > 1 + usize::from(is_key)
}
