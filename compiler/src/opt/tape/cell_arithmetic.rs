//! Rewrites each run of sums and multiples as the fewest operations with the same effect.
//!
//! Copying a cell through a scratch cell, for one, becomes a single addition.

use std::collections::BTreeMap;
use std::mem;

use auph_vm::bytecode::{Cell, Op};

use super::affine::Changes;
use super::iteration_counters;
use crate::ir::{Function, Statement};

/// Longer runs are taken in pieces.
const LONGEST_RUN: usize = 128;

pub(super) fn simplify(function: &mut Function) {
    for block in &mut function.blocks {
        let (mut run, mut output) = (Vec::new(), Vec::new());
        for statement in mem::take(&mut block.statements) {
            match role(statement.op) {
                Role::Linear => run.push(statement),
                Role::Bystander => output.push(statement),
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

/// A tally that counts before the run what `op` would count after it.
fn tally_before(run: &[Statement], op: Op) -> Option<Op> {
    let mut changes = (op.is_for_profile() && run.len() <= LONGEST_RUN).then(Changes::default)?;
    run.iter().try_for_each(|statement| changes.apply(statement.op))?;
    let (tally, form) = iteration_counters::counted(op, &changes)?;
    iteration_counters::tally_of(tally, &form)
}

enum Role {
    Linear,
    /// Has nothing to do with the cells' values, so a run may be gathered across it.
    Bystander,
    Barrier,
}

fn role(op: Op) -> Role {
    match op {
        Op::Set { .. } | Op::Add { .. } | Op::Assign { .. } | Op::AddScaled { .. } => Role::Linear,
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
        | Op::TallyTravel { .. } => Role::Bystander,
        _ => Role::Barrier,
    }
}

fn flush(run: &mut Vec<Statement>, output: &mut Vec<Statement>) {
    for piece in run.chunks(LONGEST_RUN) {
        rewrite(piece, output);
    }
    run.clear();
}

/// Where the whole run cannot be bettered, its halves may be.
fn rewrite(run: &[Statement], output: &mut Vec<Statement>) {
    if run.len() < 2 {
        return output.extend(run);
    }
    match resynthesised(run).filter(|new| new.len() <= run.len()) {
        Some(new) => output.extend(new),
        None => {
            let (first, second) = run.split_at(run.len() / 2);
            rewrite(first, output);
            rewrite(second, output);
        }
    }
}

/// A cell is overwritten only once nothing else needs its old value. `None` if cells need each
/// other's, as in a swap.
fn resynthesised(run: &[Statement]) -> Option<Vec<Statement>> {
    let mut changes = Changes::default();
    let mut origins = BTreeMap::new();
    for statement in run {
        changes.apply(statement.op)?;
        statement.op.cells(|cell, access| {
            if access.writes() {
                origins.insert(cell, statement.origin);
            }
        });
    }

    let sources = |cell: Cell| changes.0[&cell].terms.keys().filter(move |&&source| source != cell);
    let mut readers: BTreeMap<Cell, usize> = changes.0.keys().map(|&cell| (cell, 0)).collect();
    for source in changes.0.keys().flat_map(|&cell| sources(cell)) {
        readers.entry(*source).and_modify(|count| *count += 1);
    }

    // Taking the newest first puts a source's overwrite right after its last use, where the
    // interpreter fuses the two.
    let unread = readers.iter().filter(|(_, count)| **count == 0);
    let mut free: Vec<Cell> = unread.map(|(&cell, _)| cell).rev().collect();
    let mut output = Vec::new();
    while let Some(cell) = free.pop() {
        let ops = changes.0[&cell].store_in(cell);
        output.extend(ops.into_iter().map(|op| Statement { op, origin: origins[&cell] }));
        for source in sources(cell) {
            if let Some(count) = readers.get_mut(source) {
                *count -= 1;
                free.extend((*count == 0).then_some(source));
            }
        }
    }
    readers.values().all(|&count| count == 0).then_some(output)
}
