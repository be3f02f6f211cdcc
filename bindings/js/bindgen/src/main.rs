//! Writes the JavaScript glue of a WebAssembly file: `mbus-js-bindgen WASM FOLDER`.
//!
//! The generator must be of the same release as the `wasm-bindgen` crate, which the shared lock file ensures.

use std::{env, error::Error};

use wasm_bindgen_cli_support::Bindgen;

fn main() -> Result<(), Box<dyn Error>> {
    let arguments: Vec<_> = env::args_os().skip(1).collect();
    let [wasm, folder] = &arguments[..] else { return Err("usage: mbus-js-bindgen WASM FOLDER".into()) };
    Bindgen::new()
        .input_path(wasm)
        .out_name("mbus")
        .web(true)?
        .typescript(true)
        .omit_default_module_path(true)
        .demangle(false)
        .remove_name_section(true)
        .remove_producers_section(true)
        .generate(folder)?;
    Ok(())
}
