//! The slow paths of Asic's numbers and lists, which may collect, poll the host or fail.

use std::ops::ControlFlow;

use super::Driver;
use crate::adic::{CalcError, Calculator, NumberError, Value};
use crate::bytecode::{NumeralId, Register};
use crate::host::Halt;
use crate::machine::Machine;

impl Driver<'_> {
    pub(super) fn load_numeral(&mut self, to: Register, numeral: NumeralId) -> Result<(), Halt> {
        let (code, index) = (&self.module.code, numeral.0 as usize);
        self.assign(to, [], |it, []| it.numeral(&code.pools.numerals[index]))?;
        self.machine_mut().numbers.numerals[index] = Some(Value(*self.register(to)));
        Ok(())
    }

    pub(super) fn check_argument(&mut self, value: Register) -> Result<(), Halt> {
        self.calculate([value], |it, [value]| match it.is_formula(value) {
            true => Err(NumberError::EndlessArgument.into()),
            false => Ok(()),
        })
    }

    pub(super) fn read_number(&mut self, to: Register) -> Result<(), Halt> {
        let (notation, max_bytes) = (self.settings.notation, self.number_allowance());
        let line = self.interpreter.machine_mut().io.read_line(max_bytes, self.host)?;
        let line = line.ok_or(NumberError::NoInput)?;
        self.assign(to, [], |it, []| it.parse(&line, notation))
    }

    pub(super) fn write_number(&mut self, from: Register) -> Result<(), Halt> {
        let notation = self.settings.notation;
        let line = self.calculate([from], |it, [number]| it.format_line(number, notation))?;
        self.interpreter.machine_mut().io.write(&line, self.host)
    }

    /// Like [`Self::calculate`], and puts the result in `to`.
    pub(super) fn assign<const COUNT: usize>(
        &mut self,
        to: Register,
        operands: [Register; COUNT],
        work: impl Fn(&mut Calculator<'_>, [Value; COUNT]) -> Result<Value, CalcError>,
    ) -> Result<(), Halt> {
        *self.register(to) = self.calculate(operands, work)?.0;
        Ok(())
    }

    /// Does `work` on the values of `operands`. If it reaches the memory limit, it is tried again
    /// after a collection.
    pub(super) fn calculate<T, const COUNT: usize>(
        &mut self,
        operands: [Register; COUNT],
        work: impl Fn(&mut Calculator<'_>, [Value; COUNT]) -> Result<T, CalcError>,
    ) -> Result<T, Halt> {
        let values = operands.map(|register| Value(*self.register(register)));
        let work = |calculator: &mut Calculator<'_>| work(calculator, values);
        if self.machine().numbers.wants_collection() {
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
        let (Machine { io, numbers, .. }, host) = (self.interpreter.machine_mut(), &mut *self.host);
        let mut halt = None;
        let mut poll = || {
            halt = io.flush(host).and_then(|()| host.poll()).err();
            if halt.is_some() { ControlFlow::Break(()) } else { ControlFlow::Continue(()) }
        };
        let result = work(&mut Calculator::new(numbers, allowance, digits, &mut poll));
        result.map_err(|error| match error {
            CalcError::Number(error) => Halt::Adic(*error),
            CalcError::MemoryLimit => Halt::MemoryLimit,
            CalcError::OutOfMemory => Halt::OutOfMemory,
            CalcError::Cancelled => halt.expect("only the poll cancels"),
        })
    }
}
