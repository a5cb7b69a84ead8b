//! `auph debug`, with its commands from a pipe. The snapshots are sessions as people see them.

use std::cell::RefCell;
use std::rc::Rc;
use std::time::Duration;

use auph_debugger::Session;
use auph_debugger::session::{CheckpointPolicy, Direction, Journal, Motion, Stop};
use auph_vm::host::Settings;
use insta::assert_snapshot;

use crate::support::command::{Outcome, TestDir};
use crate::support::in_process::{Recorder, check_asic};
use crate::support::project;

const SUM: &str =
    "sum(#n) = ? #n ≠ 0 {\n  #n + sum(#n - 1)\n}\ninput n\ntotal = sum(n)\nprint total\n";

/// Commands are separated by semicolons here.
fn debug(dir: &TestDir, arguments: &str, commands: &str) -> Outcome {
    dir.auph_with_input(
        &format!("debug {arguments}"),
        (commands.replace("; ", "\n") + "\n").as_bytes(),
    )
}

/// Standard output without the source that each stop shows.
fn answers(outcome: &Outcome) -> Vec<&str> {
    outcome.printed().lines().filter(|line| !line.contains('│')).collect()
}

fn transcript(outcome: &Outcome) -> String {
    format!("{}--- standard error\n{}", outcome.printed(), outcome.stderr)
}

#[test]
fn an_asic_session() {
    let commands = "break sum hit 3; run; 13; backtrace; up; print #n; info globals; delete; finish; \
                    reverse-next; reverse-step 2; step; ; ; watch total; continue; reverse-continue; \
                    info breakpoints; continue; continue; continue";
    assert_snapshot!(transcript(&debug(&TestDir::with_asic(SUM), "main.asic", commands)));
}

#[test]
fn an_auphics_session() {
    let source = "t = (:<3<)[<12<, <7<][<221<, <4<];\nu = t >++ <3< >++ (:<0<)[<0<, <9<];\n\
                  big = (:<12<)[<121212121212<, <1<];\n!<2<;\nt = t[<1<, <5<][<3<, <0<];\n";
    let commands = "continue; print; print u; print u >++ 1; print t[<22<]; print big; print t[<1111<]; \
                    continue; watch t[<12<]; reverse-continue; continue";
    let dir = TestDir::with_auphics(source);
    assert_snapshot!(transcript(&debug(&dir, "main.auph --audio captions", commands)));
}

#[test]
fn a_upl_session() {
    let dir = TestDir::with_upl(
        "[1:+65] [2:O(0)]\n[3:i(0) [<:4n] ]\n[4:-13]",
        "[(:1n][<:1s][<:2e][<:3e]",
    );
    let commands = "step; step; break arrow 4 hit =2; continue; backtrace; print tape; finish";
    assert_snapshot!(transcript(&debug(&dir, "main", commands)));
}

#[test]
fn a_brainfuck_session() {
    let dir = TestDir::new();
    dir.write("main.b", "+++[>++<-]\n+[<+]");
    let commands = "next; next; reverse-step; watch cell 1; reverse-continue; delete; continue; \
                    reverse-finish; goto 2; display cell 1; advance 1:8";
    assert_snapshot!(transcript(&debug(&dir, "main.b", commands)));
}

#[test]
fn each_bad_command_gets_an_error_and_the_session_goes_on() {
    let commands = "dance; re; step x; continue 2; watch; break 99; break no:1; break none; \
                    break 2 hit 0; break 2 if n = 1; delete 7; print m; print n; print n + 1; \
                    watch n[0]; up; down; frame 3; finish; list 99; info all; undisplay n; step 0";
    assert_snapshot!(transcript(&debug(&TestDir::with_asic(SUM), "main.asic", commands)));
}

#[test]
fn asic_values_are_in_base_five_and_in_decimal() {
    let source = "any(#d) = (0, 1, 2, 3, 4)\nall = #any(0)\nhalf = 1 ÷ 2\nroot = 11 ^ half\n\
                  xs = (3, 10, !1, 2i)\nfails = 1 ÷ (all - 2)\nbig = 10 ^ 10000\n";
    let outcome = debug(
        &TestDir::with_asic(source),
        "main.asic --digits 8",
        "c; print; print xs; print all[30]",
    );
    assert_snapshot!(answers(&outcome).join("\n"));
}

#[test]
fn input_is_read_once_and_output_written_once() {
    let dir = TestDir::with_asic("input x\nprint x\ninput x\nprint x\n");
    dir.write("input", "1\n2\n");
    let from_pipe = debug(&dir, "main.asic", "next 2; 1; goto 0; continue; 2; run");
    for outcome in
        [from_pipe, debug(&dir, "main.asic --input input", "next 2; goto 0; continue; run")]
    {
        let printed: Vec<_> =
            answers(&outcome).into_iter().filter(|line| line.len() == 1).collect();
        assert_eq!(printed, ["1", "2"]);
    }
}

#[test]
fn pictures_are_read_once_and_sounds_played_once() {
    let dir = TestDir::new();
    dir.copy_in(&project("programs/auphics/shapes"), ".");
    let run = dir.auph_with_input("run main.auph --audio captions", &dir.read("input"));
    let outcome = debug(
        &dir,
        "main.auph --audio captions --input input",
        "continue; run; reverse-step 5000; continue",
    );
    assert_eq!(outcome.sounds(), run.sounds());
    assert_eq!(outcome.printed().matches(run.printed()).count(), 1);
}

