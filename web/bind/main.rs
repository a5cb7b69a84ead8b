//! `bind MODULE.wasm NAME FOLDER` writes a module and its JavaScript glue for the page.
//!
//! It runs wasm-bindgen's generator at the version that the lock file names, so that no tool of a
//! matching version has to be installed. With KEEP_NAMES set, a profiler can name the functions.

mod functions;
mod reordering;
mod tail_calls;

use std::error::Error;
use std::path::Path;
use std::{env, fs};

use wasm_bindgen_cli_support::Bindgen;

use crate::functions::Functions;

fn main() -> Result<(), Box<dyn Error>> {
    let [input, name, folder] = <[String; 3]>::try_from(env::args().skip(1).collect::<Vec<_>>())
        .map_err(|_| "usage: bind MODULE.wasm NAME FOLDER")?;
    Bindgen::new()
        .input_path(input)
        .out_name(&name)
        .web(true)?
        .typescript(true)
        .omit_default_module_path(true)
        .generate(&folder)?;

    let path = Path::new(&folder).join(format!("{name}_bg.wasm"));
    let module = fs::read(&path)?;
    let functions = Functions::of(&module)?;
    tail_calls::check(&functions)?;
    if env::var_os("KEEP_NAMES").is_none() {
        fs::write(path, reordering::sort_and_strip(&module, functions)?)?;
    }
    Ok(())
}
