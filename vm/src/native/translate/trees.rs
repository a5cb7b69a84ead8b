//! Decoding paths, and following them through a tree's pages, as [`crate::tree`] does.

use cranelift_codegen::ir::condcodes::IntCC;
use cranelift_codegen::ir::types::{I8, I32, I64};
use cranelift_codegen::ir::{InstBuilder, Value};

use super::Translator;
use super::emit::{Condition, Helper, unchanging};
use crate::bytecode::{Instruction, Op, Register, WeightsId};
use crate::native::helpers;
use crate::tree::layout::{
    FIFTHS_INVERSE, HEAD_LIMIT, HEADS, LAYER_BITS, LEVELS_AT, OWNED, TAIL_DIGITS, TAIL_MASK, TAILS,
    WORDS_AT,
};
use crate::tree::{Field, Levels, Node, Parent, ParentUse};

/// An object's worth of zeros, which stands in for the first parents.
static NO_PARENTS: [u64; 8] = [0; 8];

/// A path that was made from an index in range, and so needs no decoding and is not 0.
#[derive(Clone, Copy)]
pub(super) struct RowPath {
    pub(super) path: Value,
    node: Value,
}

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
                let is_path = matches!(
                    rest.first(),
                    Some(&Instruction::Op(Op::Lookup { path, .. } | Op::Update { path, .. })) if path == to
                );
                let from = self.get(from);
                let path = is_path.then(|| self.path_in_row(from, weights, amount)).flatten();
                let weigh = |this: &mut Self| {
                    let weight = this.weigh(from, weights);
                    this.plus(weight, amount)
                };
                (to, path.unwrap_or_else(|| weigh(self)))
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
                let root = self.get(root);
                (to, self.at_path(tree, path, root, |this, node| this.lookup(tree, node)))
            }
            Op::LookupAt { to, tree, node } => {
                let node = self.word(node.number().into());
                (to, self.lookup(tree, node))
            }
            Op::Update { to, tree, path, value } => {
                let same = self.get(tree);
                (to, self.at_path(tree, path, same, |this, node| this.update(tree, node, value)))
            }
            Op::UpdateAt { to, tree, node, value } => {
                let node = self.word(node.number().into());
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

    fn path_in_row(&mut self, index: Value, weights: WeightsId, amount: i64) -> Option<Value> {
        let row = Node::row(amount, &self.job.surroundings.weights[weights.0 as usize].0);
        let (first, count) = row.filter(|&(_, count)| count > 1 && self.is_bold())?;
        let is_in_row = self.compare(index, IntCC::UnsignedLessThan, count.into());
        self.rely_on(is_in_row);
        let weight = self.weigh_short(index, weights);
        let path = self.plus(weight, amount);
        self.row_path = Some(RowPath { path, node: self.plus(index, first.number().into()) });
        Some(path)
    }

    /// What `work` makes of the node at a path, or `at_root`.
    fn at_path(
        &mut self,
        tree: Register,
        path: Register,
        at_root: Value,
        work: impl FnOnce(&mut Self, Value) -> Value,
    ) -> Value {
        let path = self.get(path);
        if let Some(row) = self.row_path.filter(|row| row.path == path) {
            return work(self, row.node);
        }
        let is_root = self.is_zero(path);
        let below_root = |this: &mut Self| {
            let node = this.decode(path, this.plan.levels[tree.index()]);
            work(this, node)
        };
        self.usually(is_root.is(false), below_root, |_| at_root)
    }

    /// As [`Node::at`].
    fn decode(&mut self, path: Value, levels: Option<Levels>) -> Value {
        if levels.is_some_and(|levels| u32::from(levels.count()) < TAIL_DIGITS) {
            return self.decode_head(path);
        }
        let is_long = self.compare(path, IntCC::UnsignedGreaterThanOrEqual, HEAD_LIMIT as i64);
        let long = |this: &mut Self| {
            let (tails, slot) =
                (this.address(TAILS.as_ptr().expose_provenance()), this.masked(path, TAIL_MASK));
            let slot = this.indexed(tails, slot);
            let tail = this.builder.ins().load(I64, unchanging(), slot, 0);
            let [whole, part] = [path, tail].map(|it| this.shifted_right(it, TAIL_DIGITS));
            let rest = this.builder.ins().isub(whole, part);
            let head = this.times(rest, FIFTHS_INVERSE as i64);
            let (head, turns) = (this.decode_head(head), this.masked(tail, TAIL_MASK));
            this.sum(turns, head, 1 << TAIL_DIGITS)
        };
        self.either(is_long, long, |this| this.decode_head(path))
    }

    fn decode_head(&mut self, head: Value) -> Value {
        let heads = self.address(HEADS.as_ptr().expose_provenance());
        let slot = self.masked(head, HEADS.len() as u64 - 1);
        let slot = self.indexed(heads, slot);
        let [path, node] = [0, size_of::<u32>() as i32].map(|offset| {
            let half = self.builder.ins().load(I32, unchanging(), slot, offset);
            self.resized(half, I64)
        });
        self.require(Condition(path, IntCC::Equal, head));
        node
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

    /// Finds the page that holds a node, and declines if the tree is not that deep.
    fn descend(&mut self, tree: Register, node: Value) -> Descent {
        let link = self.get(tree);
        let top = Descent { page: self.shared(link), owned: link };
        let Some(levels) = self.plan.levels[tree.index()] else {
            return self.descend_any(top, node);
        };
        let is_reached = self.compare(node, IntCC::UnsignedLessThan, 2 << levels.count());
        self.require(is_reached);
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
