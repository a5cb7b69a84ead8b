//! Messages exactly as people see them. `INSTA_UPDATE=always cargo test` rewrites the snapshots.

use insta::assert_snapshot;

use crate::support::command::TestDir;

const READS_INSIDE_LOOPS: &str = "[1:I(1)]\n[2:i(5)\n\t[<:1] [<:3]\n]\n[3:i(0)[<:1]]\n";

#[test]
fn all_errors_are_reported_together() {
    let head = "[001:+]\n[002:o(1)]\n[ 3 times ]\n[001:-1]\n[004:/0]\nhello\n[005:i(+1)[<:001]]\n\
                [006:!U65] [ (aside) ]\n[007:i(0)[<:001]\n[008:+1]";
    let quiver = "[<:001x]\n[<:099]\n[<001]\n]\n[010:+1]\n[ open";
    assert_snapshot!(TestDir::with_upl(head, quiver).auph("check main").stderr);
}

#[test]
fn warnings_do_not_stop_a_program() {
    let outcome = TestDir::with_upl("[0:O(1)]\n[9:i(-1)]", "[<:77]").auph("run main");
    assert_eq!(outcome.printed(), "0");
    assert_snapshot!(outcome.stderr);
}

#[test]
fn a_run_time_error_reads_the_same_from_source_and_from_bytecode() {
    let dir = TestDir::with_upl(READS_INSIDE_LOOPS, "[<:2]");
    dir.auph("compile main").printed();
    let from_source = dir.auph_with_input("run main", b"1 x2").stderr;
    for line in ["run main -O0", "run main.auphc", "run main.auphc -O0"] {
        assert_eq!(dir.auph_with_input(line, b"1 x2").stderr, from_source, "{line}");
    }
    assert_snapshot!(from_source);
}

#[test]
fn a_stripped_file_still_gives_locations() {
    let dir = TestDir::with_upl(READS_INSIDE_LOOPS, "[<:2]");
    dir.auph("compile main --strip").printed();
    assert_snapshot!(dir.auph_with_input("run main.auphc", b"1 x2").stderr);
}

#[test]
fn a_deep_call_stack_is_folded() {
    let dir = TestDir::with_upl("[1:+1]\n[2:i(0)[<:2][<:1]]", "[<:1][<:2]");
    assert_snapshot!(dir.auph("run main --max-memory 1M").stderr);
}

#[test]
fn a_long_line_is_quoted_in_part() {
    let calls = "[<:1]".repeat(100_000);
    let dir = TestDir::with_upl("[1:+1]", format!("{calls}[<:1x]{calls}"));
    assert_snapshot!(dir.auph("check main").stderr);
}

#[test]
fn only_the_first_of_many_errors_are_shown() {
    let outcome = TestDir::with_upl("", "]".repeat(1000)).auph("check main");
    outcome.assert_fails(3, "… and 980 more errors");
}

#[test]
fn control_characters_do_not_reach_the_terminal() {
    let outcome = TestDir::with_upl("[1:\x1b[2J]", "\x07").auph("check main");
    outcome.assert_fails(3, "␛");
    assert!(!outcome.stderr.contains(['\x1b', '\x07']));
}

#[test]
fn listings_include_the_source() {
    let dir = TestDir::with_upl("[1:I(1)] [2:O(1)] [3:/10]\n[4:i(0) [<:2][<:3] ]", "[<:1][<:4]");
    assert_snapshot!("bytecode", dir.auph("disasm main").printed());
    assert_snapshot!("ir", dir.auph("disasm main --ir -O0").printed());
}

#[test]
fn hints_teach_auphics() {
    let source = "count = <5<;\nt = :<2<\n^PRINT t[<0<];\nt[<1<] = <3<;\nmyTree = t;\nu = :3;\n\
                  ^PRINT t + <1<;\nx = t >++ <3<;\nNOTE one; two;\n!-<1<;\n@t[<0<] < <3<;\n\
                  y = ~[#<1<#a].|~std|~pop.item;\nauphx = t;\nWAIT <2< × <3<;";
    assert_snapshot!(TestDir::with_auphics(source).auph("check main.auph").stderr);
}

#[test]
fn an_error_in_a_library_shows_the_chain_of_calls() {
    let dir = TestDir::with_auphics("NOTE é;\nt = ~[#:<2<#t].|~demo|~outer.r;");
    dir.write("auphlib/demo/outer.auph", "||demo||inner;");
    dir.write(
        "auphlib/demo/inner.auph",
        "p = (:<0<)[<0<, <121<];\nlibcomor = libcomit[p[<0<], <1<];",
    );
    dir.auph("compile main.auph").printed();
    let from_source = dir.auph("run main.auph").stderr;
    for line in ["run main.auph -O0", "run main.auphc"] {
        assert_eq!(dir.auph(line).stderr, from_source, "{line}");
    }
    assert_snapshot!(from_source);
}

#[test]
fn auphics_warns_of_code_that_cannot_work() {
    let outcome =
        TestDir::with_auphics("auphipr = <888<;\n@<0<; t = ghost; _<0<;").auph("run main.auph");
    assert_eq!(outcome.printed(), "");
    assert_snapshot!(outcome.stderr);
}

#[test]
fn hints_teach_asic() {
    let source = "x = 17\nprint x + x * 2\nprint 1̄2̄3 + 13̄\nf(#a #a) = #b\nprint f(1, 2)\nprint f(|x|)\n\
                  print -x\ne = 2x\n? x < 3 {\n]\nprint g(x) × 2\nprint 2e2\nprint f(1)\n$x = 1\n\
                  ? x = 1 { print x\n}\nprint (x + 1\nprint x(2)";
    assert_snapshot!(TestDir::with_asic(source).auph("check main.asic").stderr);
}

#[test]
fn asic_warns_of_misleading_code() {
    let source = "ed = 1\nprinted = 2\nprinted + 1\nf(ed) = ghost";
    let outcome = TestDir::with_asic(source).auph("run main.asic");
    assert_eq!(outcome.printed(), "2\n");
    assert_snapshot!(outcome.stderr);
}

#[test]
fn an_asic_error_shows_the_calls_but_no_dispatcher() {
    let source = "ping(#n) = pong(#n - 1)\npong(#n) = ? 0 = 0 {\n  1̄2̄ + (1̄ ÷ #n)\n  ping(#n)\n}\n\
                  outer() = ping(3) + 1\nprint outer()";
    let dir = TestDir::with_asic(source);
    let optimized = dir.auph("run main.asic").stderr;
    assert_eq!(dir.auph("run main.asic -O0").stderr, optimized);
    assert_snapshot!(optimized);
}
