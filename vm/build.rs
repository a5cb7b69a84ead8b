//! Decides whether there is a JIT, whether scans use vectors, and how WebAssembly dispatches.

use std::env;

fn main() {
    let setting = |name: &str| env::var(format!("CARGO_CFG_TARGET_{name}")).unwrap_or_default();
    let is_set = |name: &str| env::var_os(name).is_some();

    println!("cargo::rerun-if-changed=build.rs");
    println!("cargo::rustc-check-cfg=cfg(jit, vector_search, wasm_tail_calls)");
    let has_feature = |name: &str| setting("FEATURE").split(',').any(|feature| feature == name);
    let is_x64 = setting("ARCH") == "x86_64";
    let is_arm64 =
        setting("ARCH") == "aarch64" && setting("ENDIAN") == "little" && has_feature("neon");
    if is_x64 || is_arm64 {
        println!("cargo::rustc-cfg=vector_search");
    }

    let is_optimized = env::var("OPT_LEVEL").is_ok_and(|level| level == "3");
    if has_feature("tail-call") && is_optimized && !is_set("CARGO_FEATURE_LOOP_DISPATCH") {
        println!("cargo::rustc-cfg=wasm_tail_calls");
    }

    let is_supported = match setting("OS").as_str() {
        "linux" | "macos" => is_x64 || is_arm64,
        "windows" => is_x64,
        _ => is_x64 && is_set("CARGO_CFG_UNIX"),
    };
    if is_supported && setting("POINTER_WIDTH") == "64" && is_set("CARGO_FEATURE_NATIVE") {
        println!("cargo::rustc-cfg=jit");
    }
}
