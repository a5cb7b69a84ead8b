//! Moves the run for the editor, and tells it of each stop.

use std::io;

use auph_runtime::deadline::Deadline;
use auph_runtime::report::{Reporter, hint_for};
use auph_vm::host::Halt;
use serde_json::{Value, json};

use super::Adapter;
use crate::dap::client::Interruption;
use crate::dap::events::{Category, Event, StopReason, THREAD};
use crate::session::{BreakpointId, Direction, Motion, Stop};

/// The exit statuses of `auph run`.
const FAILED: u8 = 1;
const REACHED_LIMIT: u8 = 4;

#[derive(Clone, Copy)]
pub(super) enum State {
    /// The program waits at its start until the editor has set its breakpoints.
    Configuring,
    Stopped,
    /// The move is made once the requests that have come are answered.
    Running(Move),
    Exited,
    Disconnected,
}

#[derive(Clone, Copy)]
pub(super) enum Move {
    Start,
    Forward(Motion),
    /// Goes on with a move forwards that was interrupted to answer a request.
    Resume,
    StepBack,
    ReverseContinue,
}

impl Adapter<'_> {
    pub(super) fn start(&mut self, stops_on_entry: bool) -> io::Result<()> {
        if stops_on_entry && !self.session.has_ended() {
            return self.stopped(StopReason::Entry, None, None);
        }
        self.state = State::Running(Move::Start);
        Ok(())
    }

    pub(super) fn check_stopped(&self) -> Result<(), String> {
        match self.state {
            State::Stopped => Ok(()),
            State::Configuring => Err("the program has not started".to_owned()),
            State::Running(_) => Err("the program is running".to_owned()),
            State::Exited | State::Disconnected => Err("the program has ended".to_owned()),
        }
    }

    pub(super) fn begin(&mut self, next: Move) -> Result<Value, String> {
        self.check_stopped()?;
        self.state = State::Running(next);
        self.handles.forget();
        Ok(json!({ "allThreadsContinued": true }))
    }

    pub(super) fn make_move(&mut self, next: Move) -> io::Result<()> {
        let is_forward = matches!(next, Move::Start | Move::Forward(_) | Move::Resume);
        let is_over = self.session.has_ended() || self.session.error().is_some();
        if is_over && matches!(next, Move::Forward(_)) {
            return self.exit();
        }
        let mut host = self.host.borrow_mut();
        host.interruption = if is_forward { Interruption::Any } else { Interruption::Urgent };
        if !matches!(next, Move::Resume) {
            host.deadline = Deadline::after(self.timeout);
        }
        drop(host);
        let stop = self.run(next);
        self.report(stop, is_forward)
    }

    /// A step back undoes the last step if there is one, so that it mirrors a step over a call.
    fn run(&mut self, next: Move) -> Stop {
        let session = &mut self.session;
        match next {
            Move::Start => session.run(),
            Move::Resume => session.resume(),
            Move::Forward(motion) => {
                match motion != Motion::Continue && session.is_before_site() {
                    true => self.stepped_from.push(session.time()),
                    false => self.stepped_from.clear(),
                }
                session.go(motion, Direction::Forward)
            }
            Move::StepBack => match self.stepped_from.pop() {
                Some(time) => session.go_to(time),
                None => session.go(Motion::Step(1), Direction::Backward),
            },
            Move::ReverseContinue => {
                self.stepped_from.clear();
                session.go(Motion::Continue, Direction::Backward)
            }
        }
    }

    fn report(&mut self, stop: Stop, can_resume: bool) -> io::Result<()> {
        match stop {
            Stop::Breakpoint(_) | Stop::Watchpoint { .. } if self.is_plain_run => {
                self.state = State::Running(Move::Resume);
                Ok(())
            }
            Stop::Paused(Halt::Interrupted) if can_resume => {
                self.state = State::Running(Move::Resume);
                Ok(())
            }
            Stop::Paused(halt) => {
                self.stepped_from.clear();
                self.stopped(StopReason::Pause, Some(halt.to_string()), None)
            }
            Stop::Arrived => self.stopped(StopReason::Step, None, None),
            Stop::Start => self.stopped(StopReason::Entry, None, None),
            Stop::Breakpoint(id) => self.stopped(StopReason::Breakpoint, None, Some(id)),
            Stop::Watchpoint { id, name, was, is } => {
                let text = format!("{name} was {was}, and is now {is}");
                self.client.borrow_mut().output(Category::Console, format!("{text}\n"))?;
                self.stopped(StopReason::DataBreakpoint, Some(text), Some(id))
            }
            Stop::Failed(error) => {
                let module = self.session.program().module();
                let report =
                    Reporter::plain(&module.files).render_run_error(&error, Some(module.language));
                self.client.borrow_mut().output(Category::Stderr, report)?;
                match self.is_plain_run {
                    true => self.exit(),
                    false => {
                        self.stopped(StopReason::Exception, Some(error.halt.to_string()), None)
                    }
                }
            }
            Stop::End if self.configuration.stops_at_end && !self.is_plain_run => {
                self.stopped(StopReason::Step, Some("the program has ended".to_owned()), None)
            }
            Stop::End => self.exit(),
        }
    }

    fn stopped(
        &mut self,
        reason: StopReason,
        text: Option<String>,
        hit: Option<BreakpointId>,
    ) -> io::Result<()> {
        self.state = State::Stopped;
        let hit = hit.and_then(|id| self.configuration.breakpoints.editor_id(id));
        self.send(Event::Stopped {
            reason,
            thread_id: THREAD,
            all_threads_stopped: true,
            text,
            hit_breakpoint_ids: Vec::from_iter(hit),
        })
    }

    pub(super) fn pause(&mut self) -> io::Result<()> {
        self.stopped(StopReason::Pause, None, None)
    }

    /// The sounds that are queued finish first, as they do in `auph run`.
    fn exit(&mut self) -> io::Result<()> {
        let mut exit_code = match self.session.error() {
            None => 0,
            Some(error) if error.halt.is_limit() => REACHED_LIMIT,
            Some(_) => FAILED,
        };
        let mut host = self.host.borrow_mut();
        let finished = host.finish_output().and_then(|()| host.console.finish_audio());
        drop(host);
        if let Err(halt) = finished {
            self.client.borrow_mut().output(Category::Stderr, format!("Error: {halt}\n"))?;
            exit_code = FAILED;
        }
        self.send(Event::Exited { exit_code })?;
        self.terminate()
    }

    pub(super) fn terminate(&mut self) -> io::Result<()> {
        self.state = State::Exited;
        self.send(Event::Terminated {})
    }

    pub(super) fn exception_info(&self) -> Result<Value, String> {
        let halt = &self.session.error().ok_or("the run has not failed")?.halt;
        let data_model = self.session.program().module().language.info().data_model;
        let hint = hint_for(halt, Some(data_model)).map(|hint| format!("\nHelp: {hint}"));
        Ok(json!({
            "exceptionId": if halt.is_limit() { "limit" } else { "run-time error" },
            "description": format!("{halt}{}", hint.unwrap_or_default()),
            "breakMode": "always",
        }))
    }
}
