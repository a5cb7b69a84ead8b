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
                (Some(Op::Less { left, right, .. }), 0) => {
                    mem::swap(yes, no);
                    Test::IsLess { left, right }
                }
                (Some(Op::Less { left, right, .. }), 1) => Test::IsLess { left, right },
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

#[cfg(test)]
mod tests {
    use super::*;
    use crate::opt::testing::{assert_rewrites, each_ssa_function};

    /// A function that reads `r0` and `r1`, runs `code`, and ends its first block with `branch`.
    fn function(code: &str, branch: &str) -> String {
        format!(
            "f0: main, r0-r3 int, r4-r5 adic
             b0:
               read_integer r0
               read_integer r1
               {code}
               if {branch}
             b1:
               return
             b2:
               return"
        )
    }

    /// Asserts what `test` becomes after `code`, with the targets unchanged.
    #[track_caller]
    fn assert_test_becomes(code: &str, test: &str, expected: &str) {
        let [before, after] =
            [test, expected].map(|test| function(code, &format!("{test} then b1 else b2")));
        assert_rewrites(each_ssa_function(simplify), &before, &after);
    }

    #[test]
    fn turns_arithmetic_into_comparisons() {
        assert_test_becomes("sum r2, r0, r1, -1", "is_zero r2", "equal r0, r1");
        assert_test_becomes("quotient r2, r0, r1", "is_zero r2", "below r0, r1");
        assert_test_becomes("quotient_by r2, r0, 10", "is_zero r2", "below_by r0, 10");
        assert_test_becomes("modulo_by r2, r0, 8", "is_zero r2", "masked r0, 7");
        assert_test_becomes("linear r2, r0, -1, 5", "is r2, 2", "is r0, 3");
        assert_test_becomes("less r2, r0, r1", "is r2, 1", "is_less r0, r1");
    }

    #[test]
    fn swaps_the_targets_for_a_negated_truth_value() {
        let code = "truth r2, r0\nlinear r3, r2, -1, 1";
        assert_rewrites(
            each_ssa_function(simplify),
            &function(code, "is_zero r3 then b1 else b2"),
            &function(code, "is_zero r0 then b2 else b1"),
        );
    }

    #[test]
    fn makes_an_adic_constant_an_immediate() {
        assert_test_becomes("read_number r4\nsmall r5, 3", "same r5, r4", "same_as r4, 3");
    }

    #[test]
    fn leaves_a_value_that_has_another_use() {
        assert_test_becomes("sum r2, r0, r1, -1\nwrite_line r2", "is_zero r2", "is_zero r2");
    }

    #[test]
    fn leaves_arithmetic_that_is_not_a_comparison() {
        for code in ["sum r2, r0, r1, 1", "modulo_by r2, r0, 6", "linear r2, r0, 2, 0"] {
            assert_test_becomes(code, "is_zero r2", "is_zero r2");
        }
    }
}
