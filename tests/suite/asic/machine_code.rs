//! Asic in machine code: the edges of its inline arithmetic, its lists, and what must not leave it.

use std::io;
use std::panic::{self, AssertUnwindSafe};

use auph_compiler::Optimization;
use auph_vm::JitStats;
use auph_vm::adic::Notation;
use auph_vm::host::{Engine, Settings};

use crate::support::in_process::{compile_asic, run_on_both, run_with_stats};

/// Numbers on both sides of each change of representation. `h` is 2^29 and `w` is 2^62.
const EDGES: &str = "h = 2^104\nw = 2^222\n\
    x = (0, 1, !1, 10, !12, h - 1, h, !h, !h - 1, w - 1, w, !w, w * w, 1 ÷ 2, h ÷ 3, i, !i, 3 + 4i, \
    (h - 1) * (1 + i), h * i, !h * (1 + i), (!h - 1) + i, 1 + (!h * i), 11^(1÷2))\n";

fn decimal() -> Settings {
    Settings { notation: Notation::Decimal, ..Settings::default() }
}

/// What the program prints, which must be the same on both engines and with frequent collections.
fn printed(source: &str, input: &str) -> String {
    let module = compile_asic(source, Optimization::Full);
    let [plain, collecting] = [None, Some(200)].map(|collect_every| {
        run_on_both(&module, input.as_bytes(), Settings { collect_every, ..decimal() })
    });
    assert_eq!((&plain, &plain.1), (&collecting, &None));
    String::from_utf8(plain.0).unwrap()
}

fn side_exits(source: &str, input: &str) -> u64 {
    let settings = Settings { engine: Engine::Native, ..decimal() };
    let (outcome, stats) =
        run_with_stats(&compile_asic(source, Optimization::Full), input.as_bytes(), settings);
    assert_eq!((outcome.error, stats.entries > 0), (None, JitStats::IS_AVAILABLE));
    stats.side_exits
}

#[test]
fn operators_agree_on_every_pair_of_edges() {
    for expression in
        ["x + $x", "x - $x", "x * $x", "(x * i) + (!x * !i)", "(x^2) + (x^3)", "(||x||)"]
    {
        let arms = if expression.contains('$') { 24 * 24 } else { 24 };
        assert_eq!(printed(&format!("{EDGES}print {expression}"), "").lines().count(), arms);
    }
    let guarded =
        "f(#a #b) = ? #b ≠ 0 {\nprint (#a ÷ #b, #a % #b)\n? #a = #b [\nprint 1\n]\n}\nf(x $x)";
    assert_eq!(printed(&format!("{EDGES}{guarded}"), "").lines().count(), 2 * 24 * 23 + 23);
}

#[test]
fn arithmetic_without_overflow_checks_is_right_at_the_ends_of_its_ranges() {
    // Items within 2^28 are narrow, and a remainder is bounded by its divisor.
    for edge in [(1_i128 << 28) - 1, 1 << 28, (1 << 28) + 1, 1 << 31] {
        let source = "input h\nx = (1, h, !h)\nprint ((x * x) * 112) - (($x * $x) * !100)\n\
                      print (x * x) * x\nprint ((x * h) % (2^111)) * ((x * h) % (2^111))";
        let items = [1, edge, -edge];
        let triples =
            items.iter().flat_map(|x| items.iter().flat_map(move |y| items.map(|z| (x, y, z))));
        let expected = (triples.map(|(x, y, z)| 32 * x * x + 25 * y * z))
            .chain(items.map(|x| x.pow(3)))
            .chain(items.map(|x| (x * edge).rem_euclid(1 << 31).pow(2)));
        assert!(printed(source, &edge.to_string()).lines().eq(expected.map(|it| it.to_string())));
    }
}

