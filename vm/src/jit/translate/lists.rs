//! Asic's lists. Through a view, a fork is a loop over a flat array, and appending is a store.

use std::mem::offset_of;

use cranelift_codegen::ir::Value;
use cranelift_codegen::ir::condcodes::IntCC;
use cranelift_codegen::ir::types::{I8, I64};

use super::Translator;
use super::emit::{Condition, Helper};
use super::views::View;
use crate::adic::{self, Buffer, Mark};
use crate::bytecode::Register;
use crate::jit::number_helpers;
use crate::machine::{Machine, NumberCall};

const WORD: usize = size_of::<u64>();

impl Translator<'_> {
    /// A number is a list of one, so `otherwise` is only for the rest.
    fn unless_exact(
        &mut self,
        register: Register,
        if_exact: Value,
        otherwise: impl FnOnce(&mut Self) -> Value,
    ) -> Value {
        if self.is_known_small(register) {
            return if_exact;
        }
        let value = self.get(register);
        let is_exact = self.is_exact(value);
        self.if_else(is_exact, |_| if_exact, otherwise)
    }

    /// Speculative code assumes narrow items, until some fork in the program meets another.
    fn expects_narrow_items(&self) -> bool {
        self.is_speculative() && !self.job.has_wide_items
    }

    /// Fills the list's view, and returns how many items that has.
    fn load_items(&mut self, list: Register) -> Value {
        let helper: Helper = match self.expects_narrow_items() {
            true => number_helpers::narrow_items as _,
            false => number_helpers::stored_items as _,
        };
        let value = self.get(list);
        let items = self.call_helper(helper, &[value]);
        let length = self.second_result();
        self.set_view(list, View::Items, items);
        self.set_view(list, View::Length, length);
        length
    }

    pub(super) fn length(&mut self, list: Register) -> Value {
        let (value, one) = (self.get(list), self.word(1));
        self.unless_exact(list, one, |this| this.call_helper(number_helpers::length as _, &[value]))
    }

    pub(super) fn item(&mut self, to: Register, list: Register, position: Register) {
        let (value, position) = (self.get(list), self.get(position));
        let stored = |this: &mut Self| {
            let items = this.view(list, View::Items);
            let address = this.indexed(items, position);
            this.load(I64, address, 0)
        };
        let computed = |this: &mut Self| this.call_number(NumberCall::Item, &[value, position]);
        let miss = |this: &mut Self| {
            let item = this.unless_exact(list, value, |this| {
                if !this.has_view(list, View::Items) {
                    return computed(this);
                }
                let length = this.load_items(list);
                this.if_else(Condition(position, IntCC::UnsignedLessThan, length), stored, computed)
            });
            if this.expects_narrow_items() {
                this.guard_narrow(item);
            }
            item
        };
        let length = self.view(list, View::Length);
        let item = self.likely(Condition(position, IntCC::UnsignedLessThan, length), stored, miss);
        match self.expects_narrow_items() {
            true => self.set_bounded(to, item, Buffer::NARROW_BITS),
            false => self.set(to, item),
        }
    }

    /// A failure is type feedback too, which the interpreter's handler would not give.
    fn guard_narrow(&mut self, item: Value) {
        let biased = self.plus(item, 1 << (Buffer::NARROW_BITS - 1));
        let is_narrow = self.has_none_of(biased, !((1 << Buffer::NARROW_BITS) - 2));
        let wide = |this: &mut Self| {
            let yes = this.constant(I8, 1);
            this.store_field(yes, offset_of!(Machine, jit.has_wide_items));
            this.guard(is_narrow);
            item
        };
        self.likely(is_narrow, |_| item, wide);
    }

    pub(super) fn append(&mut self, to: Register, list: Register, more: Register) {
        let (value, item) = (self.get(list), self.get(more));
        if self.constant_number(value) == Some(adic::Value::NOTHING) {
            return self.copy(to, more);
        }
        let header = self.view(list, View::Buffer);
        let new_header = self.builder.declare_var(I64);
        self.builder.def_var(new_header, header);
        let general = |this: &mut Self| {
            let result = this.call_number(NumberCall::Append, &[value, item]);
            if this.has_view(to, View::Buffer) {
                let header = this.call_helper(number_helpers::open_buffer as _, &[result]);
                this.builder.def_var(new_header, header);
            }
            result
        };
        let [count, capacity] =
            [Buffer::COUNT, Buffer::CAPACITY].map(|at| self.load(I64, header, at * WORD));
        // An item that may be a list has no room, as it must be flattened.
        let room = match self.is_known_small(more) {
            true => capacity,
            false => {
                let (is_exact, none) = (self.is_exact(item), self.word(0));
                self.select(is_exact, capacity, none)
            }
        };
        let in_place = |this: &mut Self| {
            let (slot, next) = (this.indexed(header, count), this.plus(count, 1));
            this.store(item, slot, Buffer::HEADER_WORDS * WORD);
            this.store(next, header, Buffer::COUNT * WORD);
            value
        };
        let result =
            self.likely(Condition(count, IntCC::UnsignedLessThan, room), in_place, general);
        self.set(to, result);
        let header = self.builder.use_var(new_header);
        self.set_view(to, View::Buffer, header);
    }

    pub(super) fn mark(&mut self, list: Register, mark: Mark) -> Value {
        let value = self.get(list);
        let general = |this: &mut Self| this.call_number(NumberCall::Mark(mark), &[value]);
        match mark {
            Mark::Finish => self.unless_exact(list, value, general),
            Mark::Open | Mark::Close => general(self),
        }
    }

    pub(super) fn check_argument(&mut self, register: Register) {
        let value = self.get(register);
        self.unless_exact(register, value, |this| {
            this.call_number(NumberCall::CheckArgument, &[value])
        });
    }
}
