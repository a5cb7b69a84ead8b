//! The events that the adapter sends.

use serde::Serialize;
use serde_json::Value;

/// A run has one thread.
pub(super) const THREAD: u32 = 1;

#[derive(Serialize)]
#[serde(tag = "event", content = "body")]
#[serde(rename_all = "camelCase", rename_all_fields = "camelCase")]
pub(super) enum Event {
    Initialized {},
    Stopped {
        reason: StopReason,
        thread_id: u32,
        all_threads_stopped: bool,
        #[serde(skip_serializing_if = "Option::is_none")]
        text: Option<String>,
        hit_breakpoint_ids: Vec<u64>,
    },
    Output {
        category: Category,
        output: String,
    },
    Breakpoint {
        reason: Change,
        breakpoint: Value,
    },
    Exited {
        exit_code: u8,
    },
    Terminated {},
}

#[derive(Clone, Copy, Serialize)]
#[serde(rename_all = "lowercase")]
pub(super) enum StopReason {
    Entry,
    Step,
    Breakpoint,
    #[serde(rename = "data breakpoint")]
    DataBreakpoint,
    Pause,
    Exception,
}

#[derive(Clone, Copy, Serialize)]
#[serde(rename_all = "lowercase")]
pub(super) enum Category {
    /// The adapter's own messages, and captions.
    Console,
    Stdout,
    Stderr,
}

#[derive(Clone, Copy, Serialize)]
#[serde(rename_all = "lowercase")]
pub(super) enum Change {
    Changed,
}
