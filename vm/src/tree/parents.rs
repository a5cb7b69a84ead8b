//! A tree's two parents, which are stored together in one object.

use std::fmt;
use std::ops::RangeInclusive;

use super::branches::Branches;
use super::heap::Heap;
use super::object::{Link, Shape};
use super::path::Levels;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Parent {
    First,
    Second,
}

/// The two forms of `>++`.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum ParentUse {
    Reading,
    Setting,
}

impl ParentUse {
    /// Whether `key` may stand after the `>++`.
    #[inline(always)]
    pub fn allows(self, key: i64) -> bool {
        self.keys().contains(&key)
    }

    #[inline(always)]
    pub(crate) fn keys(self) -> RangeInclusive<i64> {
        match self {
            Self::Reading => 0..=2,
            Self::Setting => 3..=4,
        }
    }
}

/// Zero stands for two bare roots that hold 0, and whose parents are the same again.
#[derive(Clone, Copy)]
pub(crate) struct Parents(Link);

#[derive(Clone, Copy)]
pub(crate) struct Tree {
    pub(crate) root: u64,
    pub(crate) branches: Branches,
    pub(crate) parents: Parents,
}

/// One of the three values of one parent, as its place in the object.
#[derive(Clone, Copy)]
pub(crate) struct Field(pub(crate) u8);

const SHAPE: Shape = Shape { length: 6, links: 4, levels: Levels::NONE };

impl Field {
    pub(crate) fn branches(of: Parent) -> Self {
        Self(of as u8)
    }

    pub(crate) fn parents(of: Parent) -> Self {
        Self(2 + of as u8)
    }

    pub(crate) fn root(of: Parent) -> Self {
        Self(4 + of as u8)
    }
}

impl Parents {
    /// # Safety
    /// The bits must come from a register of this type, since the last collection.
    #[inline(always)]
    pub(crate) unsafe fn from_bits(bits: u64) -> Self {
        // SAFETY: the caller's promise is passed on.
        Self(unsafe { Link::from_bits(bits) })
    }

    #[inline(always)]
    pub(crate) fn bits(self) -> u64 {
        self.0.bits()
    }

    #[inline(always)]
    pub(crate) fn get(self, field: Field) -> u64 {
        // SAFETY: the object has `SHAPE`, and every field is within that.
        self.0.object().map_or(0, |pair| unsafe { pair.word(field.0.into()) })
    }
}

impl Heap {
    /// The parents with one of them replaced.
    #[inline(always)]
    pub(crate) fn adopt(&mut self, parents: Parents, which: Parent, tree: Tree) -> Parents {
        let new = [tree.branches.shared().bits(), tree.parents.bits(), tree.root];
        // SAFETY: each word is a copy of that field, or a new value of its type.
        unsafe {
            let pair = self.create(SHAPE, |index| parents.get(Field(index as u8)));
            for (field, word) in new.into_iter().enumerate() {
                pair.set_word(2 * field + which as usize, word);
            }
            Parents(pair.shared_link())
        }
    }
}

impl fmt::Display for Parent {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(match self {
            Self::First => "first",
            Self::Second => "second",
        })
    }
}

impl fmt::Display for ParentUse {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(match self {
            Self::Reading => "reading",
            Self::Setting => "setting",
        })
    }
}
