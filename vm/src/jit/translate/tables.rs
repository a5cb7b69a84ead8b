//! The tables of `#f(..)`. The loop that fills a small one needs no helper.

use std::mem::offset_of;
use std::num::NonZeroU64;

use cranelift_codegen::ir::condcodes::IntCC;
use cranelift_codegen::ir::types::{I8, I32, I64};
use cranelift_codegen::ir::{InstBuilder, Value};

use super::Translator;
use super::emit::Condition;
use super::views::View;
use crate::adic::SmallTable;
use crate::bytecode::Register;
use crate::jit::number_helpers;
use crate::machine::NumberCall;

/// The byte of an entry that holds its tuple. Those below it hold the digits.
const TUPLE_BYTE: u32 = 3;

/// Five, as the bits of a small integer.
const BASE_BITS: NonZeroU64 = NonZeroU64::new(10).unwrap();

impl Translator<'_> {
    fn load_table(&mut self, register: Register) {
        let table = self.get(register);
        let address = self.call_helper(number_helpers::small_table as _, &[table]);
        self.set_view(register, View::Table, address);
    }

    /// The table's address, how many results it has, and its next entry.
    fn next_entry(&mut self, table: Register) -> [Value; 3] {
        let address = self.view(table, View::Table);
        let recorded = self.load(I64, address, offset_of!(SmallTable, recorded));
        let index = self.masked(recorded, SmallTable::MAX_ENTRIES as u64 - 1);
        let slot = self.sum(address, index, size_of::<u32>() as i64);
        let entry = self.load(I32, slot, offset_of!(SmallTable, entries));
        [address, recorded, self.resized(entry, I64)]
    }

    pub(super) fn tabulate(&mut self, to: Register, arguments: Register) {
        let table = self.call_on(NumberCall::Tabulate, &[arguments]);
        self.set(to, table);
        self.load_table(to);
    }

    pub(super) fn is_filled(&mut self, table: Register) -> Condition {
        let [.., entry] = self.next_entry(table);
        let is_unknown = self.is_zero(entry);
        let general = |this: &mut Self| {
            let flag = this.call_on(NumberCall::IsFilled, &[table]);
            this.times(flag, SmallTable::END.into())
        };
        let entry = self.likely(is_unknown.is(false), |_| entry, general);
        self.compare(entry, IntCC::Equal, SmallTable::END.into())
    }

    pub(super) fn digit(&mut self, to: Register, table: Register, index: u32) {
        let general = |this: &mut Self| {
            let operands = [this.get(table), this.word(index.into())];
            this.call_number(NumberCall::Digit(index), &operands)
        };
        if index >= TUPLE_BYTE {
            let digit = general(self);
            return self.set_small(to, digit);
        }
        let [.., entry] = self.next_entry(table);
        let rest = self.shifted_right(entry, index * u8::BITS);
        let byte = self.masked(rest, u8::MAX.into());
        let is_unknown = self.is_zero(byte);
        let stored = |this: &mut Self| {
            let digit = this.plus(byte, -1);
            this.times(digit, 2)
        };
        let digit = self.likely(is_unknown.is(false), stored, general);
        self.set_small(to, digit);
    }

    pub(super) fn record(&mut self, table: Register, result: Register) {
        let ([address, recorded, entry], value) = (self.next_entry(table), self.get(result));
        // Only an entry that awaits its result has a first digit.
        let mut first_digit = self.masked(entry, u8::MAX.into());
        if let Some(is_small) = self.are_small(&[result]) {
            let none = self.word(0);
            first_digit = self.select(is_small, first_digit, none);
        }
        let in_place = |this: &mut Self| {
            let fives = this.floor_by(value, BASE_BITS);
            let last_digit = this.sum(value, fives, -(BASE_BITS.get() as i64));
            let digit = this.shifted_right(last_digit, 1);
            let (digit, tuple) =
                (this.resized(digit, I8), this.shifted_right(entry, TUPLE_BYTE * u8::BITS));
            let (slot, next) = (this.builder.ins().iadd(address, tuple), this.plus(recorded, 1));
            this.store(digit, slot, offset_of!(SmallTable, results));
            this.store(next, address, offset_of!(SmallTable, recorded));
            value
        };
        let general = |this: &mut Self| {
            let done = this.call_on(NumberCall::Record, &[table, result]);
            this.load_table(table);
            done
        };
        let is_general = self.is_zero(first_digit);
        self.likely(is_general.is(false), in_place, general);
    }
}
