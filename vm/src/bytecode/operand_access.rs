//! How each operand type is verified, and how passes reach the operands that refer to something.
//!
//! The table accepts a [`Register`] or a [`Cell`] only with a role, and any other operand only if
//! its type implements [`Operand`]. The verifier matches [`OperandMut`] exhaustively. So a row
//! with a new kind of index does not compile until the verifier checks it.

use std::num::NonZeroU64;

use super::operand::{
    Bits, Cell, FunctionId, Global, NameId, NumeralId, Reach, Register, Stride, TallyId, Type,
    WeightsId, WrittenSide,
};
use crate::adic::{Mark, Operator, Small, Unary};
use crate::arrows::{ArrowId, CellType, Effect, Sentinel, Side};
use crate::integers::Divisor;
use crate::tree::{Levels, Node, Parent, ParentUse};

/// How an instruction uses a register or a cell.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Access {
    Read,
    Write,
    /// Reads, then writes.
    Update,
}

impl Access {
    pub const fn reads(self) -> bool {
        !matches!(self, Self::Write)
    }

    pub const fn writes(self) -> bool {
        !matches!(self, Self::Read)
    }
}

/// A mutable reference to an operand that refers to something outside its instruction.
pub enum OperandMut<'a> {
    /// The type is `None` where the table says `Any`.
    Register(&'a mut Register, Access, Option<Type>),
    Cell(&'a mut Cell, Access),
    Function(&'a mut FunctionId),
    Global(&'a mut Global),
    Name(&'a mut NameId),
    Weights(&'a mut WeightsId),
    Numeral(&'a mut NumeralId),
    Tally(&'a mut TallyId),
}

/// An operand type other than a register or a cell.
#[diagnostic::on_unimplemented(
    message = "the verifier does not know how to check an operand of type `{Self}`",
    note = "give a register or a cell a role in its row, or list the type in operand_access.rs"
)]
pub(super) trait Operand {
    /// What the verifier must check. `None` promises that the engines are safe for every value
    /// of the type.
    fn to_verify(&mut self) -> Option<OperandMut<'_>>;
}

macro_rules! indices {
    ($($index:ty => $variant:ident),* $(,)?) => {$(
        impl Operand for $index {
            #[inline]
            fn to_verify(&mut self) -> Option<OperandMut<'_>> {
                Some(OperandMut::$variant(self))
            }
        }
    )*};
}

macro_rules! immediates {
    ($($immediate:ty),*) => {$(
        impl Operand for $immediate {
            #[inline]
            fn to_verify(&mut self) -> Option<OperandMut<'_>> {
                None
            }
        }
    )*};
}

indices! {
    FunctionId => Function,
    Global => Global,
    NameId => Name,
    WeightsId => Weights,
    NumeralId => Numeral,
    TallyId => Tally,
}

// Handlers accept any value of these, so none may be used as an unchecked index.
immediates!(bool, u8, u32, u64, i64, Bits, Reach);
// These have a constructor that rejects values out of range.
immediates!(NonZeroU64, Divisor, Stride, Sentinel, CellType, ArrowId, Levels, Node, Small);
// These are enums.
immediates!(Side, WrittenSide, Effect, Parent, ParentUse, Operator, Unary, Mark);
