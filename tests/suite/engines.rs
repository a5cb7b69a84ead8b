//! Machine code agrees with the interpreter where random programs seldom go.

use std::num::{NonZeroI16, NonZeroU64};

use auph_compiler::Optimization;
use auph_vm::JitStats;
use auph_vm::adic::{Operator, Small, Unary};
use auph_vm::arrows::{CellType, Sentinel};
use auph_vm::bytecode::{
    Address, Bits, Cell, Divisor, Instruction, Op, Reach, Register, Test, Type, verify,
};
use auph_vm::host::{Engine, Halt, Settings};

use crate::support::in_process::{compile, compile_asic, module_of, run_on_both, run_with_stats};

const LEFT: Register = Register(0);
const RIGHT: Register = Register(1);
const RESULT: Register = Register(2);

fn awkward_numbers() -> Vec<i64> {
    let powers = [0, 1, 2, 7, 8, 31, 32, 61, 62, 63].map(|bit| 1_i64 << bit);
    let centres = powers.into_iter().chain([5, 10, 125, 1_000_003, 5_i64.pow(26), i64::MAX / 3]);
    let near = centres.flat_map(|centre| [-1, 0, 1].map(|delta| centre.wrapping_add(delta)));
    near.flat_map(|number| [number, number.wrapping_neg()]).collect()
}

/// Runs straight code on three registers of one type. Each line of output must be there.
fn compare(kind: Type, ops: Vec<Op>) -> JitStats {
    let is_output = |op: &&Op| matches!(op, Op::WriteLine { .. } | Op::WriteNumber { .. });
    let lines = ops.iter().filter(is_output).count();
    let mut instructions: Vec<_> = ops.into_iter().map(Instruction::Op).collect();
    instructions.push(Instruction::Return);
    let mut module = module_of(&instructions);
    module.code.functions[0].registers = vec![kind; 3];
    let module = verify(module).unwrap();
    let (output, halt) = run_on_both(&module, b"", Settings::default());
    assert_eq!((String::from_utf8(output).unwrap().lines().count(), halt), (lines, None));
    run_with_stats(&module, b"", Settings { engine: Engine::Native, ..Settings::default() }).1
}

#[test]
fn integers_divide_and_multiply_alike() {
    let (to, left, right, mut ops) = (RESULT, LEFT, RIGHT, Vec::new());
    for factor in awkward_numbers() {
        let mut kinds = vec![
            Op::Quotient { to, left, right },
            Op::Modulo { to, left, right },
            Op::Sum { to, left, right, factor },
            Op::Linear { to, from: left, factor, amount: factor },
        ];
        if let Some(divisor) = Divisor::new(factor) {
            kinds.extend([
                Op::QuotientBy { to, from: left, divisor },
                Op::ModuloBy { to, from: left, divisor },
            ]);
        }
        ops.push(Op::Const { to: right, value: factor });
        for value in awkward_numbers() {
            ops.push(Op::Const { to: left, value });
            ops.extend(kinds.iter().flat_map(|&op| [op, Op::WriteLine { from: to }]));
        }
    }
    // Only a full output buffer may send these back to the interpreter.
    let length = ops.len() as u64;
    assert!(compare(Type::Int, ops).side_exits < length / 1000);
}

#[test]
fn cells_of_every_type_divide_alike() {
    let cell = Cell::CURRENT;
    for (bits, is_signed) in
        [1, 8, 13, 32, 33, 63, 64].into_iter().flat_map(|bits| [(bits, false), (bits, true)])
    {
        let mut ops = vec![Op::Retype { to: CellType::new(bits, is_signed).unwrap() }];
        for divisor in awkward_numbers().into_iter().filter_map(|it| NonZeroU64::new(it as u64)) {
            let (top, whole) = (1_u64 << (bits - 1), u64::MAX >> (64 - bits));
            let multiple = whole - whole % divisor;
            for value in [top - 1, top, whole, multiple, multiple.wrapping_sub(1)].map(Bits) {
                for op in [Op::Divide { cell, divisor }, Op::Remainder { cell, divisor }] {
                    let print = [Op::Load { to: RESULT, cell }, Op::WriteLine { from: RESULT }];
                    ops.extend([Op::Set { cell, value }, op].into_iter().chain(print));
                }
            }
        }
        compare(Type::Int, ops);
    }
}

