//! The translation of each instruction.
//!
//! The matches are exhaustive, so a new instruction does not compile until it has an arm here, or
//! a line in `jit/coverage.rs` that leaves it to the interpreter.

#![deny(clippy::wildcard_enum_match_arm)]

use cranelift_codegen::ir::Value;
use cranelift_codegen::ir::condcodes::IntCC;

use super::Translator;
use super::emit::Condition;
use crate::adic;
use crate::bytecode::{Address, Instruction, Op, Register, Test};
use crate::jit::coverage::{interpreted_op, tape_op, tape_test};
use crate::machine::NumberCall;
use crate::tree::Field;

impl Translator<'_> {
    /// `rest` is what follows in the group, and `next` the start of the next group.
    pub(super) fn instruction(
        &mut self,
        instruction: Instruction,
        rest: &[Instruction],
        next: Address,
    ) {
        self.locate(Address(next.0 - rest.len() as u32 - 1));
        match instruction {
            Instruction::Op(op) => self.operation(op, rest, next),
            Instruction::Branch { test, when, target } => {
                let condition = self.test(test);
                self.counted_branch(condition.is(when), target)
            }
            Instruction::Jump(target) => {
                // A profile derives the count of a forward jump.
                if target <= self.here {
                    self.count_edge();
                }
                self.emit_jump(target)
            }
            Instruction::Return => self.emit_return(),
        }
    }

    fn define(&mut self, to: Register, value: impl FnOnce(&mut Self) -> Value) {
        let value = value(self);
        self.set(to, value);
    }

    fn operation(&mut self, op: Op, rest: &[Instruction], next: Address) {
        match op {
            interpreted_op!() | tape_op!() => self.always_exit(),

            // Registers and globals.
            Op::Call { function } => self.call(function, next),
            Op::Const { to, value } => self.define(to, |it| it.word(value)),
            Op::Clear { to } => self.define(to, |it| it.word(0)),
            Op::Copy { to, from } => self.copy(to, from),
            Op::Get { to, global } => self.define(to, |it| it.get_global(global)),
            Op::Take { to, global } => self.define(to, |it| it.take_global(global)),
            Op::Put { global, from } => self.put_global(global, from),
            Op::Require { flag, .. } => self.require_bound(flag),
            Op::Select { to, key, if_zero, otherwise } => {
                self.define(to, |it| it.select_by_key(key, if_zero, otherwise))
            }
            Op::Tally { tally } => self.checkpoint(tally),
            Op::TallyIf { tally, key, is_zero } => self.tally_if(tally, key, is_zero),

            // Output.
            Op::WriteLine { from } => self.write_line(from),
            Op::WriteBit { bit } => self.write_bit(bit),

            // Integers.
            Op::Linear { to, from, factor, amount } => {
                self.define(to, |it| it.linear(from, factor, amount))
            }
            Op::Sum { to, left, right, factor } => {
                self.binary(to, left, right, |it, left, right| it.sum(left, right, factor))
            }
            Op::Product { to, left, right } => self.binary(to, left, right, Self::product),
            Op::Quotient { to, left, right } => self.binary(to, left, right, Self::quotient),
            Op::Modulo { to, left, right } => self.binary(to, left, right, Self::modulo),
            Op::QuotientBy { to, from, divisor } => {
                self.unary(to, from, |it, from| it.quotient_by(from, divisor))
            }
            Op::ModuloBy { to, from, divisor } => {
                self.unary(to, from, |it, from| it.modulo_by(from, divisor))
            }
            Op::Truth { to, from } => self.unary(to, from, Self::truth),
            Op::Less { to, left, right } => self.binary(to, left, right, Self::less),
            Op::Weigh { to, from, weights, amount } => {
                self.weigh_into(to, from, weights, amount, rest)
            }

            // Trees.
            Op::Sprout { to, levels } => self.unary(to, levels, Self::sprout),
            Op::Blank { to, levels } => self.define(to, |it| it.blank(levels)),
            Op::Lookup { to, root, tree, path } => {
                self.define(to, |it| it.lookup(root, tree, path))
            }
            Op::LookupAt { to, tree, node } => self.define(to, |it| it.lookup_at(tree, node)),
            Op::Update { to, tree, path, value } => self.update(to, tree, path, value),
            Op::UpdateAt { to, tree, node, value } => self.update_at(to, tree, node, value),
            Op::Share { tree } => self.unary(tree, tree, Self::shared),
            Op::ParentRoot { to, of, which } => {
                self.define(to, |it| it.field(of, Field::root(which)))
            }
            Op::ParentBranches { to, of, which } => {
                self.define(to, |it| it.field(of, Field::branches(which)))
            }
            Op::ParentParents { to, of, which } => {
                self.define(to, |it| it.field(of, Field::parents(which)))
            }
            Op::Adopt { to, of, which, root, branches, parents } => {
                self.define(to, |it| it.adopt(which, [of, root, branches, parents]))
            }
            Op::CheckKey { key, usage } => self.check_key(key, usage),

            // Asic's numbers and lists.
            Op::Small { to, value } => self.load_small(to, value),
            Op::Begin { to } => self.define(to, |it| it.word(adic::Value::NOTHING.0 as i64)),
            Op::Numeral { to, numeral } => self.define(to, |it| it.numeral(numeral)),
            Op::Operate { to, left, operator, right } => self.operate(to, left, operator, right),
            Op::OperateBy { to, left, operator, right } => {
                self.operate_by(to, left, operator, right)
            }
            Op::Apply { to, unary, from } => self.apply(to, unary, from),
            Op::Length { to, list } => self.define(to, |it| it.length(list)),
            Op::Item { to, list, position } => self.item(to, list, position),
            Op::ReadNumber { to } => self.define(to, |it| it.call_on(NumberCall::Read, &[])),
            Op::WriteNumber { from } => _ = self.call_on(NumberCall::Write, &[from]),
            Op::Append { to, list, more } => self.append(to, list, more),
            Op::Mark { to, list, mark } => self.define(to, |it| it.mark(list, mark)),
            Op::Defer { to, from } => self.define(to, |it| it.call_on(NumberCall::Defer, &[from])),
            Op::CheckArgument { value } => self.check_argument(value),
            Op::Tabulate { to, arguments } => self.tabulate(to, arguments),
            Op::Digit { to, table, index } => self.digit(to, table, index),
            Op::Record { table, result } => self.record(table, result),
            Op::Assemble { to, table } => {
                self.define(to, |it| it.call_on(NumberCall::Assemble, &[table]))
            }
        }
    }

    pub(super) fn test(&mut self, test: Test) -> Condition {
        match test {
            tape_test!() => unreachable!("a group with `{test}` is left to the interpreter"),
            Test::IsZero { value } => self.register_is(value, 0),
            Test::Is { value, constant } => self.register_is(value, constant),
            Test::Equal { left, right } => Condition(self.get(left), IntCC::Equal, self.get(right)),
            Test::IsLess { left, right } => {
                Condition(self.get(left), IntCC::SignedLessThan, self.get(right))
            }
            Test::Below { left, right } => self.is_below(left, right),
            Test::BelowBy { value, divisor } => {
                let value = self.get(value);
                self.is_between(value, 1 - divisor.get(), divisor.get() - 1)
            }
            Test::Masked { value, mask } => {
                let value = self.get(value);
                self.has_none_of(value, mask)
            }
            Test::Same { left, right } => self.are_same(left, right),
            Test::SameAs { value, constant } => self.is_same_as(value, constant),
            Test::IsAsMade { list } => self.call_test(NumberCall::IsAsMade, &[list]),
            Test::HasMember { list, value } => {
                self.call_test(NumberCall::HasMember, &[list, value])
            }
            Test::IsFilled { table } => self.is_filled(table),
        }
    }

    fn unary(
        &mut self,
        to: Register,
        from: Register,
        value: impl FnOnce(&mut Self, Value) -> Value,
    ) {
        let from = self.get(from);
        self.define(to, |it| value(it, from));
    }

    fn binary(
        &mut self,
        to: Register,
        left: Register,
        right: Register,
        value: impl FnOnce(&mut Self, Value, Value) -> Value,
    ) {
        let (left, right) = (self.get(left), self.get(right));
        self.define(to, |it| value(it, left, right));
    }
}
