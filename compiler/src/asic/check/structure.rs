//! The program's structure: reads each line, pairs brackets, and finds where each body ends.

use std::mem;

use auph_vm::bytecode::Type;
use auph_vm::diagnostic::Diagnostic;
use auph_vm::source::{FileId, Span};
use hashbrown::{HashMap, HashSet};

use super::expressions::{Checker, Parameters};
use crate::asic::diagnostics::read_as_command;
use crate::asic::hir::{Body, Command, Definition, Program};
use crate::asic::lexer::{Token, Tokens, is_in_word};
use crate::asic::line_kind::{BRACKETS, LineKind, defined_names, pair_of};
use crate::asic::lines::{Line, lines};
use crate::asic::parser;
use crate::asic::symbols::FunctionIndex;
use crate::front_end::edits::{after, end_of, remove, suggestion};
use crate::front_end::quoting::{pluralised, quoted};

/// Why a text needs more lines.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Incomplete {
    /// The text ends inside an if.
    UnclosedIf,
    /// The text ends with a definition's signature.
    MissingBody,
}

/// What the whole-program checks need from this stage.
#[derive(Default)]
pub(super) struct Report {
    pub(super) diagnostics: Vec<Diagnostic>,
    pub(super) incomplete: Option<Incomplete>,
    /// These get a warning if they turn out to be variables too.
    pub(super) parameters: Vec<PlainParameter>,
    /// Likewise, words such as `printer` that were read as a keyword, each with its command.
    pub(super) keyword_prefixed: Vec<(String, Span)>,
}

/// A parameter with no `#` in its name.
pub(super) struct PlainParameter {
    pub(super) name: String,
    pub(super) span: Span,
    /// All its mentions, or none if another parameter has its name with a `#` in front.
    pub(super) mentions: Vec<Span>,
}

/// Makes `text` the program's main body, and adds its definitions.
pub(super) fn read(program: &mut Program, text: &str, file: FileId) -> Report {
    program.reset_main();
    let earlier = program.functions.iter().filter(|function| !function.definitions.is_empty());
    let mut defined: HashSet<_> = earlier.map(|function| function.name.clone()).collect();
    defined.extend(defined_names(text, file));

    let (main, report) = (OpenBody::default(), Report::default());
    let mut reader = StructureReader { program, defined, main, function: None, report };
    lines(text, file).for_each(|line| reader.line(&line, 0));
    reader.finish(end_of(text, file))
}

/// A body that is being read.
#[derive(Default)]
struct OpenBody {
    body: Body,
    parameters: Parameters,
    /// The mentions of parameters that have no `#`, by index. Those of the signature come first.
    plain_mentions: Vec<(usize, Span)>,
    /// For each kind of bracket, a stack of the open ifs: the command's index, unless it had an
    /// error, and the bracket's span.
    open: [Vec<(Option<usize>, Span)>; 2],
}

struct OpenDefinition {
    /// The function, and the index of this definition in it. `None` if the signature has an error.
    slot: Option<(FunctionIndex, usize)>,
    head: Span,
    open_body: OpenBody,
    has_body: bool,
}

struct StructureReader<'a> {
    program: &'a mut Program,
    defined: HashSet<String>,
    main: OpenBody,
    function: Option<OpenDefinition>,
    report: Report,
}

impl OpenBody {
    fn is_closed(&self) -> bool {
        self.open.iter().all(Vec::is_empty)
    }

    fn plain_parameters(&self) -> impl Iterator<Item = PlainParameter> {
        let mut by_index: HashMap<usize, Vec<Span>> = HashMap::new();
        for &(index, span) in &self.plain_mentions {
            by_index.entry(index).or_default().push(span);
        }
        self.parameters.iter().filter_map(move |(name, index)| {
            let mut mentions = by_index.remove(index)?;
            let span = mentions[0];
            if self.parameters.contains_key(&format!("#{name}")) {
                mentions.clear();
            }
            Some(PlainParameter { name: name.clone(), span, mentions })
        })
    }
}

