//! Compiles and runs without files or processes, for tests that need thousands of runs.

use std::collections::VecDeque;
use std::time::Duration;

use auph_compiler::{
    Analysis, Checked, LibraryError, Loader, NoLibraries, Optimization, analyse, analyse_dialect,
    upl,
};
use auph_vm::bytecode::{Instruction, Listing, Module, Origin, Type, Verified, verify};
use auph_vm::dialect::Dialect;
use auph_vm::host::{Engine, Halt, Host, Picture, RunError, Settings, Sound};
use auph_vm::language::Language;
use auph_vm::source::SourceFile;
use auph_vm::{JitStats, Store};

/// A checked program, and its files.
pub(crate) type WithFiles = (Checked, Vec<SourceFile>);

fn accepted(Analysis { program, files, diagnostics }: Analysis) -> WithFiles {
    let source = files[0].text().unwrap();
    (program.unwrap_or_else(|| panic!("refused: {diagnostics:?}\n{source}")), files)
}

pub(crate) fn check(head: &str, quiver: &str) -> WithFiles {
    accepted(analyse(
        Language::Upl,
        upl::source_files(head.to_owned(), quiver.to_owned()),
        &mut NoLibraries,
    ))
}

/// Each library is a name such as `auphlib/a/b.auph`, and a text.
pub(crate) fn check_auphics(main: &str, libraries: &[(String, String)]) -> WithFiles {
    accepted(analyse(
        Language::Auphics,
        vec![SourceFile::new("main.auph", main)],
        &mut Shelf(libraries),
    ))
}

pub(crate) fn check_asic(source: &str) -> WithFiles {
    accepted(analyse(Language::Asic, vec![SourceFile::new("main.asic", source)], &mut NoLibraries))
}

pub(crate) fn check_brainfuck(source: &str, dialect: Dialect) -> WithFiles {
    let files = vec![SourceFile::new("main.b", source)];
    accepted(analyse_dialect(Language::Brainfuck, dialect, files, &mut NoLibraries))
}

pub(crate) fn verified((program, files): WithFiles, optimization: Optimization) -> Verified {
    verify(program.to_module(files, optimization)).expect("the compiler makes valid code")
}

/// The code that `auph run` starts with.
pub(crate) fn baseline((program, files): WithFiles) -> Verified {
    verify(program.to_baseline_module(files)).expect("the compiler makes valid code")
}

pub(crate) fn compile(head: &str, quiver: &str, optimization: Optimization) -> Verified {
    verified(check(head, quiver), optimization)
}

pub(crate) fn compile_auphics(
    main: &str,
    libraries: &[(String, String)],
    optimization: Optimization,
) -> Verified {
    verified(check_auphics(main, libraries), optimization)
}

pub(crate) fn compile_asic(source: &str, optimization: Optimization) -> Verified {
    verified(check_asic(source), optimization)
}

/// A module whose one function has an integer register and these instructions.
pub(crate) fn module_of(instructions: &[Instruction]) -> Module {
    let mut module = Module::clone(&compile("", "", Optimization::None));
    let function = &mut module.code.functions[0];
    function.registers = vec![Type::Int];
    function.instructions = instructions.to_vec();
    function.origins = vec![Origin::default(); instructions.len()];
    module
}

struct Shelf<'a>(&'a [(String, String)]);

impl Loader for Shelf<'_> {
    fn load(&mut self, wanted: &str) -> Result<String, LibraryError> {
        let found = self.0.iter().find(|(name, _)| name == wanted);
        found.map(|(_, text)| text.clone()).ok_or(LibraryError::Missing(Vec::new()))
    }
}

/// The picture that every `$$` returns.
pub(crate) fn test_picture() -> Picture {
    Picture(std::array::from_fn(|row| std::array::from_fn(|column| (row * 7 + column) as u8)))
}

/// What a run printed, and why it stopped if it did not end. A sound prints as `!5;`, and a wait
/// as `~5;`.
pub(crate) fn run(module: &Verified, input: &[u8], settings: Settings) -> (Vec<u8>, Option<Halt>) {
    let mut host = Recorder::new(input);
    let halt = auph_vm::run(module, settings, &mut host).err().map(|stopped| stopped.halt);
    (host.output, halt)
}

