//! The checks that need the whole program.

use auph_vm::diagnostic::Diagnostic;
use auph_vm::source::Span;
use hashbrown::HashMap;

use super::structure::Report;
use crate::asic::cardinality::Cardinality;
use crate::asic::diagnostics::{read_as_command, shadowed_variable};
use crate::asic::hir::{Command, Program, StackOp};
use crate::asic::symbols::{Call, Variable};
use crate::front_end::edits::{after, insert, suggestion};
use crate::front_end::has_error;
use crate::front_end::quoting::{pluralised, quoted};

/// Each mention is compared with all earlier ones, so code size is quadratic in their number.
const MAX_TIED_MENTIONS: usize = 256;

/// Which bodies have their calls checked.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(in crate::asic) enum Scope {
    WholeFile,
    /// Only what the main body can reach. In the REPL, a function may call one that a later entry
    /// defines.
    Reachable,
}

/// Returns the report's diagnostics and its own. Cardinalities must have been inferred.
pub(super) fn check(
    program: &Program,
    text: &str,
    report: Report,
    scope: Scope,
) -> Vec<Diagnostic> {
    let Report { mut diagnostics, parameters, keyword_prefixed, .. } = report;
    let is_complete = scope == Scope::WholeFile && !has_error(&diagnostics);

    let is_reached = program.reachable();
    for (function, body) in program.bodies() {
        if scope == Scope::WholeFile || function.is_none_or(|function| is_reached[function.0]) {
            diagnostics.extend(
                body.calls().filter_map(|(call, span)| check_call(program, text, call, span)),
            );
            let commands = body.commands.iter();
            diagnostics.extend(commands.filter_map(|(command, _)| too_many_ties(program, command)));
        }
    }

    let is_variable = |name: &str| program.find_variable(name).is_some();
    let shadowing = parameters.iter().filter(|parameter| is_variable(&parameter.name));
    diagnostics.extend(shadowing.map(|it| shadowed_variable(&it.name, it.span, &it.mentions)));
    let misread = keyword_prefixed.iter().filter(|(name, _)| is_variable(name));
    diagnostics.extend(misread.map(|(name, command)| read_as_command(name, *command)));
    if is_complete {
        diagnostics.extend(never_assigned(program));
    }
    diagnostics
}

fn check_call(program: &Program, text: &str, call: Call, span: Span) -> Option<Diagnostic> {
    let function = &program.functions[call.function.0];
    let name = quoted(&function.name);
    Some(match function.definitions.first() {
        None => undefined_function(program, text, call, span),
        Some(definition) if definition.arity != call.arity => Diagnostic::error(format!(
            "`{name}` takes {}",
            pluralised(definition.arity, "argument")
        ))
        .at(span, format!("given {}", call.arity))
        .at(definition.head, "defined here")
        .hint("arguments are separated by spaces, so `f(a - 1 b)` has two"),
        Some(_) if call.is_digitwise && call.arity == 0 => {
            Diagnostic::error(format!("`#{name}()` has no digits to work on"))
                .at(span, "no arguments")
        }
        Some(_) => return None,
    })
}

fn undefined_function(program: &Program, text: &str, call: Call, span: Span) -> Diagnostic {
    let (full_name, end) = (&program.functions[call.function.0].name, program.main.end);
    let name = quoted(full_name);
    let error = Diagnostic::error(format!("there is no function `{name}`")).at(span, "called here");
    if program.find_variable(full_name).is_some() {
        // In the REPL, the call may be in an earlier entry than `text`.
        let source = text.get(span.range()).filter(|_| span.file == end.file && call.arity == 1);
        let callee = source
            .and_then(|it| it.find('('))
            .map(|length| Span { end: span.start + length as u32, ..span });
        let hint = format!("a product is written with `*`, as in `{name} * (a + b)`");
        return error.hint(hint).suggest(callee.map(|callee| insert(after(callee, " * "))));
    }
    let parameters: Vec<_> = (1..=call.arity).map(|number| format!("#x{number}")).collect();
    let definition = after(end, format!("\n{full_name}({}) = 0", parameters.join(" ")));
    error
        .hint(format!("a definition is written like `{name}(#x) = #x + 1`"))
        .suggest([suggestion(format!("Define `{name}` at the end of the file"), [definition])])
}

fn too_many_ties(program: &Program, command: &Command) -> Option<Diagnostic> {
    command.expressions().iter().find_map(|code| {
        let mut counts = HashMap::new();
        let (_, span) = code.iter().find(|(stack_op, _)| match *stack_op {
            StackOp::Call(call) if call.ties && program.cardinalities.of_call(call) > Cardinality::Number => {
                let count = counts.entry(call.function).or_insert(0);
                *count += 1;
                *count > MAX_TIED_MENTIONS
            }
            _ => false,
        })?;
        let message = format!("a function that returns lists is mentioned over {MAX_TIED_MENTIONS} times in one expression");
        Some(Diagnostic::error(message).at(*span, "one too many").hint("assign its result to a variable"))
    })
}

/// Warns at the first read of each variable that no command assigns.
fn never_assigned(program: &Program) -> Vec<Diagnostic> {
    let mut is_assigned_or_reported = vec![false; program.variables.len()];
    for (command, _) in program.bodies().flat_map(|(_, body)| &body.commands) {
        if let Command::Assign(targets, _) | Command::Input(targets) = command {
            for &target in targets {
                if let Variable::Global(name) = target {
                    is_assigned_or_reported[name.0 as usize] = true;
                }
            }
        }
    }
    let reads = program.bodies().flat_map(|(_, body)| body.stack_ops());
    let warn = |(stack_op, span)| match stack_op {
        StackOp::Read { variable: Variable::Global(name), .. }
            if !std::mem::replace(&mut is_assigned_or_reported[name.0 as usize], true) =>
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
