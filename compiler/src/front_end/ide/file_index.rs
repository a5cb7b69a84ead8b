//! What one pass over a file's tokens finds.

use auph_vm::source::{SourceFile, Span};

use super::symbols::{Mention, SymbolKind};
use super::tokens::{Token, TokenKind};

pub struct IndexedFile {
    pub source: SourceFile,
    /// Whether it is a part of the built-in library, and so cannot be edited.
    pub is_built_in: bool,
    pub index: FileIndex,
}

/// Tokens and mentions are in source order, and do not overlap.
#[derive(Default)]
pub struct FileIndex {
    pub tokens: Vec<Token>,
    pub mentions: Vec<Mention>,
    pub blocks: Vec<Block>,
    pub outline: Vec<OutlineItem>,
}

/// The tokens that open and close a loop or an if.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Block {
    pub open: Span,
    pub close: Span,
}

#[derive(Clone, Debug)]
pub struct OutlineItem {
    pub name: String,
    pub kind: SymbolKind,
    pub detail: String,
    /// The whole definition.
    pub span: Span,
    /// Inside `span`.
    pub name_span: Span,
}

impl IndexedFile {
    pub fn text(&self) -> &str {
        self.source.text().unwrap_or_default()
    }

    /// The text of the comment on `span`: the one after it on its line, or else those on the lines
    /// directly above it. `strip` removes a comment's delimiters.
    pub(crate) fn comment_on(&self, span: Span, strip: fn(&str) -> &str) -> Option<String> {
        let (text, tokens) = (self.text(), &self.index.tokens);
        let line_breaks =
            |from: u32, to: u32| text[from as usize..to as usize].matches('\n').count();
        let is_comment = |token: &&Token| token.kind == TokenKind::Comment;

        let next = tokens.get(tokens.partition_point(|token| token.span.start < span.end));
        let trailing =
            next.filter(is_comment).filter(|it| line_breaks(span.start, it.span.start) == 0);
        let mut comments = Vec::from_iter(trailing.map(|token| token.span));
        let earlier = &tokens[..tokens.partition_point(|token| token.span.end <= span.start)];
        let mut below = span.start;
        for token in earlier.iter().rev().take_while(|it| trailing.is_none() && is_comment(it)) {
            let before = text[..token.span.start as usize].trim_end_matches([' ', '\t']);
            let starts_line = before.is_empty() || before.ends_with('\n');
            if !starts_line || line_breaks(token.span.end, below) > 1 {
                break;
            }
            comments.push(token.span);
            below = token.span.start;
        }
        let lines = comments.iter().rev().flat_map(|span| strip(&text[span.range()]).lines());
        let joined = lines.map(str::trim).collect::<Vec<_>>().join("\n");
        Some(joined.trim().to_owned()).filter(|comment| !comment.is_empty())
    }
}

impl FileIndex {
    pub(crate) fn add_token(&mut self, span: Span, kind: TokenKind) {
        self.tokens.extend((span.start < span.end).then_some(Token { span, kind }));
    }

    /// The token that holds the character at `offset`, or else the one that ends there.
    pub(crate) fn token_at(&self, offset: u32) -> Option<Token> {
        at(&self.tokens, offset, |token| token.span).copied()
    }

    /// The mention that holds the character at `offset`, or else the one that ends there.
    pub(crate) fn mention_at(&self, offset: u32) -> Option<&Mention> {
        at(&self.mentions, offset, |mention| mention.span).filter(|it| it.span.start < it.span.end)
    }

    /// The mention that is this very token.
    pub(crate) fn mention_of(&self, token: Span) -> Option<&Mention> {
        self.mention_at(token.start).filter(|mention| mention.span == token)
    }

    /// The block that this token opens or closes.
    pub(crate) fn block_of(&self, token: Span) -> Option<Block> {
        self.blocks.iter().copied().find(|block| block.open == token || block.close == token)
    }
}

fn at<T>(items: &[T], offset: u32, span: fn(&T) -> Span) -> Option<&T> {
    let started = &items[..items.partition_point(|item| span(item).start <= offset)];
    started.last().filter(|item| offset <= span(item).end)
}
