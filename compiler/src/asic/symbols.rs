//! What names resolve to.

use auph_vm::bytecode::NameId;

/// An index into the program's list of functions.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(super) struct FunctionIndex(pub(super) usize);

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(super) enum Variable {
    Global(NameId),
    Parameter(usize),
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) struct Call {
    pub(super) function: FunctionIndex,
    pub(super) arity: usize,
    pub(super) is_digitwise: bool,
    pub(super) ties: bool,
}
