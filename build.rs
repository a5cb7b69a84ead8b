//! Link options that shorten the start of the `auph` command, which is most of a small program's
//! time. They do not affect the library.

use std::env;

fn main() {
    println!("cargo::rerun-if-changed=build.rs");
    let cfg = |key: &str| env::var(format!("CARGO_CFG_TARGET_{key}")).unwrap_or_default();
    let is_dynamic = !cfg("FEATURE").contains("crt-static");
    if cfg("OS") != "linux" || cfg("ENV") != "gnu" || cfg("ARCH") != "x86_64" || !is_dynamic {
        return;
    }
    // The unwinder is linked in, so that there is one shared library fewer to load.
    println!("cargo::rustc-link-arg-bins=-Wl,--whole-archive,-lgcc_eh,--no-whole-archive");
    // At a random address, the loader would have to patch and copy seventy pages of pointers.
    if env::var_os("CARGO_FEATURE_PIE").is_none() {
        println!("cargo::rustc-link-arg-bins=-no-pie");
    }
}