impl StructureReader<'_> {
    fn open_body(&mut self) -> &mut OpenBody {
        self.function.as_mut().map_or(&mut self.main, |function| &mut function.open_body)
    }

    fn add_diagnostic(&mut self, diagnostic: Diagnostic) {
        self.report.diagnostics.push(diagnostic);
    }

    /// Reads the line from `start` on.
    fn line(&mut self, line: &Line<'_>, start: usize) {
        let span = line.span(start..line.text.len());
        let kind = LineKind::of(line, start);
        match kind {
            LineKind::Definition { equals } if self.function.is_none() => {
                return self.define(line, equals);
            }
            LineKind::Closers => self.close(line, start),
            _ => {
                let command = self
                    .command(&kind, line, start)
                    .map_err(|error| self.add_diagnostic(error))
                    .ok();
                let open_body = self.open_body();
                let index = command.is_some().then_some(open_body.body.commands.len());
                open_body.body.commands.extend(command.map(|command| (command, span)));
                // An if with an error still opens its bracket, so that the closer causes no second
                // error.
                if let Some((pair, bracket)) = kind.opened_bracket(line) {
                    open_body.open[pair].push((index, bracket));
                }
            }
        }

        if let Some(function) = &mut self.function {
            function.has_body = true;
            if function.open_body.is_closed() {
                self.end_definition(Span { start: span.end, ..span });
            }
        }
    }

    fn command(
        &mut self,
        kind: &LineKind,
        line: &Line<'_>,
        start: usize,
    ) -> Result<Command, Diagnostic> {
        let end = line.text.len();
        let keyword = kind.keyword(line, start, &self.defined);
        if let Some(keyword) = keyword {
            self.note_keyword_prefix(line, start, keyword);
        }

        let OpenBody { parameters, plain_mentions, .. } =
            self.function.as_mut().map_or(&mut self.main, |it| &mut it.open_body);
        let mut checker = Checker { program: self.program, parameters, plain_mentions, line };
        Ok(match (kind, keyword) {
            (LineKind::If, _) => {
                Command::If { condition: checker.condition(start..end)?, otherwise: 0 }
            }
            (&LineKind::Definition { equals }, _) => {
                return Err(Diagnostic::error("a function cannot be defined inside a body")
                    .at(line.span(start..equals), "inside another definition"));
            }
            (&LineKind::Assignment { equals }, _) => {
                Command::Assign(checker.targets(start..equals)?, checker.value(equals + 1..end)?)
            }
            (_, Some(word @ "print")) => Command::Print(checker.value(start + word.len()..end)?),
            (_, Some(word)) => Command::Input(checker.targets(start + word.len()..end)?),
            (_, None) => Command::Evaluate(checker.value(start..end)?),
        })
    }

    fn note_keyword_prefix(&mut self, line: &Line<'_>, start: usize, keyword: &str) {
        let span = line.span(start..line.text.len());
        let word = line.source[span.range()].split(|it| !is_in_word(it)).next().unwrap_or_default();
        if word.len() > keyword.len() {
            match self.open_body().parameters.contains_key(word) {
                true => self.add_diagnostic(read_as_command(word, span)),
                false => self.report.keyword_prefixed.push((word.to_owned(), span)),
            }
        }
    }

    fn close(&mut self, line: &Line<'_>, start: usize) {
        for (offset, closer) in line.text.char_indices().skip_while(|&(offset, _)| offset < start) {
            let pair = pair_of(closer);
            let is_outside = self.function.is_some() && !self.main.open[pair].is_empty();
            let open_body = self.open_body();
            let here = open_body.body.commands.len();
            match open_body.open[pair].pop() {
                Some((index, _)) => {
                    if let Some((Command::If { otherwise, .. }, _)) =
                        index.map(|it| &mut open_body.body.commands[it])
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
                    let span = line.span(offset..offset + 1);
                    let removal = remove(span, &format!("the `{closer}`"));
                    self.add_diagnostic(error.at(span, "unpaired").hint(hint).suggest([removal]));
                }
            }
        }
    }

    fn define(&mut self, line: &Line<'_>, equals: usize) {
        let (head, mut open_body) = (line.span(0..equals), OpenBody::default());
        let slot = self.signature(&Tokens::of(line, 0..equals), &mut open_body);
        let slot = slot.map_err(|error| self.add_diagnostic(error)).ok();
        if let Some((function, version)) = slot {
            self.main.body.commands.push((Command::Define { function, version }, head));
        }
        self.function = Some(OpenDefinition { slot, head, open_body, has_body: false });
        if equals + 1 < line.text.len() {
            self.line(line, equals + 1);
        }
    }

    /// Adds a definition with an empty body, and returns its function and its index there.
    fn signature(
        &mut self,
        tokens: &Tokens<'_>,
        OpenBody { parameters, plain_mentions, .. }: &mut OpenBody,
    ) -> Result<(FunctionIndex, usize), Diagnostic> {
        let parsed = parser::parse_signature(tokens).inspect_err(|_| {
            // The body is still checked, with the parameters that seem to have been meant.
            let names = (1..tokens.kinds.len()).filter(|&index| tokens.kinds[index] == Token::Name);
            parameters
                .extend(names.map(|index| (tokens.text((index..index + 1).into()).to_owned(), 0)));
        })?;
        for (index, &name) in parsed.parameters.iter().enumerate() {
            let (text, span) = (tokens.text(name), tokens.span(name));
            plain_mentions.extend((!text.contains('#')).then_some((index, span)));
            if let Some(first) = parameters.insert(text.to_owned(), index) {
                let error =
                    Diagnostic::error(format!("the parameter `{}` is named twice", quoted(text)));
                self.add_diagnostic(
                    error.at(span, "again").at(tokens.span(parsed.parameters[first]), "first"),
                );
            }
        }
        let (name, head) = (tokens.text(parsed.name), tokens.span((0..tokens.kinds.len()).into()));
        if name.contains('#') {
            let error = Diagnostic::error(format!("`{}` cannot name a function", quoted(name)));
            return Err(error.at(tokens.span(parsed.name), "only a parameter's name may hold `#`"));
        }
        let parameters: Vec<_> =
            parsed.parameters.iter().map(|&it| tokens.text(it).to_owned()).collect();
        let arity = parameters.len();
        self.add_definition(name, Definition { head, arity, parameters, body: Body::default() })
    }

    fn add_definition(
        &mut self,
        name: &str,
        definition: Definition,
    ) -> Result<(FunctionIndex, usize), Diagnostic> {
        while self.program.arguments.len() < definition.arity {
            let global = self.program.add_global(Type::Adic);
            self.program.arguments.push(global);
        }
        let id = self.program.intern_function(name);
        match self.program.functions[id.0].definitions.last() {
            // In the REPL, an unconditional definition replaces those of earlier entries.
            Some(last) if last.head.file != definition.head.file && self.main.is_closed() => {
                let version = self.program.add_global(Type::Int);
                let function = &mut self.program.functions[id.0];
                (function.version, function.definitions) = (version, Vec::new());
            }
            Some(last) if last.arity != definition.arity => {
                let message =
                    format!("the definitions of `{}` differ in their parameters", quoted(name));
                return Err(Diagnostic::error(message)
                    .at(definition.head, pluralised(definition.arity, "parameter"))
                    .at(last.head, pluralised(last.arity, "parameter")));
            }
            _ => {}
        }
        let definitions = &mut self.program.functions[id.0].definitions;
        definitions.push(definition);
        Ok((id, definitions.len() - 1))
    }

    fn end_definition(&mut self, end: Span) {
        let Some(OpenDefinition { slot, head, open_body, has_body }) = self.function.take() else {
            return;
        };
        if !has_body {
            self.report.incomplete = Some(Incomplete::MissingBody);
            let error = Diagnostic::error("this definition has no body").at(head, "defined here");
            self.add_diagnostic(error.hint("the body is one command, on this line or the next"));
        }
        self.report
            .parameters
            .extend(open_body.plain_parameters().filter(|it| it.span.end <= head.end));
        let body = self.end_body(open_body, end);
        if let Some((function, version)) = slot {
            self.program.functions[function.0].definitions[version].body = body;
        }
    }

    fn end_body(&mut self, open_body: OpenBody, end: Span) -> Body {
        for (open, (opener, closer)) in open_body.open.into_iter().zip(BRACKETS) {
            for (_, bracket) in open {
                self.report.incomplete = Some(Incomplete::UnclosedIf);
                let error = Diagnostic::error(format!("this `{opener}` is never closed"));
                let hint = format!("close it with a line `{closer}`");
                let closing = suggestion(
                    "Close it at the end of the file",
                    [after(end, format!("\n{closer}"))],
                );
                self.add_diagnostic(error.at(bracket, "unpaired").hint(hint).suggest([closing]));
            }
        }
        Body { end, ..open_body.body }
    }

    fn finish(mut self, end: Span) -> Report {
        self.end_definition(end);
        let main = mem::take(&mut self.main);
        self.program.main = self.end_body(main, end);
        self.report
    }
}
