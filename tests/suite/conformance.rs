//! Runs the cases in `tests/cases`: from source, at -O0, from bytecode with the source gone, and
//! with everything compiled to machine code.

use std::collections::BTreeMap;
use std::fs;
use std::io::Read;

use auph_compiler::Optimization;
use auph_runtime::battle::{Key, Player};
use auph_runtime::text;
use auph_vm::host::Settings;
use serde::Deserialize;

use crate::support::battle::{Record, battle};
use crate::support::command::{Desk, Outcome, finish, input_from};
use crate::support::in_process::compile;
use crate::support::{entries, project};

/// A battle is quit after this long.
const MOST_FRAMES: u64 = 1_000_000;

#[derive(Deserialize)]
struct CaseFile {
    language: Language,
    case: Vec<Case>,
}

#[derive(Clone, Copy, Deserialize)]
#[serde(rename_all = "lowercase")]
enum Language {
    Asic,
    Auphics,
    Upl,
}

#[derive(Default, Deserialize)]
#[serde(default, deny_unknown_fields)]
struct Case {
    name: String,
    /// The program, or for UPL its two files.
    source: String,
    head: String,
    quiver: String,
    /// More files beside the program, by path. Auphics cases also find `images` there.
    files: BTreeMap<String, String>,
    /// Options for running, and options that compiling needs.
    args: Vec<String>,
    compile_args: Vec<String>,
    /// Input and the exact output, each as text or as bytes in hexadecimal.
    stdin: String,
    stdin_hex: String,
    stdout: String,
    stdout_hex: String,
    /// The output is only how the program begins, and it must stop quietly when the pipe closes.
    endless: bool,
    exit: i32,
    /// Words that the messages must have, in any letter case.
    stderr_has: Vec<String>,
    /// The start in milliseconds and the number of each sound; at a limit, of the first ones.
    sounds: Option<Vec<(u64, u8)>>,
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum Mode {
    Source,
    Unoptimized,
    Bytecode,
    Native,
}

#[test]
fn cases_pass_from_source() {
    run_all(Mode::Source);
}

#[test]
fn cases_pass_unoptimized() {
    run_all(Mode::Unoptimized);
}

#[test]
fn cases_pass_from_bytecode() {
    run_all(Mode::Bytecode);
}

#[test]
fn cases_pass_as_machine_code() {
    run_all(Mode::Native);
}

#[test]
fn an_automatic_battle_prints_what_a_run_prints() {
    let files = case_files().filter(|file| matches!(file.language, Language::Upl));
    for case in files.flat_map(|file| file.case).filter(|case| case.exit <= 1 && !case.endless) {
        let module = compile(
            &text::decode(case.head.as_bytes()),
            &text::decode(case.quiver.as_bytes()),
            Optimization::None,
        );
        let seed = case.args.iter().skip_while(|&word| word != "--seed").nth(1);
        let settings =
            Settings { seed: seed.map_or(0, |seed| seed.parse().unwrap()), ..Settings::default() };
        let input = bytes(&case.stdin, &case.stdin_hex);
        // A few cases are there to show that the optimiser skips billions of launches.
        let keys =
            |record: &Record| Vec::from_iter((record.frames > MOST_FRAMES).then_some(Key::Quit));
        let (record, halt) = battle(&module, settings, Player::Perfect, &input, keys);
        let expected = bytes(&case.stdout, &case.stdout_hex);
        match record.frames > MOST_FRAMES {
            true => assert!(expected.starts_with(&record.output), "{}", case.name),
            false => assert_eq!(
                (record.output, halt.is_some()),
                (expected, case.exit == 1),
                "{}",
                case.name
            ),
        }
    }
}

fn case_files() -> impl Iterator<Item = CaseFile> {
    let paths = entries(&project("tests/cases")).into_iter().filter(|path| path.is_file());
    paths.map(|path| toml::from_str(&fs::read_to_string(path).unwrap()).unwrap())
}

fn run_all(mode: Mode) {
    let mut faults = Vec::new();
    for file in case_files() {
        for case in file.case {
            let outcome = case.observe(file.language, mode);
            if !case.is_met_by(&outcome) {
                let (status, output) = (outcome.status, outcome.stdout.escape_ascii());
                faults.push(format!("{}: {status:?} `{output}`\n{}", case.name, outcome.stderr));
            }
        }
    }
    assert!(faults.is_empty(), "{}", faults.join("\n"));
}

fn bytes(text: &str, hexadecimal: &str) -> Vec<u8> {
    let digits: Vec<_> = hexadecimal.chars().filter_map(|digit| digit.to_digit(16)).collect();
    text.bytes().chain(digits.chunks(2).map(|pair| (pair[0] * 16 + pair[1]) as u8)).collect()
}

impl Case {
    fn observe(&self, language: Language, mode: Mode) -> Outcome {
        let (desk, program) = match language {
            Language::Upl => (Desk::with_upl(&self.head, &self.quiver), "main"),
            Language::Asic => (Desk::with_asic(&self.source), "main.asic"),
            Language::Auphics => {
                let desk = Desk::with_auphics(&self.source);
                desk.copy_in(&project("tests/cases/images"), "images");
                (desk, "main.auph")
            }
        };
        for (name, text) in &self.files {
            desk.write(name, text);
        }
        let program = format!("{program} {}", self.compile_args.join(" "));
        match mode {
            Mode::Source => self.run(&desk, &program),
            Mode::Unoptimized => self.run(&desk, &format!("{program} -O0")),
            Mode::Native => self.run(&desk, &format!("{program} --engine native")),
            Mode::Bytecode => {
                let compiled = desk.auph(&format!("compile {program} -o out.auphc"));
                if compiled.status != Some(0) {
                    return compiled;
                }
                let libraries =
                    self.files.keys().map(String::as_str).filter(|name| name.ends_with(".auph"));
                for source in
                    libraries.chain(["main.asic", "main.auph", "main/Head", "main/Quiver"])
                {
                    let _ = fs::remove_file(desk.path(source));
                }
                let ran = self.run(&desk, "out.auphc");
                Outcome { stderr: compiled.stderr + &ran.stderr, ..ran }
            }
        }
    }

    fn run(&self, desk: &Desk, program: &str) -> Outcome {
        let line = format!("run {program} --audio captions");
        let words = line.split_whitespace().chain(self.args.iter().map(String::as_str));
        let mut child = desk.start(words, input_from(&bytes(&self.stdin, &self.stdin_hex)));
        if !self.endless {
            return finish(child);
        }
        let mut stdout = bytes(&self.stdout, &self.stdout_hex);
        child.stdout.take().unwrap().read_exact(&mut stdout).unwrap();
        Outcome { stdout, ..finish(child) }
    }

    fn is_met_by(&self, outcome: &Outcome) -> bool {
        let messages = outcome.stderr.to_lowercase();
        outcome.status == Some(self.exit)
            && outcome.stdout == bytes(&self.stdout, &self.stdout_hex)
            && self.sounds.as_ref().is_none_or(|sounds| match self.exit {
                4 => outcome.sounds().starts_with(sounds),
                _ => outcome.sounds() == *sounds,
            })
            && (self.exit == 0 || !messages.is_empty())
            && self.stderr_has.iter().all(|words| messages.contains(&words.to_lowercase()))
    }
}
