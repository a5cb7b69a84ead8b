//! Reading and updating a node of a tree.
//!
//! The instruction that computes a path is often fused in as an addressing mode. The path then
//! need not be reloaded from the frame, and one that is made from an index need not be decoded.

use std::hint::cold_path;
use std::ops::ControlFlow::{Break, Continue};

use super::integers::{Sum, Weigh};
use super::{fallible, micro_op};
use crate::bytecode::Register;
use crate::integers::Weights;
use crate::interpreter::cell_access::AnyCells;
use crate::interpreter::cpu::Cpu;
use crate::interpreter::dispatch::{Next, handler_without_operands};
use crate::machine::Exit;
use crate::tree::{Node, UpdateError};

fn exit_for(error: UpdateError) -> Exit {
    match error {
        UpdateError::TooDeep => Exit::Trap,
        UpdateError::HeapFull => Exit::Collect,
    }
}

pub(crate) trait AddressingMode: Copy {
    /// `None` if the path is invalid. For an update, a second call must give the same node.
    ///
    /// # Safety
    /// The handler contract must hold.
    unsafe fn node(&self, cpu: &mut Cpu<'_>) -> Option<Node>;
}

impl AddressingMode for Node {
    #[inline(always)]
    unsafe fn node(&self, _: &mut Cpu<'_>) -> Option<Node> {
        Some(*self)
    }
}

/// A path in a register.
impl AddressingMode for Register {
    #[inline(always)]
    unsafe fn node(&self, cpu: &mut Cpu<'_>) -> Option<Node> {
        // SAFETY: the caller's contract is passed on.
        Node::at(unsafe { cpu.integer(*self) })
    }
}

impl AddressingMode for Sum {
    #[inline(always)]
    unsafe fn node(&self, cpu: &mut Cpu<'_>) -> Option<Node> {
        // SAFETY: the caller's contract is passed on.
        Node::at(unsafe { self.compute(cpu) })
    }
}

/// A path whose last digits are the bits of an index, as long as that is less than `count`.
#[derive(Clone, Copy)]
pub(crate) struct Indexed {
    pub(crate) weigh: Weigh,
    first: Node,
    count: u32,
}

impl Indexed {
    pub(crate) fn new(weigh: Weigh, weights: &Weights) -> Self {
        let (first, count) = Node::row(weigh.amount, &weights.0).unwrap_or((Node::ROOT, 0));
        Self { weigh, first, count }
    }
}

impl AddressingMode for Indexed {
    #[inline(always)]
    unsafe fn node(&self, cpu: &mut Cpu<'_>) -> Option<Node> {
        // SAFETY: the caller's contract is passed on.
        let (index, path) = unsafe { (cpu.register(self.weigh.from), self.weigh.compute(cpu)) };
        match index < self.count.into() {
            true => Some(self.first.beside(index as u32)),
            false => Node::at(path),
        }
    }
}

#[derive(Clone, Copy)]
pub(crate) struct Lookup<A> {
    pub(crate) to: Register,
    pub(crate) root: Register,
    pub(crate) tree: Register,
    pub(crate) at: A,
}

micro_op!(impl[A: AddressingMode] Lookup<A>, |Self { to, root, tree, at }, cpu| {
    let value = match at.node(cpu) {
        Some(Node::ROOT) => {
            cold_path();
            Some(cpu.register(*root))
        }
        node => node.and_then(|node| cpu.branches(*tree).get(node)),
    };
    let Some(value) = value else {
        return Break(Next::Exit(Exit::Trap));
    };
    cpu.set_register(*to, value);
    Continue(())
});

/// An update whose result replaces its operand. If the path is 0, the value goes to `root`.
#[derive(Clone, Copy)]
pub(crate) struct Update<A> {
    pub(crate) tree: Register,
    pub(crate) root: Register,
    pub(crate) value: Register,
    pub(crate) at: A,
}

micro_op!(impl[A: AddressingMode] Update<A>, |Self { tree, root, value, at }, cpu| {
    let Some(node) = at.node(cpu) else {
        return Break(Next::Exit(Exit::Trap));
    };
    if node == Node::ROOT {
        cold_path();
        cpu.set_register(*root, cpu.register(*value));
    } else if !cpu.branches(*tree).set_in_place(node, cpu.register(*value)) {
        cold_path();
        cpu.locals.to_copy = (*tree, node);
        return Break(Next::Handler(handler_without_operands::<AnyCells, CopyOnWrite>()));
    }
    Continue(())
});

/// Makes an update's node writable in place, and restarts the update. It is a separate handler
/// because one that calls a function must first save the processor's registers.
#[derive(Clone, Copy)]
struct CopyOnWrite;

micro_op!(CopyOnWrite, |_, cpu| {
    let (tree, node) = cpu.locals.to_copy;
    let branches = cpu.branches(tree);
    let before = cpu.machine.read_meter();
    let owned = cpu.machine.trees.own_path(branches, node);
    cpu.machine.charge_since(before, cpu.locals.offset_of(cpu.hot.ip));
    match owned {
        Ok(owned) => cpu.set_register(tree, owned.bits()),
        Err(error) => return Break(Next::Exit(exit_for(error))),
    }
    Break(Next::Jump(0))
});

/// The node of an update that is not specialised for its addressing mode.
#[derive(Clone, Copy)]
pub(crate) enum NodeOperand {
    Constant(Node),
    Path(Register),
}

/// An update that leaves its result in another register, mostly because the operand is still live.
#[derive(Clone, Copy)]
pub(crate) struct UpdateCopy {
    pub(crate) to: Register,
    pub(crate) tree: Register,
    pub(crate) value: Register,
    pub(crate) at: NodeOperand,
}

fallible!(UpdateCopy, |Self { to, tree, value, at }, cpu| {
    let node = match at {
        NodeOperand::Constant(node) => node,
        NodeOperand::Path(path) => path.node(cpu).ok_or(Exit::Trap)?,
    };
    let (branches, value) = (cpu.branches(tree), cpu.register(value));
    let bits = match node == Node::ROOT {
        true => branches.bits(),
        false => {
            let before = cpu.machine.read_meter();
            let updated = cpu.machine.trees.update(branches, node, value);
            cpu.machine.charge_since(before, cpu.locals.offset_of(cpu.hot.ip));
            updated.map_err(exit_for)?.bits()
        }
    };
    cpu.set_register(to, bits);
    Ok(())
});
