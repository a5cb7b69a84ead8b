//! Superinstructions on Asic's numbers.
//!
//! Any of their members may take the slow path, so they are [`Chain`]s: up to two micro-ops, and
//! perhaps a terminator.

use super::classes::{Basic, Jump, Light, NumberBranch, NumberOp, Selected, Terminator};
use super::cursor::Cursor;
use crate::adic::Value;
use crate::bytecode::{Address, FunctionId};
use crate::interpreter::cell_access::AnyCells;
use crate::interpreter::dispatch::MicroOp;
use crate::interpreter::emitter::Emitter;
use crate::interpreter::micro_ops::chain::Chain;
use crate::interpreter::micro_ops::control::{Call, Return};
use crate::interpreter::micro_ops::globals::{Get, Put};
use crate::interpreter::micro_ops::integers::{AddImmediate, Linear};
use crate::interpreter::micro_ops::numbers::{
    Add, AddConstant, Append, DivideBy, Finish, IfSame, IfSameAs, Item, Mask, Multiply, Operate,
    OperateBy, RemainderBy, Scale, ShiftDivide, Subtract,
};

/// Declares an enum of micro-ops, and a macro that evaluates `$then` with `$op` bound to each.
macro_rules! choice {
    ($(#[$about:meta])* $name:ident, $with:ident, $dollar:tt: $($op:ident),*) => {
        $(#[$about])*
        #[derive(Clone, Copy)]
        enum $name {
            $($op($op),)*
        }

        macro_rules! $with {
            ($dollar op:ident in $dollar choice:expr => $dollar then:expr) => {
                match $dollar choice {
                    $($name::$op($dollar op) => $dollar then,)*
                }
            };
        }
    };
}

choice! {
    /// The commonest micro-ops, which may come first or second.
    Common, with_common, $: Add, AddConstant, Multiply, Get, Put, AddImmediate
}

choice! {
    /// Those that may only come first.
    Leading, with_leading, $: Subtract, Scale, ShiftDivide, Mask, Item, Linear
}

choice! {
    /// Those that fuse only with a terminator.
    Single, with_single, $: DivideBy, RemainderBy, Operate, OperateBy, Append, Finish
}

#[derive(Clone, Copy)]
enum Member {
    Common(Common),
    Leading(Leading),
    Single(Single),
}

#[derive(Clone, Copy)]
enum End {
    Jump(Address),
    Branch(NumberBranch),
    Call(FunctionId),
    Return,
}

pub(super) struct Members {
    first: Option<Member>,
    second: Option<Common>,
    end: Option<End>,
}

/// The longest chain; `None` if none of its members would have a slow path.
pub(super) fn gather(mut cursor: Cursor<'_>) -> Option<Members> {
    let mut has_slow_path = false;
    let mut note = |selected| {
        has_slow_path |= matches!(selected, Selected::Number(_) | Selected::NumberBranch(_));
    };
    let first = cursor.take(|next| member(next).inspect(|_| note(next)));
    let second = match first {
        None | Some(Member::Single(_)) => None,
        Some(_) => cursor.take(|next| common(next).inspect(|_| note(next))),
    };
    let end = cursor.take(|next| end(next).inspect(|_| note(next)));
    has_slow_path.then_some(Members { first, second, end })
}

fn member(selected: Selected) -> Option<Member> {
    Some(match selected {
        Selected::Number(op) => match op {
            NumberOp::Add(op) => Member::Common(Common::Add(op)),
            NumberOp::AddConstant(op) => Member::Common(Common::AddConstant(op)),
            NumberOp::Multiply(op) => Member::Common(Common::Multiply(op)),
            NumberOp::Subtract(op) => Member::Leading(Leading::Subtract(op)),
            NumberOp::Scale(op) => Member::Leading(Leading::Scale(op)),
            NumberOp::ShiftDivide(op) => Member::Leading(Leading::ShiftDivide(op)),
            NumberOp::Mask(op) => Member::Leading(Leading::Mask(op)),
            NumberOp::Item(op) => Member::Leading(Leading::Item(op)),
            NumberOp::DivideBy(op) => Member::Single(Single::DivideBy(op)),
            NumberOp::RemainderBy(op) => Member::Single(Single::RemainderBy(op)),
            NumberOp::Operate(op) => Member::Single(Single::Operate(op)),
            NumberOp::OperateBy(op) => Member::Single(Single::OperateBy(op)),
            NumberOp::Append(op) => Member::Single(Single::Append(op)),
            NumberOp::Finish(op) => Member::Single(Single::Finish(op)),
        },
        Selected::Light(light) => match light {
            Light::Get(op) => Member::Common(Common::Get(op)),
            Light::Put(op) => Member::Common(Common::Put(op)),
            Light::Basic(Basic::AddImmediate(op)) => Member::Common(Common::AddImmediate(op)),
            Light::Basic(Basic::Linear(op)) => Member::Leading(Leading::Linear(op)),
            _ => return None,
        },
        _ => return None,
    })
}

fn common(selected: Selected) -> Option<Common> {
    if let Member::Common(common) = member(selected)? { Some(common) } else { None }
}

fn end(selected: Selected) -> Option<End> {
    Some(match selected {
        Selected::NumberBranch(branch) => End::Branch(branch),
        Selected::Terminator(Terminator::Jump(Jump::Always, target)) => End::Jump(target),
        Selected::Terminator(Terminator::Call(callee)) => End::Call(callee),
        Selected::Terminator(Terminator::Return) => End::Return,
        _ => return None,
    })
}

/// Evaluates `$then` with `$op` bound to the micro-op that ends a chain of `$length` members.
macro_rules! with_end {
    ($op:ident in $end:expr, $length:expr, $out:ident => $then:expr) => {
        match $end {
            End::Jump(target) => {
                let $op = $out.edge(target);
                $then
            }
            End::Branch(NumberBranch::IfSame { left, right, when, target }) => {
                let $op = IfSame { left, right, when, edge: $out.edge(target) };
                $then
            }
            End::Branch(NumberBranch::IfSameAs { value, constant, when, target }) => {
                let constant = Value::of(constant);
                let $op = IfSameAs { value, constant, when, edge: $out.edge(target) };
                $then
            }
            End::Call(callee) => {
                let $op = Call { before: (), target: $out.chained_call_target($length, callee) };
                $then
            }
            End::Return => {
                let $op = Return(());
                $then
            }
        }
    };
}

/// Each member is a group, whose handler runs that member and the rest of the chain.
pub(super) fn emit(Members { first, second, end }: Members, out: &mut Emitter<'_>) {
    if let Some(first) = first {
        out.begin_group(1);
        match first {
            Member::Common(first) => with_common!(first in first => lead(first, second, end, out)),
            Member::Leading(first) => {
                with_leading!(first in first => lead(first, second, end, out))
            }
            Member::Single(only) => with_single!(only in only => one(only, end, out)),
        }
    }
    if let Some(second) = second {
        out.begin_group(1);
        with_common!(second in second => one(second, end, out));
    }
    if let Some(end) = end {
        out.begin_group(1);
        with_end!(last in end, 1, out => out.push::<AnyCells>(last));
    }
}

fn lead(
    first: impl MicroOp<AnyCells>,
    second: Option<Common>,
    end: Option<End>,
    out: &mut Emitter<'_>,
) {
    match second {
        None => one(first, end, out),
        Some(second) => with_common!(second in second => two(first, second, end, out)),
    }
}

#[inline(never)]
fn one(only: impl MicroOp<AnyCells>, end: Option<End>, out: &mut Emitter<'_>) {
    match end {
        None => out.push(only),
        Some(end) => with_end!(last in end, 2, out => out.push(Chain(only, last))),
    }
}

#[inline(never)]
fn two(
    first: impl MicroOp<AnyCells>,
    second: impl MicroOp<AnyCells>,
    end: Option<End>,
    out: &mut Emitter<'_>,
) {
    match end {
        None => out.push(Chain(first, second)),
        Some(end) => with_end!(last in end, 3, out => out.push(Chain(first, Chain(second, last)))),
    }
}
