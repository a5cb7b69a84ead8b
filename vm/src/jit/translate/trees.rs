//! Inline lookups and updates in a tree's branches, as [`crate::tree`] does them.
//!
//! The hot path is for direct branches, where a node is one load or store. A lookup in pages is out
//! of line. An update of pages calls a helper, because pages that are often updated become flat.
//! In a loop, a view remembers that the branches have been found direct, or direct and owned.

use cranelift_codegen::ir::condcodes::IntCC;
use cranelift_codegen::ir::types::{I8, I16, I64};
use cranelift_codegen::ir::{Block, BlockArg, InstBuilder, Value};

use super::Translator;
use super::emit::Condition;
use super::paths::NodeIndex;
use super::views::View;
use crate::bytecode::Register;
use crate::jit::helpers;
use crate::tree::layout::{LAYER_BITS, LEVELS_OFFSET, OWNED, REFERENCES_OFFSET, WORDS_OFFSET};
use crate::tree::{Levels, Node};

impl Translator<'_> {
    pub(super) fn sprout(&mut self, levels: Value) -> Value {
        self.call_fallible_helper(helpers::sprout as _, &[levels])
    }

    pub(super) fn blank(&mut self, levels: Levels) -> Value {
        let levels = self.word(levels.count().into());
        self.sprout(levels)
    }

    pub(super) fn lookup(&mut self, root: Register, tree: Register, path: Register) -> Value {
        self.at_path(tree, path, root, |this, node| this.load_node(tree, node))
    }

    pub(super) fn lookup_at(&mut self, tree: Register, node: Node) -> Value {
        let node = self.constant_node(tree, node);
        self.load_node(tree, node)
    }

    pub(super) fn update(&mut self, to: Register, tree: Register, path: Register, value: Register) {
        let updated =
            self.at_path(tree, path, tree, |this, node| this.store_node(tree, node, value));
        self.set_updated(to, tree, updated);
    }

    pub(super) fn update_at(&mut self, to: Register, tree: Register, node: Node, value: Register) {
        let node = self.constant_node(tree, node);
        let updated = self.store_node(tree, node, value);
        self.set_updated(to, tree, updated);
    }

    /// The views of `tree` pass to the result: `store_node` has emptied them if that has moved.
    fn set_updated(&mut self, to: Register, tree: Register, updated: Value) {
        let views = [View::Readable, View::Writable].map(|view| (view, self.view(tree, view)));
        let filled = self.facts.filled.iter().filter(|&&(other, _)| other == tree && to == tree);
        let filled: Vec<_> = filled.copied().collect();
        self.set(to, updated);
        self.facts.filled.extend(filled);
        views.into_iter().for_each(|(view, address)| self.set_view(to, view, address));
    }

    pub(super) fn shared(&mut self, reference: Value) -> Value {
        self.masked(reference, !OWNED)
    }

    /// Side-exits if the tree's depth is fixed, and too little for such a node.
    fn check_depth(&mut self, tree: Register, node: Node) {
        if self.plan.levels[tree.index()].is_some_and(|levels| !levels.reach(node)) {
            let never = self.never();
            self.require(never);
        }
    }

    fn constant_node(&mut self, tree: Register, node: Node) -> NodeIndex {
        self.check_depth(tree, node);
        NodeIndex::in_row(node, self.word(0))
    }

    /// What `access` makes of the node at a path, or else the register `at_root`. If the tree's
    /// depth is fixed, the node has been checked against it.
    fn at_path(
        &mut self,
        tree: Register,
        path: Register,
        at_root: Register,
        access: impl FnOnce(&mut Self, NodeIndex) -> Value,
    ) -> Value {
        let levels = self.plan.levels[tree.index()];
        if let Some(node @ NodeIndex { row: Some(first), .. }) = self.decoded(path) {
            self.check_depth(tree, first);
            return access(self, node);
        }
        let below_root = |this: &mut Self, elsewhere| {
            let node = this.decode_below_root(path, levels, elsewhere);
            access(this, node)
        };
        self.with_fallback(below_root, |this| {
            let is_root = this.register_is(path, 0);
            this.require(is_root);
            this.get(at_root)
        })
    }

    fn load_node(&mut self, tree: Register, node: NodeIndex) -> Value {
        let (reference, levels) = (self.get(tree), self.plan.levels[tree.index()]);
        let load = |this: &mut Self, top| {
            let address = this.indexed(top, node.index);
            this.load(I64, address, word_offset(node))
        };
        if levels.is_some_and(is_one_page) {
            let top = self.shared(reference);
            return load(self, top);
        }
        self.through_view(tree, View::Readable, node, load, |this| {
            let top = this.shared(reference);
            let direct = |this: &mut Self, paged| {
                if levels.is_none() {
                    let is_bare = this.is_zero(top);
                    this.require(is_bare.is(false));
                }
                this.check_direct(top, levels, node, paged);
                this.set_view(tree, View::Readable, top);
                load(this, top)
            };
            this.with_fallback(direct, |this| this.load_from_pages(top, levels, node))
        })
    }

    fn store_node(&mut self, tree: Register, node: NodeIndex, value: Register) -> Value {
        let (reference, levels) = (self.get(tree), self.plan.levels[tree.index()]);
        let value = self.get(value);
        let store = |this: &mut Self, top| {
            let address = this.indexed(top, node.index);
            this.store(value, address, word_offset(node));
            reference
        };
        let direct = |this: &mut Self, otherwise| {
            let is_shared = this.has_none_of(reference, OWNED);
            this.jump_if(is_shared, otherwise);
            // An owned reference is not null, and its tag is known, so it needs no mask.
            let top = this.plus(reference, -(OWNED as i64));
            if !levels.is_some_and(is_one_page) {
                this.check_direct(top, levels, node, otherwise);
            }
            this.set_view(tree, View::Writable, top);
            store(this, top)
        };
        let by_helper = |this: &mut Self| {
            this.clear_views(tree);
            let number = this.node_number(node);
            this.call_fallible_helper(helpers::update as _, &[reference, number, value])
        };
        let checked = |this: &mut Self| this.with_fallback(direct, by_helper);
        self.through_view(tree, View::Writable, node, store, checked)
    }

    /// Fills a view of a tree of fixed depth, or else jumps to `otherwise`.
    pub(super) fn fill_view(&mut self, tree: Register, view: View, otherwise: Block) {
        let (known, is_filled) = (self.view(tree, view), self.is_view_filled(tree, view));
        let checked = |this: &mut Self| {
            let reference = this.get(tree);
            if view == View::Writable {
                let is_shared = this.has_none_of(reference, OWNED);
                this.jump_if(is_shared, otherwise);
            }
            let top = this.shared(reference);
            this.jump_if_paged(top, otherwise);
            top
        };
        let top = self.likely(is_filled, |_| known, checked);
        self.set_view(tree, view, top);
        self.facts.filled.push((tree, view));
    }

    /// What `access` makes of the view's address, if it is filled and reaches the node; and
    /// otherwise what `checked` gives.
    fn through_view(
        &mut self,
        tree: Register,
        view: View,
        node: NodeIndex,
        access: impl FnOnce(&mut Self, Value) -> Value,
        checked: impl FnOnce(&mut Self) -> Value,
    ) -> Value {
        if !self.has_view(tree, view) {
            return checked(self);
        }
        let top = self.view(tree, view);
        if self.facts.filled.contains(&(tree, view)) {
            return access(self, top);
        }
        let is_usable = match (self.plan.levels[tree.index()], node.row) {
            (Some(_), _) => self.is_view_filled(tree, view),
            (None, Some(first)) => {
                let levels = self.load(I8, top, LEVELS_OFFSET);
                self.compare(levels, IntCC::UnsignedGreaterThanOrEqual, first.depth().into())
            }
            (None, None) => self.reaches(top, node.index),
        };
        self.likely(is_usable, |this| access(this, top), checked)
    }

    fn reaches(&mut self, top: Value, number: Value) -> Condition {
        let levels = self.load(I8, top, LEVELS_OFFSET);
        let excess = self.builder.ins().ushr(number, levels);
        self.compare(excess, IntCC::UnsignedLessThanOrEqual, 1)
    }

    /// Jumps to `otherwise` unless the branches are direct and reach the node.
    fn check_direct(
        &mut self,
        top: Value,
        levels: Option<Levels>,
        node: NodeIndex,
        otherwise: Block,
    ) {
        if let (None, Some(first)) = (levels, node.row) {
            // Read as one number with the levels, any references put it out of range.
            const { assert!(REFERENCES_OFFSET == LEVELS_OFFSET + 1) };
            let both = self.load(I16, top, LEVELS_OFFSET);
            let both = self.resized(both, I64);
            let fits = self.is_between(both, first.depth().into(), Levels::MAX.count().into());
            return self.jump_if(fits.is(false), otherwise);
        }
        self.jump_if_paged(top, otherwise);
        if levels.is_none() {
            let is_reached = self.reaches(top, node.index);
            self.jump_if(is_reached.is(false), otherwise);
        }
    }

    fn jump_if_paged(&mut self, top: Value, target: Block) {
        let references = self.load(I8, top, REFERENCES_OFFSET);
        let is_direct = self.is_zero(references);
        self.jump_if(is_direct.is(false), target);
    }

    /// For branches that have failed [`Self::check_direct`].
    fn load_from_pages(&mut self, top: Value, levels: Option<Levels>, node: NodeIndex) -> Value {
        let number = self.node_number(node);
        let page = match levels {
            Some(levels) => {
                let layers = (1..=levels.count() / LAYER_BITS).rev();
                layers.fold(top, |directory, layer| self.descend(directory, number, layer))
            }
            None => self.descend_any(top, number),
        };
        self.load_slot(page, number, 0)
    }

    /// For a tree of unknown depth: jumps into the sequence of loads at the layer that it starts with.
    fn descend_any(&mut self, top: Value, number: Value) -> Value {
        let is_reached = self.reaches(top, number);
        self.require(is_reached);
        let levels = self.load(I8, top, LEVELS_OFFSET);

        let mut joins = Vec::new();
        for layer in 2..=Levels::MAX.count() / LAYER_BITS {
            let is_lower =
                self.compare(levels, IntCC::UnsignedLessThan, (layer * LAYER_BITS).into());
            let (is_lower, join, higher) =
                (self.materialize(is_lower), self.cold_block(), self.cold_block());
            self.builder.ins().brif(is_lower, join, &[BlockArg::Value(top)], higher, &[]);
            self.builder.seal_block(higher);
            self.enter(higher);
            joins.push((layer, join));
        }
        let mut directory = top;
        for (layer, join) in joins.into_iter().rev() {
            let below = self.descend(directory, number, layer);
            self.builder.ins().jump(join, &[BlockArg::Value(below)]);
            directory = self.builder.append_block_param(join, I64);
            self.builder.seal_block(join);
            self.enter(join);
        }
        self.descend(directory, number, 1)
    }

    fn descend(&mut self, directory: Value, number: Value, layer: u8) -> Value {
        let reference = self.load_slot(directory, number, layer);
        self.shared(reference)
    }

    /// A node's word in a page of that layer.
    fn load_slot(&mut self, page: Value, number: Value, layer: u8) -> Value {
        let above = self.shifted_right(number, (layer * LAYER_BITS).into());
        let slot = self.masked(above, (1 << LAYER_BITS) - 1);
        let address = self.indexed(page, slot);
        self.load(I64, address, WORDS_OFFSET)
    }
}

pub(super) fn is_one_page(levels: Levels) -> bool {
    levels.count() < LAYER_BITS
}

/// The offset in direct branches of the word that has index 0.
fn word_offset(node: NodeIndex) -> usize {
    WORDS_OFFSET + node.origin() as usize * size_of::<u64>()
}
