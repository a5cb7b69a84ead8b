//! `auph pack`

use std::path::PathBuf;

use auph_runtime::bundle::{self, Assets};
use clap::Args;

use crate::failure::Failure;
use crate::output;
use crate::program::{Analysed, opened};

#[derive(Args)]
pub(crate) struct Arguments {
    /// The folder that holds Head and Quiver
    folder: PathBuf,

    /// The file to write [default: the folder's name with .upl]
    #[arg(short, long, value_name = "OUT.upl")]
    output: Option<PathBuf>,
}

pub(crate) fn pack(Arguments { folder, output }: &Arguments) -> Result<(), Failure> {
    let bundle = opened(folder, bundle::read_folder(folder, Assets::Read))?;
    let source = Analysed::bundle(folder, bundle.clone()).accept()?;
    let archive = bundle::pack(&bundle).map_err(|error| {
        Failure::Usage.report_message(format!("cannot zip {}: {error}", folder.display()))
    })?;
    let output = output.clone().unwrap_or_else(|| output::default_path(folder, "upl"));
    output::write(&output, &archive, &source.inputs)
}
