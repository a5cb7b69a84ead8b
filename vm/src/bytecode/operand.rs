//! The operand types, with their spelling in listings and their encoding in files.

use std::fmt;
use std::num::NonZeroI16;

use super::wire::{DecodeError, Reader, Wire, wire_checked, wire_enum, wire_struct};
use crate::adic::{Mark, Numeral, Operator, Small, Unary};
use crate::arrows::{ArrowId, CellType, Effect, Sentinel, Side};
use crate::integers::Divisor;
use crate::tree::{Levels, Node, Parent, ParentUse};

/// A slot in the running function's frame. It starts as zero.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Register(pub u32);

/// What a register holds, for the whole of its function.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum Type {
    /// A 64-bit integer.
    Int,
    /// One of the four sides of the battle.
    Side,
    /// The nodes below a tree's root.
    Branches,
    /// A tree's two parents.
    Parents,
    /// A 5-adic integer, or a list of them.
    Adic,
}

/// A variable that all functions share, by its index in [`Pools::globals`](super::Pools::globals).
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Global(pub u32);

/// An index into [`Pools::names`](super::Pools::names).
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct NameId(pub u32);

/// An index into [`Pools::weights`](super::Pools::weights).
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct WeightsId(pub u32);

/// An index into [`Pools::numerals`](super::Pools::numerals).
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct NumeralId(pub u32);

/// The index of one of a profile's counters.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct TallyId(pub u32);

/// A function's index in its [`Code`](super::Code).
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct FunctionId(pub u32);

/// A cell, by its offset from the pointer. Sixteen bits keep the tape's margins small.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Cell(pub i16);

/// How far each iteration of a scan moves the pointer; negative is leftward.
pub type Stride = NonZeroI16;

/// A constant for cell arithmetic, modulo 2^64.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Bits(pub u64);

/// A range of cells around the pointer, as a count on each side.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub struct Reach {
    pub left: u16,
    pub right: u16,
}

/// The side of a call, or `None` where the seed decides.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct WrittenSide(pub Option<Side>);

impl Register {
    pub fn index(self) -> usize {
        self.0 as usize
    }
}

impl Type {
    /// Whether a register of this type holds a link into the heap of trees.
    pub fn is_tree(self) -> bool {
        matches!(self, Self::Branches | Self::Parents)
    }

    /// Whether a register of this type is a garbage collection root.
    pub(crate) fn is_on_heap(self) -> bool {
        self.is_tree() || self == Self::Adic
    }
}

impl Global {
    pub fn index(self) -> usize {
        self.0 as usize
    }
}

impl FunctionId {
    /// The function that a run starts with.
    pub const ENTRY: Self = Self(0);

    pub fn index(self) -> usize {
        self.0 as usize
    }
}

impl Cell {
    pub const CURRENT: Self = Self(0);
}

/// Implements `Display` for newtypes. Each kind of index has its own prefix letter.
macro_rules! spell {
    ($($kind:ty => $pattern:literal),*) => {$(
        impl fmt::Display for $kind {
            fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
                write!(f, $pattern, self.0)
            }
        }
    )*};
}

spell!(Register => "r{}", FunctionId => "f{}", Global => "g{}", NameId => "n{}");
spell!(TallyId => "t{}", WeightsId => "w{}", NumeralId => "k{}", Cell => "[{}]");

impl fmt::Display for Type {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(match self {
            Self::Int => "int",
            Self::Side => "side",
            Self::Branches => "branches",
            Self::Parents => "parents",
            Self::Adic => "adic",
        })
    }
}

impl fmt::Display for Bits {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        (self.0 as i64).fmt(f)
    }
}

impl fmt::Display for Reach {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "[{}..{}]", -i32::from(self.left), self.right)
    }
}

impl fmt::Display for WrittenSide {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self.0 {
            Some(side) => side.fmt(f),
            None => f.write_str("?"),
        }
    }
}

wire_struct!(Register { 0 });
wire_struct!(FunctionId { 0 });
wire_struct!(Cell { 0 });
wire_struct!(Reach { left, right });
wire_struct!(WrittenSide { 0 });
wire_struct!(Global { 0 });
wire_struct!(NameId { 0 });
wire_struct!(WeightsId { 0 });
wire_struct!(NumeralId { 0 });
wire_struct!(TallyId { 0 });
wire_enum!(Type "register type" { 0 => Int, 1 => Side, 2 => Branches, 3 => Parents, 4 => Adic });
wire_enum!(Operator "operator" {
    0 => Add, 1 => Subtract, 2 => Multiply, 3 => Divide, 4 => Remainder, 5 => Power, 6 => And, 7 => Or,
    8 => FloorDivide
});
wire_enum!(Unary "operator" {
    0 => Negate, 1 => TimesI, 2 => TimesE, 3 => TimesPi, 4 => ComplexAbsolute, 5 => AdicAbsolute
});
wire_enum!(Mark "mark" { 0 => Open, 1 => Close, 2 => Finish });
wire_enum!(Parent "parent" { 0 => First, 1 => Second });
wire_enum!(ParentUse "use of a parent" { 0 => Reading, 1 => Setting });
wire_enum!(Side "side" { 0 => North, 1 => East, 2 => South, 3 => West });
wire_enum!(Effect "effect" { 0 => Plain, 1 => Dash });

/// Encoded as signed, so that -1 takes one byte and not ten.
impl Wire for Bits {
    fn write(&self, out: &mut Vec<u8>) {
        (self.0 as i64).write(out);
    }

    fn read(reader: &mut Reader<'_>) -> Result<Self, DecodeError> {
        Ok(Self(reader.read::<i64>()? as u64))
    }
}

impl Wire for CellType {
    fn write(&self, out: &mut Vec<u8>) {
        self.bits().write(out);
        self.is_signed().write(out);
    }

    fn read(reader: &mut Reader<'_>) -> Result<Self, DecodeError> {
        Self::new(reader.read()?, reader.read()?).ok_or(DecodeError::Invalid("cell type"))
    }
}

/// Encoded as text, in quote notation.
impl Wire for Numeral {
    fn write(&self, out: &mut Vec<u8>) {
        self.to_string().write(out);
    }

    fn read(reader: &mut Reader<'_>) -> Result<Self, DecodeError> {
        reader.read::<String>()?.parse().map_err(|_| DecodeError::Invalid("numeral"))
    }
}

wire_checked!(Small "small integer": get, Self::new);
wire_checked!(Stride "stride": get, Self::new);
wire_checked!(Sentinel "loop stop": value, Self::new);
wire_checked!(ArrowId "arrow id": index, Self::new);
wire_checked!(Divisor "divisor": get, Self::new);
wire_checked!(Levels "number of levels": count, |count: u8| Self::new(count.into()));
wire_checked!(Node "node": number, |number| Self::new(number).filter(|&node| node != Self::ROOT));
