//! The checks that need the whole program.

use auph_vm::diagnostic::Diagnostic;
use auph_vm::source::Span;
use hashbrown::HashMap;

use super::hints::counted;
use super::outline::Findings;
use super::shapes::{self, Shape};
use super::steps::{Call, Command, Program, Step, Variable};
use crate::front_end::has_error;
use crate::front_end::quoting::quoted;

/// Each mention is compared with all that come before it, so the code grows as the square.
const MOST_TIED_MENTIONS: usize = 256;

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Scope {
    WholeFile,
    /// In a session, a body may name what a later entry will define.
    WhatCanRun,
}

/// Also works out the program's shapes. The errors come first, and each kind is in source order.
pub(super) fn review(program: &mut Program, findings: Findings, scope: Scope) -> Vec<Diagnostic> {
    let Findings { mut diagnostics, parameters, first_words, .. } = findings;
    let is_whole = scope == Scope::WholeFile && !has_error(&diagnostics);
    shapes::infer(program);

    let is_reached = program.reachable();
    for (function, body) in program.bodies() {
        if scope == Scope::WholeFile || function.is_none_or(|function| is_reached[function.0]) {
            diagnostics
                .extend(body.calls().filter_map(|(call, span)| wrong_call(program, call, span)));
            let commands = body.commands.iter();
            diagnostics.extend(commands.filter_map(|(command, _)| too_many_ties(program, command)));
        }
    }

    let is_variable = |(name, _): &(String, Span)| program.find_variable(name).is_some();
    diagnostics
        .extend(parameters.into_iter().filter(is_variable).map(|(name, span)| hides(&name, span)));
    diagnostics.extend(
        first_words
            .into_iter()
            .filter(is_variable)
            .map(|(name, span)| read_as_command(&name, span)),
    );
    if is_whole {
        diagnostics.extend(never_assigned(program));
    }
    diagnostics
}

fn wrong_call(program: &Program, call: Call, span: Span) -> Option<Diagnostic> {
    let function = &program.functions[call.function.0];
    let name = quoted(&function.name);
    Some(match function.definitions.first() {
        None => {
            let hint = match program.find_variable(&function.name) {
                Some(_) => format!("a product is written with `*`, as in `{name} * (a + b)`"),
                None => format!("a definition is written like `{name}(#x) = #x + 1`"),
            };
            Diagnostic::error(format!("there is no function `{name}`"))
                .at(span, "called here")
                .hint(hint)
        }
        Some(definition) if definition.arity != call.arity => {
            Diagnostic::error(format!("`{name}` takes {}", counted(definition.arity, "argument")))
                .at(span, format!("given {}", call.arity))
                .at(definition.head, "defined here")
                .hint("arguments are separated by spaces, so `f(a - 1 b)` has two")
        }
        Some(_) if call.is_digitwise && call.arity == 0 => {
            Diagnostic::error(format!("`#{name}()` has no digits to work on"))
                .at(span, "no arguments")
        }
        Some(_) => return None,
    })
}

fn too_many_ties(program: &Program, command: &Command) -> Option<Diagnostic> {
    command.expressions().iter().find_map(|steps| {
        let mut counts = HashMap::new();
        let (_, span) = steps.iter().find(|(step, _)| match *step {
            Step::Call(call) if call.ties && program.shapes.of_call(call) > Shape::Number => {
                let count = counts.entry(call.function).or_insert(0);
                *count += 1;
                *count > MOST_TIED_MENTIONS
            }
            _ => false,
        })?;
        let message = format!("a function that returns lists is mentioned over {MOST_TIED_MENTIONS} times in one expression");
        Some(Diagnostic::error(message).at(*span, "one too many").hint("assign its result to a variable"))
    })
}

fn hides(name: &str, span: Span) -> Diagnostic {
    let name = quoted(name);
    Diagnostic::warning(format!("the parameter `{name}` hides the variable of that name"))
        .at(span, "inside this function")
        .hint(format!("no variable can be named `#{name}`"))
}

pub(super) fn read_as_command(name: &str, span: Span) -> Diagnostic {
    let (name, keyword) = (quoted(name), &name[.."print".len()]);
    Diagnostic::warning(format!(
        "this line is read as `{keyword}`, and not as the variable `{name}`"
    ))
    .at(span, "white space is ignored, even in names")
    .hint("put the expression in parentheses")
}

/// The first read of each variable that no command sets.
fn never_assigned(program: &Program) -> Vec<Diagnostic> {
    let mut is_settled = vec![false; program.variables.len()];
    for (command, _) in program.bodies().flat_map(|(_, body)| &body.commands) {
        if let Command::Assign(targets, _) | Command::Input(targets) = command {
            for &target in targets {
                if let Variable::Global(name) = target {
                    is_settled[name.0 as usize] = true;
                }
            }
        }
    }
    let reads = program.bodies().flat_map(|(_, body)| body.steps());
    let warn = |(step, span)| match step {
        Step::Read { variable: Variable::Global(name), .. }
            if !std::mem::replace(&mut is_settled[name.0 as usize], true) =>
        {
            let name = quoted(&program.pools.names[name.0 as usize]);
            Some(
                Diagnostic::warning(format!("`{name}` is never given a value"))
                    .at(span, "read here"),
            )
        }
        _ => None,
    };
    reads.filter_map(warn).collect()
}
