//! The nodes below a tree's root.
//!
//! They are stored in order of their numbers, 32 to a page, under up to three layers of
//! directories. A page is thus one level of a subtree, so equal subtrees have equal pages, and a
//! blank tree is one page for each layer. A lookup takes at most four loads. An update changes
//! the pages on its way in place if they are owned, and otherwise copies them first.

use super::heap::Heap;
use super::object::{Link, Object, Shape};
use super::path::{Levels, Node};

/// How many bits of a node's number each layer takes.
pub(crate) const LAYER_BITS: u8 = 5;
const PAGE_WORDS: u8 = 1 << LAYER_BITS;

#[derive(Clone, Copy)]
pub(crate) struct Branches(pub(super) Link);

/// Where a node is in its page, or its page in the directory that is `layer` layers up.
#[inline(always)]
fn place(node: Node, layer: u8) -> usize {
    (node.number() >> (layer * LAYER_BITS)) as usize % usize::from(PAGE_WORDS)
}

impl Branches {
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

    /// The same branches, which no update through this value can now change.
    #[inline(always)]
    pub(crate) fn shared(self) -> Self {
        Self(self.0.shared())
    }

    pub(crate) fn levels(self) -> Levels {
        self.0.object().map_or(Levels::NONE, |top| top.header().shape.levels)
    }

    /// The page that holds `node`, if the tree has one and `may_pass` each link on the way.
    #[inline(always)]
    fn page_of(self, node: Node, may_pass: impl Fn(Link) -> bool) -> Option<Object> {
        let top = self.0.object().filter(|_| may_pass(self.0))?;
        let Shape { length, levels, .. } = top.header().shape;
        let has_node = |layer: u8| node.number() >> (layer * LAYER_BITS) < length.into();
        let down = |directory: Object, layer| {
            // SAFETY: the top page is long enough for the node, those below it are whole, and no
            // link in a directory is zero.
            unsafe {
                let link = Link::from_bits(directory.word(place(node, layer)));
                may_pass(link).then(|| link.object().unwrap_unchecked())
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
        self.page_of(node, |_| true).map(|page| unsafe { page.word(place(node, 0)) })
    }

    /// Changes a node if the tree has it and owns the way to it, and says whether it did.
    #[inline(always)]
    pub(crate) fn set_in_place(self, node: Node, value: u64) -> bool {
        let page = self.page_of(node, Link::is_owned);
        // SAFETY: the page has a word for each of its nodes, and holds no links.
        page.inspect(|page| unsafe { page.set_word(place(node, 0), value) }).is_some()
    }
}

impl Heap {
    /// Branches that are all zero.
    #[inline(always)]
    pub(crate) fn blank(&mut self, levels: Levels) -> Branches {
        let index = usize::from(levels.count());
        if self.blanks[index] == Link::default() && levels != Levels::NONE {
            self.blanks[index] = self.build_blank(levels);
        }
        Branches(self.blanks[index])
    }

    #[cold]
    fn build_blank(&mut self, levels: Levels) -> Link {
        let layers = levels.count() / LAYER_BITS;
        (0..=layers).fold(Link::default(), |below, layer| {
            let (length, levels) = match layer == layers {
                true => (2 << (levels.count() % LAYER_BITS), levels),
                false => (PAGE_WORDS, Levels::NONE),
            };
            let shape = Shape { length, links: if layer == 0 { 0 } else { length }, levels };
            // SAFETY: a directory is filled with links to the layer below.
            unsafe { self.create(shape, |_| below.bits()) }.shared_link()
        })
    }

    /// Equal branches in which the node can be set in place; `None` if they do not reach it.
    #[inline(never)]
    pub(crate) fn own(&mut self, branches: Branches, node: Node) -> Option<Branches> {
        branches.get(node)?;
        let top = self.own_page(branches.0);
        let mut page = top;
        for layer in (1..=branches.levels().count() / LAYER_BITS).rev() {
            // SAFETY: the tree has the node, so this directory has a link for it, to an equal page.
            unsafe {
                let below = self.own_page(Link::from_bits(page.word(place(node, layer))));
                page.set_word(place(node, layer), below.owned_link().bits());
                page = below;
            }
        }
        Some(Branches(top.owned_link()))
    }

    /// The page itself if the link owns it, and otherwise a copy.
    #[inline(always)]
    fn own_page(&mut self, link: Link) -> Object {
        let page = link.object().expect("every layer has its pages");
        if link.is_owned() {
            return page;
        }
        let shape = page.header().shape;
        // SAFETY: the copy has the page's shape and words. The pages below it now have two holders.
        unsafe {
            match shape.links {
                0 => self.create(shape, |index| page.word(index)),
                _ => self.create(shape, |index| Link::from_bits(page.word(index)).shared().bits()),
            }
        }
    }

    /// Branches that are zero but for their last level. There must be a power of two of `leaves`.
    pub(crate) fn with_leaves(&mut self, leaves: &[u8]) -> Branches {
        let levels = Levels::new(leaves.len().ilog2().into()).expect("a logarithm has no sign");
        let nodes = (leaves.len() as u32..).map_while(Node::new);
        nodes.zip(leaves).fold(self.blank(levels), |branches, (node, &leaf)| {
            let branches = self.own(branches, node).expect("the tree has the leaf");
            branches.set_in_place(node, leaf.into());
            branches
        })
    }
}