#[test]
fn small_numbers_overflow_alike() {
    use Operator::{Add, Divide, FloorDivide, Multiply, Remainder, Subtract};
    let (to, left, mut ops) = (RESULT, LEFT, Vec::new());
    let smalls: Vec<_> = awkward_numbers().into_iter().filter_map(Small::new).collect();
    for &right in &smalls {
        let mut kinds = vec![Op::Apply { to, unary: Unary::Negate, from: left }];
        for operator in [Add, Subtract, Multiply, Divide, Remainder, FloorDivide] {
            kinds.extend([
                Op::OperateBy { to, left, operator, right },
                Op::Operate { to, left, operator, right: RIGHT },
            ]);
        }
        let limit =
            |bits: u32| [-(1 << bits), (1 << bits) - 1].map(|end: i64| end / right.get().max(1));
        let near = limit(62).into_iter().flat_map(|it| [it - 1, it, it + 1]);
        let multiples = [-7, 0, 3].map(|times| right.get().wrapping_mul(times));
        ops.push(Op::Small { to: RIGHT, value: right });
        for value in near.chain(multiples).chain([-26, 26]).filter_map(Small::new) {
            // A fraction that is no number would end the run, and a long one take all day to print.
            let is_whole = value.get().checked_rem(right.get()) == Some(0);
            let is_safe = |op: &&Op| match op {
                Op::OperateBy { operator, .. } | Op::Operate { operator, .. } => match operator {
                    Divide => is_whole || (1..=125).contains(&right.get().abs()),
                    Remainder | FloorDivide => right != Small::ZERO,
                    _ => true,
                },
                _ => true,
            };
            ops.push(Op::Small { to: left, value });
            ops.extend(
                kinds.iter().filter(is_safe).flat_map(|&op| [op, Op::WriteNumber { from: to }]),
            );
        }
    }
    compare(Type::Adic, ops);
}

#[test]
fn scans_of_any_length_stop_alike() {
    let (cell, mark) = (Cell::CURRENT, Bits(7));
    for (bits, stride) in
        [8, 13, 64].into_iter().flat_map(|bits| [-9, -1, 2, 100].map(|it| (bits, it)))
    {
        let mut ops = vec![
            Op::Retype { to: CellType::new(bits, false).unwrap() },
            Op::Resize { cells: 9000 },
        ];
        let start = [Op::Move { by: i64::MIN }, Op::Move { by: 4500 }];
        // The last is past the end of the tape, where the mark and the scan must both stop.
        for strides in (0..40).chain([63, 64, 65, 100, 10_000]) {
            let leap = Op::Move { by: strides * i64::from(stride) };
            ops.extend(start.into_iter().chain([leap, Op::Set { cell, value: mark }]).chain(start));
            ops.extend([
                Op::Scan { stride: NonZeroI16::new(stride).unwrap(), until: mark },
                Op::Set { cell, value: Bits(1) },
            ]);
            ops.extend(start.into_iter().chain([
                leap,
                Op::Load { to: RESULT, cell },
                Op::WriteLine { from: RESULT },
            ]));
        }
        compare(Type::Int, ops);
    }
}

#[test]
fn cells_of_every_type_add_and_multiply_alike() {
    let (cell, source) = (Cell(1), Cell(2));
    for (bits, is_signed) in [1, 8, 13, 16, 32, 33, 64].map(|bits| (bits, bits % 2 == 1)) {
        let mut ops = vec![Op::Retype { to: CellType::new(bits, is_signed).unwrap() }];
        for factor in awkward_numbers().into_iter().map(|it| Bits(it as u64)) {
            let amount = Bits(factor.0.rotate_left(1));
            for op in [
                Op::Set { cell: source, value: Bits(factor.0 ^ 5) },
                Op::Add { cell, amount },
                Op::AddScaled { cell, source, factor },
                Op::AddProduct { cell, left: cell, right: source, factor },
                Op::AddTimes { cell, times: RESULT, amount },
                Op::Power { cell, exponent: factor.0 },
                Op::Assign { cell, source, factor, amount },
                Op::Limit { iterations: LEFT, cell, factor, amount },
                Op::Quotient { to: LEFT, left: LEFT, right: RESULT },
                Op::Linear { to: LEFT, from: LEFT, factor: factor.0 as i64, amount: -1 },
            ] {
                ops.extend([op, Op::Load { to: RESULT, cell }]);
                ops.extend([RESULT, LEFT].map(|from| Op::WriteLine { from }));
            }
        }
        compare(Type::Int, ops);
    }
}