/// Like [`run`], on the interpreter. It panics unless machine code runs too, prints the same, and
/// stops at the same position for the same reason. Only a limit may strike elsewhere.
pub(crate) fn run_on_both(
    module: &Verified,
    input: &[u8],
    settings: Settings,
) -> (Vec<u8>, Option<Halt>) {
    let (interpreted, _) =
        run_with_stats(module, input, Settings { engine: Engine::Interpreter, ..settings });
    let eager = Settings { engine: Engine::Native, ..settings };
    for settings in
        [Settings { pause_every: Some(7), ..eager }, Settings { no_speculation: true, ..eager }]
    {
        let (compiled, stats) = run_with_stats(module, input, settings);
        // An error may come before the first instruction that has a translation.
        let has_run = stats.entries > 0 || compiled.error.is_some() && stats.compiled_regions > 0;
        assert!(
            has_run || compiled.is_at_limit() || !JitStats::IS_AVAILABLE,
            "no machine code ran for\n{}",
            Listing(module)
        );
        if !interpreted.is_prefix_of(&compiled) && !compiled.is_prefix_of(&interpreted) {
            assert_eq!(interpreted, compiled, "the engines differ on\n{}", Listing(module));
        }
    }
    (interpreted.output, interpreted.error.map(|error| error.halt))
}

#[derive(Debug, PartialEq)]
pub(crate) struct Outcome {
    pub(crate) output: Vec<u8>,
    pub(crate) error: Option<RunError>,
}

impl Outcome {
    fn is_at_limit(&self) -> bool {
        self.error.as_ref().is_some_and(|it| matches!(it.halt, Halt::StepLimit | Halt::MemoryLimit))
    }

    /// Whether a limit has cut this run short on its way to the other's output.
    fn is_prefix_of(&self, other: &Self) -> bool {
        self.is_at_limit() && other.output.starts_with(&self.output)
    }
}

pub(crate) fn run_with_stats(
    module: &Verified,
    input: &[u8],
    settings: Settings,
) -> (Outcome, JitStats) {
    let (mut host, mut store) = (Recorder::new(input), Store::default());
    let error = store.run(module, settings, &mut host).err();
    (Outcome { output: host.output, error }, store.jit_stats())
}

pub(crate) struct Recorder {
    input: VecDeque<u8>,
    pub(crate) output: Vec<u8>,
}

impl Recorder {
    pub(crate) fn new(input: &[u8]) -> Self {
        Self { input: input.to_vec().into(), output: Vec::new() }
    }
}

impl Host for Recorder {
    fn write(&mut self, bytes: &[u8]) -> Result<(), Halt> {
        self.output.extend(bytes);
        Ok(())
    }

    /// Returns short chunks, so that characters and numbers are split between them.
    fn read(&mut self) -> Result<Vec<u8>, Halt> {
        Ok(self.input.drain(..self.input.len().min(3)).collect())
    }

    fn poll(&mut self) -> Result<(), Halt> {
        Ok(())
    }

    fn play(&mut self, sound: Sound) -> Result<(), Halt> {
        self.write(format!("!{};", sound.number()).as_bytes())
    }

    fn wait(&mut self, time: Duration) -> Result<(), Halt> {
        self.write(format!("~{};", time.as_millis()).as_bytes())
    }

    fn read_picture(&mut self) -> Result<Picture, Halt> {
        Ok(test_picture())
    }
}

/// Repairs the length and the checksum of a `.auphc` file that has been modified.
pub(crate) fn resealed(mut bytes: Vec<u8>) -> Vec<u8> {
    let length = bytes.len();
    bytes[12..20].copy_from_slice(&(length as u64).to_le_bytes());
    let checksum = crc32fast::hash(&bytes[..length - 4]);
    bytes[length - 4..].copy_from_slice(&checksum.to_le_bytes());
    bytes
}
