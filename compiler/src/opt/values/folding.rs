//! Constant folding and algebraic simplification of one operation, given the definitions of its
//! operands. Constant propagation and value numbering share it.

use auph_vm::adic::Small;
use auph_vm::bytecode::{Divisor, Op, Register, Test};
use auph_vm::integers::{is_below, modulo, quotient};
use auph_vm::tree::{Levels, Node};

use super::constants::constant_value;

/// How many updates of other nodes a lookup looks back through.
const MAX_SKIPPED_UPDATES: usize = 128;

#[derive(Clone, Copy)]
pub(super) enum Folded {
    /// The result is known, and the operation cannot fail.
    Constant(i64),
    /// The result is the value of another register, and the operation cannot fail.
    Same(Register),
    /// The operation is a check that cannot fail.
    Redundant,
    /// The operation itself, or a simpler one with the same behaviour.
    Op(Op),
}

/// Wraps a function that gives the operation that defines a register, if that is known.
pub(super) struct Folder<F>(pub(super) F);

impl<F: Fn(Register) -> Option<Op>> Folder<F> {
    pub(super) fn fold(&self, mut op: Op) -> Folded {
        loop {
            match self
                .fold_integer(op)
                .or_else(|| self.fold_tree(op))
                .or_else(|| self.fold_adic(op))
            {
                Some(Folded::Op(simpler)) => op = simpler,
                Some(folded) => return folded,
                None => return Folded::Op(op),
            }
        }
    }

    /// The outcome of a test, if it is known.
    pub(super) fn evaluate_test(&self, test: Test) -> Option<bool> {
        Some(match test {
            Test::IsZero { value } => self.constant(value)? == 0,
            Test::Is { value, constant } => self.constant(value)? == constant,
            Test::SameAs { value, constant } => self.small(value)? == constant,
            Test::BelowBy { value, divisor } => is_below(self.constant(value)?, divisor.get()),
            Test::Equal { left, right } | Test::Same { left, right } => {
                self.constant(left)? == self.constant(right)?
            }
            Test::IsLess { left, right } => self.constant(left)? < self.constant(right)?,
            Test::Below { left, right } => is_below(self.constant(left)?, self.constant(right)?),
            _ => return None,
        })
    }

    fn constant(&self, register: Register) -> Option<i64> {
        self.0(register).and_then(constant_value)
    }

    fn small(&self, register: Register) -> Option<Small> {
        self.constant(register).and_then(Small::new)
    }

    fn fold_adic(&self, op: Op) -> Option<Folded> {
        Some(match op {
            Op::Small { value, .. } => Folded::Constant(value.get()),
            Op::Operate { to, left, operator, right } => match self.small(right) {
                Some(right) => Folded::Op(Op::OperateBy { to, left, operator, right }),
                None => {
                    let constant = self.small(left).filter(|_| operator.commutes())?;
                    Folded::Op(Op::OperateBy { to, left: right, operator, right: constant })
                }
            },
            Op::OperateBy { left, operator, right, .. } => {
                Folded::Constant(self.small(left)?.operate(operator, right)?.get())
            }
            Op::Apply { unary, from, .. } => {
                Folded::Constant(self.small(from)?.apply(unary)?.get())
            }
            Op::Length { list, .. } if self.is_number(list) => Folded::Constant(1),
            Op::Item { list, .. } if self.is_number(list) => Folded::Same(list),
            _ => return None,
        })
    }

    /// Whether an adic value is known not to be a list.
    fn is_number(&self, register: Register) -> bool {
        self.0(register).is_some_and(|op| {
            let is_computed = matches!(
                op,
                Op::Operate { .. } | Op::OperateBy { .. } | Op::Apply { .. } | Op::Item { .. }
            );
            is_computed || constant_value(op).is_some()
        })
    }