/// On AArch64 the loop is longer than a conditional branch can reach, and few of its offsets fit in
/// a load.
#[test]
fn a_loop_of_megabytes_with_far_cells_runs_alike() {
    const SUMS: u32 = 60_000;
    let counter = Cell::CURRENT;
    let branch = |cell, when, target| Instruction::Branch {
        test: Test::CellIs { cell, sentinel: Sentinel::new(0).unwrap() },
        when,
        target: Address(target),
    };
    for bits in [8, 64] {
        let setup = [
            Op::Retype { to: CellType::new(bits, false).unwrap() },
            Op::Resize { cells: 70_000 },
            Op::Move { by: 35_000 },
            Op::Set { cell: counter, value: Bits(200) },
        ];
        let (start, mut instructions) = (setup.len() as u32, setup.map(Instruction::Op).to_vec());
        // Bytes wrap round to zero, which skips the rest of the body.
        let cells = (0..SUMS).map(|index| Cell((index * 7919) as i16 | 1));
        for (cell, amount) in cells.clone().zip((1..=3).cycle()) {
            let add = Instruction::Op(Op::Add { cell, amount: Bits(amount) });
            instructions.extend([add, branch(cell, true, start + 2 * SUMS)]);
        }
        instructions.push(Instruction::Op(Op::Add { cell: counter, amount: Bits(u64::MAX) }));
        instructions.push(branch(counter, false, start));
        for cell in cells.step_by(1000) {
            let print = [Op::Load { to: LEFT, cell }, Op::WriteLine { from: LEFT }];
            instructions.extend(print.map(Instruction::Op));
        }
        instructions.push(Instruction::Return);
        let module = verify(module_of(&instructions)).unwrap();
        let (output, halt) = run_on_both(&module, b"", Settings::default());
        assert_eq!((String::from_utf8(output).unwrap().lines().count(), halt), (60, None));
    }
}

#[test]
fn an_unrolled_loop_prints_nothing_past_the_step_limit() {
    // Ten cells are set, a loop walks over them, and then a character is printed.
    let head = "[1:+1][2:>1][3:<10][4:i(0)[<:1][<:2]][5:O(0)][6:!N9000][7:>4000][8:I(0)]";
    let quiver = format!("[<:6][<:7][<:8]{}[<:3][<:4][<:5]", "[<:1][<:2]".repeat(10));
    let module = compile(head, &quiver, Optimization::Full);
    let run = |engine, steps| {
        let settings = Settings { engine, max_steps: Some(steps), ..Settings::default() };
        let outcome = run_with_stats(&module, b"a", settings).0;
        (outcome.output, outcome.error.map(|error| error.halt))
    };
    for steps in 0..12 {
        assert_eq!(run(Engine::Native, steps), run(Engine::Interpreter, steps), "{steps} steps");
    }
    assert_eq!(run(Engine::Native, 5), (vec![], Some(Halt::StepLimit)));
    assert_eq!(run(Engine::Native, 11), (vec![0], None));
}

#[test]
fn a_division_loop_takes_few_steps_whatever_the_quotient() {
    let head = "[1:+1][2:-1][3:>1][4:<1][5:>2][6:<5][7:I(1)][8:O(1)][9:!U64]\
                [10:i(0)[<:2][<:4][<:1][<:3]][11:i(0)[<:3][<:1][<:5]]\
                [12:i(0)[<:1][<:10][<:3][<:1][<:5]][13:i(0)[<:2][<:3][<:2][<:11][<:3][<:12][<:6]]";
    let module =
        compile(head, "[<:9][<:7][<:7][<:4][<:13][<:5][<:8][<:3][<:8]", Optimization::Full);
    for (dividend, divisor) in [(0, 2), (6, 7), (7, 7), (1 << 62, 10), (u64::MAX >> 1, 1 << 40)] {
        let settings = Settings { max_steps: Some(20), ..Settings::default() };
        let expected = format!("{}{}", dividend % divisor, dividend / divisor).into_bytes();
        let input = format!("{dividend} {divisor}");
        assert_eq!(run_on_both(&module, input.as_bytes(), settings), (expected, None));
    }
}

