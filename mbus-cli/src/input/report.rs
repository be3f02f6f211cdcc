//! The rows of a report as events.

use std::{
    cell::RefCell,
    io::{self, Read},
};

use chrono::{Offset, Utc};
use report_templates::read::{Content, Error, ErrorKind, Reader, Row};

use super::{Event, Handler, Item, Place, Received};
use crate::{
    outcome::{Fatal, Outcome},
    output::Failure,
    time::Time,
};

/// Announces each read, which may block, as a pause.
struct Pausing<R, F>(R, F);

impl<R: Read, F: FnMut() -> io::Result<()>> Read for Pausing<R, F> {
    fn read(&mut self, target: &mut [u8]) -> io::Result<usize> {
        self.1().and_then(|()| self.0.read(target))
    }
}

pub fn read(source: &str, stream: impl Read, outcome: &Outcome, handle: Handler<'_>) -> Result<(), Fatal> {
    let (handle, fatal) = (RefCell::new(handle), RefCell::new(None));
    let pause = || {
        handle.borrow_mut()(Item::Event(Event::Pause)).map_err(|error| {
            fatal.replace(Some(error));
            io::ErrorKind::Other.into()
        })
    };
    let mut report = Reader::new(Pausing(stream, pause));
    let mut has_warned = false;
    while let Some(row) = report.next_row() {
        fatal.take().map_or(Ok(()), Err)?;
        let place = Place { source, line: Some(row.as_ref().map_or_else(Error::line, Row::line)) };
        let row = match row {
            Ok(row) => row,
            Err(error) if matches!(error.kind(), ErrorKind::Io(_)) => {
                outcome.unreadable(format_args!("{place}: {}", error.kind()));
                continue;
            }
            Err(error) => {
                handle.borrow_mut()(Item::Event(Event::BadLine(place, error.into())))?;
                continue;
            }
        };
        match row.content() {
            Content::Telegram { bytes, framing, .. } => {
                let gateway = row.gateway().map(|serial| serial.to_string());
                let (time, value_data_count) = (created(&row), row.place_in_readout());
                let received =
                    Received { bytes, time, framing, gateway: gateway.as_deref(), value_data_count };
                handle.borrow_mut()(Item::Event(Event::Telegram(place, received)))?;
            }
            Content::Readings(_) => handle.borrow_mut()(Item::Decoded(place, &row))?,
            _ if std::mem::replace(&mut has_warned, true) => {}
            _ => outcome.warn(format_args!("{place}: an event, status or log report has no readings")),
        }
    }
    Ok(())
}

pub fn created(row: &Row<'_>) -> Option<Time> {
    Some(Time { clock: row.created()?, offset: row.format().is_utc().then(|| Utc.fix()) })
}

/// The line is left out: the place has it.
impl From<Error> for Failure {
    fn from(error: Error) -> Self {
        let column = error.column().map(|column| format!("column {column}: ")).unwrap_or_default();
        let excerpt = error.excerpt().map(|text| format!("{text:?}: ")).unwrap_or_default();
        let message = format!("{column}{excerpt}{}", error.kind());
        Self { kind: error.kind().name(), offset: error.offset(), message }
    }
}
