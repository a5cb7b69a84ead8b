//! Input, output and the arrow dispatcher.

use std::mem::offset_of;

use cranelift_codegen::ir::Value;
use cranelift_codegen::ir::types::{I32, I64};

use super::Translator;
use super::emit::Condition;
use crate::arrows::{DASH_REACH, Side};
use crate::bytecode::{Op, WrittenSide};
use crate::interpreter::shared::Machine;
use crate::native::helpers;

const HIGHEST_ASCII: i64 = 0x7F;

impl Translator<'_> {
    pub(super) fn effect(&mut self, op: Op) -> Option<()> {
        let holds_bytes = self.cell_type().holds_bytes();
        match op {
            Op::ReadCharacter { to } => {
                let highest = self.word(if holds_bytes { u8::MAX.into() } else { HIGHEST_ASCII });
                let byte = self.attempt(helpers::read_byte as _, &[highest]);
                self.set(to, byte);
            }
            Op::WriteCharacter { from } => {
                let value = self.get(from);
                if !holds_bytes {
                    let is_one_byte = self.is_between(value, 0, HIGHEST_ASCII);
                    self.require(is_one_byte);
                }
                self.attempt(helpers::write_byte as _, &[value]);
            }
            Op::WriteLine { from } => {
                let value = self.get(from);
                self.attempt(helpers::write_line as _, &[value]);
            }
            Op::WriteBit { bit } => {
                let bit = self.word(bit.into());
                self.attempt(helpers::write_bit as _, &[bit]);
            }
            Op::Count { launches } => {
                let once = self.word(1);
                self.count(once, launches);
            }
            Op::CountPasses { passes, launches } => {
                let passes = self.read(passes);
                let passes = self.resized(passes, I64);
                self.count(passes, launches);
            }
            Op::RandomSide { to } => {
                let side = self.ask(helpers::random_side as _, &[]);
                self.set(to, side);
            }
            Op::Dash { side, reach } => {
                let arguments = [side as i64, reach.into()].map(|it| self.word(it));
                self.ask(helpers::dash as _, &arguments);
            }
            Op::DashFrom { side } => {
                let arguments = [self.get(side), self.word(DASH_REACH.into())];
                self.ask(helpers::dash as _, &arguments);
            }
            Op::SetSpeed { .. } | Op::SetVisible { .. } => {}
            _ => return None,
        }
        Some(())
    }

    /// While no dash is in force, launches need only be added up, and all survive.
    fn dispatch(&mut self, launches: Value, in_dash: impl FnOnce(&mut Self) -> Value) -> Value {
        let doomed = self.load_field(I32, offset_of!(Machine, dispatcher.doomed));
        let is_calm = self.is_zero(doomed);
        let add_up = |this: &mut Self| {
            let at = offset_of!(Machine, dispatcher.launches);
            let before = this.load_field(I64, at);
            let after = this.sum(before, launches, 1);
            this.store_field(after, at);
            this.word(1)
        };
        self.either(is_calm, add_up, in_dash)
    }

    fn count(&mut self, passes: Value, launches: u32) {
        let total = self.times(passes, launches.into());
        self.dispatch(total, |this| {
            let launches = this.word(launches.into());
            this.ask(helpers::count as _, &[passes, launches])
        });
    }

    /// Whether the arrow survives.
    pub(super) fn launch(&mut self, WrittenSide(side): WrittenSide) -> Condition {
        let one = self.word(1);
        let survives = self.dispatch(one, |this| {
            let side = this.word(side.map_or(Side::ALL.len() as i64, |side| side as i64));
            this.ask(helpers::launch as _, &[side])
        });
        self.is_zero(survives).is(false)
    }
}
