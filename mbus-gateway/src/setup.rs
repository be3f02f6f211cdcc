//! A configuration file with all that it names: the meters file, secrets and certificates.

use std::{
    env,
    fs::File,
    io::Read,
    path::{self, Path, PathBuf},
    time::Duration,
};

use chrono_tz::Tz;
use mbus_host::{
    Meters,
    delivery::{Destination, Options},
};
use toml::Spanned;

use crate::{
    Error,
    config::{self, Config, Fault, Zone},
};

const MAX_FILE_LEN: u64 = 4 << 20;

pub struct Setup {
    pub config: Config,
    pub meters: Meters,
    /// One for each of the configuration's reports.
    pub destinations: Vec<Destination>,
    pub password: Option<String>,
}

impl Setup {
    pub fn load(path: &Path) -> Result<Self, Error> {
        with_config(path, |config| {
            let password_env = config.web.as_ref().and_then(|web| web.password_env.as_ref());
            Ok(Self {
                meters: meters_of(&config)?,
                destinations: config.reports.iter().map(destination_of).collect::<Result<_, _>>()?,
                password: password_env.map(secret).transpose()?,
                config,
            })
        })
    }
}

/// All that it takes to read the store, which needs no secret of the environment.
pub fn load_for_reading(path: &Path) -> Result<(Config, Meters), Error> {
    with_config(path, |config| meters_of(&config).map(|meters| (config, meters)))
}

fn with_config<T>(path: &Path, finish: impl FnOnce(Config) -> Result<T, Fault>) -> Result<T, Error> {
    let name = path.display();
    let mut text = Vec::new();
    let read = File::open(path).and_then(|file| file.take(MAX_FILE_LEN + 1).read_to_end(&mut text));
    if read.map_err(|error| format!("{name}: {error}"))? as u64 > MAX_FILE_LEN {
        return Err(format!("{name}: the file has more than 4 MiB, so it is no configuration").into());
    }
    let mut folder = path::absolute(path)?;
    folder.pop();
    Config::parse(&text, &folder, system_zone())
        .and_then(finish)
        .map_err(|fault| format!("{name}:{}: {}", fault.line(&text), fault.message).into())
}

fn system_zone() -> Option<Tz> {
    let name = env::var("TZ").ok().filter(|name| !name.is_empty());
    // A system that names no zone, as in many containers, runs on UTC.
    let unnamed = || (!Path::new("/etc/localtime").exists()).then(|| "UTC".into());
    let name = name.or_else(|| iana_time_zone::get_timezone().ok()).or_else(unnamed)?;
    name.trim_start_matches([':', '/']).parse().ok().map(|Zone(zone)| zone)
}

fn meters_of(config: &Config) -> Result<Meters, Fault> {
    let Some(path) = &config.meters else { return Ok(Meters::new()) };
    Meters::open(path.get_ref()).map_err(|error| Fault::at(path, error))
}

fn destination_of(report: &config::Report) -> Result<Destination, Fault> {
    let mut options = Options::new();
    if let Some(ms) = report.timeout_ms {
        options = options.with_timeout(Duration::from_millis(ms.into()));
    }
    if let Some(name) = &report.password_env {
        options = options.with_password(secret(name)?);
    }
    if let Some(name) = &report.authorization_env {
        options = options.with_authorization(secret(name)?);
    }
    if let Some(path) = &report.ca_file {
        options = options.with_ca_file(readable(path)?);
    }
    if let Some(certificate) = &report.client_cert_file {
        let key = report.client_key_file.as_ref().unwrap_or(certificate);
        options = options.with_client_certificate(readable(certificate)?, readable(key)?);
    }
    Destination::new(report.to.get_ref(), &options).map_err(|error| Fault::at(&report.to, error))
}

fn readable(path: &Spanned<PathBuf>) -> Result<&Path, Fault> {
    let file = path.get_ref();
    File::open(file).map_err(|error| Fault::at(path, format_args!("{}: {error}", file.display())))?;
    Ok(file)
}

fn secret(variable: &Spanned<String>) -> Result<String, Fault> {
    let name = variable.get_ref();
    env::var(name).ok().filter(|secret| !secret.is_empty()).ok_or_else(|| {
        // What does not look like a variable's name may be the password itself.
        let is_name = name.bytes().all(|byte| matches!(byte, b'A'..=b'Z' | b'0'..=b'9' | b'_'));
        let name = if is_name { name } else { "of this name" };
        Fault::at(variable, format_args!("the environment variable {name} is not set, or is empty"))
    })
}
