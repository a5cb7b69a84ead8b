//! Algebraic laws that must hold for every representation of a number, tested on seeded random
//! values.

use auph_compiler::Optimization;
use auph_vm::adic::Notation;
use auph_vm::host::Settings;
use fastrand::Rng;

use crate::support::in_process::{compile_asic, run};

const ROUNDS: usize = 300;

/// Products of two numbers below this fit in 128 bits.
const MODULUS: i128 = 5_i128.pow(DIGITS);
const DIGITS: u32 = 26;

fn lines(source: &str, input: &str, notation: Notation) -> Vec<String> {
    let settings = Settings { notation, max_steps: Some(20_000), ..Settings::default() };
    let (output, halt) = run(&compile_asic(source, Optimization::None), input.as_bytes(), settings);
    assert_eq!(halt, None, "{source}");
    String::from_utf8(output).unwrap().lines().map(str::to_owned).collect()
}

fn times(left: i128, right: i128) -> i128 {
    (left * right).rem_euclid(MODULUS)
}

fn power(base: i128, exponent: i128) -> i128 {
    let square_and_multiply = |power, bit: u32| {
        times(times(power, power), if exponent >> bit & 1 == 1 { base } else { 1 })
    };
    (0..64).rev().fold(1, square_and_multiply)
}

/// The modular inverse, by Euler's theorem.
fn inverse(unit: i128) -> i128 {
    power(unit, MODULUS / 5 * 4 - 1)
}

/// Finds a root one digit at a time, by trial.
fn root(number: i128, degree: i128, last_digit: i128) -> i128 {
    (1..DIGITS).map(|weight| 5_i128.pow(weight)).fold(last_digit, |root, weight| {
        let fits = |candidate: &i128| (power(*candidate, degree) - number) % (5 * weight) == 0;
        (0..5).map(|digit| root + digit * weight).find(fits).unwrap()
    })
}

/// A number's source text, and its value modulo `MODULUS`.
struct Number(String, i128);

fn digits(rng: &mut Rng, count: usize) -> String {
    (0..count).map(|_| rng.digit(5)).collect()
}

/// A random integer whose last digit is not 0.
fn integer(rng: &mut Rng) -> Number {
    let length = [0, 3, 26, 60, 900][rng.usize(..5)];
    let text = digits(rng, length) + &rng.u8(1..5).to_string();
    let last =
        i128::from_str_radix(&text[text.len().saturating_sub(DIGITS as usize)..], 5).unwrap();
    if rng.bool() { Number(text, last) } else { Number(format!("!{text}"), MODULUS - last) }
}

fn number(rng: &mut Rng) -> Number {
    let (Number(a, x), Number(b, y)) = (integer(rng), integer(rng));
    match rng.u8(..5) {
        0 => Number(a, x),
        1 => Number(format!("({a}÷{b})"), times(x, inverse(y))),
        2 => Number(
            format!("(({a}÷{b})+({b})i)"),
            times(1, times(x, inverse(y)) + y * root(-1, 2, 2)),
        ),
        3 => Number(format!("({a}÷(2+i))"), times(x, inverse(2 + root(-1, 2, 2)))),
        _ => {
            let cube = times(1, 25 * x + 2);
            Number(format!("((({a}*100)+2)^(1÷3))"), root(cube, 3, 3))
        }
    }
}

#[test]
fn the_ring_laws_hold_across_representations() {
    const LAWS: [&str; 9] = [
        "a + b = b + a",
        "a * b = b * a",
        "(a + b) + c = a + (b + c)",
        "(a * b) * c = a * (b * c)",
        "a * (b + c) = (a * b) + (a * c)",
        "a + !a = 0",
        "(a - b) + b = a * 1",
        "(a * b) ÷ b = a",
        "((a ÷ 100) * 100) + (a % 100) = a",
    ];
    let tests: String = LAWS.iter().map(|law| format!("? {law} {{\nprint 1\n}}\n")).collect();
    let mut rng = Rng::with_seed(1);
    for _ in 0..ROUNDS {
        let [a, b, c] = [(); 3].map(|()| number(&mut rng).0);
        let source = format!("a = {a}\nb = {b}\nc = {c}\n{tests}");
        assert_eq!(lines(&source, "", Notation::Macron).len(), LAWS.len(), "{source}");
    }
}

