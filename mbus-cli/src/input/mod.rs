//! From arguments and files to telegrams and the rows of reports.

mod lines;
mod report;
mod sniff;
mod telegram_line;

use std::{
    ffi::OsString,
    fmt,
    fs::File,
    io::{self, Read},
    path::Path,
};

use lines::{Line, Lines};
use mbus_app::Framing;
pub use report::created;
use report_templates::read::{Row, TextReader};
use telegram_line::LineError;

use crate::{
    outcome::{Fatal, Outcome},
    output::Failure,
    time::Time,
};

/// A file and a line in it, or an argument.
#[derive(Clone, Copy)]
pub struct Place<'a> {
    source: &'a str,
    line: Option<u64>,
}

impl fmt::Display for Place<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(self.source)?;
        self.line.map_or(Ok(()), |line| write!(f, ":{line}"))
    }
}

/// A telegram's bytes, and what its line says about them.
pub struct Received<'a> {
    pub bytes: &'a [u8],
    pub time: Option<Time>,
    /// Known where the line has a receiver's form, or is a row of a raw report.
    pub framing: Option<Framing>,
    /// The serial number and the telegram's place in its readout, from a raw report.
    pub gateway: Option<&'a str>,
    pub value_data_count: Option<u32>,
}

pub enum Event<'a> {
    Telegram(Place<'a>, Received<'a>),
    BadLine(Place<'a>, Failure),
    /// The next read may block, so results should be flushed.
    Pause,
}

pub enum Item<'a> {
    Event(Event<'a>),
    /// A row of a report whose values a gateway has decoded.
    Decoded(Place<'a>, &'a Row<'a>),
}

type Handler<'h> = &'h mut dyn FnMut(Item<'_>) -> Result<(), Fatal>;

/// [`read_any`] for a command that needs telegrams, to which a decoded report is of no use.
pub fn read(
    arguments: &[OsString],
    outcome: &Outcome,
    handle: &mut dyn FnMut(Event<'_>) -> Result<(), Fatal>,
) -> Result<(), Fatal> {
    read_any(arguments, outcome, &mut |item| match item {
        Item::Event(event) => handle(event),
        Item::Decoded(place, _) => Err(Fatal::new(format_args!(
            "{place}: a decoded report has no telegrams; give telegram lines or a raw report, such as 2102 or csv-10"
        ))),
    })
}

/// Reads each argument as a file if there is one of that name, and otherwise as a telegram.
/// Without arguments, and for `-`, it reads standard input.
pub fn read_any(arguments: &[OsString], outcome: &Outcome, handle: Handler<'_>) -> Result<(), Fatal> {
    let standard_input = [OsString::from("-")];
    let arguments = if arguments.is_empty() { &standard_input } else { arguments };
    for (index, argument) in arguments.iter().enumerate() {
        let name = argument.to_string_lossy();
        if argument == "-" {
            read_stream("standard input", io::stdin().lock(), outcome, handle)?;
        } else if Path::new(argument).exists() || !telegram_line::looks_like_one(name.as_bytes()) {
            match File::open(argument) {
                Ok(file) => read_stream(&name, file, outcome, handle)?,
                Err(error) => {
                    outcome.unreadable(format_args!("{name}: {error}; give a file or a telegram in hex"))
                }
            }
        } else {
            let place = Place { source: &format!("argument {}", index + 1), line: None };
            read_line(place, name.as_bytes(), &mut Vec::new(), handle)?;
        }
        handle(Item::Event(Event::Pause))?;
    }
    Ok(())
}

fn read_stream(source: &str, stream: impl Read, outcome: &Outcome, handle: Handler<'_>) -> Result<(), Fatal> {
    let (mut text, mut head) = (TextReader::new(stream), Vec::new());
    match sniff::kind_of(&mut text, &mut head) {
        Ok(sniff::Kind::Report) => report::read(source, head.chain(text), outcome, handle),
        Ok(sniff::Kind::Telegrams) => read_lines(source, head.chain(text), outcome, handle),
        Err(error) => {
            outcome.unreadable(format_args!("{source}: {error}"));
            Ok(())
        }
    }
}

fn read_lines(source: &str, stream: impl Read, outcome: &Outcome, handle: Handler<'_>) -> Result<(), Fatal> {
    let (mut lines, mut bytes) = (Lines::new(stream), Vec::new());
    loop {
        let place = Place { source, line: Some(lines.number()) };
        match lines.next() {
            Ok(Line::Whole(line)) => read_line(place, line, &mut bytes, handle)?,
            Ok(Line::TooLong) => handle(Item::Event(Event::BadLine(place, LineError::TooLong.into())))?,
            Ok(Line::Pause) => handle(Item::Event(Event::Pause))?,
            Ok(Line::End) => return Ok(()),
            Err(error) => {
                outcome.unreadable(format_args!("{place}: {error}"));
                return Ok(());
            }
        }
    }
}

fn read_line(place: Place<'_>, line: &[u8], bytes: &mut Vec<u8>, handle: Handler<'_>) -> Result<(), Fatal> {
    match telegram_line::parse(line, bytes) {
        Ok(Some(received)) => handle(Item::Event(Event::Telegram(place, received))),
        Ok(None) => Ok(()),
        Err(error) => handle(Item::Event(Event::BadLine(place, error.into()))),
    }
}
