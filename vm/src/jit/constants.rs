//! Finds the registers that only ever hold one small integer of Asic.
//!
//! The optimiser moves such constants out of loops, which suits the interpreter. Machine code does
//! better with an immediate, and can fold `i` and `!i` from one.

use crate::adic::Small;
use crate::bytecode::{Address, Function, Instruction, Op};
use crate::machine::Liveness;

/// For each register, its value if it is written once and never read before that.
pub(super) fn small_constants(function: &Function, liveness: &Liveness) -> Vec<Option<Small>> {
    let mut is_defined: Vec<_> = liveness.at(Address(0)).map(|(_, is_live)| is_live).collect();
    let mut constants = vec![None; function.registers.len()];
    for &instruction in &function.instructions {
        instruction.registers(|register, access, _| {
            if access.writes() {
                let is_first = !std::mem::replace(&mut is_defined[register.index()], true);
                constants[register.index()] = match instruction {
                    Instruction::Op(Op::Small { value, .. }) if is_first => Some(value),
                    _ => None,
                };
            }
        });
    }
    constants
}
