//! The `auph` command: wiring between the compiler, the VM and the runtime.

mod baseline;
mod commands;
mod dialect_options;
mod failure;
mod halts;
mod memory;
mod output;
mod program;
mod quantities;
mod run_options;
mod sound_options;

use std::env;
use std::process::ExitCode;

use auph_runtime::terminal;
use auph_vm::source::printable;
use clap::{CommandFactory, Parser, Subcommand};

use crate::commands::{
    check, compile, dap, debug, describe, disasm, lsp, pack, play, profile, repl, run, sounds,
};
use crate::failure::Failure;

/// Compiles and runs programs in Auphics, Asic, UPL (the Undyne Programming Language) and Brainfuck.
#[derive(Parser)]
#[command(version, after_help = examples(&["run hello.auph", "help run"]) + "\n" + STATUSES)]
struct Arguments {
    #[command(subcommand)]
    command: Command,
}

// Each subcommand's options are built only if it is used, which shortens start-up.
#[derive(Subcommand)]
#[command(defer = true)]
enum Command {
    /// Run a program, compiling it first if need be
    #[command(after_help = examples(&["run hello.auph", "run sums.asic --notation decimal", "run primes.b --cell-bits 16 --eof zero", "run song.auph --audio song.wav", "run stranger.auphc --timeout 5 --max-memory 256M --audio none"]))]
    Run(run::Arguments),
    /// Write a program as one self-contained .auphc file
    #[command(after_help = examples(&["compile sums.asic", "compile battle.upl --strip -o small.auphc"]))]
    Compile(compile::Arguments),
    /// Report a program's errors and warnings, and run nothing
    #[command(after_help = examples(&["check hello.auph", "check sums.asic --format json"]))]
    Check(check::Arguments),
    /// List a program's bytecode or IR beside its source
    #[command(after_help = examples(&["disasm sums.asic", "disasm sums.asic --ir -O0", "disasm sums.asic --ir --after into_ssa"]))]
    Disasm(disasm::Arguments),
    /// Run a program, and report where its work goes
    #[command(after_help = examples(&["profile sums.asic", "profile sums.asic -o report.html"]))]
    Profile(profile::Arguments),
    /// Step through a run, forwards and backwards
    #[command(after_help = examples(&["debug sums.asic", "debug rot13.b --input message.txt"]))]
    Debug(debug::Arguments),
    /// Play a UPL program as a battle, or film one
    #[command(after_help = examples(&["play battle.upl", "play battle.upl --record battle.gif"]))]
    Play(play::Arguments),
    /// Check a UPL folder, and zip it to a .upl file
    #[command(after_help = examples(&["pack battle -o battle.upl"]))]
    Pack(pack::Arguments),
    /// Calculate in Asic at a prompt
    #[command(after_help = examples(&["repl", "repl --notation decimal"]))]
    Repl(repl::Arguments),
    /// List Auphics's 58 sounds, or play or export some
    #[command(after_help = examples(&["sounds", "sounds bark meow 47-57", "sounds h i --audio hi.wav", "sounds --export sounds"]))]
    Sounds(sounds::Arguments),
    /// Serve an editor, by the Language Server Protocol on the standard streams
    #[command(after_help = examples(&["lsp", "lsp --lib-dir ~/auphics"]))]
    Lsp(lsp::Arguments),
    /// Serve an editor's debugger, by the Debug Adapter Protocol on the standard streams
    #[command(after_help = examples(&["dap"]))]
    Dap,
    /// Print a script that completes auph's words in a shell
    #[command(after_help = examples(&["completions bash > ~/.local/share/bash-completion/completions/auph"]))]
    Completions(describe::Completions),
    /// Print the manual page
    #[command(after_help = examples(&["manual > ~/.local/share/man/man1/auph.1"]))]
    Manual,
}

const STATUSES: &str = "
Exit statuses:
  0    the program ended
  1    a run-time error
  2    a wrong command line, or a file that cannot be read or written
  3    the program was refused before it ran
  4    a limit was reached
  130  Ctrl-C";

fn examples(lines: &[&str]) -> String {
    lines.iter().fold("Examples:".to_owned(), |text, line| text + "\n  auph " + line)
}

/// clap echoes a bad argument verbatim, control characters included. So on failure the arguments
/// are made printable and parsed again, to get a message that is safe to show.
fn parse_arguments() -> Arguments {
    Arguments::try_parse().unwrap_or_else(|error| {
        let words = env::args_os().map(|word| printable(&word.to_string_lossy()));
        Arguments::try_parse_from(words).err().unwrap_or(error).exit()
    })
}

fn main() -> ExitCode {
    memory::exit_on_exhaustion();
    let outcome = match parse_arguments().command {
        Command::Run(arguments) => run::run(&arguments),
        Command::Compile(arguments) => compile::compile(&arguments),
        Command::Check(arguments) => check::check(&arguments),
        Command::Disasm(arguments) => disasm::disasm(&arguments),
        Command::Profile(arguments) => profile::profile(&arguments),
        Command::Debug(arguments) => debug::debug(&arguments),
        Command::Play(arguments) => play::play(&arguments),
        Command::Pack(arguments) => pack::pack(&arguments),
        Command::Repl(arguments) => repl::repl(&arguments),
        Command::Sounds(arguments) => sounds::sounds(&arguments),
        Command::Lsp(arguments) => lsp::lsp(&arguments),
        Command::Dap => dap::dap(),
        Command::Completions(arguments) => describe::completions(&arguments, Arguments::command()),
        Command::Manual => describe::manual(Arguments::command()),
    };
    if outcome == Err(Failure::Interrupted) {
        terminal::end_by_interrupt();
    }
    outcome.map_or_else(ExitCode::from, |()| ExitCode::SUCCESS)
}
