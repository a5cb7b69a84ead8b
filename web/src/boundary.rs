//! How values and failures cross to JavaScript.

use auph_vm::allocation::{self, AllocError, LimitedAllocator};
use serde::Serialize;
use serde::de::DeserializeOwned;
use wasm_bindgen::prelude::*;
use wasm_bindgen::throw_str;

use crate::report::Report;

#[global_allocator]
static ALLOCATOR: LimitedAllocator = LimitedAllocator;

/// For compiling, unpacking and decoding.
pub(crate) const JOB_BYTES: u64 = 512 << 20;

/// A panic or exhausted memory becomes an exception, after which the page drops this instance.
#[wasm_bindgen(start)]
fn start() {
    std::panic::set_hook(Box::new(|panic| throw_str(&panic.to_string())));
    allocation::on_exhaustion(|error| {
        throw_str(match error {
            AllocError::Limit => "the memory limit was reached",
            AllocError::System => "the browser has no more memory to give",
        })
    });
    allocation::set_limit(JOB_BYTES);
}

pub(crate) fn from_js<T: DeserializeOwned>(value: JsValue) -> Result<T, Report> {
    serde_wasm_bindgen::from_value(value)
        .map_err(|error| Report::of_message(format!("the request is malformed ({error})")))
}

pub(crate) fn to_js(value: &impl Serialize) -> JsValue {
    serde_wasm_bindgen::to_value(value).expect("it is plain data")
}

/// Does `work`, and returns TypeScript's `Result`.
pub(crate) fn answer<T: Serialize>(work: impl FnOnce() -> Result<T, Report>) -> JsValue {
    #[derive(Serialize)]
    struct Answer<T> {
        ok: bool,
        #[serde(skip_serializing_if = "Option::is_none")]
        value: Option<T>,
        #[serde(skip_serializing_if = "Option::is_none")]
        report: Option<Report>,
    }
    to_js(&match work() {
        Ok(value) => Answer { ok: true, value: Some(value), report: None },
        Err(report) => Answer { ok: false, value: None, report: Some(report) },
    })
}
