//! The rules that span more than one item.

use auph_vm::arrows::{ArrowId, CellType, Effect};
use auph_vm::diagnostic::Diagnostic;

use super::syntax::{Call, Definition, File, Operation};

/// A program in which every call has found its arrow.
#[derive(Debug)]
pub(crate) struct Program {
    /// By id.
    arrows: Vec<Option<Definition>>,
    pub(super) quiver: Vec<Call>,
}

impl Program {
    pub(super) fn definition(&self, id: ArrowId) -> Option<&Definition> {
        self.arrows[id.index()].as_ref()
    }

    /// `None` only for an undefined 000.
    pub(super) fn operation(&self, id: ArrowId) -> Option<&Operation> {
        self.definition(id)?.operation.as_ref()
    }

    pub(super) fn definitions(&self) -> impl Iterator<Item = &Definition> {
        self.arrows.iter().flatten()
    }

    fn operations(&self) -> impl Iterator<Item = &Operation> {
        self.arrows.iter().flatten().filter_map(|definition| definition.operation.as_ref())
    }

    fn calls(&self) -> impl Iterator<Item = &Call> {
        let bodies = self.operations().flat_map(|operation| match operation {
            Operation::Loop { body, .. } => body.as_slice(),
            _ => &[],
        });
        bodies.chain(&self.quiver)
    }

    pub(super) fn has_dashes(&self) -> bool {
        self.calls().any(|call| call.effect == Effect::Dash)
    }

    /// Whether it has both dashes and unwritten sides, so that the seed may change its result.
    pub(super) fn has_random_outcome(&self) -> bool {
        self.has_dashes() && self.calls().any(|call| call.side.is_none())
    }
}

pub(super) fn check(head: File, quiver: File, diagnostics: &mut Vec<Diagnostic>) -> Program {
    diagnostics.extend(head.calls.iter().map(|call| {
        Diagnostic::error("a call in Head")
            .at(call.span, "outside any `i` arrow")
            .hint("Head holds definitions; move this to Quiver, or into an `i` arrow")
    }));
    diagnostics.extend(quiver.definitions.iter().map(|definition| {
        Diagnostic::error("a definition in Quiver")
            .at(definition.span, "Quiver holds only calls")
            .hint("move it to Head")
    }));

    // A definition in the wrong file still counts, or each of its calls would be a second error.
    let definitions = head.definitions.into_iter().chain(quiver.definitions);
    let mut program = Program { arrows: index(definitions, diagnostics), quiver: quiver.calls };
    resolve(&mut program, diagnostics);
    warn_of_endless_loops(&program, diagnostics);
    program
}

fn index(
    definitions: impl Iterator<Item = Definition>,
    diagnostics: &mut Vec<Diagnostic>,
) -> Vec<Option<Definition>> {
    let mut arrows: Vec<Option<Definition>> = (0..ArrowId::COUNT).map(|_| None).collect();
    for definition in definitions {
        match &mut arrows[definition.id.index()] {
            Some(first) => diagnostics.push(
                Diagnostic::error(format!("arrow {} is defined twice", definition.id))
                    .at(definition.span, "defined again here")
                    .at(first.span, "first defined here")
                    .hint("give one of them another id"),
            ),
            free => *free = Some(definition),
        }
    }
    arrows
}

/// Turns calls of undefined arrows into calls of 000, and reports the first of each.
fn resolve(program: &mut Program, diagnostics: &mut Vec<Diagnostic>) {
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
            diagnostics.push(match is_defined[ArrowId::DEFAULT.index()] {
                true => Diagnostic::warning(message).at(call.span, "fires arrow 000 instead"),
                false => Diagnostic::error(message)
                    .at(call.span, "called here")
                    .hint(format!("define it in Head, as in `[{id}:+1]`")),
            });
        }
    }
}

fn warn_of_endless_loops(program: &Program, diagnostics: &mut Vec<Diagnostic>) {
    let chosen = program.operations().filter_map(|operation| match *operation {
        Operation::Retype(cell_type) => Some(cell_type),
        _ => None,
    });
    let mut cell_types: Vec<_> = chosen.collect();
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

/// Whether Quiver is sure to choose a cell type before any loop runs.
fn replaces_initial_type(program: &Program) -> bool {
    let opening = program.quiver.iter().take_while(|call| call.effect == Effect::Plain);
    opening
        .filter_map(|call| program.operation(call.arrow))
        .take_while(|operation| !matches!(operation, Operation::Loop { .. }))
        .any(|operation| matches!(operation, Operation::Retype(_)))
}
