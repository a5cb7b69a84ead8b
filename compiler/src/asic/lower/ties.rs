//! Ties: mentions of the same list within a command, which take the same item and fork only once.

use auph_vm::bytecode::Register;
use hashbrown::HashMap;

use crate::asic::hir::{StackCode, StackOp};
use crate::asic::symbols::{FunctionIndex, Variable};

/// The ties of one command. In each, `length` holds the list's length while its fork is open, and
/// zero otherwise.
#[derive(Default)]
pub(super) struct Ties {
    pub(super) variables: HashMap<Variable, VariableTie>,
    /// Items that a later mention can reuse without a check, because no call can run in between.
    pub(super) known_items: HashMap<Variable, Register>,
    has_calls: bool,
    /// The earlier mentions of each function, plain or digitwise.
    pub(super) functions: HashMap<(FunctionIndex, bool), Vec<FunctionTie>>,
}

impl Ties {
    pub(super) fn of(expressions: &[StackCode]) -> Self {
        let has_calls =
            expressions.iter().flatten().any(|&(stack_op, _)| stack_op == StackOp::BeginCall);
        Self { has_calls, ..Self::default() }
    }

    /// Forgets the known items if the command has calls, which may reassign variables. Needed at
    /// each call, and at each fork, whose later arms run after the calls of its first.
    pub(super) fn invalidate_if_calls(&mut self) {
        if self.has_calls {
            self.known_items.clear();
        }
    }
}

#[derive(Clone, Copy)]
pub(super) struct VariableTie {
    pub(super) length: Register,
    pub(super) item: Register,
}

pub(super) struct FunctionTie {
    pub(super) arguments: Vec<Register>,
    pub(super) length: Register,
    pub(super) position: Register,
}
