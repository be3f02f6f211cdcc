//! A report as a gateway's HTTP POST.

use std::{cell::Cell, time::Duration};

use base64::{Engine, prelude::BASE64_STANDARD};
use mbus_app::MeterId;
use percent_encoding::percent_decode_str;
use report_templates::elvaco::{Report, UserAgent};
use ureq::{
    Agent,
    http::{
        HeaderValue, Uri,
        header::{AUTHORIZATION, USER_AGENT},
    },
};

use super::{Args, progress::Progress};
use crate::outcome::Fatal;

/// The tool has no modem and no hardware version.
const AGENT: UserAgent<'_> = UserAgent::cme2100("000000000000000", "0", "0", env!("CARGO_PKG_VERSION"));
/// After so many posts in a row without a reply, the others would only wait as well.
const MAX_UNANSWERED: u32 = 3;

pub struct Server {
    client: Agent,
    url: Uri,
    user_agent: Option<HeaderValue>,
    unanswered: Cell<u32>,
}

impl Server {
    /// No message repeats the URL, since it may hold a password.
    pub fn new(url: &str, args: &Args) -> Result<Self, Fatal> {
        let is_http = |url: &Uri| matches!(url.scheme_str(), Some("http" | "https")) && url.host().is_some();
        let url = url.parse().ok().filter(is_http);
        let user_agent = args.user_agent.as_deref().map(|text| {
            let value =
                HeaderValue::from_str(text).ok().filter(|_| text.chars().all(|own| matches!(own, ' '..='~')));
            value.ok_or_else(|| Fatal::new("--user-agent takes printable ASCII only"))
        });
        let config = Agent::config_builder()
            .timeout_global(Some(Duration::from_millis(args.timeout.into())))
            .http_status_as_error(false)
            .max_redirects(0)
            // A server may close an idle connection just as the next post starts.
            .max_idle_connections(0);
        Ok(Self {
            client: config.build().into(),
            url: url.ok_or_else(|| Fatal::new("--post takes a URL that starts with http:// or https://"))?,
            user_agent: user_agent.transpose()?,
            unanswered: Cell::new(0),
        })
    }

    /// Any reply but 2xx is a failure.
    pub fn post(
        &self,
        report: &Report<'_>,
        meter: Option<MeterId>,
        body: &[u8],
        progress: &Progress<'_>,
    ) -> Result<(), Fatal> {
        let name = report.file_name(meter);
        if self.unanswered.get() >= MAX_UNANSWERED {
            progress.fail(format_args!("{name}: not sent, as the last {MAX_UNANSWERED} posts got no reply"));
            return Ok(());
        }
        let mut request = self.client.post(&self.url);
        for (header, value) in report.http_headers(&AGENT, meter).map_err(|error| Fatal::new(error.kind()))? {
            request = match &self.user_agent {
                Some(own) if USER_AGENT == header => request.header(header, own),
                _ => request.header(header, value.to_string()),
            };
        }
        if let Some(login) = basic_login(&self.url) {
            request = request.header(AUTHORIZATION, login);
        }
        let reply = request.send(body).map(|reply| reply.status());
        self.unanswered.set(if reply.is_ok() { 0 } else { self.unanswered.get() + 1 });
        match reply {
            Ok(status) if status.is_success() => {}
            Ok(status) => progress.fail(format_args!("{name}: the server answered {status}")),
            Err(ureq::Error::Timeout(_)) => {
                progress.fail(format_args!("{name}: timeout, the server did not answer; see --timeout"));
            }
            Err(error) => progress.fail(format_args!("{name}: the post failed: {error}")),
        }
        Ok(())
    }
}

/// ureq would send the login without undoing its escapes, so a password could not hold `@` or `/`.
fn basic_login(url: &Uri) -> Option<String> {
    let (login, _) = url.authority()?.as_str().rsplit_once('@')?;
    let mut bytes: Vec<u8> = percent_decode_str(login).collect();
    bytes.extend((!login.contains(':')).then_some(b':'));
    Some(format!("Basic {}", BASE64_STANDARD.encode(bytes)))
}
