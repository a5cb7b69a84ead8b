//! Scans. They probe several cells before they check the bounds, which the tape's margins allow.
//! Long ones continue in a helper with a vector search.

use super::Compiler;
use super::exits::{LongScan, Stub};
use crate::bytecode::{Bits, Instruction, Stride, Test};
use crate::jit::helpers::SearchHelper;
use crate::jit::job::{Headroom, Speculation};
use crate::jit::tape::facts::{Cache, End};
use crate::jit::tape::masm::Size::{Dword, Qword};
use crate::jit::tape::masm::{ARGUMENTS, Alu, Condition, FUEL, MACHINE};
use crate::jit::tape::masm::{MacroAssembler, Memory, POINTER, RESULTS, T1};
use crate::machine::CodeOffset;
use crate::machine::osr::{ExitReason, ExitSite};
use crate::machine::scan::{PROBED_CELLS, search_handler};

/// The most cells that are tested between two checks of the bounds.
const MAX_PROBES: i32 = 8;
/// This many, divided by the cells in a vector search's window, are probed before it is called.
const PROBING_BUDGET: i32 = 256;

impl Compiler<'_> {
    pub(super) fn scan(&mut self, stride: Stride, Bits(until): Bits) {
        let (end, until) = (End::toward(stride.get().into()), self.cell_type().wrap(until));
        let handler = search_handler(self.unit.handlers[self.group.end]);
        let (found, give_up) = (self.asm.label(), self.stub(Stub::AbandonScan { stride, handler }));
        self.record_scan_start(POINTER);
        self.facts.cache = Cache::default();
        // Negative headroom means that the pointer may have left the tape.
        *end.of(&mut self.facts.headroom) = -1;
        let needed = match self.instructions[self.address + 1..self.group.end] {
            [Instruction::Branch { test: Test::Within { reach }, .. }] => reach.into(),
            _ => Headroom::default(),
        };
        let mut wanted = self.with_slack(needed).unwrap_or_default();

        // The margins are sized for the widest cells, so narrower ones allow more probes.
        let probes = (PROBED_CELLS * 8 / self.width()).min(MAX_PROBES);
        // Predicted branches beat a call and a computed position, and the fewer cells a window has,
        // the longer they do.
        let rounds = SearchHelper::new(self.cell_type(), stride).map(|helper| {
            (PROBING_BUDGET / helper.lanes.visited.count_ones() as i32 / probes).max(1)
        });
        if let Some(rounds @ 2..) = rounds {
            self.asm.load_constant(T1, rounds.into());
        }
        let round = self.asm.label_here();
        for _ in 0..probes {
            let is_match = self.compare(Memory(POINTER, 0).into(), until);
            self.asm.jump_if(is_match, found);
            self.asm.alu_constant(Alu::Add, Qword, POINTER, self.stride_bytes(stride));
        }
        if rounds.is_none() {
            self.add_fuel(-1);
        }
        if rounds != Some(1) {
            let is_too_far = self.lacks_headroom(end, *end.of(&mut wanted));
            match rounds {
                // It falls through to the same check, which fails again.
                None => self.asm.jump_if(is_too_far.is(false), round),
                Some(_) => {
                    self.asm.jump_if(is_too_far, give_up);
                    self.asm.decrement(Dword, T1);
                    self.asm.jump_if(Condition::EQUAL.is(false), round);
                }
            }
        }
        if rounds.is_some() {
            let search = self.stub(Stub::VectorSearch(LongScan { stride, until, found }));
            self.asm.jump(search);
        }
        self.asm.bind(found);
        self.check_headroom(wanted, |this, lacks| this.asm.jump_if(lacks, give_up));
    }

    fn stride_bytes(&self, stride: Stride) -> i64 {
        i64::from(stride.get()) * i64::from(self.width())
    }

    /// The helper returns at once if the pointer has left the tape.
    pub(super) fn emit_vector_search(&mut self, LongScan { stride, until, found }: LongScan) {
        let helper = SearchHelper::new(self.cell_type(), stride).expect("the scan has found one");
        let ([machine, start, end, value, visited, advance], [at, windows]) = (ARGUMENTS, RESULTS);
        self.asm.copy(machine, MACHINE);
        self.asm.copy(start, POINTER);
        self.load_end(end, End::toward(stride.get().into()));
        self.asm.load_constant(value, until as i64);
        self.asm.load_constant(visited, helper.lanes.visited as i64);
        self.asm.load_constant(advance, helper.lanes.advance as i64);
        self.call_helper(helper.function);
        self.asm.copy(POINTER, at);
        self.asm.alu(Alu::Sub, Qword, FUEL, windows);
        self.asm.jump(found);
    }

    /// Takes back the strides by which a scan has left the tape. The interpreter's search handler
    /// then finds the same cell, or makes the move that reaches the end.
    pub(super) fn emit_abandoned_scan(&mut self, stride: Stride, handler: CodeOffset) -> ExitSite {
        let retreat = self.asm.label_here();
        let is_past = self.lacks_headroom(End::toward(stride.get().into()), 0);
        let on_tape = self.asm.skip_if(is_past.is(false));
        self.asm.alu_constant(Alu::Sub, Qword, POINTER, self.stride_bytes(stride));
        self.asm.jump(retreat);
        self.asm.land(on_tape);
        let reason = match self.unit.speculation {
            Speculation::Speculative { .. } => ExitReason::GuardFailure,
            Speculation::Generic => ExitReason::SlowPath,
        };
        ExitSite { at: handler, reason }
    }
}
