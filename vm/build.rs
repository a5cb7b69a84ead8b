//! Chooses the interpreter's way of dispatch, and whether there is a JIT.

use std::env;

fn main() {
    let setting = |name: &str| env::var(name).unwrap_or_default();
    let is_set = |name: &str| env::var_os(name).is_some();

    // Stable Rust does not promise tail calls. LLVM makes them when it optimises fully, no debug
    // check holds on to a stack slot, and all of a handler's arguments travel in registers.
    let optimised = matches!(setting("OPT_LEVEL").as_str(), "2" | "3");
    let flags = setting("CARGO_ENCODED_RUSTFLAGS");
    let instrumented = is_set("CARGO_CFG_DEBUG_ASSERTIONS")
        || ["sanitizer", "instrument-coverage", "opt-level"]
            .iter()
            .any(|flag| flags.contains(flag));
    let enough_registers = match setting("CARGO_CFG_TARGET_ARCH").as_str() {
        "x86_64" => !is_set("CARGO_CFG_WINDOWS"),
        "aarch64" => true,
        _ => false,
    };

    println!("cargo::rerun-if-changed=build.rs");
    println!("cargo::rustc-check-cfg=cfg(tail_calls, jit)");
    // Cranelift knows other processors, but the JIT has been tested on no other.
    let is_supported = setting("CARGO_CFG_TARGET_ARCH") == "x86_64"
        && setting("CARGO_CFG_TARGET_POINTER_WIDTH") == "64"
        && is_set("CARGO_CFG_UNIX");
    if is_supported && is_set("CARGO_FEATURE_NATIVE") {
        println!("cargo::rustc-cfg=jit");
    }
    if optimised && !instrumented && enough_registers && !is_set("CARGO_FEATURE_LOOP_DISPATCH") {
        println!("cargo::rustc-cfg=tail_calls");
    }
}
