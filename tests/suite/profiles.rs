//! `auph profile`. The random programs check its counts.

use auph_compiler::Optimization;
use auph_vm::host::Settings;
use serde_json::Value;

use crate::support::command::TestDir;
use crate::support::counts::profile;
use crate::support::in_process::check;

const SQUARES: &str = "square(#n) = #n * #n\nloop(#n) = ? #n ≠ 0 {\n  x = square(#n) + (0, 1, 2)\n  loop(#n - 1)\n? 0 = 1 [\n}\n  print 1\n]\nloop(400)\nunused() = print 2";

pub(crate) fn report(dir: &TestDir, arguments: &str) -> Value {
    dir.auph(&format!("profile {arguments} -o out.json"));
    serde_json::from_slice(&dir.read("out.json")).unwrap()
}

fn column(rows: &Value, key: &str) -> Vec<u64> {
    rows.as_array().unwrap().iter().map(|row| row[key].as_u64().unwrap()).collect()
}

#[test]
fn site_counts_are_exact_from_source_and_from_bytecode() {
    let dir = TestDir::with_asic(SQUARES);
    dir.auph("compile main.asic").printed();
    for program in [
        "main.asic",
        "main.asic -O0",
        "main.auphc",
        "main.asic --engine interpreter",
        "main.asic --engine native",
    ] {
        let report = report(&dir, program);
        assert_eq!(column(&report["sites"], "line"), [1, 2, 3, 4, 5, 7, 9, 10]);
        assert_eq!(column(&report["sites"], "column"), [14, 12, 3, 3, 1, 3, 1, 12]);
        assert_eq!(column(&report["sites"], "count"), [100, 101, 100, 100, 100, 1, 1, 0]);
        assert_eq!(column(&report["functions"], "calls"), [101, 100, 1, 0]);
        assert_eq!(report["costs"]["list_forks"], 200);
    }
}

#[test]
fn a_scan_that_is_known_to_be_idle_counts_no_move() {
    // The scan of arrow 8 moves once. In the 255 later iterations it starts on the zero that it
    // found.
    let head = "[0:!U8] [1:>50] [2:I(1)] [3:<2] \
        [4:i(0)[<:5n][<:3n][<:6n][<:13n][<:9n][<:14n][<:12n]] [5:-1] \
        [6:i(0)[<:7n][<:8n][<:10n][<:5n][(:9n][<:11n][<:12n]] [7:<1] [8:i(0)[<:9n]] [9:<3] \
        [10:>1] [11:*0] [12:>3] [13:>2] [14:i(0)[<:5s]]";
    let quiver = format!("[<:0n][<:1n]{}[<:3n][<:4n]", "[<:2n]".repeat(10));
    for optimization in [Optimization::Full, Optimization::None] {
        let (checked, files) = check(head, &quiver);
        let program = checked.to_profiled(files, optimization);
        let (_, _, counts) = profile(program, b"0 0 0 0 1 1 0 1 0 0", Settings::default(), false);
        assert_eq!(counts[13..15], [[256, 0], [1, 0]]);
    }
}

