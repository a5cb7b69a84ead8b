//! Converts between constants and the operations that load them.

use auph_vm::adic::Small;
use auph_vm::bytecode::{Op, Register, Type};

/// The operation that loads a constant. For a type that is not a number, `value` must be 0.
pub(super) fn constant_op(to: Register, kind: Type, value: i64) -> Op {
    match kind {
        Type::Int => Op::Const { to, value },
        Type::Adic => {
            Op::Small { to, value: Small::new(value).expect("only small numbers are folded") }
        }
        Type::Side | Type::Branches | Type::Parents => Op::Clear { to },
    }
}

/// The constant that an operation loads. The zero of every type is 0.
pub(super) fn constant_value(op: Op) -> Option<i64> {
    match op {
        Op::Const { value, .. } => Some(value),
        Op::Small { value, .. } => Some(value.get()),
        Op::Clear { .. } => Some(0),
        _ => None,
    }
}
