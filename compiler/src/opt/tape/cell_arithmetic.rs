//! Simplifies cell arithmetic: evaluates each run of affine operations symbolically, and re-emits
//! it with as few operations as it can.
//!
//! For example, a copy through a scratch cell becomes a single addition.

use std::collections::BTreeMap;
use std::mem;

use auph_vm::bytecode::{Cell, Op};

use super::affine::CellUpdates;
use super::iteration_counters;
use crate::ir::{Function, Statement};

/// Longer runs are split, to bound compile time.
const MAX_RUN_LENGTH: usize = 128;

pub(super) fn simplify(function: &mut Function) {
    for block in &mut function.blocks {
        let (mut run, mut output) = (Vec::new(), Vec::new());
        for statement in mem::take(&mut block.statements) {
            match role(statement.op) {
                Role::Affine => run.push(statement),
                Role::Independent => output.push(statement),
                Role::Barrier if let Some(op) = tally_before(&run, statement.op) => {
                    output.push(Statement { op, ..statement });
                }
                Role::Barrier => {
                    flush(&mut run, &mut output);
                    output.push(statement);
                }
            }
        }
        flush(&mut run, &mut output);
        block.statements = output;
    }
}

/// Hoists a tally above a run: returns one that counts, before the run, what `op` counts after it.
fn tally_before(run: &[Statement], op: Op) -> Option<Op> {
    let mut updates =
        (op.is_for_profile() && run.len() <= MAX_RUN_LENGTH).then(CellUpdates::default)?;
    run.iter().try_for_each(|statement| updates.apply(statement.op))?;
    let (tally, expr) = iteration_counters::tally_expr(op, &updates)?;
    iteration_counters::tally_for(tally, &expr)
}

enum Role {
    Affine,
    /// Does not depend on cell values or change them, so it can move above the run.
    Independent,
    Barrier,
}

fn role(op: Op) -> Role {
    match op {
        Op::Set { .. } | Op::Add { .. } | Op::Assign { .. } | Op::AddScaled { .. } => Role::Affine,
        Op::Const { .. }
        | Op::ReadCharacter { .. }
        | Op::ReadInteger { .. }
        | Op::WriteCharacter { .. }
        | Op::WriteInteger { .. }
        | Op::Count { .. }
        | Op::RandomSide { .. }
        | Op::Dash { .. }
        | Op::DashFrom { .. }
        | Op::Tally { .. }
        | Op::TallyFrom { .. }
        | Op::TallyTravel { .. } => Role::Independent,
        _ => Role::Barrier,
    }
}

fn flush(run: &mut Vec<Statement>, output: &mut Vec<Statement>) {
    for piece in run.chunks(MAX_RUN_LENGTH) {
        rewrite(piece, output);
    }
    run.clear();
}

/// If the whole run cannot be improved, tries each half.
fn rewrite(run: &[Statement], output: &mut Vec<Statement>) {
    if run.len() < 2 {
        return output.extend(run);
    }
    match resynthesise(run).filter(|new| new.len() <= run.len()) {
        Some(new) => output.extend(new),
        None => {
            let (first, second) = run.split_at(run.len() / 2);
            rewrite(first, output);
            rewrite(second, output);
        }
    }
}

/// Emits the run's updates in an order that overwrites a cell only after the last use of its old
/// value. Returns `None` if the dependencies are cyclic, as in a swap.
fn resynthesise(run: &[Statement]) -> Option<Vec<Statement>> {
    let mut updates = CellUpdates::default();
    let mut origins = BTreeMap::new();
    for statement in run {
        updates.apply(statement.op)?;
        statement.op.cells(|cell, access| {
            if access.writes() {
                origins.insert(cell, statement.origin);
            }
        });
    }

    let sources = |cell: Cell| updates.0[&cell].terms.keys().filter(move |&&source| source != cell);
    let mut readers: BTreeMap<Cell, usize> = updates.0.keys().map(|&cell| (cell, 0)).collect();
    for source in updates.0.keys().flat_map(|&cell| sources(cell)) {
        readers.entry(*source).and_modify(|count| *count += 1);
    }

    // Using a stack puts a source's overwrite directly after its last use, where the interpreter
    // fuses the two into a superinstruction.
    let unread = readers.iter().filter(|(_, count)| **count == 0);
    let mut ready: Vec<Cell> = unread.map(|(&cell, _)| cell).rev().collect();
    let mut output = Vec::new();
    while let Some(cell) = ready.pop() {
        let ops = updates.0[&cell].store_in(cell);
        output.extend(ops.into_iter().map(|op| Statement { op, origin: origins[&cell] }));
        for source in sources(cell) {
            if let Some(count) = readers.get_mut(source) {
                *count -= 1;
                ready.extend((*count == 0).then_some(source));
            }
        }
    }
    readers.values().all(|&count| count == 0).then_some(output)
}
