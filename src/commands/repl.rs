//! `auph repl`

use std::sync::Arc;

use auph_compiler::asic::{Entry, Incomplete, Session};
use auph_compiler::verified;
use auph_runtime::audio::{Audio, Destination, Library};
use auph_runtime::console::{BadLine, Console, History, Images, Prompt};
use auph_runtime::deadline::Deadline;
use auph_runtime::report::{Reporter, print_stderr};
use auph_runtime::text;
use auph_vm::Store;
use auph_vm::diagnostic::Diagnostic;
use auph_vm::host::Halt;
use clap::Args;

use crate::failure::Failure;
use crate::halts::{report_halt, report_run_error};
use crate::run_options::RunOptions;

const GREETING: &str =
    "Asic. Numbers are in base 5: try 1/2. Ctrl-C stops a calculation, and Ctrl-D leaves.\n";

/// Compiling takes at most this many bytes for each byte of an entry.
const MEMORY_PER_BYTE: u64 = 512;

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
    let console = Console::new(Deadline::default(), Images::default(), silence)?;
    let max_bytes = options.memory_limit().for_job() / MEMORY_PER_BYTE;
    let max_bytes = max_bytes.min(text::MAX_BYTES) as usize;
    let prompt = Prompt::new(console, History::Calculator, max_bytes)?;
    if prompt.is_interactive() {
        print_stderr(GREETING);
    }
    let mut calculator =
        Calculator { options, prompt, session: Arc::default(), store: Store::default() };
    options.memory_limit().apply_to_run();
    loop {
        let outcome = match next_entry(&mut calculator.prompt, max_bytes) {
            Ok(Some(text)) => calculator.enter(text),
            Ok(None) => return Ok(()),
            Err(halt) => Err(halt),
        };
        match outcome {
            Err(Halt::Interrupted) => calculator.prompt.dismiss_interrupt()?,
            other => other?,
        }
    }
}

struct Calculator<'a> {
    options: &'a RunOptions,
    prompt: Prompt,
    session: Arc<Session>,
    store: Store,
}

impl Calculator<'_> {
    /// Compiles and runs an entry, within the limits. It fails only for what may end the session.
    fn enter(&mut self, text: String) -> Result<(), Halt> {
        self.prompt.remember(&text);
        let (deadline, earlier) = (Deadline::after(self.options.timeout), self.session.clone());
        let Some(Entry { session, module, files, diagnostics }) =
            deadline.run_until(move || earlier.enter(&text))
        else {
            report_halt(Halt::TimeLimit);
            return Ok(());
        };
        Reporter::new(&files).emit_all(&diagnostics);
        let Some((session, module)) = session.zip(module.map(verified)) else { return Ok(()) };
        self.session = Arc::new(session);

        self.prompt.set_deadline(deadline);
        let result = self.store.run(&module, self.options.settings(), &mut self.prompt);
        self.prompt.flush()?;
        self.prompt.set_deadline(Deadline::default());
        let Err(error) = result else { return Ok(()) };
        match error.halt {
            Halt::OutputClosed | Halt::Io(_) => return Err(error.halt),
            Halt::Interrupted => self.prompt.dismiss_interrupt()?,
            Halt::OutOfMemory => self.options.memory_limit().apply_to_run(),
            _ => {}
        }
        report_run_error(&error, Some(&module));
        Ok(())
    }
}

/// Reads one line, or all the lines of an if or a definition. An entry with a bad line is reported
/// and skipped whole, so that the body of an if never runs on its own.
fn next_entry(prompt: &mut Prompt, max_bytes: usize) -> Result<Option<String>, Halt> {
    let (mut text, mut incomplete, mut is_bad) = (String::new(), None, false);
    while let Some(line) = prompt.line(if text.is_empty() { "asic> " } else { "  ... " })? {
        let line = match line {
            Ok(line) => line,
            Err(BadLine::NotUtf8(number, line)) => {
                let error = Diagnostic::error(format!("line {number} of the input is not UTF-8"));
                Reporter::new(&[])
                    .emit(&error.hint("its entry is skipped; save the input as UTF-8"));
                is_bad = true;
                line
            }
            Err(BadLine::TooLong) if text.is_empty() => {
                report_halt(Halt::MemoryLimit);
                continue;
            }
            Err(BadLine::TooLong) => return Err(Halt::MemoryLimit),
        };
        text += &line;
        if text.len() > max_bytes {
            return Err(Halt::MemoryLimit);
        }
        // Rescan only when needed: doing so after every line would take quadratic time.
        if incomplete != Some(Incomplete::UnclosedIf) || line.contains(['}', ']']) {
            incomplete = Session::incomplete(&text);
        }
        match incomplete {
            Some(_) => text.push('\n'),
            None if is_bad || text.trim().is_empty() => (text, is_bad) = (String::new(), false),
            None => return Ok(Some(text)),
        }
    }
    Ok((!text.is_empty() && !is_bad).then_some(text))
}
