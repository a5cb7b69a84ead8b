//! Keeps the crates free of import cycles, and the layers of `vm` in order.
//!
//! The analysis reads `use` declarations and paths. It does not expand macros or infer types, so
//! it does not see a call of a method whose `impl` block is in another file. A module with a
//! `#[path]` attribute is not supported, and fails the tests.

mod graph;
mod lexer;
mod modules;
mod rules;
mod self_tests;

use std::fs;
use std::path::Path;

const CRATE_ROOTS: [&str; 8] = [
    "debugger/src/lib.rs",
    "lsp/src/lib.rs",
    "web/src/lib.rs",
    "vm/src/lib.rs",
    "compiler/src/lib.rs",
    "runtime/src/lib.rs",
    "src/lib.rs",
    "src/main.rs",
];

/// The top-level modules of `vm`, lowest layer first. A module may import only from lower layers.
const VM_LAYERS: &[&[&str]] = &[
    &["allocation", "dialect", "language", "source"],
    &["diagnostic"],
    &["adic", "arrows", "integers", "tree"],
    &["bytecode"],
    &["debug", "host", "profile"],
    &["machine"],
    &["interpreter", "jit"],
    &["driver"],
];

fn load(root: &str) -> modules::Modules {
    let workspace = Path::new(env!("CARGO_MANIFEST_DIR"));
    modules::load(root, &|file| fs::read_to_string(workspace.join(file)).ok())
}

#[test]
fn no_folder_has_an_import_cycle() {
    let cycles: Vec<_> = CRATE_ROOTS.iter().flat_map(|root| rules::cycles(&load(root))).collect();
    assert!(cycles.is_empty(), "{}", cycles.join("\n"));
}

#[test]
fn the_layers_of_the_vm_import_only_downwards() {
    let violations = rules::layering(&load("vm/src/lib.rs"), VM_LAYERS);
    assert!(violations.is_empty(), "{}", violations.join("\n"));
}
