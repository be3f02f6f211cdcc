//! Prints the C header. From `bindings/c`: `cargo run --manifest-path header/Cargo.toml > include/mbus.h`.

use std::{error::Error, io, path::Path};

fn main() -> Result<(), Box<dyn Error>> {
    let here = Path::new(env!("CARGO_MANIFEST_DIR"));
    let mut config = cbindgen::Config::from_file(here.join("cbindgen.toml"))?;
    config.after_includes = Some(format!("\n{}", include_str!("../preamble.h").trim_end()));
    cbindgen::Builder::new()
        .with_config(config)
        .with_src(here.join("../src/lib.rs"))
        .generate()?
        .write(io::stdout());
    Ok(())
}
