//! The nodes below a tree's root.
//!
//! They are stored in order of their numbers, 32 to a page, under up to three layers of
//! directories. A page is thus one level of a subtree, so equal subtrees have equal pages, and a
//! blank tree is one page for each layer. A lookup takes at most four loads. An update changes
//! the pages on its path in place if they are owned, and otherwise copies them first.
//!
//! An owned top directory counts its updates down, and at zero the branches become
//! [flat](super::flat). Branches that are flat or a single page are *direct*: a node's number is
//! the index of its word.

use super::heap::Heap;
use super::object::{GcRef, Header, LAYER_BITS, Object, ObjectShape, PAGE_WORDS};
use super::path::{Levels, Node};

/// Copying a page takes about as long as this many updates in place.
const UPDATES_PER_COPY: u32 = 8;

#[derive(Clone, Copy)]
pub(crate) struct Branches(GcRef);

/// Why an update has changed nothing.
#[derive(Clone, Copy, Debug)]
pub(crate) enum UpdateError {
    /// The tree does not reach the node.
    TooDeep,
    /// The heap must be collected first.
    HeapFull,
}

/// Where a node is in its page, or its page in the directory that is `layer` layers up.
#[inline(always)]
fn slot(number: u32, layer: u8) -> usize {
    (number >> (layer * LAYER_BITS)) as usize % usize::from(PAGE_WORDS)
}

