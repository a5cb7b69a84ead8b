//! Name resolution, type checking and the pairing of `@` with `_`. Translates the AST to HIR.

use std::collections::BTreeMap;

use auph_vm::bytecode::{FunctionId, NameId};
use auph_vm::diagnostic::Diagnostic;
use auph_vm::source::{FileId, SourceFile, Span};
use auph_vm::tree::ParentUse;
use hashbrown::{HashMap, HashSet};

use super::ast::{self, Bracket, Command, Expression, ExpressionKind, Statement, StatementKind};
use super::diagnostics::{self, TreeContext};
use super::hir::{Call, Interner, Program, Script, StackOp};
use super::lexer::{self, Tokens};
use super::libraries::Imports;
use super::names::{INPUT_PREFIX, OUTPUT_PREFIX, TEXT_OUTPUT, is_reserved};
use super::parser;
use super::text_bit::TextBits;
use crate::front_end::Sources;
use crate::front_end::edits::end_of;
use crate::front_end::nesting::with_stack_for;

/// State that is shared by all the files of a program.
#[derive(Default)]
struct Context {
    names: Interner,
    imports: Imports,
    diagnostics: Vec<Diagnostic>,
}

/// Checks the main file, and every library that it reaches.
pub(super) fn check(sources: &mut Sources<'_>, diagnostics: &mut Vec<Diagnostic>) -> Program {
    let mut context = Context::default();
    let mut scripts = vec![check_script("main".to_owned(), sources, FileId(0), &mut context)];
    // Checking a library may add more imports.
    while let Some(import) = context.imports.get(scripts.len() - 1) {
        let text = import.load(sources.loader).map_err(|error| context.diagnostics.push(error));
        let id = FileId(sources.files.len() as u32);
        sources.files.push(SourceFile::new(import.file_name(), text.unwrap_or_default()));
        scripts.push(check_script(import.function_name(), sources, id, &mut context));
    }
    diagnostics.extend(context.diagnostics);
    Program { scripts, names: context.names }
}

fn check_script(name: String, sources: &Sources<'_>, id: FileId, context: &mut Context) -> Script {
    let text = sources.text(id);
    let (tokens, end) = (lexer::lex(text, id), end_of(text, id));
    let stack_ops = with_stack_for(parser::max_depth(&tokens), || {
        check_statements(text, &tokens, end, context)
    });
    let stack_ops = stack_ops.map_err(|error| context.diagnostics.push(error)).unwrap_or_default();
    Script { name, stack_ops, end }
}

/// The result is meaningless if an error was reported.
fn check_statements(
    text: &str,
    tokens: &Tokens,
    end: Span,
    context: &mut Context,
) -> Vec<(StackOp, Span)> {
    let mut checker = Checker {
        text,
        context,
        bits: TextBits::of(text, tokens),
        stack_ops: Vec::new(),
        statement_count: 0,
        open_blocks: Vec::new(),
        unmatched_closers: Vec::new(),
        constant_keys: BTreeMap::new(),
        assigned: HashSet::new(),
        first_reads: HashMap::new(),
        first_bit: None,
    };
    let mut parsed_all = true;
    parser::parse(text, tokens, |parsed| match parsed {
        Ok(statement) => checker.statement(&statement),
        Err(error) => {
            parsed_all = false;
            checker.report(error);
        }
    });
    // After a syntax error these checks would be misleading: the unparsed statement may be the
    // assignment or the `_` that seems to be missing.
    if parsed_all {
        checker.check_whole_file(end);
    }
    checker.stack_ops
}

#[derive(Clone, Copy)]
enum ExpressionType {
    /// With its value, if it is written as one constant.
    Integer(Option<i64>),
    Tree,
    /// `t >++ k`, with the index of its operation. It reads a parent, unless `>++` and a tree
    /// follow.
    PendingParent(usize),
}

struct Checker<'a> {
    text: &'a str,
    context: &'a mut Context,
    bits: TextBits,
    stack_ops: Vec<(StackOp, Span)>,
    statement_count: usize,
    open_blocks: Vec<Span>,
    unmatched_closers: Vec<Span>,
    /// The current statement's constant parent keys, by the index of their operation.
    constant_keys: BTreeMap<usize, (i64, Span)>,
    assigned: HashSet<NameId>,
    first_reads: HashMap<NameId, Span>,
    first_bit: Option<Span>,
}

