//! `http://` and `https://`: one POST a report.
//!
//! The protocol is ureq's core, `ureq-proto`, on our own connection. ureq itself tunnels plain HTTP with
//! CONNECT, which most proxies refuse, and loses a reply that comes before the body is sent.

use std::{
    io::{self, Read, Write},
    time::{Duration, Instant},
};

use base64::{Engine, prelude::BASE64_STANDARD};
use ureq_proto::{
    client::{
        Call, RecvResponseResult, SendRequestResult,
        state::{Prepare, RecvBody, RecvResponse},
    },
    http::{HeaderMap, HeaderName, HeaderValue, Method, Request, StatusCode, Uri, header},
};

use super::{
    Client, Endpoint,
    connection::Connection,
    failure::At,
    proxy::Proxy,
    url::{Login, Url},
};
use crate::delivery::{Error, Options, ReportFile, Step, destination::Scheme, error::Cause};

const USER_AGENT: &str = concat!("mbus/", env!("CARGO_PKG_VERSION"));
/// The limit on a line of the request's head, and on the whole head of a reply.
const MAX_HEAD_LEN: usize = 64 << 10;
/// A request of this size is one TLS record, which a server takes from its socket as a whole.
const MAX_SMALL_REQUEST_LEN: usize = 16 << 10;
/// So much of a refusal's body is read for the message.
const MAX_EXPLANATION_LEN: usize = 4 << 10;
/// How long to wait for words that only explain a failure.
const GRACE: Duration = Duration::from_millis(250);

pub struct Http {
    uri: Uri,
    authorization: Option<HeaderValue>,
    proxy: Option<Endpoint>,
    proxy_authorization: Option<HeaderValue>,
    secrets: Vec<String>,
}

impl Http {
    pub fn new(scheme: Scheme, url: &Url<'_>, options: &Options) -> Result<Self, Error> {
        let uri = format!("{}://{}{}", scheme.name, url.address, url.tail).parse();
        let uri = uri.map_err(|_| Error::setup("the URL's path has a character that needs a %-escape"))?;
        let mut secrets = Vec::new();
        let authorization = match (&url.login, &options.authorization) {
            (Some(_), Some(_)) => {
                return Err(Error::setup("give a login or an authorization token, not both"));
            }
            (Some(login), None) => Some(basic(login, &mut secrets)?),
            (None, Some(token)) => {
                secrets.extend(token.split_whitespace().next_back().map(str::to_owned));
                Some(header_value("Authorization", token)?)
            }
            (None, None) => None,
        };
        let proxy = Proxy::choose(scheme, &url.address.host, options)?;
        let proxy_login = proxy.as_ref().and_then(|proxy| proxy.login.as_ref());
        let proxy_authorization = proxy_login.map(|login| basic(login, &mut secrets)).transpose()?;
        Ok(Self {
            uri,
            authorization,
            proxy: proxy.map(|proxy| proxy.endpoint),
            proxy_authorization,
            secrets,
        })
    }

    /// The POST. If `is_forwarded`, it is addressed to a proxy that sends it on.
    fn post(&self, file: &ReportFile, is_forwarded: bool) -> Result<Call<Prepare>, Error> {
        let mut headers = HeaderMap::new();
        headers.insert(header::USER_AGENT, HeaderValue::from_static(USER_AGENT));
        headers.insert(header::ACCEPT, HeaderValue::from_static("*/*"));
        for (name, value) in file.headers().chain([("Content-Type", file.content_type())]) {
            let checked = HeaderName::try_from(name).ok().filter(|name| name != header::TRANSFER_ENCODING);
            let checked = checked.filter(|name| name != header::EXPECT);
            let checked = checked.ok_or_else(|| Error::setup(format_args!("{name:?} cannot be a header")))?;
            headers.insert(checked, header_value(name, value)?);
        }
        headers.insert(header::CONTENT_LENGTH, file.bytes().len().into());
        headers.extend(self.authorization.clone().map(|value| (header::AUTHORIZATION, value)));
        if is_forwarded {
            headers.extend(self.proxy_header());
        }
        let mut call = prepare(Method::POST, self.uri.clone(), headers)?;
        call.absolute_form(is_forwarded);
        Ok(call)
    }

