//! The slow path of Asic's numbers and lists: it collects when that is due, and gives the JIT its
//! type feedback.

use super::Driver;
use crate::adic::Value;
use crate::bytecode::Register;
use crate::host::Halt;
use crate::machine::{NumberCall, NumberEnvironment};

impl Driver<'_> {
    /// Like [`Self::calculate`], and puts the result in `to`.
    pub(super) fn assign<const COUNT: usize>(
        &mut self,
        to: Register,
        call: NumberCall,
        operands: [Register; COUNT],
    ) -> Result<(), Halt> {
        *self.register(to) = self.calculate(call, operands)?.0;
        Ok(())
    }

    pub(super) fn calculate<const COUNT: usize>(
        &mut self,
        call: NumberCall,
        operands: [Register; COUNT],
    ) -> Result<Value, Halt> {
        let mut values = [Value::ZERO; 2];
        for (value, register) in values.iter_mut().zip(operands) {
            *value = Value(*self.register(register));
        }
        self.calculate_values(call, values)
    }

    /// A call that reaches the memory limit is tried again after a collection.
    pub(super) fn calculate_values(
        &mut self,
        call: NumberCall,
        operands: [Value; 2],
    ) -> Result<Value, Halt> {
        if self.machine().numbers.wants_collection() {
            self.collect_numbers()?;
        }
        let result = match self.attempt(call, operands) {
            Err(Halt::MemoryLimit) => {
                self.collect_numbers().and_then(|()| self.attempt(call, operands))
            }
            outcome => outcome,
        }?;
        #[cfg(jit)]
        if let NumberCall::Operate(_) | NumberCall::Apply(_) = call {
            self.record_feedback([operands[0], operands[1], result]);
        }
        Ok(result)
    }

    fn attempt(&mut self, call: NumberCall, operands: [Value; 2]) -> Result<Value, Halt> {
        let numerals = &self.module.code.pools.numerals;
        let allowance = self.number_allowance(self.machine().stack.bytes_in_use(0));
        let mut env =
            NumberEnvironment { host: self.host, settings: &self.settings, numerals, allowance };
        self.interpreter.machine_mut().call_number(call, operands, &mut env)
    }
}
