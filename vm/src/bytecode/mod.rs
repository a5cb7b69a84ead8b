//! The bytecode: its instructions, the module that holds them, and the `.auphc` file.

mod declare;
mod effects;
mod file;
mod instruction;
mod listing;
mod module;
mod operand;
mod operand_access;
mod sections;
mod table;
mod text;
mod verify;
mod wire;

pub use declare::Row;
pub use effects::EffectClass;
pub use file::{LoadError, has_magic, load, load_without_general_code, save};
pub use instruction::{Address, Instruction};
pub use listing::{Listing, SourceNotes};
pub use module::{Asset, AssetKind, Code, Function, InlinedCall, InlinedId, Module, Origin, Pools};
pub use operand::{
    Bits, Cell, FunctionId, Global, NameId, NumeralId, Reach, Register, Stride, TallyId, Type,
    WeightsId, WrittenSide,
};
pub use operand_access::{Access, OperandMut};
pub use table::{Op, Test};
pub use text::{FromText, ParseInstructionError};
pub use verify::{MAX_REGISTERS, Scope, Verified, VerifyError, check_operands, verify};
pub use wire::DecodeError;

pub use crate::integers::Divisor;
