//! The tables of the TOML file as they are written, and the rules between their keys.

use std::{
    net::SocketAddr,
    path::{Path, PathBuf},
};

use chrono::TimeDelta;
use mbus_host::{
    delivery::Protocol,
    mbus_master::{Baud, PrimaryAddress, SecondaryAddress, Target},
    port::PortName,
    report_templates::{DecimalSeparator, Encoding},
    wmbus::receiver::{Mode, Model},
};
use serde::Deserialize;
use toml::Spanned;

use super::{
    Accept, Bus, Fault, Input, Radio, Report, ScanKind, Web,
    values::{CronLine, Format, Parsed, Period, PeriodOrReadout, Zone},
};
use crate::schedule::Cycle;

const DEFAULT_BUS_PERIOD: TimeDelta = TimeDelta::minutes(15);
const DEFAULT_REPORT_PERIOD: TimeDelta = TimeDelta::hours(1);
const DEFAULT_RETRY: TimeDelta = TimeDelta::minutes(10);
const MAX_MS: u32 = 3_600_000;

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
pub struct File {
    pub serial: Spanned<String>,
    pub store: Option<Spanned<PathBuf>>,
    pub meters: Option<Spanned<PathBuf>>,
    pub timezone: Option<Parsed<Zone>>,
    pub keep: Option<Parsed<Period>>,
    #[serde(default)]
    pub bus: Vec<Spanned<BusTable>>,
    #[serde(default)]
    pub radio: Vec<Spanned<RadioTable>>,
    #[serde(default)]
    pub report: Vec<ReportTable>,
    pub web: Option<WebTable>,
}

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
pub struct BusTable {
    pub port: Spanned<Parsed<PortName>>,
    baud: Option<Spanned<u32>>,
    retries: Option<u8>,
    timeout: Option<Spanned<u32>>,
    pause: Option<Spanned<u32>>,
    scan: Option<ScanKind>,
    #[serde(default)]
    addresses: Vec<Spanned<u8>>,
    #[serde(default)]
    ids: Vec<Parsed<SecondaryAddress>>,
    every: Option<Parsed<Period>>,
    cron: Option<Spanned<Parsed<CronLine>>>,
}

impl BusTable {
    pub fn check(self, start: usize, folder: &Path) -> Result<Bus, Fault> {
        let baud = self.baud.map(|rate| {
            let baud = rate.get_ref().to_string().parse::<Baud>();
            baud.map_err(|error| Fault::at(&rate, error))
        });
        let baud = baud.transpose()?.unwrap_or_default();
        let port = port_from(folder, self.port.into_inner().0);
        let mut master = port.bus_config(baud);
        if let Some(retries) = self.retries {
            master = master.with_retries(retries);
        }
        if let Some(timeout) = &self.timeout {
            master = master.with_timeout_ms(milliseconds(timeout, 1)?);
        }
        if let Some(pause) = &self.pause {
            master = master.with_pause_ms(milliseconds(pause, 0)?);
        }
        let mut targets = Vec::new();
        for number in &self.addresses {
            let address = PrimaryAddress(*number.get_ref());
            if address > PrimaryAddress::MAX && address != PrimaryAddress::BROADCAST_WITH_REPLY {
                return Err(Fault::at(
                    number,
                    "an address is from 0 to 250, or 254 for the only meter of a bus",
                ));
            }
            targets.push(Target::from(address));
        }
        targets.extend(self.ids.into_iter().map(|Parsed(id)| Target::from(id)));
        if targets.is_empty() && self.scan.is_none() {
            return Err(Fault::new(start, "a bus needs `scan`, `addresses` or `ids`, or nothing is read"));
        }
        let cycle = cron_alone(self.cron, self.every.is_some())?;
        let period = self.every.map_or(DEFAULT_BUS_PERIOD, |Parsed(Period(period))| period);
        Ok(Bus { port, master, scan: self.scan, targets, cycle: cycle.unwrap_or(Cycle::Every(period)) })
    }
}

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
pub struct RadioTable {
    pub port: Option<Spanned<Parsed<PortName>>>,
    receiver: Option<Parsed<Model>>,
    mode: Option<Parsed<Mode>>,
    baud: Option<std::num::NonZeroU32>,
    command: Option<Spanned<Vec<String>>>,
    accept: Option<Accept>,
    every: Option<Parsed<Period>>,
}

