//! Items that stay on this side, because a report or the page needs more of them than their JSON.

use std::{collections::HashSet, iter};

use mbus_host::{Error, Readout, Severity};
use serde_json::json;
use wasm_bindgen::prelude::wasm_bindgen;

use crate::{
    card::Card,
    failure::{Failure, Result},
    receiver::{Item, Reader, Receiver},
};

#[wasm_bindgen]
#[derive(Default)]
pub struct Batch {
    pub(crate) items: Vec<Item>,
}

#[wasm_bindgen]
impl Batch {
    #[wasm_bindgen(constructor)]
    pub fn new() -> Batch {
        Self::default()
    }

    pub fn add_telegram(&mut self, receiver: &mut Receiver, telegram: &[u8], is_line: bool) {
        self.items.push(receiver.receive(telegram, is_line));
    }

    pub fn add_file(&mut self, receiver: &mut Receiver, name: &str, file: Vec<u8>) {
        let mut reader = Reader::new(receiver, name, file);
        self.items.extend(iter::from_fn(|| reader.next_item(receiver)));
    }

    /// Adds the faults of the receiver's meters file.
    pub fn add_meter_faults(&mut self, receiver: &Receiver) {
        self.items.extend(receiver.host.meters().faults().iter().cloned().map(Err));
    }

    pub fn counts(&self) -> String {
        let readouts = || self.items.iter().flat_map(readouts_in);
        let errors = || self.items.iter().filter_map(|item| item.as_ref().err());
        let warnings = errors().filter(|error| error.severity() == Severity::Warning).count();
        let inner_faults = readouts().flat_map(Readout::contained).filter_map(Readout::fault).count();
        let counts = json!({
            "meters": readouts().filter_map(Readout::id_text).collect::<HashSet<_>>().len(),
            "values": readouts().map(|readout| readout.records().len()).sum::<usize>(),
            "faults": errors().count() - warnings + inner_faults,
            "warnings": warnings,
        });
        counts.to_string()
    }

    /// The places of the items that have `text` in a meter's ID or label.
    pub fn find(&self, text: &str, only_faults: bool) -> Vec<usize> {
        let text = text.to_lowercase();
        let is_named = |readout: &Readout| {
            let names = [readout.id_text(), readout.label().map(String::from)];
            names.iter().flatten().any(|name| name.to_lowercase().contains(&text))
        };
        let is_faulty = |item: &Item| item.is_err() || readouts_in(item).any(|inner| inner.fault().is_some());
        let is_wanted = |item: &Item| {
            (text.is_empty() || readouts_in(item).any(is_named)) && (!only_faults || is_faulty(item))
        };
        (0..self.items.len()).filter(|index| is_wanted(&self.items[*index])).collect()
    }

    pub fn card(&self, receiver: &mut Receiver, index: usize) -> Result<String> {
        let item = self.items.get(index).ok_or_else(|| Failure::argument("there is no such item"))?;
        Ok(serde_json::to_string(&Card::of_item(item, &mut receiver.host))?)
    }

    /// What `mbus decode --format csv` prints.
    pub fn csv(&self) -> Result<Vec<u8>> {
        let mut out = Readout::CSV_HEADER.as_bytes().to_vec();
        self.readouts().try_for_each(|readout| readout.write_csv(&mut out)).map_err(Error::from)?;
        Ok(out)
    }

    /// What `mbus decode --format json` prints.
    pub fn json(&self) -> Result<Vec<u8>> {
        let mut out = Vec::new();
        self.readouts().try_for_each(|readout| readout.write_json(&mut out)).map_err(Error::from)?;
        Ok(out)
    }
}

impl Batch {
    fn readouts(&self) -> impl Iterator<Item = &Readout> {
        self.items.iter().filter_map(readout_of)
    }
}

/// What could be read of an item.
pub fn readout_of(item: &Item) -> Option<&Readout> {
    item.as_ref().map_or_else(Error::readout, Some)
}

/// An item's readout, and then those in its containers.
pub fn readouts_in(item: &Item) -> impl Iterator<Item = &Readout> {
    readout_of(item).into_iter().flat_map(|readout| iter::once(readout).chain(readout.contained()))
}