#[test]
fn a_magnitude_just_below_a_large_square_is_rounded_down() {
    // With a = 2m² and b = 2m, the norm is (a + 1)² - 1.
    let source =
        "input m\na = (2 * m) * m\nprint (|a + ((2 * m) * i)|) - a\nprint (|(3 + 4i) * m|)";
    assert_eq!(printed(source, "16383"), "0\n81915\n");
}

#[test]
fn lists_that_share_a_buffer_keep_their_own_items() {
    let source = "input n\na = (n, 2)\nb = (a, 3)\nc = (a, 4)\nb = (b, b)\nd = (b, c, n ÷ 2)\n\
                  grow() = ? 0 = 0 {\nc = (c, 0)\n1\n}\nf = (c, grow(), grow())\nprint (a, b, c, d, f)";
    let expected = "1 2  1 2 3 1 2 3  1 2 4 0 0  1 2 3 1 2 3 1 2 4 1/2  1 2 4 1 1";
    assert!(printed(source, "1").lines().eq(expected.split_whitespace()));
}

#[test]
fn a_list_grows_by_one_item_at_a_time_without_copying() {
    // Copying it each time would move 10^11 items.
    let source = "grow(#k) = ? #k ≠ 0 {\nx = (x, #k)\ngrow(#k - 1)\n}\nadd(#k) = sum = sum + #k\n\
                  input n\nx = 0\nsum = 0\ngrow(n)\nadd(x)\nprint sum";
    let module = compile_asic(source, Optimization::Full);
    assert_eq!(run_on_both(&module, b"500000", decimal()), (b"125000250000\n".to_vec(), None));
}

#[test]
fn slow_operations_stay_in_machine_code() {
    let bodies = [
        "x = (#k * (10^200)) % 1001",
        "x = (|#k + i|)",
        "x = 1 ÷ ((10 * #k) + 1)",
        "x = #add(#k #k & 1234)",
        "x = (#k, #k + 1) * 2",
        "y = (#k, #k * (10^100), i)\nx = y + 1",
        "print #k",
        "input x",
    ];
    for body in bodies {
        let source = format!(
            "add(#a #b) = #a + #b\nloop(#k) = ? #k ≠ 0 {{\n{body}\nloop(#k - 1)\n}}\n\
             x = 0\ninput n\nloop(n)\nprint x"
        );
        // Some are needed for type feedback, and one for each collection.
        let exits = side_exits(&source, &"100000\n".repeat(100_001));
        assert!(exits < 5_000, "{body}: {exits}");
    }
}

#[test]
fn deep_recursion_stays_in_machine_code() {
    let source = "sum(#n) = ? #n ≠ 0 {\n(#n + sum(#n - 1)) % 1001\n}\n\
                  again(#k) = ? #k ≠ 0 {\nx = sum(n)\nagain(#k - 1)\n}\ninput n\nagain(1000)\nprint x";
    // The stack of frames grows a few times. Leaving at each 128 KiB would take over 500 exits.
    assert!(side_exits(source, "30000") < 100);
}

/// Accepts no output, and fails or panics at the first.
struct Refusing {
    panics: bool,
}

impl auph::Host for Refusing {
    fn write(&mut self, _: &[u8]) -> io::Result<()> {
        if self.panics {
            panic::resume_unwind(Box::new("from the host"));
        }
        Err(io::Error::other("it is full"))
    }
}

#[test]
fn a_host_that_fails_under_machine_code_is_heard() {
    // One line overflows the output buffer, so a helper must call the host.
    let program = auph::Program::asic("print 10^1000000").unwrap();
    let options = auph::Options::default().engine(auph::Engine::Native);
    let error = program.run(&options, &mut Refusing { panics: false }).unwrap_err();
    assert_eq!(error.kind(), auph::ErrorKind::Host);
    let run = || program.run(&options, &mut Refusing { panics: true });
    let payload = panic::catch_unwind(AssertUnwindSafe(run)).unwrap_err();
    assert_eq!(payload.downcast_ref(), Some(&"from the host"));
}
