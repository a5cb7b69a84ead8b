//! A bytecode instruction: an operation from the table, a jump, a branch or a return.

use std::fmt;

use super::operand::{Cell, Register, Type};
use super::operand_access::{Access, OperandMut};
use super::table::{Op, Test};
use super::wire::{DecodeError, Reader, Wire, wire_struct};

/// An instruction's index in its function.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Address(pub u32);

impl Address {
    pub fn index(self) -> usize {
        self.0 as usize
    }
}

/// A taken jump or branch that does not go forward counts as a step, so every loop can be limited
/// and interrupted.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Instruction {
    Op(Op),
    Jump(Address),
    /// Jumps if `test` evaluates to `when`.
    Branch {
        test: Test,
        when: bool,
        target: Address,
    },
    Return,
}

impl Instruction {
    pub fn target(self) -> Option<Address> {
        match self {
            Self::Jump(target) | Self::Branch { target, .. } => Some(target),
            Self::Op(_) | Self::Return => None,
        }
    }

    /// Visits every operand but the immediates and the jump target.
    pub(super) fn operands_mut(&mut self, visit: impl FnMut(OperandMut<'_>)) {
        match self {
            Self::Op(op) => op.operands_mut(visit),
            Self::Branch { test, .. } => test.operands_mut(visit),
            Self::Jump(_) | Self::Return => {}
        }
    }

    /// Visits the register operands.
    pub(crate) fn registers(self, visit: impl FnMut(Register, Access, Option<Type>)) {
        match self {
            Self::Op(op) => op.registers(visit),
            Self::Branch { test, .. } => test.registers(visit),
            Self::Jump(_) | Self::Return => {}
        }
    }

    /// Visits the cell operands.
    pub(crate) fn cells(self, visit: impl FnMut(Cell, Access)) {
        match self {
            Self::Op(op) => op.cells(visit),
            Self::Branch { test, .. } => test.cells(visit),
            Self::Jump(_) | Self::Return => {}
        }
    }

    /// For a branch, this is its test's mnemonic.
    pub(crate) fn mnemonic(self) -> &'static str {
        match self {
            Self::Op(op) => op.mnemonic(),
            Self::Jump(_) => "jump",
            Self::Branch { test, .. } => test.mnemonic(),
            Self::Return => "return",
        }
    }

    pub(crate) fn falls_through(self) -> bool {
        matches!(self, Self::Op(_) | Self::Branch { .. })
    }
}

const RETURN: u8 = 0x00;
const JUMP: u8 = 0x01;
const JUMP_IF: u8 = 0x02;
const JUMP_UNLESS: u8 = 0x03;

wire_struct!(Address { 0 });

impl Wire for Instruction {
    fn write(&self, out: &mut Vec<u8>) {
        match *self {
            Self::Op(op) => op.write(out),
            Self::Return => out.push(RETURN),
            Self::Jump(target) => {
                out.push(JUMP);
                target.write(out);
            }
            Self::Branch { test, when, target } => {
                out.push(if when { JUMP_IF } else { JUMP_UNLESS });
                test.write(out);
                target.write(out);
            }
        }
    }

    fn read(reader: &mut Reader<'_>) -> Result<Self, DecodeError> {
        let start = *reader;
        Ok(match reader.byte()? {
            RETURN => Self::Return,
            JUMP => Self::Jump(reader.read()?),
            opcode @ (JUMP_IF | JUMP_UNLESS) => Self::Branch {
                test: reader.read()?,
                when: opcode == JUMP_IF,
                target: reader.read()?,
            },
            _ => {
                *reader = start;
                Self::Op(reader.read()?)
            }
        })
    }
}

impl fmt::Display for Instruction {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Op(op) => op.fmt(f),
            Self::Return => f.write_str("return"),
            Self::Jump(target) => write!(f, "jump -> {}", target.0),
            Self::Branch { test, when: true, target } => {
                write!(f, "jump_if {test} -> {}", target.0)
            }
            Self::Branch { test, when: false, target } => {
                write!(f, "jump_unless {test} -> {}", target.0)
            }
        }
    }
}
