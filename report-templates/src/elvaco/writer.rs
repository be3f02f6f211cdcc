//! A report, row by row.

use chrono::NaiveDateTime;

use super::{
    HeaderLine, Kind, LogLevel, Report,
    cell::write_text,
    column::{KEY_HEADER, LOG_HEADER},
    row::Row,
};
use crate::{
    Entry, Error, ErrorKind, Sink, Summary,
    out::{Out, write_to},
    shape::{Digest, Shape},
};

const LINE_END: &[u8] = b"\r\n";

/// Writes a [`Report`] one row at a time, in constant memory. Without rows it writes nothing.
///
/// Each row has reached the sink when its call returns. Once the sink has failed, every call fails,
/// because a further row could stand under the wrong header line.
#[derive(Debug)]
pub struct Writer<'a, S> {
    sink: S,
    has_failed: bool,
    state: State<'a>,
}

/// The part of a writer that does not depend on its sink's type.
#[derive(Debug)]
struct State<'a> {
    report: Report<'a>,
    calls: usize,
    has_rows: bool,
    last: Option<LastRow>,
    /// Of the last header line, and of the last telegram.
    headings: Digest,
    shape: Shape,
    summary: Summary,
}

#[derive(Clone, Copy, Debug)]
struct LastRow {
    meter: u64,
    created: NaiveDateTime,
    /// The place of the next telegram, if the readout goes on.
    next_place: u32,
}

impl<'a, S: Sink> Writer<'a, S> {
    pub(super) fn new(report: Report<'a>, sink: S) -> Self {
        let (headings, shape, summary) = Default::default();
        Self {
            sink,
            has_failed: false,
            state: State { report, calls: 0, has_rows: false, last: None, headings, shape, summary },
        }
    }

    /// Writes a telegram's row of a raw or decoded report, after a header line if it needs one.
    ///
    /// A gateway sorts its rows by meter ID and then by time. This takes them as they come, and
    /// needs only that the telegrams of one readout come together.
    pub fn write(&mut self, entry: &Entry<'_>) -> Result<(), Error<S::Error>> {
        self.row(|state, out| state.write_entry(entry, out))
    }

    /// Writes a row of an event or status report, such as `rssi` and `-75 dBm`.
    pub fn write_key_value(&mut self, key: &str, value: &str) -> Result<(), Error<S::Error>> {
        self.row(|state, out| state.write_key_value(key, value, out))
    }

    /// Writes a row of a log report.
    pub fn write_log(
        &mut self,
        created: NaiveDateTime,
        level: LogLevel,
        message: &str,
    ) -> Result<(), Error<S::Error>> {
        self.row(|state, out| state.write_log(created, level, message, out))
    }

    /// Ends the report and flushes the sink.
    pub fn finish(mut self) -> Result<Summary, Error<S::Error>> {
        self.check()?;
        self.sink.flush().map_err(|error| Error::of_sink(error, self.state.calls))?;
        Ok(self.state.summary)
    }

    fn check(&self) -> Result<(), Error<S::Error>> {
        if self.has_failed { Err(ErrorKind::Sink.at(self.state.calls)) } else { Ok(()) }
    }

    fn row(
        &mut self,
        write: impl FnOnce(&mut State<'a>, &mut Out<'_>) -> Result<(), ErrorKind>,
    ) -> Result<(), Error<S::Error>> {
        self.check()?;
        let state = &mut self.state;
        write_to(&mut self.sink, state.report.style, |out| {
            (out.index, state.calls) = (state.calls, state.calls.saturating_add(1));
            write(state, out)?;
            out.put(LINE_END);
            state.has_rows = true;
            Ok(())
        })
        .inspect_err(|error| self.has_failed = error.kind() == ErrorKind::Sink)
    }
}

impl State<'_> {
    fn write_entry(&mut self, entry: &Entry<'_>, out: &mut Out<'_>) -> Result<(), ErrorKind> {
        let is_decoded = match self.report.template.kind {
            Kind::Decoded => true,
            Kind::Raw => false,
            _ => return Err(ErrorKind::WrongTemplate),
        };
        let row = Row::new(&self.report, entry)?;
        let (meter, created) = (entry.meter_key(), entry.facts.created);
        let last = self.last.filter(|last| last.meter == meter);
        let has_same_shape = is_decoded && last.is_some() && self.shape.fits(&entry.telegram);
        if !has_same_shape && (is_decoded || !self.has_rows) {
            let write = &|out: &mut Out<'_>| row.write_headings(is_decoded, out);
            let still_holds = last.is_some() && out.digest(false, write) == self.headings;
            if !still_holds && self.start_header_line(out) {
                self.headings = out.digest(true, write);
                out.put(LINE_END);
            }
            self.shape = Shape::default();
        }

        let continued = last.filter(|last| last.created == created && !row.is_wireless());
        let place = entry.facts.place_in_readout.or(continued.map(|last| last.next_place)).unwrap_or(0);
        row.write_fixed_cells(place, out);
        let goes_on = if is_decoded {
            row.write_values((!has_same_shape).then_some(&mut self.shape), &mut self.summary, out)
        } else {
            row.goes_on()
        };
        let next_place = if goes_on { place.saturating_add(1) } else { 0 };
        self.last = Some(LastRow { meter, created, next_place });
        Ok(())
    }

    fn write_key_value(&self, key: &str, value: &str, out: &mut Out<'_>) -> Result<(), ErrorKind> {
        self.start_gateway_row(&[Kind::Event, Kind::Status], KEY_HEADER, out)?;
        write_text(key.into(), out);
        out.byte(b';');
        if is_measurement(value) {
            out.text(value.into());
        } else {
            write_text(value.into(), out);
        }
        Ok(())
    }

    fn write_log(
        &self,
        created: NaiveDateTime,
        level: LogLevel,
        message: &str,
        out: &mut Out<'_>,
    ) -> Result<(), ErrorKind> {
        self.start_gateway_row(&[Kind::Log], LOG_HEADER, out)?;
        write_text(self.report.serial.into(), out);
        out.byte(b';');
        out.date_time(&created.into());
        out.byte(b';');
        out.signed(level.0.into());
        out.byte(b';');
        write_text(message.into(), out);
        Ok(())
    }

    fn start_gateway_row(&self, kinds: &[Kind], names: &[u8], out: &mut Out<'_>) -> Result<(), ErrorKind> {
        if !kinds.contains(&self.report.template.kind) {
            return Err(ErrorKind::WrongTemplate);
        }
        if !self.has_rows && self.start_header_line(out) {
            out.put(names);
            out.put(LINE_END);
        }
        Ok(())
    }

    /// Says whether the template has such a line.
    fn start_header_line(&self, out: &mut Out<'_>) -> bool {
        let header_line = self.report.template.header_line;
        if header_line == HeaderLine::Marked {
            out.byte(b'#');
        }
        header_line != HeaderLine::Absent
    }
}

/// Whether it is a number with or without a unit, such as `-75 dBm`, which needs no `'` before it.
fn is_measurement(value: &str) -> bool {
    let (number, unit) = value.split_once(' ').unwrap_or((value, ""));
    let digits = number.strip_prefix(['-', '+']).unwrap_or(number);
    digits.starts_with(|first: char| first.is_ascii_digit())
        && digits.chars().all(|digit| matches!(digit, '0'..='9' | '.' | ','))
        && unit.chars().all(|letter| letter.is_ascii_alphabetic() || matches!(letter, '°' | '%'))
}