    fn proxy_header(&self) -> Option<(HeaderName, HeaderValue)> {
        self.proxy_authorization.clone().map(|value| (header::PROXY_AUTHORIZATION, value))
    }

    fn connect(&self, server: &Endpoint) -> Result<Connection, Error> {
        let Some(proxy) = &self.proxy else { return server.connect() };
        let mut connection = proxy.connect().map_err(|error| Error { step: Step::Proxy, ..error })?;
        if server.tls.is_some() {
            let target = server.address.to_string().parse().map_err(Error::setup)?;
            let tunnel = prepare(Method::CONNECT, target, self.proxy_header().into_iter().collect())?;
            exchange(&mut connection, tunnel, &[]).map_err(|error| Error { step: Step::Proxy, ..error })?;
        }
        server.secure(connection)
    }
}

impl Client for Http {
    fn deliver(&self, endpoint: &Endpoint, file: &ReportFile) -> Result<(), Error> {
        let post = self.post(file, self.proxy.is_some() && endpoint.tls.is_none())?;
        let mut connection = self.connect(endpoint)?;
        exchange(&mut connection, post, file.bytes())?;
        // The report is accepted, however the connection ends.
        let _ = connection.close_output();
        Ok(())
    }

    fn secrets(&self) -> Vec<&str> {
        self.secrets.iter().map(String::as_str).collect()
    }
}

/// The header of a Basic login. Both forms of the password join `secrets`.
fn basic(login: &Login, secrets: &mut Vec<String>) -> Result<HeaderValue, Error> {
    let password = login.password.as_deref().unwrap_or_default();
    let encoded = BASE64_STANDARD.encode([&login.user, &b":"[..], password].concat());
    let value = header_value("Authorization", &format!("Basic {encoded}"));
    secrets.extend([encoded, String::from_utf8_lossy(password).into_owned()]);
    value
}

fn header_value(name: &str, text: &str) -> Result<HeaderValue, Error> {
    let value =
        HeaderValue::from_str(text).ok().filter(|_| text.bytes().all(|byte| matches!(byte, b' '..=b'~')));
    value.ok_or_else(|| Error::setup(format_args!("the header {name} takes printable ASCII only")))
}

fn prepare(method: Method, uri: Uri, headers: HeaderMap) -> Result<Call<Prepare>, Error> {
    let mut request = Request::new(());
    *request.method_mut() = method;
    *request.uri_mut() = uri;
    *request.headers_mut() = headers;
    Call::new(request).map_err(Error::setup)
}

/// Sends a request, and succeeds only if all of it went out and the status is 2xx.
fn exchange(connection: &mut Connection, call: Call<Prepare>, body: &[u8]) -> Result<(), Error> {
    let (head, call) = encode(call, body.len()).map_err(Error::setup)?;
    let mut input = Vec::new();
    let sent = send(connection, &head, body, &mut input).at(Step::Transfer);
    if sent.is_err() {
        // A server that refuses a request at its head may stop reading, and its reply says why.
        connection.allow(GRACE);
    }
    match receive(connection, call, input).at(Step::Confirm) {
        Ok((status, _)) if status.is_success() => sent,
        Ok((status, explanation)) => {
            let step = match status {
                StatusCode::UNAUTHORIZED => Step::Login,
                StatusCode::PROXY_AUTHENTICATION_REQUIRED => Step::Proxy,
                _ => Step::Transfer,
            };
            let separator = if explanation.trim().is_empty() { "" } else { ": " };
            Err(Error { step, cause: Cause::Reply(format!("{status}{separator}{explanation}")) })
        }
        Err(error) if error.step() == Step::Tls => Err(error),
        Err(error) => sent.and(Err(error)),
    }
}

