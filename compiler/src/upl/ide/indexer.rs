//! Indexes Head or Quiver. Like the parser after an error, it takes an item to end at the next
//! bracket.

use auph_vm::source::{FileId, Span};

use crate::front_end::ide::{
    Block, FileIndex, Mention, OutlineItem, Scope, Symbol, SymbolKind, TokenKind,
};
use crate::front_end::quoting::quoted;
use crate::upl::lexical::{ItemKind, comment_length, id_of, side_of};

pub(super) fn index(text: &str, file: FileId) -> FileIndex {
    let mut indexer =
        Indexer { text, file, offset: 0, index: FileIndex::default(), definition: None };
    while let Some(next) = indexer.peek() {
        let rest = indexer.rest();
        match ItemKind::of(rest) {
            Some(ItemKind::Comment) => {
                indexer.take(
                    comment_length(rest).unwrap_or(rest.trim_end().len()),
                    TokenKind::Comment,
                );
            }
            Some(ItemKind::Call) => indexer.call(),
            Some(ItemKind::Definition | ItemKind::MissingColon) => indexer.definition(),
            None if next == ']' => indexer.end_definition(),
            None => indexer.stray_text(),
        }
    }
    indexer.index
}

struct Indexer<'a> {
    text: &'a str,
    file: FileId,
    offset: usize,
    index: FileIndex,
    definition: Option<OpenDefinition>,
}

struct OpenDefinition {
    bracket: Span,
    /// Its index in the outline, unless its id has an error.
    item: Option<usize>,
    is_loop: bool,
}

impl<'a> Indexer<'a> {
    fn rest(&self) -> &'a str {
        &self.text[self.offset..]
    }

    /// Skips white space, and returns the next character.
    fn peek(&mut self) -> Option<char> {
        self.offset = self.text.len() - self.rest().trim_start().len();
        self.rest().chars().next()
    }

    fn take(&mut self, length: usize, kind: TokenKind) -> Span {
        let span = Span::new(self.file, self.offset..self.offset + length);
        self.index.add_token(span, kind);
        self.offset += length;
        span
    }

    fn take_if(&mut self, accepts: impl Fn(char) -> bool, kind: TokenKind) -> Option<Span> {
        self.peek().filter(|&next| accepts(next)).map(|next| self.take(next.len_utf8(), kind))
    }

    /// The digits that come next, which may have white space among them.
    fn digits(&mut self) -> &'a str {
        self.peek();
        let length = self.rest().find(|it: char| !it.is_ascii_digit() && !it.is_whitespace());
        self.rest()[..length.unwrap_or(self.rest().len())].trim_end()
    }

    fn stray_text(&mut self) {
        self.peek();
        let text = self.rest().split(['[', ']']).next().unwrap_or_default();
        self.take(text.trim_end().len(), TokenKind::Invalid);
    }

    fn id(&mut self, mention: fn(Span, Symbol) -> Mention) -> Option<Mention> {
        let digits = self.digits();
        let id = id_of(digits).filter(|_| !digits.is_empty());
        let span = self.take(digits.len(), id.map_or(TokenKind::Invalid, |_| TokenKind::Function));
        let mention =
            mention(span, Symbol::new(SymbolKind::Arrow, id?.to_string(), Scope::Program));
        self.index.mentions.push(mention.clone());
        Some(mention)
    }

    fn call(&mut self) {
        self.take(1, TokenKind::Punctuation);
        self.take_if(|it| matches!(it, '<' | '('), TokenKind::Keyword);
        self.take_if(|it| it == ':', TokenKind::Punctuation);
        self.id(Mention::read);
        self.take_if(|it| side_of(it).is_some(), TokenKind::Constant);
        self.stray_text();
        self.take_if(|it| it == ']', TokenKind::Punctuation);
        self.extend_definition();
    }

    /// Reads up to the closing bracket, or the first call of an `i` arrow.
    fn definition(&mut self) {
        let bracket = self.take(1, TokenKind::Punctuation);
        let id = self.id(Mention::definition);
        self.take_if(|it| it == ':', TokenKind::Punctuation);
        let (is_loop, start) = (self.peek() == Some('i'), self.offset);
        self.operation();
        let item = id.map(|Mention { span, symbol, .. }| {
            let operation: String = self.text[start..self.offset].split_whitespace().collect();
            self.index.outline.push(OutlineItem {
                name: symbol.name,
                kind: SymbolKind::Arrow,
                detail: quoted(&operation).into_owned(),
                span: bracket.through(span),
                name_span: span,
            });
            self.index.outline.len() - 1
        });
        self.definition = Some(OpenDefinition { bracket, item, is_loop });
        self.stray_text();
        self.extend_definition();
    }

    fn operation(&mut self) {
        if self.take_if(|it| it == '!', TokenKind::Keyword).is_some() {
            self.take_if(|it| "NSUsn".contains(it), TokenKind::Keyword);
        } else if self.take_if(|it| "IOi".contains(it), TokenKind::Keyword).is_none() {
            self.take_if(|it| "+-*^/%><#".contains(it), TokenKind::Operator);
        }
        if self.take_if(|it| it == '(', TokenKind::Punctuation).is_some() {
            self.take_if(|it| it == '-', TokenKind::Number);
        }
        let length = self.digits().len();
        self.take(length, TokenKind::Number);
        self.take_if(|it| it == ')', TokenKind::Punctuation);
    }

    fn end_definition(&mut self) {
        let kind = self.definition.as_ref().map_or(TokenKind::Invalid, |_| TokenKind::Punctuation);
        let close = self.take(1, kind);
        self.extend_definition();
        let definition = self.definition.take().filter(|definition| definition.is_loop);
        self.index.blocks.extend(definition.map(|it| Block { open: it.bracket, close }));
    }

    /// Makes the open definition reach to the last token.
    fn extend_definition(&mut self) {
        if let Some(OpenDefinition { item: Some(item), .. }) = self.definition
            && let Some(last) = self.index.tokens.last()
        {
            self.index.outline[item].span.end = last.span.end;
        }
    }
}
