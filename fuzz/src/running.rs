//! Runs modules under limits, and compares the outcomes.

use std::time::{Duration, Instant};

use auph_vm::bytecode::{Listing, Verified};
use auph_vm::host::{Engine, Halt, Host, Picture, RunError, Settings, Sound};

const INPUT: &[u8] = b"12\n3\n-4\n100\n";
const TIME_LIMIT: Duration = Duration::from_secs(1);

#[derive(Debug, PartialEq, Eq)]
pub struct Outcome {
    output: Vec<u8>,
    error: Option<RunError>,
}

impl Outcome {
    fn halt(&self) -> Option<&Halt> {
        self.error.as_ref().map(|error| &error.halt)
    }

    /// Whether a limit ended this run, and its output is a prefix of the other's.
    fn is_truncation_of(&self, other: &Self) -> bool {
        matches!(self.halt(), Some(Halt::StepLimit | Halt::MemoryLimit | Halt::TimeLimit))
            && other.output.starts_with(&self.output)
    }

    /// For runs of different code, whose call stacks may differ.
    pub fn assert_equivalent(&self, other: &Self) {
        if !self.is_truncation_of(other) && !other.is_truncation_of(self) {
            assert_eq!((&self.output, self.halt()), (&other.output, other.halt()));
        }
    }
}

/// Returns the interpreter's outcome, after checking that speculative and generic JIT code match
/// it.
pub fn on_every_engine(module: &Verified) -> Outcome {
    let native = Settings {
        engine: Engine::Native,
        max_steps: Some(3_000),
        max_memory: 1 << 20,
        collect_every: Some(2_000),
        ..Settings::default()
    };
    let expected = run(module, Settings { engine: Engine::Interpreter, ..native });
    for settings in
        [Settings { pause_every: Some(7), ..native }, Settings { no_speculation: true, ..native }]
    {
        let outcome = run(module, settings);
        if !outcome.is_truncation_of(&expected) && !expected.is_truncation_of(&outcome) {
            assert_eq!(outcome, expected, "{}", Listing(module));
        }
    }
    expected
}

fn run(module: &Verified, settings: Settings) -> Outcome {
    let mut host = Recorder { input: INPUT, output: Vec::new(), start: Instant::now() };
    let error = auph_vm::run(module, settings, &mut host).err();
    Outcome { output: host.output, error }
}

struct Recorder {
    input: &'static [u8],
    output: Vec<u8>,
    start: Instant,
}

impl Host for Recorder {
    fn write(&mut self, bytes: &[u8]) -> Result<(), Halt> {
        self.output.extend(bytes);
        Ok(())
    }

    fn read(&mut self) -> Result<Vec<u8>, Halt> {
        Ok(std::mem::take(&mut self.input).to_vec())
    }

    fn poll(&mut self) -> Result<(), Halt> {
        if self.start.elapsed() < TIME_LIMIT { Ok(()) } else { Err(Halt::TimeLimit) }
    }

    fn play(&mut self, sound: Sound) -> Result<(), Halt> {
        self.write(&[sound.number()])
    }

    fn wait(&mut self, time: Duration) -> Result<(), Halt> {
        self.write(&time.as_millis().to_le_bytes())
    }

    fn read_picture(&mut self) -> Result<Picture, Halt> {
        Ok(Picture(std::array::from_fn(|row| std::array::from_fn(|column| (row ^ column) as u8))))
    }
}
