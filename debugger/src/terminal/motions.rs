//! The commands that move the run, and what is shown when it stops.

use auph_runtime::deadline::Deadline;
use auph_runtime::report::{Reporter, print_stderr};
use auph_vm::host::Halt;
use auph_vm::language::DataModel;

use super::Debugger;
use super::error::{Error, number_or};
use crate::session::{Direction, Motion, Session, Stop};

impl<'a> Debugger<'a> {
    pub(super) fn go(
        &mut self,
        motion: Motion,
        direction: Direction,
        count: &str,
    ) -> Result<(), Error> {
        let count: u64 = number_or(count, 1)?;
        let (motion, times) = match motion {
            _ if count == 0 => return self.move_by(|_| Stop::Arrived),
            Motion::Step(_) => (Motion::Step(count), 1),
            Motion::Out(_) if !self.session.can_go_out(self.level) => return Err(Error::Outermost),
            Motion::Out(_) => (Motion::Out(self.level), 1),
            Motion::Over | Motion::Continue => (motion, count),
        };
        self.move_by(|session| {
            let mut stops = (0..times).map(|_| session.go(motion, direction));
            stops.find(|stop| *stop != Stop::Arrived).unwrap_or(Stop::Arrived)
        })
    }

    pub(super) fn advance(&mut self, location: &str) -> Result<(), Error> {
        let points = self.find_sites(location)?.points;
        self.move_by(|session| session.advance_to(points))
    }

    /// Runs a motion under the timeout, and shows where it has stopped.
    pub(super) fn move_by(
        &mut self,
        motion: impl FnOnce(&mut Session<'a>) -> Stop,
    ) -> Result<(), Error> {
        self.terminal.borrow_mut().prompt.set_deadline(Deadline::after(self.timeout));
        let stop = motion(&mut self.session);
        let mut terminal = self.terminal.borrow_mut();
        terminal.prompt.set_deadline(Deadline::default());
        terminal.prompt.clear_interrupt();
        drop(terminal);
        (self.level, self.next_listed) = (0, None);
        self.show_stop(&stop)?;
        if let Stop::Breakpoint(id) = stop
            && self.temporary.contains(&id)
        {
            self.session.remove(id);
        }
        Ok(())
    }

    pub(super) fn show_stop(&self, stop: &Stop) -> Result<(), Halt> {
        let (session, module) = (&self.session, self.session.program().module());
        match stop {
            Stop::Arrived => {}
            Stop::Breakpoint(id) => {
                let hit = session.breakpoints().iter().find(|breakpoint| breakpoint.id == *id);
                let hits = hit.map_or(0, |breakpoint| breakpoint.hits(session.debuggee()));
                self.say(format!("Breakpoint {id}, hit {hits}"))?;
            }
            Stop::Watchpoint { id, name, was, is } => {
                self.say(format!("Watchpoint {id}: {name}\n  was {was}\n  now {is}"))?;
            }
            Stop::Paused(Halt::TimeLimit) => self.say("Paused by --timeout.")?,
            Stop::Paused(_) => self.say("Paused.")?,
            Stop::Failed(error) if matches!(error.halt, Halt::OutputClosed | Halt::Io(_)) => {
                return Err(error.halt.clone());
            }
            Stop::Failed(error) => {
                self.terminal.borrow_mut().end_line()?;
                print_stderr(
                    &Reporter::new(&module.files).render_run_error(error, Some(module.language)),
                );
                self.say("The run has failed. You can look at it, or go back.")?;
            }
            Stop::Start => self.say("This is the start of the run.")?,
            Stop::End => {}
        }
        match session.has_ended() {
            true => self.say(format!("The program has ended, after {} steps.", session.time()))?,
            false => self.show_frame()?,
        }
        self.show_displayed()
    }

    /// The state that a tape language always has in view.
    pub(super) fn always_displayed(&self) -> &'static [&'static str] {
        let language = self.session.program().module().language.info();
        match language.data_model {
            DataModel::Tape if self.session.debuggee().tape().has_dashes() => &["tape", "dashes"],
            DataModel::Tape => &["tape"],
            DataModel::Trees | DataModel::Adic => &[],
        }
    }
}
