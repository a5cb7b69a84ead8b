//! Indexes a file. The role of a name follows from the tokens beside it, and the open brackets.

use auph_vm::source::{FileId, Span};
use hashbrown::HashSet;

use super::script::{Access, CallSite, Port, Script};
use crate::auphics::lexer::{LexError, Token, Tokens, lex};
use crate::auphics::libraries::path_of;
use crate::auphics::names::{INPUT_PREFIX, OUTPUT_PREFIX, TEXT_OUTPUT, is_reserved, is_shared};
use crate::front_end::ide::{
    Block, FileIndex, Mention, OutlineItem, Scope, Symbol, SymbolKind, TokenKind,
};

pub(super) fn index(text: &str, file: FileId) -> (FileIndex, Script) {
    let tokens = lex(text, file);
    let mut indexer = Indexer {
        text,
        tokens: &tokens,
        index: FileIndex::default(),
        script: Script::default(),
        defined: HashSet::new(),
        open_blocks: Vec::new(),
        statement: None,
    };
    (0..tokens.kinds.len()).for_each(|position| indexer.token(position));
    indexer.end_statement();
    let Indexer { index, script, .. } = indexer;
    (index, Script { tokens, ..script })
}

struct Indexer<'a> {
    text: &'a str,
    tokens: &'a Tokens,
    index: FileIndex,
    script: Script,
    defined: HashSet<String>,
    open_blocks: Vec<Span>,
    statement: Option<Statement>,
}

/// The statement that is being read.
#[derive(Default)]
struct Statement {
    /// The position of its first token.
    first: usize,
    /// For each open bracket, the call whose inputs it holds, if it does.
    brackets: Vec<Option<OpenCall>>,
    /// The call whose inputs have ended, and whose path or output comes next.
    call: Option<usize>,
    /// An assignment takes effect after its value.
    write: Option<Access>,
    /// The index in the outline of the variable that it defines.
    item: Option<usize>,
}

#[derive(Clone, Copy)]
struct OpenCall {
    call: usize,
    /// Whether the last `#` opened an input's value.
    is_in_value: bool,
}

