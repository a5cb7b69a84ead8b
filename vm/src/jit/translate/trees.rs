//! Inline lookups and updates in a tree's pages, as [`crate::tree`] does them.

use cranelift_codegen::ir::condcodes::IntCC;
use cranelift_codegen::ir::types::{I8, I64};
use cranelift_codegen::ir::{InstBuilder, Value};

use super::Translator;
use super::emit::Helper;
use super::paths::DecodedPath;
use crate::bytecode::Register;
use crate::jit::helpers;
use crate::tree::layout::{LAYER_BITS, LEVELS_OFFSET, OWNED, WORDS_OFFSET};
use crate::tree::{Field, Levels, Node, Parent, ParentUse};

/// An object's worth of zeros, which stands in for null parents.
static NO_PARENTS: [u64; 8] = [0; 8];

/// How far a lookup has come.
#[derive(Clone, Copy)]
struct Descent {
    page: Value,
    /// Its lowest bit says whether every reference so far was owned.
    owned: Value,
}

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

    pub(super) fn update(&mut self, tree: Register, path: Register, value: Register) -> Value {
        self.at_path(tree, path, tree, |this, node| this.store_node(tree, node, value))
    }

    pub(super) fn update_at(&mut self, tree: Register, node: Node, value: Register) -> Value {
        let node = self.constant_node(tree, node);
        self.store_node(tree, node, value)
    }

    /// The operands are the parents, and then the new one's root, branches and parents.
    pub(super) fn adopt(&mut self, which: Parent, operands: [Register; 4]) -> Value {
        let helper: Helper = match which {
            Parent::First => helpers::adopt::<true> as _,
            Parent::Second => helpers::adopt::<false> as _,
        };
        let arguments = operands.map(|it| self.get(it));
        self.call_fallible_helper(helper, &arguments)
    }

    pub(super) fn check_key(&mut self, key: Register, usage: ParentUse) {
        let (key, keys) = (self.get(key), usage.keys());
        let is_allowed = self.is_between(key, *keys.start(), *keys.end());
        self.require(is_allowed);
    }

    pub(super) fn shared(&mut self, reference: Value) -> Value {
        self.masked(reference, !OWNED)
    }

    pub(super) fn field(&mut self, of: Register, field: Field) -> Value {
        let reference = self.get(of);
        let (is_first, object) = (self.is_zero(reference), self.shared(reference));
        let zeros = self.address(NO_PARENTS.as_ptr().expose_provenance());
        let object = self.select(is_first, zeros, object);
        self.load(I64, object, WORDS_OFFSET + field.index() * size_of::<u64>())
    }

    /// Side-exits if the tree's depth is fixed, and too little for such a node.
    fn check_depth(&mut self, tree: Register, node: Node) {
        if self.plan.levels[tree.index()].is_some_and(|levels| !levels.reach(node)) {
            let never = self.never();
            self.require(never);
        }
    }

    fn constant_node(&mut self, tree: Register, node: Node) -> Value {
        self.check_depth(tree, node);
        self.word(node.number().into())
    }

    /// What `work` makes of the node at a path, or else the register `at_root`.
    fn at_path(
        &mut self,
        tree: Register,
        path: Register,
        at_root: Register,
        work: impl FnOnce(&mut Self, Value) -> Value,
    ) -> Value {
        let levels = self.plan.levels[tree.index()];
        let DecodedPath { node, row, .. } = self.decode(path, levels);
        if let Some(first) = row {
            self.check_depth(tree, first);
            return work(self, node);
        }
        let last = (2 << levels.unwrap_or(Levels::MAX).count()) - 1;
        let is_below_root = self.is_between(node, 2, last);
        let otherwise = |this: &mut Self| {
            let is_root = this.compare(node, IntCC::Equal, Node::ROOT.number().into());
            this.require(is_root);
            this.get(at_root)
        };
        self.likely(is_below_root, |this| work(this, node), otherwise)
    }

    fn load_node(&mut self, tree: Register, node: Value) -> Value {
        let Descent { page, .. } = self.descend(tree, node);
        let slot = self.slot(page, node, 0);
        self.load(I64, slot, WORDS_OFFSET)
    }

    fn store_node(&mut self, tree: Register, node: Value, value: Register) -> Value {
        let Descent { page, owned } = self.descend(tree, node);
        let (reference, value, is_shared) =
            (self.get(tree), self.get(value), self.has_none_of(owned, OWNED));
        let in_place = |this: &mut Self| {
            let slot = this.slot(page, node, 0);
            this.store(value, slot, WORDS_OFFSET);
            reference
        };
        let by_copying = |this: &mut Self| {
            this.call_fallible_helper(helpers::update as _, &[reference, node, value])
        };
        self.likely(is_shared.is(false), in_place, by_copying)
    }

    /// Finds the page that holds a node. If the depth is fixed, the node has been checked against it.
    fn descend(&mut self, tree: Register, node: Value) -> Descent {
        let reference = self.get(tree);
        let top = Descent { page: self.shared(reference), owned: reference };
        let Some(levels) = self.plan.levels[tree.index()] else {
            return self.descend_any(top, node);
        };
        (1..=levels.count() / LAYER_BITS)
            .rev()
            .fold(top, |above, layer| self.down(above, node, layer))
    }

    /// For a tree of unknown depth: jumps into the sequence of loads at the layer that it starts with.
    fn descend_any(&mut self, top: Descent, node: Value) -> Descent {
        let is_bare = self.is_zero(top.page);
        self.require(is_bare.is(false));
        let levels = self.load(I8, top.page, LEVELS_OFFSET);
        let excess = self.builder.ins().ushr(node, levels);
        let is_reached = self.compare(excess, IntCC::UnsignedLessThanOrEqual, 1);
        self.require(is_reached);

        let [page, owned] = [top.page, top.owned].map(|value| {
            let variable = self.builder.declare_var(I64);
            self.builder.def_var(variable, value);
            variable
        });
        let mut joins = Vec::new();
        for layer in 1..=Levels::MAX.count() / LAYER_BITS {
            let is_lower =
                self.compare(levels, IntCC::UnsignedLessThan, (layer * LAYER_BITS).into());
            let below = self.builder.create_block();
            self.jump_if(is_lower, below);
            joins.push((layer, below));
        }
        let mut reached = top;
        for (layer, below) in joins.into_iter().rev() {
            reached = self.down(reached, node, layer);
            self.builder.def_var(page, reached.page);
            self.builder.def_var(owned, reached.owned);
            self.jump(below);
            self.builder.seal_block(below);
            self.enter(below);
            reached =
                Descent { page: self.builder.use_var(page), owned: self.builder.use_var(owned) };
        }
        reached
    }

    fn down(&mut self, Descent { page, owned }: Descent, node: Value, layer: u8) -> Descent {
        let slot = self.slot(page, node, layer);
        let reference = self.load(I64, slot, WORDS_OFFSET);
        Descent { page: self.shared(reference), owned: self.builder.ins().band(owned, reference) }
    }

    /// The address of a node's word in a page of that layer, but for the page's header.
    fn slot(&mut self, page: Value, node: Value, layer: u8) -> Value {
        let above = self.shifted_right(node, (layer * LAYER_BITS).into());
        let index = self.masked(above, (1 << LAYER_BITS) - 1);
        self.indexed(page, index)
    }
}