/// A server that refuses a request at its head and closes with the body unread resets the connection, which
/// can destroy its own reply. So a large body waits a moment, and what comes meanwhile goes into `input`.
/// `Expect: 100-continue` would do the same, but gateways do not send it and some servers refuse it.
fn send(connection: &mut Connection, head: &[u8], body: &[u8], input: &mut Vec<u8>) -> io::Result<()> {
    if body.is_empty() || head.len() + body.len() <= MAX_SMALL_REQUEST_LEN {
        return connection.write_all(&[head, body].concat());
    }
    connection.write_all(head)?;
    let time_left = connection.time_left()?;
    connection.allow(GRACE.min(time_left / 4));
    let start = Instant::now();
    match read_more(connection, input) {
        Err(error) if error.kind() != io::ErrorKind::TimedOut => return Err(error),
        _ => connection.allow(time_left.saturating_sub(start.elapsed())),
    }
    connection.write_all(body)
}

/// The request's head, and the call as it stands once that and the body are sent.
fn encode(call: Call<Prepare>, body_len: usize) -> io::Result<(Vec<u8>, Call<RecvResponse>)> {
    let mut call = call.proceed();
    let mut head = Vec::new();
    let mut buffer = vec![0; MAX_HEAD_LEN];
    while !call.can_proceed() {
        let len = call.write(&mut buffer).map_err(io::Error::other)?;
        head.extend(&buffer[..len]);
    }
    let call = match call.proceed().map_err(io::Error::other)? {
        Some(SendRequestResult::RecvResponse(call)) => Some(call),
        Some(SendRequestResult::SendBody(mut call)) => {
            call.consume_direct_write(body_len).map_err(io::Error::other)?;
            call.proceed()
        }
        Some(SendRequestResult::Await100(_)) | None => None,
    };
    Ok((head, call.ok_or_else(|| io::Error::other("the request's headers do not fit its body"))?))
}

/// The reply's status, and for a refusal the start of its body.
fn receive(
    connection: &mut Connection,
    mut call: Call<RecvResponse>,
    mut input: Vec<u8>,
) -> io::Result<(StatusCode, String)> {
    let not_http = |error| io::Error::other(format!("the reply is not HTTP ({error})"));
    let response = loop {
        let (used, response) = call.try_response(&input, false).map_err(not_http)?;
        input.drain(..used);
        match response {
            Some(response) => break response,
            None if used > 0 => {}
            None if input.len() > MAX_HEAD_LEN => {
                return Err(io::Error::other("the reply's head is too long"));
            }
            None => read_more(connection, &mut input)?,
        }
    };
    // An API explains a refusal in text or JSON, while an error page only repeats the status.
    let content_type = response.headers().get(header::CONTENT_TYPE).and_then(|value| value.to_str().ok());
    let explains = !response.status().is_success() && !content_type.is_some_and(|kind| kind.contains("html"));
    let explanation = match call.proceed() {
        Some(RecvResponseResult::RecvBody(call)) if explains => read_explanation(connection, call, input),
        _ => None,
    };
    Ok((response.status(), explanation.unwrap_or_default()))
}

/// A body that is short text and comes whole. A part of one could end in a part of a secret.
fn read_explanation(
    connection: &mut Connection,
    mut call: Call<RecvBody>,
    mut input: Vec<u8>,
) -> Option<String> {
    connection.allow(GRACE);
    let ends_with_close = call.body_mode() == ureq_proto::BodyMode::CloseDelimited;
    let mut body = [0; MAX_EXPLANATION_LEN];
    let mut len = 0;
    while ends_with_close || !call.can_proceed() {
        let (used, added) = call.read(&input, &mut body[len..]).ok()?;
        input.drain(..used);
        len += added;
        if len == body.len() {
            return None;
        }
        if used == 0 {
            match read_more(connection, &mut input) {
                Err(error) if ends_with_close && error.kind() == io::ErrorKind::UnexpectedEof => break,
                result => result.ok()?,
            }
        }
    }
    String::from_utf8(body[..len].to_vec()).ok()
}

fn read_more(connection: &mut Connection, input: &mut Vec<u8>) -> io::Result<()> {
    let mut buffer = [0; 4096];
    let len = connection.read(&mut buffer)?;
    input.extend(&buffer[..len]);
    if len == 0 { Err(io::ErrorKind::UnexpectedEof.into()) } else { Ok(()) }
}
