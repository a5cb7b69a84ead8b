//! What a run needs from the outside world, and how it can end.

use std::num::NonZeroUsize;
use std::time::Duration;

use crate::adic::{self, Notation};
use crate::arrows::Event;
use crate::diagnostic::Diagnostic;
use crate::source::Span;
use crate::tree::{ParentUse, PathFault};

/// The world as a running program sees it. Any method may end the run.
pub trait Host {
    /// Takes the program's output. The machine has already gathered it into long pieces.
    fn write(&mut self, bytes: &[u8]) -> Result<(), Halt>;

    /// Waits for input and returns some. An empty piece is the end of input.
    fn read(&mut self) -> Result<Vec<u8>, Halt>;

    /// Called every few milliseconds at the latest: the place to look at clocks and signals.
    fn poll(&mut self) -> Result<(), Halt>;

    /// Queues a sound, to start at the later of the program's clock and the last sound's end.
    fn play(&mut self, sound: Sound) -> Result<(), Halt>;

    /// Moves the program's clock on.
    fn wait(&mut self, time: Duration) -> Result<(), Halt>;

    /// Gives the next picture.
    fn look(&mut self) -> Result<Picture, Halt>;

    /// Called only in a run that [`play`](crate::play) has started.
    fn witness(&mut self, _: Event) -> Result<(), Halt> {
        Ok(())
    }
}

/// One of the sounds in Auphics's library.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct Sound(u8);

impl Sound {
    pub const COUNT: u8 = 58;

    pub fn new(number: i64) -> Option<Self> {
        u8::try_from(number).ok().filter(|&number| number < Self::COUNT).map(Self)
    }

    pub fn all() -> impl Iterator<Item = Self> {
        (0..Self::COUNT).map(Self)
    }

    pub fn number(self) -> u8 {
        self.0
    }
}

/// Greys from 0 for black to 255 for white, row by row from the top.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Picture(pub [[u8; Self::SIDE]; Self::SIDE]);

impl Picture {
    pub const SIDE: usize = 64;
}

/// What runs the bytecode. Where machine code cannot be made or run, all mean the interpreter.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Engine {
    /// Starts in the interpreter, and turns hot code into machine code on another thread.
    #[default]
    Auto,
    Interpreter,
    /// Turns all code into machine code when the run first reaches it.
    Native,
}

/// The choices that hold for one run.
#[derive(Clone, Copy, Debug)]
pub struct Settings {
    pub engine: Engine,
    pub max_steps: Option<u64>,
    /// In bytes, for cells, trees, numbers, lists and call frames together.
    pub max_memory: u64,
    /// Decides the sides that a UPL program leaves unwritten.
    pub seed: u64,
    /// How many digits of an Asic stream are compared and printed.
    pub digits: NonZeroUsize,
    pub notation: Notation,
    /// Collects after this many new bytes, and not when the heaps see fit. For tests.
    pub collect_every: Option<u64>,
    /// Pauses after at most this many steps, so that machine code is often left and entered. For tests.
    pub pause_every: Option<u16>,
    /// Makes machine code that relies on nothing from the start, and not only when it must. For tests.
    pub is_careful: bool,
}

impl Default for Settings {
    fn default() -> Self {
        Self {
            engine: Engine::Auto,
            max_steps: None,
            max_memory: 4 << 30,
            seed: 0,
            digits: NonZeroUsize::new(64).expect("it is not zero"),
            notation: Notation::Macron,
            collect_every: None,
            pause_every: None,
            is_careful: false,
        }
    }
}

/// Why a run ended before its program did.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
pub enum Halt {
    #[error("the input `{0}` is not an integer")]
    NotAnInteger(String),
    #[error("the variable `{0}` is not bound")]
    Unbound(String),
    #[error("a tree cannot have {0} levels")]
    NegativeLevels(i64),
    #[error("the path {0} {1}")]
    BadPath(i64, PathFault),
    #[error("{0} is no key for {1} a parent")]
    BadKey(i64, ParentUse),
    #[error("there is no sound {0}")]
    NoSuchSound(i64),
    #[error("there is no image left to read")]
    NoImageLeft,
    #[error("cannot read the image {name}: {cause}")]
    BadImage { name: String, cause: String },
    #[error(transparent)]
    Adic(#[from] adic::Fault),
    #[error("the step limit was reached")]
    StepLimit,
    #[error("the memory limit was reached")]
    MemoryLimit,
    #[error("the system has no more memory to give")]
    OutOfMemory,
    #[error("the time limit was reached")]
    TimeLimit,
    #[error("the WAV file has reached its limit of 2 GiB, which is over six hours")]
    RecordingFull,
    #[error("the film is full, and the battle is far from its end")]
    FilmFull,
    /// For a reason that the host itself knows.
    #[error("the run was ended")]
    Dismissed,
    #[error("interrupted")]
    Interrupted,
    #[error("the output has no reader")]
    OutputClosed,
    /// A file that the user has named for the output could not be written.
    #[error("{0}")]
    Unwritable(String),
    /// The host could not read or write.
    #[error("{0}")]
    Io(String),
}

impl Halt {
    /// Whether the program might have gone on, given more room or time.
    pub fn is_limit(&self) -> bool {
        matches!(
            self,
            Self::StepLimit
                | Self::TimeLimit
                | Self::MemoryLimit
                | Self::OutOfMemory
                | Self::FilmFull
                | Self::RecordingFull
        )
    }
}

/// A run that was cut short, and where.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Stopped {
    pub halt: Halt,
    /// The call stack, innermost first, inlined calls included.
    pub trace: Vec<TraceLine>,
}

impl Stopped {
    pub fn diagnostic(&self) -> Diagnostic {
        let error = Diagnostic::error(self.halt.to_string());
        match self.trace.first() {
            Some(&TraceLine::Frame { span, .. }) => error.at(span, "the run stopped here"),
            _ => error,
        }
    }
}

/// For what happens outside the program.
impl From<Halt> for Stopped {
    fn from(halt: Halt) -> Self {
        Self { halt, trace: Vec::new() }
    }
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub enum TraceLine {
    /// The run was at `span` in `function`, in this many frames in a row.
    Frame { function: String, span: Span, times: u64 },
    /// This many frames are left out, to keep the trace short.
    Omitted(u64),
}
