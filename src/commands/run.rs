//! `auph run`

use std::path::{Path, PathBuf};

use auph_compiler::Optimization;
use auph_runtime::audio::{Audio, Destination};
use auph_runtime::bundle::Assets;
use auph_runtime::console::{Console, Images};
use auph_runtime::deadline::Deadline;
use auph_runtime::profile::perf_map;
use auph_vm::Store;
use auph_vm::bytecode::Module;
use auph_vm::host::{self, Settings};
use auph_vm::profile::CodeSymbol;
use clap::{Args, ValueEnum};

use crate::baseline::Runnable;
use crate::failure::Failure;
use crate::halts::{finish_run, report_halt};
use crate::output;
use crate::program::{Program, ProgramArguments};
use crate::run_options::{RunOptions, Seed};
use crate::sound_options::{SoundOptions, check_not_replacement};

#[derive(Args)]
#[command(allow_negative_numbers = true)]
pub(crate) struct Arguments {
    #[command(flatten)]
    pub(super) program: ProgramArguments,

    /// What runs the bytecode
    #[arg(long, default_value = "auto")]
    engine: Engine,

    #[command(flatten)]
    pub(super) options: RunOptions,

    #[command(flatten)]
    seed: Seed,

    /// A picture for the next `$$`; may be repeated [default: paths on standard input]
    #[arg(long, value_name = "FILE")]
    pub(super) image: Vec<PathBuf>,

    #[command(flatten)]
    sounds: SoundOptions,

    /// Write /tmp/perf-PID.map, from which Linux's perf names the machine code
    #[arg(long, hide = cfg!(not(target_os = "linux")))]
    perf_map: bool,
}

#[derive(Clone, Copy, ValueEnum)]
enum Engine {
    /// The interpreter at first, and machine code for what turns out to be hot
    Auto,
    /// The interpreter alone
    Interpreter,
    /// Machine code from the start, which is slower than `auto` but good for tests
    Native,
}

impl Arguments {
    /// Builds the settings and the host for a run of `module`. `report` is another file that the
    /// command will write.
    pub(super) fn set_up(
        &self,
        module: &Module,
        deadline: Deadline,
        report: Option<&Path>,
    ) -> Result<(Settings, Console), Failure> {
        let engine = match self.engine {
            Engine::Auto => host::Engine::Auto,
            Engine::Interpreter => host::Engine::Interpreter,
            Engine::Native => host::Engine::Native,
        };
        let settings = self.seed.apply(Settings { engine, ..self.options.settings() }, module);
        let library = self.sounds.library()?;
        let destination = self.sounds.destination(&library)?;
        report.map(|report| check_not_replacement(report, &library)).transpose()?;
        if let Destination::Wav(path) = destination {
            let others = self.image.iter().chain([&self.program.path]).cloned();
            output::check_not_input(
                path,
                &others.chain(report.map(Path::to_owned)).collect::<Vec<_>>(),
            )?;
        }
        let audio = Audio::new(destination, library).map_err(report_halt)?;
        let limit = self.options.memory_limit();
        let images = Images::new(self.image.clone(), limit.for_job());
        let console = Console::new(deadline, images, audio).map_err(report_halt)?;
        limit.apply_to_run();
        Ok((settings, console))
    }

    /// A restart would count steps twice, and would reuse the addresses that a perf map names.
    /// `--engine native` asks for no interpreted start.
    pub(super) fn allows_baseline(&self) -> bool {
        self.program.optimization == Optimization::Full
            && self.options.settings().max_steps.is_none()
            && !self.perf_map
            && !matches!(self.engine, Engine::Native)
    }

    /// Does nothing unless it was asked for.
    pub(super) fn write_perf_map(
        &self,
        symbols: &[CodeSymbol],
        module: &Module,
    ) -> Result<(), Failure> {
        match self.perf_map {
            true => {
                output::write(&perf_map::path(), perf_map::text(symbols, module).as_bytes(), &[])
            }
            false => Ok(()),
        }
    }
}

pub(crate) fn run(arguments: &Arguments) -> Result<(), Failure> {
    let deadline = arguments.options.start_limits();
    let compile = if arguments.allows_baseline() { tiered } else { finished };
    let runnable = arguments.program.by(deadline, compile)?;
    let (settings, mut console) = arguments.set_up(&runnable.module, deadline, None)?;
    let mut symbols = Vec::new();
    let (module, result) = runnable.run(&mut console, |module, host| {
        let mut store = Store::default();
        let result = store.run(module, settings, host);
        symbols = store.into_symbols();
        result
    });
    let outcome = finish_run(result, console, Some(&module));
    arguments.write_perf_map(&symbols, &module)?;
    outcome
}

fn finished(program: &ProgramArguments) -> Result<Runnable, Failure> {
    program.module().map(Runnable::finished)
}

fn tiered(program: &ProgramArguments) -> Result<Runnable, Failure> {
    Ok(match program.open(Assets::Skip)? {
        Program::Bytecode(module) => Runnable::finished(*module),
        Program::Source(source) => Runnable::tiered(source),
    })
}