impl<'a> Checker<'a> {
    fn source(&self, span: Span) -> &'a str {
        &self.text[span.range()]
    }

    fn report(&mut self, diagnostic: Diagnostic) {
        self.context.diagnostics.push(diagnostic);
    }

    fn emit(&mut self, stack_op: StackOp, span: Span) {
        self.stack_ops.push((stack_op, span));
    }

    fn statement(&mut self, Statement { kind, span }: &Statement) {
        self.statement_count += 1;
        let stack_op = match *kind {
            StatementKind::Assign { name, ref value } if self.source(name) == TEXT_OUTPUT => {
                self.expression(value);
                self.first_bit.get_or_insert(name);
                StackOp::WriteBit(self.bits.at(self.statement_count))
            }
            StatementKind::Assign { name, ref value } => {
                self.tree(value, TreeContext::Variable(self.source(name)));
                let variable = self.variable(name);
                self.assigned.insert(variable);
                StackOp::Assign(variable)
            }
            StatementKind::Delete { name } => StackOp::Delete(self.variable(name)),
            StatementKind::Command(command, ref value) => {
                self.integer(value);
                match command {
                    Command::Open => self.open_blocks.push(*span),
                    Command::Close if self.open_blocks.pop().is_none() => {
                        self.unmatched_closers.push(*span);
                    }
                    _ => {}
                }
                StackOp::Command(command)
            }
            StatementKind::Run { path } => StackOp::Run(self.library(path)),
        };
        self.emit(stack_op, *span);
        self.check_keys();
    }

    /// Runs at the end of a statement, when it is known whether each key reads or sets a parent.
    fn check_keys(&mut self) {
        while let Some((index, (key, span))) = self.constant_keys.pop_first() {
            let usage = match self.stack_ops[index].0 {
                StackOp::ParentKey => ParentUse::Setting,
                _ => ParentUse::Reading,
            };
            if !usage.allows(key) {
                self.report(diagnostics::wrong_key(key, usage, span));
            }
        }
    }

    /// Reports unpaired blocks, variables that are never assigned, and a useless `auphipr`.
    fn check_whole_file(&mut self, end: Span) {
        let Context { diagnostics, names, .. } = &mut *self.context;
        diagnostics.extend(self.open_blocks.iter().map(|&it| diagnostics::unclosed_block(it, end)));
        diagnostics.extend(self.unmatched_closers.iter().copied().map(diagnostics::unopened_block));
        for (variable, &read) in &self.first_reads {
            let name = &self.text[read.range()];
            if !self.assigned.contains(variable)
                && !names.is_shared(*variable)
                && !is_reserved(name)
            {
                diagnostics.push(diagnostics::never_assigned(name, read));
            }
        }
        if let Some(assignment) = self.first_bit.filter(|_| self.bits.odd == self.bits.even) {
            diagnostics.push(diagnostics::only_one_bit(&self.bits, assignment));
        }
    }

    fn variable(&mut self, span: Span) -> NameId {
        let name = self.source(span);
        if is_reserved(name) {
            self.report(diagnostics::reserved(name, span));
        }
        NameId(self.context.names.intern(name))
    }

    fn library(&mut self, path: Span) -> FunctionId {
        self.context.imports.add(self.source(path), path)
    }

    fn integer(&mut self, expression: &Expression) {
        let kind = self.expression(expression);
        self.expect_integer(kind, expression.span);
    }

    fn tree(&mut self, expression: &Expression, tree_context: TreeContext<'_>) {
        let kind = self.expression(expression);
        self.expect_tree(kind, expression.span, tree_context);
    }

    fn expect_integer(&mut self, kind: ExpressionType, span: Span) {
        if !matches!(kind, ExpressionType::Integer(_)) {
            self.report(diagnostics::tree_for_integer(self.source(span), span));
        }
    }

    fn expect_tree(&mut self, kind: ExpressionType, span: Span, tree_context: TreeContext<'_>) {
        if matches!(kind, ExpressionType::Integer(_)) {
            self.report(diagnostics::integer_for_tree(tree_context, self.source(span), span));
        }
    }

    fn expression(&mut self, Expression { kind, span }: &Expression) -> ExpressionType {
        let (stack_op, found) = match kind {
            ExpressionKind::Constant => {
                let value = lexer::value_of(self.source(*span)).expect("the lexer has checked it");
                (StackOp::Constant(value), ExpressionType::Integer(Some(value)))
            }
            ExpressionKind::Variable => {
                let variable = self.variable(*span);
                self.first_reads.entry(variable).or_insert(*span);
                (StackOp::Read(variable), ExpressionType::Tree)
            }
            ExpressionKind::Picture => (StackOp::Picture, ExpressionType::Tree),
            ExpressionKind::Call(call) => {
                (StackOp::Call(Box::new(self.call(call))), ExpressionType::Tree)
            }
            ExpressionKind::Parenthesised(inner) => return self.expression(inner),
            ExpressionKind::Operand { colons, primary, brackets } => {
                return self.operand(colons, primary, brackets);
            }
            ExpressionKind::Parents(first, rest) => return self.parents(first, rest),
            ExpressionKind::Arithmetic(first, rest) => {
                self.integer(first);
                for (operator, operand) in rest {
                    self.integer(operand);
                    self.emit(StackOp::Arithmetic(*operator), first.span.through(operand.span));
                }
                return ExpressionType::Integer(None);
            }
        };
        self.emit(stack_op, *span);
        found
    }

    /// Each colon, from the innermost, takes as few brackets as make an integer.
    fn operand(
        &mut self,
        colons: &[Span],
        primary: &Expression,
        brackets: &[Bracket],
    ) -> ExpressionType {
        let (mut kind, mut span) = (self.expression(primary), primary.span);
        let mut brackets = brackets.iter();
        for colon in colons.iter().rev() {
            while !matches!(kind, ExpressionType::Integer(_))
                && let Some(bracket) = brackets.next()
            {
                (kind, span) = (self.bracket(bracket), span.through(bracket.span));
            }
            self.expect_integer(kind, span);
            (kind, span) = (ExpressionType::Tree, colon.through(span));
            self.emit(StackOp::NewTree, span);
        }
        for bracket in brackets {
            self.expect_tree(kind, span, TreeContext::Brackets);
            (kind, span) = (self.bracket(bracket), span.through(bracket.span));
        }
        kind
    }

    fn bracket(&mut self, Bracket { path, value, span }: &Bracket) -> ExpressionType {
        self.integer(path);
        let (stack_op, kind) = match value {
            Some(value) => {
                self.integer(value);
                (StackOp::Update, ExpressionType::Tree)
            }
            None => (StackOp::Lookup, ExpressionType::Integer(None)),
        };
        self.emit(stack_op, *span);
        kind
    }

    /// Checks a `>++` chain. Each key is assumed to read a parent, and is patched to set one if a
    /// tree follows it.
    fn parents(&mut self, first: &Expression, rest: &[Expression]) -> ExpressionType {
        let mut kind = self.expression(first);
        self.expect_tree(kind, first.span, TreeContext::Parents);
        for operand in rest {
            kind = match (kind, self.expression(operand)) {
                (_, ExpressionType::Integer(constant)) => {
                    let index = self.stack_ops.len();
                    self.constant_keys.extend(constant.map(|key| (index, (key, operand.span))));
                    self.emit(StackOp::ReadParent, operand.span);
                    ExpressionType::PendingParent(index)
                }
                (ExpressionType::PendingParent(index), _) => {
                    self.stack_ops[index].0 = StackOp::ParentKey;
                    self.emit(StackOp::SetParent, self.stack_ops[index].1);
                    ExpressionType::Tree
                }
                _ => {
                    self.report(diagnostics::missing_key(operand.span));
                    ExpressionType::Tree
                }
            };
        }
        kind
    }

    fn call(&mut self, call: &ast::Call) -> Call {
        let mut bound = HashMap::new();
        let mut inputs = Vec::new();
        for &(ref value, span) in &call.inputs {
            self.tree(value, TreeContext::Input);
            let name = self.source(span);
            if let Some(first) = bound.insert(name, span) {
                self.report(diagnostics::bound_twice(name, span, first));
            }
            inputs.push(NameId(self.context.names.intern(&format!("{INPUT_PREFIX}{name}"))));
        }
        let output = format!("{OUTPUT_PREFIX}{}", self.source(call.output));
        let output = NameId(self.context.names.intern(&output));
        Call { inputs, library: self.library(call.path), output }
    }
}
