//! Running to a stop point or to a given time, and what to do when the run halts on the way.

use auph_vm::debug::{PointKind, StopPoint};
use auph_vm::debuggee::Interest;
use auph_vm::host::{Halt, RunError};
use auph_vm::language::DataModel;

use super::journal::is_pause;
use super::moment::Moment;
use super::watchpoints::Watchpoint;
use super::{Failure, Session, Stop};

/// A replay collects garbage at other times than the first run did, so it may need more memory.
const REPLAY_MEMORY_FACTOR: u64 = 2;

impl<'a> Session<'a> {
    /// Runs to the next stop point of interest, or to an earlier one. It takes the checkpoints.
    pub(super) fn next_point(&mut self, interest: &Interest) -> Result<&'a StopPoint, Stop> {
        let mut wants_site = self.watchpoints.iter().any(Watchpoint::is_pending);
        loop {
            let reached = match wants_site || self.is_checkpoint_due {
                true => self.debuggee.advance(&Interest { time: Some(0), ..interest.clone() }),
                false => self.debuggee.advance(interest),
            };
            if let Some(point) = reached.map_err(|error| self.halted(error))? {
                let point = self.program().info().point(point);
                if point.kind == PointKind::Site && std::mem::take(&mut self.is_checkpoint_due) {
                    let taken = self.checkpoints.take(&mut self.debuggee, &self.journal);
                    taken.map_err(|halt| self.halted(halt.into()))?;
                }
                return Ok(point);
            }
            self.is_checkpoint_due = self.checkpoints.is_due(&self.debuggee);
            wants_site |= self.journal.wanted_pause().is_some();
        }
    }

    pub(super) fn check_pause(&self) -> Result<(), Stop> {
        self.journal.wanted_pause().map_or(Ok(()), |halt| Err(Stop::Paused(halt)))
    }

    /// Goes to the site of that time, or to the end if that comes first.
    pub(super) fn seek(&mut self, time: u64) -> Result<(), Stop> {
        let now = self.time();
        let is_past = time < now;
        if is_past || self.failure.is_some() || self.checkpoints.at_or_before(time).time() > now {
            (self.failure, self.is_checkpoint_due) = (None, false);
            let restored = self.checkpoints.restore(time, &mut self.debuggee, &self.journal);
            restored.map_err(|halt| self.fail(halt.into(), now))?;
        }
        let factor = if is_past { REPLAY_MEMORY_FACTOR } else { 1 };
        self.debuggee.set_max_memory(self.settings.max_memory.saturating_mul(factor));
        self.debuggee.disarm_all();
        self.reset_watchpoints();
        let interest = Interest { time: Some(time), ..Interest::default() };
        loop {
            match self.point().map(|point| point.kind) {
                Some(PointKind::End) => return Ok(()),
                Some(PointKind::Site) if self.debuggee.time() == time => return Ok(()),
                Some(PointKind::Site) => self.check_pause()?,
                Some(PointKind::Write(_)) | None => {}
            }
            self.next_point(&interest)?;
        }
    }

    /// For a write, it goes to the start of the site that makes it, unless that has made a call.
    pub(super) fn seek_moment(&mut self, moment: Moment) -> Result<(), Stop> {
        let Some(write) = moment.write else { return self.seek(moment.time) };
        self.seek(moment.time - 1)?;
        if self.debuggee.running_frame() != write.frame {
            self.debuggee.arm(write.point, write.passes + 1);
            while Moment::of(&self.debuggee) != moment && !self.has_ended() {
                self.next_point(&Interest::default())?;
            }
        }
        Ok(())
    }

    /// The stop for an error from the VM.
    pub(super) fn halted(&mut self, error: RunError) -> Stop {
        if is_pause(&error.halt) {
            return Stop::Paused(error.halt);
        }
        let time = self.debuggee.time();
        match self.undo_failed_site(&error.halt) {
            Ok(()) => self.fail(error, time),
            Err(stop) => stop,
        }
    }

    fn fail(&mut self, error: RunError, time: u64) -> Stop {
        self.failure = Some(Failure { error: error.clone(), time });
        Stop::Failed(error)
    }

    /// An Auphics statement that fails may have changed a tree in place, and a collection that
    /// fails leaves no tree readable. So the run is put back to the start of the last site. If that
    /// is in a call which has returned, the compiler has kept the trees whole, and it runs on again.
    fn undo_failed_site(&mut self, halt: &Halt) -> Result<(), Stop> {
        let has_trees = self.program().module().language.info().data_model == DataModel::Trees;
        let is_out_of_memory = matches!(halt, Halt::MemoryLimit | Halt::OutOfMemory);
        let is_from_host = matches!(
            halt,
            Halt::Io(_) | Halt::OutputClosed | Halt::Unwritable(_) | Halt::RecordingFull
        );
        let last_site = self.debuggee.time().checked_sub(1);
        let Some(last_site) = last_site.filter(|_| has_trees && !is_from_host) else {
            return Ok(());
        };
        let frame = self.debuggee.running_frame();
        self.seek(last_site)?;
        if self.debuggee.running_frame() != frame && !is_out_of_memory {
            let next_site = Interest { time: Some(0), ..Interest::default() };
            while self.debuggee.advance(&next_site).is_ok() && !self.has_ended() {}
        }
        Ok(())
    }
}
