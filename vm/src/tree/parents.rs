//! A tree's two parents, which are stored together in one object.

use std::fmt;
use std::ops::RangeInclusive;

use super::branches::Branches;
use super::heap::Heap;
use super::object::{GcRef, ObjectShape};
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

/// Null stands for two bare roots that hold 0, and whose parents are the same again.
#[derive(Clone, Copy)]
pub(crate) struct Parents(GcRef);

#[derive(Clone, Copy)]
pub(crate) struct Tree {
    pub(crate) root: u64,
    pub(crate) branches: Branches,
    pub(crate) parents: Parents,
}

/// One of the three values of one parent, as its slot in the object.
#[derive(Clone, Copy)]
pub(crate) struct Field(u8);

const SHAPE: ObjectShape = ObjectShape { length: 6, references: 4, levels: Levels::NONE };

impl Field {
    #[inline(always)]
    pub(crate) fn index(self) -> usize {
        self.0.into()
    }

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
    /// The bits must be those of a register of this type. The result must be used only with that
    /// register's heap, and only until it is next collected or is dropped.
    #[inline(always)]
    pub(crate) unsafe fn from_bits(bits: u64) -> Self {
        Self(GcRef(bits))
    }

    #[inline(always)]
    pub(crate) fn get(self, field: Field) -> u64 {
        // SAFETY: `from_bits` required a valid reference to an object of `SHAPE`, which has every
        // field.
        unsafe { self.0.object().map_or(0, |pair| pair.word(field.index())) }
    }
}

impl Heap {
    /// The parents with one of them replaced.
    #[inline(always)]
    pub(crate) fn adopt(&mut self, parents: Parents, which: Parent, tree: Tree) -> GcRef {
        let new = [tree.branches.shared().bits(), tree.parents.0.bits(), tree.root];
        // SAFETY: each word is a copy of that field, or a new value of its type.
        unsafe {
            let pair = self.create(SHAPE, |index| parents.get(Field(index as u8)));
            for (field, word) in new.into_iter().enumerate() {
                pair.set_word(2 * field + which as usize, word);
            }
            pair.shared_ref()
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
