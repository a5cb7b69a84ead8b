//! A safe view of a tree, for a debugger.

use std::marker::PhantomData;

use super::branches::Branches;
use super::heap::Heap;
use super::parents::{Field, Parent, Parents};
use super::path::{Levels, Node};

/// It borrows the heap, so no collection can move the tree.
#[derive(Clone, Copy)]
pub struct TreeView<'a> {
    root: u64,
    branches: u64,
    parents: u64,
    heap: PhantomData<&'a Heap>,
}

impl<'a> TreeView<'a> {
    /// # Safety
    /// `branches` and `parents` must be valid references of those types, into `_heap`.
    pub(crate) unsafe fn new(_heap: &'a Heap, [root, branches, parents]: [u64; 3]) -> Self {
        Self { root, branches, parents, heap: PhantomData }
    }

    fn branches(self) -> Branches {
        // SAFETY: `new` required a valid reference, and the heap is borrowed.
        unsafe { Branches::from_bits(self.branches) }
    }

    pub fn levels(self) -> Levels {
        self.branches().levels()
    }

    /// `None` if the tree does not reach that deep.
    pub fn get(self, node: Node) -> Option<i64> {
        let value = if node == Node::ROOT { self.root } else { self.branches().get(node)? };
        Some(value as i64)
    }

    /// Whether a parent has been set. Otherwise both are `:<0<`, and so are theirs.
    pub fn has_parents(self) -> bool {
        self.parents != 0
    }

    pub fn parent(self, which: Parent) -> Self {
        // SAFETY: `new` required a valid reference, and the heap is borrowed.
        let pair = unsafe { Parents::from_bits(self.parents) };
        let [root, branches, parents] = Field::all(which).map(|field| pair.get(field));
        Self { root, branches, parents, ..self }
    }
}
