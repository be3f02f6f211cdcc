//! One open file: what it turns out to be, and its lines or rows as readouts.

use std::{
    collections::VecDeque,
    io::{self, BufRead, BufReader, Read},
};

use chrono::{Offset, Utc};
use report_templates::read::{Content, ErrorKind, Reader, Row, TextReader};

use super::{
    http::Requests,
    lines::{Line, Lines},
    packing,
    sniff::{self, Kind},
};
use crate::{
    Error, Fault, Place, Readout, Received, Receiver, Time, TimeZone,
    line::{Joiner, MAX_LINE_LEN},
};

type Bytes<'a> = Box<dyn BufRead + Send + 'a>;

const BUFFER_LEN: usize = 64 << 10;

/// What all files of one run share.
#[derive(Default)]
pub(super) struct Context {
    pub(super) receiver: Receiver,
    pub(super) zone: Option<TimeZone>,
    pub(super) limits_unpacking: bool,
    /// The items that are found and not yet taken.
    pub(super) ready: VecDeque<Result<Readout, Error>>,
}

/// Bytes whose kind is not known yet.
pub(super) struct Stream<'a> {
    bytes: Bytes<'a>,
    file: File,
}

pub(super) enum Opened<'a> {
    Source(Source<'a>),
    Requests(Box<Requests<'a>>),
}

pub(super) struct Source<'a> {
    reader: Reading<'a>,
    file: File,
}

enum Reading<'a> {
    Lines { lines: Lines<Bytes<'a>>, joiner: Box<Joiner>, count: u64 },
    Report(Box<Reader<Bytes<'a>>>),
}

/// What is known of a file, whatever it holds.
struct File {
    place: Place,
    /// How many lines of the file stand before these bytes. An argument has no line numbers.
    lines_before: Option<u64>,
    is_packed: bool,
    is_body: bool,
    has_items: bool,
    /// The kinds of warning that have been given, since each comes once a file.
    warned_of: Vec<String>,
}

impl<'a> Stream<'a> {
    pub(super) fn new(place: Place, source: impl Read + Send + 'a) -> Self {
        Self {
            bytes: Box::new(BufReader::with_capacity(BUFFER_LEN, source)),
            file: File::new(place, Some(0)),
        }
    }

    /// The body of a stored request.
    pub(super) fn body(place: Place, lines_before: u64, body: Vec<u8>) -> Self {
        let file = File { is_body: true, ..File::new(place, Some(lines_before)) };
        Self { bytes: Box::new(io::Cursor::new(body)), file }
    }

    /// Reads as much as it takes to know what the bytes are.
    pub(super) fn open(self, context: &Context) -> Result<Opened<'a>, Error> {
        let Self { mut bytes, mut file } = self;
        file.is_packed = packing::is_gzip(bytes.fill_buf().map_err(|error| file.read_error(error, None))?);
        if file.is_packed {
            bytes = Box::new(packing::unpack(bytes));
        }
        if let Some(error) =
            packing::foreign_format(bytes.fill_buf().map_err(|error| file.read_error(error, None))?)
        {
            return Err(error.at(file.place));
        }

        let mut text = TextReader::new(bytes);
        let mut head = Vec::new();
        let kind = sniff::kind_of(&mut text, &mut head).map_err(|error| file.read_error(error, None))?;
        let mut text: Bytes<'a> = Box::new(io::Cursor::new(head).chain(text));
        if file.is_packed && (context.limits_unpacking || kind == Kind::Document) {
            text = Box::new(BufReader::with_capacity(BUFFER_LEN, packing::Limited::new(text)));
        }
        let reader = match kind {
            Kind::Telegrams => Reading::lines(text, context),
            Kind::CsvReport | Kind::Document => Reading::Report(Box::new(Reader::new(text))),
            Kind::Requests if !file.is_body => {
                return Ok(Opened::Requests(Box::new(Requests::new(text, file.place, file.is_packed))));
            }
            Kind::Requests | Kind::OtherText => {
                return Err(Error::from(Fault::new(
                    "not-a-report",
                    "this holds neither telegram lines nor a report",
                ))
                .at(file.place));
            }
            Kind::Binary => {
                return Err(Error::fatal(
                    "not-text",
                    "this is binary data; give telegrams in hex, or a report",
                )
                .at(file.place));
            }
        };
        Ok(Opened::Source(Source { reader, file }))
    }
}

impl<'a> Reading<'a> {
    fn lines(text: Bytes<'a>, context: &Context) -> Self {
        let joiner = Box::new(Joiner::new(context.receiver.takes_frames()));
        Self::Lines { lines: Lines::new(text), joiner, count: 0 }
    }
}

impl<'a> Source<'a> {
    pub(super) fn of_argument(place: Place, text: impl BufRead + Send + 'a, context: &Context) -> Self {
        Self { reader: Reading::lines(Box::new(text), context), file: File::new(place, None) }
    }

    /// Reads one line or row, and adds what it gives to the ready items. False at the end.
    pub(super) fn advance(&mut self, context: &mut Context) -> bool {
        let goes_on = match &mut self.reader {
            Reading::Lines { lines, joiner, count } => {
                *count += 1;
                self.file.take_line(lines.next(), *count, joiner, context)
            }
            Reading::Report(report) => {
                report.next_row().map(|row| self.file.take_row(row, context)).is_some()
            }
        };
        self.file.has_items |= !context.ready.is_empty();
        if !goes_on && !self.file.has_items {
            let empty = Error::warning(
                "empty",
                "there is no telegram and no readout in it; it may be empty or cut off",
            );
            context.ready.push_back(Err(empty.at(self.file.place.clone())));
        }
        goes_on
    }
}

