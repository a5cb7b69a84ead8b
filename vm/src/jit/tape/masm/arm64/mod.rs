//! The macro assembler for AArch64.
//!
//! `x16` holds an operand that is in memory, and `x17` a constant or a displacement that no
//! instruction has room for. The return address stays in `x30`, so whatever calls must save it.

mod branches;
mod encoding;
#[cfg(test)]
mod tests;

use self::branches::Buffer;
use self::encoding::{self as a64, Access, LINK, SP, ZERO};
use super::Size::{Dword, Qword};
use super::{Alu, Condition, Label, MacroAssembler, Memory, Operand, Reg, Registers};
use super::{Shift, Size, Skip};

const VALUE: Reg = Reg(16);
const CONSTANT: Reg = Reg(17);
const FRAME: Reg = Reg(21);
/// Holds the return address while a helper runs.
const SAVED_LINK: Reg = Reg(25);
const FRAME_POINTER: Reg = Reg(29);

/// What the prologue pushes. The stack pointer moves only by pairs of words.
const SAVED_PAIRS: [[Reg; 2]; 5] = [
    [FRAME_POINTER, LINK],
    [Reg(19), Reg(20)],
    [Reg(21), Reg(22)],
    [Reg(23), Reg(24)],
    [SAVED_LINK, Reg(26)],
];

/// The carry flag is clear.
const HAS_EXITED: Condition = Condition::BELOW;

#[derive(Default)]
pub(in crate::jit::tape) struct Assembler(Buffer);

impl Assembler {
    /// macOS reserves `x18`, so that is never used.
    pub(super) const REGISTERS: Registers = Registers {
        state: [Reg(19), Reg(20), FRAME, Reg(22), Reg(23), Reg(24)],
        scratch: [Reg(6), Reg(7), Reg(8)],
        cache: [Reg(9), Reg(10), Reg(11), Reg(12), Reg(13), Reg(14)],
        arguments: [Reg(0), Reg(1), Reg(2), Reg(3), Reg(4), Reg(5)],
        results: [Reg(0), Reg(1)],
    };

    fn emit(&mut self, instruction: u32) {
        self.0.emit(instruction);
    }

    fn access(&mut self, access: Access, size: Size, reg: Reg, Memory(base, offset): Memory) {
        let instruction = a64::access(access, size, reg, base, offset).unwrap_or_else(|| {
            self.load_constant(CONSTANT, offset.into());
            a64::access_indexed(access, size, reg, base, CONSTANT)
        });
        self.emit(instruction);
    }

    /// A register that holds the operand.
    fn fetch(&mut self, size: Size, operand: Operand) -> Reg {
        match operand {
            Operand::Reg(reg) => reg,
            Operand::Memory(memory) => {
                self.access(Access::Load, size, VALUE, memory);
                VALUE
            }
        }
    }

    /// Likewise, for a comparison. A byte or a word is zero-extended, in `spare` if need be.
    fn fetch_extended(&mut self, size: Size, operand: Operand, spare: Reg) -> Reg {
        match operand {
            Operand::Reg(reg) if size >= Dword => reg,
            _ => {
                self.load(size, spare, operand);
                spare
            }
        }
    }

    fn write_back(&mut self, size: Size, operand: Operand) {
        if let Operand::Memory(memory) = operand {
            self.store(size, memory, VALUE);
        }
    }

    /// `to = left op right`
    fn with_constant(&mut self, op: Alu, to: Reg, left: Reg, right: i64) {
        let instruction = a64::alu_immediate(op, to, left, right).unwrap_or_else(|| {
            self.load_constant(CONSTANT, right);
            a64::alu(op, to, left, CONSTANT, 0)
        });
        self.emit(instruction);
    }
}

impl MacroAssembler for Assembler {
    fn position(&self) -> usize {
        self.0.position()
    }

    fn finish(self) -> Option<Vec<u8>> {
        self.0.finish()
    }

    fn label(&mut self) -> Label {
        self.0.label()
    }

    fn bind(&mut self, label: Label) {
        self.0.bind(label);
    }

