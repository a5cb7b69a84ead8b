//! Gathers instructions on registers into groups that one handler can run.
//!
//! A group is a leader, perhaps one light operation, and perhaps a way to leave. Only the leader
//! can fail or allocate, so the driver knows which member did, and the group can start again.

use super::Rest;
use crate::adic::Value;
use crate::bytecode::{Address, FunctionId, Instruction, Op, Register, Test, Type};
use crate::integers::Reciprocal;
use crate::interpreter::parts::comparisons::{Below, Equal, Is, Matches};
use crate::interpreter::parts::integers::{
    Linear, MaskModulo, Modulo, ModuloBy, Offset, Product, Quotient, QuotientBy, Select,
    ShiftQuotient, Sum, Truth, Weigh,
};
use crate::interpreter::parts::nodes::{Indexed, Lookup, Update};
use crate::interpreter::parts::trees::{Adopt, ParentField};
use crate::interpreter::parts::variables::{Get, Put};
use crate::interpreter::program::Emitter;
use crate::tree::{Field, Node};

/// The commonest operations, which may follow any other.
#[derive(Clone, Copy)]
pub(super) enum Basic {
    Offset(Offset),
    Linear(Linear),
    Sum(Sum),
    ParentField(ParentField),
}

/// Those that may follow one another, and come before a call or a return.
#[derive(Clone, Copy)]
pub(super) enum Light {
    Basic(Basic),
    Product(Product),
    ShiftQuotient(ShiftQuotient),
    MaskModulo(MaskModulo),
    Get(Get),
    Put(Put),
}

/// Those that can only lead. Fusing them more freely would double the time to compile the machine.
#[derive(Clone, Copy)]
pub(super) enum Heavy {
    Quotient(Quotient),
    Modulo(Modulo),
    QuotientBy(QuotientBy),
    ModuloBy(ModuloBy),
    Truth(Truth),
    Select(Select),
    Weigh(Weigh),
    Adopt(Adopt),
    Lookup(Lookup<Register>),
    LookupAt(Lookup<Node>),
    LookupSum(Lookup<Sum>),
    LookupIndex(Lookup<Indexed>),
    Update(Update<Register>),
    UpdateAt(Update<Node>),
    UpdateIndex(Update<Indexed>),
}

#[derive(Clone, Copy)]
pub(super) enum Jump {
    Always,
    IfIs(Is, bool),
    IfEqual(Equal),
    IfBelow(Below),
    IfMatches(Matches),
}

#[derive(Clone, Copy)]
pub(super) enum Ending {
    Jump(Jump, Address),
    Call(FunctionId),
    Return,
}

#[derive(Clone, Copy)]
pub(super) enum Group {
    Bare(Ending),
    Light(Light, Option<Light>, Option<Ending>),
    Heavy(Heavy, Option<Basic>, Option<(Jump, Address)>),
}

/// Whether the operation may find the program at fault.
pub(crate) fn can_fail(op: Op) -> bool {
    let takes_path = matches!(
        op,
        Op::Lookup { .. } | Op::LookupAt { .. } | Op::Update { .. } | Op::UpdateAt { .. }
    );
    takes_path || matches!(op, Op::Require { .. } | Op::Sprout { .. } | Op::CheckKey { .. })
}

/// The longest group at the start of `instructions`, and how many of them it stands for.
pub(super) fn group(instructions: &[Instruction], out: &Emitter<'_>) -> Option<(Group, usize)> {
    let mut rest = Rest(instructions);
    let group = if let Some(leader) = heavy(&mut rest, out) {
        Group::Heavy(leader, rest.unless_heavy(basic, out), rest.take(jump))
    } else if let Some(leader) = rest.take_op(|op| light(op, out)) {
        Group::Light(leader, rest.unless_heavy(|op| light(op, out), out), rest.take(ending))
    } else {
        Group::Bare(rest.take(ending)?)
    };
    Some((group, instructions.len() - rest.0.len()))
}

impl Rest<'_> {
    /// Leaves an operation that the next group can fuse as its way to a node.
    fn unless_heavy<T>(
        &mut self,
        recognise: impl FnOnce(Op) -> Option<T>,
        out: &Emitter<'_>,
    ) -> Option<T> {
        match heavy(&mut Rest(self.0), out) {
            Some(_) => None,
            None => self.take_op(recognise),
        }
    }
}

