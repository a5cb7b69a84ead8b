//! One file for each subcommand.

pub(crate) mod check;
pub(crate) mod compile;
pub(crate) mod dap;
pub(crate) mod debug;
pub(crate) mod describe;
pub(crate) mod disasm;
pub(crate) mod lsp;
pub(crate) mod pack;
pub(crate) mod play;
pub(crate) mod profile;
pub(crate) mod repl;
pub(crate) mod run;
pub(crate) mod sounds;
