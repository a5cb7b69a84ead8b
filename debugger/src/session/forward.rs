//! Motions forwards.

use auph_vm::debug::PointKind;

use super::goal::Goal;
use super::moment::Moment;
use super::{Session, Stop};

impl Session<'_> {
    pub(super) fn go_forward(&mut self, goal: Goal) -> Result<Stop, Stop> {
        self.goal = goal;
        if let Some(error) = self.error() {
            return Ok(Stop::Failed(error.clone()));
        } else if self.has_ended() {
            return Ok(Stop::End);
        }
        self.debuggee.set_max_memory(self.settings.max_memory);
        let (interest, before) = (self.arm(goal), self.watched_values());
        self.reset_watchpoints();
        self.observe();
        loop {
            let point = self.next_point(&interest)?;
            if let Some((index, _)) = self.observe() {
                return Ok(self.watchpoint_stop(index, before));
            }
            match point.kind {
                PointKind::Write(_) => {}
                PointKind::End => return Ok(Stop::End),
                PointKind::Site if let Some(id) = self.breakpoint_here() => {
                    return Ok(Stop::Breakpoint(id));
                }
                PointKind::Site if goal.is_reached(point, &self.debuggee) => {
                    return Ok(Stop::Arrived);
                }
                PointKind::Site => self.check_pause()?,
            }
        }
    }

    /// Shows the stop point to every watchpoint. Returns the index of one whose write has just been
    /// completed, and the moment of that.
    pub(super) fn observe(&mut self) -> Option<(usize, Moment)> {
        let (kind, mut hit) = (self.point()?.kind, None);
        for (index, watchpoint) in self.watchpoints.iter_mut().enumerate() {
            let written = watchpoint.observe(kind, &self.debuggee);
            hit = hit.or(written.map(|moment| (index, moment)));
        }
        hit
    }
}
