//! Lists. A number is a list of one, and three kinds of object hold more:
//!
//! - a `List` holds its items;
//! - a [`Pattern`] is the choices at each position that a digitwise call made;
//! - a [`Cycle`] is operators applied to an endless list.
//!
//! Each can give item number k, so a fork is a loop over positions.

mod builder;
mod cycle;
mod pattern;

use std::fmt;

pub(super) use self::builder::Builder;
pub(super) use self::cycle::{Cycle, Formula};
pub(super) use self::pattern::Pattern;
use super::digitwise::Choices;
use super::heap::{Object, Objects};
use super::{Calculator, Fault, Outcome, Value};

/// The length of an endless list.
pub const ENDLESS: i64 = -1;

/// How many branches of a condition on endless lists are tried.
pub const MOST_TRIED: i64 = 100_000;

/// A point in the making of a list.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Mark {
    /// The items from here on stand for every branch of an endless fork.
    Open,
    /// The end of those items. No later one can ever be reached.
    Close,
    Finish,
}

impl fmt::Display for Mark {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(match self {
            Self::Open => "open",
            Self::Close => "close",
            Self::Finish => "finish",
        })
    }
}

impl Objects {
    #[inline(always)]
    pub(crate) fn length(&self, list: Value) -> i64 {
        match self.get(list) {
            Some(Object::List(items)) => items.len() as i64,
            Some(Object::Pattern(pattern)) => pattern.length,
            Some(Object::Cycle(_)) => ENDLESS,
            _ => 1,
        }
    }

    /// An item that needs no working out.
    #[inline(always)]
    pub(crate) fn stored_item(&self, list: Value, position: i64) -> Option<Value> {
        match self.get(list) {
            _ if list.is_exact() => Some(list),
            Some(Object::List(items)) => items.get(position as usize).copied(),
            Some(Object::Stream(_) | Object::Formula(_)) => Some(list),
            _ => None,
        }
    }

    /// The items of a list that holds them. They stay where they are until a collection.
    #[cfg(native)]
    pub(crate) fn stored_items(&self, list: Value) -> Option<&[Value]> {
        match self.get(list) {
            Some(Object::List(items)) if !list.is_exact() => Some(items),
            _ => None,
        }
    }

    /// Whether it is an endless list as a digitwise call made it.
    pub(crate) fn is_as_made(&self, list: Value) -> bool {
        matches!(self.get(list), Some(Object::Pattern(pattern)) if pattern.length == ENDLESS)
    }
}

impl Calculator<'_> {
    /// Position -1 - n stands for every position of the endless fork that n others enclose.
    pub(crate) fn item(&mut self, list: Value, position: i64) -> Outcome<Value> {
        if let Some(item) = self.objects.stored_item(list, position) {
            return Ok(item);
        }
        match (self.objects.get(list), u64::try_from(position)) {
            (Some(Object::Pattern(_) | Object::Cycle(_)), Err(_)) => {
                Ok(self.formula(Formula::Member { list, fork: !position as usize }))
            }
            (Some(Object::Pattern(pattern)), Ok(position)) => {
                self.member(&pattern.clone(), position)
            }
            (Some(Object::Cycle(cycle)), Ok(position)) => self.work_out(cycle.at(position)),
            _ => Err(Fault::Misuse.into()),
        }
    }

    pub(super) fn last_digits_of_items(&mut self, list: Value) -> Outcome<Choices> {
        let items = match self.objects.get(list) {
            Some(Object::Pattern(pattern)) => return Ok(self.last_choices(&pattern.clone(), 1)?[0]),
            Some(Object::Cycle(_)) => return Err(Fault::EndlessDigits.into()),
            Some(Object::List(items)) => items.to_vec(),
            _ => vec![list],
        };
        let mut choices = Choices::default();
        for item in items {
            self.meter.charge(8)?;
            choices.add(self.last_digit(item)?);
        }
        Ok(choices)
    }
}
