//! The debugging core: it moves a run forwards and backwards until something stops it.
//!
//! *Time* is the number of sites that have begun. A run is deterministic given its seed and its
//! input, which the [`Journal`] records. So going back is restoring a checkpoint and running
//! forwards to an earlier time, and finding the previous breakpoint is doing that twice.

mod backward;
mod breakpoints;
mod checkpoints;
mod forward;
mod goal;
mod journal;
mod moment;
mod replay;
mod watchpoints;

use auph_vm::bytecode::TallyId;
use auph_vm::debug::{PointKind, StopPoint};
use auph_vm::debuggee::{Debuggable, Debuggee, Interest};
use auph_vm::host::{Halt, RunError, Settings};

pub use self::breakpoints::{BadHitCondition, Breakpoint, BreakpointId, HitCondition};
pub use self::checkpoints::CheckpointPolicy;
use self::checkpoints::Checkpoints;
use self::goal::Goal;
pub use self::goal::{Direction, Motion};
pub use self::journal::Journal;
pub use self::watchpoints::Watchpoint;
use crate::places::{Place, Unwatchable};
use crate::values::Style;

/// Why a motion has ended.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Stop {
    /// It has got where it was going.
    Arrived,
    Breakpoint(BreakpointId),
    /// Forwards, the run is at the site after the write. Backwards, it is just before the write.
    /// The values are as they were before and after the motion.
    Watchpoint {
        id: BreakpointId,
        name: String,
        was: String,
        is: String,
    },
    /// The host has asked for it.
    Paused(Halt),
    /// The run can only go back from here.
    Failed(RunError),
    Start,
    End,
}

/// An error that the run is stopped at.
struct Failure {
    error: RunError,
    /// The run itself may have been put back to the start of the site.
    time: u64,
}

pub struct Session<'a> {
    debuggee: Debuggee<'a>,
    journal: Journal,
    checkpoints: Checkpoints,
    settings: Settings,
    breakpoints: Vec<Breakpoint>,
    watchpoints: Vec<Watchpoint>,
    last_id: BreakpointId,
    /// Of the latest motion forwards.
    goal: Goal,
    failure: Option<Failure>,
    /// Whether to take a checkpoint at the next site.
    is_checkpoint_due: bool,
}

impl<'a> Session<'a> {
    /// Starts the program, and stops at its first site.
    pub fn new(
        program: &'a Debuggable,
        settings: Settings,
        journal: &'a mut Journal,
        policy: CheckpointPolicy,
    ) -> Result<Self, RunError> {
        let shared = journal.clone();
        let mut debuggee = Debuggee::new(program, settings, journal)?;
        let first = Interest { time: Some(0), ..Interest::default() };
        while debuggee.advance(&first)?.is_none() {}
        let mut checkpoints = Checkpoints::new(policy);
        checkpoints.take(&mut debuggee, &shared)?;
        Ok(Self {
            debuggee,
            journal: shared,
            checkpoints,
            settings,
            breakpoints: Vec::new(),
            watchpoints: Vec::new(),
            last_id: BreakpointId(0),
            goal: Goal::Limit,
            failure: None,
            is_checkpoint_due: false,
        })
    }

