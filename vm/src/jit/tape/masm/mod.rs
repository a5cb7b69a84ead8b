//! The macro assembler: the operations that the tape compiler is written in, and an implementation
//! of them for each processor.
//!
//! The operations are close to x86-64's, with two operands, of which one may be in memory. AArch64
//! expands those that it lacks, in registers that the compiler never sees.

// Its tests run on any processor.
#[cfg(any(target_arch = "aarch64", test))]
mod arm64;
#[cfg(target_arch = "x86_64")]
mod x64;

#[cfg(target_arch = "aarch64")]
pub(super) use self::arm64::Assembler;
#[cfg(target_arch = "x86_64")]
pub(super) use self::x64::Assembler;
use super::facts::CACHE_LINES;

/// A general register, by its number in the encoding.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) struct Reg(u8);

/// What each of a processor's registers is for.
struct Registers {
    /// Helpers preserve these, and may change all the others.
    state: [Reg; 6],
    scratch: [Reg; 3],
    cache: [Reg; CACHE_LINES],
    /// Those of the JIT's calling convention. They may be scratch or cache registers too.
    arguments: [Reg; 6],
    results: [Reg; 2],
}

/// The address of the current cell.
pub(super) const POINTER: Reg = Assembler::REGISTERS.state[0];
pub(super) const FUEL: Reg = Assembler::REGISTERS.state[1];
pub(super) const FRAME: Reg = Assembler::REGISTERS.state[2];
pub(super) const MACHINE: Reg = Assembler::REGISTERS.state[3];
/// The lowest and the highest pointer that have the function's slack as headroom.
pub(super) const LOWEST: Reg = Assembler::REGISTERS.state[4];
pub(super) const HIGHEST: Reg = Assembler::REGISTERS.state[5];
/// The scratch registers. Some operations use them implicitly, and say so.
pub(super) const T0: Reg = Assembler::REGISTERS.scratch[0];
pub(super) const T1: Reg = Assembler::REGISTERS.scratch[1];
pub(super) const T2: Reg = Assembler::REGISTERS.scratch[2];
pub(super) const CACHE: [Reg; CACHE_LINES] = Assembler::REGISTERS.cache;
pub(super) const ARGUMENTS: [Reg; 6] = Assembler::REGISTERS.arguments;
pub(super) const RESULTS: [Reg; 2] = Assembler::REGISTERS.results;

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Size {
    Byte,
    Word,
    Dword,
    Qword,
}

impl Size {
    pub(super) fn bits(self) -> u32 {
        8 << self as u32
    }
}

/// A base and a displacement.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) struct Memory(pub(super) Reg, pub(super) i32);

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Operand {
    Reg(Reg),
    Memory(Memory),
}

impl From<Reg> for Operand {
    fn from(reg: Reg) -> Self {
        Self::Reg(reg)
    }
}