fn heavy(rest: &mut Rest<'_>, out: &Emitter<'_>) -> Option<Heavy> {
    let mut ahead = *rest;
    let leader = match ahead.take_op(Some)? {
        Op::Sum { to, left, right, factor } => {
            Heavy::LookupSum(lookup(&mut ahead, to, Sum { to, left, right, factor })?)
        }
        Op::Weigh { to, from, weights, amount } => {
            let weigh = Weigh { to, from, scales: out.scales(weights), amount };
            let way = Indexed::new(weigh, out.weights(weights));
            // An update may have to start again, from the index.
            let may_update = to != from;
            lookup(&mut ahead, to, way)
                .map(Heavy::LookupIndex)
                .or_else(|| {
                    may_update.then(|| update(&mut ahead, to, way))?.map(Heavy::UpdateIndex)
                })
                .unwrap_or(Heavy::Weigh(weigh))
        }
        Op::Update { path, .. } => return update(rest, path, path).map(Heavy::Update),
        Op::UpdateAt { to, tree, node, value } if to == tree => {
            Heavy::UpdateAt(Update { tree, root: value, value, way: node })
        }
        Op::Lookup { to, root, tree, path } => Heavy::Lookup(Lookup { to, root, tree, way: path }),
        Op::LookupAt { to, tree, node } => {
            Heavy::LookupAt(Lookup { to, root: to, tree, way: node })
        }
        Op::Quotient { to, left, right } => Heavy::Quotient(Quotient { to, left, right }),
        Op::Modulo { to, left, right } => Heavy::Modulo(Modulo { to, left, right }),
        Op::QuotientBy { to, from, divisor } if divisor.shift().is_none() => {
            Heavy::QuotientBy(QuotientBy { to, from, reciprocal: Reciprocal::of(divisor) })
        }
        Op::ModuloBy { to, from, divisor } if divisor.shift().is_none() => {
            Heavy::ModuloBy(ModuloBy { to, from, reciprocal: Reciprocal::of(divisor), divisor })
        }
        Op::Truth { to, from } => Heavy::Truth(Truth { to, from }),
        Op::Select { to, key, if_zero, otherwise } => {
            Heavy::Select(Select { to, key, if_zero, otherwise })
        }
        Op::Adopt { to, of, which, root, branches, parents } => {
            Heavy::Adopt(Adopt { to, of, which, root, branches, parents })
        }
        _ => return None,
    };
    *rest = ahead;
    Some(leader)
}

/// A lookup at the path that `way` leaves in `at`.
fn lookup<W>(rest: &mut Rest<'_>, at: Register, way: W) -> Option<Lookup<W>> {
    rest.take_op(|op| match op {
        Op::Lookup { to, root, tree, path } if path == at => Some(Lookup { to, root, tree, way }),
        _ => None,
    })
}

/// Likewise an update in place, with the `select` that updates its root if there is one.
fn update<W>(rest: &mut Rest<'_>, at: Register, way: W) -> Option<Update<W>> {
    let (tree, value) = rest.take_op(|op| match op {
        Op::Update { to, tree, path, value } if path == at && to == tree => Some((tree, value)),
        _ => None,
    })?;
    let root = rest.take_op(|op| match op {
        Op::Select { to, key, if_zero, otherwise } => {
            ((key, if_zero, otherwise) == (at, value, to)).then_some(to)
        }
        _ => None,
    });
    Some(Update { tree, root: root.unwrap_or(value), value, way })
}

pub(super) fn light(op: Op, out: &Emitter<'_>) -> Option<Light> {
    Some(match op {
        Op::Product { to, left, right } => Light::Product(Product { to, left, right }),
        Op::QuotientBy { to, from, divisor } => {
            let (shift, mask) = (divisor.shift()?, divisor.get() - 1);
            Light::ShiftQuotient(ShiftQuotient { to, from, shift, mask })
        }
        Op::ModuloBy { to, from, divisor } if divisor.shift().is_some() => {
            Light::MaskModulo(MaskModulo { to, from, mask: divisor.get() - 1 })
        }
        Op::Get { to, global } if out.type_of(global) != Type::Branches => {
            Light::Get(Get { to, global })
        }
        Op::Put { global, from } => Light::Put(Put { global, from }),
        _ => Light::Basic(basic(op)?),
    })
}

fn basic(op: Op) -> Option<Basic> {
    let linear = |to, from, factor, amount| Basic::Linear(Linear { to, from, factor, amount });
    let field = |to, of, field| Basic::ParentField(ParentField { to, of, field });
    Some(match op {
        Op::Const { to, value } => linear(to, to, 0, value),
        Op::Clear { to } => linear(to, to, 0, 0),
        Op::Small { to, value } => linear(to, to, 0, Value::of(value).0 as i64),
        Op::Begin { to } => linear(to, to, 0, Value::NOTHING.0 as i64),
        Op::Copy { to, from } => Basic::Offset(Offset { to, from, amount: 0 }),
        Op::Linear { to, from, factor: 1, amount } => Basic::Offset(Offset { to, from, amount }),
        Op::Linear { to, from, factor, amount } => linear(to, from, factor, amount),
        Op::Sum { to, left, right, factor } => Basic::Sum(Sum { to, left, right, factor }),
        Op::ParentRoot { to, of, which } => field(to, of, Field::root(which)),
        Op::ParentBranches { to, of, which } => field(to, of, Field::branches(which)),
        Op::ParentParents { to, of, which } => field(to, of, Field::parents(which)),
        _ => return None,
    })
}

fn ending(instruction: Instruction) -> Option<Ending> {
    match instruction {
        Instruction::Op(Op::Call { function }) => Some(Ending::Call(function)),
        Instruction::Return => Some(Ending::Return),
        _ => jump(instruction).map(|(jump, target)| Ending::Jump(jump, target)),
    }
}

fn jump(instruction: Instruction) -> Option<(Jump, Address)> {
    let Instruction::Branch { test, when, target } = instruction else {
        return instruction.target().map(|target| (Jump::Always, target));
    };
    let jump = match test {
        Test::IsZero { value } => Jump::IfIs(Is { value, constant: 0 }, when),
        Test::Is { value, constant } => Jump::IfIs(Is { value, constant }, when),
        Test::Equal { left, right } => Jump::IfEqual(Equal { left, right, when }),
        Test::Below { left, right } => Jump::IfBelow(Below { left, right, when }),
        Test::BelowBy { value, divisor } => Jump::IfMatches(Matches::below(value, divisor, when)),
        Test::Masked { value, mask } => Jump::IfMatches(Matches::masked(value, mask, when)),
        _ => return None,
    };
    Some((jump, target))
}