#[test]
fn a_sentinel_that_no_cell_can_hold_is_never_met() {
    let test = Test::CellIs { cell: Cell::CURRENT, sentinel: Sentinel::new(1 << 32).unwrap() };
    let module = module_of(&[
        Instruction::Branch { test, when: false, target: Address(0) },
        Instruction::Return,
    ]);
    let settings = Settings { max_steps: Some(100), ..Settings::default() };
    assert_eq!(run_on_both(&verify(module).unwrap(), b"", settings).1, Some(Halt::StepLimit));
}

#[test]
fn an_osr_entry_loads_no_cell_that_only_another_edge_could_reach() {
    let (far, wait) = (32_000, Op::Wait { milliseconds: LEFT });
    let guard = Test::Within { reach: Reach { left: 0, right: far } };
    let mut instructions = vec![
        Instruction::Op(Op::Resize { cells: 40_000 }),
        Instruction::Branch { test: Test::IsZero { value: LEFT }, when: true, target: Address(37) },
        Instruction::Branch { test: guard, when: false, target: Address(39) },
        Instruction::Op(Op::Add { cell: Cell::CURRENT, amount: Bits(1) }),
    ];
    instructions.extend([Instruction::Op(Op::Move { by: 1000 }); 32]);
    instructions.extend([Instruction::Jump(Address(38)), Instruction::Op(wait)]);
    instructions.extend([Instruction::Op(Op::WriteLine { from: LEFT }), Instruction::Return]);
    let module = verify(module_of(&instructions)).unwrap();
    assert_eq!(run_on_both(&module, b"", Settings::default()), (b"~0;0\n".to_vec(), None));
}

#[test]
fn an_error_deep_in_calls_has_the_same_stack() {
    let source = "down(#n) = ? 0 = 0 {\n 1 ÷ #n\n down(#n - 1) + #n\n}\ninput n\nprint down(n)\n";
    let (_, halt) =
        run_on_both(&compile_asic(source, Optimization::Full), b"1000000\n", Settings::default());
    assert!(halt.is_some_and(|halt| halt.to_string().contains("zero")));
}

#[test]
fn code_is_recompiled_for_each_shape_of_tape() {
    // Each iteration resizes the tape twice, and prints a cell that is reached from its far end.
    let head = "[1:+1][2:-1][3:>200][4:<200][5:!N100][6:!N300][7:O(1)][8:+40]\
                [9:i(0)[<:2][<:5][<:3][<:1][<:4][<:6][<:3][<:7][<:4]]";
    let module = compile(head, "[<:8][<:9]", Optimization::Full);
    assert_eq!(run_on_both(&module, b"", Settings::default()), (vec![b'0'; 40], None));
}

#[test]
fn a_hot_loop_is_compiled_and_stays_in_machine_code() {
    let head = "[1:+1][2:-1][3:>1][4:<1][5:*3][6:O(1)][7:+300000][9:i(0)[<:2][<:3][<:1][<:5][<:4]]";
    let module = compile(head, "[<:7][<:9][<:3][<:6]", Optimization::Full);
    let stats_on =
        |engine| run_with_stats(&module, b"", Settings { engine, ..Settings::default() }).1;
    assert_eq!(stats_on(Engine::Interpreter), JitStats::default());
    let stats = stats_on(Engine::Native);
    assert_eq!((stats.entries > 0, stats.side_exits <= 1), (JitStats::IS_AVAILABLE, true));
}

#[cfg(all(feature = "native", target_os = "linux", target_arch = "x86_64"))]
#[test]
fn machine_code_is_made_and_is_never_writable() {
    use crate::support::command::{TestDir, interrupt};

    let dir = TestDir::with_upl("[1:+1][2:O(1)][3:+2][4:i(0)[<:3]]", "[<:1][<:2][<:4]");
    let has_code = |engine: &str| {
        let child = dir.start_and_read(&format!("run main -O0 --engine {engine}"), "1");
        let maps = std::fs::read_to_string(format!("/proc/{}/maps", child.id())).unwrap();
        assert_eq!(interrupt(child).status, Some(130));
        assert!(!maps.contains(" rwx"), "{maps}");
        // Memory that belongs to no file has no sixth column.
        maps.lines().any(|line| line.contains(" r-x") && line.split_whitespace().count() == 5)
    };
    assert_eq!((has_code("interpreter"), has_code("native")), (false, true));
}
