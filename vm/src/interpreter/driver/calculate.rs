//! The work on numbers and lists that handlers leave to the driver.

use std::ops::ControlFlow;

use super::Driver;
use crate::adic::{CalcError, Calculator, NumberError, Value};
use crate::bytecode::{Op, Register, Test, Type};
use crate::host::Halt;

impl Driver<'_> {
    fn value(&mut self, register: Register) -> Value {
        Value(*self.stack.register(register))
    }

    /// Does the operation, unless it is of another kind.
    pub(super) fn operate(&mut self, op: Op) -> Result<Option<()>, Halt> {
        let (to, result) = match op {
            Op::Operate { to, left, operator, right } => {
                let (left, right) = (self.value(left), self.value(right));
                (to, self.calculate(|it| it.operate(operator, left, right))?)
            }
            Op::OperateBy { to, left, operator, right } => {
                let left = self.value(left);
                (to, self.calculate(|it| it.operate(operator, left, Value::of(right)))?)
            }
            Op::Apply { to, unary, from } => (to, self.on(from, |it, from| it.apply(unary, from))?),
            Op::Numeral { to, numeral } => {
                let (code, index) = (self.code, numeral.0 as usize);
                let value = self.calculate(|it| it.numeral(&code.pools.numerals[index]))?;
                (to, *self.machine.numbers.numerals[index].insert(value))
            }
            Op::ReadNumber { to } => (to, self.read_number()?),
            Op::Item { to, list, position } => {
                let position = *self.stack.register(position) as i64;
                (to, self.on(list, |it, list| it.item(list, position))?)
            }
            Op::Append { to, list, more } => {
                let more = self.value(more);
                (to, self.on(list, |it, list| it.append(list, more))?)
            }
            Op::Mark { to, list, mark } => (to, self.on(list, |it, list| it.mark(list, mark))?),
            Op::Defer { to, from } => (to, self.on(from, |it, from| Ok(it.defer(from)))?),
            Op::Tabulate { to, arguments } => (to, self.on(arguments, |it, all| it.tabulate(all))?),
            Op::Digit { to, table, index } => {
                (to, self.on(table, |it, table| it.next_digit(table, index as usize))?)
            }
            Op::Assemble { to, table } => (to, self.on(table, |it, table| it.assemble(table))?),
            _ => return self.act(op),
        };
        *self.stack.register(to) = result.0;
        Ok(Some(()))
    }

    /// Likewise, for the operations without a result.
    fn act(&mut self, op: Op) -> Result<Option<()>, Halt> {
        match op {
            Op::WriteNumber { from } => {
                let notation = self.settings.notation;
                let line = self.on(from, |it, number| it.format(number, notation))? + "\n";
                self.machine.streams.write(line.as_bytes(), self.host)?;
            }
            Op::Record { table, result } => {
                let result = self.value(result);
                self.on(table, |it, table| it.record(table, result))?;
            }
            Op::CheckArgument { value } => {
                self.on(value, |it, value| match it.is_formula(value) {
                    true => Err(NumberError::EndlessArgument.into()),
                    false => Ok(()),
                })?
            }
            Op::GiveUp {} => return Err(NumberError::Undecided.into()),
            _ => return Ok(None),
        }
        Ok(Some(()))
    }

    pub(super) fn answer(&mut self, test: Test) -> Result<bool, Halt> {
        match test {
            Test::Same { left, right } => {
                let right = self.value(right);
                self.on(left, |it, left| it.are_equal(left, right))
            }
            Test::SameAs { value, constant } => {
                self.on(value, |it, value| it.are_equal(value, Value::of(constant)))
            }
            Test::IsAsMade { list } => {
                let list = self.value(list);
                Ok(self.machine.numbers.objects.is_as_made(list))
            }
            Test::HasMember { list, value } => {
                let value = self.value(value);
                self.on(list, |it, list| it.has_member(list, value))
            }
            Test::Launch { arrow, side, effect } => self.launch(arrow, side.0, effect),
            Test::IsFilled { table } => self.on(table, |it, table| it.is_filled(table)),
            _ => unreachable!("{test} does not need the driver"),
        }
    }

    fn read_number(&mut self) -> Result<Value, Halt> {
        let (notation, most_bytes) = (self.settings.notation, self.number_allowance());
        let line =
            self.machine.streams.read_line(most_bytes, self.host)?.ok_or(NumberError::NoInput)?;
        self.calculate(|it| it.parse(&line, notation))
    }

    fn on<T>(
        &mut self,
        register: Register,
        work: impl Fn(&mut Calculator<'_>, Value) -> Result<T, CalcError>,
    ) -> Result<T, Halt> {
        let value = self.value(register);
        self.calculate(|calculator| work(calculator, value))
    }

    /// Garbage may be what is in the way, so work that lacks memory gets a second try.
    fn calculate<T>(
        &mut self,
        work: impl Fn(&mut Calculator<'_>) -> Result<T, CalcError>,
    ) -> Result<T, Halt> {
        if self.machine.numbers.wants_collection() {
            self.collect_numbers()?;
        }
        match self.attempt(&work) {
            Err(Halt::MemoryLimit) => self.collect_numbers().and_then(|()| self.attempt(&work)),
            outcome => outcome,
        }
    }

    fn attempt<T>(
        &mut self,
        work: &dyn Fn(&mut Calculator<'_>) -> Result<T, CalcError>,
    ) -> Result<T, Halt> {
        let (allowance, digits) = (self.number_allowance(), self.settings.digits.get());
        let (streams, host) = (&mut self.machine.streams, &mut *self.host);
        let mut halt = None;
        let mut poll = || {
            halt = streams.hand_over(host).and_then(|()| host.poll()).err();
            if halt.is_some() { ControlFlow::Break(()) } else { ControlFlow::Continue(()) }
        };
        let numbers = &mut self.machine.numbers;
        let result = work(&mut Calculator::new(numbers, allowance, digits, &mut poll));
        result.map_err(|error| match error {
            CalcError::Number(error) => Halt::Adic(*error),
            CalcError::MemoryLimit => Halt::MemoryLimit,
            CalcError::OutOfMemory => Halt::OutOfMemory,
            CalcError::Cancelled => halt.expect("only the poll cancels"),
        })
    }

    fn number_allowance(&self) -> u64 {
        self.allowance([self.stack.bytes_in_use(0), self.machine.heap.bytes_in_use()])
    }

    /// Nothing moves, so the values that the running operation has read stay good.
    pub(super) fn collect_numbers(&mut self) -> Result<(), Halt> {
        let (allowance, root_bytes) = (self.number_allowance(), self.stack.bytes_in_use(0));
        let collect_every = self.settings.collect_every;
        #[cfg(native)]
        self.machine.recent_lists.forget();
        let (mut roots, _, numbers) = self.paused();
        numbers.collect(|reach| {
            roots.visit_all(|kind| kind == Type::Adic, &mut |word| reach(Value(*word)));
        });
        match collect_every {
            Some(bytes) => numbers.schedule_after(bytes),
            None => numbers.schedule(root_bytes, allowance),
        }
        if numbers.bytes_in_use() > allowance { Err(Halt::MemoryLimit) } else { Ok(()) }
    }
}
