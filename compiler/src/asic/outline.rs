//! Says what kind of line each is, pairs the brackets, and finds where each body ends.

use std::mem;

use auph_vm::bytecode::Type;
use auph_vm::diagnostic::Diagnostic;
use auph_vm::source::{FileId, Span};
use hashbrown::HashSet;

use super::check::{Checker, Parameters};
use super::hints::counted;
use super::lexer::{Paren, Token, Tokens, is_in_word};
use super::lines::{Line, lines};
use super::parser;
use super::session::Lack;
use super::steps::{Body, Command, Definition, FunctionName, Program};
use crate::front_end::quoting::quoted;

/// The pairs of brackets.
const BRACKETS: [(char, char); 2] = [('{', '}'), ('[', ']')];

#[derive(Default)]
pub(super) struct Findings {
    pub(super) diagnostics: Vec<Diagnostic>,
    pub(super) lack: Option<Lack>,
    /// Names that earn a warning if they turn out to be variables too.
    pub(super) parameters: Vec<(String, Span)>,
    pub(super) first_words: Vec<(String, Span)>,
}

/// Makes the text the program's main body, and adds its definitions.
pub(super) fn read(program: &mut Program, text: &str, file: FileId) -> Findings {
    program.restart();
    let earlier = program.functions.iter().filter(|function| !function.definitions.is_empty());
    let mut defined: HashSet<_> = earlier.map(|function| function.name.clone()).collect();
    for line in lines(text, file) {
        if let Kind::Definition { equals } = Kind::of(&line, 0) {
            defined.extend(line.text[..equals].split('(').next().map(str::to_owned));
        }
    }

    let (main, findings) = (Draft::default(), Findings::default());
    let mut reader = Reader { program, defined, main, function: None, findings };
    let end = text.trim_end().len();
    lines(text, file).for_each(|line| reader.line(&line, 0));
    reader.finish(Span::new(file, end..end))
}

enum Kind {
    If,
    Closers,
    Definition { equals: usize },
    Assignment { equals: usize },
    Other,
}

impl Kind {
    /// Of the line from `start` on.
    fn of(line: &Line<'_>, start: usize) -> Self {
        let text = &line.text[start..];
        match text.find('=').map(|offset| (&text[..offset], start + offset)) {
            _ if text.starts_with('?') => Self::If,
            _ if text.chars().all(|it| BRACKETS.iter().any(|&(_, closer)| it == closer)) => {
                Self::Closers
            }
            Some((head, equals)) if head.find('(').is_some_and(|offset| offset > 0) => {
                Self::Definition { equals }
            }
            Some((_, equals)) => Self::Assignment { equals },
            None => Self::Other,
        }
    }
}

/// A body that is being read.
#[derive(Default)]
struct Draft {
    body: Body,
    parameters: Parameters,
    /// For each kind of bracket, the ifs that are open: their commands, and their brackets.
    open: [Vec<(Option<usize>, Span)>; 2],
}

struct OpenDefinition {
    /// `None` if its head is faulty.
    place: Option<(FunctionName, usize)>,
    head: Span,
    draft: Draft,
    has_begun: bool,
}

struct Reader<'a> {
    program: &'a mut Program,
    defined: HashSet<String>,
    main: Draft,
    function: Option<OpenDefinition>,
    findings: Findings,
}

impl Draft {
    fn is_closed(&self) -> bool {
        self.open.iter().all(Vec::is_empty)
    }
}

