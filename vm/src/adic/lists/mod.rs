//! Lists. A number is a list of one item, and three kinds of object hold more:
//!
//! - a `List` is a prefix of a `Buffer` of items;
//! - a `Pattern` stores the choices at each position of a digitwise call;
//! - a `Cycle` stores operators applied to an endless list.
//!
//! All support random access, so a fork is a loop over positions.

mod append;
mod cycle;
mod endless;
mod pattern;

use std::fmt;

use super::calculator::Calculator;
use super::error::{CalcResult, NumberError};
use super::heap::{Choices, ENDLESS, Formula, Object, Objects};
use super::value::Value;

/// An event in the construction of a list.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Mark {
    /// The items from here on stand for every arm of an endless fork.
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
            Some(Object::List { length, .. }) => *length as i64,
            Some(Object::Pattern(pattern)) => pattern.length,
            Some(Object::Cycle(_)) => ENDLESS,
            _ => 1,
        }
    }

    /// The fast path of `item`. `None` if the item must be computed.
    #[inline(always)]
    pub(crate) fn stored_item(&self, list: Value, position: i64) -> Option<Value> {
        match self.get(list) {
            _ if list.is_exact() => Some(list),
            Some(Object::List { .. }) => self.stored_items(list)?.get(position as usize).copied(),
            Some(Object::Stream(_) | Object::Formula(_)) => Some(list),
            _ => None,
        }
    }

    /// The items of a stored list, as far as they are narrow.
    #[cfg(jit)]
    pub(crate) fn narrow_items(&mut self, list: Value) -> Option<&[Value]> {
        let &Object::List { buffer, length } = self.get(list)? else { return None };
        let buffer = self.buffer_mut(buffer)?;
        let count = buffer.narrow_prefix().min(length);
        Some(&buffer.items()[..count])
    }

    /// Whether it is an endless list straight from a digitwise call, with no operator applied.
    pub(crate) fn is_as_made(&self, list: Value) -> bool {
        matches!(self.get(list), Some(Object::Pattern(pattern)) if pattern.length == ENDLESS)
    }
}

impl Calculator<'_> {
    /// Position -1 - n stands for every position of the endless fork that n others enclose.
    pub(crate) fn item(&mut self, list: Value, position: i64) -> CalcResult<Value> {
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
            (Some(Object::Cycle(cycle)), Ok(position)) => self.evaluate(cycle.at(position)),
            _ => Err(NumberError::TypeMismatch.into()),
        }
    }

    pub(super) fn last_digits_of_items(&mut self, list: Value) -> CalcResult<Choices> {
        let items = match self.objects.get(list) {
            Some(Object::Pattern(pattern)) => return Ok(self.last_choices(&pattern.clone(), 1)?[0]),
            Some(Object::Cycle(_)) => return Err(NumberError::EndlessDigits.into()),
            _ => self.objects.stored_items(list).map_or_else(|| vec![list], <[_]>::to_vec),
        };
        let mut choices = Choices::default();
        for item in items {
            self.cx.charge(8)?;
            choices.add(self.last_digit(item)?);
        }
        Ok(choices)
    }
}
