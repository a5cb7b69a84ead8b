//! An encoder for the few x86-64 instructions that the macro assembler uses.

use super::{RBP, RSP};
use crate::jit::tape::masm::{Alu, Condition, Label, Memory, Operand, Reg, Relation};
use crate::jit::tape::masm::{Shift, Size, Skip, UNBOUND};

/// What the "r/m" field of an instruction can name.
#[derive(Clone, Copy)]
pub(super) enum Rm {
    Reg(Reg),
    Memory(Memory),
    /// The address `reg + (reg << shift) + displacement`.
    Scaled {
        reg: Reg,
        shift: u8,
        displacement: i32,
    },
}

impl<T: Into<Operand>> From<T> for Rm {
    fn from(operand: T) -> Self {
        match operand.into() {
            Operand::Reg(reg) => Self::Reg(reg),
            Operand::Memory(memory) => Self::Memory(memory),
        }
    }
}

/// The instructions that share their encodings with `add`.
#[derive(Clone, Copy)]
pub(super) enum Group1 {
    Add = 0,
    Or = 1,
    And = 4,
    Sub = 5,
    Xor = 6,
    Cmp = 7,
}

impl From<Alu> for Group1 {
    fn from(op: Alu) -> Self {
        match op {
            Alu::Add => Self::Add,
            Alu::Sub => Self::Sub,
            Alu::And => Self::And,
            Alu::Or => Self::Or,
            Alu::Xor => Self::Xor,
        }
    }
}

#[derive(Clone, Copy)]
pub(super) enum Unary {
    Negate = 3,
    /// `rdx:rax = rax * operand`, unsigned.
    MultiplyWide = 4,
    /// `rax = rdx:rax / operand`, signed.
    Divide = 7,
}

fn opcode_extension(op: Shift) -> u8 {
    match op {
        Shift::Left => 4,
        Shift::Right => 5,
        Shift::RightSigned => 7,
    }
}

fn condition_code(Condition(relation, holds): Condition) -> u8 {
    let code = match relation {
        Relation::Below => 0x2,
        Relation::Equal => 0x4,
        Relation::Above => 0x7,
        Relation::Negative => 0x8,
        Relation::Less => 0xC,
        Relation::Greater => 0xF,
    };
    code ^ u8::from(!holds)
}

#[derive(Default)]
pub(super) struct Encoder {
    code: Vec<u8>,
    positions: Vec<u32>,
    /// The ends of the 32-bit displacements that are still to be filled in.
    fixups: Vec<(u32, Label)>,
}

impl Encoder {
    pub(super) fn position(&self) -> usize {
        self.code.len()
    }

    /// `None` if the code is too long for its jumps. Every label in use must be bound.
    pub(super) fn finish(mut self) -> Option<Vec<u8>> {
        i32::try_from(self.code.len()).ok()?;
        for (end, Label(label)) in self.fixups {
            let target = self.positions[label as usize];
            assert_ne!(target, UNBOUND, "a jump has no target");
            let field = &mut self.code[end as usize - size_of::<u32>()..end as usize];
            field.copy_from_slice(&target.wrapping_sub(end).to_le_bytes());
        }
        Some(self.code)
    }

    pub(super) fn label(&mut self) -> Label {
        self.positions.push(UNBOUND);
        Label(self.positions.len() as u32 - 1)
    }

    pub(super) fn bind(&mut self, Label(label): Label) {
        self.positions[label as usize] = self.code.len() as u32;
    }

    /// Emits the prefixes, the opcode, and the bytes that name `reg` and `operand`. `reg` may be an
    /// extension of the opcode instead.
    fn encode(&mut self, size: Size, opcode: &[u8], reg: u8, operand: Rm) {
        let (base, index) = match operand {
            Rm::Reg(Reg(base)) | Rm::Memory(Memory(Reg(base), _)) => (base, 0),
            Rm::Scaled { reg: Reg(both), .. } => (both, both),
        };
        if size == Size::Word {
            self.code.push(0x66);
        }
        let rex = u8::from(size == Size::Qword) << 3 | reg >> 3 << 2 | index >> 3 << 1 | base >> 3;
        // Without a prefix, the byte registers 4 to 7 would be `ah` to `bh`.
        let is_high_byte = size == Size::Byte && (reg > 3 || matches!(operand, Rm::Reg(Reg(4..))));
        if rex != 0 || is_high_byte {
            self.code.push(0x40 | rex);
        }
        opcode.iter().for_each(|&byte| self.code.push(byte));

        let (reg, base) = ((reg & 7) << 3, base & 7);
        let (sib, displacement) = match operand {
            Rm::Reg(_) => return self.code.push(0xC0 | reg | base),
            Rm::Memory(Memory(_, displacement)) => ((base == RSP.0).then_some(0x24), displacement),
            Rm::Scaled { shift, displacement, .. } => {
                (Some(shift << 6 | base << 3 | base), displacement)
            }
        };
        let mode = match i8::try_from(displacement) {
            Ok(0) if base != RBP.0 => 0x00,
            Ok(_) => 0x40,
            Err(_) => 0x80,
        };
        self.code.push(mode | reg | if sib.is_some() { RSP.0 } else { base });
        self.code.extend(sib);
        match mode {
            0x00 => {}
            0x40 => self.immediate(Size::Byte, displacement),
            _ => self.immediate(Size::Dword, displacement),
        }
    }