    fn fold_integer(&self, op: Op) -> Option<Folded> {
        let linear = |to, from, factor, amount| Folded::Op(Op::Linear { to, from, factor, amount });
        let both = |left, right| (self.constant(left), self.constant(right));
        Some(match op {
            Op::Const { value, .. } => Folded::Constant(value),
            Op::Clear { .. } => Folded::Constant(0),
            Op::Copy { from, .. } => Folded::Same(from),
            Op::Linear { factor: 0, amount, .. } => Folded::Constant(amount),
            Op::Linear { from, factor: 1, amount: 0, .. } => Folded::Same(from),
            Op::Linear { from, factor, amount, .. } => {
                Folded::Constant(self.constant(from)?.wrapping_mul(factor).wrapping_add(amount))
            }
            Op::Sum { to, left, right, factor } => match both(left, right) {
                (_, Some(right)) => linear(to, left, 1, right.wrapping_mul(factor)),
                (Some(left), _) => linear(to, right, factor, left),
                _ if left == right => linear(to, left, factor.wrapping_add(1), 0),
                _ => return None,
            },
            Op::Product { to, left, right } => match both(left, right) {
                (_, Some(factor)) => linear(to, left, factor, 0),
                (Some(factor), _) => linear(to, right, factor, 0),
                _ if left > right => Folded::Op(Op::Product { to, left: right, right: left }),
                _ => return None,
            },
            Op::Quotient { to, left, right } => match both(left, right) {
                (Some(left), Some(right)) => Folded::Constant(quotient(left, right)),
                (Some(0), _) => Folded::Constant(0),
                (_, Some(factor @ -1..=1)) => linear(to, left, factor, 0),
                (_, Some(right)) => {
                    Folded::Op(Op::QuotientBy { to, from: left, divisor: Divisor::new(right)? })
                }
                _ if left == right => Folded::Op(Op::Truth { to, from: left }),
                _ => return None,
            },
            Op::Modulo { to, left, right } => match both(left, right) {
                (Some(left), Some(right)) => Folded::Constant(modulo(left, right)),
                (Some(0), _) | (_, Some(-1 | 1)) => Folded::Constant(0),
                (_, Some(0)) => Folded::Same(left),
                (_, Some(right)) => {
                    let divisor = Divisor::new(right.wrapping_abs())?;
                    Folded::Op(Op::ModuloBy { to, from: left, divisor })
                }
                _ => return None,
            },
            Op::QuotientBy { from, divisor, .. } => {
                Folded::Constant(self.constant(from)? / divisor.get())
            }
            Op::ModuloBy { from, divisor, .. } => {
                Folded::Constant(self.constant(from)? % divisor.get())
            }
            Op::Truth { from, .. } => match self.0(from)? {
                Op::Truth { .. } | Op::Less { .. } => Folded::Same(from),
                other => Folded::Constant((constant_value(other)? != 0).into()),
            },
            Op::Less { left, right, .. } => {
                Folded::Constant((self.constant(left)? < self.constant(right)?).into())
            }
            Op::Select { if_zero, otherwise, .. } if if_zero == otherwise => Folded::Same(if_zero),
            Op::Select { key, if_zero, otherwise, .. } => {
                Folded::Same(if self.constant(key)? == 0 { if_zero } else { otherwise })
            }
            _ => return None,
        })
    }

    fn fold_tree(&self, op: Op) -> Option<Folded> {
        Some(match op {
            Op::Require { flag, .. } if self.constant(flag)? != 0 => Folded::Redundant,
            Op::CheckKey { key, usage } if usage.allows(self.constant(key)?) => Folded::Redundant,
            Op::Sprout { to, levels } => match Levels::new(self.constant(levels)?)? {
                Levels::NONE => Folded::Constant(0),
                levels => Folded::Op(Op::Blank { to, levels }),
            },
            Op::Lookup { to, root, tree, path } => match Node::at(self.constant(path)?)? {
                Node::ROOT => Folded::Same(root),
                node => Folded::Op(Op::LookupAt { to, tree, node }),
            },
            Op::Update { to, tree, path, value } => match Node::at(self.constant(path)?)? {
                Node::ROOT => Folded::Same(tree),
                node => Folded::Op(Op::UpdateAt { to, tree, node, value }),
            },
            Op::LookupAt { tree, node, .. } => self.forward_update(tree, node)?,
            Op::ParentRoot { of, which, .. }
            | Op::ParentBranches { of, which, .. }
            | Op::ParentParents { of, which, .. } => match self.0(of)? {
                Op::Adopt { which: set, root, branches, parents, .. } if set == which => {
                    Folded::Same(match op {
                        Op::ParentRoot { .. } => root,
                        Op::ParentBranches { .. } => branches,
                        _ => parents,
                    })
                }
                other => Folded::Constant(constant_value(other)?),
            },
            _ => return None,
        })
    }

    /// Store-to-load forwarding: the value at a node, if the updates that made the tree show it.
    fn forward_update(&self, mut tree: Register, wanted: Node) -> Option<Folded> {
        for _ in 0..MAX_SKIPPED_UPDATES {
            match self.0(tree)? {
                Op::UpdateAt { node, value, .. } if node == wanted => {
                    return Some(Folded::Same(value));
                }
                Op::UpdateAt { tree: earlier, .. } => tree = earlier,
                Op::Blank { levels, .. } if levels.reach(wanted) => {
                    return Some(Folded::Constant(0));
                }
                _ => break,
            }
        }
        None
    }
}
