//! Decides whether there is a JIT.

use std::env;

fn main() {
    let setting = |name: &str| env::var(name).unwrap_or_default();
    let is_set = |name: &str| env::var_os(name).is_some();

    println!("cargo::rerun-if-changed=build.rs");
    println!("cargo::rustc-check-cfg=cfg(jit)");
    // Cranelift knows other processors, but the JIT has been tested on no other.
    let is_supported = setting("CARGO_CFG_TARGET_ARCH") == "x86_64"
        && setting("CARGO_CFG_TARGET_POINTER_WIDTH") == "64"
        && is_set("CARGO_CFG_UNIX");
    if is_supported && is_set("CARGO_FEATURE_NATIVE") {
        println!("cargo::rustc-cfg=jit");
    }
}
