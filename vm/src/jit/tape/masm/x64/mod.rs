//! The macro assembler for x86-64, where most operations are one instruction.

mod encoder;

use self::encoder::{Encoder, Group1, Rm, Unary};
use super::Size::{Dword, Qword};
use super::{Alu, Condition, Label, MacroAssembler, Memory, Operand, Reg, Registers};
use super::{Shift, Size, Skip};

const RAX: Reg = Reg(0);
const RCX: Reg = Reg(1);
const RDX: Reg = Reg(2);
const RBX: Reg = Reg(3);
const RSP: Reg = Reg(4);
const RBP: Reg = Reg(5);
const RSI: Reg = Reg(6);
const RDI: Reg = Reg(7);
const R8: Reg = Reg(8);
const R9: Reg = Reg(9);
const R10: Reg = Reg(10);
const R11: Reg = Reg(11);
const R12: Reg = Reg(12);
const R13: Reg = Reg(13);
const R14: Reg = Reg(14);
const R15: Reg = Reg(15);

const FRAME: Reg = R12;
/// The carry flag.
const CARRY: Condition = Condition::BELOW;

#[derive(Default)]
pub(in crate::jit::tape) struct Assembler(Encoder);

impl Assembler {
    pub(super) const REGISTERS: Registers = Registers {
        state: [RBX, RBP, FRAME, R13, R14, R15],
        scratch: [RAX, RCX, RDX],
        cache: [RSI, RDI, R8, R9, R10, R11],
        arguments: [RDI, RSI, RDX, RCX, R8, R9],
        results: [RAX, RDX],
    };

    /// A constant that is too wide for the instruction goes through `rdx`.
    fn with_constant(&mut self, op: Group1, size: Size, left: Operand, right: i64) {
        match i32::try_from(right) {
            Ok(right) => self.0.group1_immediate(op, size, left.into(), right),
            Err(_) => {
                self.load_constant(RDX, right);
                self.0.group1(op, size, left.into(), RDX.into());
            }
        }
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
        self.0.jump_if(condition.into(), label);
    }

    fn skip_if(&mut self, condition: Condition) -> Skip {
        self.0.skip_if(condition)
    }

    fn land(&mut self, skip: Skip) {
        self.0.land(skip);
    }

    fn load(&mut self, size: Size, to: Reg, from: impl Into<Operand>) {
        self.0.load(size, to, from.into().into());
    }

    fn copy_if(&mut self, condition: Condition, to: Reg, from: Reg) {
        self.0.cmov(condition, to, from);
    }

    fn load_constant(&mut self, to: Reg, value: i64) {
        self.0.load_constant(to, value);
    }

    fn store(&mut self, size: Size, to: Memory, from: Reg) {
        self.0.store(size, to.into(), from);
    }

    fn store_constant(&mut self, size: Size, to: Memory, value: i32) {
        self.0.store_immediate(size, to.into(), value);
    }

    fn alu(&mut self, op: Alu, size: Size, left: impl Into<Operand>, right: impl Into<Operand>) {
        self.0.group1(op.into(), size, left.into().into(), right.into().into());
    }

    fn alu_constant(&mut self, op: Alu, size: Size, left: impl Into<Operand>, right: i64) {
        self.with_constant(op.into(), size, left.into(), right);
    }

    fn affine(&mut self, to: Reg, from: Reg, factor: i64, mut amount: i64) {
        let displacement = i32::try_from(amount).unwrap_or(0);
        match factor {
            1 if to == from || displacement == 0 => self.copy(to, from),
            1 => {
                self.0.lea(to, Memory(from, displacement).into());
                amount = 0;
            }
            2 | 3 | 5 | 9 => {
                let shift = (factor - 1).ilog2() as u8;
                self.0.lea(to, Rm::Scaled { reg: from, shift, displacement });
                amount -= i64::from(displacement);
            }
            -1 => {
                self.copy(to, from);
                self.0.unary(Unary::Negate, to);
            }
            _ if factor.count_ones() == 1 => {
                self.copy(to, from);
                self.shift(Shift::Left, to, factor.trailing_zeros());
            }
            _ if let Ok(factor) = i32::try_from(factor) => self.0.imul_immediate(to, from, factor),
            _ => {
                self.copy(to, from);
                self.load_constant(RDX, factor);
                self.multiply(to, RDX);
            }
        }
        if amount != 0 {
            self.alu_constant(Alu::Add, Qword, to, amount);
        }
    }