/// The page that holds a node, if each reference on the way satisfies `may_follow`.
///
/// # Safety
/// `top` must be the top directory of branches that reach the node of that number.
#[inline(always)]
unsafe fn page_of(top: Object, number: u32, may_follow: impl Fn(GcRef) -> bool) -> Option<Object> {
    let down = |directory: Object, layer| {
        // SAFETY: the top directory is long enough for the node, those below it are whole, and no
        // reference in a directory is null.
        unsafe {
            let reference = GcRef(directory.word(slot(number, layer)));
            may_follow(reference).then(|| reference.object().unwrap_unchecked())
        }
    };
    match top.header().shape.levels.count() {
        levels if levels < 2 * LAYER_BITS => down(top, 1),
        levels if levels < 3 * LAYER_BITS => down(down(top, 2)?, 1),
        _ => down(down(down(top, 3)?, 2)?, 1),
    }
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

    /// The top object, if the branches reach `node`.
    #[inline(always)]
    fn top(self, node: Node) -> Option<Object> {
        // SAFETY: `from_bits` required a valid reference.
        unsafe { self.0.object() }.filter(|top| top.header().shape.levels.reach(node))
    }

    /// `None` if the tree does not reach that deep.
    #[inline(always)]
    pub(crate) fn get(self, node: Node) -> Option<u64> {
        let (top, number) = (self.top(node)?, node.number());
        // SAFETY: the branches reach the node, and have a word for each node that they reach.
        Some(unsafe {
            match top.header().shape.is_direct() {
                true => top.word(number as usize),
                false => page_of(top, number, |_| true)?.word(slot(number, 0)),
            }
        })
    }

    /// Changes a node if that needs no allocation, and says whether it did.
    #[inline(always)]
    pub(crate) fn set_in_place(self, node: Node, value: u64) -> bool {
        let Some(top) = self.top(node).filter(|_| self.0.is_owned()) else { return false };
        let (Header { shape, extra: countdown, .. }, number) = (top.header(), node.number());
        // SAFETY: as in `get`, and the words of nodes are not references. No node's number is 0.
        unsafe {
            if shape.is_direct() {
                top.set_word(number as usize, value);
            } else if countdown > 0
                && let Some(page) = page_of(top, number, GcRef::is_owned)
            {
                top.set_extra(countdown - 1);
                page.set_word(slot(number, 0), value);
            } else {
                return false;
            }
        }
        true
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
        (0..=levels.count() / LAYER_BITS).fold(GcRef::default(), |below, layer| {
            let shape = ObjectShape::of_page(levels, layer);
            self.note_page(shape);
            // SAFETY: a directory is filled with references to the layer below.
            unsafe { self.create(shape, |_| below.bits()) }.shared_ref()
        })
    }

    /// Equal branches in which the node can be set in place.
    #[inline(never)]
    pub(crate) fn own_path(
        &mut self,
        branches: Branches,
        node: Node,
    ) -> Result<GcRef, UpdateError> {
        let top = branches.top(node).ok_or(UpdateError::TooDeep)?;
        let Header { shape, extra: countdown, .. } = top.header();
        // SAFETY: each call is for the form of branches that has just been tested. They reach the node.
        unsafe {
            let countdown = match (branches.0.is_owned(), shape.is_direct()) {
                (true, true) => return Ok(branches.0),
                (true, false) if countdown > 0 => countdown,
                (true, false) if let Some(flat) = self.flatten(top) => return Ok(flat.owned_ref()),
                _ => self.flats.start_countdown(branches.0, shape.levels),
            };
            if self.is_full() {
                return Err(UpdateError::HeapFull);
            }
            let pages = match shape.is_direct() && shape.levels.count() >= LAYER_BITS {
                true => self.unflatten(top).ok_or(UpdateError::HeapFull)?,
                false => branches.0,
            };
            let top = self.own_pages(pages, node);
            // The update that follows must not find the countdown at zero.
            top.set_extra(countdown.saturating_sub(UPDATES_PER_COPY).max(1));
            Ok(top.owned_ref())
        }
    }

    /// The branches with one node changed, copying only the pages that are shared.
    #[inline(always)]
    pub(crate) fn update(
        &mut self,
        mut branches: Branches,
        node: Node,
        value: u64,
    ) -> Result<GcRef, UpdateError> {
        while !branches.set_in_place(node, value) {
            branches = Branches(self.own_path(branches, node)?);
        }
        Ok(branches.0)
    }

    /// Copies the shared pages on the path to a node, and returns the top one.
    ///
    /// # Safety
    /// `pages` must be a valid reference to branches that reach the node and are not flat.
    #[inline(always)]
    unsafe fn own_pages(&mut self, pages: GcRef, node: Node) -> Object {
        // SAFETY: each directory has a reference for the node, which is replaced by an equal one.
        unsafe {
            let top = self.own_page(pages);
            let mut page = top;
            for layer in (1..=top.header().shape.levels.count() / LAYER_BITS).rev() {
                let below = self.own_page(GcRef(page.word(slot(node.number(), layer))));
                page.set_word(slot(node.number(), layer), below.owned_ref().bits());
                page = below;
            }
            top
        }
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
        self.note_page(shape);
        self.note_copy(shape.layout().size() as u64);
        // SAFETY: the copy has the page's shape and words. The pages below it now have two referrers.
        unsafe {
            match shape.references {
                0 => self.create(shape, |index| page.word(index)),
                _ => self.create(shape, |index| GcRef(page.word(index)).shared().bits()),
            }
        }
    }

    /// A flat copy; `None` if there is no memory to spare. Pages of zeros are not copied, so the
    /// system need not supply that part of the memory.
    ///
    /// # Safety
    /// `top` must be a top directory, and the copy must not be used after the next collection.
    #[cold]
    unsafe fn flatten(&mut self, top: Object) -> Option<Object> {
        let levels = top.header().shape.levels;
        let flat = self.create_flat(levels)?;
        let mut zeros = None;
        for first in (0..levels.node_limit()).step_by(PAGE_WORDS.into()) {
            // SAFETY: both forms have these nodes, and the page does not change meanwhile.
            unsafe {
                let page = page_of(top, first, |_| true)?;
                if zeros == Some(page) || page.words().iter().all(|&word| word == 0) {
                    zeros = Some(page);
                } else {
                    flat.set_words(first as usize, page.words());
                    self.note_copy(size_of_val(page.words()) as u64);
                }
            }
        }
        Some(flat)
    }

    /// Branches that are zero but for their last level. There must be a power of two of `leaves`,
    /// and enough of them to fill a page.
    pub(crate) fn with_leaves(&mut self, leaves: &[u8]) -> GcRef {
        let levels = Levels::new(leaves.len().ilog2().into()).expect("a logarithm has no sign");
        let (flat, words) = (self.create_flat(levels), leaves.iter().map(|&leaf| leaf.into()));
        let mut tree = flat.map_or_else(|| self.blank(levels), Object::owned_ref);
        for (node, word) in (leaves.len() as u32..).map_while(Node::new).zip(words) {
            if flat.is_none() {
                // SAFETY: the branches are pages, and reach their leaves.
                let top = unsafe { self.own_pages(tree, node) };
                top.set_extra(self.flats.countdown(levels));
                tree = top.owned_ref();
            }
            assert!(Branches(tree).set_in_place(node, word), "the path is owned");
        }
        tree
    }
}
