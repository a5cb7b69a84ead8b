//! These run on any processor. The expected words are GNU as's, for the text above each.

use super::Size::{Byte, Word};
use super::*;

const X9: Reg = Reg(9);
const X19: Reg = Reg(19);

fn assembled(emit: impl FnOnce(&mut Assembler)) -> Vec<u32> {
    let mut assembler = Assembler::default();
    emit(&mut assembler);
    assembler.finish().unwrap().as_chunks().0.iter().copied().map(u32::from_le_bytes).collect()
}

#[track_caller]
fn check(emit: impl FnOnce(&mut Assembler), expected: &[u32]) {
    assert_eq!(assembled(emit), expected);
}

#[test]
fn operands_in_memory_use_the_shortest_offset() {
    // ldrb w9, [x19, #4095]
    check(|it| it.load(Byte, X9, Memory(X19, 4095)), &[0x397F_FE69]);
    // ldurh w9, [x19, #-256]
    check(|it| it.load(Word, X9, Memory(X19, -256)), &[0x7850_0269]);
    // ldur x9, [x19, #4]
    check(|it| it.load(Qword, X9, Memory(X19, 4)), &[0xF840_4269]);
    // str x9, [x19, #32760]
    check(|it| it.store(Qword, Memory(X19, 32760), X9), &[0xF93F_FE69]);
    // mov x17, #-260; str w9, [x19, x17]
    check(|it| it.store(Dword, Memory(X19, -260), X9), &[0x9280_2071, 0xB831_6A69]);
    // mov x17, #4096; strb wzr, [x19, x17]
    check(|it| it.store_constant(Byte, Memory(X19, 4096), 0), &[0xD282_0011, 0x3831_6A7F]);
}

#[test]
fn constants_take_the_fewest_instructions() {
    // mov x9, #0
    check(|it| it.load_constant(X9, 0), &[0xD280_0009]);
    // mov x9, #-1
    check(|it| it.load_constant(X9, -1), &[0x9280_0009]);
    // mov x9, #0x1111111111111111
    check(|it| it.load_constant(X9, 0x1111_1111_1111_1111), &[0xB200_E3E9]);
    // mov x9, #9; movk x9, #5, lsl #48
    check(|it| it.load_constant(X9, 5 << 48 | 9), &[0xD280_0129, 0xF2E0_00A9]);
    // mov x9, #-3; movk x9, #0xfffe, lsl #16
    check(|it| it.load_constant(X9, -0x1_0003), &[0x9280_0049, 0xF2BF_FFC9]);
    // sub x9, x9, #1, lsl #12
    check(|it| it.alu_constant(Alu::Add, Qword, X9, -4096), &[0xD140_0529]);
    // mov x17, #4097; add x9, x9, x17
    check(|it| it.alu_constant(Alu::Add, Qword, X9, 4097), &[0xD282_0031, 0x8B11_0129]);
}

#[test]
fn products_are_shifts_where_they_can_be() {
    // lsl x9, x19, #3
    check(|it| it.affine(X9, X19, 8, 0), &[0xD37D_F269]);
    // neg x9, x19, lsl #2
    check(|it| it.affine(X9, X19, -4, 0), &[0xCB13_0BE9]);
    // add x9, x19, x19, lsl #4; add x9, x9, #1
    check(|it| it.affine(X9, X19, 17, 1), &[0x8B13_1269, 0x9100_0529]);
    // mov x17, #10; mul x9, x19, x17
    check(|it| it.affine(X9, X19, 10, 0), &[0xD280_0151, 0x9B11_7E69]);
}

#[test]
fn narrow_comparisons_ignore_the_high_bits() {
    // tst w9, #0xffff
    check(|it| it.test(Word, X9), &[0x7200_3D3F]);
    // uxtb w16, w9; cmp w16, #255
    check(|it| it.compare_constant(Byte, X9, -1), &[0x5300_1D30, 0x7103_FE1F]);
    // cmn w9, #1
    check(|it| it.compare_constant(Dword, X9, -1), &[0x3100_053F]);
}

#[test]
fn every_logical_immediate_is_encoded_and_nothing_near_one() {
    let mut fields_by_value = std::collections::HashMap::new();
    for period in [2, 4, 8, 16, 32, 64_u32] {
        for (ones, rotation) in (1..period).flat_map(|ones| (0..period).map(move |it| (ones, it))) {
            let run = (0..64).filter(|bit| bit % period < ones).map(|bit| 1 << bit).sum::<u64>();
            let length = (0x80 - 2 * period) & 0x3F | (ones - 1);
            let fields = u32::from(period == 64) << 12 | rotation << 6 | length;
            fields_by_value.insert(run.rotate_right(rotation), fields);
        }
    }
    assert_eq!(fields_by_value.len(), 5334);
    for value in fields_by_value.keys().flat_map(|&it| [it, it ^ 1, it ^ 1 << 37]) {
        let encoded = a64::alu_immediate(Alu::And, X9, X9, value as i64);
        assert_eq!(encoded.map(|it| it >> 10 & 0x1FFF), fields_by_value.get(&value).copied());
    }
}

/// Where the run goes from `at`, if `eq` has that value, until it is at no branch.
fn follow(code: &[u32], mut at: usize, is_equal: bool) -> usize {
    loop {
        let distance = match code[at] {
            word if word >> 26 == 0x05 => (word << 6) as i32 >> 6,
            word if word >> 24 != 0x54 => return at,
            word if (word & 1 == 0) == is_equal => (word << 8) as i32 >> 13,
            _ => 1,
        };
        at = at.wrapping_add_signed(distance as isize);
    }
}

#[test]
fn conditional_branches_reach_any_distance() {
    const BRANCHES: usize = 200_000;
    // The branches lead in turn to the far end, and back to the start.
    let mut branches = Vec::new();
    let code = assembled(|it| {
        let (start, end) = (it.label_here(), it.label());
        it.multiply(X9, X9);
        for target in [end, start].into_iter().cycle().take(BRANCHES) {
            branches.push(it.position() / size_of::<u32>());
            it.jump_if(Condition::EQUAL, target);
            (0..3).for_each(|_| it.copy(X9, X19));
        }
        it.bind(end);
        it.multiply(X19, X19);
    });
    for (index, &at) in branches.iter().enumerate() {
        let (taken, not_taken) = (follow(&code, at, true), follow(&code, at, false));
        assert_eq!(taken, if index % 2 == 0 { code.len() - 1 } else { 0 });
        assert_eq!(code[not_taken], a64::zero_extend(Qword, X9, X19));
        assert!((at..*branches.get(index + 1).unwrap_or(&code.len())).contains(&not_taken));
    }
}
