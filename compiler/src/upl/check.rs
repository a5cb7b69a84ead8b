//! Name resolution, and the checks that involve more than one item.

use auph_vm::arrows::{ArrowId, CellType, Effect};
use auph_vm::diagnostic::Diagnostic;

use super::ast::{Definition, File, Operation};
use super::hir::Program;
use super::suggestions::Texts;
use super::{HEAD, QUIVER};

pub(super) fn check(
    head: File,
    quiver: File,
    texts: Texts<'_>,
    diagnostics: &mut Vec<Diagnostic>,
) -> Program {
    diagnostics.extend(head.calls.iter().map(|call| {
        Diagnostic::error("a call in Head")
            .at(call.span, "outside any `i` arrow")
            .hint("Head holds definitions; move this to Quiver, or into an `i` arrow")
            .suggest([texts.move_item(call.span, QUIVER, "Quiver")])
    }));
    diagnostics.extend(quiver.definitions.iter().map(|definition| {
        // The span of an `i` arrow, or of a definition with an error, is only its start.
        let is_whole = !matches!(definition.operation, None | Some(Operation::Loop { .. }));
        Diagnostic::error("a definition in Quiver")
            .at(definition.span, "Quiver holds only calls")
            .hint("move it to Head")
            .suggest(is_whole.then(|| texts.move_item(definition.span, HEAD, "Head")))
    }));

    // A definition in the wrong file still counts, so that its calls cause no further errors.
    let definitions = head.definitions.into_iter().chain(quiver.definitions);
    let mut program = Program {
        arrows: index_definitions(definitions, texts, diagnostics),
        quiver: quiver.calls,
    };
    resolve_calls(&mut program, texts, diagnostics);
    warn_of_endless_loops(&program, diagnostics);
    program
}

fn index_definitions(
    definitions: impl Iterator<Item = Definition>,
    texts: Texts<'_>,
    diagnostics: &mut Vec<Diagnostic>,
) -> Vec<Option<Definition>> {
    let mut arrows: Vec<Option<Definition>> = (0..ArrowId::COUNT).map(|_| None).collect();
    let mut repeats = Vec::new();
    for definition in definitions {
        match &mut arrows[definition.id.index()] {
            Some(first) => repeats.push((definition.id, definition.span, first.span)),
            free => *free = Some(definition),
        }
    }
    let mut free_ids = (1..).map_while(ArrowId::new).filter(|id| arrows[id.index()].is_none());
    diagnostics.extend(repeats.into_iter().map(|(id, again, first)| {
        Diagnostic::error(format!("arrow {id} is defined twice"))
            .at(again, "defined again here")
            .at(first, "first defined here")
            .hint("give one of them another id")
            .suggest(free_ids.next().and_then(|free| texts.renumber(again, free)))
    }));
    arrows
}

/// Redirects calls of undefined arrows to arrow 000, and reports the first call of each.
fn resolve_calls(program: &mut Program, texts: Texts<'_>, diagnostics: &mut Vec<Diagnostic>) {
    let is_defined: Vec<bool> = program.arrows.iter().map(Option::is_some).collect();
    let mut is_reported = vec![false; ArrowId::COUNT];
    let bodies = program.arrows.iter_mut().flatten().flat_map(|arrow| match &mut arrow.operation {
        Some(Operation::Loop { body, .. }) => body.as_mut_slice(),
        _ => &mut [],
    });
    for call in bodies.chain(&mut program.quiver) {
        let id = call.arrow;
        if id == ArrowId::DEFAULT || is_defined[id.index()] {
            continue;
        }
        call.arrow = ArrowId::DEFAULT;
        if !std::mem::replace(&mut is_reported[id.index()], true) {
            let message = format!("arrow {id} is not defined");
            let diagnostic = match is_defined[ArrowId::DEFAULT.index()] {
                true => Diagnostic::warning(message).at(call.span, "fires arrow 000 instead"),
                false => Diagnostic::error(message)
                    .at(call.span, "called here")
                    .hint(format!("define it in Head, as in `[{id}:+1]`")),
            };
            diagnostics.push(diagnostic.suggest([texts.define(id)]));
        }
    }
}

fn warn_of_endless_loops(program: &Program, diagnostics: &mut Vec<Diagnostic>) {
    let selected = program.operations().filter_map(|operation| match *operation {
        Operation::Retype(cell_type) => Some(cell_type),
        _ => None,
    });
    let mut cell_types: Vec<_> = selected.collect();
    if !replaces_initial_type(program) {
        cell_types.push(CellType::INITIAL);
    }
    for definition in program.arrows.iter().flatten() {
        let Some(Operation::Loop { stop, .. }) = definition.operation else {
            continue;
        };
        if !cell_types.iter().any(|cell_type| cell_type.holds(stop)) {
            let hint = match stop.value() < 0 {
                true => "STOP is compared as written, so it takes signed cells: see `!S`",
                false => "STOP is compared as written, so it takes wider cells: see `!U`",
            };
            diagnostics.push(
                Diagnostic::warning(format!("arrow {} can never stop", definition.id))
                    .at(definition.span, format!("no cell in this program can hold {stop}"))
                    .hint(hint),
            );
        }
    }
}

/// Whether Quiver always sets the cell type before any loop runs.
fn replaces_initial_type(program: &Program) -> bool {
    let prefix = program.quiver.iter().take_while(|call| call.effect == Effect::Plain);
    prefix
        .filter_map(|call| program.operation(call.arrow))
        .take_while(|operation| !matches!(operation, Operation::Loop { .. }))
        .any(|operation| matches!(operation, Operation::Retype(_)))
}
