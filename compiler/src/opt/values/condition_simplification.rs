//! Folds the operation that a branch tests into the test.
//!
//! Auphics has no comparison operators, so programs test whether `a - b`, `a / b` or `x / x` is
//! zero. These become `equal`, `below` and `is_zero`. A comparison of an adic number with a
//! constant takes the constant as an immediate.

use std::mem;

use auph_vm::adic::Small;
use auph_vm::bytecode::{Op, Register, Test};

use super::constants::constant_value;
use crate::ir::{SsaFunction, Terminator};

pub(super) fn simplify(ssa: &mut SsaFunction) {
    let (definitions, use_counts) = (ssa.definitions(), ssa.use_counts());
    for block in &mut ssa.function.blocks {
        let Terminator::Branch { test, yes, no } = &mut block.terminator else {
            continue;
        };
        let small = |register: Register| {
            definitions[register.index()].and_then(constant_value).and_then(Small::new)
        };
        if let Test::Same { left, right } = *test {
            let against =
                |value, other| small(other).map(|constant| Test::SameAs { value, constant });
            *test = against(left, right).or(against(right, left)).unwrap_or(*test);
        }
        loop {
            let (value, constant) = match *test {
                Test::IsZero { value } => (value, 0),
                Test::Is { value, constant } => (value, constant),
                _ => break,
            };
            // If the operation has other uses, folding it would only extend its operands' lives.
            let has_one_use = use_counts[value.index()] == 1;
            *test = match (definitions[value.index()], constant) {
                (Some(Op::Truth { from, .. }), 0) => equals_constant(from, 0),
                (Some(Op::Truth { from, .. }), 1) => {
                    mem::swap(yes, no);
                    equals_constant(from, 0)
                }
                _ if !has_one_use => break,
                (Some(Op::Linear { from, factor: factor @ (-1 | 1), amount, .. }), _) => {
                    equals_constant(from, constant.wrapping_sub(amount).wrapping_mul(factor))
                }
                (Some(Op::Sum { left, right, factor: -1, .. }), 0) => Test::Equal { left, right },
                (Some(Op::Quotient { left, right, .. }), 0) => Test::Below { left, right },
                (Some(Op::QuotientBy { from, divisor, .. }), 0) => {
                    Test::BelowBy { value: from, divisor }
                }
                (Some(Op::ModuloBy { from, divisor, .. }), 0) if divisor.shift().is_some() => {
                    Test::Masked { value: from, mask: divisor.get() as u64 - 1 }
                }
                _ => break,
            };
        }
    }
}

fn equals_constant(value: Register, constant: i64) -> Test {
    if constant == 0 { Test::IsZero { value } } else { Test::Is { value, constant } }
}
