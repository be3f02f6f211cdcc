//! A receiver made from JavaScript's options, and the files that are read with it.

use std::{io::Cursor, mem};

use mbus_host::{Error, Framing, Meter, Meters, Readout, Readouts, Received, Security, TimeZone};
use serde::Deserialize;
use wasm_bindgen::prelude::wasm_bindgen;

use crate::{
    explanation::Explained,
    failure::{self, Failure, Result, parse, parse_given},
};

#[derive(Deserialize)]
#[serde(rename_all = "camelCase")]
struct Options {
    key: Option<String>,
    meters: Option<Vec<ListedMeter>>,
    framing: Option<String>,
    skip: Option<usize>,
    lenient: Option<bool>,
    assume_decrypted: Option<bool>,
    require: Option<Security>,
    reject_replays: Option<bool>,
    vendors: Option<bool>,
    time_zone: Option<String>,
}

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
struct ListedMeter {
    id: String,
    key: Option<String>,
    label: Option<String>,
    position: Option<String>,
}

#[wasm_bindgen]
pub struct Receiver {
    pub(crate) host: mbus_host::Receiver,
    zone: Option<TimeZone>,
}

#[wasm_bindgen]
impl Receiver {
    #[wasm_bindgen(constructor)]
    pub fn new(options: &str, meters_file: Option<Vec<u8>>) -> Result<Receiver> {
        let options: Options = serde_json::from_str(options)?;
        let meters = match meters_file {
            Some(file) => Meters::from_reader("meters", &file[..])?,
            None => listed_meters(options.meters.into_iter().flatten())?,
        };
        let mut host = mbus_host::Receiver::new()
            .with_meters(meters)
            .with_framing(framing(options.framing.as_deref())?)
            .with_skip(options.skip.unwrap_or(0))
            .with_lenient_length(options.lenient == Some(true))
            .with_assume_decrypted(options.assume_decrypted == Some(true))
            .with_required_security(options.require.unwrap_or(Security::None))
            .with_reject_replays(options.reject_replays == Some(true))
            .with_vendors(options.vendors != Some(false));
        if let Some(key) = parse_given("key", options.key.as_deref())? {
            host = host.with_key(key);
        }
        Ok(Self { host, zone: parse_given("timeZone", options.time_zone.as_deref())? })
    }

    /// The faults and warnings of the meters file.
    pub fn faults(&self) -> Result<String> {
        failure::list(self.host.meters().faults().iter().cloned())
    }

    pub fn decode(&mut self, telegram: &[u8], is_line: bool) -> Result<String> {
        Ok(serde_json::to_string(&self.receive(telegram, is_line)?)?)
    }

    pub fn explain(&mut self, telegram: &[u8], is_line: bool) -> Result<String> {
        let readout =
            self.receive(telegram, is_line).or_else(|error| error.readout().cloned().ok_or(error))?;
        Ok(serde_json::to_string(&Explained::new(&readout, &mut self.host))?)
    }

    pub fn save(&self) -> Vec<u8> {
        self.host.save()
    }

    pub fn restore(&mut self, saved: &[u8]) -> Result<()> {
        Ok(self.host.restore(saved)?)
    }
}

impl Receiver {
    pub(crate) fn receive(&mut self, telegram: &[u8], is_line: bool) -> Item {
        let received: Received =
            if is_line { String::from_utf8_lossy(telegram).parse()? } else { Received::new(telegram) };
        let time = match (self.zone, received.time()) {
            (Some(zone), Some(time)) if time.offset().is_none() => Some(zone.local(time)?),
            (_, time) => time,
        };
        self.host.receive(received.with_time(time))
    }
}

pub type Item = std::result::Result<Readout, Error>;

/// A file that is being read. It borrows the receiver for one step at a time, so others can use it in between.
#[wasm_bindgen]
pub struct Reader(Readouts<'static>);

#[wasm_bindgen]
impl Reader {
    #[wasm_bindgen(constructor)]
    pub fn new(receiver: &Receiver, name: &str, file: Vec<u8>) -> Reader {
        let readouts = mbus_host::read_from(name, Cursor::new(file));
        Self(readouts.with_time_zone(receiver.zone).with_warnings(true).with_unpacking_limited(true))
    }

    pub fn next_readout(&mut self, receiver: &mut Receiver) -> Result<Option<String>> {
        let readout = self.next_item(receiver).transpose()?;
        Ok(readout.as_ref().map(serde_json::to_string).transpose()?)
    }
}

impl Reader {
    pub(crate) fn next_item(&mut self, receiver: &mut Receiver) -> Option<Item> {
        mem::swap(self.0.receiver(), &mut receiver.host);
        let item = self.0.next();
        mem::swap(self.0.receiver(), &mut receiver.host);
        item
    }
}

fn framing(name: Option<&str>) -> Result<Option<Framing>> {
    Ok(Some(match name {
        None | Some("auto") => return Ok(None),
        Some("wired") => Framing::Wired,
        Some("stored") => Framing::Stored,
        Some("a") => Framing::FormatA,
        Some("b") => Framing::FormatB,
        Some("stripped") => Framing::Stripped,
        Some("records") => Framing::Records,
        Some(_) => {
            return Err(Failure::argument(
                "framing: expected auto, wired, stored, a, b, stripped or records",
            ));
        }
    }))
}

fn listed_meters(list: impl Iterator<Item = ListedMeter>) -> Result<Meters> {
    let mut meters = Meters::new();
    for (index, listed) in list.enumerate() {
        let id = parse(&format!("meters[{index}].id"), &listed.id)?;
        let key = parse_given(&format!("meters[{index}].key"), listed.key.as_deref())?;
        let meter = key.into_iter().fold(Meter::new(), Meter::with_key);
        let meter = listed.label.into_iter().fold(meter, Meter::with_label);
        let meter = listed.position.into_iter().fold(meter, Meter::with_position);
        if meters.insert(id, meter).is_some() {
            return Err(Failure::argument(format_args!("meters[{index}]: meter {id} is listed twice")));
        }
    }
    Ok(meters)
}
