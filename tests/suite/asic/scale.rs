//! Long loops, deep recursion, huge numbers and large programs.

use crate::support::command::{Outcome, TestDir};

const MILLION: &str = "224000000";

fn run(source: &str, options: &str) -> Outcome {
    TestDir::with_asic(source).auph(&format!("run main.asic --notation decimal {options}"))
}

#[test]
fn tail_calls_take_no_memory() {
    let bodies = [
        "loop(#n - 1)",
        "other(#n - 1)",
        // The argument may be a list, but is not.
        "loop(#n - step)",
        "? 0 = 0 [\nloop(#n - 1)\n? 0 = 1 {\n]\nprint 4\n}",
    ];
    for (body, level) in bodies.into_iter().flat_map(|body| [(body, "-O0"), (body, "-O2")]) {
        let source = format!(
            "step = (1, 2)\nstep = 1\nother(#n) = 0\nother(#n) = loop(#n)\n\
             loop(#n) = ? #n ≠ 0 {{\nlast = #n * (10^100)\n{body}\n}}\nloop(10^12)\nprint last"
        );
        assert_eq!(
            run(&source, &format!("--max-memory 64K {level}")).printed(),
            "298023223876953125\n"
        );
    }
}

#[test]
fn recursion_goes_a_million_deep() {
    let source = format!(
        "sum(#n) = ? #n ≠ 0 {{\n(#n * (10^110)) + sum(#n - 1)\n}}\nprint sum({MILLION}) ÷ (10^110)"
    );
    assert_eq!(run(&source, "").printed(), "500000500000\n");
}

#[test]
fn a_long_chain_of_streams_or_of_endless_lists_needs_no_stack() {
    let chain = "chain(#n) = ? #n ≠ 0 {\nx = x + 1\nchain(#n - 1)\n}\nchain(10^12)";
    let stream = format!("s = 11^(1÷2)\nx = s\n{chain}\nprint (x - s) % (10^20)");
    assert_eq!(run(&stream, "").printed(), "78125\n");
    let list = format!(
        "bit(#d) = (0, 1)\nx = #bit(0)\n{chain}\n? x - (10^12) ≠ 10 {{\nprint 0\n}}\nprint 1"
    );
    assert_eq!(run(&list, "").printed(), "1\n");
}

#[test]
fn a_power_that_cannot_fit_is_refused() {
    for base in ["2", "(1÷2)", "(1+i)", "((2-i)÷(2+i))", "((1+i)÷2)"] {
        for exponent in ["(10^31)", "(10^1000)"] {
            run(&format!("print {base}^{exponent}"), "").assert_fails(4, "--max-memory");
        }
    }
    run("print 2^(1÷3)", "--digits 1000000000000000").assert_fails(4, "--max-memory");
}

#[test]
fn unbounded_growth_reaches_the_memory_limit() {
    let starts =
        [("2", "x * x"), ("(1, 2)", "(x, x)"), ("11^(1÷2)", "x + 1"), ("#bit(0)", "x + 1")];
    for (start, update) in starts {
        let source = format!(
            "bit(#d) = (0, 1)\nx = {start}\ngrow() = ? 0 = 0 {{\nx = {update}\ngrow()\n}}\ngrow()"
        );
        run(&source, "--max-memory 256K").assert_fails(4, "--max-memory");
    }
}

#[test]
fn the_arguments_of_a_digitwise_call_count_together() {
    let parameters: Vec<_> = (0..100).map(|index| format!("#a{index}")).collect();
    let source = format!(
        "f({}) = 0\nx = 2 ^ 10000000\ny = #f({})",
        parameters.join(" "),
        ["x"; 100].join(" ")
    );
    run(&source, "--max-memory 2M").assert_fails(4, "--max-memory");
}

const LONG_ARITHMETIC: [&str; 5] = [
    "3^(10^23)",
    "(2^(1÷3)) % (10^(10^22))",
    "(10^(10^20))pi",
    "11^i",
    "(2^(10^22)) ÷ ((3^(10^20)) + 2)",
];

#[test]
fn the_time_limit_holds_inside_long_arithmetic() {
    for value in LONG_ARITHMETIC {
        run(&format!("print {value}"), "--timeout 0.2 --digits 10000000")
            .assert_fails(4, "--timeout");
    }
}

#[cfg(unix)]
#[test]
fn ctrl_c_works_inside_long_arithmetic() {
    let dir = TestDir::with_asic(format!("print 1\nprint {}", LONG_ARITHMETIC[0]));
    crate::support::command::interrupt(dir.start_and_read("run main.asic", "1\n"))
        .assert_fails(130, "main.asic:2:7");
}

#[test]
fn a_finite_list_that_is_too_long_to_hold_can_still_be_forked_on() {
    let source =
        "keep(#d) = (#d, 0)\nx = #keep((10^1000) - 1)\n? (x % 100) ≠ 0 {\nprint 0\n}\nprint 1";
    assert_eq!(run(source, "").printed(), "1\n");
}

#[test]
fn parentheses_nest_ten_thousand_deep() {
    let nested = |depth: usize| {
        format!("f(#x) = #x\nprint {}1{}", "f(1 + (".repeat(depth / 2), "))".repeat(depth / 2))
    };
    assert_eq!(run(&nested(10_000), "").printed(), "5001\n");
    run(&nested(10_002), "").assert_fails(3, "more than 10000 deep");
}

#[test]
fn long_lists_and_long_call_cycles_compile() {
    let items = vec!["1"; 30_000].join(", ");
    assert_eq!(run(&format!("? ({items}) * 2 = 2 {{\nprint 1\n}}"), "").printed(), "1\n");
    let cycle: String = (0..500)
        .map(|n| {
            format!("f{n}(#n) = ? #n ≠ 0 {{\nlast = {}\nf{}(#n - 1)\n}}\n", n % 5, (n + 1) % 500)
        })
        .collect();
    assert_eq!(run(&format!("{cycle}f0(10003)\nprint last"), "").printed(), "2\n");
}
