//! The macro that turns the table of instructions into code.

use super::operand::{Cell, Register, Type};

/// How an instruction uses a register or a cell.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Access {
    Read,
    Write,
    /// Reads, then writes.
    Update,
}

impl Access {
    pub fn reads(self) -> bool {
        self != Self::Write
    }

    pub fn writes(self) -> bool {
        self != Self::Read
    }
}

/// An operand that names a place, lent out so that a pass can look at it or change it.
pub enum Slot<'a> {
    /// The type is `None` where any will do.
    Register(&'a mut Register, Access, Option<Type>),
    Cell(&'a mut Cell, Access),
}

/// One row of the table, for the manual.
pub struct Entry {
    pub opcode: u8,
    pub mnemonic: &'static str,
    /// The name and the type of each.
    pub operands: &'static [(&'static str, &'static str)],
    pub meaning: &'static str,
}

macro_rules! slot {
    ($field:ident $access:ident) => {
        Slot::Cell($field, Access::$access)
    };
    ($field:ident $access:ident Any) => {
        Slot::Register($field, Access::$access, None)
    };
    ($field:ident $access:ident $register:ident) => {
        Slot::Register($field, Access::$access, Some(Type::$register))
    };
}

macro_rules! instructions {
    (
        $(#[$about:meta])*
        pub enum $name:ident {
            $(
                #[doc = $meaning:literal]
                $opcode:literal $variant:ident $mnemonic:literal {
                    $($field:ident: $operand:ty $([$($role:ident)+])?),*
                }
            )*
        }
    ) => {
        $(#[$about])*
        #[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
        pub enum $name {
            $(#[doc = $meaning] $variant { $($field: $operand),* },)*
        }

        const _: () = {
            use std::fmt;

            use super::declare::{Access, Entry, Slot, slot};
            #[allow(unused_imports)]
            use super::operand::Type;
            use super::wire::{Malformed, Reader, Wire};

            impl $name {
                pub const TABLE: &[Entry] = &[$(Entry {
                    opcode: $opcode,
                    mnemonic: $mnemonic,
                    operands: &[$((stringify!($field), stringify!($operand))),*],
                    meaning: $meaning,
                }),*];

                pub(crate) fn mnemonic(&self) -> &'static str {
                    match self {
                        $(Self::$variant { .. } => $mnemonic,)*
                    }
                }

                /// Visits the registers and cells that the instruction names.
                #[inline]
                #[allow(unused_variables)]
                pub fn slots(&mut self, mut visit: impl FnMut(Slot<'_>)) {
                    match self {
                        $(Self::$variant { $($field),* } => {
                            $($(visit(slot!($field $($role)+));)?)*
                        })*
                    }
                }

                /// Visits the registers that the instruction names.
                #[inline]
                pub fn registers(mut self, mut visit: impl FnMut(Register, Access, Option<Type>)) {
                    self.slots(|slot| {
                        if let Slot::Register(register, access, kind) = slot {
                            visit(*register, access, kind);
                        }
                    });
                }

                /// Visits the cells that the instruction names by offset.
                #[inline]
                pub fn cells(mut self, mut visit: impl FnMut(Cell, Access)) {
                    self.slots(|slot| {
                        if let Slot::Cell(cell, access) = slot {
                            visit(*cell, access);
                        }
                    });
                }
            }

            impl Wire for $name {
                fn write(&self, out: &mut Vec<u8>) {
                    match self {
                        $(Self::$variant { $($field),* } => {
                            out.push($opcode);
                            $($field.write(out);)*
                        })*
                    }
                }

                fn read(reader: &mut Reader<'_>) -> Result<Self, Malformed> {
                    match reader.byte()? {
                        $($opcode => Ok(Self::$variant { $($field: reader.read()?),* }),)*
                        _ => Err(Malformed::Unknown("instruction")),
                    }
                }
            }

            impl fmt::Display for $name {
                fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
                    match self {
                        $(Self::$variant { $($field),* } => {
                            f.write_str($mnemonic)?;
                            let operands: &[&dyn fmt::Display] = &[$($field),*];
                            for (index, operand) in operands.iter().enumerate() {
                                write!(f, "{}{operand}", if index == 0 { " " } else { ", " })?;
                            }
                            Ok(())
                        })*
                    }
                }
            }
        };
    };
}

pub(super) use {instructions, slot};
