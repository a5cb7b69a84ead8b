//! Lexical and syntax errors, and their messages.

use auph_vm::diagnostic::{Diagnostic, Suggestion};
use auph_vm::source::Span;

use super::lexer::{LexError, Token};
use super::suggestions::Mismatch;
use crate::front_end::quoting::{describe_char, quoted};
use crate::front_end::unexpected_token::{Label, UnexpectedToken};

pub(super) type SyntaxError = UnexpectedToken<Expected>;

/// The label of a grammar rule, for "expected …" messages.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Expected {
    Statement,
    Expression,
    Name,
    Path,
    InputOrEnd,
    Symbol(u8),
}

impl Label for Expected {}

const NAMES_HINT: &str = "a name has only the lower-case letters a to z";
const CALL_HINT: &str = "a call is written like `~[#tree#input].|~space|~script.output`";
const COMMENTS_HINT: &str = "a comment is written `NOTE like this;`, so it cannot hold a semicolon";

impl SyntaxError {
    /// `kinds` and `spans` are the tokens that were being parsed.
    pub(super) fn into_diagnostic(self, text: &str, kinds: &[Token], spans: &[Span]) -> Diagnostic {
        let mismatch = Mismatch { text, kinds, spans, index: self.index };
        let previous = self.index.checked_sub(1).map(|index| (kinds[index], spans[index]));
        let after_previous = previous.map(|(_, span)| Span { start: span.end, ..span });
        let expected = self.expected.unwrap_or(Expected::Statement);
        let expectation = format!("expected {}", expected.name());
        let (Some(&found), Some(&span)) = (kinds.get(self.index), spans.get(self.index)) else {
            let message = format!("{expectation}, but found the end of the file");
            return Diagnostic::error(message)
                .at(after_previous.unwrap_or_default(), expectation)
                .suggest(expected.suggestion(&mismatch));
        };

        let word = &text[span.range()];
        if let Some((Token::Name, name)) = previous
            && name.end == span.start
            && word.starts_with(|next: char| next.is_alphanumeric() || next == '_')
        {
            let message = format!("a name cannot hold `{}`", word.chars().next().unwrap_or(' '));
            return Diagnostic::error(message)
                .at(name.through(span), "no name")
                .hint(NAMES_HINT)
                .suggest(mismatch.lower_case_name());
        }
        if let Token::Error(error) = found {
            let suggestion = expected.suggestion(&mismatch).or_else(|| mismatch.mend_token(error));
            return error.into_diagnostic(word, span).suggest(suggestion);
        }

        let error = Diagnostic::error(format!("{expectation}, but found `{}`", quoted(word)));
        // Report a missing semicolon at the end of its line, not at the start of the next
        // statement.
        let missing_semicolon = after_previous.filter(|end| {
            expected == Expected::Symbol(b';') && text[end.through(span).range()].contains('\n')
        });
        match missing_semicolon {
            Some(end) => error.at(end, expectation).suggest(mismatch.insert_symbol(b';')),
            None => {
                let hint = expected.hint(found, previous.map(|(_, span)| &text[span.range()]));
                Diagnostic { hint: hint.map(str::to_owned), ..error.at(span, expectation) }
                    .suggest(expected.suggestion(&mismatch))
            }
        }
    }
}

impl Expected {
    fn name(self) -> String {
        match self {
            Self::Statement => "a statement".to_owned(),
            Self::Expression => "an expression".to_owned(),
            Self::Name => "a name".to_owned(),
            Self::Path => "a library's path".to_owned(),
            Self::InputOrEnd => "an input or `]`".to_owned(),
            Self::Symbol(symbol) => format!("`{}`", char::from(symbol)),
        }
    }

    fn suggestion(self, mismatch: &Mismatch<'_>) -> Option<Suggestion> {
        match (self, mismatch.kinds.get(mismatch.index)) {
            (Self::Symbol(b'='), _) => mismatch.mend_statement_start(),
            (Self::Symbol(b';'), None | Some(Token::Comment)) => mismatch.insert_symbol(b';'),
            (Self::Symbol(closer @ (b')' | b']')), None | Some(Token::Symbol(b';'))) => {
                mismatch.insert_symbol(closer)
            }
            (Self::Statement, Some(Token::Symbol(b'/' | b'#'))) => mismatch.make_comment(),
            (Self::Statement, Some(Token::ExpressionPath)) => mismatch.respell_path("||"),
            (Self::Path, Some(Token::StatementPath)) => mismatch.respell_path("|~"),
            (Self::Expression, Some(Token::Symbol(b'-'))) => mismatch.negate_constant(),
            _ => None,
        }
    }

