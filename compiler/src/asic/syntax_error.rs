//! Lexical and syntax errors, and their messages.

use auph_vm::adic::Operator;
use auph_vm::diagnostic::{Diagnostic, Suggestion};

use super::lexer::{Delimiter, Token, Tokens};
use super::suggestions::Mismatch;
use crate::front_end::edits::{remove, replace};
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
        let mismatch = Mismatch { tokens, index };
        let Some(&found) = tokens.kinds.get(index) else {
            let ending = match expected {
                Expected::Close(_) => mismatch.close_all(),
                Expected::Bracket => mismatch.append(" {"),
                _ => None,
            };
            let error =
                Diagnostic::error(expectation).at(tokens.span((index..index).into()), "here");
            return error.suggest(ending);
        };

        let token = (index..index + 1).into();
        let (word, span) = (tokens.text(token), tokens.span(token));
        let previous = index.checked_sub(1).map(|index| tokens.kinds[index]);
        let (error, advice) = match (found, word.chars().next()) {
            (Token::UnexpectedCharacter, Some(character)) => {
                let error =
                    Diagnostic::error(format!("{} means nothing here", describe_char(character)));
                let is_last = index + 1 == tokens.kinds.len();
                let removal = (character == ';' && is_last).then(|| remove(span, "the `;`"));
                (error.at(span, "unexpected"), character_hint(character).map(|it| (it, removal)))
            }
            (Token::MalformedNumber, _) => {
                let error =
                    Diagnostic::error(format!("`{}` is no numeral and no name", quoted(word)));
                let hint = "only one of `i`, `e` and `pi` may follow a numeral; a product is written `2 * x`";
                (error.at(span, "it starts with a digit"), Some((hint, mismatch.split_product())))
            }
            _ => {
                let error =
                    Diagnostic::error(format!("{expectation}, but found `{}`", quoted(word)));
                (error.at(span, expectation), expected.advice(found, previous, mismatch))
            }
        };
        match advice {
            Some((hint, suggestion)) => error.hint(hint).suggest(suggestion),
            None => error,
        }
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

    /// A hint, and the edit that it asks for.
    fn advice(
        self,
        found: Token,
        previous: Option<Token>,
        mismatch: Mismatch<'_>,
    ) -> Option<(&'static str, Option<Suggestion>)> {
        Some(match (self, found, previous) {
            (Self::Close(Delimiter::Call), Token::Symbol(','), _) => (
                "arguments are separated by spaces, as in `f(1 2)`; a list has its own parentheses",
                mismatch.separate_by_spaces(),
            ),
            (_, Token::Open(Delimiter::Bars | Delimiter::DoubleBars), Some(Token::Name)) => {
                (ABSOLUTE_HINT, mismatch.parenthesise_absolute())
            }
            (_, Token::Operator(Operator::Multiply), Some(Token::Operator(Operator::Multiply))) => {
                ("a power is written `a ^ b`", Some(replace(mismatch.with_previous(), "^")))
            }
            (Self::Expression, Token::Operator(Operator::Subtract), _) => {
                ("the minus sign is `!`, as in `!1`", Some(replace(mismatch.span(), "!")))
            }
            (Self::Expression, Token::Operator(Operator::Or), _) => {
                ("`~` takes two operands, as in `a ~ b`", None)
            }
            (Self::Expression, Token::Symbol('='), _) => (
                "a comparison is a single `=`, in an if: `? a = b {`",
                Some(remove(mismatch.span(), "this `=`")),
            ),
            (Self::Name, Token::Constant(_), _) | (_, Token::Constant(_), None) => (
                "`i`, `e`, `pi` and `π`, alone or before a numeral, are constants and not names",
                None,
            ),
            (Self::Name, Token::Symbol('$'), _) => (
                "`$` only marks a mention that forks by itself",
                Some(remove(mismatch.span(), "the `$`")),
            ),
            (_, Token::Constant(_), _) | (_, _, Some(Token::Constant(_))) => (CONSTANTS_HINT, None),
            (Self::End, _, Some(Token::Symbol('{' | '['))) => {
                ("an if ends at its bracket; go on in a new line", mismatch.break_line())
            }
            (_, Token::Symbol('}' | ']'), _) => {
                ("closing brackets stand on a line of their own", mismatch.break_line())
            }
            (Self::End, Token::Symbol(','), _) => {
                ("a list is written in parentheses, as in `(1, 2)`", mismatch.make_list())
            }
            (Self::End, Token::Symbol('{' | '['), _) => {
                ("an if starts with `?`, as in `? a = b {`", mismatch.make_if())
            }
            (Self::Relation, Token::Symbol('{' | '['), _) => (COMPARISONS_HINT, None),
            (
                _,
                Token::Open(_) | Token::Name | Token::Numeral,
                Some(Token::Close(_) | Token::Numeral),
            ) => ("a product is written with `*`", mismatch.multiply()),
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
