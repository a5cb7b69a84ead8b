//! Allocating and sharing trees, and access to their parents.

use super::{fallible, infallible};
use crate::bytecode::Register;
use crate::interpreter::cpu::Cpu;
use crate::machine::Exit;
use crate::tree::{Field, Heap, Levels, Parent, ParentUse, Tree};

impl Cpu<'_> {
    /// The heap, unless it needs a collection before it can allocate.
    #[inline(always)]
    pub(super) fn tree_heap(&mut self) -> Result<&mut Heap, Exit> {
        if self.machine.trees.is_full() { Err(Exit::Collect) } else { Ok(&mut self.machine.trees) }
    }
}

#[derive(Clone, Copy)]
pub(crate) struct Sprout {
    pub(crate) to: Register,
    pub(crate) levels: Register,
}

fallible!(Sprout, |Self { to, levels }, cpu| {
    Blank { to, levels: Levels::new(cpu.integer(levels)).ok_or(Exit::Trap)? }.attempt(cpu)
});

#[derive(Clone, Copy)]
pub(crate) struct Blank {
    pub(crate) to: Register,
    pub(crate) levels: Levels,
}

fallible!(Blank, |Self { to, levels }, cpu| {
    let branches = cpu.tree_heap()?.blank(levels);
    cpu.set_register(to, branches.bits());
    Ok(())
});

#[derive(Clone, Copy)]
pub(crate) struct Share(pub(crate) Register);

infallible!(Share, |Self(tree), cpu| cpu.set_register(tree, cpu.branches(tree).shared().bits()));

#[derive(Clone, Copy)]
pub(crate) struct ParentField {
    pub(crate) to: Register,
    pub(crate) of: Register,
    pub(crate) field: Field,
}

infallible!(ParentField, |Self { to, of, field }, cpu| {
    cpu.set_register(to, cpu.parents(of).get(field))
});

#[derive(Clone, Copy)]
pub(crate) struct Adopt {
    pub(crate) to: Register,
    pub(crate) of: Register,
    pub(crate) which: Parent,
    pub(crate) root: Register,
    pub(crate) branches: Register,
    pub(crate) parents: Register,
}

fallible!(Adopt, |Self { to, of, which, root, branches, parents }, cpu| {
    let (root, of) = (cpu.register(root), cpu.parents(of));
    let tree = Tree { root, branches: cpu.branches(branches), parents: cpu.parents(parents) };
    let adopted = cpu.tree_heap()?.adopt(of, which, tree);
    cpu.set_register(to, adopted.bits());
    Ok(())
});

#[derive(Clone, Copy)]
pub(crate) struct CheckKey {
    pub(crate) key: Register,
    pub(crate) usage: ParentUse,
}

fallible!(CheckKey, |Self { key, usage }, cpu| {
    usage.allows(cpu.integer(key)).then_some(()).ok_or(Exit::Trap)
});
