//! The abstract syntax tree.

use std::num::NonZeroU64;

use auph_vm::arrows::{ArrowId, CellType, Effect, Sentinel, Side};
use auph_vm::source::Span;

/// A file's items, without comments. The parser accepts both kinds of item in either file, and the
/// checker reports those that are misplaced.
#[derive(Debug, Default)]
pub(super) struct File {
    pub(super) definitions: Vec<Definition>,
    pub(super) calls: Vec<Call>,
}

#[derive(Debug)]
pub(super) struct Definition {
    pub(super) id: ArrowId,
    /// `None` after a syntax error. The id still counts as defined.
    pub(super) operation: Option<Operation>,
    /// From the opening bracket to the closing one, or to the `)` of an `i` arrow.
    pub(super) span: Span,
}

#[derive(Clone, Copy, Debug)]
pub(super) struct Call {
    pub(super) effect: Effect,
    pub(super) arrow: ArrowId,
    pub(super) side: Option<Side>,
    pub(super) span: Span,
}

#[derive(Clone, Debug)]
pub(super) enum Operation {
    Add(u64),
    Subtract(u64),
    Multiply(u64),
    Power(u64),
    Divide(NonZeroU64),
    Remainder(NonZeroU64),
    Right(u64),
    Left(u64),
    Input(IoFormat),
    Output(IoFormat),
    Loop { stop: Sentinel, body: Vec<Call> },
    AddCell(u64),
    Resize(u64),
    Retype(CellType),
    SetSpeed(u64),
    SetVisible(u64),
}

/// The parameter of `I` and `O`.
#[derive(Clone, Copy, Debug)]
pub(super) enum IoFormat {
    Character,
    Integer,
}
