//! `bind MODULE.wasm NAME FOLDER` writes the module and its JavaScript glue for the page.
//!
//! It is wasm-bindgen's generator at the version that the lock file names, so that no tool of a
//! matching version has to be installed.
//! Set KEEP_NAMES for a module that a profiler can read.

mod tail_calls;

use std::env;
use std::error::Error;

use wasm_bindgen_cli_support::Bindgen;

fn main() -> Result<(), Box<dyn Error>> {
    let [module, name, folder] = <[String; 3]>::try_from(env::args().skip(1).collect::<Vec<_>>())
        .map_err(|_| "usage: bind MODULE.wasm NAME FOLDER")?;
    let mut output = Bindgen::new()
        .input_path(module)
        .out_name(&name)
        .web(true)?
        .typescript(true)
        .remove_name_section(env::var_os("KEEP_NAMES").is_none())
        .omit_default_module_path(true)
        .generate_output()?;
    tail_calls::check(output.wasm())?;
    Ok(output.emit(folder)?)
}
