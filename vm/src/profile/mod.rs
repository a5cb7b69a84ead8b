//! Exact counts and sampled time for one run.
//!
//! For a profile, the compiler puts a `tally` wherever something is to be counted, and says in a
//! [`SiteTable`] what each one stands for. The optimiser carries tallies along like any other effect,
//! and where it replaces a loop by a formula, it adds one for the number of iterations.
//!
//! Plain tallies then cost nothing: `prepare` removes them, the engines count only the edges
//! that they take, and `flow` derives from those how often every instruction has run.

pub(crate) mod flow;
pub(crate) mod prepare;
pub(crate) mod series;
mod ticks;

use std::sync::Arc;
use std::time::Duration;

use bytemuck::Zeroable;
use hashbrown::HashMap;

pub(crate) use self::ticks::Tick;
pub use self::ticks::Ticks;
use crate::arrows::ArrowId;
use crate::bytecode::TallyId;
use crate::source::Span;
pub use crate::tree::TreeCosts;

/// What a program's tallies stand for.
#[derive(Default)]
pub struct SiteTable {
    /// Including those that can never run.
    pub sites: Vec<Site>,
    /// The UPL arrows that are defined.
    pub arrows: Vec<ArrowId>,
    pub counters: Vec<Counter>,
}

/// An Auphics statement, an Asic command, a UPL call, or in Brainfuck a `[` or a run of one command.
pub struct Site {
    pub span: Span,
    pub function: Arc<str>,
    pub arrow: Option<ArrowId>,
}

/// Each time the tally counts, the event has happened once at the site that `span` lies in.
pub struct Counter {
    pub tally: TallyId,
    pub span: Span,
    pub event: Event,
}

pub enum Event {
    Began,
    Destroyed,
    Called(Arc<str>),
    /// A mention forks: it has a list, or a number where it might have had a list.
    Forked,
    /// One arm of that fork runs.
    ArmTaken,
}

#[derive(Default)]
pub struct Measurements {
    pub tallies: HashMap<TallyId, u128>,
    /// How often each instruction ran, by its name.
    pub opcodes: HashMap<&'static str, u128>,
    /// By the clock that the run was given.
    pub work: Duration,
    pub samples: Vec<Sample>,
    pub costs: Vec<(Span, Costs)>,
    pub side_exits: Vec<(Span, ExitCause, u64)>,
    pub symbols: Vec<CodeSymbol>,
    pub tree_costs: TreeCosts,
    /// One more than the farthest cell that was seen pointed at, or that ended other than zero.
    pub cells: usize,
}

/// The time that was spent with one call stack.
pub struct Sample {
    /// Outermost first, inlined calls included. A call that recursion repeats is there once.
    pub stack: Vec<Frame>,
    pub activity: Activity,
    pub time: Duration,
}

#[derive(Clone, PartialEq, Eq, Hash)]
pub struct Frame {
    pub function: Arc<str>,
    pub span: Span,
}

/// What the VM was doing for the running instruction.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum Activity {
    /// Including its slow paths.
    Interpreter,
    /// Including its helpers.
    MachineCode,
    BigNumbers,
    Collector,
    /// The JIT's work on the running thread.
    Compiler,
}

impl Activity {
    /// In order of discriminant.
    pub const ALL: [Self; 5] =
        [Self::Interpreter, Self::MachineCode, Self::BigNumbers, Self::Collector, Self::Compiler];
}

/// What instructions have cost besides time.
#[derive(Clone, Copy, Default, PartialEq, Eq, Zeroable)]
pub struct Costs {
    /// Big-number arithmetic, in word products or the like.
    pub work: u64,
    /// The digits that were computed for streams.
    pub digits: u64,
    pub allocated_bytes: u64,
    /// Those that were copied because a tree or a list was shared, or had to grow.
    pub copied_bytes: u64,
}

impl Costs {
    #[inline(always)]
    pub fn plus(self, other: Self) -> Self {
        self.combine(other, u64::wrapping_add)
    }

    #[inline(always)]
    pub(crate) fn since(self, earlier: Self) -> Self {
        self.combine(earlier, u64::wrapping_sub)
    }

    #[inline(always)]
    fn combine(self, other: Self, operation: fn(u64, u64) -> u64) -> Self {
        Self {
            work: operation(self.work, other.work),
            digits: operation(self.digits, other.digits),
            allocated_bytes: operation(self.allocated_bytes, other.allocated_bytes),
            copied_bytes: operation(self.copied_bytes, other.copied_bytes),
        }
    }
}

/// Why machine code has taken a side exit, in the program's terms.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum ExitCause {
    /// The pointer came near an end of the tape.
    TapeEnd,
    /// A number or a list was not of the kind that the code assumed.
    NumberKind,
    /// A path or a tree was not of the form that the code assumed.
    TreeShape,
    /// A heap was full, or the instruction failed.
    Collection,
    /// The callee had no machine code yet, or a stack was full.
    Call,
    InputOutput,
    /// The next instruction is in another region, or in none yet.
    RegionEnd,
    /// Machine code has no translation for the instruction, or none for its operands.
    Untranslated,
}

/// A piece of machine code, for a system profiler to name.
#[derive(Clone)]
pub struct CodeSymbol {
    pub address: usize,
    pub bytes: usize,
    pub function: String,
    /// Of its first instruction.
    pub span: Span,
}
