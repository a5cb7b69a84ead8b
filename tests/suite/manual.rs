//! Checks the manual: its examples run, and its instruction tables match the VM's.

use std::fs;

use auph_vm::bytecode::{Op, Row, Test};

use crate::support::command::TestDir;
use crate::support::project;

fn table(rows: &[Row]) -> String {
    let row = |Row { opcode, mnemonic, effects, operands, description }: &Row| {
        let operands: Vec<_> =
            operands.iter().map(|(name, kind)| format!("{name}: {kind}")).collect();
        let (operands, description) = (operands.join(", "), description.trim());
        format!("| {opcode:02X} | `{mnemonic}` | {operands} | {effects:?} | {description} |\n")
    };
    rows.iter().map(row).collect()
}

#[test]
fn the_bytecode_page_lists_every_instruction() {
    let page = page("docs/bytecode.md");
    for table in [table(Op::TABLE), table(Test::TABLE)] {
        assert!(page.contains(&table), "docs/bytecode.md should have these rows:\n{table}");
    }
}

fn page(name: &str) -> String {
    fs::read_to_string(project(name)).unwrap().replace('\r', "")
}

/// The contents of a page's fenced code blocks, in order.
fn blocks(name: &str) -> Vec<String> {
    let body = |block: &str| block.split_once('\n').unwrap().1.to_owned();
    page(name).split("```").skip(1).step_by(2).map(body).collect()
}

#[test]
fn the_programs_on_the_languages_pages_do_what_is_said() {
    let upl = blocks("docs/upl.md");
    assert_eq!(TestDir::with_upl(&upl[0], &upl[1]).auph("run main").printed(), "321");

    let dir = TestDir::new();
    dir.write("main.b", &blocks("docs/brainfuck.md")[0]);
    assert_eq!(dir.auph("run main.b").printed(), "321");

    let countdown =
        TestDir::with_auphics(&blocks("docs/auphics.md")[0]).auph("run main.auph --audio captions");
    assert_eq!((countdown.printed(), countdown.sounds().len()), ("3\n2\n1\n", 3));

    let asic = blocks("docs/asic.md");
    let (typed, answers): (Vec<_>, Vec<_>) =
        asic[0].lines().skip(1).partition(|line| line.starts_with("asic> "));
    let outcome =
        TestDir::new().auph_with_input("repl", typed.join("\n").replace("asic> ", "").as_bytes());
    assert_eq!(Vec::from_iter(outcome.printed().lines()), answers);
    for (x, expected) in [(0, "1\n"), (1, "2\n")] {
        assert_eq!(
            TestDir::with_asic(format!("x = {x}\n{}", asic[1])).auph("run main.asic").printed(),
            expected
        );
    }
}

/// Skips battles in a window, which need a display, and the other pages, whose commands are
/// benchmarks.
#[cfg(unix)]
#[test]
fn the_commands_in_the_manual_work() {
    let dir = TestDir::new();
    dir.copy_in(&project("programs"), "programs");
    for name in
        ["README.md", "docs/battle.md", "docs/brainfuck.md", "docs/command.md", "docs/sound.md"]
    {
        let text = blocks(name).concat();
        let needs_display = |line: &str| line.contains("auph play") && !line.contains("--record");
        let commands: Vec<_> = text
            .lines()
            .filter(|line| line.starts_with("auph ") || line.contains("| auph "))
            .collect();
        assert!(!commands.is_empty(), "{name}");
        for line in commands.into_iter().filter(|line| !needs_display(line)) {
            let outcome = dir.shell(line);
            assert_eq!(outcome.status, Some(0), "{name}: {line}\n{}", outcome.stderr);
            if let Some((_, expected)) = line.split_once("# prints ") {
                assert_eq!(outcome.printed().trim(), expected);
            }
        }
    }
}

#[test]
fn each_standard_library_script_has_an_example_that_prints_what_is_shown() {
    let blocks = blocks("docs/auphics-library.md");
    for [program, output] in blocks.as_chunks().0 {
        let outcome = TestDir::with_auphics(program).auph("run main.auph --audio none");
        assert_eq!(outcome.printed(), output);
    }
    let examples = blocks.concat().replace("|~", "||").replace(';', ".");
    for script in fs::read_dir(project("compiler/src/auphics/std")).unwrap() {
        let name = script.unwrap().file_name().to_str().unwrap().replace("auph", "");
        assert!(examples.contains(&format!("||std||{name}")), "no example calls {name}");
    }
}

#[test]
fn the_examples_in_the_help_are_valid_command_lines() {
    let dir = TestDir::new();
    let page = dir.auph("manual").printed().replace("\\-", "-");
    let examples: Vec<_> = page.lines().filter_map(|line| line.strip_prefix("  auph ")).collect();
    assert!(examples.len() > 20, "{page}");
    for example in examples {
        let outcome = dir.auph(example.split(" > ").next().unwrap());
        let output = String::from_utf8_lossy(&outcome.stdout) + outcome.stderr.as_str();
        assert!(
            outcome.status == Some(0) || output.contains("cannot read"),
            "{example}: {}",
            outcome.stderr
        );
    }
}