#[test]
fn a_collapsed_loop_counts_the_iterations_that_it_skips() {
    let head =
        "[1:-1] [2:>1] [3:<1] [4:i(0)[<:1]] [5:i(0)[<:2][<:1][<:4][<:3][<:1]] [6:!U64] [7:+0]";
    let dir = TestDir::with_upl(head, "[<:6][<:1][<:5]");
    for engine in ["auto", "interpreter", "native"] {
        dir.auph(&format!("profile main --engine {engine} --format json -o out.json")).printed();
        let (max, text) = (u128::from(u64::MAX), String::from_utf8(dir.read("out.json")).unwrap());
        assert!(text.contains(&format!(r#""count":{},"#, max * max)), "{text}");
        assert!(text.contains(r#"{"id":7,"count":0,"destroyed":0}"#));
    }
}

#[test]
fn destroyed_arrows_are_counted_separately() {
    let report =
        report(&TestDir::with_upl("[1:+1] [2:>2]", "[(:1n][<:1s][<:2s][<:2e][<:1w]"), "main");
    assert_eq!(column(&report["sites"], "count"), [1, 0, 0, 1, 1]);
    assert_eq!(column(&report["arrows"], "count"), [2, 1]);
    assert_eq!(column(&report["arrows"], "destroyed"), [1, 1]);
    assert_eq!(
        (&report["costs"]["arrows_launched"], &report["costs"]["cells_touched"]),
        (&5.into(), &3.into())
    );
}

#[test]
fn each_language_has_its_own_costs() {
    let numbers = report(&TestDir::with_asic("x = 11^(1÷2)\nprint x\ny = 3^13000"), "main.asic");
    let cost = |line: usize, key| numbers["lines"][line - 1]["costs"][key].as_u64().unwrap();
    assert_eq!([1, 2, 3].map(|line| cost(line, "stream_digits")), [0, 64, 0]);
    assert!(cost(3, "big_number_work") > 0);

    let source = "i = (:<0<)[<0<, <50000<]; t = i;\n@<1<; t = (:<3<)[<1<, <7<] >++ <3< >++ t; i = i[<0<, i[<0<] - <1<]; _i[<0<];\n^PRINT (t >++ <1<)[<1<];";
    let trees = report(&TestDir::with_auphics(source), "main.auph --opcodes");
    for key in ["nodes_made", "hash_cons_hits", "collections", "peak_heap_bytes"] {
        assert!(trees["costs"][key].as_u64().unwrap() > 0, "{key}");
    }
    assert_eq!(trees["opcodes"]["adopt"], 50_000);
}

#[test]
fn a_run_that_is_cut_short_has_its_report_and_its_status() {
    let dir =
        TestDir::with_asic("f(#n) = ? 0 = 0 {\n1 ÷ #n\nprint 1 + f(#n - 1)\n}\nf(3)\nprint 2");
    dir.auph("profile main.asic")
        .assert_fails(1, "Profile of main.asic (stopped: division by zero)");
    assert_eq!(column(&report(&dir, "main.asic")["sites"], "count"), [4, 4, 3, 1, 0]);
    dir.write("main.asic", "print 1\nspin() = spin()\nspin()");
    dir.auph("profile main.asic --max-steps 1000").assert_fails(4, "spin");
    #[cfg(unix)]
    crate::support::command::interrupt(dir.start_and_read("profile main.asic", "1\n"))
        .assert_fails(130, "Profile of");
}

#[test]
fn deep_recursion_folds() {
    let dir = TestDir::with_asic("a(#n) = 1 + b(#n)\nb(#n) = 1 + a(#n)\nprint a(0)");
    dir.auph("profile main.asic --max-memory 64M --format folded -o out")
        .assert_fails(4, "--max-memory");
    let folded = String::from_utf8(dir.read("out")).unwrap();
    assert!(
        folded.lines().all(|stack| stack.starts_with("top level") && stack.split(';').count() <= 5),
        "{folded}"
    );
}

#[test]
fn names_and_source_are_escaped_in_every_format() {
    let (dir, name) = (TestDir::new(), "a;'b'(1).asic");
    dir.write(name, "spin() = spin() // </script><script>\"x\" {data} \x1b\nspin()");
    let report = |format| {
        dir.auph(&format!("profile {name} --timeout 0.1 --format {format} -o out"))
            .assert_fails(4, "--timeout");
        String::from_utf8(dir.read("out")).unwrap()
    };
    assert_eq!(report("html").matches("</script>").count(), 2);
    assert!(!report("folded").contains("a;"));
    assert!(!report("text").contains('\x1b'));
    assert!(report("callgrind").contains(&format!("fl=(1) {name}\n")));
    assert_eq!(serde_json::from_str::<Value>(&report("speedscope")).unwrap()["name"], name);
}

#[test]
fn nothing_runs_if_the_report_cannot_be_written_or_made() {
    let dir = TestDir::with_asic("print 1");
    dir.write("other.json", "[1]");
    for (arguments, words) in [
        ("main.asic -o no/such", "cannot write"),
        ("main.asic -o main.asic", "overwrite"),
        ("main.asic --compare missing.json", "cannot read missing.json"),
        ("main.asic --compare other.json", "other.json is no JSON profile"),
    ] {
        let outcome = dir.auph(&format!("profile {arguments}"));
        outcome.assert_fails(2, words);
        assert!(outcome.stdout.is_empty());
    }
}

#[test]
fn callgrind_has_a_summary_and_counts_recursion_once() {
    let dir = TestDir::with_asic(
        "f(#n) = ? #n ≠ 0 [\n(f(#n - 1) + f(#n - 1)) + 1\n]\ng(#n) = f(#n) + 1\nprint g(32)",
    );
    dir.auph("profile main.asic --format callgrind -o out").printed();
    let report = String::from_utf8(dir.read("out")).unwrap();
    let costs = |line: &str| -> Vec<u64> {
        line.split(' ').skip(1).map(|it| it.parse().unwrap()).collect()
    };
    let (mut own, mut calls_of_f) = (vec![0, 0], vec![0, 0]);
    for entry in report.split("\n\n").skip(1) {
        let total = match entry.lines().find(|line| line.starts_with("cfn=")) {
            None => &mut own,
            Some(callee) if callee.ends_with(") f") => &mut calls_of_f,
            Some(_) => continue,
        };
        total.iter_mut().zip(costs(entry.lines().last().unwrap())).for_each(|(sum, it)| *sum += it);
    }
    assert_eq!(costs(report.lines().find(|line| line.starts_with("summary:")).unwrap()), own);
    assert!(calls_of_f[0] <= own[0], "{report}");
    assert_eq!(calls_of_f[1], (1 << 18) - 1);
}

#[test]
fn a_restart_on_optimised_code_counts_nothing_twice() {
    let dir = TestDir::new();
    // Each of the three outer loops runs 255 times, and the innermost is too irregular to skip.
    dir.write("main.b", "-[>-[>-[>.[>]<-]<-]<-]");
    let report = report(&dir, "main.b");
    assert_eq!(column(&report["sites"], "count")[9], 255 * 255 * 255);
}

#[test]
fn a_comparison_follows_lines_that_have_moved() {
    let dir = TestDir::with_asic("f(#n) = ? #n ≠ 0 [\nx = #n\nf(#n - 1)\n]\nf(20)");
    report(&dir, "main.asic");
    dir.write("main.asic", "y = 1\nf(#n) = ? #n ≠ 0 [\nx = #n\nf(#n - 1)\n]\nf(30)");
    let outcome = dir.auph("profile main.asic --compare out.json -o out.json");
    let rows: Vec<Vec<_>> =
        outcome.stderr.lines().map(|line| line.split_whitespace().skip(4).collect()).collect();
    for row in [
        &["10", "15", "main.asic:3", "x", "=", "#n"][..],
        &["-", "1", "main.asic:1", "y", "=", "1"],
        &["11", "16", "f"],
    ] {
        assert!(rows.iter().any(|it| it == row), "{row:?} in\n{}", outcome.stderr);
    }
}

#[test]
fn a_comparison_reads_a_report_of_the_first_release() {
    let dir = TestDir::with_asic("print 1");
    dir.write(
        "old.json",
        r#"{"sites":[],"arrows":[],"seconds":2.0,"waiting":{},"costs":{},"stopped":null,
            "lines":[{"file":"main.asic","line":1,"count":7,"seconds":2.0,"total_seconds":2.0,"costs":{}}],
            "functions":[{"name":"top level","calls":1,"seconds":2.0,"total_seconds":2.0}]}"#,
    );
    let stderr = dir.auph("profile main.asic --compare old.json").stderr;
    let is_row = |line: &&str| line.contains("main.asic:1") && line.contains(" 2.000 ");
    assert_eq!(stderr.lines().filter(is_row).count(), 1, "{stderr}");
}
