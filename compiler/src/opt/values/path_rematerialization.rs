//! Recomputes a path from its index just before each lookup or update at it.
//!
//! The engines fuse a `weigh` with the access that follows, which then needs no decoding, and
//! machine code never computes the path at all. So a variable that only ever holds paths to one row
//! of nodes gets a twin that holds their indices: a phi of `weigh`s becomes a `weigh` of a phi.

use std::mem;

use auph_vm::bytecode::{Op, Register, Type, WeightsId};
use auph_vm::integers::Weights;
use auph_vm::tree::Node;
use hashbrown::HashMap;

use crate::ir::{BlockId, Phi, SsaFunction, SsaProgram, Statement};

/// The operands of a `weigh` that makes paths to a row of nodes.
#[derive(Clone, Copy, PartialEq, Eq)]
struct Row {
    weights: WeightsId,
    amount: i64,
    first: Node,
    length: u32,
}

impl Row {
    /// The index that gives a constant path.
    fn index_of(self, path: i64) -> Option<i64> {
        let index = Node::at(path)?.number().checked_sub(self.first.number())?;
        (index < self.length).then_some(index.into())
    }
}

/// For each register that holds a path to a row: the row, and the register of its index.
type Paths = HashMap<Register, (Row, Register)>;

pub(super) fn rematerialize(program: &mut SsaProgram) {
    for ssa in &mut program.functions {
        let mut paths = weighed_paths(ssa, &program.pools.weights);
        if !paths.is_empty() {
            add_index_phis(ssa, &mut paths);
            weigh_at_uses(ssa, &paths);
        }
    }
}

fn weighed_paths(ssa: &SsaFunction, pool: &[Weights]) -> Paths {
    let path = |op| {
        let Op::Weigh { to, from, weights, amount } = op else { return None };
        let (first, length) = Node::row(amount, &pool[weights.0 as usize].0)?;
        (length > 1).then_some((to, (Row { weights, amount, first, length }, from)))
    };
    ssa.function.ops().filter_map(path).collect()
}

/// The row of each phi whose inputs are all paths to that row. Each phi first takes the row of any
/// path that reaches it, and is then struck out if one of its inputs does not fit.
fn rows_of_phis(
    ssa: &SsaFunction,
    paths: &Paths,
    constant: impl Fn(Register) -> Option<i64>,
) -> HashMap<Register, Row> {
    let phis = ssa.phis.iter().flatten();
    let mut users = HashMap::<Register, Vec<Register>>::new();
    for phi in phis.clone() {
        phi.inputs.iter().for_each(|&(_, input)| users.entry(input).or_default().push(phi.to));
    }
    let users_of = |register| users.get(&register).into_iter().flatten().copied();

    let weighed = |register| paths.get(&register).map(|&(row, _)| row);
    let seed = |phi: &Phi| Some((phi.to, phi.inputs.iter().find_map(|&(_, it)| weighed(it))?));
    let (mut worklist, mut rows) = (Vec::from_iter(phis.clone().filter_map(seed)), HashMap::new());
    while let Some((phi, row)) = worklist.pop() {
        if rows.try_insert(phi, row).is_ok() {
            worklist.extend(users_of(phi).map(|user| (user, row)));
        }
    }

    let fits = |input, row: Row| match constant(input) {
        Some(path) => row.index_of(path).is_some(),
        None => weighed(input).or(rows.get(&input).copied()) == Some(row),
    };
    let is_mixed = |phi: &&Phi| {
        rows.get(&phi.to).is_some_and(|&row| phi.inputs.iter().any(|&(_, it)| !fits(it, row)))
    };
    let mut worklist: Vec<_> = phis.filter(is_mixed).map(|phi| phi.to).collect();
    while let Some(phi) = worklist.pop() {
        if rows.remove(&phi).is_some() {
            worklist.extend(users_of(phi));
        }
    }
    rows
}

