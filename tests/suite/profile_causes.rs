//! What a profile says about why a line is slow. These tests check where samples land, and never
//! how long anything takes.

use auph_vm::JitStats;
use serde_json::Value;

use crate::profiles::report;
use crate::support::command::TestDir;

/// Never ends. The function is too long to inline, and does nearly all the work.
fn busy_function() -> String {
    let work = "x = ((x * 3) + #n) % 1000003\n".repeat(400);
    format!(
        "f(#n) = ? 0 = 0 {{\n{work}}}\nspin() = ? 0 = 0 {{\nf(1)\nf(2)\nspin()\n}}\nx = 1\nspin()"
    )
}

fn line(report: &Value, number: u64) -> &Value {
    report["lines"].as_array().unwrap().iter().find(|line| line["line"] == number).unwrap()
}

fn function<'a>(report: &'a Value, name: &str) -> &'a Value {
    report["functions"].as_array().unwrap().iter().find(|it| it["name"] == name).unwrap()
}

fn seconds(row: &Value, activity: &str) -> f64 {
    row["activities"][activity].as_f64().unwrap()
}

#[test]
fn samples_in_machine_code_have_their_line_and_their_inlined_frames() {
    let dir = TestDir::with_asic(
        "step(#x) = ((#x * #x) + 1) % 1000003\nspin(#x) = spin(step(#x))\nspin(2)",
    );
    let native = report(&dir, "main.asic --engine native --timeout 1");
    assert_eq!(seconds(line(&native, 1), "machine_code") > 0.0, JitStats::IS_AVAILABLE);
    let total = |name| function(&native, name)["total_seconds"].as_f64().unwrap();
    assert!(total("top level") >= total("spin") && total("spin") >= total("step"));
    assert_eq!(total("step") > 0.0, line(&native, 1)["seconds"].as_f64().unwrap() > 0.0);

    let interpreted = report(&dir, "main.asic --engine interpreter --max-steps 20000000");
    assert_eq!(seconds(&interpreted, "machine_code"), 0.0);
    assert!(seconds(&interpreted, "interpreter") > 0.0);
}

#[test]
fn big_numbers_and_the_collector_are_charged_to_their_lines() {
    let dir = TestDir::with_asic("x = 3^130000\nspin() = ? 0 = 0 {\ny = x * x\nspin()\n}\nspin()");
    let numbers = report(&dir, "main.asic -O0 --timeout 1");
    assert!(seconds(line(&numbers, 3), "big_numbers") > 0.0);
    assert_eq!(seconds(line(&numbers, 4), "big_numbers"), 0.0);

    let dir = TestDir::with_auphics("t = :<0<;\n@<1<;\nt = :<0< >++ <3< >++ t;\n_<1<;");
    let trees = report(&dir, "main.auph --timeout 2 --max-memory 128M");
    assert!(seconds(line(&trees, 3), "collector") > 0.0);
    assert_eq!(seconds(line(&trees, 3), "collector"), seconds(&trees, "collector"));
}

#[test]
fn a_line_shows_what_it_allocates_and_copies() {
    let dir = TestDir::with_auphics(
        "a = :<4<; all = :<0<; i = :<0<; @<1<;
         a = a[<1111<, i[<0<]];
         all = a >++ <3< >++ all;
         i = i[<0<, i[<0<] + <1<];
         _<100< - i[<0<]; ^PRINT (all >++ <1<)[<1111<];",
    );
    for engine in ["interpreter", "native"] {
        let report = report(&dir, &format!("main.auph --engine {engine}"));
        let bytes = |number| {
            ["bytes_allocated", "bytes_copied"]
                .map(|key| line(&report, number)["costs"][key].clone())
        };
        // A page is a header and 32 nodes, and one parent is a header and three words.
        assert_eq!(bytes(2), [100 * 33 * 8; 2], "{engine}");
        assert_eq!(bytes(3), [100 * 4 * 8, 0], "{engine}");
        assert_eq!(bytes(4), [0, 0], "{engine}");
    }
}

#[test]
fn side_exits_have_their_line_and_their_reason() {
    let dir = TestDir::with_auphics(
        "i = :<0<; @<1<;\nWAIT <0<;\ni = i[<0<, i[<0<] + <1<];\n_<50< - i[<0<];",
    );
    let report = report(&dir, "main.auph --engine native");
    let expected = if JitStats::IS_AVAILABLE { 50 } else { 0 };
    assert_eq!(line(&report, 2)["side_exits"]["io"].as_u64().unwrap_or(0), expected);
    assert_eq!(line(&report, 3)["costs"]["side_exits"], 0);
}

#[test]
fn a_stripped_file_has_times_by_function() {
    let dir = TestDir::with_asic(busy_function());
    dir.auph("compile main.asic --strip").printed();
    let report = report(&dir, "main.auphc --timeout 1");
    assert!(function(&report, "f")["seconds"].as_f64().unwrap() > 0.0);
    assert_eq!(report["sites"].as_array().unwrap().len(), 0);
    for format in ["text", "html", "folded", "speedscope", "callgrind"] {
        dir.auph(&format!("profile main.auphc --timeout 0.2 --format {format}"))
            .assert_fails(4, "main.asic");
    }
}

#[cfg(target_os = "linux")]
#[test]
fn a_perf_map_names_the_machine_code() {
    let dir = TestDir::with_asic("f(#n) = ? #n ≠ 0 [\n1 + f(#n - 1)\n]\nprint f(3)");
    // The shell's `auph` is a function, which would run in a process of its own.
    let command = "$AUPH_TEST_EMULATOR \"$AUPH\" run main.asic --engine native --perf-map";
    let outcome = dir.shell(&format!("{command} >&2 & wait; echo $!"));
    let path = format!("/tmp/perf-{}.map", String::from_utf8(outcome.stdout).unwrap().trim());
    let map = std::fs::read_to_string(&path).unwrap();
    std::fs::remove_file(path).unwrap();
    assert_eq!(map.lines().any(|it| it.ends_with(" f (main.asic:1)")), JitStats::IS_AVAILABLE);
    for entry in map.lines() {
        assert!(entry.split(' ').take(2).all(|it| usize::from_str_radix(it, 16).is_ok()), "{map}");
    }
}
