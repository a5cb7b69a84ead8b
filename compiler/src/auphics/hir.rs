//! The checked program. Each file is a flat list of operations on a stack of integers and trees, so
//! lowering needs no recursion.

use auph_vm::bytecode::{FunctionId, NameId};
use auph_vm::source::Span;
use hashbrown::HashMap;

use super::ast::{Command, Operator};
use super::names;

/// A program and all its libraries.
pub(crate) struct Program {
    /// The main file comes first. Each script becomes a function.
    pub(super) scripts: Vec<Script>,
    pub(super) names: Interner,
}

pub(super) struct Script {
    /// Its name in call stacks.
    pub(super) name: String,
    pub(super) stack_ops: Vec<(StackOp, Span)>,
    /// The empty span at the end of the file.
    pub(super) end: Span,
}

impl Script {
    /// The operations of each statement, and the statement's span.
    pub(super) fn statements(&self) -> impl Iterator<Item = (&[(StackOp, Span)], Span)> {
        let is_last = |(stack_op, _): &(StackOp, Span)| {
            matches!(
                stack_op,
                StackOp::Assign(_)
                    | StackOp::Delete(_)
                    | StackOp::WriteBit(_)
                    | StackOp::Command(_)
                    | StackOp::Run(_)
            )
        };
        self.stack_ops
            .split_inclusive(is_last)
            .map(|stack_ops| (stack_ops, stack_ops[stack_ops.len() - 1].1))
    }
}

/// Each pops its operands, of which the last is on top, and pushes its result, if any.
pub(super) enum StackOp {
    Constant(i64),
    Read(NameId),
    Picture,
    Arithmetic(Operator),
    /// `:`
    NewTree,
    Lookup,
    Update,
    ReadParent,
    /// Marks the key in `t >++ k >++ u`. It leaves `t` and `k` on the stack for `SetParent`.
    ParentKey,
    SetParent,
    Call(Box<Call>),
    Assign(NameId),
    Delete(NameId),
    /// Pops and discards a value, and writes a bit of text.
    WriteBit(bool),
    Command(Command),
    Run(FunctionId),
}

impl StackOp {
    pub(super) fn callee(&self) -> Option<FunctionId> {
        match self {
            Self::Call(call) => Some(call.library),
            Self::Run(library) => Some(*library),
            _ => None,
        }
    }
}

/// A library call in an expression. The names include their prefixes: `libcomix`, not `x`.
pub(super) struct Call {
    pub(super) inputs: Vec<NameId>,
    pub(super) library: FunctionId,
    pub(super) output: NameId,
}

/// Numbers strings in order of first occurrence.
#[derive(Default)]
pub(super) struct Interner {
    pub(super) list: Vec<String>,
    indices: HashMap<String, u32>,
}

impl Interner {
    pub(super) fn intern(&mut self, name: &str) -> u32 {
        *self.indices.entry_ref(name).or_insert_with(|| {
            self.list.push(name.to_owned());
            self.list.len() as u32 - 1
        })
    }

    /// Whether all files share the variable.
    pub(super) fn is_shared(&self, variable: NameId) -> bool {
        names::is_shared(&self.list[variable.0 as usize])
    }
}
