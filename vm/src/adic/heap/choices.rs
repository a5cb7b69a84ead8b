//! The results of a digitwise function, which may offer several digits at a position.

use std::mem;
use std::rc::Rc;

use crate::adic::value::Value;

/// The different digits that a position may have, in the order in which they were first given.
#[derive(Clone, Copy, Default)]
pub(in crate::adic) struct Choices {
    digits: [u8; 5],
    count: u8,
}

impl Choices {
    pub(in crate::adic) fn only(digit: u8) -> Self {
        Self { digits: [digit; 5], count: 1 }
    }

    pub(in crate::adic) fn add(&mut self, digit: u8) {
        if !self.all().contains(&digit) {
            self.digits[usize::from(self.count)] = digit;
            self.count += 1;
        }
    }

    pub(in crate::adic) fn all(&self) -> &[u8] {
        &self.digits[..self.count.into()]
    }

    /// Takes the lowest mixed-radix digit off the index `member`, and returns the choice it selects.
    pub(in crate::adic) fn choose(&self, member: &mut u64) -> u8 {
        if *member == 0 {
            return self.digits[0];
        }
        let count = u64::from(self.count);
        self.digits[(mem::replace(member, *member / count) % count) as usize]
    }
}

/// A digitwise function applied to numbers with no common period.
#[derive(Clone)]
pub(in crate::adic) struct Mapping {
    pub(in crate::adic) arguments: Vec<Value>,
    /// One for every possible tuple of digits, in counting order.
    pub(in crate::adic) results: Vec<Choices>,
}

impl Mapping {
    pub(in crate::adic) fn bytes(&self) -> usize {
        size_of_val(&*self.arguments) + size_of_val(&*self.results)
    }
}

/// The choices at every position.
pub(in crate::adic) enum Positions {
    /// The choices from index `tail` on repeat.
    Repeating {
        choices: Vec<Choices>,
        tail: usize,
    },
    Mapped(Rc<Mapping>),
}
