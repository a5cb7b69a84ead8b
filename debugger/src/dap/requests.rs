//! The requests that the adapter knows, with the arguments that it reads.

use std::path::PathBuf;

use serde::Deserialize;
use serde_json::{Value, json};

/// A request whose arguments have not been read yet, so that even a bad one can be answered.
#[derive(Debug, Default, Deserialize)]
pub(super) struct Envelope {
    pub(super) seq: i64,
    pub(super) command: String,
    #[serde(default)]
    arguments: Value,
}

impl Envelope {
    pub(super) fn read(&self) -> Result<Request, String> {
        let arguments = if self.arguments.is_null() { &json!({}) } else { &self.arguments };
        let tagged = json!({ "command": self.command, "arguments": arguments });
        serde_json::from_value(tagged).map_err(|error| match error.to_string() {
            reason if reason.starts_with(&format!("unknown variant `{}`", self.command)) => {
                format!("the request `{}` is not supported", self.command)
            }
            reason => format!("the arguments of `{}` are wrong: {reason}", self.command),
        })
    }

    /// Whether it should cut short even a motion that cannot be taken up again.
    pub(super) fn is_urgent(&self) -> bool {
        matches!(
            self.read(),
            Ok(Request::Pause {} | Request::Disconnect {} | Request::Terminate {})
        )
    }
}

#[derive(Deserialize)]
#[serde(tag = "command", content = "arguments")]
#[serde(rename_all = "camelCase", rename_all_fields = "camelCase")]
pub(super) enum Request {
    Initialize {
        lines_start_at1: Option<bool>,
        columns_start_at1: Option<bool>,
    },
    Launch(LaunchArguments),
    ConfigurationDone {},
    Disconnect {},
    Terminate {},

    SetBreakpoints(SourceBreakpoints),
    SetFunctionBreakpoints {
        breakpoints: Vec<FunctionBreakpoint>,
    },
    SetExceptionBreakpoints {
        filters: Vec<String>,
    },
    BreakpointLocations {
        source: Source,
        line: usize,
        end_line: Option<usize>,
    },
    DataBreakpointInfo {
        name: String,
        variables_reference: Option<usize>,
        frame_id: Option<usize>,
    },
    SetDataBreakpoints {
        breakpoints: Vec<DataBreakpoint>,
    },

    Continue {},
    Next {},
    StepIn {},
    StepOut {},
    StepBack {},
    ReverseContinue {},
    Pause {},

    Threads {},
    StackTrace {
        start_frame: Option<usize>,
        levels: Option<usize>,
    },
    Scopes {
        frame_id: usize,
    },
    Variables {
        variables_reference: usize,
        filter: Option<Filter>,
        start: Option<u64>,
        count: Option<u64>,
    },
    Evaluate {
        expression: String,
        frame_id: Option<usize>,
    },
    ExceptionInfo {},
    Source {
        source: Option<Source>,
        source_reference: Option<usize>,
    },
}

#[derive(Deserialize)]
#[serde(rename_all = "camelCase")]
pub struct LaunchArguments {
    pub program: PathBuf,
    /// The options of `auph run`.
    #[serde(default)]
    pub args: Vec<String>,
    #[serde(default)]
    pub input: String,
    /// The folder that relative paths start from.
    pub cwd: Option<PathBuf>,
    #[serde(default)]
    pub(super) stop_on_entry: bool,
    #[serde(default)]
    pub(super) no_debug: bool,
}

#[derive(Clone, Deserialize, PartialEq, Eq)]
#[serde(rename_all = "camelCase")]
pub(super) struct Source {
    pub(super) path: Option<PathBuf>,
    pub(super) source_reference: Option<usize>,
}

#[derive(Deserialize)]
pub(super) struct SourceBreakpoints {
    pub(super) source: Source,
    #[serde(default)]
    pub(super) breakpoints: Vec<SourceBreakpoint>,
}

#[derive(Deserialize)]
pub(super) struct SourceBreakpoint {
    pub(super) line: usize,
    pub(super) column: Option<usize>,
    #[serde(flatten)]
    pub(super) conditions: Conditions,
}

#[derive(Deserialize)]
pub(super) struct FunctionBreakpoint {
    pub(super) name: String,
    #[serde(flatten)]
    pub(super) conditions: Conditions,
}

#[derive(Deserialize)]
#[serde(rename_all = "camelCase")]
pub(super) struct DataBreakpoint {
    pub(super) data_id: String,
    #[serde(flatten)]
    pub(super) conditions: Conditions,
}

#[derive(Deserialize)]
#[serde(rename_all = "camelCase")]
pub(super) struct Conditions {
    pub(super) hit_condition: Option<String>,
    pub(super) condition: Option<String>,
}

#[derive(Clone, Copy, Deserialize, PartialEq, Eq)]
#[serde(rename_all = "camelCase")]
pub(super) enum Filter {
    Indexed,
    Named,
}