impl Reader<'_> {
    fn draft(&mut self) -> &mut Draft {
        self.function.as_mut().map_or(&mut self.main, |function| &mut function.draft)
    }

    fn report(&mut self, diagnostic: Diagnostic) {
        self.findings.diagnostics.push(diagnostic);
    }

    /// Reads the line from `start` on.
    fn line(&mut self, line: &Line<'_>, start: usize) {
        let span = line.span(start..line.text.len());
        let kind = Kind::of(line, start);
        match kind {
            Kind::Definition { equals } if self.function.is_none() => {
                return self.define(line, equals);
            }
            Kind::Closers => self.close(line, start),
            _ => {
                let command =
                    self.command(&kind, line, start).map_err(|error| self.report(error)).ok();
                let draft = self.draft();
                let index = command.is_some().then_some(draft.body.commands.len());
                draft.body.commands.extend(command.map(|command| (command, span)));
                // Even a faulty if opens its bracket, or each would bring a second error.
                if let (Kind::If, Some(offset)) = (kind, line.text.rfind(['{', '['])) {
                    let pair = usize::from(line.text[offset..].starts_with(BRACKETS[1].0));
                    draft.open[pair].push((index, line.span(offset..offset + 1)));
                }
            }
        }

        if let Some(function) = &mut self.function {
            function.has_begun = true;
            if function.draft.is_closed() {
                self.end_definition(Span { start: span.end, ..span });
            }
        }
    }

    fn command(
        &mut self,
        kind: &Kind,
        line: &Line<'_>,
        start: usize,
    ) -> Result<Command, Diagnostic> {
        let end = line.text.len();
        let keyword = ["print", "input"].into_iter().find(|&it| line.text[start..].starts_with(it));
        let keyword =
            keyword.filter(|_| matches!(kind, Kind::Other) && !self.is_call_line(line, start));
        if let Some(keyword) = keyword {
            self.note_first_word(line, start, keyword);
        }

        let parameters = &self.function.as_ref().map_or(&self.main, |it| &it.draft).parameters;
        let mut checker = Checker { program: self.program, parameters, line };
        Ok(match (kind, keyword) {
            (Kind::If, _) => {
                Command::If { condition: checker.condition(start..end)?, otherwise: 0 }
            }
            (&Kind::Definition { equals }, _) => {
                return Err(Diagnostic::error("a function cannot be defined inside a body")
                    .at(line.span(start..equals), "inside another definition"));
            }
            (&Kind::Assignment { equals }, _) => {
                Command::Assign(checker.targets(start..equals)?, checker.value(equals + 1..end)?)
            }
            (_, Some(word @ "print")) => Command::Print(checker.value(start + word.len()..end)?),
            (_, Some(word)) => Command::Input(checker.targets(start + word.len()..end)?),
            (_, None) => Command::Evaluate(checker.value(start..end)?),
        })
    }

    fn is_call_line(&self, line: &Line<'_>, start: usize) -> bool {
        let name = line.text[start..].split('(').next().unwrap_or_default();
        if !self.defined.contains(name) {
            return false;
        }
        let kinds = Tokens::of(line, start..line.text.len()).kinds;
        let mut depth = 0;
        let closes_first = |kind: &Token| {
            depth += i64::from(matches!(kind, Token::Open(_)))
                - i64::from(matches!(kind, Token::Close(_)));
            depth == 0
        };
        kinds.get(1) == Some(&Token::Open(Paren::Call))
            && kinds[1..].iter().position(closes_first) == Some(kinds.len() - 2)
    }

    fn note_first_word(&mut self, line: &Line<'_>, start: usize, keyword: &str) {
        let span = line.span(start..line.text.len());
        let word = line.source[span.range()].split(|it| !is_in_word(it)).next().unwrap_or_default();
        if word.len() > keyword.len() {
            let span = Span { end: span.start + word.len() as u32, ..span };
            match self.draft().parameters.contains_key(word) {
                true => self.report(super::review::read_as_command(word, span)),
                false => self.findings.first_words.push((word.to_owned(), span)),
            }
        }
    }

    fn close(&mut self, line: &Line<'_>, start: usize) {
        for (offset, closer) in line.text.char_indices().skip_while(|&(offset, _)| offset < start) {
            let pair = usize::from(closer == BRACKETS[1].1);
            let is_outside = self.function.is_some() && !self.main.open[pair].is_empty();
            let draft = self.draft();
            let here = draft.body.commands.len();
            match draft.open[pair].pop() {
                Some((index, _)) => {
                    if let Some((Command::If { otherwise, .. }, _)) =
                        index.map(|it| &mut draft.body.commands[it])
                    {
                        *otherwise = here;
                    }
                }
                None => {
                    let hint = match is_outside {
                        true => "brackets do not pair across the edge of a function's body",
                        false => "each kind of bracket pairs by itself",
                    };
                    let error = Diagnostic::error(format!("this `{closer}` closes nothing"));
                    self.report(error.at(line.span(offset..offset + 1), "unpaired").hint(hint));
                }
            }
        }
    }

    fn define(&mut self, line: &Line<'_>, equals: usize) {
        let (head, mut draft) = (line.span(0..equals), Draft::default());
        let place = self.head(&Tokens::of(line, 0..equals), &mut draft.parameters);
        let place = place.map_err(|error| self.report(error)).ok();
        if let Some((function, version)) = place {
            self.main.body.commands.push((Command::Define { function, version }, head));
        }
        self.function = Some(OpenDefinition { place, head, draft, has_begun: false });
        if equals + 1 < line.text.len() {
            self.line(line, equals + 1);
        }
    }

    /// Adds a definition without a body, and gives its function and its index there.
    fn head(
        &mut self,
        tokens: &Tokens<'_>,
        parameters: &mut Parameters,
    ) -> Result<(FunctionName, usize), Diagnostic> {
        let parsed = parser::parse_head(tokens).inspect_err(|_| {
            // The body is still checked, with the parameters that seem to have been meant.
            let names = (1..tokens.kinds.len()).filter(|&index| tokens.kinds[index] == Token::Name);
            parameters
                .extend(names.map(|index| (tokens.text((index..index + 1).into()).to_owned(), 0)));
        })?;
        for (index, &name) in parsed.parameters.iter().enumerate() {
            let (text, span) = (tokens.text(name), tokens.span(name));
            self.findings.parameters.extend((!text.contains('#')).then(|| (text.to_owned(), span)));
            if let Some(first) = parameters.insert(text.to_owned(), index) {
                let error =
                    Diagnostic::error(format!("the parameter `{}` is named twice", quoted(text)));
                self.report(
                    error.at(span, "again").at(tokens.span(parsed.parameters[first]), "first"),
                );
            }
        }
        let (name, head) = (tokens.text(parsed.name), tokens.span((0..tokens.kinds.len()).into()));
        if name.contains('#') {
            let error = Diagnostic::error(format!("`{}` cannot name a function", quoted(name)));
            return Err(error.at(tokens.span(parsed.name), "only a parameter's name may hold `#`"));
        }
        self.add_definition(
            name,
            Definition { head, arity: parsed.parameters.len(), body: Body::default() },
        )
    }

    fn add_definition(
        &mut self,
        name: &str,
        definition: Definition,
    ) -> Result<(FunctionName, usize), Diagnostic> {
        while self.program.arguments.len() < definition.arity {
            let global = self.program.add_global(Type::Adic);
            self.program.arguments.push(global);
        }
        let id = self.program.function_named(name);
        match self.program.functions[id.0].definitions.last() {
            // In a session, a definition that is sure to be passed replaces those of earlier entries.
            Some(last) if last.head.file != definition.head.file && self.main.is_closed() => {
                let version = self.program.add_global(Type::Int);
                let function = &mut self.program.functions[id.0];
                (function.version, function.definitions) = (version, Vec::new());
            }
            Some(last) if last.arity != definition.arity => {
                let message =
                    format!("the definitions of `{}` differ in their parameters", quoted(name));
                return Err(Diagnostic::error(message)
                    .at(definition.head, counted(definition.arity, "parameter"))
                    .at(last.head, counted(last.arity, "parameter")));
            }
            _ => {}
        }
        let definitions = &mut self.program.functions[id.0].definitions;
        definitions.push(definition);
        Ok((id, definitions.len() - 1))
    }

    fn end_definition(&mut self, end: Span) {
        let Some(OpenDefinition { place, head, draft, has_begun }) = self.function.take() else {
            return;
        };
        if !has_begun {
            self.findings.lack = Some(Lack::Body);
            let error = Diagnostic::error("this definition has no body").at(head, "defined here");
            self.report(error.hint("the body is one command, on this line or the next"));
        }
        let body = self.end_body(draft, end);
        if let Some((function, version)) = place {
            self.program.functions[function.0].definitions[version].body = body;
        }
    }

    fn end_body(&mut self, draft: Draft, end: Span) -> Body {
        for (open, (opener, closer)) in draft.open.into_iter().zip(BRACKETS) {
            for (_, bracket) in open {
                self.findings.lack = Some(Lack::Closer);
                let error = Diagnostic::error(format!("this `{opener}` is never closed"));
                self.report(
                    error.at(bracket, "unpaired").hint(format!("close it with a line `{closer}`")),
                );
            }
        }
        Body { end, ..draft.body }
    }

    fn finish(mut self, end: Span) -> Findings {
        self.end_definition(end);
        let main = mem::take(&mut self.main);
        self.program.main = self.end_body(main, end);
        self.findings
    }
}