#[test]
fn every_representation_agrees_with_modular_arithmetic() {
    let mut rng = Rng::with_seed(2);
    for _ in 0..ROUNDS {
        let (Number(a, x), Number(b, y)) = (number(&mut rng), number(&mut rng));
        let and = (0..DIGITS).map(|n| 5_i128.pow(n)).map(|w| (x / w % 5) * (y / w % 5) % 5 * w);
        let mut expected = vec![
            ("a", x),
            ("a + b", times(1, x + y)),
            ("a - b", times(1, x - y)),
            ("a * b", times(x, y)),
            ("a ^ 12", power(x, 7)),
            ("a & b", and.sum()),
            ("((a * 10) + 1) ^ (b + (11^(1÷2)))", power(times(1, 5 * x + 1), y + root(6, 2, 1))),
        ];
        expected.extend((y % 5 != 0).then(|| ("a ÷ b", times(x, inverse(y)))));
        let prints: String =
            expected.iter().map(|(text, _)| format!("print ({text}) % (10^101)\n")).collect();
        let source = format!("a = {a}\nb = {b}\n{prints}");
        let expected: Vec<_> = expected.iter().map(|(_, last)| last.to_string()).collect();
        assert_eq!(lines(&source, "", Notation::Decimal), expected, "{source}");
    }
}

#[test]
fn what_is_printed_reads_back_as_the_same_number() {
    let mut rng = Rng::with_seed(3);
    for _ in 0..ROUNDS {
        let lengths = [rng.usize(1..8), [0, 2, 40, 3000][rng.usize(..4)]];
        let numeral = lengths.map(|length| digits(&mut rng, length)).join("'");
        for notation in [Notation::Macron, Notation::Quote, Notation::Decimal] {
            let printed = lines(&format!("print {numeral}"), "", notation).concat();
            let check = format!("input x\n? x = {numeral} {{\nprint x\n}}");
            assert_eq!(lines(&check, &printed, notation), [printed.as_str()]);
            assert!(notation != Notation::Quote || printed.len() <= numeral.len(), "{printed}");
        }
    }
}

fn over_lists(rng: &mut Rng, depth: u8) -> String {
    const LEAVES: [&str; 10] = ["x", "$x", "y", "z", "few", "$few", "2", "11", "bits()", "$bits()"];
    if depth == 0 {
        return LEAVES[rng.usize(..LEAVES.len())].to_owned();
    }
    let [left, right] = [(); 2].map(|()| {
        let depth = rng.u8(..depth);
        over_lists(rng, depth)
    });
    format!("({left} {} {right})", ['+', '-', '*', '%', ',', ','][rng.usize(..6)])
}

/// `print` forks over the members, while an assignment builds a lazy list. The two must agree.
#[test]
fn an_endless_list_that_is_assigned_has_the_members_that_are_printed() {
    const START: &str = "any(#d) = (1, 0, 2, 3, 4)\nbit(#d) = (1, 0)\nbits() = #bit(0)\nfew = (3, 4)\n\
                         x = #any(0) + 12\ny = (1, (x * 10) + few)\nz = #bit(0)\n";
    let mut rng = Rng::with_seed(4);
    for _ in 0..ROUNDS {
        let value = over_lists(&mut rng, 3);
        let [direct, assigned] =
            [format!("print {value}"), format!("w = {value}\nprint w")].map(|end| {
                let module = compile_asic(&format!("{START}{end}"), Optimization::Full);
                let settings = Settings {
                    max_steps: Some(1500),
                    collect_every: Some(300),
                    ..Settings::default()
                };
                let output = String::from_utf8(run(&module, b"", settings).0).unwrap();
                output.lines().take(30).map(str::to_owned).collect::<Vec<_>>()
            });
        // An error before the first endless fork stops the assignment at once.
        let is_stopped = assigned.is_empty() && direct.len() < 30 && value.contains('%');
        assert!(direct == assigned || is_stopped, "{value}\n{direct:?}\n{assigned:?}");
    }
}
