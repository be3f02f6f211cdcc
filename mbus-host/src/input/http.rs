//! Reports as a server stored them: whole HTTP requests, one after the other.
//!
//! ```text
//! POST /upload HTTP/1.1        ┐ head
//! Content-Length: 236          ┘
//!
//! #serial-number;…             body, up to the next request line
//! ```
//! `Content-Length` does not end the body. An editor that changes the line ends makes it wrong, and
//! a body that was cut there would end in the middle of a number.

use std::io::{self, BufRead, Read};

use nom::{
    IResult, Parser,
    branch::alt,
    bytes::complete::{tag, take_till1},
    character::complete::{multispace0, one_of},
    combinator::eof,
};

use super::{
    packing::{self, MAX_UNPACKED_LEN},
    source::Stream,
};
use crate::{Error, Place};

const MAX_HEADERS: usize = 256;

pub(super) struct Requests<'a> {
    text: Box<dyn BufRead + Send + 'a>,
    place: Place,
    is_packed: bool,
    /// How many lines stand before the request at hand.
    lines_before: u64,
    /// The request at hand, and once its end is found, the first line of the next.
    request: Vec<u8>,
}

pub(super) fn is_request_line(line: &[u8]) -> bool {
    fn request_line(input: &[u8]) -> IResult<&[u8], ()> {
        let method = alt((tag("POST "), tag("PUT ")));
        let target = take_till1(|byte| byte == b' ');
        (method, target, tag(" HTTP/1."), one_of("01"), multispace0, eof).map(drop).parse(input)
    }
    request_line(line).is_ok()
}

impl<'a> Requests<'a> {
    pub(super) fn new(text: Box<dyn BufRead + Send + 'a>, place: Place, is_packed: bool) -> Self {
        Self { text, place, is_packed, lines_before: 0, request: Vec::new() }
    }

    /// The next request's body, and an error to give after its readouts.
    pub(super) fn next_body(&mut self) -> Result<Option<(Stream<'a>, Option<Error>)>, Error> {
        let place = self.place.in_line(self.lines_before + 1);
        let request = self
            .next_request()
            .map_err(|error| packing::read_error(error, self.is_packed).at(place.clone()))?;
        if request.is_empty() {
            return Ok(None);
        }
        let lines_before = self.lines_before;
        self.lines_before += count_lines(&request);
        let Some((head, stored)) = split(&request) else {
            let message = "the head of the HTTP request is broken or cut off";
            return Err(Error::fatal("http", message).at(place));
        };
        let (body, is_whole) = if head.is_chunked { join_chunks(stored) } else { head.body(stored) };
        let cut = Error::warning(
            "may-be-cut",
            "the body is shorter than the HTTP request says, so it may be cut off",
        );
        let lines_before = lines_before + count_lines(&request[..request.len() - stored.len()]);
        let stream = Stream::body(self.place.clone(), lines_before, body);
        Ok(Some((stream, (!is_whole).then(|| cut.at(place)))))
    }

    fn next_request(&mut self) -> io::Result<Vec<u8>> {
        loop {
            let start = self.request.len();
            let room = (MAX_UNPACKED_LEN + 1).saturating_sub(start as u64);
            if self.text.by_ref().take(room).read_until(b'\n', &mut self.request)? == 0 {
                return if room == 0 {
                    Err(io::ErrorKind::FileTooLarge.into())
                } else {
                    Ok(std::mem::take(&mut self.request))
                };
            }
            // A body need not end in a line end, so the next request can start within a line.
            let line = &self.request[start..];
            let method = [&b"POST "[..], b"PUT "]
                .into_iter()
                .filter_map(|word| memchr::memmem::rfind(line, word))
                .max();
            if let Some(at) = method.filter(|&at| is_request_line(&line[at..]))
                && !self.request[..start + at].trim_ascii().is_empty()
            {
                let next = self.request.split_off(start + at);
                return Ok(std::mem::replace(&mut self.request, next));
            }
        }
    }
}

struct Head {
    length: Option<usize>,
    is_chunked: bool,
}

impl Head {
    /// The body, and whether it has its stated length.
    fn body(&self, stored: &[u8]) -> (Vec<u8>, bool) {
        let Some(length) = self.length else { return (stored.into(), true) };
        match stored.split_at_checked(length) {
            // Space behind a packed body would be taken for damage.
            Some((body, rest)) if packing::is_gzip(body) && rest.trim_ascii().is_empty() => {
                (body.into(), true)
            }
            Some(_) => (stored.into(), true),
            None => (stored.into(), stored.len() + count_lines(stored) as usize == length),
        }
    }
}

/// The head of a request, and the bytes behind it.
fn split(request: &[u8]) -> Option<(Head, &[u8])> {
    let request = request.trim_ascii_start();
    let mut headers = [httparse::EMPTY_HEADER; MAX_HEADERS];
    let mut parsed = httparse::Request::new(&mut headers);
    let mut config = httparse::ParserConfig::default();
    config.ignore_invalid_headers_in_requests(true);
    let httparse::Status::Complete(len) = config.parse_request(&mut parsed, request).ok()? else {
        return None;
    };
    let value = |name: &str| {
        let header = parsed.headers.iter().find(|header| header.name.eq_ignore_ascii_case(name))?;
        str::from_utf8(header.value).ok()
    };
    let head = Head {
        length: value("content-length").and_then(|length| length.parse().ok()),
        is_chunked: value("transfer-encoding").is_some_and(|coding| coding.eq_ignore_ascii_case("chunked")),
    };
    Some((head, &request[len..]))
}

/// The body of a chunked request, and whether its last chunk has come.
fn join_chunks(stored: &[u8]) -> (Vec<u8>, bool) {
    // Many servers have joined the chunks before they store the request.
    if httparse::parse_chunk_size(stored).is_err() {
        return (stored.into(), true);
    }
    let (mut body, mut rest) = (Vec::new(), stored);
    while let Ok(httparse::Status::Complete((start, len))) = httparse::parse_chunk_size(rest) {
        if len == 0 {
            return (body, true);
        }
        let (chunk, after) = rest[start..].split_at(len.min((rest.len() - start) as u64) as usize);
        body.extend_from_slice(chunk);
        rest = after.strip_prefix(b"\r\n").unwrap_or(&[]);
    }
    (body, false)
}

fn count_lines(text: &[u8]) -> u64 {
    memchr::memchr_iter(b'\n', text).count() as u64
}
