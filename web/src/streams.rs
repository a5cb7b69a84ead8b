//! What a run and a battle both have: input, output, notices and limits.

use auph_vm::allocation;
use auph_vm::bytecode::Module;
use auph_vm::diagnostic::Diagnostic;
use auph_vm::host::{Halt, Settings};
use wasm_bindgen::prelude::*;

use crate::boundary::to_js;
use crate::options::Options;
use crate::report::Report;

/// The driver limits the live data exactly. The allocator's limit leaves room for garbage too.
const GARBAGE_FACTOR: u64 = 4;
/// For the decoded code, buffers and a picture.
const BASE_BYTES: u64 = 64 << 20;

#[wasm_bindgen]
extern "C" {
    /// See `page/src/engine/worker/streams.ts`.
    pub type Port;

    #[wasm_bindgen(method)]
    fn write(this: &Port, bytes: &[u8]);

    /// Nothing if no input is ready, and empty at its end.
    #[wasm_bindgen(method)]
    pub(crate) fn read(this: &Port) -> Option<Vec<u8>>;

    #[wasm_bindgen(method)]
    fn notice(this: &Port, report: JsValue);

    #[wasm_bindgen(method, getter, js_name = isStopped)]
    pub(crate) fn is_stopped(this: &Port) -> bool;
}

pub(crate) struct Streams {
    pub(crate) port: Port,
    output_left: u64,
}

impl Streams {
    pub(crate) fn new(port: Port, options: &Options) -> Result<Self, Report> {
        Ok(Self { port, output_left: options.max_output()? })
    }

    /// Applies the memory limit, and tells of a random seed that can affect the result.
    pub(crate) fn begin(&self, module: &Module, options: &Options, settings: Settings) {
        allocation::set_limit(GARBAGE_FACTOR * settings.max_memory + BASE_BYTES);
        if module.uses_seed && !options.has_seed() {
            let seed = settings.seed;
            self.warn(format!("some sides are random; the seed {seed} repeats this run"));
        }
    }

    pub(crate) fn write(&mut self, bytes: &[u8]) -> Result<(), Halt> {
        let allowed = self.output_left.min(bytes.len() as u64);
        self.output_left -= allowed;
        self.port.write(&bytes[..allowed as usize]);
        if allowed < bytes.len() as u64 { Err(Halt::OutputClosed) } else { Ok(()) }
    }

    pub(crate) fn notice(&self, report: &Report) {
        self.port.notice(to_js(report));
    }

    pub(crate) fn warn(&self, message: String) {
        self.notice(&Report::of(&[Diagnostic::warning(message)]));
    }
}
