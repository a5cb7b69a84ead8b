//! The edits that mend common syntax errors.

use auph_vm::diagnostic::Suggestion;
use auph_vm::source::Span;

use super::lexer::{LexError, Token, value_of};
use crate::front_end::edits::{after, before, insert, replace, replacement, suggestion};

/// A line may have an error at each semicolon, and each suggestion holds the rest of the line.
const MAX_COMMENT_BYTES: usize = 200;

/// A statement's tokens, and the one that the parser could not accept. That may be past the end.
pub(super) struct Mismatch<'a> {
    pub(super) text: &'a str,
    pub(super) kinds: &'a [Token],
    pub(super) spans: &'a [Span],
    pub(super) index: usize,
}

impl Mismatch<'_> {
    fn word(&self, index: usize) -> &str {
        &self.text[self.spans[index].range()]
    }

    /// For a missing `;` or closing bracket, which belongs straight after the previous token.
    pub(super) fn insert_symbol(&self, symbol: u8) -> Option<Suggestion> {
        let previous = self.spans[self.index.checked_sub(1)?];
        Some(insert(after(previous, char::from(symbol))))
    }

    /// For a name that is not followed by `=`.
    pub(super) fn mend_statement_start(&self) -> Option<Suggestion> {
        let name = self.index.checked_sub(1)?;
        match (self.word(name), self.kinds.get(self.index)?) {
            (_, Token::Symbol(b'[')) => self.assign_copy(name),
            ("print", _) => Some(replace(self.spans[name], "^PRINT")),
            (keyword @ ("wait" | "note"), _) => {
                Some(replace(self.spans[name], &keyword.to_uppercase()))
            }
            _ => None,
        }
    }

    /// Turns `t[p] = v;` into `t = t[p, v];`.
    fn assign_copy(&self, name: usize) -> Option<Suggestion> {
        let equals = self.kinds.iter().position(|&kind| kind == Token::Symbol(b'='))?;
        let ([.., Token::Symbol(b']')], [_, _, .., Token::Symbol(b';')]) =
            self.kinds.split_at(equals)
        else {
            return None;
        };
        let edits = [
            before(self.spans[name], format!("{} = ", self.word(name))),
            replacement(self.spans[equals - 1].through(self.spans[equals]), ","),
            after(self.spans[self.spans.len() - 2], "]"),
        ];
        Some(suggestion("Assign a changed copy", edits)).filter(|_| name < equals)
    }

    /// Turns a line that starts with `//` or `#` into a comment.
    pub(super) fn make_comment(&self) -> Option<Suggestion> {
        let start = self.spans[self.index];
        let rest = &self.text[start.start as usize..];
        let line = rest[..rest.floor_char_boundary(2 * MAX_COMMENT_BYTES)].lines().next();
        let line = line.filter(|line| line.len() <= MAX_COMMENT_BYTES)?.trim_end();
        let body = line.trim_start_matches(['/', '#']).trim_start().trim_end_matches(';');
        let span = Span { end: start.start + line.len() as u32, ..start };
        Some(suggestion(
            "Make it a `NOTE`",
            [replacement(span, format!("NOTE {};", body.replace(';', ",")))],
        ))
    }

    /// Moves a minus sign into the constant after it.
    pub(super) fn negate_constant(&self) -> Option<Suggestion> {
        let next = self.index + 1;
        let (Token::Constant | Token::Error(LexError::BareNumber)) = self.kinds.get(next)? else {
            return None;
        };
        let negated = format!("<-{}<", self.word(next).trim_matches('<'));
        value_of(&negated)
            .map(|_| replace(self.spans[self.index].through(self.spans[next]), &negated))
    }

    /// Writes a library's path with the other separator.
    pub(super) fn respell_path(&self, separator: &str) -> Option<Suggestion> {
        let path = self.word(self.index);
        Some(replace(self.spans[self.index], &path.replace(&path[..2], separator)))
    }

    /// For a name that runs on into capitals.
    pub(super) fn lower_case_name(&self) -> Option<Suggestion> {
        self.lower_case(self.spans[self.index.checked_sub(1)?])
    }

    fn lower_case(&self, start: Span) -> Option<Suggestion> {
        let rest = &self.text[start.start as usize..];
        let word = rest.split(|it: char| !it.is_alphanumeric() && it != '_').next()?;
        let name = word.replace('_', "").to_ascii_lowercase();
        let span = Span { end: start.start + word.len() as u32, ..start };
        name.bytes().all(|it| it.is_ascii_lowercase()).then(|| replace(span, &name))
    }

    pub(super) fn mend_token(&self, error: LexError) -> Option<Suggestion> {
        let (word, span) = (self.word(self.index), self.spans[self.index]);
        match error {
            LexError::BareNumber | LexError::MalformedConstant => {
                let word = word.trim_end();
                let constant =
                    format!("<{}<", word.replace(['<', '>', ' '], "").trim_start_matches('+'));
                let span = Span { end: span.start + word.len() as u32, ..span };
                value_of(&constant).map(|_| replace(span, &constant))
            }
            LexError::UnterminatedComment => {
                let length = word.lines().next()?.trim_end().len() as u32;
                Some(insert(after(Span { end: span.start + length, ..span }, ";")))
            }
            LexError::UnknownWord if word.eq_ignore_ascii_case("print") => {
                Some(replace(span, "^PRINT"))
            }
            LexError::UnknownWord
                if ["wait", "note"].iter().any(|it| word.eq_ignore_ascii_case(it)) =>
            {
                Some(replace(span, &word.to_uppercase()))
            }
            LexError::UnknownWord => self.lower_case(span),
            LexError::UnknownExtension => {
                let span = Span { end: span.start + "^PRINT".len() as u32, ..span };
                self.text
                    .get(span.range())?
                    .eq_ignore_ascii_case("^PRINT")
                    .then(|| replace(span, "^PRINT"))
            }
            LexError::UnexpectedCharacter if word == "$" => Some(replace(span, "$$")),
            _ => None,
        }
    }
}