impl From<Memory> for Operand {
    fn from(memory: Memory) -> Self {
        Self::Memory(memory)
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Alu {
    Add,
    Sub,
    And,
    Or,
    Xor,
}

#[derive(Clone, Copy)]
pub(super) enum Shift {
    Left,
    Right,
    RightSigned,
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum Relation {
    Equal,
    Below,
    Above,
    Less,
    Greater,
    Negative,
}

/// A condition on the flags: a relation, and whether it holds.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) struct Condition(Relation, bool);

impl Condition {
    pub(super) const EQUAL: Self = Self(Relation::Equal, true);
    /// These two are unsigned.
    pub(super) const BELOW: Self = Self(Relation::Below, true);
    pub(super) const ABOVE: Self = Self(Relation::Above, true);
    pub(super) const LESS: Self = Self(Relation::Less, true);
    pub(super) const GREATER: Self = Self(Relation::Greater, true);
    pub(super) const NEGATIVE: Self = Self(Relation::Negative, true);

    /// The condition that this one has that value.
    pub(super) fn is(self, value: bool) -> Self {
        Self(self.0, self.1 == value)
    }
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) struct Label(u32);

/// The position of a label that has not been bound.
const UNBOUND: u32 = u32::MAX;

/// A short forward branch that has no target yet.
#[must_use]
pub(super) struct Skip(usize);

/// Operations are on 64 bits unless they take a size. After one on fewer bits, the rest of a
/// register is undefined, except where it says otherwise.
pub(super) trait MacroAssembler: Default {
    // Labels and jumps. None of them changes the flags.

    /// In bytes.
    fn position(&self) -> usize;

    /// `None` if the code is too long for its jumps. Every label in use must be bound.
    fn finish(self) -> Option<Vec<u8>>;

    fn label(&mut self) -> Label;

    fn bind(&mut self, label: Label);

    fn label_here(&mut self) -> Label {
        let label = self.label();
        self.bind(label);
        label
    }

    /// With no condition it always jumps.
    fn jump_if(&mut self, condition: impl Into<Option<Condition>>, label: Label);

    fn jump(&mut self, label: Label) {
        self.jump_if(None, label);
    }

    /// It must be given to [`Self::land`] within a few instructions.
    fn skip_if(&mut self, condition: Condition) -> Skip;

    fn land(&mut self, skip: Skip);

    // Moves. None of them changes the flags.

    /// Zero-extends to 64 bits.
    fn load(&mut self, size: Size, to: Reg, from: impl Into<Operand>);

    fn copy(&mut self, to: Reg, from: Reg) {
        if to != from {
            self.load(Size::Qword, to, from);
        }
    }

    fn copy_if(&mut self, condition: Condition, to: Reg, from: Reg);

    fn load_constant(&mut self, to: Reg, value: i64);

    fn store(&mut self, size: Size, to: Memory, from: Reg);

    fn store_constant(&mut self, size: Size, to: Memory, value: i32);

    // Arithmetic. It leaves the flags undefined.

    /// At most one of the operands may be in memory.
    fn alu(&mut self, op: Alu, size: Size, left: impl Into<Operand>, right: impl Into<Operand>);

    /// It may change [`T2`] if the constant is no `i32`.
    fn alu_constant(&mut self, op: Alu, size: Size, left: impl Into<Operand>, right: i64);

    /// `to = from * factor + amount`. It may change [`T2`], which `to` must not be.
    fn affine(&mut self, to: Reg, from: Reg, factor: i64, amount: i64);

    fn shift(&mut self, op: Shift, reg: Reg, bits: u32);

    /// By [`T1`], modulo 64.
    fn shift_by_t1(&mut self, op: Shift, reg: Reg);

    fn multiply(&mut self, left: Reg, right: Reg);

    /// Sets [`T2`] to the high half of the unsigned product of [`T0`] and `by`, and `T0` to the low.
    fn multiply_wide(&mut self, by: Reg);

    /// Likewise, but it leaves [`T0`] undefined.
    fn multiply_high(&mut self, by: Reg);

    /// Sets [`T0`] as [`crate::integers::quotient`] does, and may change [`T2`]. Neither operand may
    /// be one of those.
    fn quotient(&mut self, left: Reg, right: Reg);

    // Tests, which set the flags. On a byte or a word, they decide only equality.

    /// At most one of the operands may be in memory.
    fn compare(&mut self, size: Size, left: impl Into<Operand>, right: impl Into<Operand>);

    /// It may change [`T2`] if the constant is no `i32`.
    fn compare_constant(&mut self, size: Size, left: impl Into<Operand>, right: i64);

    /// Compares the processor's stack pointer with a word.
    fn compare_stack_pointer(&mut self, right: Memory);

    /// A signed comparison with zero.
    fn test(&mut self, size: Size, reg: Reg);

    /// Subtracts one, and decides whether the result is zero or negative.
    fn decrement(&mut self, size: Size, reg: Reg);

    /// The condition is that both are zero. It may change `left`.
    fn test_both_zero(&mut self, left: Reg, right: Reg) -> Condition;

    /// The condition is that the bit is set.
    fn test_bit(&mut self, bits: Reg, index: Reg) -> Condition;

    // Calls. Compiled functions share the state registers, and the flags tell a caller whether its
    // callee has taken a side exit.

    /// Starts a function with the JIT's calling convention, by saving the state registers.
    fn prologue(&mut self);

    fn epilogue(&mut self);

    /// Calls the code at a 32-bit offset from `start`, which must be a few instructions back. The
    /// condition is that it has taken a side exit.
    fn call_entry(&mut self, start: Label, offset: Reg) -> Condition;

    /// Calls the code whose address is stored at `slot`, with [`FRAME`] advanced by so many bytes.
    /// The condition is that it has taken a side exit.
    fn call_function(&mut self, slot: usize, frame_bytes: i32) -> Condition;

    /// Calls a function with the JIT's calling convention.
    fn call_helper(&mut self, helper: *const ());

    fn ret(&mut self, is_side_exit: bool);
}