    fn jump_if(&mut self, condition: impl Into<Option<Condition>>, label: Label) {
        match condition.into() {
            Some(condition) => self.0.branch_if(condition, label),
            None => self.0.branch(label),
        }
    }

    fn skip_if(&mut self, condition: Condition) -> Skip {
        let label = self.label();
        self.jump_if(condition, label);
        Skip(label.0 as usize)
    }

    fn land(&mut self, Skip(label): Skip) {
        self.bind(Label(label as u32));
    }

    fn load(&mut self, size: Size, to: Reg, from: impl Into<Operand>) {
        match from.into() {
            Operand::Reg(from) => self.emit(a64::zero_extend(size, to, from)),
            Operand::Memory(from) => self.access(Access::Load, size, to, from),
        }
    }

    fn copy_if(&mut self, condition: Condition, to: Reg, from: Reg) {
        self.emit(a64::csel(condition, to, from, to));
    }

    fn load_constant(&mut self, to: Reg, value: i64) {
        a64::move_constant(to, value as u64, |instruction| self.emit(instruction));
    }

    fn store(&mut self, size: Size, to: Memory, from: Reg) {
        self.access(Access::Store, size, from, to);
    }

    fn store_constant(&mut self, size: Size, to: Memory, value: i32) {
        if value == 0 {
            return self.store(size, to, ZERO);
        }
        self.load_constant(VALUE, value.into());
        self.store(size, to, VALUE);
    }

    fn alu(&mut self, op: Alu, size: Size, left: impl Into<Operand>, right: impl Into<Operand>) {
        let left = left.into();
        let (reg, right) = (self.fetch(size, left), self.fetch(size, right.into()));
        self.emit(a64::alu(op, reg, reg, right, 0));
        self.write_back(size, left);
    }

    fn alu_constant(&mut self, op: Alu, size: Size, left: impl Into<Operand>, right: i64) {
        let left = left.into();
        let reg = self.fetch(size, left);
        self.with_constant(op, reg, reg, right);
        self.write_back(size, left);
    }

    fn affine(&mut self, to: Reg, from: Reg, factor: i64, amount: i64) {
        let (negated, less_one) = (factor.wrapping_neg(), factor.wrapping_sub(1));
        let product = match factor {
            1 if amount == 0 => return self.copy(to, from),
            1 => return self.with_constant(Alu::Add, to, from, amount),
            _ if factor.count_ones() == 1 => {
                a64::shift(Shift::Left, to, from, factor.trailing_zeros())
            }
            _ if negated.count_ones() == 1 => {
                a64::alu(Alu::Sub, to, ZERO, from, negated.trailing_zeros())
            }
            _ if less_one.count_ones() == 1 => {
                a64::alu(Alu::Add, to, from, from, less_one.trailing_zeros())
            }
            _ => {
                self.load_constant(CONSTANT, factor);
                a64::mul(to, from, CONSTANT)
            }
        };
        self.emit(product);
        if amount != 0 {
            self.with_constant(Alu::Add, to, to, amount);
        }
    }

    fn shift(&mut self, op: Shift, reg: Reg, bits: u32) {
        if bits != 0 {
            self.emit(a64::shift(op, reg, reg, bits));
        }
    }

    fn shift_by_t1(&mut self, op: Shift, reg: Reg) {
        let [_, t1, _] = Self::REGISTERS.scratch;
        self.emit(a64::shift_by(op, reg, reg, t1));
    }

    fn multiply(&mut self, left: Reg, right: Reg) {
        self.emit(a64::mul(left, left, right));
    }

    fn multiply_wide(&mut self, by: Reg) {
        let [t0, _, t2] = Self::REGISTERS.scratch;
        self.emit(a64::umulh(VALUE, t0, by));
        self.multiply(t0, by);
        self.copy(t2, VALUE);
    }

    fn multiply_high(&mut self, by: Reg) {
        let [t0, _, t2] = Self::REGISTERS.scratch;
        self.emit(a64::umulh(t2, t0, by));
    }

