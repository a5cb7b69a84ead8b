//! The bytecode: its instructions, the module that holds them, and the `.auphc` file.

mod declare;
mod file;
mod instruction;
mod listing;
mod module;
mod operand;
mod sections;
mod table;
mod verify;
mod wire;

pub use declare::{Access, Entry, Slot};
pub use file::{LoadError, has_magic, load, save};
pub use instruction::{Address, Instruction};
pub use listing::{Listing, SourceNotes};
pub use module::{Asset, AssetKind, Code, Function, InlinedCall, InlinedId, Module, Origin, Pools};
pub use operand::{
    Bits, Cell, FunctionId, Global, NameId, NumeralId, Reach, Register, Stride, TallyId, Type,
    WeightsId, WrittenSide,
};
pub use table::{Op, Test};
pub use verify::{Verified, VerifyError, check_operands, verify};
pub use wire::Malformed;

pub use crate::integers::Divisor;
