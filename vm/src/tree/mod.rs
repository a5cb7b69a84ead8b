//! Auphics's trees.
//!
//! A tree is three values, each in a register of its own: the integer at its root, its `Branches`
//! (all the nodes below the root), and its `Parents`. A bare root has no branches, and the default
//! parents are null, so a boxed integer never touches the heap.
//!
//! Branches and parents are objects in two arenas. They are allocated in the nursery, where the
//! one register that owns a page may change it in place. The collector moves survivors to the old
//! arena, where objects are immutable and hash-consed: equal ones are stored once. Branches that
//! are used as an array leave the arenas for a time, and are one flat object.

mod branches;
mod collector;
mod flat;
mod hash_consing;
mod heap;
mod image;
mod nursery;
mod object;
mod parents;
mod path;
mod view;

pub(crate) use branches::{Branches, UpdateError};
pub use heap::TreeCosts;
pub(crate) use heap::{Collection, Heap, Roots};
pub(crate) use image::{Image, ImageWriter};
#[cfg(jit)]
pub(crate) use object::GcRef;
pub(crate) use parents::{Field, Parents, Tree, parents_bytes};
pub use parents::{Parent, ParentUse};
pub use path::{Levels, Node, PathError};
pub use view::TreeView;

/// The memory layout and the tables that the JIT needs in order to inline lookups.
#[cfg(jit)]
pub(crate) mod layout {
    use std::mem::offset_of;

    use super::heap::Heap;
    use super::nursery::Nursery;
    use super::object::Header;
    pub(crate) use super::object::{LAYER_BITS, OWNED, ObjectShape};
    pub(crate) use super::parents::{ONE_PARENT, TWO_PARENTS};
    pub(crate) use super::path::{
        FIFTHS_INVERSE, HEAD_LIMIT, HEADS, TAIL_DIGITS, TAIL_MASK, TAILS, leaf_table,
    };

    /// In bytes from the start of an object.
    pub(crate) const LEVELS_OFFSET: usize = offset_of!(Header, shape.levels);
    pub(crate) const REFERENCES_OFFSET: usize = offset_of!(Header, shape.references);
    pub(crate) const LENGTH_OFFSET: usize = offset_of!(Header, shape.length);
    pub(crate) const WORDS_OFFSET: usize = size_of::<Header>();

    /// In bytes from the start of the heap.
    pub(crate) const FLOOR_OFFSET: usize = offset_of!(Heap, nursery) + Nursery::FLOOR_OFFSET;
    pub(crate) const ROOM_OFFSET: usize = offset_of!(Heap, nursery) + Nursery::ROOM_OFFSET;
}