impl File {
    fn new(place: Place, lines_before: Option<u64>) -> Self {
        Self {
            place,
            lines_before,
            is_packed: false,
            is_body: false,
            has_items: false,
            warned_of: Vec::new(),
        }
    }

    fn place_of(&self, line: Option<u64>) -> Place {
        match (self.lines_before, line) {
            (Some(before), Some(line)) => self.place.in_line(before + line),
            _ => self.place.clone(),
        }
    }

    fn read_error(&self, error: io::Error, line: Option<u64>) -> Error {
        packing::read_error(error, self.is_packed).at(self.place_of(line))
    }

    fn take_line(
        &mut self,
        line: io::Result<Option<Line<'_>>>,
        number: u64,
        joiner: &mut Joiner,
        context: &mut Context,
    ) -> bool {
        match line {
            Ok(Some(Line::Whole(line))) => joiner.push(number, line),
            Ok(Some(Line::TooLong(len))) => {
                let limit = MAX_LINE_LEN >> 10;
                let message =
                    format!("the line has {len} bytes, more than {limit} KiB; put one telegram on each line");
                joiner.push_fault(number, Fault::new("line-too-long", message).at_byte(0));
            }
            Ok(None) | Err(_) => joiner.end(),
        }
        while let Some((first_line, found)) = joiner.pop() {
            let place = self.place_of(Some(first_line));
            let item = match found.and_then(|received| self.arrival(received, &place, context)) {
                Ok(received) => context.receiver.receive(received),
                Err(fault) => Readout::failed_at(fault, place.clone()).into_result(),
            };
            if item.as_ref().is_ok_and(Readout::is_dlms) {
                self.warn(
                    Error::warning("dlms", "the telegram carries DLMS/COSEM, which is not decoded"),
                    &place,
                    context,
                );
            }
            context.ready.push_back(item);
        }
        line.map(|line| line.is_some()).unwrap_or_else(|error| {
            context.ready.push_back(Err(self.read_error(error, Some(number))));
            false
        })
    }

    fn take_row(&mut self, row: Result<Row<'_>, report_templates::read::Error>, context: &mut Context) {
        let line = row.as_ref().map_or_else(|error| error.line(), Row::line);
        // A file that never was a report has lost no readings.
        let loses_the_rest = |kind: ErrorKind| kind.ends_report() && kind != ErrorKind::NotAReport;
        let is_fatal = row.as_ref().is_err_and(|error| loses_the_rest(error.kind()));
        let taken = match row {
            Ok(row) => self.take_good_row(&row, context),
            Err(error) => match error.kind() {
                ErrorKind::Io(kind) => {
                    return context.ready.push_back(Err(self.read_error(kind.into(), Some(line))));
                }
                _ => Err(error.into()),
            },
        };
        if let Err(fault) = taken {
            let item = Readout::failed_at(fault, self.place_of(Some(line))).into_result();
            context.ready.push_back(if is_fatal { item.map_err(Error::into_fatal) } else { item });
        }
    }

    fn take_good_row(&mut self, row: &Row<'_>, context: &mut Context) -> Result<(), Fault> {
        let place = self.place_of(Some(row.line()));
        let time = row.created().map(|clock| Time::from(clock).or_offset(row.is_utc().then(|| Utc.fix())));
        match row.content() {
            Content::Telegram { bytes, framing, .. } => {
                let received = self.arrival(
                    Received::new(bytes).with_time(time).with_framing(framing),
                    &place,
                    context,
                )?;
                let readout = context.receiver.receive_raw_row(row, received);
                context.ready.push_back(readout.into_result());
            }
            // A meter that is only listed has no readout.
            Content::Readings(_) if time.is_none() => {}
            Content::Readings(readings) => {
                let arrival = self.arrival(Received::default().with_time(time), &place, context)?;
                let (readout, faults) = context.receiver.receive_row(row, readings, &arrival);
                let further: Vec<_> =
                    faults.into_iter().map(|fault| Err(Error::from(fault).about(&readout))).collect();
                context.ready.push_back(readout.into_result());
                context.ready.extend(further);
            }
            _ => self.warn(
                Error::warning("no-readings", "an event, status or log report has no readings"),
                &place,
                context,
            ),
        }
        if row.may_be_cut() {
            let message = "the file ends without a line end, so it may be cut off in its last value";
            self.warn(Error::warning("may-be-cut", message), &place, context);
        }
        if row.has_doubtful_encoding() {
            let message =
                "the text is neither UTF-8 nor Latin-1, so letters may be wrong; save the file as UTF-8";
            self.warn(Error::warning("encoding", message), &place, context);
        }
        Ok(())
    }

    /// Gives `received` its place, and its clock time the offset of the run's zone.
    fn arrival(
        &mut self,
        mut received: Received,
        place: &Place,
        context: &mut Context,
    ) -> Result<Received, Fault> {
        if let (Some(zone), Some(time)) = (context.zone, received.time.filter(|time| time.offset().is_none()))
        {
            received.time = Some(zone.local(time).map_err(|error| error.fault().clone())?);
            zone.repeat_warning(time).into_iter().for_each(|warning| self.warn(warning, place, context));
        }
        Ok(received.with_place(place.clone()))
    }

    fn warn(&mut self, warning: Error, place: &Place, context: &mut Context) {
        if !self.warned_of.iter().any(|kind| kind == warning.kind()) {
            self.warned_of.push(warning.kind().into());
            context.ready.push_back(Err(warning.at(place.clone())));
        }
    }
}
