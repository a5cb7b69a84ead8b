//! Options, exit statuses, and the files that commands write.

use std::fs;

use crate::support::command::{TestDir, finish, input_from};

fn seven() -> TestDir {
    TestDir::with_upl("[1:+7][2:O(1)]", "[<:1][<:2]")
}

#[test]
fn every_engine_and_level_is_accepted() {
    let dir = seven();
    for options in ["-O0", "-O2", "--engine auto", "--engine interpreter", "--engine native"] {
        assert_eq!(dir.auph(&format!("run main {options}")).printed(), "7");
    }
}

#[test]
fn a_wrong_command_line_has_status_2() {
    let dir = seven();
    for (line, words) in [
        ("", "Usage"),
        ("run", "PROGRAM"),
        ("run main -O1", "possible values"),
        ("run main --seed -1", "--seed"),
        ("run main --seed 18446744073709551616", "--seed"),
        ("run main --max-memory lots", "such as 64M"),
        ("run main --timeout -1", "seconds"),
        ("run absent.upl", "cannot read absent.upl"),
        ("run main/Head", "the folder that holds Head and Quiver"),
        ("pack main/Head", "cannot read main/Head"),
        ("compile main -o absent/out.auphc", "cannot write absent/out.auphc"),
    ] {
        dir.auph(line).assert_fails(2, words);
    }
}

#[test]
fn checking_runs_nothing() {
    let outcome = seven().auph("check main");
    assert_eq!((outcome.printed(), outcome.stderr.as_str()), ("", ""));
}

#[test]
fn an_output_is_named_after_its_program() {
    let dir = seven();
    fs::rename(dir.path("main"), dir.path("my game 1.2")).unwrap();
    finish(dir.start(["compile", "my game 1.2/"], input_from(b""))).printed();
    assert!(dir.path("my game 1.2.auphc").is_file());
}

#[test]
fn a_program_is_never_overwritten_by_its_own_output() {
    let dir = seven();
    dir.auph("pack main").printed();
    for line in
        ["compile main -o main/Head", "pack main -o main/Quiver", "compile main.upl -o main.upl"]
    {
        dir.auph(line).assert_fails(2, "would overwrite the program");
    }
    assert_eq!(dir.auph("run main").printed(), "7");
    assert_eq!(dir.auph("run main.upl").printed(), "7");
}

#[test]
fn no_output_replaces_an_input_or_another_output() {
    let dir = seven();
    let wav = "sounds/01.wav";
    dir.auph("sounds 1 --export sounds").printed();
    dir.write("main/Arrows/000.png", "texture");
    dir.write("odd.wav", "!<1<;");
    let sound = dir.read(wav);
    for line in [
        "profile main -o main/Arrows/000.png",
        "profile main --sound-dir sounds -o sounds/01.wav",
        "profile main --audio new.wav -o ./new.wav",
        "run odd.wav --lang auphics --audio odd.wav",
        "run main --image odd.wav --audio odd.wav",
    ] {
        dir.auph(line).assert_fails(2, "would overwrite");
    }
    let kept = ["main/Arrows/000.png", "odd.wav", wav].map(|name| dir.read(name));
    assert_eq!(kept, [b"texture".to_vec(), b"!<1<;".to_vec(), sound]);
}

#[test]
fn a_failed_compile_leaves_the_earlier_file() {
    let dir = seven();
    dir.auph("compile main").printed();
    dir.write("main/Head", "broken");
    dir.auph("compile main").assert_fails(3, "text outside brackets");
    assert_eq!(dir.auph("run main.auphc").printed(), "7");
}

#[test]
fn a_random_seed_is_printed_so_that_the_run_can_be_repeated() {
    let dir = TestDir::with_upl(
        "[1:*2][2:+1][3:O(1)][4:!U64]",
        "[<:4]".to_owned() + &"[(:1n][<:2][<:3n]".repeat(60),
    );
    let first = dir.auph("run main");
    let mut words = first.stderr.split_whitespace().skip_while(|&word| word != "--seed");
    let again = dir.auph(&format!("run main --seed {}", words.nth(1).unwrap()));
    assert_eq!((again.printed(), again.stderr.as_str()), (first.printed(), ""));
}

#[test]
fn the_ir_of_bytecode_needs_its_source() {
    let dir = seven();
    dir.auph("compile main").printed();
    assert_eq!(
        dir.auph("disasm --ir main.auphc").printed(),
        dir.auph("disasm --ir main").printed()
    );
    dir.auph("compile main --strip").printed();
    dir.auph("disasm --ir main.auphc").assert_fails(2, "stripped");
}

#[test]
fn a_compiled_file_carries_its_libraries_and_never_replaces_one() {
    let dir = TestDir::with_auphics("||demo||seven; libcomin = (:<0<)[<0<, <33<]; ||std||putchar;");
    dir.write("auphlib/demo/seven.auph", "^PRINT <7<;");
    dir.auph("compile main.auph -o auphlib/demo/seven.auph").assert_fails(2, "overwrite");
    let listing = dir.auph("disasm main.auph --ir").printed().to_owned();
    dir.auph("compile main.auph -o again.auphc").printed();
    dir.auph("compile main.auph").printed();
    assert_eq!(dir.read("main.auphc"), dir.read("again.auphc"));

    fs::remove_dir_all(dir.path("auphlib")).unwrap();
    assert_eq!(dir.auph("run main.auphc").printed(), "7\n!");
    assert_eq!(dir.auph("disasm main.auphc --ir").printed(), listing);
}

#[test]
fn the_lang_option_replaces_a_missing_extension() {
    let dir = TestDir::new();
    dir.write("script", "#!/usr/bin/env auph 888\r\n^PRINT <7<;");
    assert_eq!(dir.auph("run script --lang auphics").printed(), "7\n");
}

#[test]
fn checking_can_report_to_an_editor() {
    let dir = TestDir::with_auphics("||a||b;");
    dir.write("auphlib/a/b.auph", "NOTE é;\n^PRINT <1< × <2<;");
    let report = |program: &str, status| {
        let outcome = dir.auph(&format!("check {program} --format json"));
        assert_eq!((outcome.status, &*outcome.stderr), (Some(status), ""));
        serde_json::from_slice::<serde_json::Value>(&outcome.stdout).unwrap()
    };
    let path = std::path::Path::new("auphlib").join("a").join("b.auph");
    let expected = serde_json::json!({ "diagnostics": [{
        "severity": "error",
        "message": "`×` (U+00D7) means nothing here",
        "hint": "`×` (U+00D7) is a multiplication sign; write `*`",
        "places": [{
            "file": "auphlib/a/b.auph", "path": path, "label": "unexpected",
            "line": 2, "column": 12, "end_line": 2, "end_column": 13,
        }],
    }] });
    assert_eq!(report("main.auph", 3), expected);
    assert_eq!(report("missing.auph", 2)["diagnostics"][0]["places"], serde_json::json!([]));
    dir.write("auphlib/a/b.auph", "");
    assert_eq!(report("main.auph", 0), serde_json::json!({ "diagnostics": [] }));
}

#[test]
fn completions_and_the_man_page_list_the_options() {
    let dir = TestDir::new();
    for shell in ["bash", "zsh", "fish", "powershell", "elvish"] {
        assert!(dir.auph(&format!("completions {shell}")).printed().contains("max-steps"));
    }
    let page = dir.auph("manual").printed().replace("\\-", "-");
    for words in [".TH auph 1", "AUPH PLAY", "--speed-up", "auph pack battle", "Exit statuses"] {
        assert!(page.contains(words), "{words}");
    }
}
