//! Runs the cases in `tests/cases`: from source, at -O0, from bytecode with the source gone, and on
//! each engine alone.

use std::collections::BTreeMap;
use std::fs;
use std::io::Read;

use auph_compiler::Optimization;
use auph_runtime::battle::{Key, Player};
use auph_runtime::text;
use auph_vm::host::Settings;
use auph_vm::language::{Language, SourceLayout};
use serde::{Deserialize, Deserializer, de};

use crate::support::battle::{Record, battle};
use crate::support::command::{Outcome, TestDir, finish, input_from};
use crate::support::in_process::compile;
use crate::support::{entries, project};

/// A battle is quit after this long.
const MAX_FRAMES: u64 = 1_000_000;

#[derive(Deserialize)]
struct CaseFile {
    #[serde(deserialize_with = "language_by_name")]
    language: Language,
    case: Vec<Case>,
}

fn language_by_name<'de, D: Deserializer<'de>>(deserializer: D) -> Result<Language, D::Error> {
    let name = String::deserialize(deserializer)?;
    Language::from_name(&name)
        .ok_or_else(|| de::Error::custom(format!("no language is called {name}")))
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
    /// The expected output is only a prefix, and the program must exit quietly when the pipe
    /// closes.
    endless: bool,
    exit: i32,
    /// Text that the messages must contain, in any letter case.
    stderr_has: Vec<String>,
    /// The start in milliseconds and the number of each sound; at a limit, of the first ones.
    sounds: Option<Vec<(u64, u8)>>,
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum Mode {
    Source,
    Unoptimized,
    Bytecode,
    Interpreter,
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
fn cases_pass_on_the_interpreter() {
    run_all(Mode::Interpreter);
}

#[test]
fn cases_pass_on_the_jit() {
    run_all(Mode::Native);
}

#[test]
fn an_automatic_battle_prints_what_a_run_prints() {
    let files = case_files().filter(|file| file.language.info().has_arrows);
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
            |record: &Record| Vec::from_iter((record.frames > MAX_FRAMES).then_some(Key::Quit));
        let (record, halt) = battle(&module, settings, Player::Perfect, &input, keys);
        let expected = bytes(&case.stdout, &case.stdout_hex);
        match record.frames > MAX_FRAMES {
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
    let mut failures = Vec::new();
    for file in case_files() {
        for case in file.case {
            let outcome = case.execute(file.language, mode);
            if !case.is_met_by(&outcome) {
                let (status, output) = (outcome.status, outcome.stdout.escape_ascii());
                failures.push(format!("{}: {status:?} `{output}`\n{}", case.name, outcome.stderr));
            }
        }
    }
    assert!(failures.is_empty(), "{}", failures.join("\n"));
}

fn bytes(text: &str, hexadecimal: &str) -> Vec<u8> {
    let digits: Vec<_> = hexadecimal.chars().filter_map(|digit| digit.to_digit(16)).collect();
    text.bytes().chain(digits.chunks(2).map(|pair| (pair[0] * 16 + pair[1]) as u8)).collect()
}

impl Case {
    fn execute(&self, language: Language, mode: Mode) -> Outcome {
        let info = language.info();
        let (dir, program) = match info.layout {
            SourceLayout::Bundle => {
                (TestDir::with_upl(&self.head, &self.quiver), "main".to_owned())
            }
            SourceLayout::TextFile => {
                let (dir, main) = (TestDir::new(), format!("main.{}", info.extensions[0]));
                dir.write(&main, &self.source);
                dir.copy_in(&project("tests/cases/images"), "images");
                (dir, main)
            }
        };
        for (name, text) in &self.files {
            dir.write(name, text);
        }
        let program = format!("{program} {}", self.compile_args.join(" "));
        match mode {
            Mode::Source => self.run(&dir, &program),
            Mode::Unoptimized => self.run(&dir, &format!("{program} -O0")),
            Mode::Interpreter => self.run(&dir, &format!("{program} --engine interpreter")),
            Mode::Native => self.run(&dir, &format!("{program} --engine native")),
            Mode::Bytecode => {
                let compiled = dir.auph(&format!("compile {program} -o out.auphc"));
                if compiled.status != Some(0) {
                    return compiled;
                }
                let libraries =
                    self.files.keys().map(String::as_str).filter(|name| name.ends_with(".auph"));
                for source in libraries.chain([
                    "main.asic",
                    "main.auph",
                    "main.b",
                    "main/Head",
                    "main/Quiver",
                ]) {
                    let _ = fs::remove_file(dir.path(source));
                }
                let ran = self.run(&dir, "out.auphc");
                Outcome { stderr: compiled.stderr + &ran.stderr, ..ran }
            }
        }
    }

    fn run(&self, dir: &TestDir, program: &str) -> Outcome {
        let line = format!("run {program} --audio captions");
        let words = line.split_whitespace().chain(self.args.iter().map(String::as_str));
        let mut child = dir.start(words, input_from(&bytes(&self.stdin, &self.stdin_hex)));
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
