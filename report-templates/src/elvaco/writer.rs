//! A report, row by row.
//!
//! The writer keeps just what the next row depends on: the last header line, and where the last row
//! stands in its readout.

use chrono::NaiveDateTime;
use mbus_app::MeterId;

use super::{
    Kind, LogLevel,
    cell::write_text,
    column::{KEY_HEADER, LOG_HEADER},
    last_header::LastHeader,
    settings::Settings,
};
use crate::{
    AnyEntry, Entry, Error, ErrorKind, Sink, Summary,
    out::{Out, write_to},
};

const LINE_END: &[u8] = b"\r\n";

/// Writes a [`Report`](super::Report) one row at a time, in bounded memory. Without rows it writes nothing.
/// Under `std` it keeps up to 4 MiB of header lines for meters with the same records.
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
    settings: Settings<'a>,
    calls: usize,
    has_rows: bool,
    header: LastHeader,
    #[cfg(feature = "std")]
    known_headers: super::known_headers::KnownHeaders,
    /// The last row's readout, if its meter has said that more follows.
    open_readout: Option<OpenReadout>,
    summary: Summary,
}

#[derive(Clone, Copy, Debug)]
struct OpenReadout {
    created: NaiveDateTime,
    next_place: u32,
}

impl<'a, S: Sink> Writer<'a, S> {
    pub(super) fn new(settings: Settings<'a>, sink: S) -> Self {
        let state = State {
            settings,
            calls: 0,
            has_rows: false,
            header: LastHeader::default(),
            #[cfg(feature = "std")]
            known_headers: Default::default(),
            open_readout: None,
            summary: Summary::default(),
        };
        Self { sink, has_failed: false, state }
    }

    /// Writes a telegram's row of a raw or decoded report, after a header line if it needs one.
    ///
    /// A gateway sorts its rows by meter ID and then by time. This takes them as they come, and
    /// needs only that the telegrams of one readout come together. A request that the bus has
    /// echoed gives no row, and counts among the [`Summary::requests`].
    pub fn write(&mut self, entry: &Entry<'_>) -> Result<(), Error<S::Error>> {
        self.write_any(&AnyEntry::from(*entry))
    }

    /// As [`write`](Self::write), for an entry with or without a telegram.
    ///
    /// Readings need a decoded template, and each must have its storage number, tariff, subunit and
    /// function.
    pub fn write_any(&mut self, entry: &AnyEntry<'_>) -> Result<(), Error<S::Error>> {
        self.row(entry.meter.id(), |state, out| state.write_entry(entry, out))
    }

    /// Writes a row of an event or status report, such as `rssi` and `-75 dBm`.
    pub fn write_key_value(&mut self, key: &str, value: &str) -> Result<(), Error<S::Error>> {
        self.row(None, |state, out| state.write_key_value(key, value, out))
    }

    /// Writes a row of a log report.
    pub fn write_log(
        &mut self,
        created: NaiveDateTime,
        level: LogLevel,
        message: &str,
    ) -> Result<(), Error<S::Error>> {
        self.row(None, |state, out| state.write_log(created, level, message, out))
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
        meter: Option<MeterId>,
        write: impl FnOnce(&mut State<'a>, &mut Out<'_>) -> Result<(), ErrorKind>,
    ) -> Result<(), Error<S::Error>> {
        self.check()?;
        let index = self.state.calls;
        self.state.calls = index.saturating_add(1);
        let result = write_to(&mut self.sink, self.state.settings.style, |out| write(&mut self.state, out));
        self.has_failed = result.as_ref().is_err_and(|error| error.kind() == ErrorKind::Sink);
        result.map_err(|error| error.placed(index, meter))
    }
}

impl State<'_> {
    fn write_entry(&mut self, entry: &AnyEntry<'_>, out: &mut Out<'_>) -> Result<(), ErrorKind> {
        let kind = self.settings.template.kind;
        if !matches!(kind, Kind::Decoded | Kind::Raw) {
            return Err(ErrorKind::WrongTemplate);
        }
        if entry.is_request() {
            self.summary.requests = self.summary.requests.saturating_add(1);
            return Ok(());
        }
        #[cfg(feature = "std")]
        let row = self.known_headers.row(&self.settings, entry)?;
        #[cfg(not(feature = "std"))]
        let row = super::row::Row::new(&self.settings, entry, entry.each_record(|_| Ok(()))?)?;
        let meter = entry.meter_key();
        let is_same_meter = self.header.is_of_meter(&meter);
        // A raw report has its one header line at the top.
        if self.header.change_to(&meter, &row)?
            && (kind == Kind::Decoded || !self.has_rows)
            && self.settings.start_header_line(out)
        {
            row.write_header(out)?;
            out.bytes(LINE_END);
        }

        let continued = self
            .open_readout
            .filter(|open| is_same_meter && open.created == entry.created && row.can_continue_readout());
        let place = entry.place_in_readout.or(continued.map(|open| open.next_place)).unwrap_or(0);
        row.write(place, &mut self.summary, out)?;
        let next_place = place.saturating_add(1);
        self.open_readout = row.goes_on().then_some(OpenReadout { created: entry.created, next_place });
        self.end_row(out);
        Ok(())
    }

    fn end_row(&mut self, out: &mut Out<'_>) {
        out.bytes(LINE_END);
        self.has_rows = true;
    }

    fn write_key_value(&mut self, key: &str, value: &str, out: &mut Out<'_>) -> Result<(), ErrorKind> {
        self.start_gateway_row(&[Kind::Event, Kind::Status], KEY_HEADER, out)?;
        write_text(key.into(), out);
        out.byte(b';');
        if is_measurement(value) {
            out.text(value.into());
        } else {
            write_text(value.into(), out);
        }
        self.end_row(out);
        Ok(())
    }

    fn write_log(
        &mut self,
        created: NaiveDateTime,
        level: LogLevel,
        message: &str,
        out: &mut Out<'_>,
    ) -> Result<(), ErrorKind> {
        self.start_gateway_row(&[Kind::Log], LOG_HEADER, out)?;
        write_text(self.settings.serial.into(), out);
        out.byte(b';');
        out.date_time(created);
        out.byte(b';');
        out.number(level.0);
        out.byte(b';');
        write_text(message.into(), out);
        self.end_row(out);
        Ok(())
    }

    fn start_gateway_row(&self, kinds: &[Kind], names: &[u8], out: &mut Out<'_>) -> Result<(), ErrorKind> {
        if !kinds.contains(&self.settings.template.kind) {
            return Err(ErrorKind::WrongTemplate);
        }
        if !self.has_rows && self.settings.start_header_line(out) {
            out.bytes(names);
            out.bytes(LINE_END);
        }
        Ok(())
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
