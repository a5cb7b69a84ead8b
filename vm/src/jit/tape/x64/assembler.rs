//! An encoder for the few x86-64 instructions that the tape compiler uses.

/// A general register, by its number in the encoding.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) struct Reg(pub(super) u8);

pub(super) const RAX: Reg = Reg(0);
pub(super) const RCX: Reg = Reg(1);
pub(super) const RDX: Reg = Reg(2);
pub(super) const RBX: Reg = Reg(3);
pub(super) const RSP: Reg = Reg(4);
pub(super) const RBP: Reg = Reg(5);
pub(super) const RSI: Reg = Reg(6);
pub(super) const RDI: Reg = Reg(7);
pub(super) const R8: Reg = Reg(8);
pub(super) const R9: Reg = Reg(9);
pub(super) const R10: Reg = Reg(10);
pub(super) const R11: Reg = Reg(11);
pub(super) const R12: Reg = Reg(12);
pub(super) const R13: Reg = Reg(13);
pub(super) const R14: Reg = Reg(14);
pub(super) const R15: Reg = Reg(15);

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

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Operand {
    Reg(Reg),
    /// A base and a displacement.
    Memory(Reg, i32),
    /// The address `reg + (reg << shift) + displacement`.
    Scaled {
        reg: Reg,
        shift: u8,
        displacement: i32,
    },
}

impl From<Reg> for Operand {
    fn from(reg: Reg) -> Self {
        Self::Reg(reg)
    }
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Alu {
    Add = 0,
    Or = 1,
    And = 4,
    Sub = 5,
    Xor = 6,
    Cmp = 7,
}

#[derive(Clone, Copy)]
pub(super) enum Shift {
    Left = 4,
    Right = 5,
    RightSigned = 7,
}

#[derive(Clone, Copy)]
pub(super) enum Unary {
    Negate = 3,
    /// `rdx:rax = rax * operand`, unsigned.
    MultiplyWide = 4,
    /// `rax = rdx:rax / operand`, signed.
    Divide = 7,
}

/// A condition on the flags.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) struct Condition(u8);

impl Condition {
    /// Also the carry flag.
    pub(super) const BELOW: Self = Self(0x2);
    pub(super) const EQUAL: Self = Self(0x4);
    pub(super) const ABOVE: Self = Self(0x7);
    pub(super) const NEGATIVE: Self = Self(0x8);
    pub(super) const LESS: Self = Self(0xC);
    pub(super) const GREATER: Self = Self(0xF);

    /// The condition that this one has that value.
    pub(super) fn is(self, value: bool) -> Self {
        Self(self.0 ^ u8::from(!value))
    }
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) struct Label(u32);

const UNBOUND: u32 = u32::MAX;

#[derive(Default)]
pub(super) struct Assembler {
    code: Vec<u8>,
    positions: Vec<u32>,
    /// The ends of the 32-bit displacements that are still to be filled in.
    fixups: Vec<(u32, Label)>,
}

/// A forward branch whose 8-bit displacement is still to be filled in.
#[must_use]
pub(super) struct ShortBranch {
    end: usize,
}

impl Assembler {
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

    pub(super) fn label_here(&mut self) -> Label {
        let label = self.label();
        self.bind(label);
        label
    }

