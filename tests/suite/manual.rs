//! The manual is true: its examples run, and its tables of instructions are the machine's own.

use std::fs;

use auph_vm::bytecode::{Entry, Op, Test};

use crate::support::command::Desk;
use crate::support::project;

fn table(entries: &[Entry]) -> String {
    let row = |Entry { opcode, mnemonic, operands, meaning }: &Entry| {
        let operands: Vec<_> =
            operands.iter().map(|(name, kind)| format!("{name}: {kind}")).collect();
        format!("| {opcode:02X} | `{mnemonic}` | {} | {} |\n", operands.join(", "), meaning.trim())
    };
    entries.iter().map(row).collect()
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

/// What stands between fences, in order.
fn blocks(name: &str) -> Vec<String> {
    let body = |block: &str| block.split_once('\n').unwrap().1.to_owned();
    page(name).split("```").skip(1).step_by(2).map(body).collect()
}

#[test]
fn the_programs_on_the_languages_pages_do_what_is_said() {
    let upl = blocks("docs/upl.md");
    assert_eq!(Desk::with_upl(&upl[0], &upl[1]).auph("run main").printed(), "321");

    let countdown =
        Desk::with_auphics(&blocks("docs/auphics.md")[0]).auph("run main.auph --audio captions");
    assert_eq!((countdown.printed(), countdown.sounds().len()), ("3\n2\n1\n", 3));

    let asic = blocks("docs/asic.md");
    let (typed, answers): (Vec<_>, Vec<_>) =
        asic[0].lines().skip(1).partition(|line| line.starts_with("asic> "));
    let outcome =
        Desk::new().auph_with_input("repl", typed.join("\n").replace("asic> ", "").as_bytes());
    assert_eq!(Vec::from_iter(outcome.printed().lines()), answers);
    for (x, branch) in [(0, "1\n"), (1, "2\n")] {
        assert_eq!(
            Desk::with_asic(format!("x = {x}\n{}", asic[1])).auph("run main.asic").printed(),
            branch
        );
    }
}

/// A battle in a window needs a display, and the other pages' commands are benchmarks.
#[cfg(unix)]
#[test]
fn the_commands_in_the_manual_work() {
    let desk = Desk::new();
    desk.copy_in(&project("programs"), "programs");
    for name in ["README.md", "docs/battle.md", "docs/command.md", "docs/sound.md"] {
        let text = blocks(name).concat();
        let needs_display = |line: &str| line.contains("auph play") && !line.contains("--record");
        let commands: Vec<_> = text
            .lines()
            .filter(|line| line.starts_with("auph ") || line.contains("| auph "))
            .collect();
        assert!(!commands.is_empty(), "{name}");
        for line in commands.into_iter().filter(|line| !needs_display(line)) {
            let outcome = desk.shell(line);
            assert_eq!(outcome.status, Some(0), "{name}: {line}\n{}", outcome.stderr);
            if let Some((_, expected)) = line.split_once("# prints ") {
                assert_eq!(outcome.printed().trim(), expected);
            }
        }
    }
}

#[test]
fn the_examples_in_the_help_are_right_command_lines() {
    let desk = Desk::new();
    let page = desk.auph("manual").printed().replace("\\-", "-");
    let examples: Vec<_> = page.lines().filter_map(|line| line.strip_prefix("  auph ")).collect();
    assert!(examples.len() > 20, "{page}");
    for example in examples {
        let outcome = desk.auph(example.split(" > ").next().unwrap());
        let said = String::from_utf8_lossy(&outcome.stdout) + outcome.stderr.as_str();
        assert!(
            outcome.status == Some(0) || said.contains("cannot read"),
            "{example}: {}",
            outcome.stderr
        );
    }
}