    pub fn debuggee(&self) -> &Debuggee<'a> {
        &self.debuggee
    }

    pub fn program(&self) -> &'a Debuggable {
        self.debuggee.program()
    }

    pub fn style(&self) -> Style {
        Style::new(self.program().module().language, self.settings.notation)
    }

    /// How many sites have begun.
    pub fn time(&self) -> u64 {
        self.failure.as_ref().map_or(self.debuggee.time(), |failure| failure.time)
    }

    /// The error that the run is stopped at.
    pub fn error(&self) -> Option<&RunError> {
        self.failure.as_ref().map(|failure| &failure.error)
    }

    /// The stop point that the run is at, unless it is in the middle of a site.
    pub fn point(&self) -> Option<&'a StopPoint> {
        self.debuggee.point().map(|point| self.program().info().point(point))
    }

    /// Whether the site of [`Self::time`] is about to begin.
    pub fn is_before_site(&self) -> bool {
        self.failure.is_none() && self.point().is_some_and(|point| point.kind == PointKind::Site)
    }

    /// Whether there is a call or a loop to go out of, from the frame that is `level` frames up.
    pub fn can_go_out(&self, level: usize) -> bool {
        goal::loop_depth(&self.debuggee) > 0 || self.debuggee.frames().nth(level + 1).is_some()
    }

    pub fn has_ended(&self) -> bool {
        self.point().is_some_and(|point| point.kind == PointKind::End)
    }

    pub fn checkpoint_bytes(&self) -> usize {
        self.checkpoints.bytes()
    }

    pub fn breakpoints(&self) -> &[Breakpoint] {
        &self.breakpoints
    }

    pub fn watchpoints(&self) -> &[Watchpoint] {
        &self.watchpoints
    }

    fn next_id(&self) -> BreakpointId {
        BreakpointId(self.last_id.0 + 1)
    }

    /// The points must be sites, and there must be one.
    pub fn add_breakpoint(
        &mut self,
        points: Vec<TallyId>,
        condition: HitCondition,
    ) -> BreakpointId {
        self.last_id = self.next_id();
        self.breakpoints.push(Breakpoint { id: self.last_id, points, condition });
        self.last_id
    }

    /// Returns whether there is such a breakpoint.
    pub fn set_condition(&mut self, id: BreakpointId, condition: HitCondition) -> bool {
        let breakpoint = self.breakpoints.iter_mut().find(|breakpoint| breakpoint.id == id);
        breakpoint.map(|breakpoint| breakpoint.condition = condition).is_some()
    }

    /// The place is as seen from the frame that is `level` frames up.
    pub fn add_watchpoint(
        &mut self,
        place: Place,
        level: usize,
    ) -> Result<BreakpointId, Unwatchable> {
        let frame = self.debuggee.frames().nth(level).ok_or(Unwatchable)?;
        self.watchpoints.push(Watchpoint::new(self.next_id(), place, frame, &self.debuggee)?);
        self.last_id = self.next_id();
        Ok(self.last_id)
    }

    /// Removes a breakpoint or a watchpoint, and returns whether there was one.
    pub fn remove(&mut self, id: BreakpointId) -> bool {
        let before = self.breakpoints.len() + self.watchpoints.len();
        self.breakpoints.retain(|breakpoint| breakpoint.id != id);
        self.watchpoints.retain(|watchpoint| watchpoint.id != id);
        self.breakpoints.len() + self.watchpoints.len() < before
    }

    pub fn go(&mut self, motion: Motion, direction: Direction) -> Stop {
        let goal = Goal::of(motion, direction, self.time(), &self.debuggee);
        self.timed(|session| match direction {
            Direction::Forward => session.go_forward(goal),
            Direction::Backward => session.go_backward(goal),
        })
    }

    /// Goes on with the motion forwards that a pause has cut short.
    pub fn resume(&mut self) -> Stop {
        self.timed(|session| session.go_forward(session.goal))
    }

    /// Runs from the start. Unlike a motion from there, it stops for a breakpoint on the first site.
    pub fn run(&mut self) -> Stop {
        self.goal = Goal::Limit;
        match self.go_to(0) {
            Stop::Arrived => match self.breakpoint_here() {
                Some(id) => Stop::Breakpoint(id),
                None => self.go(Motion::Continue, Direction::Forward),
            },
            other => other,
        }
    }

    /// Continues, and stops at one of these sites too.
    pub fn advance_to(&mut self, points: Vec<TallyId>) -> Stop {
        let id = self.next_id();
        self.breakpoints.push(Breakpoint { id, points, condition: HitCondition::ALWAYS });
        let stop = self.go(Motion::Continue, Direction::Forward);
        self.remove(id);
        if stop == Stop::Breakpoint(id) { Stop::Arrived } else { stop }
    }

    /// Goes to the site of that time, in either direction, past any breakpoint.
    pub fn go_to(&mut self, time: u64) -> Stop {
        self.timed(|session| {
            session.seek(time)?;
            Ok(if session.has_ended() { Stop::End } else { Stop::Arrived })
        })
    }

    /// Runs a motion, in which an `Err` is a stop that has cut it short, and flushes the output.
    fn timed(&mut self, motion: impl FnOnce(&mut Self) -> Result<Stop, Stop>) -> Stop {
        self.journal.clear_pause();
        self.checkpoints.start_clock();
        let (Ok(stop) | Err(stop)) = motion(self);
        self.checkpoints.stop_clock();
        match self.debuggee.flush() {
            Err(halt) if self.failure.is_none() => self.halted(halt.into()),
            _ => stop,
        }
    }

    fn breakpoint_here(&self) -> Option<BreakpointId> {
        let point = self.debuggee.point()?;
        let hit = self.breakpoints.iter().find(|it| it.stops_at(point, &self.debuggee));
        hit.map(|breakpoint| breakpoint.id)
    }

    /// Makes the run report all that could stop it on its way to `goal`.
    fn arm(&mut self, goal: Goal) -> Interest {
        self.debuggee.disarm_all();
        self.breakpoints.iter().for_each(|breakpoint| breakpoint.arm(&mut self.debuggee));
        for watchpoint in &self.watchpoints {
            watchpoint.writes(&self.debuggee).for_each(|point| self.debuggee.arm(point, 1));
        }
        let cells = || self.watchpoints.iter().filter_map(Watchpoint::cell);
        Interest {
            time: if let Goal::Time(time) = goal { Some(time) } else { None },
            frame: goal.arm(&mut self.debuggee),
            cells: cells().min().zip(cells().max()).map(|(first, last)| first..=last),
        }
    }

    fn reset_watchpoints(&mut self) {
        self.watchpoints.iter_mut().for_each(|watchpoint| watchpoint.reset(&self.debuggee));
    }

    fn watched_values(&self) -> Vec<String> {
        let describe = |watchpoint: &Watchpoint| watchpoint.describe(&self.debuggee, self.style());
        self.watchpoints.iter().map(describe).collect()
    }

    /// `before` is what [`Self::watched_values`] gave at the start of the motion.
    fn watchpoint_stop(&self, index: usize, mut before: Vec<String>) -> Stop {
        let watchpoint = &self.watchpoints[index];
        let is = watchpoint.describe(&self.debuggee, self.style());
        let name = watchpoint.place.name(self.program().info());
        Stop::Watchpoint { id: watchpoint.id, name, was: before.swap_remove(index), is }
    }
}
