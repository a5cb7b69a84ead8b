//! What hover and completion give.

use auph_vm::source::Span;

use super::tokens::TokenKind;

/// Longer source is cut to this size in a description.
const MAX_CODE_LINES: usize = 12;
const MAX_CODE_BYTES: usize = 1_000;

#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Description {
    /// Source in the program's language, such as a definition.
    pub code: Option<String>,
    /// Prose, with code in backticks and an empty line between paragraphs.
    pub text: String,
    /// The comment that the program's author wrote on it, as plain text.
    pub comment: Option<String>,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Hover {
    pub span: Span,
    pub description: Description,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Completions {
    /// What has been typed of the word, which an item replaces. It ends at the cursor.
    pub span: Span,
    /// In the order in which to show them. They are not filtered by what has been typed.
    pub items: Vec<Completion>,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Completion {
    /// The text to insert.
    pub label: String,
    pub kind: TokenKind,
    /// One short line of plain text.
    pub detail: String,
    pub comment: Option<String>,
    /// What to match the typed word against, if not the label.
    pub filter: Option<String>,
}

impl Description {
    pub(crate) fn new(text: impl Into<String>) -> Self {
        Self { text: text.into(), ..Self::default() }
    }

    pub(crate) fn with_code(self, code: &str) -> Self {
        let lines: usize = code.split_inclusive('\n').take(MAX_CODE_LINES).map(str::len).sum();
        let code = match code.split_at(code.floor_char_boundary(lines.min(MAX_CODE_BYTES))) {
            (whole, "") => whole.to_owned(),
            (start, _) => format!("{start}…"),
        };
        Self { code: Some(code), ..self }
    }

    pub(crate) fn with_comment(self, comment: Option<String>) -> Self {
        Self { comment, ..self }
    }

    pub(crate) fn at(self, span: Span) -> Hover {
        Hover { span, description: self }
    }
}

impl Completion {
    pub(crate) fn new(
        label: impl Into<String>,
        kind: TokenKind,
        detail: impl Into<String>,
    ) -> Self {
        Self { label: label.into(), kind, detail: detail.into(), comment: None, filter: None }
    }
}
