//! Scans. They probe a few cells before they ask whether those are on the tape, which the tape's
//! margins allow. Long ones go on with the interpreter's vector search.

use cranelift_codegen::ir::condcodes::IntCC;
use cranelift_codegen::ir::{Block, InstBuilder};

use super::Translator;
use super::emit::Condition;
use super::motion::guarded_by;
use crate::bytecode::{Address, Bits, Cell, Instruction, Stride};
use crate::interpreter::shared::{Offset, PROBED_CELLS, Reason, Sweeper, TAIL_WORDS};
use crate::native::job::Room;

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
        let held = self.facts.held.contains(&Cell::CURRENT).then(|| self.peek(Cell::CURRENT));
        self.facts.release_cells();
        if let Some(value) = held {
            let is_over = self.compare(value, IntCC::Equal, until);
            self.jump_if(is_over, found);
        }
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
        let wanted = self.with_slack(needed).unwrap_or(Room::default());
        let has_room = self.has_room(wanted).expect("one side is in doubt");
        self.jump_if(has_room.is(false), astray);
        self.facts.room = self.facts.room.at_least(wanted);
    }

    /// Ends at `found`, which may be off the tape, or gives up at `astray`.
    fn search(&mut self, stride: Stride, until: i64, found: Block, astray: Block) {
        let probes = self.builder.create_block();
        self.jump(probes);
        self.enter(probes);
        for _ in 0..PROBED_CELLS {
            let (value, pointer) = (self.peek(Cell::CURRENT), self.pointer());
            let is_over = self.compare(value, IntCC::Equal, until);
            self.jump_if(is_over, found);
            let next = self.plus(pointer, i64::from(stride.get()) * self.width());
            self.builder.def_var(self.pointer, next);
        }
        let pointer = self.pointer();
        let is_on_tape = self.is_on_tape(pointer, stride.get() > 0);
        let (steps, again) = match Sweeper::new(self.cell_type(), stride) {
            Some(Sweeper { function, visited, advance }) => {
                let Condition(_, _, end) = is_on_tape;
                let [at, end] =
                    [pointer, end].map(|it| self.builder.ins().iadd(self.first_cell, it));
                let [until, visited, advance] =
                    [until, visited as i64, advance as i64].map(|it| self.word(it));
                let [at, windows] = self.call_for(function, &[at, end, until, visited, advance]);
                let pointer = self.builder.ins().isub(at, self.first_cell);
                self.builder.def_var(self.pointer, pointer);
                (windows, found)
            }
            None => {
                self.jump_if(is_on_tape.is(false), astray);
                (self.word(1), probes)
            }
        };
        let has_fuel = self.burn(steps);
        self.jump_if(has_fuel.is(false), astray);
        self.jump(again);
        self.builder.seal_block(probes);
    }
}
