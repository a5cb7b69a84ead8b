//! `auph completions` and `auph manual`, which describe the command to shells and to `man`.

use std::io::{self, Write};

use clap::{Args, Command};
use clap_complete::Shell;
use clap_mangen::Man;
use clap_mangen::roff::Roff;

use crate::failure::Failure;
use crate::output::print;

#[derive(Args)]
pub(crate) struct Completions {
    shell: Shell,
}

pub(crate) fn completions(
    Completions { shell }: &Completions,
    mut command: Command,
) -> Result<(), Failure> {
    let (name, mut script) = (command.get_name().to_owned(), Vec::new());
    clap_complete::generate(*shell, &mut command, name, &mut script);
    print(String::from_utf8_lossy(&script))
}

pub(crate) fn manual(command: Command) -> Result<(), Failure> {
    let mut page = Vec::new();
    write_manual(command, &mut page).expect("memory can be written to");
    print(String::from_utf8_lossy(&page))
}

/// Writes a single page, with a section for each subcommand.
fn write_manual(command: Command, page: &mut Vec<u8>) -> io::Result<()> {
    let mut command = command.disable_help_subcommand(true);
    command.build();
    let top = Man::new(command.clone());
    top.render_title(page)?;
    top.render_name_section(page)?;
    top.render_synopsis_section(page)?;
    top.render_description_section(page)?;
    for subcommand in command.get_subcommands() {
        let (man, mut parts) = (Man::new(subcommand.clone()), Vec::new());
        man.render_synopsis_section(&mut parts)?;
        man.render_description_section(&mut parts)?;
        man.render_options_section(&mut parts)?;
        let heading = format!("AUPH {}", subcommand.get_name().to_uppercase());
        Roff::new().control("SH", [heading.as_str()]).to_writer(page)?;
        for line in String::from_utf8_lossy(&parts).lines() {
            writeln!(page, "{}", if line.starts_with(".SH") { ".PP" } else { line })?;
        }
        write_verbatim(subcommand, page)?;
    }
    Roff::new().control("SH", ["NOTES"]).to_writer(page)?;
    write_verbatim(&command, page)
}

/// Writes a command's `after_help` text, keeping its line breaks.
fn write_verbatim(command: &Command, page: &mut Vec<u8>) -> io::Result<()> {
    let text = command.get_after_help().map(ToString::to_string).unwrap_or_default();
    let mut roff = Roff::new();
    roff.control("PP", []).control("nf", []);
    text.lines().for_each(|line| _ = roff.text([line.into()]));
    roff.control("fi", []).to_writer(page)
}
