//! Checks that each optimisation is applied. The `random` tests check that the results are correct.

use auph_compiler::Optimization;
use auph_vm::bytecode::{Instruction, Op, Test, Verified};
use auph_vm::host::Settings;

use crate::support::in_process::{compile, run};

/// Compiles a sketch with 64-bit cells. It is written as in Brainfuck, but `,` and `.` read and
/// print integers, `(` is a dash from the north, and `s` adds one from the south.
fn compile_sketch(sketch: &str) -> Verified {
    let mut head = "[1:+1][2:-1][3:>1][4:<1][5:I(1)][6:O(1)][7:!U64][8:+0]".to_owned();
    let mut lists = vec!["[<:7n]".to_owned()];
    for (symbol, id) in sketch.chars().zip(100..) {
        let call = match symbol {
            '[' => {
                lists.push(String::new());
                continue;
            }
            ']' => {
                head += &format!("[{id}:i(0){}]", lists.pop().unwrap());
                format!("[<:{id}n]")
            }
            '(' => "[(:8n]".to_owned(),
            's' => "[<:1s]".to_owned(),
            _ => format!("[<:{}n]", 1 + "+-><,.".find(symbol).unwrap()),
        };
        *lists.last_mut().unwrap() += &call;
    }
    compile(&head, &lists[0], Optimization::Full)
}

fn instructions(module: &Verified) -> impl Iterator<Item = Instruction> {
    module.code.functions.iter().flat_map(|function| function.instructions.iter().copied())
}

/// Loops that were not collapsed would take billions of steps on these inputs.
#[track_caller]
fn assert_quick(sketch: &str, input: &str, expected: &str) {
    let settings = Settings { max_steps: Some(100), ..Settings::default() };
    let (output, halt) = run(&compile_sketch(sketch), input.as_bytes(), settings);
    assert_eq!((str::from_utf8(&output).unwrap(), halt), (expected, None));
}

#[test]
fn clearing_takes_no_iterations() {
    assert_quick(",[-].", "5000000000", "0");
    assert_quick(",[+++].", "5000000000", "0");
}

#[test]
fn multiplying_by_a_constant_takes_no_iterations() {
    assert_quick(",[->+++>-<<]>.", "5000000000", "15000000000");
}

#[test]
fn a_nest_of_linear_loops_is_a_product() {
    assert_quick(
        ",>,<[->[->+>+<<]>>[-<<+>>]<<<]>>.",
        "3000000000 2000000000",
        "6000000000000000000",
    );
}

#[test]
fn a_loop_is_collapsed_wherever_the_pointer_is() {
    assert_quick(",[>],[->++<]>.", "1 5000000000", "10000000000");
}

#[test]
fn uneventful_iterations_of_a_division_are_skipped() {
    assert_quick(",>,<[->-[>+>>]>[+[-<+>]>+>>]<<<<<]>>>.<.", "35000000001 5000000000", "71");
}

#[test]
fn a_loop_that_only_moves_is_a_scan() {
    let module = compile_sketch(",[>>].");
    assert!(instructions(&module).any(|found| matches!(found, Instruction::Op(Op::Scan { .. }))));
}

#[test]
fn balanced_moves_are_folded_into_offsets() {
    let module = compile_sketch(",[>+.>-.<<-]");
    assert!(!instructions(&module).any(|found| matches!(found, Instruction::Op(Op::Move { .. }))));
}

#[test]
fn a_program_without_input_is_constant_folded() {
    let module = compile_sketch("+++[->++++<]>.");
    let answer = |found| matches!(found, Instruction::Op(Op::Const { value: 12, .. }));
    assert!(instructions(&module).any(answer));
    assert!(instructions(&module).all(|found| found.target().is_none()));
}

#[test]
fn an_else_arm_needs_no_dispatcher() {
    let module = compile_sketch(",[.[-](]s.");
    let uses_dispatcher = |found| {
        matches!(
            found,
            Instruction::Branch { test: Test::Launch { .. }, .. }
                | Instruction::Op(Op::Dash { .. } | Op::Count { .. })
        )
    };
    assert!(!instructions(&module).any(uses_dispatcher));
}
