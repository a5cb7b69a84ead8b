//! Decodes paths to node numbers, as [`Node::at`] does.

use cranelift_codegen::ir::condcodes::IntCC;
use cranelift_codegen::ir::types::I64;
use cranelift_codegen::ir::{Block, InstBuilder, MemFlagsData, Value};

use super::Translator;
use super::emit::Condition;
use crate::bytecode::{Address, Instruction, Op, Register, WeightsId};
use crate::tree::layout::{
    FIFTHS_INVERSE, HEAD_LIMIT, HEADS, TAIL_DIGITS, TAIL_MASK, TAILS, leaf_table,
};
use crate::tree::{Levels, Node};

/// Each takes one of the processor's registers, if it is used again.
const MAX_DECODED: usize = 3;

/// The integers that are not negative are those below this, as unsigned numbers.
const NATURAL_BOUND: u64 = 1 << 63;

/// A node whose number is computed at run time.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) struct NodeIndex {
    /// The first node of a row, all of which are equally deep and below the root.
    pub(super) row: Option<Node>,
    /// From the start of the row. With no row, it is the node's number.
    pub(super) index: Value,
}

impl NodeIndex {
    pub(super) fn in_row(first: Node, index: Value) -> Self {
        Self { row: Some(first), index }
    }

    /// The number of the node at index 0.
    pub(super) fn origin(self) -> u32 {
        self.row.map_or(0, Node::number)
    }
}

