//! Finds the longest superinstruction on registers.
//!
//! It is a first micro-op, perhaps a cheap second one, and perhaps a terminator. Only the first can
//! fail or allocate, so the driver knows which member did, and the group can be restarted.

use super::classes::{Basic, Heavy, Jump, Light, Selected, Terminator};
use super::cursor::Cursor;
use crate::bytecode::{Address, Register};
use crate::interpreter::micro_ops::integers::Select;
use crate::interpreter::micro_ops::nodes::{Indexed, Lookup, Update};

#[derive(Clone, Copy)]
pub(super) enum Members {
    Bare(Option<Terminator>),
    Light(Light, Option<Light>, Option<Terminator>),
    Heavy(Heavy, Option<Basic>, Option<(Jump, Address)>),
}

pub(super) struct Group {
    pub(super) members: Members,
    /// How many instructions it stands for.
    pub(super) length: usize,
}

pub(super) fn gather(mut cursor: Cursor<'_>) -> Group {
    let members = if let Some(first) = take_heavy(&mut cursor) {
        Members::Heavy(first, take_second(&mut cursor, basic), cursor.take(jump))
    } else if let Some(first) = cursor.take(light) {
        Members::Light(first, take_second(&mut cursor, light), cursor.take(terminator))
    } else {
        Members::Bare(cursor.take(terminator))
    };
    Group { members, length: cursor.taken }
}

/// Leaves a micro-op that the next group can use as its addressing mode.
fn take_second<T>(cursor: &mut Cursor<'_>, recognise: fn(Selected) -> Option<T>) -> Option<T> {
    match take_heavy(&mut cursor.clone()) {
        Some(_) => None,
        None => cursor.take(recognise),
    }
}

fn take_heavy(cursor: &mut Cursor<'_>) -> Option<Heavy> {
    if let Some(heavy) = cursor.take(heavy) {
        return Some(match heavy {
            Heavy::Update(update) => Heavy::Update(with_root(cursor, update, update.at)),
            _ => heavy,
        });
    }
    if let Some(indexed) = cursor.take(weigh) {
        return Some(after_weigh(cursor, indexed));
    }
    let mut ahead = *cursor;
    let sum = ahead.take(|next| match basic(next)? {
        Basic::Sum(sum) => Some(sum),
        _ => None,
    })?;
    let lookup = take_lookup(&mut ahead, sum.to, sum)?;
    *cursor = ahead;
    Some(Heavy::LookupSum(lookup))
}

fn after_weigh(cursor: &mut Cursor<'_>, indexed: Indexed) -> Heavy {
    let path = indexed.weigh.to;
    if let Some(lookup) = take_lookup(cursor, path, indexed) {
        return Heavy::LookupIndex(lookup);
    }
    // An update may be restarted, so the path must not have overwritten the index.
    let update = cursor.take(|next| match heavy(next)? {
        Heavy::Update(Update { tree, root, value, at })
            if at == path && at != indexed.weigh.from =>
        {
            Some(Update { tree, root, value, at: indexed })
        }
        _ => None,
    });
    match update {
        Some(update) => Heavy::UpdateIndex(with_root(cursor, update, path)),
        None => Heavy::Weigh(indexed.weigh),
    }
}

/// A lookup at the path that `mode` leaves in `path`.
fn take_lookup<A>(cursor: &mut Cursor<'_>, path: Register, mode: A) -> Option<Lookup<A>> {
    cursor.take(|next| match heavy(next)? {
        Heavy::Lookup(Lookup { to, root, tree, at }) if at == path => {
            Some(Lookup { to, root, tree, at: mode })
        }
        _ => None,
    })
}

/// Absorbs the `select` that gives the root the value if the path is 0, if one follows.
fn with_root<A>(cursor: &mut Cursor<'_>, update: Update<A>, path: Register) -> Update<A> {
    let root = cursor.take(|next| match heavy(next)? {
        Heavy::Select(Select { to, key, if_zero, otherwise }) => {
            ((key, if_zero, otherwise) == (path, update.value, to)).then_some(to)
        }
        _ => None,
    });
    Update { root: root.unwrap_or(update.root), ..update }
}

fn heavy(selected: Selected) -> Option<Heavy> {
    if let Selected::Heavy(heavy) = selected { Some(heavy) } else { None }
}

fn weigh(selected: Selected) -> Option<Indexed> {
    if let Selected::Weigh(indexed) = selected { Some(indexed) } else { None }
}

fn light(selected: Selected) -> Option<Light> {
    if let Selected::Light(light) = selected { Some(light) } else { None }
}

fn basic(selected: Selected) -> Option<Basic> {
    if let Light::Basic(basic) = light(selected)? { Some(basic) } else { None }
}

fn terminator(selected: Selected) -> Option<Terminator> {
    if let Selected::Terminator(terminator) = selected { Some(terminator) } else { None }
}

fn jump(selected: Selected) -> Option<(Jump, Address)> {
    if let Terminator::Jump(jump, to) = terminator(selected)? { Some((jump, to)) } else { None }
}
