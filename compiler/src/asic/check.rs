//! From the syntax of one command to its steps.

use std::ops::Range;

use auph_vm::adic::{Numeral, Small, Unary};
use auph_vm::bytecode::NumeralId;
use auph_vm::diagnostic::Diagnostic;
use auph_vm::source::Span;
use chumsky::span::SimpleSpan;
use hashbrown::HashMap;

use super::lexer::Tokens;
use super::lines::Line;
use super::steps::{Alternatives, Call, Condition, Program, Step, Steps, Variable};
use super::syntax::{Expression, Form};
use super::{hints, parser};
use crate::front_end::nesting::{MAX_DEPTH, too_deep, with_stack_for};
use crate::front_end::quoting::quoted;

type Checked<T> = Result<T, Diagnostic>;

/// The number of each parameter of the body that is being read.
pub(super) type Parameters = HashMap<String, usize>;

pub(super) struct Checker<'a> {
    pub(super) program: &'a mut Program,
    pub(super) parameters: &'a Parameters,
    pub(super) line: &'a Line<'a>,
}

/// Each of these reads a part of the line.
impl Checker<'_> {
    pub(super) fn targets(&mut self, part: Range<usize>) -> Checked<Vec<Variable>> {
        let tokens = Tokens::of(self.line, part);
        parser::parse_targets(&tokens)?
            .into_iter()
            .map(|name| self.variable(&tokens, name))
            .collect()
    }

    pub(super) fn value(&mut self, part: Range<usize>) -> Checked<Alternatives> {
        self.nested(part, |checker, tokens| {
            let mut alternatives = Vec::new();
            checker.alternatives(tokens, &parser::parse_expression(tokens)?, &mut alternatives)?;
            Ok(alternatives)
        })
    }

    pub(super) fn condition(&mut self, part: Range<usize>) -> Checked<Condition> {
        self.nested(part, |checker, tokens| {
            let condition = parser::parse_condition(tokens)?;
            let mut sides = [Vec::new(), Vec::new()];
            checker.steps(tokens, &condition.left, &mut sides[0])?;
            checker.steps(tokens, &condition.right, &mut sides[1])?;
            Ok(Condition { sides, relation: condition.relation })
        })
    }

    fn nested<T: Send>(
        &mut self,
        part: Range<usize>,
        read: fn(&mut Self, &Tokens<'_>) -> Checked<T>,
    ) -> Checked<T> {
        let tokens = Tokens::of(self.line, part);
        match tokens.deepest {
            (depth, index) if depth > MAX_DEPTH => {
                Err(too_deep(tokens.span((index..index + 1).into())))
            }
            (depth, _) => with_stack_for(depth, || read(self, &tokens))?,
        }
    }
}

impl Checker<'_> {
    fn variable(&mut self, tokens: &Tokens<'_>, name: SimpleSpan) -> Checked<Variable> {
        let text = tokens.text(name);
        match self.parameters.get(text) {
            Some(&index) => Ok(Variable::Parameter(index)),
            None if text.contains('#') => {
                Err(Diagnostic::error(format!("`{}` is not a parameter here", quoted(text)))
                    .at(tokens.span(name), "only a parameter's name may hold `#`")
                    .hint("all other variables are global, and a body is one command or one if; a comment starts with `//`"))
            }
            None => Ok(Variable::Global(self.program.variable_named(text))),
        }
    }

    fn alternatives(
        &mut self,
        tokens: &Tokens<'_>,
        expression: &Expression,
        out: &mut Alternatives,
    ) -> Checked<()> {
        if let Form::List(items) = &expression.form {
            return items.iter().try_for_each(|item| self.alternatives(tokens, item, out));
        }
        let mut steps = Vec::new();
        self.steps(tokens, expression, &mut steps)?;
        steps.shrink_to_fit();
        out.push(steps);
        Ok(())
    }

    fn steps(
        &mut self,
        tokens: &Tokens<'_>,
        expression: &Expression,
        out: &mut Steps,
    ) -> Checked<()> {
        let span = tokens.span(expression.span);
        let last = match expression.form {
            Form::Numeral => {
                let text = tokens.text(expression.span);
                self.numeral(text.parse().map_err(|fault| hints::bad_numeral(fault, text, span))?)
            }
            Form::Constant(unary) => {
                out.push((Step::Small(Small::ONE), span));
                Step::Apply(unary)
            }
            Form::Variable { name, ties } => {
                Step::Read { variable: self.variable(tokens, name)?, ties }
            }
            Form::Call { name, ties, is_digitwise, ref arguments } => {
                out.push((Step::BeginCall, span));
                arguments.iter().try_for_each(|argument| self.steps(tokens, argument, out))?;
                let function = self.program.function_named(tokens.text(name));
                Step::Call(Call { function, arity: arguments.len(), is_digitwise, ties })
            }
            Form::List(ref items) if items.len() == 1 => return self.steps(tokens, &items[0], out),
            Form::List(ref items) => {
                out.push((Step::BeginList(items.len()), span));
                for item in items {
                    self.steps(tokens, item, out)?;
                    out.push((Step::EndItem, span));
                }
                return Ok(());
            }
            Form::Apply(unary, ref operand) => {
                self.steps(tokens, operand, out)?;
                Step::Apply(unary)
            }
            Form::Negate(signs, ref operand) => {
                self.steps(tokens, operand, out)?;
                (0..signs).for_each(|_| negate(out, span));
                return Ok(());
            }
            Form::Chain(ref first, ref links) => {
                let [(operator, second)] = &links[..] else {
                    let operands = [&**first].into_iter().chain(links.iter().map(|(_, it)| it));
                    let operands: Vec<_> = operands.map(|it| tokens.source(it.span)).collect();
                    let operators: Vec<_> = links.iter().map(|&(operator, _)| operator).collect();
                    return Err(hints::missing_parentheses(&operands, &operators, span));
                };
                self.steps(tokens, first, out)?;
                self.steps(tokens, second, out)?;
                Step::Operate(*operator)
            }
        };
        out.push((last, span));
        Ok(())
    }

    fn numeral(&mut self, numeral: Numeral) -> Step {
        numeral.small().map(Step::Small).unwrap_or_else(|| {
            let numerals = &mut self.program.pools.numerals;
            numerals.push(numeral);
            Step::Numeral(NumeralId(numerals.len() as u32 - 1))
        })
    }
}

/// `!1` is how a negative numeral is written, so it is one step.
fn negate(out: &mut Steps, span: Span) {
    match out.last_mut() {
        Some(last)
            if let Step::Small(value) = last.0
                && let Some(negated) = value.apply(Unary::Negate) =>
        {
            *last = (Step::Small(negated), span);
        }
        _ => out.push((Step::Apply(Unary::Negate), span)),
    }
}
