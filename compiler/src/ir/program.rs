//! A whole program.

use auph_vm::bytecode::{InlinedCall, Pools};

use super::function::Function;

/// Functions that call one another. The run starts with the first, which nothing calls.
#[derive(Clone, Debug, Default)]
pub struct Program {
    pub(crate) functions: Vec<Function>,
    pub(crate) inlined: Vec<InlinedCall>,
    pub(crate) pools: Pools,
}
