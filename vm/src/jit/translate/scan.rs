//! Scans. They probe a few cells before they check the bounds, which the tape's margins allow.
//! Long ones continue in a helper with a vector search.

use cranelift_codegen::ir::condcodes::IntCC;
use cranelift_codegen::ir::{Block, InstBuilder, Value};

use super::Translator;
use super::emit::Condition;
use super::moves::guarded_by;
use crate::bytecode::{Address, Bits, Cell, Instruction, Stride};
use crate::jit::helpers::SearchHelper;
use crate::machine::osr::ExitReason;
use crate::machine::scan::{Lanes, PROBED_CELLS, search_handler};

/// How many cells to probe first. Predicted branches beat a call and a computed position, and the
/// fewer cells a window has, the longer they do.
fn cells_to_probe(lanes: Lanes) -> i64 {
    let rounds = (64 / lanes.visited.count_ones()).max(2);
    i64::from(rounds) * i64::from(PROBED_CELLS)
}

impl Translator<'_> {
    /// `rest` is the `within` test of the scan's group, if it has one, and `next` the group after.
    pub(super) fn scan(
        &mut self,
        stride: Stride,
        until: Bits,
        rest: &[Instruction],
        next: Address,
    ) {
        let (is_rightward, until) = (stride.get() > 0, self.cell_type().wrap(until.0) as i64);
        let (found, bail_out) = (self.builder.create_block(), self.cold_block());
        if self.facts.cached.contains(&Cell::CURRENT) {
            self.probe(stride, until, found);
        }
        self.facts.forget_cells();
        self.search(stride, until, found, bail_out);
        self.builder.seal_block(found);

        // The second handler of the interpreter's scan will find the same cell, or that there is none.
        let tail = search_handler(self.plan.offset(next));
        let reason =
            if self.is_speculative() { ExitReason::GuardFailure } else { ExitReason::SlowPath };
        let exit = self.side_exit_to_handler(tail, self.here, reason);
        self.enter(bail_out);
        let pointer = self.last_visited_on_tape(stride);
        self.builder.def_var(self.pointer, pointer);
        self.jump(exit);

        self.enter(found);
        // Negative headroom means that the pointer may have left the tape.
        *if is_rightward {
            &mut self.facts.headroom.right
        } else {
            &mut self.facts.headroom.left
        } = -1;
        let needed = rest.first().copied().and_then(guarded_by).unwrap_or_default();
        let wanted = self.with_slack(needed).unwrap_or_default();
        let has_headroom = self.check_headroom(wanted).expect("one side is in doubt");
        self.jump_if(has_headroom.is(false), bail_out);
        self.facts.headroom = self.facts.headroom.at_least(wanted);
    }

    /// Takes back the strides by which a search has left the tape. The interpreter then makes the
    /// move that reaches the end, which on a fenced tape is an error.
    fn last_visited_on_tape(&mut self, stride: Stride) -> Value {
        let pointer = self.pointer();
        let clamped = self.clamped_to_end(pointer, stride.get() > 0);
        if !self.job.key.shape.is_fenced {
            return clamped;
        }
        let bytes = i64::from(stride.get()) * self.width();
        let overshoot = self.builder.ins().isub(pointer, clamped);
        let (rounded_up, divisor) =
            (self.plus(overshoot, bytes - bytes.signum()), self.word(bytes));
        let strides = self.builder.ins().sdiv(rounded_up, divisor);
        self.sum(pointer, strides, -bytes)
    }

    fn probe(&mut self, stride: Stride, until: i64, found: Block) {
        let value = self.peek(Cell::CURRENT);
        let is_over = self.compare(value, IntCC::Equal, until);
        self.jump_if(is_over, found);
        let next = self.pointer_after(stride.get().into());
        self.builder.def_var(self.pointer, next);
        self.facts.forget_cells();
    }

    /// Ends at `found`, which may be off the tape, or gives up at `bail_out`.
    fn search(&mut self, stride: Stride, until: i64, found: Block, bail_out: Block) {
        let helper = SearchHelper::new(self.cell_type(), stride);
        let far = helper
            .as_ref()
            .map(|it| self.pointer_after(cells_to_probe(it.lanes) * i64::from(stride.get())));
        let probes = self.builder.create_block();
        self.jump(probes);
        self.enter(probes);
        (0..PROBED_CELLS).for_each(|_| self.probe(stride, until, found));
        let (pointer, one) = (self.pointer(), self.word(1));
        let is_on_tape = self.is_on_tape(pointer, stride.get() > 0);
        self.jump_if(is_on_tape.is(false), bail_out);
        match far.zip(helper) {
            Some((far, helper)) => {
                self.jump_if(Condition(pointer, IntCC::NotEqual, far), probes);
                let Condition(_, _, end) = is_on_tape;
                let windows = self.vector_search(helper, end, until);
                let has_fuel = self.use_fuel(windows);
                self.branch_on(has_fuel, found, bail_out);
            }
            None => {
                let has_fuel = self.use_fuel(one);
                self.branch_on(has_fuel, probes, bail_out);
            }
        }
        self.builder.seal_block(probes);
    }

    /// Returns how many steps it took.
    fn vector_search(
        &mut self,
        SearchHelper { function, lanes: Lanes { visited, advance } }: SearchHelper,
        end: Value,
        until: i64,
    ) -> Value {
        let [at, end] =
            [self.pointer(), end].map(|it| self.builder.ins().iadd(self.first_cell, it));
        let [until, visited, advance] =
            [until, visited as i64, advance as i64].map(|it| self.word(it));
        let at = self.call_helper(function, &[at, end, until, visited, advance]);
        let pointer = self.builder.ins().isub(at, self.first_cell);
        self.builder.def_var(self.pointer, pointer);
        self.second_result()
    }
}
