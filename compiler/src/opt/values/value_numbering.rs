//! Dominator-based value numbering: simplifies each operation, and removes it if an equal one
//! dominates it. Trivial phis are removed too.

use auph_vm::bytecode::{Op, Register};
use hashbrown::HashMap;

use super::constants::constant_op;
use super::folding::{Folded, Folder};
use super::renaming::{rename_definition, rename_test, rename_uses};
use crate::ir::{Phi, SsaFunction};

/// Each sweep removes the trivial phis of one more level of nested loops.
const MAX_SWEEPS: usize = 8;

pub(super) fn number(ssa: &mut SsaFunction) {
    let count = ssa.function.registers.len();
    let mut aliases = Aliases((0..count as u32).map(Register).collect());
    for _ in 0..MAX_SWEEPS {
        let before = ssa.size();
        for id in &ssa.dominators.preorder {
            ssa.phis[id.index()].retain(|phi| !aliases.replace_if_trivial(phi));
        }
        if ssa.size() == before {
            break;
        }
    }

    let mut definitions: Vec<Option<Op>> = vec![None; count];
    let mut available = HashMap::new();
    let types = &ssa.function.registers;
    for &id in &ssa.dominators.preorder {
        ssa.phis[id.index()].retain(|phi| !aliases.replace_if_trivial(phi));
        let block = &mut ssa.function.blocks[id.index()];
        block.statements.retain_mut(|statement| {
            rename_uses(&mut statement.op, |read| aliases.resolve(read));
            let to = statement.written();
            let folded = Folder(|read: Register| definitions[read.index()]).fold(statement.op);
            statement.op = match (folded, to) {
                (Folded::Op(op), _) => op,
                (Folded::Constant(value), Some(to)) => constant_op(to, types[to.index()], value),
                (Folded::Same(other), Some(to)) => {
                    aliases.0[to.index()] = other;
                    return false;
                }
                (Folded::Redundant, _) | (_, None) => return false,
            };
            if statement.op.effects().is_repeatable() {
                // The key has the type of the result in place of its register.
                let mut key = statement.op;
                rename_definition(&mut key, |to| Register(types[to.index()] as u32));
                match available.get(&key) {
                    Some(&(block, earlier)) if ssa.dominators.dominates(block, id) => {
                        to.zip(earlier).inspect(|&(to, same)| aliases.0[to.index()] = same);
                        return false;
                    }
                    // In preorder, the replaced entry's block dominates no later block.
                    _ => available.insert(key, (id, to)),
                };
            }
            to.inspect(|to| definitions[to.index()] = Some(statement.op));
            true
        });
        rename_test(&mut block.terminator, |read| aliases.resolve(read));
    }
    for (_, input) in ssa.phis.iter_mut().flatten().flat_map(|phi| &mut phi.inputs) {
        *input = aliases.resolve(*input);
    }
}

/// A union-find forest: for each register, the one that replaces it, or itself.
struct Aliases(Vec<Register>);

impl Aliases {
    fn resolve(&mut self, mut register: Register) -> Register {
        while self.0[register.index()] != register {
            self.0[register.index()] = self.0[self.0[register.index()].index()];
            register = self.0[register.index()];
        }
        register
    }

    /// If a phi has only one distinct input besides itself, aliases it to that and returns `true`.
    fn replace_if_trivial(&mut self, phi: &Phi) -> bool {
        let inputs = phi.inputs.iter().map(|&(_, input)| self.resolve(input));
        let mut others = inputs.filter(|&input| input != phi.to);
        let only = others.next().filter(|&first| others.all(|other| other == first));
        only.inspect(|&only| self.0[phi.to.index()] = only).is_some()
    }
}