/// A register whose path need not be decoded again.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) struct DecodedPath {
    pub(super) path: Register,
    node: NodeIndex,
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
        let next = self.plan.group(self.here).end;
        let is_path = leads_with_path(&self.plan.instructions[next - rest.len()..], to);
        let Some(node) = is_path.then(|| self.index_in_row(from, weights, amount)).flatten() else {
            let value = self.get(from);
            let weight = self.weigh(value, weights);
            let sum = self.plus(weight, amount);
            return self.set(to, sum);
        };
        if self.is_read_as_number(to, rest, Address(next as u32)) {
            let weight = self.weigh_short(node.index, weights);
            let path = self.plus(weight, amount);
            self.set(to, path);
        }
        self.remember(DecodedPath { path: to, node });
    }

    /// If a `weigh` makes paths to a row of nodes, the one for `from`, with a side exit for a
    /// value that leads elsewhere.
    fn index_in_row(
        &mut self,
        from: Register,
        weights: WeightsId,
        amount: i64,
    ) -> Option<NodeIndex> {
        let value = self.get(from);
        let weights = &self.job.module.weights[weights.0 as usize].0;
        let (first, count) = Node::row(amount, weights).filter(|&(_, count)| count > 1)?;
        // If the higher bits weigh nothing, the index wraps round.
        if weights.len() == count.ilog2() as usize {
            if !self.facts.is_below(from, NATURAL_BOUND) {
                let is_natural = self.compare(value, IntCC::SignedGreaterThanOrEqual, 0);
                self.require(is_natural);
                self.facts.bounds.push((from, NATURAL_BOUND));
            }
            return Some(NodeIndex::in_row(first, self.masked(value, (count - 1).into())));
        }
        self.is_speculative().then(|| {
            if !self.facts.is_below(from, count.into()) {
                let is_in_row = self.compare(value, IntCC::UnsignedLessThan, count.into());
                self.guard(is_in_row);
                self.facts.bounds.push((from, count.into()));
            }
            NodeIndex::in_row(first, value)
        })
    }

    /// Whether a path in a row is needed other than by the lookup or the update that starts `rest`,
    /// and by the `select` that chooses a new root after that.
    fn is_read_as_number(&self, path: Register, rest: &[Instruction], next: Address) -> bool {
        for (index, &instruction) in rest.iter().enumerate() {
            let (mut reads, mut is_overwritten) = (0, false);
            instruction.registers(|register, access, _| {
                reads += usize::from(register == path && access.reads());
                is_overwritten |= register == path && access.writes();
            });
            let is_exempt = match instruction {
                Instruction::Op(Op::Select { key, .. }) => index == 1 && key == path,
                _ => index == 0 && leads_with_path(rest, path),
            };
            if reads > usize::from(is_exempt) || is_overwritten {
                return reads > usize::from(is_exempt);
            }
        }
        let target = rest.last().and_then(|last| last.target());
        let next = rest.last().is_none_or(|last| last.falls_through()).then_some(next);
        target.into_iter().chain(next).any(|address| self.plan.liveness.is_live(path, address))
    }

    fn remember(&mut self, decoded: DecodedPath) {
        let paths = &mut self.facts.paths;
        paths.retain(|known| known.path != decoded.path);
        paths.push(decoded);
        if paths.len() > MAX_DECODED {
            paths.remove(0);
        }
    }

    pub(super) fn decoded(&self, path: Register) -> Option<NodeIndex> {
        self.facts.paths.iter().find(|known| known.path == path).map(|known| known.node)
    }

    pub(super) fn is_path_in_row(&self, path: Register) -> bool {
        self.decoded(path).is_some_and(|node| node.row.is_some())
    }

    pub(super) fn node_number(&mut self, node: NodeIndex) -> Value {
        self.plus(node.index, node.origin().into())
    }

    /// The node at a path that is not known to be in a row. For the root, and for a node that is
    /// deeper than `levels`, it jumps to `elsewhere`. For an invalid path it side-exits.
    pub(super) fn decode_below_root(
        &mut self,
        register: Register,
        levels: Option<Levels>,
        elsewhere: Block,
    ) -> NodeIndex {
        let limit = levels.unwrap_or(Levels::MAX).node_limit();
        let check = |this: &mut Self, number| {
            let is_below_root = this.is_between(number, 2, (limit - 1).into());
            this.jump_if(is_below_root.is(false), elsewhere);
        };
        if let Some(node) = self.decoded(register) {
            check(self, node.index);
            return node;
        }
        let path = self.get(register);
        let Some(table) = levels.and_then(leaf_table) else {
            let node = NodeIndex { row: None, index: self.decode(path, levels) };
            self.remember(DecodedPath { path: register, node });
            check(self, node.index);
            return node;
        };
        let leaves = limit / 2;
        let (table, slot) = (
            self.address(table.as_ptr().expose_provenance()),
            self.masked(path, (leaves - 1).into()),
        );
        let slot = self.indexed(table, slot);
        let entry = self.load(I64, slot, 0);
        let index = self.builder.ins().isub(path, entry);
        let is_leaf = self.compare(index, IntCC::UnsignedLessThan, leaves.into());
        // An inner node gets a negative index. The depth is fixed, so nothing asks for the row's.
        let inner = |this: &mut Self| {
            let number = this.decode(path, levels);
            check(this, number);
            this.plus(number, -i64::from(leaves))
        };
        NodeIndex { row: Node::new(leaves), index: self.likely(is_leaf, |_| index, inner) }
    }

    /// It side-exits on an invalid path, and may also on one that is too long for `levels`.
    fn decode(&mut self, path: Value, levels: Option<Levels>) -> Value {
        if levels.is_some_and(|levels| u32::from(levels.count()) < TAIL_DIGITS) {
            return self.decode_head(path);
        }
        let is_long = self.compare(path, IntCC::UnsignedGreaterThanOrEqual, HEAD_LIMIT as i64);
        self.if_else(is_long, |this| this.decode_long(path), |this| this.decode_head(path))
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

/// Whether the code starts with a lookup or an update at that path, perhaps after a `share`.
fn leads_with_path(code: &[Instruction], register: Register) -> bool {
    let is_share = |instruction| matches!(instruction, &Instruction::Op(Op::Share { .. }));
    let first = code.get(usize::from(code.first().is_some_and(is_share)));
    matches!(first, Some(&Instruction::Op(Op::Lookup { path, .. } | Op::Update { path, .. })) if path == register)
}