    /// Emits the prefixes, the opcode, and the bytes that name `reg` and `operand`. `reg` may be an
    /// extension of the opcode instead.
    fn encode(&mut self, size: Size, opcode: &[u8], reg: u8, operand: Operand) {
        let (base, index) = match operand {
            Operand::Reg(Reg(base)) | Operand::Memory(Reg(base), _) => (base, 0),
            Operand::Scaled { reg: Reg(both), .. } => (both, both),
        };
        if size == Size::Word {
            self.code.push(0x66);
        }
        let rex = u8::from(size == Size::Qword) << 3 | reg >> 3 << 2 | index >> 3 << 1 | base >> 3;
        // Without a prefix, the byte registers 4 to 7 would be `ah` to `bh`.
        let is_high_byte =
            size == Size::Byte && (reg > 3 || matches!(operand, Operand::Reg(Reg(4..))));
        if rex != 0 || is_high_byte {
            self.code.push(0x40 | rex);
        }
        opcode.iter().for_each(|&byte| self.code.push(byte));

        let (reg, base) = ((reg & 7) << 3, base & 7);
        let (sib, displacement) = match operand {
            Operand::Reg(_) => return self.code.push(0xC0 | reg | base),
            Operand::Memory(_, displacement) => ((base == RSP.0).then_some(0x24), displacement),
            Operand::Scaled { shift, displacement, .. } => {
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
    fn encode_sized(&mut self, size: Size, opcode: u8, reg: u8, operand: Operand) {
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
    pub(super) fn load(&mut self, size: Size, to: Reg, from: impl Into<Operand>) {
        match size {
            Size::Byte => self.encode(size, &[0x0F, 0xB6], to.0, from.into()),
            Size::Word => self.encode(Size::Dword, &[0x0F, 0xB7], to.0, from.into()),
            Size::Dword | Size::Qword => self.encode(size, &[0x8B], to.0, from.into()),
        }
    }

    pub(super) fn copy(&mut self, to: Reg, from: Reg) {
        if to != from {
            self.load(Size::Qword, to, from);
        }
    }

    pub(super) fn load_constant(&mut self, to: Reg, value: i64) {
        if let Ok(value) = u32::try_from(value) {
            self.encode_short(false, 0xB8, to);
            self.code.extend(value.to_le_bytes());
        } else if let Ok(value) = i32::try_from(value) {
            self.store_constant(Size::Qword, to.into(), value);
        } else {
            self.encode_short(true, 0xB8, to);
            self.code.extend(value.to_le_bytes());
        }
    }

    pub(super) fn load_if(&mut self, condition: Condition, to: Reg, from: Reg) {
        self.encode(Size::Qword, &[0x0F, 0x40 | condition.0], to.0, from.into());
    }

    pub(super) fn load_address(&mut self, to: Reg, address: Operand) {
        self.encode(Size::Qword, &[0x8D], to.0, address);
    }

    pub(super) fn load_label(&mut self, to: Reg, label: Label) {
        self.code.extend([0x48 | to.0 >> 3 << 2, 0x8D, (to.0 & 7) << 3 | 0x05]);
        self.displacement_to(label);
    }

    pub(super) fn store(&mut self, size: Size, to: Operand, from: Reg) {
        self.encode_sized(size, 0x88, from.0, to);
    }

    pub(super) fn store_constant(&mut self, size: Size, to: Operand, value: i32) {
        self.encode_sized(size, 0xC6, 0, to);
        self.immediate(size, value);
    }

    /// At most one of the operands may be in memory.
    pub(super) fn alu(
        &mut self,
        op: Alu,
        size: Size,
        left: impl Into<Operand>,
        right: impl Into<Operand>,
    ) {
        match (left.into(), right.into()) {
            (left, Operand::Reg(right)) => self.encode_sized(size, (op as u8) << 3, right.0, left),
            (Operand::Reg(left), right) => {
                self.encode_sized(size, (op as u8) << 3 | 2, left.0, right)
            }
            _ => unreachable!("no instruction has two operands in memory"),
        }
    }

    pub(super) fn alu_constant(
        &mut self,
        op: Alu,
        size: Size,
        left: impl Into<Operand>,
        right: i32,
    ) {
        if size != Size::Byte && i8::try_from(right).is_ok() {
            self.encode(size, &[0x83], op as u8, left.into());
            self.immediate(Size::Byte, right);
        } else {
            self.encode_sized(size, 0x80, op as u8, left.into());
            self.immediate(size, right);
        }
    }

    /// Sets the flags for a comparison with zero.
    pub(super) fn test(&mut self, size: Size, reg: Reg) {
        self.encode_sized(size, 0x84, reg.0, reg.into());
    }

    /// Copies a bit to the carry flag.
    pub(super) fn test_bit(&mut self, bits: Reg, index: Reg) {
        self.encode(Size::Qword, &[0x0F, 0xA3], index.0, bits.into());
    }

    pub(super) fn shift(&mut self, op: Shift, reg: Reg, bits: u32) {
        if bits != 0 {
            self.encode(Size::Qword, &[0xC1], op as u8, reg.into());
            self.code.push(bits as u8);
        }
    }

    pub(super) fn shift_by_rcx(&mut self, op: Shift, reg: Reg) {
        self.encode(Size::Qword, &[0xD3], op as u8, reg.into());
    }

    pub(super) fn unary(&mut self, op: Unary, reg: Reg) {
        self.encode(Size::Qword, &[0xF7], op as u8, reg.into());
    }

    pub(super) fn multiply(&mut self, left: Reg, right: Reg) {
        self.encode(Size::Qword, &[0x0F, 0xAF], left.0, right.into());
    }

    pub(super) fn multiply_constant(&mut self, to: Reg, from: Reg, factor: i32) {
        self.encode(Size::Qword, &[0x69], to.0, from.into());
        self.immediate(Size::Dword, factor);
    }

    /// Fills `rdx` with the sign of `rax`.
    pub(super) fn extend_sign(&mut self) {
        self.code.extend([0x48, 0x99]);
    }

    pub(super) fn push(&mut self, reg: Reg) {
        self.encode_short(false, 0x50, reg);
    }

    pub(super) fn pop(&mut self, reg: Reg) {
        self.encode_short(false, 0x58, reg);
    }

    pub(super) fn call(&mut self, target: impl Into<Operand>) {
        self.encode(Size::Dword, &[0xFF], 2, target.into());
    }

    pub(super) fn set_carry(&mut self, value: bool) {
        self.code.push(0xF8 | u8::from(value));
    }

    pub(super) fn ret(&mut self) {
        self.code.push(0xC3);
    }

    pub(super) fn jump(&mut self, label: Label) {
        self.jump_if(None, label);
    }

    /// With no condition it always jumps.
    pub(super) fn jump_if(&mut self, condition: impl Into<Option<Condition>>, label: Label) {
        let distance = i64::from(self.positions[label.0 as usize]) - self.code.len() as i64 - 2;
        match (condition.into(), i8::try_from(distance)) {
            (None, Ok(distance)) => return self.code.extend([0xEB, distance as u8]),
            (Some(Condition(code)), Ok(distance)) => {
                return self.code.extend([0x70 | code, distance as u8]);
            }
            (None, Err(_)) => self.code.push(0xE9),
            (Some(Condition(code)), Err(_)) => self.code.extend([0x0F, 0x80 | code]),
        }
        self.displacement_to(label);
    }

    /// It must be given to [`Self::land`] within 127 bytes.
    pub(super) fn skip_if(&mut self, Condition(code): Condition) -> ShortBranch {
        self.code.extend([0x70 | code, 0]);
        ShortBranch { end: self.code.len() }
    }

    pub(super) fn land(&mut self, ShortBranch { end }: ShortBranch) {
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
    use super::Operand::Memory;
    use super::*;

    fn assembled(emit: impl FnOnce(&mut Assembler)) -> Vec<u8> {
        let mut assembler = Assembler::default();
        emit(&mut assembler);
        assembler.finish().unwrap()
    }

    #[test]
    fn awkward_bases_get_an_index_byte_or_a_displacement() {
        let load = |base, offset| assembled(|it| it.load(Size::Qword, RAX, Memory(base, offset)));
        assert_eq!(load(RBX, 0), [0x48, 0x8B, 0x03]);
        assert_eq!(load(R12, 0), [0x49, 0x8B, 0x04, 0x24]);
        assert_eq!(load(R13, 0), [0x49, 0x8B, 0x45, 0x00]);
        assert_eq!(load(RBX, -128), [0x48, 0x8B, 0x43, 0x80]);
        assert_eq!(load(RBX, 128), [0x48, 0x8B, 0x83, 0x80, 0, 0, 0]);
    }

    #[test]
    fn each_size_has_its_prefix() {
        let store = |size, from| assembled(|it| it.store(size, Memory(RBX, 0), from));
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
                let start = it.label_here();
                (0..bytes).for_each(|_| it.ret());
                it.jump(start);
            });
            code[bytes..].to_vec()
        };
        assert_eq!(jump_over(126), [0xEB, 0x80]);
        assert_eq!(jump_over(127), [0xE9, 0x7C, 0xFF, 0xFF, 0xFF]);
    }
}
