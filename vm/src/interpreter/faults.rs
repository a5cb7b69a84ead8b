//! What went wrong in a handler that could only say that something had.

use super::stack::Stack;
use crate::bytecode::{Op, Pools, Register};
use crate::host::Halt;
use crate::tree::{Branches, PathError};

/// The error of an operation that has failed in the running frame.
pub(super) fn diagnose(op: Op, stack: &mut Stack, pools: &Pools) -> Halt {
    let mut integer = |register: Register| *stack.register(register) as i64;
    let (tree, path) = match op {
        Op::Require { name, .. } => return Halt::Unbound(pools.names[name.0 as usize].clone()),
        Op::Sprout { levels, .. } => return Halt::NegativeLevels(integer(levels)),
        Op::CheckKey { key, usage } => return Halt::BadKey(integer(key), usage),
        Op::Lookup { tree, path, .. } | Op::Update { tree, path, .. } => (tree, integer(path)),
        Op::LookupAt { tree, node, .. } | Op::UpdateAt { tree, node, .. } => (tree, node.path()),
        _ => unreachable!("{op} cannot fail"),
    };
    // SAFETY: the verifier proved that the register holds branches.
    let levels = unsafe { Branches::from_bits(*stack.register(tree)) }.levels();
    Halt::BadPath(path, PathError::of(path, levels))
}
