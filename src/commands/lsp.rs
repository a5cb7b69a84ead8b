//! `auph lsp`

use std::io::{self, BufReader, ErrorKind};
use std::path::PathBuf;

use auph_lsp::Ending;
use auph_runtime::terminal::Blocking;
use clap::Args;

use crate::failure::Failure;

#[derive(Args)]
pub(crate) struct Arguments {
    /// Look for Auphics libraries in DIR/auphlib first; may be repeated
    #[arg(long, value_name = "DIR")]
    lib_dir: Vec<PathBuf>,

    /// Use standard input and output, as it always does; some editors pass this
    #[arg(long)]
    stdio: bool,
}

pub(crate) fn lsp(arguments: &Arguments) -> Result<(), Failure> {
    let (input, output) = (BufReader::new(Blocking(io::stdin())), Blocking(io::stdout().lock()));
    match auph_lsp::serve(input, output, &arguments.lib_dir) {
        Ok(Ending::Orderly) => Ok(()),
        Ok(Ending::WithoutShutdown) => {
            Err(Failure::RunTime.report_message("the editor sent `exit` before `shutdown`"))
        }
        // The editor has gone.
        Err(error) if error.kind() == ErrorKind::BrokenPipe => Ok(()),
        Err(error) => {
            Err(Failure::Usage.report_message(format!("cannot talk to the editor: {error}")))
        }
    }
}
