//! The baseline tier: a program starts with little optimisation, and gets the rest only if it
//! keeps running.
//!
//! Most programs end sooner than the optimiser would. One that does not is started again on the
//! optimised code, with its I/O [replayed](auph_runtime::replay), so no state has to be carried
//! from one version of the code to the other. The optimiser works on a second thread meanwhile.

use std::sync::Arc;
use std::sync::mpsc::{self, Receiver, RecvTimeoutError};
use std::time::{Duration, Instant};
use std::{mem, thread};

use auph_compiler::{Checked, Optimization, verified};
use auph_runtime::replay::Recorder;
use auph_vm::bytecode::{Module, Verified};
use auph_vm::host::{Halt, Host, RunError};
use auph_vm::language::DataModel;
use auph_vm::profile::SiteTable;

use crate::program::Source;

/// Outside the tape, one step can take long, and a restart would repeat it. That is worth the risk
/// only if the source is at least this long.
const MIN_SOURCE_BYTES: usize = 32 << 10;

/// The least time that baseline code runs before the optimiser starts.
const MIN_HEAD_START: Duration = Duration::from_micros(200);

/// Up to this many instructions are optimised sooner than a thread is started.
const MAX_SIZE_WITHOUT_THREAD: usize = 300;

const OPTIMIZER_STACK_BYTES: usize = 8 << 20;
const POLL_INTERVAL: Duration = Duration::from_millis(25);

/// A module that is ready to run, and that may have a better version to come.
pub(crate) struct Runnable {
    pub(crate) module: Verified,
    optimizer: Option<Optimizer>,
}

impl Runnable {
    /// A module that will run as it is.
    pub(crate) fn finished(module: Verified) -> Self {
        Self { module, optimizer: None }
    }

    /// Baseline code, or optimised code for a program that would not gain from that tier.
    pub(crate) fn tiered(source: Source) -> Self {
        if !gains_from_baseline(&source) {
            return Self::finished(verified(source.into_module(Optimization::Full)));
        }
        let start = Instant::now();
        let module = source.checked.to_baseline_module(source.files);
        Self::baseline(module, start, source.checked, |it| {
            it.to_module(Vec::new(), Optimization::Full)
        })
    }

    /// Like [`Self::tiered`], with tallies. A restart counts afresh, so the counts stay exact.
    pub(crate) fn tiered_for_profile(source: Source) -> (Self, SiteTable) {
        if !gains_from_baseline(&source) {
            let (module, sites) = source.checked.to_profiled(source.files, Optimization::Full);
            return (Self::finished(verified(module)), sites);
        }
        let start = Instant::now();
        let (module, sites) = source.checked.to_profiled_baseline(source.files);
        let optimize: Optimize = |it| it.to_profiled(Vec::new(), Optimization::Full).0;
        (Self::baseline(module, start, source.checked, optimize), sites)
    }

    /// `module` has been in the making since `start`.
    fn baseline(module: Module, start: Instant, program: Checked, optimize: Optimize) -> Self {
        let size: usize = module.code.functions.iter().map(|it| it.instructions.len()).sum();
        let optimizer = Optimizer {
            program: Arc::new(program),
            optimize,
            wants_thread: size > MAX_SIZE_WITHOUT_THREAD,
            state: State::Preparing(start),
        };
        Self { module: verified(module), optimizer: Some(optimizer) }
    }

    /// Calls `execute` once, or again for a restart. Returns the module that ran last, which an
    /// error's trace refers to.
    pub(crate) fn run(
        self,
        host: &mut dyn Host,
        mut execute: impl FnMut(&Verified, &mut dyn Host) -> Result<(), RunError>,
    ) -> (Verified, Result<(), RunError>) {
        let Self { module, optimizer } = self;
        let Some(mut optimizer) = optimizer else {
            let result = execute(&module, host);
            return (module, result);
        };
        let mut recorder = Recorder::new(host, || optimizer.advance());
        let Err(error) = execute(&module, &mut recorder) else {
            // The process is about to end, and freeing a large program's syntax would delay that.
            mem::forget(optimizer);
            return (module, Ok(()));
        };
        // The program's own errors are replayed too, so that no message depends on timing.
        let replay = recorder.into_replay();
        let next = replay.and_then(|mut host| Ok((optimizer.finish(&mut host)?, host)));
        match next {
            Ok((optimized, mut host)) => {
                let module = verified(Module { files: module.into_module().files, ..optimized });
                let result = execute(&module, &mut host);
                (module, result)
            }
            Err(halt) => (module, Err(RunError { halt, ..error })),
        }
    }
}

fn gains_from_baseline(source: &Source) -> bool {
    let bytes: usize = source.files.iter().filter_map(|file| file.text()).map(str::len).sum();
    source.checked.language().info().data_model == DataModel::Tape || bytes >= MIN_SOURCE_BYTES
}

/// Makes the optimised module, without source files.
type Optimize = fn(&Checked) -> Module;

struct Optimizer {
    program: Arc<Checked>,
    optimize: Optimize,
    wants_thread: bool,
    state: State,
}

enum State {
    /// Baseline code has been in the making since then.
    Preparing(Instant),
    /// Baseline code is running, and the optimiser starts then.
    Waiting(Instant),
    Working(Receiver<Module>),
    /// The module has no source files.
    Done(Box<Module>),
}

impl Optimizer {
    /// Called at each poll of the baseline run. Returns whether the optimised code is ready.
    fn advance(&mut self) -> bool {
        match &self.state {
            // The cost of making baseline code predicts the optimiser's, so it sets the head start.
            State::Preparing(since) => {
                let head_start = (since.elapsed() / 2).max(MIN_HEAD_START);
                self.state = State::Waiting(Instant::now() + head_start);
            }
            State::Waiting(until) if Instant::now() >= *until => self.start(),
            State::Working(result) if let Ok(module) = result.try_recv() => {
                self.state = State::Done(Box::new(module));
            }
            // If the two threads share a core, the optimiser's work is the likelier to be needed.
            State::Working(_) => thread::yield_now(),
            State::Waiting(_) | State::Done(_) => {}
        }
        matches!(self.state, State::Done(_))
    }

    /// If the run ends first, the thread is abandoned.
    fn start(&mut self) {
        let optimize = self.optimize;
        let ((sender, result), program) = (mpsc::channel(), self.program.clone());
        let builder = thread::Builder::new().stack_size(OPTIMIZER_STACK_BYTES);
        let work = move || drop(sender.send(optimize(&program)));
        self.state = match self.wants_thread && builder.spawn(work).is_ok() {
            true => State::Working(result),
            false => State::Done(Box::new(optimize(&self.program))),
        };
    }

    /// Waits for the optimised code. Meanwhile the host may end the run.
    fn finish(mut self, host: &mut dyn Host) -> Result<Module, Halt> {
        loop {
            match self.state {
                State::Preparing(_) | State::Waiting(_) => self.start(),
                State::Working(ref result) => match result.recv_timeout(POLL_INTERVAL) {
                    Ok(module) => return Ok(module),
                    Err(RecvTimeoutError::Timeout) => host.poll()?,
                    Err(RecvTimeoutError::Disconnected) => panic!("the optimiser has panicked"),
                },
                State::Done(module) => return Ok(*module),
            }
        }
    }
}
