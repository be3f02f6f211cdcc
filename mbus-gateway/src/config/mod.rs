//! The configuration file, from its text to checked values. Nothing here opens a file or reads the environment.

mod tables;
mod values;

use std::{
    collections::HashSet,
    fmt,
    net::SocketAddr,
    path::{Path, PathBuf},
};

use chrono::TimeDelta;
use chrono_tz::Tz;
use mbus_host::{
    mbus_master::{self, Target},
    port::PortName,
    report_templates::{DecimalSeparator, Encoding},
    wmbus::receiver::{Mode, Model},
};
use serde::Deserialize;
use toml::Spanned;
pub use values::{Feed, Format, Zone};
use values::{Parsed, Period};

use crate::schedule::Cycle;

const DEFAULT_STORE: &str = "gateway.db";
const DEFAULT_KEEP: TimeDelta = TimeDelta::days(400);
/// The serial number is part of every file's name.
const MAX_SERIAL_LEN: usize = 64;

/// A value that can only be judged later is `Spanned`, so that its fault still has a line.
pub struct Config {
    pub serial: String,
    pub folder: PathBuf,
    pub store: PathBuf,
    pub meters: Option<Spanned<PathBuf>>,
    pub zone: Tz,
    pub keep: TimeDelta,
    pub buses: Vec<Bus>,
    pub radios: Vec<Radio>,
    pub reports: Vec<Report>,
    pub web: Option<Web>,
}

pub struct Bus {
    pub port: PortName,
    pub master: mbus_master::Config,
    pub scan: Option<ScanKind>,
    pub targets: Vec<Target>,
    pub cycle: Cycle,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Deserialize)]
#[serde(rename_all = "lowercase")]
pub enum ScanKind {
    Primary,
    Secondary,
}

pub struct Radio {
    pub input: Input,
    pub accept: Accept,
    pub every: Option<TimeDelta>,
}

pub enum Input {
    Stick { port: PortName, model: Model, mode: Mode, baud: u32 },
    Command { program: PathBuf, arguments: Vec<String> },
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Deserialize)]
#[serde(rename_all = "lowercase")]
pub enum Accept {
    Listed,
    All,
}

pub struct Report {
    pub name: String,
    pub format: Format,
    /// It may hold a password.
    pub to: Spanned<String>,
    pub password_env: Option<Spanned<String>>,
    pub authorization_env: Option<Spanned<String>>,
    pub ca_file: Option<Spanned<PathBuf>>,
    pub client_cert_file: Option<Spanned<PathBuf>>,
    pub client_key_file: Option<Spanned<PathBuf>>,
    pub timeout_ms: Option<u32>,
    /// Without one, the report goes out as soon as something is stored.
    pub cycle: Option<Cycle>,
    pub retry: TimeDelta,
    pub separator: Option<DecimalSeparator>,
    pub encoding: Option<Encoding>,
}

pub struct Web {
    pub listen: SocketAddr,
    pub password_env: Option<Spanned<String>>,
    pub hosts: Vec<String>,
}

/// What is wrong with the configuration, and at which byte of its text.
#[derive(Debug)]
pub struct Fault {
    offset: usize,
    pub message: String,
}

impl Fault {
    fn new(offset: usize, message: impl fmt::Display) -> Self {
        Self { offset, message: message.to_string() }
    }

    pub fn at<T>(value: &Spanned<T>, message: impl fmt::Display) -> Self {
        Self::new(value.span().start, message)
    }

    pub fn line(&self, text: &[u8]) -> usize {
        1 + text.iter().take(self.offset).filter(|byte| **byte == b'\n').count()
    }
}

/// The error's own `Display` quotes the line, and its message a misplaced string. Either may hold a password.
impl From<toml::de::Error> for Fault {
    fn from(error: toml::de::Error) -> Self {
        let message = error.message();
        let message = match (message.split_once("string \""), message.rsplit_once('"')) {
            (Some((before, _)), Some((_, after))) => format!("{before}a string{after}"),
            _ => message.into(),
        };
        Self::new(error.span().map_or(0, |span| span.start), message)
    }
}

impl Config {
    /// Paths start at `folder`. `system_zone` serves where the file names none.
    pub fn parse(bytes: &[u8], folder: &Path, system_zone: Option<Tz>) -> Result<Self, Fault> {
        let not_utf8 =
            |offset| Fault::new(offset, "the file is not in UTF-8, as TOML must be; save it as UTF-8");
        let text = str::from_utf8(bytes).map_err(|error| not_utf8(error.valid_up_to()))?;
        if let Some(offset) = text.find('\0') {
            return Err(not_utf8(offset));
        }
        let file: tables::File = toml::from_str(text)?;

        let serial = file.serial.get_ref().trim();
        if !(1..=MAX_SERIAL_LEN).contains(&serial.len())
            || !serial.bytes().all(|byte| matches!(byte, b' '..=b'~'))
        {
            return Err(Fault::at(&file.serial, "a serial number has 1 to 64 printable ASCII characters"));
        }
        if let Some(store) = file.store.as_ref().filter(|store| store.get_ref().file_name().is_none()) {
            return Err(Fault::at(store, "expected the name of a file"));
        }
        let bus_ports = file.bus.iter().map(|bus| &bus.get_ref().port);
        let ports = bus_ports.chain(file.radio.iter().filter_map(|radio| radio.get_ref().port.as_ref()));
        refuse_repeats(ports, |port| port.0.to_string(), "another bus or radio has this port")?;
        refuse_repeats(
            file.report.iter().map(|report| &report.name),
            String::clone,
            "another report has this name",
        )?;
        let zone = file.timezone.map(|Parsed(Zone(zone))| zone).or(system_zone);

        let has_meters = file.meters.is_some();
        let buses = file.bus.into_iter().map(|table| (table.span().start, table.into_inner()));
        let radios = file.radio.into_iter().map(|table| (table.span().start, table.into_inner()));
        Ok(Self {
            serial: serial.into(),
            folder: folder.into(),
            store: folder.join(file.store.map_or(DEFAULT_STORE.into(), Spanned::into_inner)),
            meters: file.meters.map(|path| path_from(folder, path)),
            zone: zone.ok_or_else(|| Fault::new(0, "the system's time zone is not known; set `timezone`"))?,
            keep: file.keep.map_or(DEFAULT_KEEP, |Parsed(Period(keep))| keep),
            buses: buses.map(|(start, bus)| bus.check(start, folder)).collect::<Result<_, _>>()?,
            radios: radios
                .map(|(start, radio)| radio.check(start, folder, has_meters))
                .collect::<Result<_, _>>()?,
            reports: file.report.into_iter().map(|report| report.check(folder)).collect::<Result<_, _>>()?,
            web: file.web.map(tables::WebTable::check).transpose()?,
        })
    }
}

fn path_from(folder: &Path, path: Spanned<PathBuf>) -> Spanned<PathBuf> {
    Spanned::new(path.span(), folder.join(path.get_ref()))
}

fn refuse_repeats<'v, T: 'v>(
    mut values: impl Iterator<Item = &'v Spanned<T>>,
    text_of: impl Fn(&T) -> String,
    message: &str,
) -> Result<(), Fault> {
    let mut seen = HashSet::new();
    let repeat = values.find(|value| !seen.insert(text_of(value.get_ref())));
    repeat.map_or(Ok(()), |value| Err(Fault::at(value, message)))
}
