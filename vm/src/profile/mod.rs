//! Exact counts and sampled time for one run.
//!
//! For a profile, the compiler puts a `tally` wherever something is to be counted, and says in a
//! [`SiteTable`] what each one stands for. The optimiser carries tallies along like any other effect,
//! and where it replaces a loop by a formula, it adds one for the number of iterations.
//!
//! Plain tallies then cost nothing: `prepare` removes them, the interpreter counts only the edges
//! that it takes, and `flow` derives from those how often every instruction has run.

pub(crate) mod flow;
pub(crate) mod prepare;
pub(crate) mod series;
mod ticks;

use std::collections::BTreeMap;
use std::sync::Arc;
use std::time::Duration;

pub use self::ticks::Ticks;
use crate::adic::NumberCosts;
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
    pub tallies: BTreeMap<TallyId, u128>,
    /// How often each instruction ran, by its name.
    pub opcodes: BTreeMap<&'static str, u128>,
    /// By the clock that the run was given.
    pub work: Duration,
    pub samples: Vec<Sample>,
    pub number_costs: Vec<(Span, NumberCosts)>,
    pub tree_costs: TreeCosts,
    /// One more than the farthest cell that was seen pointed at, or that ended other than zero.
    pub cells: usize,
}

/// The time that was spent with one call stack.
pub struct Sample {
    /// Outermost first, inlined calls included. A call that recursion repeats is there once.
    pub stack: Vec<Frame>,
    pub time: Duration,
}

#[derive(Clone, PartialEq, Eq, Hash)]
pub struct Frame {
    pub function: Arc<str>,
    pub span: Span,
}
