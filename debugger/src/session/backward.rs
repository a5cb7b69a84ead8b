//! Motions backwards. Stretches of the past are replayed, latest first, until one holds a reason to
//! stop; the last such is then replayed to.

use auph_vm::debug::PointKind;
use auph_vm::debuggee::Interest;

use super::breakpoints::{BreakpointId, HitCondition};
use super::checkpoints::Checkpoint;
use super::goal::Goal;
use super::moment::Moment;
use super::watchpoints::Watchpoint;
use super::{Session, Stop};

/// Most motions end close by, and examining each site is slower than running it. So the first
/// stretch has this many sites, and each after it this many times as many.
const STRETCH_GROWTH: u64 = 256;

#[derive(Clone, Copy)]
enum Reason {
    Goal,
    Breakpoint(BreakpointId),
    /// By its index.
    Watchpoint(usize),
}

impl Session<'_> {
    pub(super) fn go_backward(&mut self, goal: Goal) -> Result<Stop, Stop> {
        let before = self.watched_values();
        let Some((moment, reason)) = self.search(goal)? else {
            let time = if let Goal::Time(time) = goal { time } else { 0 };
            self.seek(time)?;
            return Ok(if let Goal::Time(_) = goal { Stop::Arrived } else { Stop::Start });
        };
        self.seek_moment(moment)?;
        Ok(match reason {
            Reason::Goal => Stop::Arrived,
            Reason::Breakpoint(id) => Stop::Breakpoint(id),
            Reason::Watchpoint(index) => self.watchpoint_stop(index, before),
        })
    }

    /// The latest reason to stop, but for a goal that is a time.
    fn search(&mut self, goal: Goal) -> Result<Option<(Moment, Reason)>, Stop> {
        let (floor, goal) =
            if let Goal::Time(time) = goal { (time, Goal::Limit) } else { (0, goal) };
        let is_unconditional = matches!(goal, Goal::Limit);
        if is_unconditional && self.breakpoints.is_empty() && self.watchpoints.is_empty() {
            return Ok(None);
        }
        let mut end = Moment::of(&self.debuggee);
        if self.failure.is_some() || self.point().is_none() {
            // The last site to begin has failed, or may never end, so no replay can go past it.
            let Some(last_site) = self.time().checked_sub(1) else { return Ok(None) };
            self.seek(last_site)?;
            end = Moment::site(last_site);
            if let Some(reason) = self.reason_at_site(goal) {
                return Ok(Some((end, reason)));
            }
        }
        let mut length = STRETCH_GROWTH;
        while end.time > floor {
            let [earlier, later] =
                [end.time - 1, end.time].map(|it| self.checkpoints.at_or_before(it));
            let start = earlier.time().max(floor);
            let is_between_checkpoints = end == Moment::site(later.time());
            if is_unconditional && is_between_checkpoints && !self.may_stop_between(earlier, later)
            {
                end = Moment::site(start);
                continue;
            }
            let start = start.max(end.time.saturating_sub(length));
            if let Some(found) = self.last_in_stretch(start, end, goal)? {
                return Ok(Some(found));
            }
            (end, length) = (Moment::site(start), length.saturating_mul(STRETCH_GROWTH));
        }
        Ok(None)
    }

    /// Checkpoints count the visits to every stop point, which rules out most of the past with no
    /// replay. They do not show when a cell has changed.
    fn may_stop_between(&self, earlier: &Checkpoint, later: &Checkpoint) -> bool {
        let passes = |at: &Checkpoint, point| self.debuggee.passes_at(&at.snapshot, point);
        let has_hit = self.breakpoints.iter().any(|breakpoint| {
            let hits = |at| breakpoint.points.iter().map(|&point| passes(at, point)).sum();
            breakpoint.condition.next_after(hits(earlier)).is_some_and(|hit| hit <= hits(later))
        });
        let may_have_written = |watchpoint: &Watchpoint| {
            let mut writes = watchpoint.writes(&self.debuggee);
            watchpoint.cell().is_some() || writes.any(|it| passes(earlier, it) < passes(later, it))
        };
        has_hit || self.watchpoints.iter().any(may_have_written)
    }

    /// Replays from the site of time `start` up to `end`.
    fn last_in_stretch(
        &mut self,
        start: u64,
        end: Moment,
        goal: Goal,
    ) -> Result<Option<(Moment, Reason)>, Stop> {
        self.seek(start)?;
        self.reset_watchpoints();
        let interest = Interest { time: Some(end.time), ..self.arm_until(end, goal) };
        // Arming again after a hit leaves to fast code the hits that a count leaves out.
        let has_gaps =
            self.breakpoints.iter().any(|it| !matches!(it.condition, HitCondition::From(_)));
        let (mut last, mut point) = (None, self.point().expect("a seek ends at a stop point"));
        loop {
            let now = Moment::of(&self.debuggee);
            if end.write.is_some() && now == end {
                let mut writes =
                    self.watchpoints.iter().map(Watchpoint::unfinished_write).enumerate();
                let unfinished =
                    writes.find_map(|(index, it)| Some((it?, Reason::Watchpoint(index))));
                return Ok(unfinished.or(last));
            }
            if let Some((index, moment)) = self.observe() {
                last = Some((moment, Reason::Watchpoint(index)));
            }
            match point.kind {
                PointKind::Write(_) => {}
                _ if now.time >= end.time => return Ok(last),
                _ => {
                    self.check_pause()?;
                    if let Some(reason) = self.reason_at_site(goal) {
                        last = Some((now, reason));
                        if has_gaps && matches!(reason, Reason::Breakpoint(_)) {
                            self.arm_until(end, goal);
                        }
                    }
                }
            }
            point = self.next_point(&interest)?;
        }
    }

    fn arm_until(&mut self, end: Moment, goal: Goal) -> Interest {
        let interest = self.arm(goal);
        end.write.inspect(|write| self.debuggee.arm(write.point, write.passes + 1));
        interest
    }

    fn reason_at_site(&self, goal: Goal) -> Option<Reason> {
        let is_goal = self.point().is_some_and(|site| goal.is_reached(site, &self.debuggee));
        self.breakpoint_here().map(Reason::Breakpoint).or(is_goal.then_some(Reason::Goal))
    }
}
