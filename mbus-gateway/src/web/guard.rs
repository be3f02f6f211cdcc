//! Who may ask what. Every request passes here before it reaches a route.

use std::{net::IpAddr, sync::Arc};

use axum::{
    extract::{Request, State},
    http::{HeaderMap, HeaderValue, StatusCode, header, uri::Authority},
    middleware::Next,
    response::{IntoResponse, Response},
};
use base64::{Engine, prelude::BASE64_STANDARD};
use subtle::ConstantTimeEq;

use crate::gateway::Gateway;

/// No route reads a body.
const MAX_BODY_LEN: u64 = 1024;
const HEADERS: [(&str, &str); 6] = [
    (
        "content-security-policy",
        "default-src 'none'; style-src 'self'; script-src 'self'; img-src 'self'; connect-src 'self'; \
         form-action 'self'; base-uri 'none'; frame-ancestors 'none'",
    ),
    ("cross-origin-resource-policy", "same-origin"),
    ("x-content-type-options", "nosniff"),
    ("x-frame-options", "DENY"),
    ("referrer-policy", "same-origin"),
    ("cache-control", "no-store"),
];

#[derive(Clone)]
pub struct Rules {
    pub gateway: &'static Gateway,
    pub password: Option<Arc<str>>,
    pub is_loopback: bool,
}

pub async fn admit(State(rules): State<Rules>, request: Request, next: Next) -> Response {
    let mut response = match rules.refusal(&request) {
        Some(refusal) => refusal,
        None => next.run(request).await,
    };
    for (name, value) in HEADERS {
        response.headers_mut().insert(name, HeaderValue::from_static(value));
    }
    response
}

impl Rules {
    fn refusal(&self, request: &Request) -> Option<Response> {
        let headers = request.headers();
        let refuse = |status: StatusCode, words: &'static str| Some((status, words).into_response());
        let len = text(headers, "content-length").map_or(Some(0), |len| len.parse::<u64>().ok());
        if !self.is_our_name(text(headers, "host")) {
            refuse(
                StatusCode::FORBIDDEN,
                "The gateway does not have this host name. Add it to `hosts` under [web].\n",
            )
        } else if request.uri().path() != "/health" && !self.has_password(headers) {
            let challenge = [(header::WWW_AUTHENTICATE, "Basic realm=\"mbus-gateway\", charset=\"UTF-8\"")];
            Some(
                (StatusCode::UNAUTHORIZED, challenge, "The password is needed, with any user name.\n")
                    .into_response(),
            )
        } else if len.is_none_or(|len| len > MAX_BODY_LEN) || headers.contains_key(header::TRANSFER_ENCODING)
        {
            refuse(StatusCode::PAYLOAD_TOO_LARGE, "No request needs a body.\n")
        } else if !request.method().is_safe() && is_from_elsewhere(headers) {
            refuse(StatusCode::FORBIDDEN, "Another site's page cannot start an action.\n")
        } else {
            None
        }
    }

    /// Another site can point its own name at us. On a network we cannot know our names unless they are listed,
    /// and there the password is the guard: a browser sends it only to the name that it was typed for.
    fn is_our_name(&self, host: Option<&str>) -> bool {
        let listed = self.gateway.config.web.as_ref().map_or(&[][..], |web| &web.hosts);
        // Only a program that is no browser sends no name.
        let Some(host) = host.filter(|_| self.is_loopback || !listed.is_empty()) else { return true };
        let Ok(authority) = host.parse::<Authority>() else { return false };
        let name = authority.host();
        name.trim_matches(['[', ']']).parse::<IpAddr>().is_ok()
            || listed
                .iter()
                .map(String::as_str)
                .chain(["localhost"])
                .any(|own| own.eq_ignore_ascii_case(name))
    }

    fn has_password(&self, headers: &HeaderMap) -> bool {
        let Some(password) = &self.password else { return true };
        let login = text(headers, "authorization").and_then(|value| value.split_once(' '));
        let login = login.filter(|(scheme, _)| scheme.eq_ignore_ascii_case("basic"));
        let Some(login) = login.and_then(|(_, login)| BASE64_STANDARD.decode(login.trim()).ok()) else {
            return false;
        };
        login
            .splitn(2, |byte| *byte == b':')
            .nth(1)
            .is_some_and(|given| given.ct_eq(password.as_bytes()).into())
    }
}

/// A browser says where a request comes from in at least one of these headers, and a page cannot set them.
fn is_from_elsewhere(headers: &HeaderMap) -> bool {
    if let Some(site) = text(headers, "sec-fetch-site") {
        return site != "same-origin";
    }
    text(headers, "origin").or_else(|| text(headers, "referer")).is_some_and(|url| {
        let host = url.split_once("://").and_then(|(_, rest)| rest.split('/').next());
        !host.zip(text(headers, "host")).is_some_and(|(host, own)| host.eq_ignore_ascii_case(own))
    })
}

/// A header that is not ASCII is there all the same, and matches nothing.
fn text<'h>(headers: &'h HeaderMap, name: &str) -> Option<&'h str> {
    headers.get(name).map(|value| value.to_str().unwrap_or(""))
}
