//! Emits the superinstructions on registers.

use super::branches::branch;
use super::classes::{Basic, Heavy, Jump, Light, Terminator};
use super::register_groups::{Group, Members};
use crate::bytecode::Address;
use crate::interpreter::cell_access::AnyCells;
use crate::interpreter::dispatch::MicroOp;
use crate::interpreter::emitter::Emitter;
use crate::interpreter::micro_ops::control::{Branch, Return};

pub(super) fn emit(Group { members, length }: Group, out: &mut Emitter<'_>) {
    out.begin_group(length);
    match members {
        Members::Bare(terminator) => terminate((), terminator, out),
        Members::Light(first, second, terminator) => light(first, second, terminator, out),
        Members::Heavy(first, second, jump) => heavy(first, second, jump, out),
    }
}

// Each of these evaluates `$then` with `$op` bound to a micro-op, whose type differs in each arm.

macro_rules! with_basic {
    ($op:ident in $basic:expr => $then:expr) => {
        match $basic {
            Basic::AddImmediate($op) => $then,
            Basic::Linear($op) => $then,
            Basic::Sum($op) => $then,
            Basic::ParentField($op) => $then,
        }
    };
}

macro_rules! with_light {
    ($op:ident in $light:expr => $then:expr) => {
        match $light {
            Light::Basic(basic) => with_basic!($op in basic => $then),
            Light::Product($op) => $then,
            Light::ShiftQuotient($op) => $then,
            Light::MaskModulo($op) => $then,
            Light::Get($op) => $then,
            Light::Put($op) => $then,
        }
    };
}

macro_rules! with_heavy {
    ($op:ident in $heavy:expr => $then:expr) => {
        match $heavy {
            Heavy::Quotient($op) => $then,
            Heavy::Modulo($op) => $then,
            Heavy::QuotientBy($op) => $then,
            Heavy::ModuloBy($op) => $then,
            Heavy::Truth($op) => $then,
            Heavy::Select($op) => $then,
            Heavy::Weigh($op) => $then,
            Heavy::Adopt($op) => $then,
            Heavy::Lookup($op) => $then,
            Heavy::LookupAt($op) => $then,
            Heavy::LookupSum($op) => $then,
            Heavy::LookupIndex($op) => $then,
            Heavy::Update($op) => $then,
            Heavy::UpdateAt($op) => $then,
            Heavy::UpdateIndex($op) => $then,
        }
    };
}

fn light(
    first: Light,
    second: Option<Light>,
    terminator: Option<Terminator>,
    out: &mut Emitter<'_>,
) {
    with_light!(first in first => match second {
        None => terminate(first, terminator, out),
        Some(second) => with_light!(second in second => terminate((first, second), terminator, out)),
    })
}

fn heavy(
    first: Heavy,
    second: Option<Basic>,
    jump: Option<(Jump, Address)>,
    out: &mut Emitter<'_>,
) {
    with_heavy!(first in first => match second {
        None => push_with_jump(first, jump, out),
        Some(second) => with_basic!(second in second => push_with_jump((first, second), jump, out)),
    })
}

#[inline(never)]
fn terminate(
    before: impl MicroOp<AnyCells>,
    terminator: Option<Terminator>,
    out: &mut Emitter<'_>,
) {
    match terminator {
        None => push_with_jump(before, None, out),
        Some(Terminator::Jump(jump, target)) => push_with_jump(before, Some((jump, target)), out),
        Some(Terminator::Call(callee)) => out.push(out.call(before, callee)),
        Some(Terminator::Return) => out.push(Return(before)),
    }
}

#[inline(never)]
fn push_with_jump(
    before: impl MicroOp<AnyCells>,
    jump: Option<(Jump, Address)>,
    out: &mut Emitter<'_>,
) {
    let Some((jump, target)) = jump else {
        return out.push(before);
    };
    let edge = out.edge(target);
    match jump {
        Jump::Always => out.push((before, edge)),
        Jump::IfIs(condition, when) => branch(before, condition, when, edge, out),
        Jump::IfEqual(condition) => out.push((before, Branch::<_, true>(condition, edge))),
        Jump::IfBelow(condition) => out.push((before, Branch::<_, true>(condition, edge))),
        Jump::IfInRange(condition) => out.push((before, Branch::<_, true>(condition, edge))),
    }
}
