//! Link options for the `auph` command. They do not affect the library.

use std::env;

/// What Linux and macOS give the main thread. Windows would give it an eighth of this.
const MAIN_STACK_BYTES: usize = 8 << 20;

fn main() {
    println!("cargo::rerun-if-changed=build.rs");
    let cfg = |key: &str| env::var(format!("CARGO_CFG_TARGET_{key}")).unwrap_or_default();
    let is_dynamic = !cfg("FEATURE").contains("crt-static");
    match (cfg("OS").as_str(), cfg("ENV").as_str()) {
        ("windows", "msvc") => println!("cargo::rustc-link-arg-bins=/STACK:{MAIN_STACK_BYTES}"),
        ("windows", _) => println!("cargo::rustc-link-arg-bins=-Wl,--stack,{MAIN_STACK_BYTES}"),
        ("linux", "gnu") if cfg("ARCH") == "x86_64" && is_dynamic => shorten_start(),
        _ => {}
    }
}

/// The start is most of a small program's time.
fn shorten_start() {
    // The unwinder is linked in, so that there is one shared library fewer to load.
    println!("cargo::rustc-link-arg-bins=-Wl,--whole-archive,-lgcc_eh,--no-whole-archive");
    // At a random address, the loader would have to patch and copy seventy pages of pointers.
    if env::var_os("CARGO_FEATURE_PIE").is_none() {
        println!("cargo::rustc-link-arg-bins=-no-pie");
    }
}
