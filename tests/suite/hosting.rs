//! The guarantees needed to run untrusted programs.

use std::fs::{self, File};
use std::process::Stdio;

use crate::support::command::TestDir;
#[cfg(unix)]
use crate::support::command::finish;

#[test]
fn a_source_file_that_is_too_long_is_refused_unread() {
    let dir = TestDir::with_upl("", "");
    dir.write("main.auph", "||a||b;");
    dir.write("auphlib/a/b.auph", "");
    for (long, program) in
        [("long.asic", "long.asic"), ("main/Quiver", "main"), ("auphlib/a/b.auph", "main.auph")]
    {
        File::create(dir.path(long)).unwrap().set_len((256 << 20) + 1).unwrap();
        dir.auph(&format!("check {program}")).assert_fails(3, "larger than 256 MiB");
    }
}

#[test]
fn a_timeout_holds_when_nobody_reads_the_output() {
    let dir = TestDir::with_auphics("@<1<; ^PRINT <1234567890<; !<1<; _<1<;");
    for audio in ["none", "captions"] {
        let mut child =
            dir.start(["run", "main.auph", "--timeout", "0.2", "--audio", audio], Stdio::null());
        assert_eq!(child.wait().unwrap().code(), Some(4));
    }
}

#[cfg(unix)]
#[test]
fn a_timeout_holds_while_the_program_is_read_and_compiled() {
    for command in ["run", "profile", "play"] {
        let words = [command, "/dev/stdin", "--lang", "upl", "--timeout", "0.1"];
        let dir = TestDir::new();
        let mut child = dir.start(words, Stdio::piped());
        let _held_open = child.stdin.take();
        finish(child).assert_fails(4, "before the program could start");
    }
}

#[cfg(unix)]
#[test]
fn a_full_disk_leaves_the_earlier_file_and_nothing_else() {
    let dir = TestDir::with_upl("[1:+1][2:O(1)]", "[<:1][<:2]");
    dir.write("main.auph", "!<1<;");
    for (line, file) in [
        ("compile main -o", "out/x.auphc"),
        ("pack main -o", "out/x.upl"),
        ("profile main -o", "out/x.html"),
        ("play main --record", "out/x.gif"),
        ("play main --record", "out/x.png"),
        ("run main.auph --audio", "out/x.wav"),
    ] {
        dir.write(file, "earlier");
        dir.shell(&format!("ulimit -f 0; auph {line} {file}")).assert_fails(2, "cannot write");
        assert_eq!(dir.read(file), b"earlier");
        fs::remove_file(dir.path(file)).unwrap();
        assert_eq!(fs::read_dir(dir.path("out")).unwrap().count(), 0, "{line}");
    }
}

#[cfg(windows)]
#[test]
fn the_null_device_takes_output_and_leaves_no_file() {
    let dir = TestDir::with_asic("print 1");
    assert_eq!(dir.auph("compile main.asic -o NUL").printed(), "");
    assert_eq!(fs::read_dir(dir.path("")).unwrap().count(), 1);
}

#[cfg(target_os = "linux")]
#[test]
fn a_killed_run_leaves_no_partial_file() {
    let dir = TestDir::with_auphics("!<1<; ^PRINT <1<; @<1<; _<1<;");
    dir.write("out/x.wav", "earlier");
    let mut child = dir.start_and_read("run main.auph --audio out/x.wav", "1\n");
    child.kill().and_then(|()| child.wait()).unwrap();
    assert_eq!(dir.read("out/x.wav"), b"earlier");
    assert_eq!(fs::read_dir(dir.path("out")).unwrap().count(), 1);
}

#[cfg(unix)]
#[test]
fn no_command_prints_a_control_character_from_a_name_or_a_source() {
    const EVIL: &str = "\x1b]0;x\x07\u{9b}";
    let dir = TestDir::new();
    let names = ["asic", "auph", "upl"].map(|end| format!("{EVIL}.{end}"));
    dir.write(&names[0], format!("f(#x) = 1 ÷ #x // {EVIL}\ninput n\nprint f(0) // {EVIL}"));
    dir.write(&names[1], format!("NOTE {EVIL}; x = $$; NOTE {EVIL};"));
    dir.write(&format!("{}/Head", names[2]), format!("[{EVIL}][1:I(1)][2:i(0)[{EVIL}]]"));
    dir.write(&format!("{}/Quiver", names[2]), format!("[<:1][{EVIL}][<:2]"));
    let lines = [
        "run",
        "check",
        "check --format json",
        "disasm",
        "disasm --ir",
        "compile -o",
        "run --engine",
        "run --lib-dir",
        "run --image",
        "run --sound-dir",
        "run --audio",
        "pack",
        "play",
        "profile",
        "profile --format json",
        "profile --format folded",
        "profile --format callgrind",
        "profile --format speedscope",
        "profile --format html",
    ];
    for (line, name) in lines.iter().flat_map(|line| names.iter().map(move |name| (line, name))) {
        let missing = format!("no/{EVIL}");
        for last in [&[name.as_str()][..], &[&missing, name]] {
            let words: Vec<_> = line.split(' ').chain(last.iter().copied()).collect();
            let outcome = dir.auph_with_args(&words, format!("{EVIL}\n").as_bytes());
            let shown = String::from_utf8(outcome.stdout).unwrap() + &outcome.stderr;
            assert!(!shown.contains(['\x1b', '\x07', '\u{9b}']), "{words:?}: {shown:?}");
        }
    }
}

#[test]
fn an_error_in_a_very_long_line_has_a_short_message() {
    let dir = TestDir::with_upl("", "x".repeat(10 << 20));
    dir.write("main.asic", format!("print {} +", "x".repeat(10 << 20)));
    dir.write("main.auph", format!("^PRINT {};", "x".repeat(10 << 20)));
    dir.write("unbound.asic", format!("print {}", "x".repeat(10 << 20)));
    dir.write("unbound.auph", format!("^PRINT {}[<0<];", "x".repeat(10 << 20)));
    for program in ["main", "main.asic", "main.auph", "unbound.asic", "unbound.auph"] {
        let outcome = dir.auph(&format!("run {program}"));
        assert!(matches!(outcome.status, Some(1 | 3)), "{program}");
        assert!((1..3000).contains(&outcome.stderr.len()), "{program}: {}", outcome.stderr.len());
    }
}
