//! The encodings of the few AArch64 instructions that the macro assembler uses. They work on 64 bits
//! unless they take a size.

use crate::jit::tape::masm::{Alu, Condition, Reg, Relation, Shift, Size};

pub(super) const LINK: Reg = Reg(30);
/// These two share a number. It is the stack pointer as a base, and in a sum with an immediate.
pub(super) const ZERO: Reg = Reg(31);
pub(super) const SP: Reg = Reg(31);

pub(super) const RET: u32 = 0xD65F_03C0;
/// `cmp xzr, xzr`
pub(super) const SET_CARRY: u32 = 0xEB1F_03FF;
/// `cmn xzr, xzr`
pub(super) const CLEAR_CARRY: u32 = 0xAB1F_03FF;

/// Selects the 64-bit form of an instruction.
const WIDE: u32 = 1 << 31;

#[derive(Clone, Copy)]
pub(super) enum Access {
    Store = 0,
    /// It zero-extends.
    Load = 1,
}

fn two(opcode: u32, Reg(to): Reg, Reg(from): Reg) -> u32 {
    opcode | u32::from(from) << 5 | u32::from(to)
}

fn three(opcode: u32, to: Reg, left: Reg, Reg(right): Reg) -> u32 {
    two(opcode, to, left) | u32::from(right) << 16
}

fn width(size: Size) -> u32 {
    if size == Size::Qword { WIDE } else { 0 }
}

/// A signed field of so many bits; `None` if the value does not fit.
fn signed(value: i64, bits: u32) -> Option<u32> {
    (-1 << (bits - 1)..1 << (bits - 1)).contains(&value).then_some(value as u32 & !(!0 << bits))
}

fn condition_code(Condition(relation, holds): Condition) -> u32 {
    let code = match relation {
        Relation::Equal => 0x0,
        Relation::Below => 0x3,
        Relation::Negative => 0x4,
        Relation::Above => 0x8,
        Relation::Less => 0xB,
        Relation::Greater => 0xC,
    };
    code ^ u32::from(!holds)
}

/// `None` if the offset is too far.
pub(super) fn access(access: Access, size: Size, reg: Reg, base: Reg, offset: i32) -> Option<u32> {
    let opcode = two((size as u32) << 30 | 0x3800_0000 | (access as u32) << 22, reg, base);
    let scaled = offset >> size as u32;
    if scaled << size as u32 == offset && (0..1 << 12).contains(&scaled) {
        return Some(opcode | 1 << 24 | (scaled as u32) << 10);
    }
    signed(offset.into(), 9).map(|offset| opcode | offset << 12)
}

pub(super) fn access_indexed(access: Access, size: Size, reg: Reg, base: Reg, index: Reg) -> u32 {
    three((size as u32) << 30 | 0x3820_6800 | (access as u32) << 22, reg, base, index)
}

/// `stp first, second, [sp, #-16]!`
pub(super) fn push_pair([first, Reg(second)]: [Reg; 2]) -> u32 {
    two(0xA9BF_0000, first, SP) | u32::from(second) << 10
}

/// `ldp first, second, [sp], #16`
pub(super) fn pop_pair([first, Reg(second)]: [Reg; 2]) -> u32 {
    two(0xA8C1_0000, first, SP) | u32::from(second) << 10
}

pub(super) fn zero_extend(size: Size, to: Reg, from: Reg) -> u32 {
    match size {
        Size::Byte | Size::Word => two(0x5300_0000 | (size.bits() - 1) << 10, to, from),
        Size::Dword | Size::Qword => three(width(size) | 0x2A00_0000, to, ZERO, from),
    }
}

/// Emits from one to four instructions, none of which changes the flags.
pub(super) fn move_constant(Reg(to): Reg, value: u64, mut emit: impl FnMut(u32)) {
    const MOVN: u32 = 0x9280_0000;
    const MOVZ: u32 = 0xD280_0000;
    const MOVK: u32 = 0xF280_0000;

    let halves = [0_u32, 1, 2, 3].map(|index| (index, (value >> (16 * index)) as u16));
    let unlike = |fill| halves.into_iter().filter(move |&(_, half)| half != fill);
    let (opcode, fill) =
        if unlike(u16::MAX).count() < unlike(0).count() { (MOVN, u16::MAX) } else { (MOVZ, 0) };
    if unlike(fill).count() > 1
        && let Some(instruction) = alu_immediate(Alu::Or, Reg(to), ZERO, value as i64)
    {
        return emit(instruction);
    }
    let encode = |opcode: u32, index: u32, half: u16| {
        opcode | index << 21 | u32::from(half) << 5 | u32::from(to)
    };
    let (index, half) = unlike(fill).next().unwrap_or((0, fill));
    emit(encode(opcode, index, half ^ fill));
    unlike(fill).skip(1).for_each(|(index, half)| emit(encode(MOVK, index, half)));
}

/// `to = left op (right << shift)`
pub(super) fn alu(op: Alu, to: Reg, left: Reg, right: Reg, shift: u32) -> u32 {
    let opcode = match op {
        Alu::Add => 0x8B00_0000,
        Alu::Sub => 0xCB00_0000,
        Alu::And => 0x8A00_0000,
        Alu::Or => 0xAA00_0000,
        Alu::Xor => 0xCA00_0000,
    };
    three(opcode | shift << 10, to, left, right)
}

