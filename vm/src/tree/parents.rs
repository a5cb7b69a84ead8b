//! A tree's two parents, which are stored together in one object. Until the second is set, the
//! object has only the first, so a list takes about half the memory.

use std::fmt;
use std::ops::RangeInclusive;

use super::branches::Branches;
use super::heap::Heap;
use super::object::{GcRef, Object, ObjectShape};
use super::path::Levels;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Parent {
    First,
    Second,
}

impl Parent {
    #[inline(always)]
    pub(crate) fn other(self) -> Self {
        match self {
            Self::First => Self::Second,
            Self::Second => Self::First,
        }
    }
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

/// One of the three values of one parent, as its slot in the object. The roots are at the ends, so
/// that the references are together in both shapes.
#[derive(Clone, Copy)]
pub(crate) struct Field(u8);

pub(crate) const ONE_PARENT: ObjectShape =
    ObjectShape { length: 3, references: 2, levels: Levels::NONE };
pub(crate) const TWO_PARENTS: ObjectShape =
    ObjectShape { length: 6, references: 4, levels: Levels::NONE };

impl Field {
    #[inline(always)]
    pub(crate) fn index(self) -> usize {
        self.0.into()
    }

    #[inline(always)]
    pub(crate) fn root(of: Parent) -> Self {
        Self(5 * of as u8)
    }

    #[inline(always)]
    pub(crate) fn branches(of: Parent) -> Self {
        Self(1 + 2 * of as u8)
    }

    #[inline(always)]
    pub(crate) fn parents(of: Parent) -> Self {
        Self(2 + 2 * of as u8)
    }

    /// In the order of the fields of a [`Tree`].
    #[inline(always)]
    pub(crate) fn all(of: Parent) -> [Self; 3] {
        [Self::root(of), Self::branches(of), Self::parents(of)]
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

    /// The object, if it stores that field.
    #[inline(always)]
    fn holder_of(self, field: Field) -> Option<Object> {
        // SAFETY: `from_bits` required a valid reference.
        unsafe { self.0.object() }.filter(|object| field.0 < object.header().shape.length)
    }

    #[inline(always)]
    pub(crate) fn get(self, field: Field) -> u64 {
        // SAFETY: the object has that word.
        self.holder_of(field).map_or(0, |object| unsafe { object.word(field.index()) })
    }
}

/// The size of the object that an adoption allocates.
pub(crate) fn parents_bytes(has_second: bool) -> u64 {
    if has_second { TWO_PARENTS } else { ONE_PARENT }.layout().size() as u64
}

impl Heap {
    /// The parents with one of them replaced.
    #[inline(always)]
    pub(crate) fn adopt(&mut self, parents: Parents, which: Parent, tree: Tree) -> GcRef {
        let new = [tree.root, tree.branches.shared().bits(), tree.parents.0.bits()];
        // SAFETY: each word is a copy of that field, or a new value of its type.
        unsafe {
            if which == Parent::First && parents.holder_of(Field::root(Parent::Second)).is_none() {
                return self.create(ONE_PARENT, |index| new[index]).shared_ref();
            }
            let pair = self.create(TWO_PARENTS, |_| 0);
            for (field, word) in Field::all(which).into_iter().zip(new) {
                pair.set_word(field.index(), word);
            }
            for field in Field::all(which.other()) {
                pair.set_word(field.index(), parents.get(field));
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
