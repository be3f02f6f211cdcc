//! What can be asked of a readout that JavaScript holds.

use mbus_host::{Function, Modifier, Quantity, Readout, Register};
use serde::Deserialize;
use wasm_bindgen::prelude::wasm_bindgen;

use crate::failure::{Result, parse, parse_given};

#[derive(Deserialize)]
struct Choice {
    decimals: Option<u8>,
    function: Option<Function>,
    storage: Option<u64>,
    tariff: Option<u32>,
    subunit: Option<u16>,
    #[serde(default)]
    modifiers: Vec<Modifier>,
}

/// The digits of the number in one register.
#[wasm_bindgen]
pub fn number_in(readout: &str, quantity: &str, unit: Option<String>, choice: &str) -> Result<String> {
    let readout: Readout = serde_json::from_str(readout)?;
    let choice: Choice = serde_json::from_str(choice)?;
    let quantity: Quantity = parse("quantity", quantity)?;
    let unit = parse_given("unit", unit.as_deref())?.unwrap_or_else(|| quantity.base_unit());
    let register = Register::new(quantity, unit)
        .with_function(choice.function.unwrap_or(Function::Instantaneous))
        .with_storage(choice.storage.unwrap_or(0))
        .with_tariff(choice.tariff.unwrap_or(0))
        .with_subunit(choice.subunit.unwrap_or(0))
        .with_modifiers(&choice.modifiers);
    let number = match choice.decimals {
        Some(decimals) => readout.number_rounded(register, decimals),
        None => readout.number_in(register),
    };
    Ok(number?.to_string())
}

#[wasm_bindgen]
pub fn csv_header() -> String {
    Readout::CSV_HEADER.into()
}

#[wasm_bindgen]
pub fn csv_rows(readout: &str) -> Result<String> {
    let mut rows = Vec::new();
    serde_json::from_str::<Readout>(readout)?.write_csv(&mut rows).map_err(mbus_host::Error::from)?;
    Ok(String::from_utf8_lossy(&rows).into())
}
