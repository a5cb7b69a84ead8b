//! Scans. They probe a few cells before they ask whether those are on the tape, which the tape's
//! margins allow. Long ones go on with the interpreter's vector search.

use cranelift_codegen::ir::condcodes::IntCC;
use cranelift_codegen::ir::{Block, InstBuilder, Value};

use super::Translator;
use super::emit::Condition;
use super::motion::guarded_by;
use crate::bytecode::{Address, Bits, Cell, Instruction, Stride};
use crate::interpreter::shared::{Offset, PROBED_CELLS, Reason, Sweeper, TAIL_WORDS};

/// How many cells to probe first. Guessed branches beat a call and a position that must be waited
/// for, and the fewer cells a window has, the longer they do.
fn patience(sweeper: &Sweeper) -> i64 {
    let rounds = (64 / sweeper.visited.count_ones()).max(2);
    i64::from(rounds) * i64::from(PROBED_CELLS)
}

impl Translator<'_> {
    /// `rest` is the guard of the scan's group, if it has one, and `next` the group after.
    pub(super) fn scan(
        &mut self,
        stride: Stride,
        until: Bits,
        rest: &[Instruction],
        next: Address,
    ) {
        let (is_rightward, until) = (stride.get() > 0, self.cell_type().wrap(until.0) as i64);
        let (found, astray) = (self.builder.create_block(), self.cold_block());
        if self.facts.held.contains(&Cell::CURRENT) {
            self.probe(stride, until, found);
        }
        self.facts.release_cells();
        self.search(stride, until, found, astray);
        self.builder.seal_block(found);

        // The second half of the interpreter's scan will find the same cell, or that there is none.
        let tail = Offset(self.plan.offset(next).0 - TAIL_WORDS as u32);
        let reason = if self.is_bold() { Reason::Surprised } else { Reason::Declined };
        let exit = self.exit_to_handler(tail, self.here, reason);
        self.enter(astray);
        let pointer = self.pointer();
        let pointer = self.stopped_at_end(pointer, is_rightward);
        self.builder.def_var(self.pointer, pointer);
        self.jump(exit);

        self.enter(found);
        // Less than no room says that the pointer may have left the tape.
        *if is_rightward { &mut self.facts.room.right } else { &mut self.facts.room.left } = -1;
        let needed = rest.first().copied().and_then(guarded_by).unwrap_or_default();
        let wanted = self.with_slack(needed).unwrap_or_default();
        let has_room = self.has_room(wanted).expect("one side is in doubt");
        self.jump_if(has_room.is(false), astray);
        self.facts.room = self.facts.room.at_least(wanted);
    }

    fn probe(&mut self, stride: Stride, until: i64, found: Block) {
        let value = self.peek(Cell::CURRENT);
        let is_over = self.compare(value, IntCC::Equal, until);
        self.jump_if(is_over, found);
        let next = self.pointer_after(stride.get().into());
        self.builder.def_var(self.pointer, next);
        self.facts.release_cells();
    }

    /// Ends at `found`, which may be off the tape, or gives up at `astray`.
    fn search(&mut self, stride: Stride, until: i64, found: Block, astray: Block) {
        let sweeper = Sweeper::new(self.cell_type(), stride);
        let far =
            sweeper.as_ref().map(|it| self.pointer_after(patience(it) * i64::from(stride.get())));
        let probes = self.builder.create_block();
        self.jump(probes);
        self.enter(probes);
        (0..PROBED_CELLS).for_each(|_| self.probe(stride, until, found));
        let (pointer, one) = (self.pointer(), self.word(1));
        let is_on_tape = self.is_on_tape(pointer, stride.get() > 0);
        self.jump_if(is_on_tape.is(false), astray);
        match far.zip(sweeper) {
            Some((far, sweeper)) => {
                self.jump_if(Condition(pointer, IntCC::NotEqual, far), probes);
                let Condition(_, _, end) = is_on_tape;
                let windows = self.sweep(sweeper, end, until);
                let has_fuel = self.burn(windows);
                self.jump_by(has_fuel, found, astray);
            }
            None => {
                let has_fuel = self.burn(one);
                self.jump_by(has_fuel, probes, astray);
            }
        }
        self.builder.seal_block(probes);
    }

    /// Says how many steps it took.
    fn sweep(
        &mut self,
        Sweeper { function, visited, advance }: Sweeper,
        end: Value,
        until: i64,
    ) -> Value {
        let [at, end] =
            [self.pointer(), end].map(|it| self.builder.ins().iadd(self.first_cell, it));
        let [until, visited, advance] =
            [until, visited as i64, advance as i64].map(|it| self.word(it));
        let at = self.ask(function, &[at, end, until, visited, advance]);
        let pointer = self.builder.ins().isub(at, self.first_cell);
        self.builder.def_var(self.pointer, pointer);
        self.second_result()
    }
}