impl RadioTable {
    pub fn check(self, start: usize, folder: &Path, has_meters: bool) -> Result<Radio, Fault> {
        let has_stick_settings = self.mode.is_some() || self.baud.is_some();
        let input = match (self.port, self.receiver, self.command) {
            (Some(port), Some(Parsed(model)), None) => Input::Stick {
                port: port_from(folder, port.into_inner().0),
                model,
                mode: self.mode.map_or_else(Mode::default, |mode| mode.0),
                baud: self.baud.map_or(model.baud_rate(), Into::into),
            },
            (None, None, Some(command)) if !has_stick_settings => match command.get_ref().split_first() {
                Some((program, arguments)) if !program.is_empty() => Input::Command {
                    program: if program.contains('/') { folder.join(program) } else { program.into() },
                    arguments: arguments.into(),
                },
                _ => return Err(Fault::at(&command, "a command is a program and its arguments")),
            },
            (.., Some(command)) => {
                let message = "`command` stands in the place of `port`, `receiver`, `mode` and `baud`";
                return Err(Fault::at(&command, message));
            }
            _ => return Err(Fault::new(start, "a radio needs both `port` and `receiver`, or a `command`")),
        };
        Ok(Radio {
            input,
            accept: self.accept.unwrap_or(if has_meters { Accept::Listed } else { Accept::All }),
            every: self.every.map(|Parsed(Period(period))| period),
        })
    }
}

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
pub struct ReportTable {
    pub name: Spanned<String>,
    template: Parsed<Format>,
    to: Spanned<String>,
    password_env: Option<Spanned<String>>,
    authorization_env: Option<Spanned<String>>,
    ca_file: Option<Spanned<PathBuf>>,
    client_cert_file: Option<Spanned<PathBuf>>,
    client_key_file: Option<Spanned<PathBuf>>,
    timeout: Option<Spanned<u32>>,
    every: Option<Parsed<PeriodOrReadout>>,
    cron: Option<Spanned<Parsed<CronLine>>>,
    retry: Option<Parsed<Period>>,
    decimal_separator: Option<Spanned<String>>,
    encoding: Option<Spanned<String>>,
}

impl ReportTable {
    pub fn check(self, folder: &Path) -> Result<Report, Fault> {
        if self.name.get_ref().trim().is_empty() {
            return Err(Fault::at(&self.name, "a report's name must not be empty"));
        }
        if let (None, Some(key)) = (&self.client_cert_file, &self.client_key_file) {
            return Err(Fault::at(key, "`client_key_file` needs `client_cert_file`"));
        }
        let format = self.template.0;
        if let Some(key) = self.decimal_separator.as_ref().or(self.encoding.as_ref())
            && !matches!(format, Format::Template(_))
        {
            return Err(Fault::at(key, format_args!("`{format}` is JSON, which has only one spelling")));
        }
        let mut to = self.to;
        *to.get_mut() = to.get_ref().trim().into();
        if Protocol::of(to.get_ref()) == Some(Protocol::Folder) {
            *to.get_mut() = folder.join(to.get_ref()).to_string_lossy().into_owned();
        }
        let cron = cron_alone(self.cron, self.every.is_some())?;
        let period = self.every.map_or(Some(DEFAULT_REPORT_PERIOD), |Parsed(PeriodOrReadout(period))| period);
        let separators = [("comma", DecimalSeparator::Comma), ("point", DecimalSeparator::Point)];
        let in_folder = |path| super::path_from(folder, path);
        Ok(Report {
            name: self.name.into_inner(),
            format,
            to,
            password_env: self.password_env,
            authorization_env: self.authorization_env,
            ca_file: self.ca_file.map(in_folder),
            client_cert_file: self.client_cert_file.map(in_folder),
            client_key_file: self.client_key_file.map(in_folder),
            timeout_ms: self.timeout.map(|timeout| milliseconds(&timeout, 1)).transpose()?,
            cycle: cron.or(period.map(Cycle::Every)),
            retry: self.retry.map_or(DEFAULT_RETRY, |Parsed(Period(period))| period),
            separator: one_of(self.decimal_separator, separators)?,
            encoding: one_of(self.encoding, [("latin-1", Encoding::Latin1), ("utf-8", Encoding::Utf8)])?,
        })
    }
}

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
pub struct WebTable {
    listen: Spanned<String>,
    password_env: Option<Spanned<String>>,
    #[serde(default)]
    hosts: Vec<String>,
}

impl WebTable {
    pub fn check(self) -> Result<Web, Fault> {
        let listen =
            self.listen.get_ref().trim().replacen("localhost:", "127.0.0.1:", 1).parse::<SocketAddr>();
        let listen = listen
            .map_err(|_| Fault::at(&self.listen, "expected an address and a port, such as 127.0.0.1:8080"))?;
        if !listen.ip().is_loopback() && self.password_env.is_none() {
            return Err(Fault::at(&self.listen, "a page that other machines can reach needs `password_env`"));
        }
        Ok(Web { listen, password_env: self.password_env, hosts: self.hosts })
    }
}

fn cron_alone(cron: Option<Spanned<Parsed<CronLine>>>, has_every: bool) -> Result<Option<Cycle>, Fault> {
    match cron {
        Some(cron) if has_every => Err(Fault::at(&cron, "give `every` or `cron`, and not both")),
        cron => Ok(cron.map(|cron| cron.into_inner().0.0)),
    }
}

fn milliseconds(number: &Spanned<u32>, least: u32) -> Result<u32, Fault> {
    let ms = Some(*number.get_ref()).filter(|ms| (least..=MAX_MS).contains(ms));
    ms.ok_or_else(|| Fault::at(number, format_args!("expected {least} to {MAX_MS} milliseconds")))
}

fn one_of<T: Copy>(word: Option<Spanned<String>>, choices: [(&str, T); 2]) -> Result<Option<T>, Fault> {
    let Some(word) = word else { return Ok(None) };
    let choice = choices.iter().find(|(name, _)| name.eq_ignore_ascii_case(word.get_ref().trim()));
    let [(first, _), (second, _)] = choices;
    choice
        .map(|(_, value)| Some(*value))
        .ok_or_else(|| Fault::at(&word, format_args!("expected {first} or {second}")))
}

fn port_from(folder: &Path, port: PortName) -> PortName {
    if port.is_tcp() { port } else { folder.join(port.to_string()).to_string_lossy().parse().unwrap_or(port) }
}
