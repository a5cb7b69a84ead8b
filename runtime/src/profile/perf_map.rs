//! The file from which Linux's `perf` takes the names of a process's machine code.

use std::path::PathBuf;
use std::process;

use auph_vm::bytecode::Module;
use auph_vm::profile::CodeSymbol;
use auph_vm::source::printable;

/// `perf` looks nowhere else, whatever the temporary folder is.
pub fn path() -> PathBuf {
    format!("/tmp/perf-{}.map", process::id()).into()
}

/// Names each piece of code by its function and its first line.
pub fn text(symbols: &[CodeSymbol], module: &Module) -> String {
    let entry = |CodeSymbol { address, bytes, function, span }: &CodeSymbol| {
        let file = &module.files[span.file.0 as usize];
        let name = format!("{function} ({}:{})", file.name(), file.position(span.start).line);
        format!("{address:x} {bytes:x} {}\n", printable(&name))
    };
    symbols.iter().map(entry).collect()
}
