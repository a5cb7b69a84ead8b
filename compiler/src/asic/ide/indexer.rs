//! Indexes a file a line at a time, reading each as the checker does.
//!
//! They differ only after an error: here a definition ends any body that is still open, so that an
//! if which has no closer yet does not swallow the rest of the file.

use std::ops::Range;

use auph_vm::adic::Numeral;
use auph_vm::source::{FileId, Span};
use hashbrown::HashSet;

use crate::asic::lexer::{Delimiter, Token, Tokens};
use crate::asic::line_kind::{LineKind, defined_names, pair_of};
use crate::asic::lines::{Line, comments, lines};
use crate::front_end::ide::{
    Block, FileIndex, Mention, OutlineItem, Scope, Symbol, SymbolKind, TokenKind,
};

pub(super) fn index(text: &str, file: FileId) -> FileIndex {
    let mut indexer =
        Indexer { defined: defined_names(text, file).collect(), ..Indexer::default() };
    lines(text, file).for_each(|line| indexer.line(&line));
    indexer.extend_definition(text.len() as u32);

    let mut index = indexer.index;
    comments(text, file).for_each(|span| index.add_token(span, TokenKind::Comment));
    index.tokens.sort_by_key(|token| token.span.start);
    index
}

/// For each kind of bracket, those that are open.
type OpenBrackets = [Vec<Span>; 2];

#[derive(Default)]
struct Indexer {
    index: FileIndex,
    defined: HashSet<String>,
    assigned: HashSet<String>,
    main_brackets: OpenBrackets,
    definition: Option<OpenDefinition>,
    /// The command that is being read.
    command: Span,
}

#[derive(Default)]
struct OpenDefinition {
    /// Its index in the outline, unless it has no name.
    item: Option<usize>,
    name: Span,
    parameters: HashSet<String>,
    brackets: OpenBrackets,
}

/// What the names in a part of a line are.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Part {
    Signature,
    Targets,
    Expression,
}

impl Indexer {
    fn line(&mut self, line: &Line<'_>) {
        let (mut start, end) = (0, line.text.len());
        while let LineKind::Definition { equals } = LineKind::of(line, start) {
            self.command = line.span(start..end);
            self.definition = Some(OpenDefinition::default());
            self.part(line, start..equals, Part::Signature);
            self.index.add_token(line.span(equals..equals + 1), TokenKind::Operator);
            start = equals + 1;
        }
        if start == end {
            return;
        }
        self.command(line, start);
        self.extend_definition(self.command.end);
        self.definition.take_if(|definition| definition.brackets.iter().all(Vec::is_empty));
    }

    fn command(&mut self, line: &Line<'_>, start: usize) {
        let (kind, end) = (LineKind::of(line, start), line.text.len());
        self.command = line.span(start..end);
        match (&kind, kind.keyword(line, start, &self.defined)) {
            (&LineKind::Assignment { equals }, _) => {
                self.part(line, start..equals, Part::Targets);
                self.index.add_token(line.span(equals..equals + 1), TokenKind::Operator);
                self.part(line, equals + 1..end, Part::Expression);
            }
            (_, Some(keyword)) => {
                let rest = start + keyword.len();
                self.index.add_token(line.span(start..rest), TokenKind::Keyword);
                let part = if keyword == "input" { Part::Targets } else { Part::Expression };
                self.part(line, rest..end, part);
            }
            _ => self.part(line, start..end, Part::Expression),
        }

        let brackets =
            self.definition.as_mut().map_or(&mut self.main_brackets, |it| &mut it.brackets);
        if let Some((pair, opener)) = kind.opened_bracket(line) {
            brackets[pair].push(opener);
        } else if let LineKind::Closers = kind {
            for (offset, closer) in (start..).zip(line.text[start..].chars()) {
                let close = line.span(offset..offset + 1);
                let open = brackets[pair_of(closer)].pop();
                self.index.blocks.extend(open.map(|open| Block { open, close }));
            }
        }
    }

    fn extend_definition(&mut self, end: u32) {
        if let Some(OpenDefinition { item: Some(item), .. }) = self.definition {
            self.index.outline[item].span.end = end;
        }
    }

    fn part(&mut self, line: &Line<'_>, range: Range<usize>, part: Part) {
        let tokens = Tokens::of(line, range);
        for (position, &token) in tokens.kinds.iter().enumerate() {
            let place = (position..position + 1).into();
            let (text, span) = (tokens.text(place), tokens.span(place));
            let is_called = tokens.kinds.get(position + 1) == Some(&Token::Open(Delimiter::Call));
            let kind = match token {
                Token::Name if part == Part::Signature && position == 0 => self.define(&tokens),
                Token::Name if is_called => {
                    let symbol = Symbol::new(SymbolKind::Function, text, Scope::Program);
                    self.index.mentions.push(Mention::read(span, symbol));
                    TokenKind::Function
                }
                Token::Name => self.variable(text, span, part),
                Token::Numeral if text.parse::<Numeral>().is_ok() => TokenKind::Number,
                Token::Numeral | Token::MalformedNumber | Token::UnexpectedCharacter => {
                    TokenKind::Invalid
                }
                Token::Constant(_) => TokenKind::Constant,
                Token::Symbol('?' | '{' | '}' | '[' | ']') => TokenKind::Keyword,
                Token::Open(Delimiter::Round | Delimiter::Call)
                | Token::Close(Delimiter::Round)
                | Token::ArgumentSeparator
                | Token::Symbol(',') => TokenKind::Punctuation,
                Token::Operator(_)
                | Token::Open(_)
                | Token::Close(_)
                | Token::Digitwise
                | Token::NotEqual
                | Token::Symbol(_) => TokenKind::Operator,
            };
            self.index.add_token(span, kind);
        }
    }

    /// Defines the function whose signature is `tokens`.
    fn define(&mut self, tokens: &Tokens<'_>) -> TokenKind {
        let (name, name_span) = (tokens.text((0..1).into()), tokens.span((0..1).into()));
        let item = Some(self.index.outline.len());
        self.definition =
            Some(OpenDefinition { item, name: name_span, ..OpenDefinition::default() });
        self.index.outline.push(OutlineItem {
            name: name.to_owned(),
            kind: SymbolKind::Function,
            detail: tokens.source((0..tokens.kinds.len()).into()).to_owned(),
            span: self.command,
            name_span,
        });
        let symbol = Symbol::new(SymbolKind::Function, name, Scope::Program);
        self.index.mentions.push(Mention::definition(name_span, symbol));
        TokenKind::Function
    }

    fn variable(&mut self, name: &str, span: Span, part: Part) -> TokenKind {
        let is_write = part != Part::Expression;
        if let Some(definition) = &mut self.definition {
            let is_definition =
                part == Part::Signature && definition.parameters.insert(name.to_owned());
            if definition.parameters.contains(name) {
                let symbol =
                    Symbol::new(SymbolKind::Parameter, name, Scope::Definition(definition.name));
                self.index.mentions.push(Mention { span, is_definition, is_write, symbol });
                return TokenKind::Parameter;
            }
        }
        if name.contains('#') {
            return TokenKind::Invalid;
        }
        let is_definition = is_write && self.assigned.insert(name.to_owned());
        self.index.outline.extend(is_definition.then(|| OutlineItem {
            name: name.to_owned(),
            kind: SymbolKind::Variable,
            detail: String::new(),
            span: self.command,
            name_span: span,
        }));
        let symbol = Symbol::new(SymbolKind::Variable, name, Scope::Program);
        self.index.mentions.push(Mention { span, is_definition, is_write, symbol });
        TokenKind::Variable
    }
}
