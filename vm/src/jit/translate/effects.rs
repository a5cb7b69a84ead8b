//! I/O and the arrow dispatcher.

use std::mem::offset_of;

use cranelift_codegen::ir::Value;
use cranelift_codegen::ir::types::{I32, I64};

use super::Translator;
use super::emit::Condition;
use crate::arrows::{DASH_REACH, Side};
use crate::bytecode::{Cell, Register, WrittenSide};
use crate::jit::helpers;
use crate::machine::Machine;

const HIGHEST_ASCII: i64 = 0x7F;

impl Translator<'_> {
    pub(super) fn read_character(&mut self) -> Value {
        let holds_bytes = self.cell_type().holds_bytes();
        let highest = self.word(if holds_bytes { u8::MAX.into() } else { HIGHEST_ASCII });
        self.call_fallible_helper(helpers::read_byte as _, &[highest])
    }

    pub(super) fn write_character(&mut self, from: Register) {
        let value = self.get(from);
        if !self.cell_type().holds_bytes() {
            let is_one_byte = self.is_between(value, 0, HIGHEST_ASCII);
            self.require(is_one_byte);
        }
        self.call_fallible_helper(helpers::write_byte as _, &[value]);
    }

    pub(super) fn read_byte(&mut self) -> Value {
        let highest = self.word(u8::MAX.into());
        self.call_fallible_helper(helpers::read_byte as _, &[highest])
    }

    pub(super) fn write_byte(&mut self, from: Register) {
        let value = self.get(from);
        self.call_fallible_helper(helpers::write_byte as _, &[value]);
    }

    pub(super) fn write_line(&mut self, from: Register) {
        let value = self.get(from);
        self.call_fallible_helper(helpers::write_line as _, &[value]);
    }

    pub(super) fn write_bit(&mut self, bit: bool) {
        let bit = self.word(bit.into());
        self.call_fallible_helper(helpers::write_bit as _, &[bit]);
    }

    pub(super) fn random_side(&mut self) -> Value {
        self.call_helper(helpers::random_side as _, &[])
    }

    pub(super) fn dash(&mut self, side: Side, reach: u8) {
        let arguments = [side as i64, reach.into()].map(|it| self.word(it));
        self.call_helper(helpers::dash as _, &arguments);
    }

    pub(super) fn dash_from(&mut self, side: Register) {
        let arguments = [self.get(side), self.word(DASH_REACH.into())];
        self.call_helper(helpers::dash as _, &arguments);
    }

    /// While no dash is in force, launches need only be added up, and all survive.
    fn dispatch(&mut self, launches: Value, in_dash: impl FnOnce(&mut Self) -> Value) -> Value {
        let doomed = self.load_field(I32, offset_of!(Machine, dispatcher.doomed));
        let has_no_dash = self.is_zero(doomed);
        let add_up = |this: &mut Self| {
            let at = offset_of!(Machine, dispatcher.launches);
            let before = this.load_field(I64, at);
            let after = this.sum(before, launches, 1);
            this.store_field(after, at);
            this.word(1)
        };
        self.if_else(has_no_dash, add_up, in_dash)
    }

    /// Counts `launches` once, or for each of the iterations in a cell.
    pub(super) fn count(&mut self, iterations: Option<Cell>, launches: u32) {
        let iterations = match iterations {
            Some(cell) => self.read(cell),
            None => self.word(1),
        };
        let iterations = self.resized(iterations, I64);
        let total = self.times(iterations, launches.into());
        self.dispatch(total, |this| {
            let launches = this.word(launches.into());
            this.call_helper(helpers::count as _, &[iterations, launches])
        });
    }

    /// Whether the arrow survives.
    pub(super) fn launch(&mut self, WrittenSide(side): WrittenSide) -> Condition {
        let one = self.word(1);
        let survives = self.dispatch(one, |this| {
            let side = this.word(side.map_or(Side::ALL.len() as i64, |side| side as i64));
            this.call_helper(helpers::launch as _, &[side])
        });
        self.is_zero(survives).is(false)
    }
}
