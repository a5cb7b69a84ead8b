//! Parses the parts of one command, resolves their names, and translates them to stack code.

use std::ops::Range;

use auph_vm::adic::{Numeral, Small, Unary};
use auph_vm::bytecode::NumeralId;
use auph_vm::diagnostic::Diagnostic;
use auph_vm::source::Span;
use chumsky::span::SimpleSpan;
use hashbrown::HashMap;

use crate::asic::ast::{Expression, ExpressionKind};
use crate::asic::hir::{Alternatives, Condition, Program, StackCode, StackOp};
use crate::asic::lexer::Tokens;
use crate::asic::lines::Line;
use crate::asic::symbols::{Call, Variable};
use crate::asic::{diagnostics, parser};
use crate::front_end::nesting::{MAX_DEPTH, too_deep, with_stack_for};
use crate::front_end::quoting::quoted;

type CheckResult<T> = Result<T, Diagnostic>;

/// The index of each parameter of the current body.
pub(super) type Parameters = HashMap<String, usize>;

pub(super) struct Checker<'a> {
    pub(super) program: &'a mut Program,
    pub(super) parameters: &'a Parameters,
    /// Collects the mentions of parameters that have no `#`, by index.
    pub(super) plain_mentions: &'a mut Vec<(usize, Span)>,
    pub(super) line: &'a Line<'a>,
}

/// Entry points. `part` is a range of the line.
impl Checker<'_> {
    pub(super) fn targets(&mut self, part: Range<usize>) -> CheckResult<Vec<Variable>> {
        let tokens = Tokens::of(self.line, part);
        parser::parse_targets(&tokens)?
            .into_iter()
            .map(|name| self.variable(&tokens, name))
            .collect()
    }

    pub(super) fn value(&mut self, part: Range<usize>) -> CheckResult<Alternatives> {
        self.with_tokens(part, |checker, tokens| {
            let mut alternatives = Vec::new();
            checker.alternatives(tokens, &parser::parse_expression(tokens)?, &mut alternatives)?;
            Ok(alternatives)
        })
    }

    pub(super) fn condition(&mut self, part: Range<usize>) -> CheckResult<Condition> {
        self.with_tokens(part, |checker, tokens| {
            let condition = parser::parse_condition(tokens)?;
            let mut sides = [Vec::new(), Vec::new()];
            checker.expression(tokens, &condition.left, &mut sides[0])?;
            checker.expression(tokens, &condition.right, &mut sides[1])?;
            Ok(Condition { sides, relation: condition.relation })
        })
    }

    fn with_tokens<T: Send>(
        &mut self,
        part: Range<usize>,
        check: fn(&mut Self, &Tokens<'_>) -> CheckResult<T>,
    ) -> CheckResult<T> {
        let tokens = Tokens::of(self.line, part);
        match tokens.max_depth {
            (depth, index) if depth > MAX_DEPTH => {
                Err(too_deep(tokens.span((index..index + 1).into())))
            }
            (depth, _) => with_stack_for(depth, || check(self, &tokens))?,
        }
    }
}

impl Checker<'_> {
    fn variable(&mut self, tokens: &Tokens<'_>, name: SimpleSpan) -> CheckResult<Variable> {
        let text = tokens.text(name);
        match self.parameters.get(text) {
            Some(&index) => {
                self.plain_mentions.extend((!text.contains('#')).then(|| (index, tokens.span(name))));
                Ok(Variable::Parameter(index))
            }
            None if text.contains('#') => {
                Err(Diagnostic::error(format!("`{}` is not a parameter here", quoted(text)))
                    .at(tokens.span(name), "only a parameter's name may hold `#`")
                    .hint("all other variables are global, and a body is one command or one if; a comment starts with `//`"))
            }
            None => Ok(Variable::Global(self.program.intern_variable(text))),
        }
    }

    fn alternatives(
        &mut self,
        tokens: &Tokens<'_>,
        expression: &Expression,
        out: &mut Alternatives,
    ) -> CheckResult<()> {
        if let ExpressionKind::List(items) = &expression.kind {
            return items.iter().try_for_each(|item| self.alternatives(tokens, item, out));
        }
        let mut code = Vec::new();
        self.expression(tokens, expression, &mut code)?;
        code.shrink_to_fit();
        out.push(code);
        Ok(())
    }

    fn expression(
        &mut self,
        tokens: &Tokens<'_>,
        expression: &Expression,
        out: &mut StackCode,
    ) -> CheckResult<()> {
        let span = tokens.span(expression.span);
        let last = match expression.kind {
            ExpressionKind::Numeral => {
                let text = tokens.text(expression.span);
                self.numeral(
                    text.parse().map_err(|error| diagnostics::bad_numeral(error, text, span))?,
                )
            }
            ExpressionKind::Constant(unary) => {
                out.push((StackOp::Small(Small::ONE), span));
                StackOp::Apply(unary)
            }
            ExpressionKind::Variable { name, ties } => {
                StackOp::Read { variable: self.variable(tokens, name)?, ties }
            }
            ExpressionKind::Call { name, ties, is_digitwise, ref arguments } => {
                out.push((StackOp::BeginCall, span));
                arguments.iter().try_for_each(|argument| self.expression(tokens, argument, out))?;
                let function = self.program.intern_function(tokens.text(name));
                StackOp::Call(Call { function, arity: arguments.len(), is_digitwise, ties })
            }
            ExpressionKind::List(ref items) if items.len() == 1 => {
                return self.expression(tokens, &items[0], out);
            }
            ExpressionKind::List(ref items) => {
                out.push((StackOp::BeginList(items.len()), span));
                for item in items {
                    self.expression(tokens, item, out)?;
                    out.push((StackOp::EndItem, span));
                }
                return Ok(());
            }
            ExpressionKind::Apply(unary, ref operand) => {
                self.expression(tokens, operand, out)?;
                StackOp::Apply(unary)
            }
            ExpressionKind::Negate(signs, ref operand) => {
                self.expression(tokens, operand, out)?;
                (0..signs).for_each(|_| negate(out, span));
                return Ok(());
            }
            ExpressionKind::Chain(ref first, ref links) => {
                let [(operator, second)] = &links[..] else {
                    let operands = [&**first].into_iter().chain(links.iter().map(|(_, it)| it));
                    let operands: Vec<_> = operands.map(|it| tokens.source(it.span)).collect();
                    let operators: Vec<_> = links.iter().map(|&(operator, _)| operator).collect();
                    return Err(diagnostics::missing_parentheses(&operands, &operators, span));
                };
                self.expression(tokens, first, out)?;
                self.expression(tokens, second, out)?;
                StackOp::Operate(*operator)
            }
        };
        out.push((last, span));
        Ok(())
    }

    fn numeral(&mut self, numeral: Numeral) -> StackOp {
        numeral.small().map(StackOp::Small).unwrap_or_else(|| {
            let numerals = &mut self.program.pools.numerals;
            numerals.push(numeral);
            StackOp::Numeral(NumeralId(numerals.len() as u32 - 1))
        })
    }
}

/// `!1` is how a negative numeral is written, so the negation of a small numeral is folded.
fn negate(out: &mut StackCode, span: Span) {
    match out.last_mut() {
        Some(last)
            if let StackOp::Small(value) = last.0
                && let Some(negated) = value.apply(Unary::Negate) =>
        {
            *last = (StackOp::Small(negated), span);
        }
        _ => out.push((StackOp::Apply(Unary::Negate), span)),
    }
}
