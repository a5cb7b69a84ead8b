//! Programs that would overflow a stack or take too long if any stage were naive.

use std::fmt::Write;

use auph_compiler::Optimization;
use auph_vm::host::Settings;

use crate::support::command::TestDir;
use crate::support::in_process::{compile, compile_auphics, run};

fn assert_prints(head: &str, quiver: &str, expected: &str) {
    for optimization in [Optimization::None, Optimization::Full] {
        let (output, halt) = run(&compile(head, quiver, optimization), b"", Settings::default());
        assert_eq!((str::from_utf8(&output).unwrap(), halt), (expected, None));
    }
}

/// Arrows 100 and up, each with the `body` that is given the id of the next.
fn chain(length: usize, body: impl Fn(usize) -> String) -> String {
    let mut head = format!("[1:+1][2:O(1)][3:*0][{}:*0]", 100 + length);
    for id in 100..100 + length {
        write!(head, "[{id}:i(0){}]", body(id + 1)).unwrap();
    }
    head
}

#[test]
fn a_long_quiver_runs() {
    for call in ["[<:1n]", "[(:1n]"] {
        assert_prints("[1:+1][2:O(1)]", &(call.repeat(200_000) + "[<:2n]"), "200000");
    }
}

#[test]
fn arrows_that_each_call_the_next_twice_are_not_all_inlined() {
    let head = chain(40, |next| format!("[<:{next}][<:{next}]"));
    assert_prints(&head, "[<:1][<:100][<:2]", "0");
    let module = compile(&head, "[<:1][<:100]", Optimization::Full);
    let size: usize = module.code.functions.iter().map(|f| f.instructions.len()).sum();
    assert!(size < 100_000, "{size} instructions");
}

#[test]
fn loops_nest_as_deep_as_there_are_arrows() {
    let head = chain(899, |next| format!("[<:1][<:{next}]"));
    assert_prints(&head, "[<:1][<:100][<:2]", "0");
}

#[test]
fn comments_nest_to_any_depth() {
    let comment = "[ a".repeat(500_000) + &"]".repeat(500_000);
    assert_prints(&comment, &comment, "");
}

#[test]
fn recursion_goes_a_million_deep() {
    let head = "[1:+1000000][2:-1][3:>1][4:<1][5:+1][6:O(1)][7:i(0)[<:2][<:7][<:3][<:5][<:4]]";
    assert_prints(head, "[<:1][<:7][<:3][<:6]", "1000000");
}

fn assert_auphics_prints(main: &str, libraries: &[(String, String)], expected: &str) {
    for optimization in [Optimization::None, Optimization::Full] {
        let module = compile_auphics(main, libraries, optimization);
        let (output, halt) = run(&module, b"", Settings::default());
        assert_eq!((str::from_utf8(&output).unwrap(), halt), (expected, None));
    }
}

#[test]
fn brackets_of_each_kind_nest_ten_thousand_deep_and_no_deeper() {
    let nested =
        |open: &str, inner: &str, close: &str| open.repeat(9_999) + inner + &close.repeat(9_999);
    for expression in [
        nested("(", "t[<0<]", ")"),
        nested("t[", "t[<0<]", "]"),
        nested("~[#", "t", "#stack].|~std|~pop.stack") + "[<0<]",
    ] {
        assert_auphics_prints(&format!("t = :<0<; ^PRINT {expression};"), &[], "0\n");
    }
    let too_deep = format!("^PRINT {};", "(".repeat(1_000_000));
    TestDir::with_auphics(too_deep).auph("check main.auph").assert_fails(3, "more than 10000 deep");
}

#[test]
fn chains_and_blocks_have_no_limit() {
    let sum = format!("t = $$; ^PRINT <0<{};", " + t[<111111111112<]".repeat(30_000));
    assert_auphics_prints(&sum, &[], "30000\n");
    let (open, close) =
        ("@<1<; t = t[<0<, t[<0<] + <1<];".repeat(10_000), "_t[<1<];".repeat(10_000));
    assert_auphics_prints(&format!("t = $$; {open} ^PRINT t[<0<]; {close}"), &[], "10000\n");
}

#[test]
fn a_long_chain_of_libraries_may_each_have_a_global() {
    let library = |number: u32| {
        let name: String = number.to_string().bytes().map(|digit| char::from(digit + 49)).collect();
        let call = format!("libcomor = ~[].|~m|~l{}.r;", number + 1);
        let body = if number < 2_000 { &call } else { "libcomor = (:<0<)[<0<, <7<];" };
        (format!("auphlib/m/l{number}.auph"), format!("libcomg{name} = :<0<; {body}"))
    };
    let libraries: Vec<_> = (0..=2_000).map(library).collect();
    assert_auphics_prints("^PRINT ~[].|~m|~l0.r[<0<];", &libraries, "7\n");
}

#[test]
fn a_long_run_of_handlers_does_not_overflow_a_small_stack() {
    use auph_compiler::Optimization;

    use crate::support::in_process::{check_brainfuck, run, verified};

    let module =
        verified(check_brainfuck(&"+.".repeat(100_000), Default::default()), Optimization::None);
    let thread = std::thread::Builder::new().stack_size(256 << 10);
    let (output, halt) =
        thread.spawn(move || run(&module, b"", Default::default())).unwrap().join().unwrap();
    assert_eq!((output.len(), halt), (100_000, None));
}