fn add_index_phis(ssa: &mut SsaFunction, paths: &mut Paths) {
    let definitions = ssa.definitions();
    let constant = |register: Register| match definitions[register.index()] {
        Some(Op::Const { value, .. }) => Some(value),
        _ => None,
    };
    let rows = rows_of_phis(ssa, paths, constant);
    let SsaFunction { function, phis, .. } = ssa;
    for phi in phis.iter().flatten() {
        if let Some(&row) = rows.get(&phi.to) {
            paths.insert(phi.to, (row, function.add_register(Type::Int)));
        }
    }
    for phis in phis {
        let mut twin = |phi: &Phi| {
            let &(row, to) = paths.get(&phi.to)?;
            let index = |&(from, path): &(BlockId, Register)| {
                let Some(value) = constant(path).and_then(|path| row.index_of(path)) else {
                    return (from, paths[&path].1);
                };
                let (to, origin) = (function.add_register(Type::Int), function[from].origin);
                function[from].statements.push(Statement { op: Op::Const { to, value }, origin });
                (from, to)
            };
            Some(Phi { to, inputs: phi.inputs.iter().map(index).collect() })
        };
        let twins: Vec<_> = phis.iter().filter_map(&mut twin).collect();
        phis.extend(twins);
    }
}

/// The `select` that follows an update gets the new path too, so that the old one can die.
fn weigh_at_uses(ssa: &mut SsaFunction, paths: &Paths) {
    let function = &mut ssa.function;
    for id in function.block_ids() {
        let mut latest = None;
        for mut statement in mem::take(&mut function[id].statements) {
            match &mut statement.op {
                Op::Lookup { path, .. } | Op::Update { path, .. }
                    if let Some(&(Row { weights, amount, .. }, from)) = paths.get(path) =>
                {
                    let to = function.add_register(Type::Int);
                    latest = Some((mem::replace(path, to), to));
                    let op = Op::Weigh { to, from, weights, amount };
                    function[id].statements.push(Statement { op, ..statement });
                }
                Op::Select { key, .. } => {
                    *key = latest.filter(|&(old, _)| old == *key).map_or(*key, |(_, new)| new);
                }
                _ => {}
            }
            function[id].statements.push(statement);
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::opt::testing::assert_rewrites;

    /// A loop that looks up the path of its previous iteration, which starts as `start`.
    fn trailing_path(start: i64) -> String {
        format!(
            "f0: main, r0-r4 int, r5 branches
             b0:
               read_picture r5
               const r0, {start}
               goto b1
             b1:
               phi r1, b0: r0, b1: r3
               lookup r2, r0, r5, r1
               weigh r3, r2, w0, 111
               goto b1
             w0: [1, 10, 100]"
        )
    }

    #[test]
    fn carries_an_index_round_a_loop() {
        assert_rewrites(
            rematerialize,
            &trailing_path(212),
            "f0: main, r0-r4 int, r5 branches, r6-r8 int
             b0:
               read_picture r5
               const r0, 212
               const r7, 5
               goto b1
             b1:
               phi r1, b0: r0, b1: r3
               phi r6, b0: r7, b1: r2
               weigh r8, r6, w0, 111
               lookup r2, r0, r5, r8
               weigh r3, r2, w0, 111
               goto b1
             w0: [1, 10, 100]",
        );
    }

    #[test]
    fn leaves_a_phi_that_may_lead_outside_the_row() {
        for start in [0, 22, 1111, 113] {
            assert_rewrites(rematerialize, &trailing_path(start), &trailing_path(start));
        }
    }

    #[test]
    fn gives_an_update_and_its_select_one_new_path() {
        assert_rewrites(
            rematerialize,
            "f0: main, r0-r2 int, r3-r4 branches
             b0:
               read_integer r0
               weigh r1, r0, w0, 111
               read_picture r3
               update r4, r3, r1, r0
               select r2, r1, r0, r0
               return
             w0: [1, 10, 100]",
            "f0: main, r0-r2 int, r3-r4 branches, r5 int
             b0:
               read_integer r0
               weigh r1, r0, w0, 111
               read_picture r3
               weigh r5, r0, w0, 111
               update r4, r3, r5, r0
               select r2, r5, r0, r0
               return
             w0: [1, 10, 100]",
        );
    }
}
