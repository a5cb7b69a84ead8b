//! The verifier. Only a [`Verified`] module can be run. The engines' `unsafe` code relies on
//! these facts:
//!
//! - every register is in its function's frame, and is used at its own type;
//! - every global, name, numeral and list of weights exists, and a global is used at its own type;
//! - every jump lands in its own function, no function runs off its end, and every callee exists;
//! - every origin lies in a source file, and no chain of inlined calls is cyclic.
//!
//! Other operands are valid by construction: a divisor cannot be zero, and a cell offset is at most
//! 2^15, which lets the tape's margins cover it. Each operand type declares which kind it is by
//! implementing `Operand`.

use std::ops::Deref;

use super::instruction::Instruction;
use super::module::{Code, Function, Module, Origin, Pools};
use super::operand::{Register, Type};
use super::operand_access::OperandMut;
use crate::source::SourceFile;

/// A module that has passed [`verify`].
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Verified(Module);

impl Verified {
    pub fn into_module(self) -> Module {
        self.0
    }

    /// Makes the general code the one that runs, if the module has both.
    pub fn into_general(mut self) -> Self {
        if let Some(code) = self.0.general_code.take() {
            self.0.code = code;
        }
        self
    }
}

impl Deref for Verified {
    type Target = Module;

    fn deref(&self) -> &Module {
        &self.0
    }
}

#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
pub enum VerifyError {
    #[error("there is no function to start with")]
    NoEntry,
    #[error("it is too large")]
    TooLarge,
    #[error("a function runs off its end")]
    NoEnd,
    #[error("a jump leaves its function")]
    BadJump,
    #[error("a function that does not exist is called")]
    BadCall,
    #[error("{0} is not a register of type {1}")]
    BadRegister(Register, Type),
    #[error("a global, a name, a numeral or a list of weights does not exist")]
    BadIndex,
    #[error("an instruction's place in the source does not exist")]
    BadOrigin,
}

/// The most registers in a function: far above any real program, and low enough that sizes in bytes
/// cannot overflow.
pub const MAX_REGISTERS: usize = 1 << 24;

pub fn verify(module: Module) -> Result<Verified, VerifyError> {
    for code in [&module.code].into_iter().chain(&module.general_code) {
        require(!code.functions.is_empty(), VerifyError::NoEntry)?;
        require(code.pools.weights.len() <= Pools::MAX_WEIGHTS, VerifyError::TooLarge)?;
        for (index, inlined) in code.inlined.iter().enumerate() {
            check_origin(inlined.call, index, &module.files)?;
        }
        for function in &code.functions {
            check_function(function, code)?;
            for &origin in &function.origins {
                check_origin(origin, code.inlined.len(), &module.files)?;
            }
        }
    }
    Ok(Verified(module))
}

fn check_function(function: &Function, code: &Code) -> Result<(), VerifyError> {
    let Function { registers, instructions, origins, .. } = function;
    let fits = registers.len() <= MAX_REGISTERS && u32::try_from(instructions.len()).is_ok();
    require(fits, VerifyError::TooLarge)?;
    require(origins.len() == instructions.len(), VerifyError::BadOrigin)?;
    require(instructions.last().is_some_and(|last| !last.falls_through()), VerifyError::NoEnd)?;

    let scope = Scope { registers, function_count: code.functions.len(), pools: &code.pools };
    for &instruction in instructions {
        if let Some(target) = instruction.target() {
            require(target.index() < instructions.len(), VerifyError::BadJump)?;
        }
        check_operands(instruction, scope)?;
    }
    Ok(())
}

/// What the operands of a function's instructions may refer to.
#[derive(Clone, Copy)]
pub struct Scope<'a> {
    pub registers: &'a [Type],
    pub function_count: usize,
    pub pools: &'a Pools,
}

