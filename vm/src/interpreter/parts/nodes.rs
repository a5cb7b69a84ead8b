//! Reading and changing a node of a tree.
//!
//! The operation that computes a path is often fused in as the *way* to the node. The path then
//! need not go through memory, and one that is made from an index need not be decoded at all.

use std::hint::cold_path;
use std::ops::ControlFlow::{Break, Continue};

use super::integers::{Sum, Weigh};
use super::stopping;
use crate::bytecode::Register;
use crate::integers::Weights;
use crate::interpreter::cells::{AnyCells, Cells};
use crate::interpreter::cpu::Cpu;
use crate::interpreter::dispatch::{Exit, Flow, Leave, Part, handler_without_operands};
use crate::tree::Node;

pub(crate) trait Way: Copy {
    /// `None` if the path leads nowhere. Going a second time must give the same.
    fn go(&self, cpu: &mut Cpu<'_>) -> Option<Node>;
}

impl Way for Node {
    #[inline(always)]
    fn go(&self, _: &mut Cpu<'_>) -> Option<Node> {
        Some(*self)
    }
}

/// A path in a register.
impl Way for Register {
    #[inline(always)]
    fn go(&self, cpu: &mut Cpu<'_>) -> Option<Node> {
        Node::at(cpu.integer(*self))
    }
}

impl Way for Sum {
    #[inline(always)]
    fn go(&self, cpu: &mut Cpu<'_>) -> Option<Node> {
        Node::at(self.compute(cpu))
    }
}

/// A path whose last digits are the bits of an index, as long as that is less than `count`.
#[derive(Clone, Copy)]
pub(crate) struct Indexed {
    weigh: Weigh,
    first: Node,
    count: u32,
}

impl Indexed {
    pub(crate) fn new(weigh: Weigh, weights: &Weights) -> Self {
        let (first, count) = Node::row(weigh.amount, &weights.0).unwrap_or((Node::ROOT, 0));
        Self { weigh, first, count }
    }
}

impl Way for Indexed {
    #[inline(always)]
    fn go(&self, cpu: &mut Cpu<'_>) -> Option<Node> {
        let index = cpu.register(self.weigh.from);
        let path = self.weigh.compute(cpu);
        match index < self.count.into() {
            true => Some(self.first.beside(index as u32)),
            false => Node::at(path),
        }
    }
}

#[derive(Clone, Copy)]
pub(crate) struct Lookup<W> {
    pub(crate) to: Register,
    pub(crate) root: Register,
    pub(crate) tree: Register,
    pub(crate) way: W,
}

impl<C: Cells, W: Way> Part<C> for Lookup<W> {
    #[inline(always)]
    fn run(&self, cpu: &mut Cpu<'_>) -> Flow {
        let value = match self.way.go(cpu) {
            Some(Node::ROOT) => {
                cold_path();
                Some(cpu.register(self.root))
            }
            node => node.and_then(|node| cpu.branches(self.tree).get(node)),
        };
        let Some(value) = value else {
            return Break(Leave::For(Exit::Fault));
        };
        cpu.set_register(self.to, value);
        Continue(())
    }
}

/// An update whose result replaces its operand. If the path is 0, the value goes to `root`.
#[derive(Clone, Copy)]
pub(crate) struct Update<W> {
    pub(crate) tree: Register,
    pub(crate) root: Register,
    pub(crate) value: Register,
    pub(crate) way: W,
}

impl<C: Cells, W: Way> Part<C> for Update<W> {
    #[inline(always)]
    fn run(&self, cpu: &mut Cpu<'_>) -> Flow {
        let Some(node) = self.way.go(cpu) else {
            return Break(Leave::For(Exit::Fault));
        };
        if node == Node::ROOT {
            cold_path();
            cpu.set_register(self.root, cpu.register(self.value));
        } else if !cpu.branches(self.tree).set_in_place(node, cpu.register(self.value)) {
            cold_path();
            cpu.machine.to_own = (self.tree, node);
            return Break(Leave::Through(handler_without_operands::<AnyCells, Own>()));
        }
        Continue(())
    }
}

/// Copies the pages that an update needs to own, and starts it again. It is a handler of its own
/// because one that calls a function must first save the processor's registers.
#[derive(Clone, Copy)]
struct Own;

impl<C: Cells> Part<C> for Own {
    #[inline(always)]
    fn run(&self, cpu: &mut Cpu<'_>) -> Flow {
        let (tree, node) = cpu.machine.to_own;
        let branches = cpu.branches(tree);
        match cpu.open_heap().and_then(|heap| heap.own(branches, node).ok_or(Exit::Fault)) {
            Ok(owned) => cpu.set_register(tree, owned.bits()),
            Err(exit) => return Break(Leave::For(exit)),
        }
        Break(Leave::By(0))
    }
}

/// An update that leaves its result in another register, mostly because the operand lives on.
#[derive(Clone, Copy)]
pub(crate) struct UpdateCopy {
    pub(crate) to: Register,
    pub(crate) tree: Register,
    pub(crate) value: Register,
    /// Where it is not constant, the path is in this register.
    pub(crate) node: Result<Node, Register>,
}

stopping!(UpdateCopy, |Self { to, tree, value, node }, cpu| {
    let node = node.or_else(|path| path.go(cpu).ok_or(Exit::Fault))?;
    let (mut branches, value) = (cpu.branches(tree), cpu.register(value));
    if node != Node::ROOT && !branches.set_in_place(node, value) {
        branches = cpu.open_heap()?.own(branches, node).ok_or(Exit::Fault)?;
        branches.set_in_place(node, value);
    }
    cpu.set_register(to, branches.bits());
    Ok(())
});
