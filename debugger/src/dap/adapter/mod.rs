//! Answers the requests about a launched program.

mod motions;
mod variables;

use std::cell::RefCell;
use std::io;
use std::rc::Rc;
use std::time::Duration;

use serde_json::{Value, json};

use self::motions::{Move, State};
use self::variables::Handles;
use super::Configuration;
use super::breakpoints::{Target, Watched};
use super::client::Client;
use super::events::{Change, Event, THREAD};
use super::host::EditorHost;
use super::requests::{Envelope, LaunchArguments, Request, Source};
use super::sources::Sources;
use crate::session::{Motion, Session};
use crate::sites;

pub(super) struct Adapter<'a> {
    session: Session<'a>,
    client: Rc<RefCell<Client>>,
    host: Rc<RefCell<EditorHost>>,
    sources: Sources<'a>,
    configuration: Configuration,
    timeout: Option<Duration>,
    state: State,
    handles: Handles,
    /// The times that the latest steps forwards started from.
    stepped_from: Vec<u64>,
    /// Whether the program is just to be run.
    is_plain_run: bool,
}

impl<'a> Adapter<'a> {
    pub(super) fn new(
        session: Session<'a>,
        client: Rc<RefCell<Client>>,
        host: Rc<RefCell<EditorHost>>,
        sources: Sources<'a>,
        configuration: Configuration,
        timeout: Option<Duration>,
    ) -> Self {
        let (handles, stepped_from, is_plain_run) = Default::default();
        let state = State::Configuring;
        Self {
            session,
            client,
            host,
            sources,
            configuration,
            timeout,
            state,
            handles,
            stepped_from,
            is_plain_run,
        }
    }

    fn send(&self, event: Event) -> io::Result<()> {
        self.client.borrow_mut().send(event)
    }

    pub(super) fn serve(mut self, launch: &LaunchArguments) -> io::Result<()> {
        self.is_plain_run = launch.no_debug;
        let target = Target { session: &mut self.session, sources: &self.sources };
        for breakpoint in self.configuration.breakpoints.install_all(target) {
            self.send(Event::Breakpoint { reason: Change::Changed, breakpoint })?;
        }
        loop {
            match self.state {
                State::Configuring if self.configuration.is_done => {
                    self.start(launch.stop_on_entry && !launch.no_debug)?;
                }
                State::Running(next) => {
                    let queued = self.client.borrow_mut().queued_request()?;
                    match queued {
                        Some((envelope, request)) => self.answer(&envelope, request)?,
                        None if self.client.borrow_mut().receive() => self.make_move(next)?,
                        None => return Ok(()),
                    }
                }
                State::Disconnected => return Ok(()),
                State::Configuring | State::Stopped | State::Exited => {
                    let request = self.client.borrow_mut().next_request()?;
                    let Some((envelope, request)) = request else { return Ok(()) };
                    self.answer(&envelope, request)?;
                }
            }
        }
    }

    fn answer(&mut self, envelope: &Envelope, request: Request) -> io::Result<()> {
        let (is_pause, is_termination) =
            (matches!(request, Request::Pause {}), matches!(request, Request::Terminate {}));
        let outcome = self.outcome_of(request);
        self.client.borrow_mut().respond(envelope, outcome)?;
        // The protocol has an event follow the response.
        match self.state {
            State::Running(_) if is_pause => self.pause(),
            _ if is_termination => self.terminate(),
            _ => Ok(()),
        }
    }

    fn outcome_of(&mut self, request: Request) -> Result<Value, String> {
        let target = Target { session: &mut self.session, sources: &self.sources };
        let breakpoints = &mut self.configuration.breakpoints;
        match request {
            Request::Initialize { .. } | Request::Launch(_) => {
                Err("a program has been launched already".to_owned())
            }
            Request::ConfigurationDone {} => {
                self.configuration.is_done = true;
                Ok(Value::Null)
            }
            Request::Disconnect {} => {
                self.state = State::Disconnected;
                Ok(Value::Null)
            }
            Request::Terminate {} | Request::Pause {} => Ok(Value::Null),

            Request::SetBreakpoints(wanted) => Ok(breakpoints.set_in_source(wanted, Some(target))),
            Request::SetFunctionBreakpoints { breakpoints: wanted } => {
                Ok(breakpoints.set_on_functions(wanted, Some(target)))
            }
            Request::SetExceptionBreakpoints { filters } => {
                Ok(self.configuration.set_filters(&filters))
            }
            Request::BreakpointLocations { source, line, end_line } => {
                Ok(self.breakpoint_locations(&source, line, end_line.unwrap_or(line)))
            }
            Request::DataBreakpointInfo { name, variables_reference, frame_id } => {
                self.data_breakpoint_info(&name, variables_reference, frame_id)
            }
            Request::SetDataBreakpoints { breakpoints: wanted } => {
                let wanted = wanted.into_iter().map(|it| {
                    let place = self.handles.watchable(&it.data_id);
                    (Watched { data_id: it.data_id, place }, it.conditions)
                });
                Ok(breakpoints.set_on_data(wanted.collect(), target))
            }

            Request::Continue {} => self.begin(Move::Forward(Motion::Continue)),
            Request::Next {} => self.begin(Move::Forward(Motion::Over)),
            Request::StepIn {} => self.begin(Move::Forward(Motion::Step(1))),
            Request::StepOut {} => self.begin(Move::Forward(Motion::Out(0))),
            Request::StepBack {} => self.begin(Move::StepBack),
            Request::ReverseContinue {} => self.begin(Move::ReverseContinue),

            Request::Threads {} => Ok(json!({ "threads": [{ "id": THREAD, "name": "main" }] })),
            Request::StackTrace { start_frame, levels } => self.stack_trace(start_frame, levels),
            Request::Scopes { frame_id } => self.scopes(frame_id),
            Request::Variables { variables_reference, filter, start, count } => {
                self.variables(variables_reference, filter, start, count)
            }
            Request::Evaluate { expression, frame_id } => self.evaluate(&expression, frame_id),
            Request::ExceptionInfo {} => self.exception_info(),
            Request::Source { source, source_reference } => {
                let by_reference = Source { path: None, source_reference };
                let file =
                    source.iter().chain([&by_reference]).find_map(|it| self.sources.find(it));
                let file = file.ok_or("that file is not a part of the program")?;
                Ok(json!({ "content": self.sources.file(file).text() }))
            }
        }
    }

    fn breakpoint_locations(&self, source: &Source, first: usize, last: usize) -> Value {
        let lines = self.sources.line_from_editor(first)..=self.sources.line_from_editor(last);
        let file = self.sources.find(source);
        let spans = file.into_iter().flat_map(|file| sites::in_file(self.session.program(), file));
        let on_lines =
            spans.filter(|it| lines.contains(&self.sources.file(it.file).position(it.start).line));
        json!({ "breakpoints": on_lines.map(|span| self.sources.range(span)).collect::<Vec<_>>() })
    }
}
