//! What the parser can find wrong, and the words for it.

use auph_vm::adic::Operator;
use auph_vm::diagnostic::Diagnostic;

use super::lexer::{Paren, Token, Tokens};
use crate::front_end::quoting::{describe_char, quoted};
use crate::front_end::unexpected_token::{Label, UnexpectedToken};

pub(super) type SyntaxError = UnexpectedToken<Expected>;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Expected {
    Expression,
    Name,
    Relation,
    Bracket,
    Close(Paren),
    End,
}

impl Label for Expected {}

const ABSOLUTE: &str =
    "an absolute value has its own parentheses: `(|x|)`, and in a call `f((|x|))`";
const CONSTANTS: &str =
    "a constant goes on one side of a numeral or of parentheses: `2e`, `e2`, `(x)e`, `e(x)`";
const COMPARISONS: &str = "a condition is `=` or `≠`; `(|x|) = x` holds where x is not negative";

impl SyntaxError {
    pub(super) fn into_diagnostic(self, tokens: &Tokens<'_>) -> Diagnostic {
        let expected = self.expected.unwrap_or(Expected::End);
        let expectation = format!("expected {}", expected.name());
        // A gap has no text to show, and what follows it is as much out of place.
        let index = self.index + usize::from(tokens.kinds.get(self.index) == Some(&Token::Gap));
        let Some(&found) = tokens.kinds.get(index) else {
            return Diagnostic::error(expectation).at(tokens.span((index..index).into()), "here");
        };

        let token = (index..index + 1).into();
        let (word, span) = (tokens.text(token), tokens.span(token));
        let previous = index.checked_sub(1).map(|index| tokens.kinds[index]);
        let (error, hint) = match (found, word.chars().next()) {
            (Token::Stray, Some(character)) => {
                let error =
                    Diagnostic::error(format!("{} means nothing here", describe_char(character)));
                (error.at(span, "unexpected"), stray_hint(character))
            }
            (Token::BrokenNumber, _) => {
                let error =
                    Diagnostic::error(format!("`{}` is no numeral and no name", quoted(word)));
                let hint = "only one of `i`, `e` and `pi` may follow a numeral; a product is written `2 * x`";
                (error.at(span, "it starts with a digit"), Some(hint))
            }
            _ => {
                let error =
                    Diagnostic::error(format!("{expectation}, but found `{}`", quoted(word)));
                (error.at(span, expectation), expected.hint(found, previous))
            }
        };
        Diagnostic { hint: hint.map(str::to_owned), ..error }
    }
}

impl Expected {
    fn name(self) -> &'static str {
        match self {
            Self::Expression => "an expression",
            Self::Name => "a name",
            Self::Relation => "`=` or `≠`",
            Self::Bracket => "`{` or `[`",
            Self::Close(Paren::Round | Paren::Call) => "`)`",
            Self::Close(Paren::Bars) => "`|)`",
            Self::Close(Paren::DoubleBars) => "`||)`",
            Self::End => "nothing more",
        }
    }

    fn hint(self, found: Token, previous: Option<Token>) -> Option<&'static str> {
        Some(match (self, found, previous) {
            (Self::Close(Paren::Call), Token::Symbol(','), _) => {
                "arguments are separated by spaces, as in `f(1 2)`; a list has its own parentheses"
            }
            (_, Token::Open(Paren::Bars | Paren::DoubleBars), Some(Token::Name)) => ABSOLUTE,
            (_, Token::Operator(Operator::Multiply), Some(Token::Operator(Operator::Multiply))) => {
                "a power is written `a ^ b`"
            }
            (Self::Expression, Token::Operator(Operator::Subtract), _) => {
                "the minus sign is `!`, as in `!1`"
            }
            (Self::Expression, Token::Operator(Operator::Or), _) => {
                "`~` takes two operands, as in `a ~ b`"
            }
            (Self::Expression, Token::Symbol('='), _) => {
                "a comparison is a single `=`, in an if: `? a = b {`"
            }
            (Self::Name, Token::Constant(_), _) | (_, Token::Constant(_), None) => {
                "`i`, `e`, `pi` and `π`, alone or before a numeral, are constants and not names"
            }
            (Self::Name, Token::Symbol('$'), _) => "`$` only marks a mention that forks by itself",
            (_, Token::Constant(_), _) | (_, _, Some(Token::Constant(_))) => CONSTANTS,
            (Self::End, _, Some(Token::Symbol('{' | '['))) => {
                "an if ends at its bracket; go on in a new line"
            }
            (_, Token::Symbol('}' | ']'), _) => "closing brackets stand on a line of their own",
            (Self::End, Token::Symbol(','), _) => {
                "a list is written in parentheses, as in `(1, 2)`"
            }
            (Self::End, Token::Symbol('{' | '['), _) => "an if starts with `?`, as in `? a = b {`",
            (Self::Relation, Token::Symbol('{' | '['), _) => COMPARISONS,
            (
                _,
                Token::Open(_) | Token::Name | Token::Numeral,
                Some(Token::Close(_) | Token::Numeral),
            ) => "a product is written with `*`",
            _ => return None,
        })
    }
}

fn stray_hint(character: char) -> Option<&'static str> {
    Some(match character {
        '|' => ABSOLUTE,
        '<' | '>' | '≤' | '≥' => COMPARISONS,
        '.' => "there is no point; a half is `1÷2`",
        ';' => "a command ends with its line",
        '"' | '“' | '”' | '„' => "there are no strings; `print` writes numbers",
        '\'' | '\u{304}' | '\u{305}' => "digits repeat as in `1̄2̄3`, which may be typed `12'3`",
        _ => return None,
    })
}
