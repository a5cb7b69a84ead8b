//! Finding nodes in a tree's pages, as [`crate::tree`] does.

use cranelift_codegen::ir::condcodes::IntCC;
use cranelift_codegen::ir::types::{I8, I64};
use cranelift_codegen::ir::{InstBuilder, Value};

use super::Translator;
use super::emit::Helper;
use super::paths::Decoded;
use crate::bytecode::{Instruction, Op, Register};
use crate::native::helpers;
use crate::tree::layout::{LAYER_BITS, LEVELS_AT, OWNED, WORDS_AT};
use crate::tree::{Field, Levels, Node, Parent, ParentUse};

/// An object's worth of zeros, which stands in for the first parents.
static NO_PARENTS: [u64; 8] = [0; 8];

/// How far a lookup has come.
#[derive(Clone, Copy)]
struct Descent {
    page: Value,
    /// Its lowest bit says whether every link so far was owned.
    owned: Value,
}

impl Translator<'_> {
    pub(super) fn on_trees(&mut self, op: Op, rest: &[Instruction]) -> Option<()> {
        let (to, value) = match op {
            Op::Weigh { to, from, weights, amount } => {
                self.weigh_into(to, from, weights, amount, rest);
                return Some(());
            }
            Op::Sprout { to, levels } => {
                let levels = self.get(levels);
                (to, self.attempt(helpers::sprout as _, &[levels]))
            }
            Op::Blank { to, levels } => {
                let levels = self.word(levels.count().into());
                (to, self.attempt(helpers::sprout as _, &[levels]))
            }
            Op::Lookup { to, root, tree, path } => {
                (to, self.at_path(tree, path, root, |this, node| this.lookup(tree, node)))
            }
            Op::LookupAt { to, tree, node } => {
                let node = self.constant_node(tree, node);
                (to, self.lookup(tree, node))
            }
            Op::Update { to, tree, path, value } => {
                (to, self.at_path(tree, path, tree, |this, node| this.update(tree, node, value)))
            }
            Op::UpdateAt { to, tree, node, value } => {
                let node = self.constant_node(tree, node);
                (to, self.update(tree, node, value))
            }
            Op::Share { tree } => {
                let link = self.get(tree);
                (tree, self.shared(link))
            }
            Op::ParentRoot { to, of, which } => (to, self.field(of, Field::root(which))),
            Op::ParentBranches { to, of, which } => (to, self.field(of, Field::branches(which))),
            Op::ParentParents { to, of, which } => (to, self.field(of, Field::parents(which))),
            Op::Adopt { to, of, which, root, branches, parents } => {
                let helper: Helper = match which {
                    Parent::First => helpers::adopt::<true> as _,
                    Parent::Second => helpers::adopt::<false> as _,
                };
                let arguments = [of, root, branches, parents].map(|it| self.get(it));
                (to, self.attempt(helper, &arguments))
            }
            Op::CheckKey { key, usage } => {
                let (key, keys) = (self.get(key), ParentUse::keys(usage));
                let is_allowed = self.is_between(key, *keys.start(), *keys.end());
                self.require(is_allowed);
                return Some(());
            }
            _ => return None,
        };
        self.set(to, value);
        Some(())
    }

    pub(super) fn shared(&mut self, link: Value) -> Value {
        self.masked(link, !OWNED)
    }

    fn field(&mut self, of: Register, field: Field) -> Value {
        let link = self.get(of);
        let (is_first, object) = (self.is_zero(link), self.shared(link));
        let zeros = self.address(NO_PARENTS.as_ptr().expose_provenance());
        let object = self.select(is_first, zeros, object);
        self.load(I64, object, WORDS_AT + usize::from(field.0) * size_of::<u64>())
    }

    /// Declines if the tree's depth is fixed, and too little for such a node.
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
        let Decoded { node, row, .. } = self.decode(path, levels);
        if let Some(first) = row {
            self.check_depth(tree, first);
            return work(self, node);
        }
        let last = (2 << levels.unwrap_or(Levels::MOST).count()) - 1;
        let is_below_root = self.is_between(node, 2, last);
        let otherwise = |this: &mut Self| {
            let is_root = this.compare(node, IntCC::Equal, Node::ROOT.number().into());
            this.require(is_root);
            this.get(at_root)
        };
        self.usually(is_below_root, |this| work(this, node), otherwise)
    }

    fn lookup(&mut self, tree: Register, node: Value) -> Value {
        let Descent { page, .. } = self.descend(tree, node);
        let slot = self.slot(page, node, 0);
        self.load(I64, slot, WORDS_AT)
    }

    fn update(&mut self, tree: Register, node: Value, value: Register) -> Value {
        let Descent { page, owned } = self.descend(tree, node);
        let (link, value, is_shared) =
            (self.get(tree), self.get(value), self.has_none_of(owned, OWNED));
        let in_place = |this: &mut Self| {
            let slot = this.slot(page, node, 0);
            this.store(value, slot, WORDS_AT);
            link
        };
        let by_copying = |this: &mut Self| this.attempt(helpers::update as _, &[link, node, value]);
        self.usually(is_shared.is(false), in_place, by_copying)
    }

    /// Finds the page that holds a node. If the depth is fixed, the node has been checked against it.
    fn descend(&mut self, tree: Register, node: Value) -> Descent {
        let link = self.get(tree);
        let top = Descent { page: self.shared(link), owned: link };
        let Some(levels) = self.plan.levels[tree.index()] else {
            return self.descend_any(top, node);
        };
        (1..=levels.count() / LAYER_BITS)
            .rev()
            .fold(top, |above, layer| self.step(above, node, layer))
    }

    /// Joins a chain of steps at the layer that the tree starts with.
    fn descend_any(&mut self, top: Descent, node: Value) -> Descent {
        let is_bare = self.is_zero(top.page);
        self.require(is_bare.is(false));
        let levels = self.load(I8, top.page, LEVELS_AT);
        let excess = self.builder.ins().ushr(node, levels);
        let is_reached = self.compare(excess, IntCC::UnsignedLessThanOrEqual, 1);
        self.require(is_reached);

        let [page, owned] = [top.page, top.owned].map(|value| {
            let variable = self.builder.declare_var(I64);
            self.builder.def_var(variable, value);
            variable
        });
        let mut joins = Vec::new();
        for layer in 1..=Levels::MOST.count() / LAYER_BITS {
            let is_lower =
                self.compare(levels, IntCC::UnsignedLessThan, (layer * LAYER_BITS).into());
            let below = self.builder.create_block();
            self.jump_if(is_lower, below);
            joins.push((layer, below));
        }
        let mut reached = top;
        for (layer, below) in joins.into_iter().rev() {
            reached = self.step(reached, node, layer);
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

    fn step(&mut self, Descent { page, owned }: Descent, node: Value, layer: u8) -> Descent {
        let slot = self.slot(page, node, layer);
        let link = self.load(I64, slot, WORDS_AT);
        Descent { page: self.shared(link), owned: self.builder.ins().band(owned, link) }
    }

    /// The address of a node's word in a page of that layer, but for the page's header.
    fn slot(&mut self, page: Value, node: Value, layer: u8) -> Value {
        let above = self.shifted_right(node, (layer * LAYER_BITS).into());
        let place = self.masked(above, (1 << LAYER_BITS) - 1);
        self.indexed(page, place)
    }
}
