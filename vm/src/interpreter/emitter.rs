//! Appends handlers to threaded code, and resolves their operands to addresses and distances.
//!
//! Nothing here runs code, but `Interpreter::run` trusts the result. Every word must belong to a
//! handler, every edge must land on one, and only code for a profile may have counted edges.

use std::cell::Cell;

use super::bounds::{Bounds, WideReach};
use super::cell_access::CellAccess;
use super::context::Word;
use super::dispatch::{MicroOp, Threaded};
use super::edge::Edge;
use super::micro_ops::control::{Call, CallTarget};
use super::threaded_code::{Mode, ThreadedCode};
use crate::bytecode::{Address, Code, FunctionId, Global, Type, WeightsId};
use crate::integers::{WeightTable, Weights};
use crate::machine::stack::{FrameLink, words_cleared};
use crate::machine::{CodeMap, CodeOffset, CountedEdge, EdgeKind, Location};

pub(super) struct Emitter<'a> {
    code: &'a Code,
    threaded: &'a mut ThreadedCode,
    map: &'a mut CodeMap,
    /// The first instruction of the group that is being emitted; `None` in the start-up stub.
    group: Option<Location>,
    /// The first instruction that is in no group yet.
    next: Location,
    /// Where the next handler goes. After a rewind it overwrites an earlier one of the same length.
    here: usize,
    is_rewound: bool,
    /// Whether a distance has been asked for to code that has no offset yet.
    has_forward_reference: Cell<bool>,
}

impl<'a> Emitter<'a> {
    pub(super) fn new(
        code: &'a Code,
        threaded: &'a mut ThreadedCode,
        map: &'a mut CodeMap,
    ) -> Self {
        Self {
            code,
            threaded,
            map,
            group: None,
            next: Location::new(FunctionId::ENTRY, 0),
            here: 0,
            is_rewound: false,
            has_forward_reference: Cell::new(false),
        }
    }

    /// Goes back to a group that has been emitted, or with `None` to the start-up stub.
    pub(super) fn rewind(&mut self, group: Option<Location>) {
        self.here = group.map_or(0, |group| self.map.handler(group).index());
        (self.group, self.next, self.is_rewound) = (None, group.unwrap_or(self.next), true);
    }

    /// Whether what has been emitted since the last call must be emitted again.
    pub(super) fn take_forward_reference(&mut self) -> bool {
        self.has_forward_reference.take()
    }

    /// In words.
    pub(super) fn length(&self) -> usize {
        self.threaded.words.len()
    }

    pub(super) fn mode(&self) -> Mode {
        self.threaded.mode
    }

    pub(super) fn next_address(&self) -> usize {
        self.next.address.index()
    }

    pub(super) fn begin_function(&mut self, function: FunctionId) {
        self.next = Location::new(function, 0);
    }

    /// Maps the next `length` instructions to the handler that is pushed next.
    pub(super) fn begin_group(&mut self, length: usize) {
        debug_assert!(length > 0);
        self.map.set_group(self.next, length, self.here());
        self.group = Some(self.next);
        self.next.address.0 += length as u32;
    }

    fn here(&self) -> CodeOffset {
        CodeOffset(self.here as u32)
    }

    pub(super) fn push<C: CellAccess>(&mut self, micro_op: impl MicroOp<C>) {
        self.append(Threaded::new(micro_op));
    }

    pub(super) fn append<M>(&mut self, instruction: Threaded<M>) {
        instruction.write_to(self.extend(Threaded::<M>::WORDS));
    }

    /// Not inlined, because thousands of instances of `append` call it.
    #[inline(never)]
    pub(super) fn extend(&mut self, length: usize) -> &mut [Word] {
        let start = self.here;
        self.here += length;
        if !self.is_rewound {
            self.threaded.words.resize(self.here, Word::uninit());
        }
        &mut self.threaded.words[start..self.here]
    }

    #[inline(never)]
    pub(super) fn bounds(&mut self, reach: WideReach) -> Bounds {
        self.threaded.bounds.bounds(reach)
    }

    /// Whether a jump to `target` would lead back to the start of this group.
    pub(super) fn is_self_loop(&self, target: Address) -> bool {
        self.group.is_some_and(|group| group.address == target)
    }

    /// In words, from the handler that is pushed next.
    fn distance(&self, target: Location) -> isize {
        self.has_forward_reference.update(|has| has || target >= self.next);
        self.map.handler(target).0.wrapping_sub(self.here().0) as i32 as isize
    }

    /// The terminating edge of the handler that is pushed next.
    pub(super) fn edge(&mut self, target: Address) -> Edge {
        self.edge_of_kind(EdgeKind::Terminator, target)
    }

    #[inline(never)]
    pub(super) fn edge_of_kind(&mut self, kind: EdgeKind, target: Address) -> Edge {
        let group = self.group.expect("only functions jump");
        let words = self.distance(Location { address: target, ..group });
        if self.mode() != Mode::Profile {
            return Edge::new(words);
        }
        if !self.is_rewound {
            let handler = self.here();
            self.threaded.counted_edges.push(CountedEdge { handler, kind, group });
        }
        Edge::counted(words, kind)
    }

    /// A call that is the whole of the handler that is pushed next.
    pub(super) fn call<M>(&self, before: M, callee: FunctionId) -> Call<M> {
        Call { before, target: self.call_target(callee, Threaded::<Call<M>>::WORDS) }
    }

    /// For a call that is the last of a chain of `length` instructions, which starts at this group.
    pub(super) fn chained_call_target(&self, length: usize, callee: FunctionId) -> CallTarget {
        let Location { function, address } = self.group.expect("only functions have chains");
        let after_chain = Location::new(function, address.index() + length);
        self.call_target(callee, self.distance(after_chain) as usize)
    }

    /// The call returns to `words` from here.
    #[inline(never)]
    fn call_target(&self, callee: FunctionId, words: usize) -> CallTarget {
        let registers = |id: FunctionId| self.code.functions[id.index()].registers.len();
        let return_address = CodeOffset(self.here().0.wrapping_add(words as u32));
        let caller_registers = self.group.map_or(0, |group| registers(group.function));
        CallTarget {
            link: FrameLink::new(return_address, caller_registers),
            callee: self.distance(Location::new(callee, 0)),
            cleared_words: words_cleared(registers(callee)),
        }
    }

    pub(super) fn weight_table(&self, weights: WeightsId) -> *const WeightTable {
        &self.threaded.weight_tables[weights.0 as usize]
    }

    pub(super) fn weights(&self, weights: WeightsId) -> &Weights {
        &self.code.pools.weights[weights.0 as usize]
    }

    pub(super) fn type_of(&self, global: Global) -> Type {
        self.code.pools.globals[global.index()]
    }
}
