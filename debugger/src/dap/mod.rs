//! `auph dap`: the Debug Adapter Protocol. One process debugs one launch.

mod adapter;
mod breakpoints;
mod client;
mod events;
mod host;
mod requests;
mod sources;
mod transport;

use std::cell::RefCell;
use std::io::{self, BufRead, Write};
use std::mem;
use std::ops::ControlFlow;
use std::rc::Rc;

use auph_runtime::report::capture_stderr;
use serde_json::{Value, json};

use self::adapter::Adapter;
use self::breakpoints::Breakpoints;
use self::client::Client;
use self::events::{Category, Event};
use self::host::EditorHost;
pub use self::requests::LaunchArguments;
use self::requests::{Envelope, Request};
use self::sources::Sources;
use self::transport::Outbox;
use crate::launch::Launch;
use crate::session::{CheckpointPolicy, Journal, Session};

/// The exception filter that keeps a run at its end, from where it can go back.
const END_FILTER: &str = "end";

fn capabilities() -> Value {
    json!({
        "supportsConfigurationDoneRequest": true,
        "supportsTerminateRequest": true,
        "supportsStepBack": true,
        "supportsHitConditionalBreakpoints": true,
        "supportsFunctionBreakpoints": true,
        "supportsDataBreakpoints": true,
        "supportsBreakpointLocationsRequest": true,
        "supportsEvaluateForHovers": true,
        "supportsExceptionInfoRequest": true,
        "supportsDelayedStackTraceLoading": true,
        "exceptionBreakpointFilters": [{
            "filter": END_FILTER,
            "label": "End of the program",
            "description": "Stop at the end, so that you can go back from there",
            "default": false,
        }],
    })
}

/// What an editor may set before the program has been launched.
#[derive(Default)]
struct Configuration {
    breakpoints: Breakpoints,
    stops_at_end: bool,
    is_done: bool,
}

/// Answers requests until the editor disconnects or its input ends.
///
/// `launch` compiles the program. It reports any failure on standard error, from where that is
/// taken to the editor.
pub fn serve(
    input: impl BufRead + Send + 'static,
    output: impl Write + 'static,
    launch: impl Fn(&LaunchArguments) -> Option<Launch>,
) -> io::Result<()> {
    let client = Rc::new(RefCell::new(Client::new(transport::listen(input)?, Outbox::new(output))));
    let mut configuration = Configuration::default();
    loop {
        let Some((envelope, request)) = client.borrow_mut().next_request()? else { return Ok(()) };
        let flow = match request {
            Request::Launch(arguments) => {
                let (launched, messages) = capture_stderr(|| launch(&arguments));
                client.borrow_mut().output(Category::Stderr, messages.clone())?;
                match launched {
                    Some(it) => debug(&client, &envelope, &arguments, it, &mut configuration)?,
                    None => refuse(&mut client.borrow_mut(), &envelope, first_error(&messages))?,
                }
            }
            request => configure(&mut client.borrow_mut(), &envelope, request, &mut configuration)?,
        };
        if flow.is_break() {
            return Ok(());
        }
    }
}

fn refuse(client: &mut Client, envelope: &Envelope, reason: String) -> io::Result<ControlFlow<()>> {
    client.respond(envelope, Err(reason)).map(ControlFlow::Continue)
}

/// The heading of the first error in a report.
fn first_error(report: &str) -> String {
    let heading = |line: &str| {
        let (word, message) = line.split_once(": ")?;
        word.eq_ignore_ascii_case("error").then(|| message.to_owned())
    };
    report.lines().find_map(heading).unwrap_or_else(|| "the program cannot be launched".to_owned())
}

/// Answers a request that comes before the launch.
fn configure(
    client: &mut Client,
    envelope: &Envelope,
    request: Request,
    configuration: &mut Configuration,
) -> io::Result<ControlFlow<()>> {
    let outcome = match request {
        Request::Initialize { lines_start_at1, columns_start_at1 } => {
            client.first_line = lines_start_at1.unwrap_or(true).into();
            client.first_column = columns_start_at1.unwrap_or(true).into();
            client.respond(envelope, Ok(capabilities()))?;
            return client.send(Event::Initialized {}).map(ControlFlow::Continue);
        }
        Request::Disconnect {} | Request::Terminate {} => {
            return client.respond(envelope, Ok(Value::Null)).map(ControlFlow::Break);
        }
        Request::ConfigurationDone {} => {
            configuration.is_done = true;
            Ok(Value::Null)
        }
        Request::SetExceptionBreakpoints { filters } => Ok(configuration.set_filters(&filters)),
        Request::SetBreakpoints(wanted) => {
            Ok(configuration.breakpoints.set_in_source(wanted, None))
        }
        Request::SetFunctionBreakpoints { breakpoints } => {
            Ok(configuration.breakpoints.set_on_functions(breakpoints, None))
        }
        Request::SetDataBreakpoints { breakpoints } if breakpoints.is_empty() => {
            Ok(json!({ "breakpoints": [] }))
        }
        Request::Threads {} => Ok(json!({ "threads": [] })),
        _ => Err("no program has been launched".to_owned()),
    };
    client.respond(envelope, outcome).map(ControlFlow::Continue)
}

impl Configuration {
    fn set_filters(&mut self, filters: &[String]) -> Value {
        self.stops_at_end = filters.iter().any(|filter| filter == END_FILTER);
        Value::Null
    }
}

/// Serves a launched program until the editor has gone, unless it fails before its first site.
fn debug(
    client: &Rc<RefCell<Client>>,
    envelope: &Envelope,
    arguments: &LaunchArguments,
    Launch { program, paths, settings, console, timeout }: Launch,
    configuration: &mut Configuration,
) -> io::Result<ControlFlow<()>> {
    let host = Rc::new(RefCell::new(EditorHost::new(client.clone(), console)));
    let mut journal = Journal::new(host.clone());
    let started = Session::new(&program, settings, &mut journal, CheckpointPolicy::default());
    let session = match started {
        Ok(session) => session,
        Err(error) => return refuse(&mut client.borrow_mut(), envelope, error.halt.to_string()),
    };
    client.borrow_mut().respond(envelope, Ok(Value::Null))?;
    let sources = Sources::new(&program, paths, &client.borrow());
    let configuration = mem::take(configuration);
    let adapter =
        Adapter::new(session, client.clone(), host.clone(), sources, configuration, timeout);
    let served = adapter.serve(arguments);
    served.and(host.borrow_mut().console.finish_audio().map_err(io::Error::other))?;
    Ok(ControlFlow::Break(()))
}
