//! Lexical and syntax errors, and their messages.

use auph_vm::adic::Operator;
use auph_vm::diagnostic::Diagnostic;

use super::lexer::{Delimiter, Token, Tokens};
use crate::front_end::quoting::{describe_char, quoted};
use crate::front_end::unexpected_token::{Label, UnexpectedToken};

pub(super) type SyntaxError = UnexpectedToken<Expected>;

/// The label of a grammar rule, for "expected …" messages.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Expected {
    Expression,
    Name,
    Relation,
    Bracket,
    Close(Delimiter),
    End,
}

impl Label for Expected {}

const ABSOLUTE_HINT: &str =
    "an absolute value has its own parentheses: `(|x|)`, and in a call `f((|x|))`";
const CONSTANTS_HINT: &str =
    "a constant goes on one side of a numeral or of parentheses: `2e`, `e2`, `(x)e`, `e(x)`";
const COMPARISONS_HINT: &str =
    "a condition is `=` or `≠`; `(|x|) = x` holds where x is not negative";

impl SyntaxError {
    pub(super) fn into_diagnostic(self, tokens: &Tokens<'_>) -> Diagnostic {
        let expected = self.expected.unwrap_or(Expected::End);
        let expectation = format!("expected {}", expected.name());
        // A separator has no text to show, so the error points at the token after it.
        let index = self.index
            + usize::from(tokens.kinds.get(self.index) == Some(&Token::ArgumentSeparator));
        let Some(&found) = tokens.kinds.get(index) else {
            return Diagnostic::error(expectation).at(tokens.span((index..index).into()), "here");
        };

        let token = (index..index + 1).into();
        let (word, span) = (tokens.text(token), tokens.span(token));
        let previous = index.checked_sub(1).map(|index| tokens.kinds[index]);
        let (error, hint) = match (found, word.chars().next()) {
            (Token::UnexpectedCharacter, Some(character)) => {
                let error =
                    Diagnostic::error(format!("{} means nothing here", describe_char(character)));
                (error.at(span, "unexpected"), character_hint(character))
            }
            (Token::MalformedNumber, _) => {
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
            Self::Close(Delimiter::Round | Delimiter::Call) => "`)`",
            Self::Close(Delimiter::Bars) => "`|)`",
            Self::Close(Delimiter::DoubleBars) => "`||)`",
            Self::End => "nothing more",
        }
    }

    fn hint(self, found: Token, previous: Option<Token>) -> Option<&'static str> {
        Some(match (self, found, previous) {
            (Self::Close(Delimiter::Call), Token::Symbol(','), _) => {
                "arguments are separated by spaces, as in `f(1 2)`; a list has its own parentheses"
            }
            (_, Token::Open(Delimiter::Bars | Delimiter::DoubleBars), Some(Token::Name)) => {
                ABSOLUTE_HINT
            }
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
            (_, Token::Constant(_), _) | (_, _, Some(Token::Constant(_))) => CONSTANTS_HINT,
            (Self::End, _, Some(Token::Symbol('{' | '['))) => {
                "an if ends at its bracket; go on in a new line"
            }
            (_, Token::Symbol('}' | ']'), _) => "closing brackets stand on a line of their own",
            (Self::End, Token::Symbol(','), _) => {
                "a list is written in parentheses, as in `(1, 2)`"
            }
            (Self::End, Token::Symbol('{' | '['), _) => "an if starts with `?`, as in `? a = b {`",
            (Self::Relation, Token::Symbol('{' | '['), _) => COMPARISONS_HINT,
            (
                _,
                Token::Open(_) | Token::Name | Token::Numeral,
                Some(Token::Close(_) | Token::Numeral),
            ) => "a product is written with `*`",
            _ => return None,
        })
    }
}

fn character_hint(character: char) -> Option<&'static str> {
    Some(match character {
        '|' => ABSOLUTE_HINT,
        '<' | '>' | '≤' | '≥' => COMPARISONS_HINT,
        '.' => "there is no point; a half is `1÷2`",
        ';' => "a command ends with its line",
        '"' | '“' | '”' | '„' => "there are no strings; `print` writes numbers",
        '\'' | '\u{304}' | '\u{305}' => "digits repeat as in `1̄2̄3`, which may be typed `12'3`",
        _ => return None,
    })
}