/// `None` if the instruction has no room for the constant.
pub(super) fn alu_immediate(op: Alu, to: Reg, left: Reg, right: i64) -> Option<u32> {
    let opcode = match op {
        Alu::Add => sum_immediate(right, false)?,
        Alu::Sub => sum_immediate(right, true)?,
        Alu::And => 0x1200_0000 | bitmask(right as u64)?,
        Alu::Or => 0x3200_0000 | bitmask(right as u64)?,
        Alu::Xor => 0x5200_0000 | bitmask(right as u64)?,
    };
    Some(two(WIDE | opcode, to, left))
}

/// A difference that sets the flags; `None` if it has no room for the constant.
pub(super) fn subs_immediate(size: Size, to: Reg, left: Reg, right: i64) -> Option<u32> {
    Some(two(width(size) | 1 << 29 | sum_immediate(right, true)?, to, left))
}

/// The immediate is 12 bits, shifted by 0 or 12. A negative one turns `add` to `sub`, and back.
fn sum_immediate(value: i64, is_difference: bool) -> Option<u32> {
    let field = match value.unsigned_abs() {
        low @ ..0x1000 => low as u32,
        high if high & !0xFF_F000 == 0 => 1 << 12 | (high >> 12) as u32,
        _ => return None,
    };
    Some(0x1100_0000 | u32::from(is_difference != (value < 0)) << 30 | field << 10)
}

/// The fields of a logical immediate: a rotated run of ones, repeated every 2 to 64 bits.
fn bitmask(value: u64) -> Option<u32> {
    if value == 0 || value == u64::MAX {
        return None;
    }
    let period = [2, 4, 8, 16, 32, 64].into_iter().find(|&it| value.rotate_right(it) == value)?;
    // A run starts at a one that has a zero below it.
    let start = (value & !value.rotate_left(1)).trailing_zeros();
    let element = value.rotate_right(start) & u64::MAX >> (64 - period);
    let ones = element.trailing_ones();
    let (rotation, length) = ((period - start) % period, !(2 * period - 1) & 0x3F | (ones - 1));
    (element >> ones == 0).then_some(u32::from(period == 64) << 22 | rotation << 16 | length << 10)
}

/// On 32 bits, unless the size is more.
pub(super) fn cmp(size: Size, left: Reg, right: Reg) -> u32 {
    three(width(size) | 0x6B00_0000, ZERO, left, right)
}

pub(super) fn cmp_stack_pointer(right: Reg) -> u32 {
    three(0xEB20_6000, ZERO, SP, right)
}

/// `tst`, with a mask of fewer than 32 bits.
pub(super) fn test_low_bits(reg: Reg, bits: u32) -> u32 {
    two(0x7200_0000 | (bits - 1) << 10, ZERO, reg)
}

pub(super) fn csel(condition: Condition, to: Reg, yes: Reg, no: Reg) -> u32 {
    three(0x9A80_0000 | condition_code(condition) << 12, to, yes, no)
}

/// By fewer than 64 bits.
pub(super) fn shift(op: Shift, to: Reg, from: Reg, bits: u32) -> u32 {
    const UBFM: u32 = 0xD340_0000;
    const SBFM: u32 = 0x9340_0000;

    let (opcode, rotation, highest) = match op {
        Shift::Left => (UBFM, (64 - bits) % 64, 63 - bits),
        Shift::Right => (UBFM, bits, 63),
        Shift::RightSigned => (SBFM, bits, 63),
    };
    two(opcode | rotation << 16 | highest << 10, to, from)
}

pub(super) fn shift_by(op: Shift, to: Reg, from: Reg, bits: Reg) -> u32 {
    let opcode = match op {
        Shift::Left => 0x9AC0_2000,
        Shift::Right => 0x9AC0_2400,
        Shift::RightSigned => 0x9AC0_2800,
    };
    three(opcode, to, from, bits)
}

pub(super) fn mul(to: Reg, left: Reg, right: Reg) -> u32 {
    three(0x9B00_7C00, to, left, right)
}

pub(super) fn umulh(to: Reg, left: Reg, right: Reg) -> u32 {
    three(0x9BC0_7C00, to, left, right)
}

pub(super) fn sdiv(to: Reg, left: Reg, right: Reg) -> u32 {
    three(0x9AC0_0C00, to, left, right)
}

pub(super) fn blr(target: Reg) -> u32 {
    two(0xD63F_0000, Reg(0), target)
}

// The distances are in instructions, and the result is `None` if that is too far.

pub(super) fn branch(distance: i64) -> Option<u32> {
    Some(0x1400_0000 | signed(distance, 26)?)
}

pub(super) fn branch_if(condition: Condition, distance: i64) -> Option<u32> {
    Some(0x5400_0000 | signed(distance, 19)? << 5 | condition_code(condition))
}

pub(super) fn adr(Reg(to): Reg, distance: i64) -> Option<u32> {
    Some(0x1000_0000 | signed(distance, 19)? << 5 | u32::from(to))
}
