//! The hints that are worked out from what was written.

use auph_vm::adic::{NumeralFault, Operator};
use auph_vm::diagnostic::Diagnostic;
use auph_vm::source::Span;

use crate::front_end::quoting::quoted;

/// A longer chain of operations would make a hint that nobody reads.
const MOST_REGROUPED: usize = 8;

pub(super) fn bad_numeral(fault: NumeralFault, text: &str, span: Span) -> Diagnostic {
    let (problem, hint) = match fault {
        NumeralFault::HighDigit => {
            let hint = match text.parse() {
                Ok(value) => format!("decimal {value} is written `{}`", base_five(value)),
                Err(_) => "the digits are 0 to 4".to_owned(),
            };
            ("is not in base 5", hint)
        }
        NumeralFault::LateOverline => (
            "has a digit left of its repeating ones",
            "the repeating digits come first, as in `1̄2̄3`".to_owned(),
        ),
        NumeralFault::StrayMark | NumeralFault::Empty | NumeralFault::Foreign => (
            "marks its repeating digits wrongly",
            "overline each of them, as in `1̄2̄3`, or put one quote after them, as in `12'3`"
                .to_owned(),
        ),
    };
    Diagnostic::error(format!("`{}` {problem}", quoted(text))).at(span, "no numeral").hint(hint)
}

fn base_five(value: u128) -> String {
    let higher = if value < 5 { String::new() } else { base_five(value / 5) };
    higher + &(value % 5).to_string()
}

/// There is one more operand than there are operators.
pub(super) fn missing_parentheses(
    operands: &[&str],
    operators: &[Operator],
    span: Span,
) -> Diagnostic {
    let hint = match operators.len() <= MOST_REGROUPED {
        true => format!("write `{}`", regroup(operands, operators)),
        false => "write `(a + b) + c` for `a + b + c`".to_owned(),
    };
    Diagnostic::error("each operation inside another needs its own parentheses")
        .at(span, format!("{} operations", operators.len()))
        .hint(hint)
}

/// As the rules of school would read it.
fn regroup(operands: &[&str], operators: &[Operator]) -> String {
    let binding = |&index: &usize| match operators[index] {
        Operator::Or => (0, -(index as isize)),
        Operator::And => (1, -(index as isize)),
        Operator::Add | Operator::Subtract => (2, -(index as isize)),
        Operator::Multiply | Operator::Divide | Operator::Remainder => (3, -(index as isize)),
        Operator::Power => (4, index as isize),
    };
    let Some(loosest) = (0..operators.len()).min_by_key(binding) else {
        return quoted(operands[0]).into_owned();
    };
    let side = |operands, operators: &[Operator]| match regroup(operands, operators) {
        text if operators.is_empty() => text,
        text => format!("({text})"),
    };
    let left = side(&operands[..=loosest], &operators[..loosest]);
    let right = side(&operands[loosest + 1..], &operators[loosest + 1..]);
    format!("{left} {} {right}", operators[loosest])
}

pub(super) fn counted(count: usize, noun: &str) -> String {
    format!("{count} {noun}{}", if count == 1 { "" } else { "s" })
}
