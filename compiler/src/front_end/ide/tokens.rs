//! Tokens, classified for colouring.

use auph_vm::source::Span;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Token {
    /// Never empty. It may cover several lines.
    pub span: Span,
    pub kind: TokenKind,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum TokenKind {
    Comment,
    Keyword,
    Operator,
    Punctuation,
    Number,
    /// A built-in value, such as Asic's `pi` or one of UPL's sides.
    Constant,
    Variable,
    /// Also the inputs and outputs of an Auphics library.
    Parameter,
    /// Also the id of a UPL arrow.
    Function,
    Library,
    Invalid,
}

impl TokenKind {
    pub fn name(self) -> &'static str {
        match self {
            Self::Comment => "comment",
            Self::Keyword => "keyword",
            Self::Operator => "operator",
            Self::Punctuation => "punctuation",
            Self::Number => "number",
            Self::Constant => "constant",
            Self::Variable => "variable",
            Self::Parameter => "parameter",
            Self::Function => "function",
            Self::Library => "library",
            Self::Invalid => "invalid",
        }
    }
}
