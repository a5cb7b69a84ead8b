//! The macro that generates code from the instruction table.

use super::effects::EffectClass;

/// One row of the table as data, for the documentation and for tests.
pub struct Row {
    pub opcode: u8,
    pub mnemonic: &'static str,
    pub effects: EffectClass,
    /// The name and the type of each operand.
    pub operands: &'static [(&'static str, &'static str)],
    pub description: &'static str,
}

/// The `Option<OperandMut>` of a field, from its role in the table.
macro_rules! operand_mut {
    ($field:ident) => {
        Operand::to_verify($field)
    };
    ($field:ident $access:ident) => {
        Some(OperandMut::Cell($field, Access::$access))
    };
    ($field:ident $access:ident Any) => {
        Some(OperandMut::Register($field, Access::$access, None))
    };
    ($field:ident $access:ident $type:ident) => {
        Some(OperandMut::Register($field, Access::$access, Some(Type::$type)))
    };
}

/// 1 if a role is that of a register that is written, and otherwise 0.
macro_rules! written_registers {
    ($access:ident) => {
        0
    };
    ($access:ident $type:ident) => {
        Access::$access.writes() as usize
    };
}

macro_rules! instructions {
    (
        $(#[$attribute:meta])*
        pub enum $name:ident (max_written_registers = $max_written:literal) {
            $(
                #[doc = $description:literal]
                $opcode:literal $variant:ident $mnemonic:literal $effects:ident {
                    $($field:ident: $operand:ty $([$($role:ident)+])?),*
                }
            )*
        }
    ) => {
        $(#[$attribute])*
        #[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
        pub enum $name {
            $(#[doc = $description] $variant { $($field: $operand),* },)*
        }

        const _: () = {
            use std::fmt;
            use std::str::FromStr;

            use $crate::bytecode::declare::{Row, operand_mut, written_registers};
            use $crate::bytecode::effects::EffectClass;
            use $crate::bytecode::operand::Type;
            use $crate::bytecode::operand_access::{Access, Operand, OperandMut};
            use $crate::bytecode::text::{ParseInstructionError, parse_operand, split_instruction};
            use $crate::bytecode::wire::{DecodeError, Reader, Wire};

            $(assert!(
                matches!(0 $($(+ written_registers!($($role)+))?)*, 0..=$max_written),
                concat!("`", $mnemonic, "` writes more registers than the compiler allows for"),
            );)*

            impl $name {
                pub const TABLE: &[Row] = &[$(Row {
                    opcode: $opcode,
                    mnemonic: $mnemonic,
                    effects: EffectClass::$effects,
                    operands: &[$((stringify!($field), stringify!($operand))),*],
                    description: $description,
                }),*];

                pub(crate) fn mnemonic(&self) -> &'static str {
                    match self {
                        $(Self::$variant { .. } => $mnemonic,)*
                    }
                }

                #[inline]
                pub fn effects(self) -> EffectClass {
                    match self {
                        $(Self::$variant { .. } => EffectClass::$effects,)*
                    }
                }

                /// Visits every operand that is not an immediate, in the table's order.
                #[inline]
                pub fn operands_mut(&mut self, mut visit: impl FnMut(OperandMut<'_>)) {
                    match self {
                        $(Self::$variant { $($field),* } => {
                            $(if let Some(operand) = operand_mut!($field $($($role)+)?) {
                                visit(operand);
                            })*
                        })*
                    }
                }

                /// Visits the register operands.
                #[inline]
                pub fn registers(mut self, mut visit: impl FnMut(Register, Access, Option<Type>)) {
                    self.operands_mut(|operand| {
                        if let OperandMut::Register(register, access, kind) = operand {
                            visit(*register, access, kind);
                        }
                    });
                }

                /// Visits the cell operands.
                #[inline]
                pub fn cells(mut self, mut visit: impl FnMut(Cell, Access)) {
                    self.operands_mut(|operand| {
                        if let OperandMut::Cell(cell, access) = operand {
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

                // Two rows with one opcode are an error.
                #[deny(unreachable_patterns)]
                fn read(reader: &mut Reader<'_>) -> Result<Self, DecodeError> {
                    match reader.byte()? {
                        $($opcode => Ok(Self::$variant { $($field: reader.read()?),* }),)*
                        _ => Err(DecodeError::Unknown("instruction")),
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

            impl FromStr for $name {
                type Err = ParseInstructionError;

                // Two rows with one mnemonic are an error.
                #[deny(unreachable_patterns)]
                fn from_str(text: &str) -> Result<Self, Self::Err> {
                    let (mnemonic, operands) = split_instruction(text);
                    match mnemonic {
                        $($mnemonic => match operands[..] {
                            [$($field),*] => Ok(Self::$variant {$(
                                $field: parse_operand(
                                    $field,
                                    stringify!($field),
                                    stringify!($operand),
                                )?
                            ),*}),
                            _ => Err(ParseInstructionError::OperandCount {
                                mnemonic: $mnemonic,
                                expected: <[&str]>::len(&[$(stringify!($field)),*]),
                                found: operands.len(),
                            }),
                        },)*
                        _ => Err(ParseInstructionError::UnknownMnemonic(mnemonic.to_owned())),
                    }
                }
            }
        };
    };
}

pub(super) use {instructions, operand_mut, written_registers};
