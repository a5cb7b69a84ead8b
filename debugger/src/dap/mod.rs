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
use std::ops::ControlFlow;
use std::rc::Rc;

use auph_runtime::report::{Reporter, capture_stderr};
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
        if let Request::Launch(arguments) = request {
            let (launched, messages) = capture_stderr(|| launch(&arguments));
            client.borrow_mut().output(Category::Stderr, messages.clone())?;
            match launched {
                Some(launched) => {
                    return debug(&client, &envelope, &arguments, launched, configuration);
                }
                None => client.borrow_mut().respond(&envelope, Err(first_error(&messages)))?,
            }
        } else if configure(&mut client.borrow_mut(), &envelope, request, &mut configuration)?
            .is_break()
        {
            return Ok(());
        }
    }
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

fn debug(
    client: &Rc<RefCell<Client>>,
    envelope: &Envelope,
    arguments: &LaunchArguments,
    Launch { program, paths, settings, console, timeout }: Launch,
    configuration: Configuration,
) -> io::Result<()> {
    let host = Rc::new(RefCell::new(EditorHost::new(client.clone(), console)));
    let mut journal = Journal::new(host.clone());
    let module = program.module();
    let served = match Session::new(&program, settings, &mut journal, CheckpointPolicy::default()) {
        Ok(session) => {
            client.borrow_mut().respond(envelope, Ok(Value::Null))?;
            let sources = Sources::new(&program, paths, &client.borrow());
            let (client, host) = (client.clone(), host.clone());
            Adapter::new(session, client, host, sources, configuration, timeout).serve(arguments)
        }
        Err(error) => {
            let report =
                Reporter::plain(&module.files).render_run_error(&error, Some(module.language));
            let mut client = client.borrow_mut();
            client.output(Category::Stderr, report)?;
            client.respond(envelope, Err(error.halt.to_string()))?;
            client.send(Event::Terminated {})
        }
    };
    served.and(host.borrow_mut().console.finish_audio().map_err(io::Error::other))
}