#[test]
fn a_bytecode_file_is_debugged_by_its_source_unless_it_is_stripped() {
    let dir = TestDir::with_asic(SUM);
    dir.auph("compile main.asic").printed();
    assert_eq!(answers(&debug(&dir, "main.auphc", "")), ["Step 0: top level at main.asic:4:1"]);
    dir.auph("compile main.asic --strip").printed();
    debug(&dir, "main.auphc", "").assert_fails(2, "debugging needs the source");
    debug(&dir, "main.asic --input none", "").assert_fails(2, "cannot read none");
}

#[test]
fn a_program_with_no_sites_has_ended_at_once() {
    let dir = TestDir::with_upl("", "");
    for name in ["main.asic", "main.auph", "main.b"] {
        dir.write(name, "");
    }
    for name in ["main", "main.asic", "main.auph", "main.b"] {
        let outcome = debug(
            &dir,
            name,
            "step; reverse-step; reverse-continue; backtrace; list; break; print",
        );
        assert_eq!(answers(&outcome)[0], "The program has ended, after 0 steps.");
    }
}

#[test]
fn a_site_that_never_ends_can_be_paused_and_left_backwards() {
    let dir = TestDir::with_asic("any(#d) = (0, 1, 2, 3, 4)\nall = #any(0)\nall + 1\n");
    dir.write("main.b", "+\n\n[]");
    for (name, site) in
        [("main.asic", "top level at main.asic:3:1"), ("main.b", "main at main.b:3:1")]
    {
        let outcome =
            debug(&dir, &format!("{name} --timeout 0.2"), "c; c; break 3; reverse-continue");
        let answers = answers(&outcome);
        assert_eq!(answers.iter().filter(|&&line| line == "Paused by --timeout.").count(), 2);
        let hit = answers.iter().position(|&line| line == "Breakpoint 1, hit 1").unwrap();
        assert!(answers[hit + 1].ends_with(site), "{answers:?}");
    }
}

#[cfg(unix)]
#[test]
fn ctrl_c_pauses_the_run_and_not_the_session() {
    use std::io::{BufRead, BufReader};

    use crate::support::command::{input_from, interrupt};

    let dir = TestDir::with_asic("spin(#n) = spin(#n + 1)\nprint 4321\nspin(0)\n");
    let mut child = dir.start(["debug", "main.asic"], input_from(b"continue\nbacktrace\n"));
    let mut lines = BufReader::new(child.stdout.take().unwrap()).lines().map(Result::unwrap);
    lines.find(|line| line == "4321").unwrap();
    assert_eq!(interrupt(child).status, Some(0));
    assert_eq!(lines.next().unwrap(), "Paused.");
    assert_eq!(lines.last().unwrap(), "#1 top level at main.asic:3:1");
}

#[test]
fn the_trees_can_be_read_after_the_memory_limit() {
    let source =
        "n = :<0<;\ns = n;\n@<1<;\nn = n[<0<, n[<0<] + <1<];\ns = n >++ <3< >++ s;\n_<1<;\n";
    let outcome = debug(
        &TestDir::with_auphics(source),
        "main.auph --max-memory 1M",
        "c; print s >++ 1; rs 9",
    );
    assert!(outcome.stderr.contains("the memory limit was reached"), "{}", outcome.stderr);
    let answers = answers(&outcome);
    assert!(
        answers
            .iter()
            .any(|line| line.starts_with("  first parent: ") && line.ends_with("(with parents)"))
    );
    assert!(answers.last().unwrap().starts_with("Step "));
}

#[test]
fn a_tree_keeps_its_value_though_the_program_never_reads_it_again() {
    let source = "old = (:<6<)[<1<, <1<];\nnew = old[<1<, <2<];\n\
                  new = ~[#new[<1<, <3<]#n].|~own|~fail.n;\n";
    let dir = TestDir::with_auphics(source);
    dir.write("auphlib/own/fail.auph", "!<99<;\nlibcomon = libcomin;");
    let outcome = debug(&dir, "main.auph", "c; up; print old[<1<]; print new[<1<]");
    let values: Vec<_> =
        answers(&outcome).into_iter().filter(|line| line.contains(" = ")).collect();
    assert_eq!(values, ["old[<1<] = 1", "new[<1<] = 2"]);
}

#[test]
fn checkpoints_stay_within_their_memory() {
    let source = "grow(#n) = ? #n ≠ 100000 {\n xs = (xs, #n)\n grow(#n + 1)\n}\nxs = 0\ngrow(0)\n";
    let (checked, files) = check_asic(source);
    let program = checked.to_debuggable(files);
    let mut journal = Journal::new(Rc::new(RefCell::new(Recorder::new(b""))));
    let max_bytes = 1 << 19;
    let policy = CheckpointPolicy {
        interval: Duration::ZERO,
        cost_factor: 0,
        max_bytes,
        ..Default::default()
    };
    let settings = Settings { pause_every: Some(10), ..Settings::default() };
    let mut session = Session::new(&program, settings, &mut journal, policy).unwrap();
    assert_eq!(session.go(Motion::Continue, Direction::Forward), Stop::End);
    assert!((max_bytes / 2..=max_bytes).contains(&session.checkpoint_bytes()));
}
