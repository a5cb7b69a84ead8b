//! The general form of each instruction on Asic's numbers and lists.
//!
//! The driver's slow path and machine code both call it. It may poll the host and fail, but it
//! never collects, so machine code need not store its registers first.

use std::ops::ControlFlow;

use super::environment::NumberEnvironment;
use super::state::Machine;
use crate::adic::{CalcError, Calculator, Mark, NumberError, Operator, Small, Unary, Value};
use crate::bytecode::NumeralId;
use crate::host::Halt;
use crate::profile::Activity;

/// An instruction without its registers. It takes up to two words and gives one, which for a test
/// is 0 or 1.
#[derive(Clone, Copy)]
pub(crate) enum NumberCall {
    Numeral(NumeralId),
    Operate(Operator),
    Apply(Unary),
    Read,
    Write,
    Item,
    Append,
    Mark(Mark),
    Defer,
    CheckArgument,
    Tabulate,
    Digit(u32),
    Record,
    Assemble,
    Same,
    IsAsMade,
    HasMember,
    IsFilled,
}

impl Machine {
    /// After [`Halt::MemoryLimit`] the call has had no effect, and can be retried.
    pub(crate) fn call_number(
        &mut self,
        call: NumberCall,
        [first, second]: [Value; 2],
        env: &mut NumberEnvironment<'_>,
    ) -> Result<Value, Halt> {
        let done = |()| Value::ZERO;
        let flag = |holds: bool| Value(holds.into());
        match call {
            NumberCall::Numeral(NumeralId(index)) => self.numeral(index as usize, env),
            NumberCall::Operate(op) => self.calculate(env, |it| it.operate(op, first, second)),
            NumberCall::Apply(unary) => self.calculate(env, |it| it.apply(unary, first)),
            NumberCall::Read => self.read_number(env),
            NumberCall::Write => self.write_number(first, env).map(done),
            NumberCall::Item => self.use_calculator(env, |it| it.item(first, second.0 as i64)),
            NumberCall::Append => self.use_calculator(env, |it| it.append(first, second)),
            NumberCall::Mark(mark) => self.use_calculator(env, |it| it.mark(first, mark)),
            NumberCall::Defer => self.use_calculator(env, |it| Ok(it.defer(first))),
            NumberCall::CheckArgument => {
                self.use_calculator(env, |it| match it.is_formula(first) {
                    true => Err(NumberError::EndlessArgument.into()),
                    false => Ok(Value::ZERO),
                })
            }
            NumberCall::Tabulate => self.calculate(env, |it| it.tabulate(first)),
            NumberCall::Digit(at) => self.calculate(env, |it| it.next_digit(first, at as usize)),
            NumberCall::Record => self.calculate(env, |it| it.record(first, second)).map(done),
            NumberCall::Assemble => self.calculate(env, |it| it.assemble(first)),
            NumberCall::Same => self.calculate(env, |it| it.are_equal(first, second)).map(flag),
            NumberCall::IsAsMade => Ok(flag(self.numbers.objects.is_as_made(first))),
            NumberCall::HasMember => {
                self.use_calculator(env, |it| it.has_member(first, second)).map(flag)
            }
            NumberCall::IsFilled => self.calculate(env, |it| it.is_filled(first)).map(flag),
        }
    }

    fn numeral(&mut self, index: usize, env: &mut NumberEnvironment<'_>) -> Result<Value, Halt> {
        if let Some(value) = self.numbers.numerals[index] {
            return Ok(value);
        }
        let numeral = &env.numerals[index];
        let value = self.calculate(env, |it| it.numeral(numeral))?;
        Ok(*self.numbers.numerals[index].insert(value))
    }

    fn read_number(&mut self, env: &mut NumberEnvironment<'_>) -> Result<Value, Halt> {
        let notation = env.settings.notation;
        let line = self.io.read_line(env.allowance, env.host)?.ok_or(NumberError::NoInput)?;
        let parsed = self.calculate(env, |it| it.parse(&line, notation));
        self.io.return_line(line, parsed.is_ok());
        parsed
    }

    fn write_number(&mut self, number: Value, env: &mut NumberEnvironment<'_>) -> Result<(), Halt> {
        let notation = env.settings.notation;
        if let Some(small) = number.small() {
            let mut line = [0; Small::MAX_LINE_BYTES];
            let length = small.format_line(notation, &mut line);
            return self.io.write(&line[..length], env.host);
        }
        let line = self.calculate(env, |it| it.format_line(number, notation))?;
        self.io.write(&line, env.host)
    }

    /// A profile shows this time as spent on big numbers.
    #[inline(always)]
    fn calculate<T>(
        &mut self,
        env: &mut NumberEnvironment<'_>,
        work: impl FnOnce(&mut Calculator<'_>) -> Result<T, CalcError>,
    ) -> Result<T, Halt> {
        self.profile.ticks.begin_activity(Activity::BigNumbers);
        let result = self.use_calculator(env, work);
        self.profile.ticks.end_activity();
        result
    }

    #[inline(always)]
    fn use_calculator<T>(
        &mut self,
        env: &mut NumberEnvironment<'_>,
        work: impl FnOnce(&mut Calculator<'_>) -> Result<T, CalcError>,
    ) -> Result<T, Halt> {
        let (allowance, digits) = (env.allowance, env.settings.digits.get());
        let mut halt = None;
        let mut poll = || {
            halt = self.io.flush(env.host).and_then(|()| env.host.poll()).err();
            if halt.is_some() { ControlFlow::Break(()) } else { ControlFlow::Continue(()) }
        };
        let result = work(&mut Calculator::new(&mut self.numbers, allowance, digits, &mut poll));
        result.map_err(|error| match error {
            CalcError::Number(error) => Halt::Adic(*error),
            CalcError::MemoryLimit => Halt::MemoryLimit,
            CalcError::OutOfMemory => Halt::OutOfMemory,
            CalcError::Cancelled => halt.expect("only the poll cancels"),
        })
    }
}
