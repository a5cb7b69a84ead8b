//! A run, plain or profiled.

use std::cell::Cell;
use std::sync::Arc;
use std::time::Duration;

use auph_compiler::verified;
use auph_runtime::counts;
use auph_vm::bytecode::Verified;
use auph_vm::host::RunError;
use auph_vm::profile::SiteTable;
use auph_vm::source::FileId;
use auph_vm::{Execution, Profiled, Status, allocation};
use wasm_bindgen::prelude::*;

use super::host::{PageHost, RunPort};
use super::source::{Accepted, Program, optimization};
use crate::boundary::{JOB_BYTES, from_js, to_js};
use crate::options::Options;
use crate::outcome::{LineCount, Outcome};
use crate::report::Report;
use crate::streams::{Port, Streams};

#[wasm_bindgen]
pub async fn run(program: JsValue, options: JsValue, streams: Port, port: RunPort) -> JsValue {
    let outcome = compile_and_run(program, options, streams, &port).await;
    allocation::set_limit(JOB_BYTES);
    to_js(&outcome.unwrap_or_else(Outcome::refused))
}

async fn compile_and_run(
    program: JsValue,
    options: JsValue,
    streams: Port,
    port: &RunPort,
) -> Result<Outcome, Report> {
    let (program, options) = (Program::from_js(program)?, from_js::<Options>(options)?);
    let (settings, streams) = (options.settings()?, Streams::new(streams, &options)?);
    let (module, sites) = compile(&program, &options, &streams)?;
    let profiled = sites.map(|sites| (Profiled::new(&module), sites));
    streams.begin(&module, &options, settings);
    port.begin();

    let wants_pause = Cell::new(false);
    let mut host = PageHost::new(streams, port, &wants_pause);
    let outcome = |result| Outcome::of(result, &module, program.edited_files());
    let started = match &profiled {
        // Counts need no timer and no clock.
        Some((profiled, _)) => {
            profiled.start(settings, &mut host, Arc::default(), &|| Duration::ZERO)
        }
        None => Execution::run(&module, settings, &mut host),
    };
    let mut execution = match started {
        Ok(execution) => execution,
        Err(halt) => return Ok(outcome(Err(halt.into()))),
    };
    let mut outcome = outcome(run_to_end(&mut execution, port, &wants_pause).await);

    if let Some((profiled, sites)) = &profiled {
        let counts = counts::by_line(sites, &profiled.measurements(execution), &module.files);
        let convert = |((FileId(file), line), count)| {
            let file = module.files[file as usize].name().to_owned();
            LineCount { file, line, count: count as f64 }
        };
        outcome.counts = Some(counts.into_iter().map(convert).collect());
    }
    Ok(outcome)
}

/// The module, and its sites if it is to be profiled.
fn compile(
    program: &Program,
    options: &Options,
    streams: &Streams,
) -> Result<(Verified, Option<SiteTable>), Report> {
    let source = if options.profiles() { program.source()? } else { None };
    let ((module, warnings), sites) = match source {
        Some(Accepted { checked, files, warnings }) => {
            let (module, sites) = checked.to_profiled(files, optimization(options.optimizes()));
            ((verified(module), warnings), Some(sites))
        }
        None => (program.module(options.optimizes())?, None),
    };
    warnings.inspect(|warnings| streams.notice(warnings));
    if options.profiles() && sites.is_none() {
        streams.warn("counts need the source, and this file is stripped".to_owned());
    }
    Ok((module, sites))
}

async fn run_to_end(
    execution: &mut Execution<'_>,
    port: &RunPort,
    wants_pause: &Cell<bool>,
) -> Result<(), RunError> {
    loop {
        match execution.advance() {
            Status::Running if !wants_pause.take() => {}
            Status::Running | Status::Suspended => port.pause().await,
            Status::Ended(result) => return result,
        }
    }
}