impl Indexer<'_> {
    fn token(&mut self, position: usize) {
        let (token, span) = (self.tokens.kinds[position], self.tokens.spans[position]);
        if matches!(token, Token::Comment | Token::Error(LexError::UnterminatedComment)) {
            return self.index.add_token(span, TokenKind::Comment);
        }
        // These start a statement even if the one before lacks its semicolon.
        let is_assigned = token == Token::Name && self.is_at(position + 1, b'=');
        if is_assigned || is_command(token) || token == Token::StatementPath {
            self.end_statement();
        }
        if self.statement.is_none() && token != Token::Symbol(b';') {
            self.script.statements.push(span.start);
        }
        let mut statement =
            self.statement.take().unwrap_or(Statement { first: position, ..Statement::default() });

        self.track_brackets(token, span, &mut statement);
        let kind = match token {
            Token::Name => self.name(position, &mut statement),
            Token::StatementPath | Token::ExpressionPath => self.path(token, span, &mut statement),
            _ => kind_of(token),
        };
        self.index.add_token(span, kind);
        if let Some(item) = statement.item {
            self.index.outline[item].span.end = span.end;
        }
        self.statement = Some(statement);
        if matches!(token, Token::Symbol(b';') | Token::StatementPath) {
            self.end_statement();
        }
    }

    fn is_at(&self, position: usize, symbol: u8) -> bool {
        self.tokens.kinds.get(position) == Some(&Token::Symbol(symbol))
    }

    fn end_statement(&mut self) {
        self.script.accesses.extend(self.statement.take().and_then(|statement| statement.write));
    }

    fn new_call(&mut self) -> usize {
        self.script.calls.push(CallSite::default());
        self.script.calls.len() - 1
    }

    fn track_brackets(&mut self, token: Token, span: Span, statement: &mut Statement) {
        match token {
            Token::Symbol(b'@') => self.open_blocks.push(span),
            Token::Symbol(b'_') => {
                self.index
                    .blocks
                    .extend(self.open_blocks.pop().map(|open| Block { open, close: span }));
            }
            Token::OpenCall => {
                statement
                    .brackets
                    .push(Some(OpenCall { call: self.new_call(), is_in_value: false }));
            }
            Token::Symbol(b'[' | b'(') => statement.brackets.push(None),
            Token::Symbol(b']' | b')') => {
                statement.call = statement.brackets.pop().flatten().map(|open| open.call);
            }
            Token::Symbol(b'#') if let Some(Some(open)) = statement.brackets.last_mut() => {
                self.script.calls[open.call].input_marks.extend(open.is_in_value.then_some(span));
                open.is_in_value = !open.is_in_value;
            }
            _ => {}
        }
    }

    fn path(&mut self, token: Token, span: Span, statement: &mut Statement) -> TokenKind {
        let path = path_of(&self.text[span.range()]);
        let awaited = statement.call.filter(|&call| self.script.calls[call].library.is_none());
        let call = awaited.unwrap_or_else(|| self.new_call());
        statement.call = Some(call);
        self.script.calls[call].library = Some(path.clone());
        self.script.calls[call].is_statement = token == Token::StatementPath;
        self.script.accesses.push(Access::Call(call));
        let symbol = Symbol::new(SymbolKind::Library, path, Scope::Program);
        self.index.mentions.push(Mention::read(span, symbol));
        TokenKind::Library
    }

    fn name(&mut self, position: usize, statement: &mut Statement) -> TokenKind {
        let span = self.tokens.spans[position];
        let name = &self.text[span.range()];
        match (
            &self.tokens.kinds[statement.first..position],
            statement.brackets.last(),
            statement.call,
        ) {
            ([.., Token::Symbol(b'#')], Some(&Some(OpenCall { call, is_in_value: false })), _) => {
                let input = self.port(INPUT_PREFIX, span);
                self.script.calls[call].inputs.push(input);
            }
            ([.., Token::ExpressionPath, Token::Symbol(b'.')], _, Some(call)) => {
                self.script.calls[call].output = Some(self.port(OUTPUT_PREFIX, span));
            }
            _ if name == TEXT_OUTPUT => return TokenKind::Keyword,
            _ if is_reserved(name) => return TokenKind::Invalid,
            _ => return self.variable(position, statement),
        }
        TokenKind::Parameter
    }

    fn port(&mut self, prefix: &str, span: Span) -> Port {
        let variable = format!("{prefix}{}", &self.text[span.range()]);
        let symbol = Symbol::new(SymbolKind::SharedVariable, &variable, Scope::File(span.file));
        let is_write = prefix == INPUT_PREFIX;
        self.index.mentions.push(Mention { is_write, ..Mention::read(span, symbol) });
        Port { variable, span }
    }

    fn variable(&mut self, position: usize, statement: &mut Statement) -> TokenKind {
        let span = self.tokens.spans[position];
        let name = &self.text[span.range()];
        let is_assigned = self.is_at(position + 1, b'=');
        let is_deleted = position == statement.first + 1 && self.is_at(statement.first, b'-');
        let kind = if is_shared(name) { SymbolKind::SharedVariable } else { SymbolKind::Variable };
        if kind == SymbolKind::SharedVariable {
            let (name, is_conditional) = (name.to_owned(), !self.open_blocks.is_empty());
            match (is_assigned, is_deleted) {
                (true, _) => statement.write = Some(Access::Write { name, is_conditional }),
                (_, true) => self.script.accesses.push(Access::Delete(name)),
                _ => self.script.accesses.push(Access::Read(name)),
            }
        }

        // A library declares an input by using it.
        let is_input = name.starts_with(INPUT_PREFIX);
        let is_definition = (is_assigned || is_input) && self.defined.insert(name.to_owned());
        if is_definition {
            statement.item = statement.item.or(is_assigned.then_some(self.index.outline.len()));
            let (name, detail) = (name.to_owned(), String::new());
            self.index.outline.push(OutlineItem { name, kind, detail, span, name_span: span });
        }
        let symbol = Symbol::new(kind, name, Scope::File(span.file));
        let is_write = is_assigned || is_deleted;
        self.index.mentions.push(Mention { span, is_definition, is_write, symbol });
        match is_input || name.starts_with(OUTPUT_PREFIX) {
            true => TokenKind::Parameter,
            false => TokenKind::Variable,
        }
    }
}

fn is_command(token: Token) -> bool {
    matches!(token, Token::Wait | Token::Print | Token::Symbol(b'!' | b'@' | b'_'))
}

fn kind_of(token: Token) -> TokenKind {
    match token {
        _ if is_command(token) => TokenKind::Keyword,
        Token::Constant => TokenKind::Number,
        Token::Picture => TokenKind::Constant,
        Token::Parent | Token::Symbol(b'=' | b'+' | b'-' | b'*' | b'/' | b'%' | b':') => {
            TokenKind::Operator
        }
        Token::Error(_) => TokenKind::Invalid,
        _ => TokenKind::Punctuation,
    }
}