/// Checks that everything an instruction refers to exists, with the type that the table requires.
/// Jump targets are left to the caller.
pub fn check_operands(mut instruction: Instruction, scope: Scope<'_>) -> Result<(), VerifyError> {
    let Scope { registers, function_count, pools } = scope;
    let in_pool = |index: u32, length| require((index as usize) < length, VerifyError::BadIndex);
    // The type that `Any` stands for: the global's, or else that of the first `Any` register.
    let mut any = None;
    let mut result = Ok(());
    instruction.operands_mut(|operand| {
        let checked = match operand {
            OperandMut::Function(id) => require(id.index() < function_count, VerifyError::BadCall),
            OperandMut::Global(global) => match pools.globals.get(global.index()) {
                Some(&kind) => require(*any.get_or_insert(kind) == kind, VerifyError::BadIndex),
                None => Err(VerifyError::BadIndex),
            },
            OperandMut::Name(id) => in_pool(id.0, pools.names.len()),
            OperandMut::Weights(id) => in_pool(id.0, pools.weights.len()),
            OperandMut::Numeral(id) => in_pool(id.0, pools.numerals.len()),
            // Checked below, once `any` is known.
            OperandMut::Register(..) => Ok(()),
            // The tape's margins are sized from these operands, so they cover every offset.
            OperandMut::Cell(..) => Ok(()),
            // A module declares no counters. Handlers check the index against the run's own.
            OperandMut::Tally(_) => Ok(()),
        };
        if checked.is_err() {
            result = checked;
        }
    });
    result.clone()?;

    instruction.registers(|register, _, required| {
        let found = registers.get(register.index()).copied();
        let required = required.unwrap_or_else(|| *any.get_or_insert(found.unwrap_or(Type::Int)));
        if found != Some(required) {
            result = Err(VerifyError::BadRegister(register, required));
        }
    });
    result
}

/// The origin may lie inside any of the first `inlined_calls` inlined calls.
fn check_origin(
    origin: Origin,
    inlined_calls: usize,
    files: &[SourceFile],
) -> Result<(), VerifyError> {
    let Origin { span, inside } = origin;
    let in_file =
        |file: &SourceFile| file.text().is_none_or(|text| text.get(span.range()).is_some());
    let valid = span.start <= span.end
        && files.get(span.file.0 as usize).is_some_and(in_file)
        && inside.is_none_or(|call| call.index() < inlined_calls);
    require(valid, VerifyError::BadOrigin)
}

fn require(condition: bool, error: VerifyError) -> Result<(), VerifyError> {
    if condition { Ok(()) } else { Err(error) }
}

#[cfg(test)]
mod tests {
    use super::*;

    /// Checks an operation against two functions, three registers and one `branches` global.
    fn check(text: &str) -> Result<(), VerifyError> {
        let pools = Pools { globals: vec![Type::Branches], ..Pools::default() };
        let registers = &[Type::Int, Type::Branches, Type::Adic];
        let scope = Scope { registers, function_count: 2, pools: &pools };
        check_operands(Instruction::Op(text.parse().unwrap()), scope)
    }

    #[test]
    fn accepts_operands_that_exist() {
        for text in ["call f1", "get r1, g0", "copy r2, r2", "load r0, [-32768]", "tally t99"] {
            assert_eq!(check(text), Ok(()), "{text}");
        }
    }

    #[test]
    fn rejects_each_kind_of_index_out_of_range() {
        assert_eq!(check("call f2"), Err(VerifyError::BadCall));
        for text in ["get r1, g1", "require r0, n0", "weigh r0, r0, w0, 0", "numeral r2, k0"] {
            assert_eq!(check(text), Err(VerifyError::BadIndex), "{text}");
        }
        assert_eq!(check("const r3, 0"), Err(VerifyError::BadRegister(Register(3), Type::Int)));
    }

    #[test]
    fn rejects_a_register_of_the_wrong_type() {
        let error = |register, kind| Err(VerifyError::BadRegister(Register(register), kind));
        assert_eq!(check("const r1, 0"), error(1, Type::Int));
        assert_eq!(check("copy r0, r1"), error(1, Type::Int));
        assert_eq!(check("get r0, g0"), error(0, Type::Branches));
    }
}
