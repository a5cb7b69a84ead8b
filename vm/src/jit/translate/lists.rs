//! Asic's lists. Through a view, a fork is a loop over a flat array, and appending is a store.

use cranelift_codegen::ir::Value;
use cranelift_codegen::ir::condcodes::IntCC;
use cranelift_codegen::ir::types::I64;

use super::Translator;
use super::emit::Condition;
use super::views::View;
use crate::adic::{self, Buffer, Mark};
use crate::bytecode::Register;
use crate::jit::number_helpers;
use crate::machine::NumberCall;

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

    /// Fills the list's view, and returns the number of its stored items.
    fn load_items(&mut self, list: Register) -> Value {
        let value = self.get(list);
        let items = self.call_helper(number_helpers::stored_items as _, &[value]);
        let length = self.second_result();
        self.set_view(list, View::Items, items);
        self.set_view(list, View::Length, length);
        length
    }

    pub(super) fn length(&mut self, list: Register) -> Value {
        let (value, one) = (self.get(list), self.word(1));
        self.unless_exact(list, one, |this| {
            let stored = this.load_items(list);
            let is_computed = this.is_zero(stored);
            let by_helper =
                |this: &mut Self| this.call_helper(number_helpers::length as _, &[value]);
            this.likely(is_computed.is(false), |_| stored, by_helper)
        })
    }

    pub(super) fn item(&mut self, list: Register, position: Register) -> Value {
        let (value, position) = (self.get(list), self.get(position));
        let stored = |this: &mut Self| {
            let items = this.view(list, View::Items);
            let address = this.indexed(items, position);
            this.load(I64, address, 0)
        };
        let miss = |this: &mut Self| {
            this.unless_exact(list, value, |this| {
                let length = this.load_items(list);
                let is_stored = Condition(position, IntCC::UnsignedLessThan, length);
                let computed =
                    |this: &mut Self| this.call_number(NumberCall::Item, &[value, position]);
                match this.has_view(list, View::Items) {
                    true => this.if_else(is_stored, stored, computed),
                    false => computed(this),
                }
            })
        };
        let length = self.view(list, View::Length);
        self.likely(Condition(position, IntCC::UnsignedLessThan, length), stored, miss)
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
