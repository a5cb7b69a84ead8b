//! The checker's diagnostics that need more than a fixed message.

use auph_vm::adic::{NumeralError, Operator};
use auph_vm::diagnostic::Diagnostic;
use auph_vm::source::Span;

use crate::front_end::edits::{before, replace, suggestion, surround};
use crate::front_end::quoting::quoted;

/// Longer chains get a generic hint, since their parenthesised form would be unreadable.
const MAX_OPERATORS_IN_HINT: usize = 8;

pub(super) fn bad_numeral(error: NumeralError, text: &str, span: Span) -> Diagnostic {
    let (reason, hint) = match error {
        NumeralError::HighDigit => {
            let hint = match text.parse() {
                Ok(value) => format!("decimal {value} is written `{}`", base_five(value)),
                Err(_) => "the digits are 0 to 4".to_owned(),
            };
            ("is not in base 5", hint)
        }
        NumeralError::LateOverline => (
            "has a digit left of its repeating ones",
            "the repeating digits come first, as in `1̄2̄3`".to_owned(),
        ),
        NumeralError::StrayMark | NumeralError::Empty | NumeralError::Foreign => (
            "marks its repeating digits wrongly",
            "overline each of them, as in `1̄2̄3`, or put one quote after them, as in `12'3`"
                .to_owned(),
        ),
    };
    let converted = text.parse().ok().map(|decimal| replace(span, &base_five(decimal)));
    Diagnostic::error(format!("`{}` {reason}", quoted(text)))
        .at(span, "no numeral")
        .hint(hint)
        .suggest(converted)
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
    let error = Diagnostic::error("each operation inside another needs its own parentheses")
        .at(span, format!("{} operations", operators.len()));
    if operators.len() > MAX_OPERATORS_IN_HINT {
        return error.hint("write `(a + b) + c` for `a + b + c`");
    }
    let shortened: Vec<_> = operands.iter().map(|operand| quoted(operand)).collect();
    error
        .hint(format!("write `{}`", parenthesise(&shortened, operators)))
        .suggest([replace(span, &parenthesise(operands, operators))])
}

/// Parenthesises a chain by conventional precedence, with `^` associating to the right.
fn parenthesise(operands: &[impl AsRef<str>], operators: &[Operator]) -> String {
    let precedence = |&index: &usize| match operators[index] {
        Operator::Or => (0, -(index as isize)),
        Operator::And => (1, -(index as isize)),
        Operator::Add | Operator::Subtract => (2, -(index as isize)),
        Operator::Multiply | Operator::Divide | Operator::Remainder | Operator::FloorDivide => {
            (3, -(index as isize))
        }
        Operator::Power => (4, index as isize),
    };
    let Some(loosest) = (0..operators.len()).min_by_key(precedence) else {
        return operands[0].as_ref().to_owned();
    };
    let side = |operands, operators: &[Operator]| match parenthesise(operands, operators) {
        text if operators.is_empty() => text,
        text => format!("({text})"),
    };
    let left = side(&operands[..=loosest], &operators[..loosest]);
    let right = side(&operands[loosest + 1..], &operators[loosest + 1..]);
    format!("{left} {} {right}", operators[loosest])
}

/// `mentions` are where the parameter can be given a `#`.
pub(super) fn shadowed_variable(name: &str, span: Span, mentions: &[Span]) -> Diagnostic {
    let name = quoted(name);
    let edits: Vec<_> = mentions.iter().map(|&mention| before(mention, "#")).collect();
    Diagnostic::warning(format!("the parameter `{name}` hides the variable of that name"))
        .at(span, "inside this function")
        .hint(format!("no variable can be named `#{name}`"))
        .suggest((!edits.is_empty()).then(|| suggestion(format!("Rename it to `#{name}`"), edits)))
}

/// `command` starts with `name`.
pub(super) fn read_as_command(name: &str, command: Span) -> Diagnostic {
    let span = Span { end: command.start + name.len() as u32, ..command };
    let (name, keyword) = (quoted(name), &name[.."print".len()]);
    Diagnostic::warning(format!(
        "this line is read as `{keyword}`, and not as the variable `{name}`"
    ))
    .at(span, "white space is ignored, even in names")
    .hint("put the expression in parentheses")
    .suggest([surround("Put the expression in parentheses", command, "(", ")")])
}