    fn shift(&mut self, op: Shift, reg: Reg, bits: u32) {
        if bits != 0 {
            self.0.shift(op, reg, bits);
        }
    }

    fn shift_by_t1(&mut self, op: Shift, reg: Reg) {
        self.0.shift_by_cl(op, reg);
    }

    fn multiply(&mut self, left: Reg, right: Reg) {
        self.0.imul(left, right);
    }

    fn multiply_wide(&mut self, by: Reg) {
        self.0.unary(Unary::MultiplyWide, by);
    }

    fn multiply_high(&mut self, by: Reg) {
        self.multiply_wide(by);
    }

    fn quotient(&mut self, left: Reg, right: Reg) {
        // The processor would trap on 0 and may on -1, and for both the product is the result.
        self.copy(RAX, left);
        self.multiply(RAX, right);
        self.0.lea(RDX, Memory(right, 1).into());
        self.compare_constant(Qword, RDX, 1);
        let is_awkward = self.skip_if(Condition::ABOVE.is(false));
        self.copy(RAX, left);
        self.0.cqo();
        self.0.unary(Unary::Divide, right);
        self.land(is_awkward);
    }

    fn compare(&mut self, size: Size, left: impl Into<Operand>, right: impl Into<Operand>) {
        self.0.group1(Group1::Cmp, size, left.into().into(), right.into().into());
    }

    fn compare_constant(&mut self, size: Size, left: impl Into<Operand>, right: i64) {
        self.with_constant(Group1::Cmp, size, left.into(), right);
    }

    fn compare_stack_pointer(&mut self, right: Memory) {
        self.compare(Qword, RSP, right);
    }

    fn test(&mut self, size: Size, reg: Reg) {
        self.0.test(size, reg);
    }

    fn decrement(&mut self, size: Size, reg: Reg) {
        self.alu_constant(Alu::Add, size, reg, -1);
    }

    fn test_both_zero(&mut self, left: Reg, right: Reg) -> Condition {
        self.alu(Alu::Or, Qword, left, right);
        Condition::EQUAL
    }

    fn test_bit(&mut self, bits: Reg, index: Reg) -> Condition {
        self.0.bt(bits, index);
        CARRY
    }

    /// With two return addresses, these six words leave the stack aligned for helpers.
    fn prologue(&mut self) {
        Self::REGISTERS.state.into_iter().for_each(|reg| self.0.push(reg));
    }

    fn epilogue(&mut self) {
        Self::REGISTERS.state.into_iter().rev().for_each(|reg| self.0.pop(reg));
        self.0.ret();
    }

    fn call_entry(&mut self, start: Label, offset: Reg) -> Condition {
        self.load(Dword, RCX, offset);
        self.0.lea_label(RAX, start);
        self.alu(Alu::Add, Qword, RAX, RCX);
        self.0.call(RAX.into());
        CARRY
    }

    /// It pushes two words, which keeps the stack aligned.
    fn call_function(&mut self, slot: usize, frame_bytes: i32) -> Condition {
        self.0.push(FRAME);
        self.0.lea(FRAME, Memory(FRAME, frame_bytes).into());
        self.load_constant(RAX, slot as i64);
        self.0.call(Memory(RAX, 0).into());
        self.0.pop(FRAME);
        CARRY
    }

    fn call_helper(&mut self, helper: *const ()) {
        self.load_constant(RAX, helper.expose_provenance() as i64);
        self.0.call(RAX.into());
    }

    fn ret(&mut self, is_side_exit: bool) {
        self.0.set_carry(is_side_exit);
        self.0.ret();
    }
}
