//! The nodes below a tree's root.
//!
//! They are stored in order of their numbers, 32 to a page, under up to three layers of
//! directories. A page is thus one level of a subtree, so equal subtrees have equal pages, and a
//! blank tree is one page for each layer. A lookup takes at most four loads. An update changes
//! the pages on its path in place if they are owned, and otherwise copies them first.

use super::heap::Heap;
use super::object::{GcRef, Object, ObjectShape};
use super::path::{Levels, Node};

/// How many bits of a node's number each layer takes.
pub(crate) const LAYER_BITS: u8 = 5;
const PAGE_WORDS: u8 = 1 << LAYER_BITS;

#[derive(Clone, Copy)]
pub(crate) struct Branches(GcRef);

/// Where a node is in its page, or its page in the directory that is `layer` layers up.
#[inline(always)]
fn slot(node: Node, layer: u8) -> usize {
    (node.number() >> (layer * LAYER_BITS)) as usize % usize::from(PAGE_WORDS)
}

impl Branches {
    /// # Safety
    /// The bits must be those of a register of this type. The result must be used only with that
    /// register's heap, and only until it is next collected or is dropped.
    #[inline(always)]
    pub(crate) unsafe fn from_bits(bits: u64) -> Self {
        Self(GcRef(bits))
    }

    #[inline(always)]
    pub(crate) fn bits(self) -> u64 {
        self.0.bits()
    }

    /// The same branches, which no update through this value can now change.
    #[inline(always)]
    pub(crate) fn shared(self) -> Self {
        Self(self.0.shared())
    }

    pub(crate) fn levels(self) -> Levels {
        // SAFETY: `from_bits` required a valid reference.
        unsafe { self.0.object() }.map_or(Levels::NONE, |top| top.header().shape.levels)
    }

    /// The page that holds `node`, if the tree has one and each reference on the path to it
    /// satisfies `may_follow`.
    #[inline(always)]
    fn page_of(self, node: Node, may_follow: impl Fn(GcRef) -> bool) -> Option<Object> {
        // SAFETY: `from_bits` required a valid reference.
        let top = unsafe { self.0.object() }.filter(|_| may_follow(self.0))?;
        let ObjectShape { length, levels, .. } = top.header().shape;
        let has_node = |layer: u8| node.number() >> (layer * LAYER_BITS) < length.into();
        let down = |directory: Object, layer| {
            // SAFETY: the top page is long enough for the node, those below it are whole, and no
            // reference in a directory is null.
            unsafe {
                let reference = GcRef(directory.word(slot(node, layer)));
                may_follow(reference).then(|| reference.object().unwrap_unchecked())
            }
        };
        let top_if = |layer| has_node(layer).then_some(top);
        match levels.count() {
            levels if levels < LAYER_BITS => top_if(0),
            levels if levels < 2 * LAYER_BITS => down(top_if(1)?, 1),
            levels if levels < 3 * LAYER_BITS => down(down(top_if(2)?, 2)?, 1),
            _ => down(down(down(top_if(3)?, 3)?, 2)?, 1),
        }
    }

    /// `None` if the tree does not reach that deep.
    #[inline(always)]
    pub(crate) fn get(self, node: Node) -> Option<u64> {
        // SAFETY: the page has a word for each of its nodes.
        self.page_of(node, |_| true).map(|page| unsafe { page.word(slot(node, 0)) })
    }

    /// Changes a node if the tree has it and owns the path to it, and says whether it did.
    #[inline(always)]
    pub(crate) fn set_in_place(self, node: Node, value: u64) -> bool {
        let page = self.page_of(node, GcRef::is_owned);
        // SAFETY: the page has a word for each of its nodes, and holds no references.
        page.inspect(|page| unsafe { page.set_word(slot(node, 0), value) }).is_some()
    }
}

impl Heap {
    /// Branches that are all zero.
    #[inline(always)]
    pub(crate) fn blank(&mut self, levels: Levels) -> GcRef {
        let index = usize::from(levels.count());
        if self.blanks[index] == GcRef::default() && levels != Levels::NONE {
            self.blanks[index] = self.build_blank(levels);
        }
        self.blanks[index]
    }

    #[cold]
    fn build_blank(&mut self, levels: Levels) -> GcRef {
        let layers = levels.count() / LAYER_BITS;
        (0..=layers).fold(GcRef::default(), |below, layer| {
            let (length, levels) = match layer == layers {
                true => (2 << (levels.count() % LAYER_BITS), levels),
                false => (PAGE_WORDS, Levels::NONE),
            };
            let shape =
                ObjectShape { length, references: if layer == 0 { 0 } else { length }, levels };
            // SAFETY: a directory is filled with references to the layer below.
            unsafe { self.create(shape, |_| below.bits()) }.shared_ref()
        })
    }

    /// Equal branches in which the node can be set in place; `None` if they do not reach it.
    #[inline(never)]
    pub(crate) fn own_path(&mut self, branches: Branches, node: Node) -> Option<GcRef> {
        branches.get(node)?;
        // SAFETY: the tree has a node, so it has a top page.
        let top = unsafe { self.own_page(branches.0) };
        let mut page = top;
        for layer in (1..=branches.levels().count() / LAYER_BITS).rev() {
            // SAFETY: the tree has the node, so this directory has a reference for it. That is
            // replaced by one to an equal page.
            unsafe {
                let below = self.own_page(GcRef(page.word(slot(node, layer))));
                page.set_word(slot(node, layer), below.owned_ref().bits());
                page = below;
            }
        }
        Some(top.owned_ref())
    }

    /// The branches with one node changed, copying only the pages that are shared.
    #[inline(always)]
    pub(crate) fn update(&mut self, branches: Branches, node: Node, value: u64) -> Option<GcRef> {
        self.own_path(branches, node).filter(|&owned| Branches(owned).set_in_place(node, value))
    }

    /// The page itself if the reference owns it, and otherwise a copy.
    ///
    /// # Safety
    /// The reference must be valid, and the page must not be used after the next collection.
    #[inline(always)]
    unsafe fn own_page(&mut self, reference: GcRef) -> Object {
        // SAFETY: the caller's contract is passed on.
        let page = unsafe { reference.object() }.expect("every layer has its pages");
        if reference.is_owned() {
            return page;
        }
        let shape = page.header().shape;
        // SAFETY: the copy has the page's shape and words. The pages below it now have two referrers.
        unsafe {
            match shape.references {
                0 => self.create(shape, |index| page.word(index)),
                _ => self.create(shape, |index| GcRef(page.word(index)).shared().bits()),
            }
        }
    }

    /// Branches that are zero but for their last level. There must be a power of two of `leaves`.
    pub(crate) fn with_leaves(&mut self, leaves: &[u8]) -> GcRef {
        let levels = Levels::new(leaves.len().ilog2().into()).expect("a logarithm has no sign");
        let nodes = (leaves.len() as u32..).map_while(Node::new);
        nodes.zip(leaves).fold(self.blank(levels), |tree, (node, &leaf)| {
            self.update(Branches(tree), node, leaf.into()).expect("the tree has the leaf")
        })
    }
}
