//! Parses operands as listings spell them. The parser of instructions follows from the table.

use std::fmt::Display;
use std::num::NonZeroU64;

use super::operand::{
    Bits, Cell, FunctionId, Global, NameId, NumeralId, Reach, Register, Stride, TallyId, Type,
    WeightsId, WrittenSide,
};
use super::wire::{Reader, Wire};
use crate::adic::{Mark, Operator, Small, Unary};
use crate::arrows::{ArrowId, CellType, Effect, Sentinel, Side};
use crate::integers::Divisor;
use crate::tree::{Levels, Node, Parent, ParentUse};

/// Why a line of text is not an instruction.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
pub enum ParseInstructionError {
    #[error("unknown mnemonic `{0}`")]
    UnknownMnemonic(String),
    #[error("`{mnemonic}` takes {expected} operand(s), but has {found}")]
    OperandCount { mnemonic: &'static str, expected: usize, found: usize },
    #[error("operand `{name}` must be of type {type_name}, but is `{text}`")]
    BadOperand { name: &'static str, type_name: &'static str, text: String },
}

/// The inverse of an operand's `Display`.
pub trait FromText: Sized {
    fn from_text(text: &str) -> Option<Self>;
}

/// Splits an instruction into its mnemonic and its operands.
pub(super) fn split_instruction(text: &str) -> (&str, Vec<&str>) {
    match text.trim().split_once(char::is_whitespace) {
        Some((mnemonic, operands)) => (mnemonic, operands.split(',').map(str::trim).collect()),
        None => (text.trim(), Vec::new()),
    }
}

pub(super) fn parse_operand<T: FromText>(
    text: &str,
    name: &'static str,
    type_name: &'static str,
) -> Result<T, ParseInstructionError> {
    let error = || ParseInstructionError::BadOperand { name, type_name, text: text.to_owned() };
    T::from_text(text).ok_or_else(error)
}

macro_rules! from_text {
    ($($($operand:ty),+ => |$text:ident| $parse:expr;)*) => {$($(
        impl FromText for $operand {
            fn from_text($text: &str) -> Option<Self> {
                $parse
            }
        }
    )+)*};
}

from_text! {
    bool, u8, u32, u64, i64, NonZeroU64, Stride => |text| text.parse().ok();
    Type, Side, Effect, Parent, ParentUse, Operator, Unary, Mark => |text| find_variant(text);
    Register => |text| between("r", text, "").map(Self);
    FunctionId => |text| between("f", text, "").map(Self);
    Global => |text| between("g", text, "").map(Self);
    NameId => |text| between("n", text, "").map(Self);
    WeightsId => |text| between("w", text, "").map(Self);
    NumeralId => |text| between("k", text, "").map(Self);
    TallyId => |text| between("t", text, "").map(Self);
    Cell => |text| between("[", text, "]").map(Self);
    Bits => |text| i64::from_text(text).map(|bits| Self(bits as u64));
    Divisor, Small, Sentinel, ArrowId => |text| Self::new(text.parse().ok()?);
    Node => |text| Self::at(between("<", text, "<")?).filter(|&node| node != Self::ROOT);
    WrittenSide => |text| match text {
        "?" => Some(Self(None)),
        _ => Some(Self(Some(Side::from_text(text)?))),
    };
    CellType => |text| match between("U", text, "") {
        Some(bits) => Self::new(bits, false),
        None => Self::new(between("S", text, "")?, true),
    };
    Reach => |text| {
        let (left, right) = text.split_once("..")?;
        let left = between::<i32>("[", left, "")?.checked_neg()?.try_into().ok()?;
        Some(Self { left, right: between("", right, "]")? })
    };
    // `Levels::new` clamps a count that is too large, which the comparison then rejects.
    Levels => |text| {
        let (count, _) = text.split_once(' ')?;
        Self::new(count.parse().ok()?).filter(|levels| levels.to_string() == text)
    };
}

/// The number between a prefix and a suffix.
fn between<T: std::str::FromStr>(prefix: &str, text: &str, suffix: &str) -> Option<T> {
    text.strip_prefix(prefix)?.strip_suffix(suffix)?.parse().ok()
}

/// Finds a variant of an enum by its spelling. The variants are enumerated by their one-byte
/// encodings, so there is no second list of them to keep up to date.
fn find_variant<T: Wire + Display>(text: &str) -> Option<T> {
    let mut variants = (0..=u8::MAX).filter_map(|byte| Reader(&[byte]).read::<T>().ok());
    variants.find(|variant| variant.to_string() == text)
}