    /// The processor's division gives 0 for a divisor of 0, and wraps for -1, just as required.
    fn quotient(&mut self, left: Reg, right: Reg) {
        let [t0, ..] = Self::REGISTERS.scratch;
        self.emit(a64::sdiv(t0, left, right));
    }

    fn compare(&mut self, size: Size, left: impl Into<Operand>, right: impl Into<Operand>) {
        let left = self.fetch_extended(size, left.into(), VALUE);
        let right = self.fetch_extended(size, right.into(), CONSTANT);
        self.emit(a64::cmp(size, left, right));
    }

    fn compare_constant(&mut self, size: Size, left: impl Into<Operand>, right: i64) {
        let left = self.fetch_extended(size, left.into(), VALUE);
        let right = if size < Dword { right & !(-1 << size.bits()) } else { right };
        let instruction = a64::subs_immediate(size, ZERO, left, right).unwrap_or_else(|| {
            self.load_constant(CONSTANT, right);
            a64::cmp(size, left, CONSTANT)
        });
        self.emit(instruction);
    }

    fn compare_stack_pointer(&mut self, right: Memory) {
        self.load(Qword, VALUE, right);
        self.emit(a64::cmp_stack_pointer(VALUE));
    }

    fn test(&mut self, size: Size, reg: Reg) {
        match size {
            Size::Byte | Size::Word => self.emit(a64::test_low_bits(reg, size.bits())),
            Dword | Qword => self.compare_constant(size, reg, 0),
        }
    }

    fn decrement(&mut self, size: Size, reg: Reg) {
        assert!(size >= Dword, "narrower sums set no flags");
        self.emit(a64::subs_immediate(size, reg, reg, 1).expect("one is an immediate"));
    }

    fn test_both_zero(&mut self, left: Reg, right: Reg) -> Condition {
        self.alu(Alu::Or, Qword, left, right);
        self.test(Qword, left);
        Condition::EQUAL
    }

    fn test_bit(&mut self, bits: Reg, index: Reg) -> Condition {
        self.emit(a64::shift_by(Shift::Right, VALUE, bits, index));
        self.emit(a64::test_low_bits(VALUE, 1));
        Condition::EQUAL.is(false)
    }

    /// It makes a frame record, as macOS requires.
    fn prologue(&mut self) {
        let [record, rest @ ..] = SAVED_PAIRS;
        self.emit(a64::push_pair(record));
        self.with_constant(Alu::Add, FRAME_POINTER, SP, 0);
        rest.into_iter().for_each(|pair| self.emit(a64::push_pair(pair)));
    }

    fn epilogue(&mut self) {
        SAVED_PAIRS.into_iter().rev().for_each(|pair| self.emit(a64::pop_pair(pair)));
        self.emit(a64::RET);
    }

    fn call_entry(&mut self, start: Label, offset: Reg) -> Condition {
        self.0.load_address(VALUE, start);
        self.load(Dword, CONSTANT, offset);
        self.alu(Alu::Add, Qword, VALUE, CONSTANT);
        self.emit(a64::blr(VALUE));
        HAS_EXITED
    }

    fn call_function(&mut self, slot: usize, frame_bytes: i32) -> Condition {
        self.emit(a64::push_pair([FRAME, LINK]));
        self.affine(FRAME, FRAME, 1, frame_bytes.into());
        self.load_constant(VALUE, slot as i64);
        self.load(Qword, VALUE, Memory(VALUE, 0));
        self.emit(a64::blr(VALUE));
        self.emit(a64::pop_pair([FRAME, LINK]));
        HAS_EXITED
    }

    fn call_helper(&mut self, helper: *const ()) {
        self.copy(SAVED_LINK, LINK);
        self.load_constant(VALUE, helper.expose_provenance() as i64);
        self.emit(a64::blr(VALUE));
        self.copy(LINK, SAVED_LINK);
    }

    fn ret(&mut self, is_side_exit: bool) {
        self.emit(if is_side_exit { a64::CLEAR_CARRY } else { a64::SET_CARRY });
        self.emit(a64::RET);
    }
}
