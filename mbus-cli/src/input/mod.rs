//! From arguments and files to telegrams.

mod lines;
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
pub use telegram_line::LineError;

use crate::{
    outcome::{Fatal, Outcome},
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
    /// Known where the line has a receiver's form.
    pub framing: Option<Framing>,
}

pub enum Event<'a> {
    Telegram(Place<'a>, Received<'a>),
    BadLine(Place<'a>, LineError),
    /// The next read may block, so results should be flushed.
    Pause,
}

pub type Handler<'h> = &'h mut dyn FnMut(Event<'_>) -> Result<(), Fatal>;

/// Reads each argument as a file if there is one of that name, and otherwise as a telegram.
/// Without arguments, and for `-`, it reads standard input.
pub fn read(arguments: &[OsString], outcome: &Outcome, handle: Handler<'_>) -> Result<(), Fatal> {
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
        handle(Event::Pause)?;
    }
    Ok(())
}

fn read_stream(source: &str, stream: impl Read, outcome: &Outcome, handle: Handler<'_>) -> Result<(), Fatal> {
    let (mut lines, mut bytes) = (Lines::new(stream), Vec::new());
    loop {
        let place = Place { source, line: Some(lines.number()) };
        match lines.next() {
            Ok(Line::Whole(line)) => read_line(place, line, &mut bytes, handle)?,
            Ok(Line::TooLong) => handle(Event::BadLine(place, LineError::TooLong))?,
            Ok(Line::Pause) => handle(Event::Pause)?,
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
        Ok(Some(received)) => handle(Event::Telegram(place, received)),
        Ok(None) => Ok(()),
        Err(error) => handle(Event::BadLine(place, error)),
    }
}