    /// For the opcodes whose lowest bit is clear in the form for bytes.
    fn encode_sized(&mut self, size: Size, opcode: u8, reg: u8, operand: Rm) {
        self.encode(size, &[opcode | u8::from(size != Size::Byte)], reg, operand);
    }

    fn immediate(&mut self, size: Size, value: i32) {
        match size {
            Size::Byte => self.code.push(value as u8),
            Size::Word => self.code.extend((value as u16).to_le_bytes()),
            Size::Dword | Size::Qword => self.code.extend(value.to_le_bytes()),
        }
    }

    /// For the opcodes that have a register in their lowest bits.
    fn encode_short(&mut self, is_wide: bool, opcode: u8, Reg(reg): Reg) {
        let rex = u8::from(is_wide) << 3 | reg >> 3;
        self.code.extend((rex != 0).then_some(0x40 | rex));
        self.code.push(opcode | reg & 7);
    }

    /// Zero-extends to 64 bits. No move or load changes the flags.
    pub(super) fn load(&mut self, size: Size, to: Reg, from: Rm) {
        match size {
            Size::Byte => self.encode(size, &[0x0F, 0xB6], to.0, from),
            Size::Word => self.encode(Size::Dword, &[0x0F, 0xB7], to.0, from),
            Size::Dword | Size::Qword => self.encode(size, &[0x8B], to.0, from),
        }
    }

    pub(super) fn load_constant(&mut self, to: Reg, value: i64) {
        if let Ok(value) = u32::try_from(value) {
            self.encode_short(false, 0xB8, to);
            self.code.extend(value.to_le_bytes());
        } else if let Ok(value) = i32::try_from(value) {
            self.store_immediate(Size::Qword, to.into(), value);
        } else {
            self.encode_short(true, 0xB8, to);
            self.code.extend(value.to_le_bytes());
        }
    }

    pub(super) fn cmov(&mut self, condition: Condition, to: Reg, from: Reg) {
        self.encode(Size::Qword, &[0x0F, 0x40 | condition_code(condition)], to.0, from.into());
    }

    pub(super) fn lea(&mut self, to: Reg, address: Rm) {
        self.encode(Size::Qword, &[0x8D], to.0, address);
    }

    pub(super) fn lea_label(&mut self, to: Reg, label: Label) {
        self.code.extend([0x48 | to.0 >> 3 << 2, 0x8D, (to.0 & 7) << 3 | 0x05]);
        self.displacement_to(label);
    }

    pub(super) fn store(&mut self, size: Size, to: Rm, from: Reg) {
        self.encode_sized(size, 0x88, from.0, to);
    }

    pub(super) fn store_immediate(&mut self, size: Size, to: Rm, value: i32) {
        self.encode_sized(size, 0xC6, 0, to);
        self.immediate(size, value);
    }

    /// At most one of the operands may be in memory.
    pub(super) fn group1(&mut self, op: Group1, size: Size, left: Rm, right: Rm) {
        match (left, right) {
            (left, Rm::Reg(right)) => self.encode_sized(size, (op as u8) << 3, right.0, left),
            (Rm::Reg(left), right) => self.encode_sized(size, (op as u8) << 3 | 2, left.0, right),
            _ => unreachable!("no instruction has two operands in memory"),
        }
    }

    pub(super) fn group1_immediate(&mut self, op: Group1, size: Size, left: Rm, right: i32) {
        if size != Size::Byte && i8::try_from(right).is_ok() {
            self.encode(size, &[0x83], op as u8, left);
            self.immediate(Size::Byte, right);
        } else {
            self.encode_sized(size, 0x80, op as u8, left);
            self.immediate(size, right);
        }
    }

    /// Sets the flags for a comparison with zero.
    pub(super) fn test(&mut self, size: Size, reg: Reg) {
        self.encode_sized(size, 0x84, reg.0, reg.into());
    }

    /// Copies a bit to the carry flag.
    pub(super) fn bt(&mut self, bits: Reg, index: Reg) {
        self.encode(Size::Qword, &[0x0F, 0xA3], index.0, bits.into());
    }

    pub(super) fn shift(&mut self, op: Shift, reg: Reg, bits: u32) {
        self.encode(Size::Qword, &[0xC1], opcode_extension(op), reg.into());
        self.code.push(bits as u8);
    }

    pub(super) fn shift_by_cl(&mut self, op: Shift, reg: Reg) {
        self.encode(Size::Qword, &[0xD3], opcode_extension(op), reg.into());
    }

