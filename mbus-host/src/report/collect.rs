//! From readouts to a report's rows, and what there is to say about those that lack values.

use mbus_app::{Content, Telegram};
use report_templates::elvaco::Kind;
use wmbus::{BUFFER_LEN, Decoder, NoKeys};

use super::{Report, Row};
use crate::{Error, Fault, Readout, Record, Time};

/// What a template takes from a readout.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Need {
    Values,
    /// Its records if they can be read, and else its bytes.
    RecordsOrBytes,
    /// Its bytes as they came.
    Bytes,
}

impl Report {
    /// Adds a readout. A master's request and an acknowledgement give no row, and a fragment waits
    /// for the rest of its message. Containers are written as they are, and not opened.
    ///
    /// Give it the [readout of an error](Error::into_readout) too: a raw template takes a telegram
    /// without its key, and a decoded one takes the records before a bad one. The error comes back
    /// if the report lacks something because of it. After a [fatal](crate::Severity::Fatal) one,
    /// this template or these settings do not suit the input.
    pub fn add(&mut self, readout: Readout) -> Result<(), Error> {
        let need = self.need()?;
        let fault = readout.fault().filter(|_| !is_harmless(&readout, need));
        let outcome = fault.map_or(Ok(()), |fault| Err(Error::from(fault.clone()).about(&readout)));
        if !gives_a_row(&readout) {
            return outcome;
        }
        let telegram = Row::telegram_of(&readout);
        if need != Need::Values && telegram.is_none_or(|telegram| telegram.link().body().is_empty()) {
            let source = if telegram.is_some() { "bare records are" } else { "a decoded report has" };
            let message = format!(
                "{source} no telegrams, which template {} needs; give telegram lines or a raw report",
                self.template
            );
            return Err(Error::fatal("needs-telegram", message).about(&readout));
        }
        if self.serial.is_none() {
            self.serial = Some(readout.gateway().ok_or_else(no_serial)?.into());
        }
        if need == Need::Values {
            self.notes.extend(doubt_about(&readout));
        }

        let default_time =
            if self.template.is_streamed() && !self.has_given_time { Time::now() } else { self.time };
        let time = self.local(readout.created().unwrap_or(default_time), readout.place())?;
        self.push(Row::new(readout, time), need);
        outcome
    }

    /// Ends the wait for the rest of unfinished messages, as [`files`](Self::files) does too. A raw report
    /// takes their fragments as they are, and a decoded one has a [note](Self::take_notes) for each.
    pub fn end_input(&mut self) {
        for fragments in std::mem::take(&mut self.unfinished).into_values() {
            if self.template.is_raw() {
                self.rows.extend(fragments);
            } else if let Some(first) = fragments.first() {
                let fault =
                    Fault::new("unfinished-message", "the input ends before the message's last fragment");
                self.notes.push(Error::from(fault).about(&first.readout));
            }
        }
    }

    fn need(&self) -> Result<Need, Error> {
        match self.template.elvaco() {
            Some(_) if self.template.is_raw() => Ok(Need::RecordsOrBytes),
            Some(_) => self.expect_kind(&[Kind::Decoded], "readouts").map(|_| Need::Values),
            None if self.template.is_raw() => Ok(Need::Bytes),
            None => Ok(Need::Values),
        }
    }

    fn push(&mut self, row: Row, need: Need) {
        let Some(telegram) = Row::telegram_of(&row.readout).filter(|_| need != Need::Bytes) else {
            return self.rows.push(row);
        };
        let sender = telegram.link().sender();
        let is_open = row.readout.telegram().is_some();
        if is_open && telegram.content() == Content::Fragment {
            return self.unfinished.entry(sender).or_default().push(row);
        }
        if self.unfinished.contains_key(&sender) && is_a_fragment_alone(&telegram) {
            let fragments = self.unfinished.remove(&sender);
            // The raw row of a wired telegram holds its own frame, never the whole message.
            if need == Need::RecordsOrBytes && (!is_open || sender.is_none()) {
                self.rows.extend(fragments.into_iter().flatten());
            }
        }
        self.rows.push(row);
    }
}

pub(super) fn no_serial() -> Error {
    Error::fatal("no-serial", "the input has no gateway's serial number, so one must be given")
}

fn gives_a_row(readout: &Readout) -> bool {
    match Row::telegram_of(readout) {
        Some(telegram) => telegram.is_from_meter(),
        None if readout.is_request() => false,
        None => !readout.records().is_empty() || (readout.fault().is_none() && readout.content().is_none()),
    }
}

/// Whether a raw template loses nothing by the readout's fault, so that it need not be told.
fn is_harmless(readout: &Readout, need: Need) -> bool {
    use wmbus::ErrorKind::{MissingKey, UnknownLayout, UnsupportedSecurity};
    // Nothing is wrong with such a telegram, and whoever gets its bytes may be able to open it.
    let only_hides_values = |fault: &Fault| {
        [MissingKey, UnsupportedSecurity, UnknownLayout].iter().any(|kind| kind.name() == fault.kind())
    };
    let is_closed = readout.origin.closed.is_some() && readout.fault().is_some_and(only_hides_values);
    need != Need::Values && (is_closed || readout.telegram().is_some())
}

/// Whether the bytes that a telegram came in are the last fragment of its message.
fn is_a_fragment_alone(telegram: &Telegram<'_>) -> bool {
    let decoder = Decoder::new(&NoKeys).with_lenient_length(true);
    let mut buffer = [0; BUFFER_LEN];
    let alone = decoder.peek_as(telegram.link().framing(), telegram.link().as_bytes(), &mut buffer);
    alone.is_ok_and(|alone| alone.content() == Content::Fragment)
}

/// What a decoded report cannot show of a readout.
fn doubt_about(readout: &Readout) -> Option<Error> {
    let (has_records, has_unprotected) = match readout.telegram() {
        Some(telegram) => {
            let has_unprotected = telegram.unprotected_len() > 0
                && telegram.records().flatten().any(|record| record.is_unprotected());
            (readout.origin.record_count > 0, has_unprotected)
        }
        None => (!readout.records().is_empty(), readout.records().iter().any(Record::is_unprotected)),
    };
    let warning = match readout.content() {
        _ if has_unprotected => {
            Error::warning("unprotected", "some records are not protected, which a report cannot show")
        }
        _ if !readout.contained().is_empty() => Error::warning(
            "container",
            "a container is written as hex, so the values of the radio meter in it get no columns",
        ),
        _ if has_records => return None,
        None | Some(Content::Empty | Content::FormatFrame | Content::Fragment) => return None,
        Some(content) => {
            let name = if readout.is_dlms() { "DLMS" } else { content.name() };
            Error::warning(
                "no-readings",
                format_args!("the telegram has no values to report, as its content is `{name}`"),
            )
        }
    };
    Some(warning.about(readout))
}