    fn hint(self, found: Token, previous: Option<&str>) -> Option<&'static str> {
        Some(match (self, found, previous) {
            (_, Token::Comment, _) => "a comment can only stand between statements",
            (Self::Symbol(b'='), Token::Symbol(b'['), _) => {
                "a tree never changes; assign a changed copy, as in `t = t[<1<, <5<];`"
            }
            (Self::Symbol(b'='), _, Some("if" | "while" | "for")) => {
                "`@c; … _<0<;` is an if, and `@c; … _c;` is a loop"
            }
            (Self::Symbol(b'='), _, Some("print")) => "`^PRINT n;` writes a number",
            (Self::Symbol(b'='), _, Some("wait")) => "`WAIT` is written in capitals",
            (Self::Symbol(b'='), Token::Name | Token::Symbol(b';' | b',' | b'.'), _)
            | (Self::Statement, Token::Symbol(b'/' | b'#'), _) => COMMENTS_HINT,
            (Self::Statement, Token::OpenCall | Token::ExpressionPath, _) => {
                "as a statement, a library is run like `||space||script;`"
            }
            (Self::Expression, Token::Symbol(b'-'), _) => {
                "there is no minus sign; write `<-5<`, or `<0< - x[<0<]`"
            }
            (Self::Symbol(b';' | b')'), Token::Symbol(b'=' | b'!'), _) => {
                "there are no comparisons; `a - b` is zero exactly if the two are equal"
            }
            (Self::Expression, Token::StatementPath, _)
            | (Self::Path | Self::InputOrEnd | Self::Symbol(b'#' | b'.'), ..) => CALL_HINT,
            _ => return None,
        })
    }
}

impl LexError {
    fn into_diagnostic(self, word: &str, span: Span) -> Diagnostic {
        let shown = quoted(word);
        let (message, label, hint) = match self {
            Self::UnterminatedComment => {
                ("a comment that never ends".to_owned(), "no `;` follows", COMMENTS_HINT.to_owned())
            }
            Self::MalformedConstant => (
                format!("`{}` is no constant", shown.trim_end()),
                "expected digits between two `<`",
                "write `<53<` or `<-53<`, with no spaces; there are no comparisons".to_owned(),
            ),
            Self::ConstantOutOfRange => (
                "a constant outside 64 bits".to_owned(),
                "out of range",
                format!("it must be from {} to {}", i64::MIN, i64::MAX),
            ),
            Self::BareNumber => (
                "a number without its marks".to_owned(),
                "no constant",
                format!("write `<{shown}<`"),
            ),
            Self::EmptyPathSegment => (
                "a library's path with an empty part".to_owned(),
                "a part is missing",
                "parts are letters, digits and `_`, and no space may stand in a path".to_owned(),
            ),
            Self::PathWithoutNamespace => (
                "a library's path with only one part".to_owned(),
                "no namespace",
                "`||space||script` is the file auphlib/space/script.auph".to_owned(),
            ),
            Self::UnknownExtension => (
                format!("`{shown}` is no statement"),
                "unknown",
                "the only extension is `^PRINT n;`".to_owned(),
            ),
            Self::UnknownWord => (
                format!("`{shown}` is no name or keyword"),
                "unknown",
                format!("{NAMES_HINT}, and the keywords are `WAIT`, `NOTE` and `^PRINT`"),
            ),
            Self::UnexpectedCharacter => return unexpected_character(word, span),
        };
        Diagnostic::error(message).at(span, label).hint(hint)
    }
}

fn unexpected_character(word: &str, span: Span) -> Diagnostic {
    let character = word.chars().next().unwrap_or(' ');
    let hint = match character {
        '>' => Some("parents are reached with `>++`; `a / b` is zero exactly if a is less than b"),
        '$' => Some("a picture is read with `$$`"),
        '~' | '|' => Some(CALL_HINT),
        '"' | '\'' | '“' | '”' | '„' => {
            Some("there are no strings; `||std||putchar` prints a character")
        }
        '{' | '}' => Some("a block starts with `@c;` and ends with `_c;`"),
        _ if character.is_alphabetic() => Some(NAMES_HINT),
        _ => None,
    };
    let error = Diagnostic::error(format!("{} means nothing here", describe_char(character)))
        .at(span, "unexpected");
    Diagnostic { hint: hint.map(str::to_owned), ..error }
}