    pub(super) fn unary(&mut self, op: Unary, reg: Reg) {
        self.encode(Size::Qword, &[0xF7], op as u8, reg.into());
    }

    pub(super) fn imul(&mut self, left: Reg, right: Reg) {
        self.encode(Size::Qword, &[0x0F, 0xAF], left.0, right.into());
    }

    pub(super) fn imul_immediate(&mut self, to: Reg, from: Reg, factor: i32) {
        self.encode(Size::Qword, &[0x69], to.0, from.into());
        self.immediate(Size::Dword, factor);
    }

    /// Fills `rdx` with the sign of `rax`.
    pub(super) fn cqo(&mut self) {
        self.code.extend([0x48, 0x99]);
    }

    pub(super) fn push(&mut self, reg: Reg) {
        self.encode_short(false, 0x50, reg);
    }

    pub(super) fn pop(&mut self, reg: Reg) {
        self.encode_short(false, 0x58, reg);
    }

    pub(super) fn call(&mut self, target: Rm) {
        self.encode(Size::Dword, &[0xFF], 2, target);
    }

    pub(super) fn set_carry(&mut self, value: bool) {
        self.code.push(0xF8 | u8::from(value));
    }

    pub(super) fn ret(&mut self) {
        self.code.push(0xC3);
    }

    /// With no condition it always jumps.
    pub(super) fn jump_if(&mut self, condition: Option<Condition>, label: Label) {
        let distance = i64::from(self.positions[label.0 as usize]) - self.code.len() as i64 - 2;
        match (condition.map(condition_code), i8::try_from(distance)) {
            (None, Ok(distance)) => return self.code.extend([0xEB, distance as u8]),
            (Some(code), Ok(distance)) => {
                return self.code.extend([0x70 | code, distance as u8]);
            }
            (None, Err(_)) => self.code.push(0xE9),
            (Some(code), Err(_)) => self.code.extend([0x0F, 0x80 | code]),
        }
        self.displacement_to(label);
    }

    /// It must be given to [`Self::land`] within 127 bytes.
    pub(super) fn skip_if(&mut self, condition: Condition) -> Skip {
        self.code.extend([0x70 | condition_code(condition), 0]);
        Skip(self.code.len())
    }

    pub(super) fn land(&mut self, Skip(end): Skip) {
        let distance = i8::try_from(self.code.len() - end).expect("the skipped code is short");
        self.code[end - 1] = distance as u8;
    }

    fn displacement_to(&mut self, label: Label) {
        self.code.extend([0; size_of::<u32>()]);
        self.fixups.push((self.code.len() as u32, label));
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::jit::tape::masm::x64::{R8, R12, R13, RAX, RBX, RSI};

    fn assembled(emit: impl FnOnce(&mut Encoder)) -> Vec<u8> {
        let mut encoder = Encoder::default();
        emit(&mut encoder);
        encoder.finish().unwrap()
    }

    #[test]
    fn awkward_bases_get_an_index_byte_or_a_displacement() {
        let load =
            |base, offset| assembled(|it| it.load(Size::Qword, RAX, Memory(base, offset).into()));
        assert_eq!(load(RBX, 0), [0x48, 0x8B, 0x03]);
        assert_eq!(load(R12, 0), [0x49, 0x8B, 0x04, 0x24]);
        assert_eq!(load(R13, 0), [0x49, 0x8B, 0x45, 0x00]);
        assert_eq!(load(RBX, -128), [0x48, 0x8B, 0x43, 0x80]);
        assert_eq!(load(RBX, 128), [0x48, 0x8B, 0x83, 0x80, 0, 0, 0]);
    }

    #[test]
    fn each_size_has_its_prefix() {
        let store = |size, from| assembled(|it| it.store(size, Memory(RBX, 0).into(), from));
        assert_eq!(store(Size::Byte, RAX), [0x88, 0x03]);
        assert_eq!(store(Size::Byte, RSI), [0x40, 0x88, 0x33]);
        assert_eq!(store(Size::Word, R8), [0x66, 0x44, 0x89, 0x03]);
        assert_eq!(store(Size::Dword, RSI), [0x89, 0x33]);
    }

    #[test]
    fn constants_take_the_shortest_form() {
        let length = |value| assembled(|it| it.load_constant(RAX, value)).len();
        assert_eq!([u32::MAX.into(), i32::MIN.into(), 1 << 32].map(length), [5, 7, 10]);
    }

    #[test]
    fn a_backward_jump_is_short_if_it_can_be() {
        let jump_over = |bytes| {
            let code = assembled(|it| {
                let start = it.label();
                it.bind(start);
                (0..bytes).for_each(|_| it.ret());
                it.jump_if(None, start);
            });
            code[bytes..].to_vec()
        };
        assert_eq!(jump_over(126), [0xEB, 0x80]);
        assert_eq!(jump_over(127), [0xE9, 0x7C, 0xFF, 0xFF, 0xFF]);
    }
}
