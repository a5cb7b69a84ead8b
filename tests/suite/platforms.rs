//! Machine code runs on each platform that is said to have it. `.ci/platforms` shows these counts.

use auph_compiler::Optimization::Full;
use auph_vm::bytecode::Verified;
use auph_vm::host::{Engine, Settings};

use crate::support::in_process::{compile, compile_asic, run_with_stats};

#[track_caller]
fn assert_runs_as_machine_code(back_end: &str, module: &Verified, input: &str, expected: &str) {
    let settings = Settings { engine: Engine::Native, ..Settings::default() };
    let (outcome, stats) = run_with_stats(module, input.as_bytes(), settings);
    assert_eq!(String::from_utf8(outcome.output).unwrap(), expected);
    assert!(stats.compiled_regions > 0 && stats.entries > 0, "{stats:?}");
    println!("{} {}, {back_end}: {stats:?}", std::env::consts::ARCH, std::env::consts::OS);
}

#[test]
fn the_tape_compilers_code_runs() {
    let head =
        "[1:+1][2:-1][3:>1][4:<1][5:*3][6:O(1)][7:I(1)][8:!U64][9:i(0)[<:2][<:3][<:1][<:5][<:4]]";
    let module = compile(head, "[<:8][<:7][<:4][<:9][<:3][<:6]", Full);
    let expected = (0..1000).fold(0_u64, |sum, _| sum.wrapping_add(1).wrapping_mul(3));
    assert_runs_as_machine_code("tape compiler", &module, "1000", &expected.to_string());
}

/// The recursion is deep enough to move to the JIT's own stack.
#[test]
fn cranelifts_code_runs() {
    let source = "down(#n) = ? #n ≠ 0 {\n1 + down(#n - 1)\n}\ninput n\nprint down(n) - n\n";
    assert_runs_as_machine_code("Cranelift", &compile_asic(source, Full), "1000000\n", "0\n");
}
