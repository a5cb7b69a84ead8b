//! `auph repl`

use auph_compiler::asic::{Entry, Incomplete, Session};
use auph_compiler::verified;
use auph_runtime::audio::{Audio, Destination, Library};
use auph_runtime::console::{Console, Prompt};
use auph_runtime::deadline::Deadline;
use auph_runtime::report::{Reporter, print_stderr};
use auph_vm::Store;
use auph_vm::host::{Halt, RunError};
use clap::Args;

use crate::failure::Failure;
use crate::halts::{report_halt, report_run_error};
use crate::run_options::RunOptions;

const GREETING: &str =
    "Asic. Numbers are in base 5: try 1/2. Ctrl-C stops a calculation, and Ctrl-D leaves.\n";

#[derive(Args)]
#[command(allow_negative_numbers = true)]
pub(crate) struct Arguments {
    #[command(flatten)]
    options: RunOptions,
}

pub(crate) fn repl(Arguments { options }: &Arguments) -> Result<(), Failure> {
    match run_session(options) {
        Ok(()) | Err(Halt::OutputClosed) => Ok(()),
        Err(halt) => Err(report_halt(halt)),
    }
}

fn run_session(options: &RunOptions) -> Result<(), Halt> {
    let silence = Audio::new(&Destination::Nowhere, Library::default())?;
    let mut prompt = Prompt::new(Console::new(Deadline::default(), Vec::new(), silence)?)?;
    if prompt.is_interactive() {
        print_stderr(GREETING);
    }
    let (mut session, mut store) = (Session::default(), Store::default());
    while let Some(text) = next_entry(&mut prompt)? {
        prompt.remember(&text);
        let Entry { module, files, diagnostics } = session.enter(&text);
        Reporter::new(&files).emit_all(&diagnostics);
        let Some(module) = module else { continue };

        let module = verified(module);
        prompt.begin_run(options.timeout);
        let result = store.run(&module, options.settings(), &mut prompt);
        prompt.flush()?;
        match result {
            Err(RunError { halt: halt @ (Halt::OutputClosed | Halt::Io(_)), .. }) => {
                return Err(halt);
            }
            Err(run_error) => _ = report_run_error(&run_error, Some(&module)),
            Ok(()) => {}
        }
    }
    Ok(())
}

/// Reads one line, or all the lines of an if or a definition. Ctrl-C discards the entry so far.
fn next_entry(prompt: &mut Prompt) -> Result<Option<String>, Halt> {
    let (mut text, mut incomplete) = (String::new(), None);
    loop {
        match prompt.line(if text.is_empty() { "asic> " } else { "  ... " }) {
            Ok(Some(line)) if text.is_empty() && line.trim().is_empty() => {}
            Ok(Some(line)) => {
                text += &line;
                // Rescan only when needed: doing so after every line would take quadratic time.
                if incomplete != Some(Incomplete::UnclosedIf) || line.contains(['}', ']']) {
                    incomplete = Session::incomplete(&text);
                }
                if incomplete.is_none() {
                    return Ok(Some(text));
                }
                text.push('\n');
            }
            Ok(None) => return Ok((!text.is_empty()).then_some(text)),
            Err(Halt::Interrupted) => (text, incomplete) = (String::new(), None),
            Err(halt) => return Err(halt),
        }
    }
}
