//! Simplifies cell arithmetic: evaluates each run of affine operations symbolically, and re-emits
//! it with as few operations as it can.
//!
//! For example, a copy through a scratch cell becomes a single addition.

use auph_vm::bytecode::{Cell, Op};

use super::affine::CellUpdates;
use super::cell_map::CellMap;
use super::iteration_counters;
use crate::ir::{Function, Statement};

/// Longer runs are split, to bound compile time.
const MAX_RUN_LENGTH: usize = 128;

pub(super) fn simplify(function: &mut Function) {
    let (mut run, mut output) = (Vec::new(), Vec::new());
    for block in &mut function.blocks {
        for statement in block.statements.drain(..) {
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
        block.statements.append(&mut output);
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
        | Op::ReadByte { .. }
        | Op::WriteByte { .. }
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
    let mut origins = CellMap::<_, 8>::default();
    for statement in run {
        updates.apply(statement.op)?;
        statement.op.cells(|cell, access| {
            if access.writes() {
                origins.insert(cell, statement.origin);
            }
        });
    }

    let sources = |cell: Cell| updates.0[&cell].terms.keys().filter(move |&&source| source != cell);
    let mut readers: CellMap<usize, 8> = updates.0.keys().map(|&cell| (cell, 0)).collect();
    for source in updates.0.keys().flat_map(|&cell| sources(cell)) {
        if let Some(count) = readers.get_mut(source) {
            *count += 1;
        }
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

#[cfg(test)]
mod tests {
    use super::simplify;
    use crate::opt::tape::testing::straight_line;
    use crate::opt::testing::{assert_rewrites, assert_unchanged, each_function};

    #[test]
    fn combines_updates_of_one_cell() {
        assert_rewrites(
            each_function(simplify),
            &straight_line(&["add [0], 1", "assign [0], [0], 3, 0", "add [0], 2"]),
            &straight_line(&["assign [0], [0], 3, 5"]),
        );
    }

    #[test]
    fn removes_updates_that_cancel() {
        assert_rewrites(
            each_function(simplify),
            &straight_line(&["add [0], 7", "add [0], -7"]),
            &straight_line(&[]),
        );
    }

    #[test]
    fn removes_an_overwritten_update() {
        assert_rewrites(
            each_function(simplify),
            &straight_line(&["add_scaled [0], [1], 2", "set [0], 4"]),
            &straight_line(&["set [0], 4"]),
        );
    }

    #[test]
    fn turns_a_copy_through_a_scratch_cell_into_one_addition() {
        assert_rewrites(
            each_function(simplify),
            &straight_line(&[
                "set [2], 0",
                "add_scaled [1], [0], 1",
                "add_scaled [2], [0], 1",
                "set [0], 0",
                "add_scaled [0], [2], 1",
                "set [2], 0",
            ]),
            &straight_line(&["add_scaled [1], [0], 1", "set [2], 0"]),
        );
    }

    #[test]
    fn combines_across_output_from_a_register() {
        assert_rewrites(
            each_function(simplify),
            &straight_line(&["add [0], 1", "write_integer r0", "add [0], 1"]),
            &straight_line(&["write_integer r0", "add [0], 2"]),
        );
    }

    #[test]
    fn rewrites_a_tally_to_move_it_above_a_run() {
        assert_rewrites(
            each_function(simplify),
            &straight_line(&["add [0], 5", "tally_cell t0, [0], 2, 0", "add [0], 1"]),
            &straight_line(&["tally_cell t0, [0], 2, 10", "add [0], 6"]),
        );
    }

    #[test]
    fn does_not_combine_across_a_barrier() {
        assert_unchanged(
            each_function(simplify),
            &straight_line(&["add [0], 1", "load r0, [0]", "add [0], 1"]),
        );
        assert_unchanged(
            each_function(simplify),
            &straight_line(&["add [0], 1", "move 1", "add [0], 1"]),
        );
        assert_unchanged(
            each_function(simplify),
            &straight_line(&["add [0], 1", "divide [0], 2", "add [0], 1"]),
        );
        assert_unchanged(
            each_function(simplify),
            &straight_line(&["add [0], 1", "retype U16", "add [0], 1"]),
        );
        assert_unchanged(
            each_function(simplify),
            &straight_line(&["add [0], 1", "call f1", "add [0], 1"]),
        );
    }

    #[test]
    fn keeps_a_swap() {
        assert_unchanged(
            each_function(simplify),
            &straight_line(&[
                "assign [2], [0], 1, 0",
                "assign [0], [1], 1, 0",
                "assign [1], [2], 1, 0",
            ]),
        );
    }

    #[test]
    fn reads_a_cell_before_overwriting_it() {
        assert_unchanged(
            each_function(simplify),
            &straight_line(&["add_scaled [1], [0], 2", "set [0], 0"]),
        );
    }
}
