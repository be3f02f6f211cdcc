//! `--send` and `--post`: their flags, and what the terminal hears of each delivery.

use std::{env, path::PathBuf, time::Duration};

use mbus_host::{
    Template,
    delivery::{Destination, Options, Protocol, ReportFile},
};

use super::progress::Progress;
use crate::outcome::Fatal;

/// After so many files in a row without a reply, the others would only wait as well.
const MAX_UNANSWERED: u32 = 3;

#[derive(clap::Args)]
#[group(skip)]
pub struct Args {
    /// Deliver to a folder, or by ftp, ftps, http, https, tcp, tls, mqtt or mqtts
    ///
    /// A login goes into the URL as user:password@, or as user@ with the password in MBUS_PASSWORD.
    #[arg(long, value_name = "URL", group = "url", conflicts_with = "out")]
    send: Option<String>,

    /// Send a 3xxx report as the gateway's own HTTP POST; the login is as for --send
    #[arg(long, value_name = "URL", group = "url", conflicts_with = "out")]
    post: Option<String>,

    /// Trust the certificates of this PEM file, in place of the system's
    #[arg(long, value_name = "FILE", requires = "url")]
    ca_file: Option<PathBuf>,

    /// Show the certificate of this PEM file to the server
    #[arg(long, value_name = "FILE", requires = "url")]
    client_cert_file: Option<PathBuf>,

    /// The PEM file with that certificate's key [default: the certificate's file]
    #[arg(long, value_name = "FILE", requires = "client_cert_file")]
    client_key_file: Option<PathBuf>,

    /// How long one POST, or one step of another delivery, may take, in milliseconds
    #[arg(long, value_name = "MS", default_value_t = 30_000, requires = "url")]
    #[arg(value_parser = clap::value_parser!(u32).range(1..))]
    timeout: u32,

    /// The User-Agent of a POST [default for Elvaco: a CMe2100's, with the serial number]
    #[arg(long, value_name = "TEXT", requires = "url")]
    user_agent: Option<String>,
}

impl Args {
    /// Checks what can be checked before the input is read. No message repeats the URL and its password.
    pub fn sender(&self, template: Template) -> Result<Option<Sender>, Fatal> {
        let (flag, url) = match (&self.send, &self.post) {
            (Some(url), _) => ("--send", url),
            (_, Some(url)) => check_post(url, template).map(|()| ("--post", url))?,
            (None, None) => return Ok(None),
        };
        if self.user_agent.iter().flat_map(|text| text.bytes()).any(|byte| !matches!(byte, b' '..=b'~')) {
            return Err(Fatal::new("--user-agent takes printable ASCII only"));
        }
        let destination = Destination::new(url, &self.options()?)
            .map_err(|error| Fatal::new(format_args!("{flag}: {error}")))?;
        Ok(Some(Sender { destination, user_agent: self.user_agent.clone(), unanswered: 0 }))
    }

    fn options(&self) -> Result<Options, Fatal> {
        let mut options = Options::new().with_timeout(Duration::from_millis(self.timeout.into()));
        if let Some(path) = &self.ca_file {
            options = options.with_ca_file(path);
        }
        if let Some(path) = &self.client_cert_file {
            options = options.with_client_certificate(path, self.client_key_file.as_ref().unwrap_or(path));
        }
        match env::var("MBUS_PASSWORD") {
            Ok(password) => Ok(options.with_password(password)),
            Err(env::VarError::NotPresent) => Ok(options),
            Err(env::VarError::NotUnicode(_)) => Err(Fatal::new("MBUS_PASSWORD is not UTF-8")),
        }
    }
}

fn check_post(url: &str, template: Template) -> Result<(), Fatal> {
    if !template.elvaco().is_some_and(|template| template.is_http()) {
        return Err(Fatal::new(format_args!(
            "--post takes a template from 3001 on, and {template} is none; --send takes any"
        )));
    }
    if Protocol::of(url) != Some(Protocol::Http) {
        return Err(Fatal::new(
            "--post takes a URL that starts with http:// or https://; --send takes others",
        ));
    }
    Ok(())
}

pub struct Sender {
    destination: Destination,
    user_agent: Option<String>,
    unanswered: u32,
}

impl Sender {
    /// A file that is not delivered is named, and fails the run without ending it.
    pub fn send(&mut self, mut file: ReportFile, progress: &Progress<'_>) {
        if let Some(user_agent) = &self.user_agent {
            file = file.with_header("User-Agent", user_agent);
        }
        let name = file.name();
        if self.unanswered >= MAX_UNANSWERED {
            return progress
                .fail(format_args!("{name}: not sent, as the last {MAX_UNANSWERED} got no reply"));
        }
        let outcome = self.destination.deliver(&file);
        let is_unanswered = outcome.as_ref().is_err_and(|error| !error.was_answered());
        self.unanswered = if is_unanswered { self.unanswered + 1 } else { 0 };
        if let Err(error) = outcome {
            let advice = if error.is_timeout() { "; see --timeout" } else { "" };
            progress.fail(format_args!("{name}: {error}{advice}"));
        }
    }
}
