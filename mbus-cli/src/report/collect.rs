//! From the input's lines to a report's entries, and messages about those that lack values.

use std::{collections::BTreeMap, fmt::Display};

use chrono::NaiveDateTime;
use mbus_app::{Content, Identity, Security, Telegram};
use report_templates::{Batch, Entry};
use wmbus::{Decoder, ErrorKind};

use super::{Args, progress::Progress};
use crate::{
    input::{self, Event, Received},
    meters::Meters,
    outcome::Fatal,
    output::Failure,
    receiver::{self, Memory},
    time::Time,
};

/// What a template takes from a telegram.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Need {
    /// Its values.
    Values,
    /// Its records if they can be read, and else its bytes.
    RecordsOrBytes,
    /// Its bytes as they came.
    Bytes,
}

pub enum Step<'a> {
    /// With the serial number of the gateway that it came from, if the input says.
    Entry(&'a Entry<'a>, Option<&'a str>),
    /// The next read may block.
    Pause,
}

pub struct Collector<'c> {
    pub args: &'c Args,
    pub need: Need,
    /// For a telegram without its own.
    pub time: Time,
    /// The time that the family's reports hold.
    pub clock: fn(Time) -> NaiveDateTime,
    pub progress: &'c Progress<'c>,
}

type Handler<'h> = &'h mut dyn FnMut(Step<'_>) -> Result<(), Fatal>;

/// The fragments of each sender's unfinished message, and where the first one stood.
type Unfinished = BTreeMap<Option<Identity>, (String, Batch)>;

impl Collector<'_> {
    /// All entries, and the serial number for their report.
    pub fn batch(&self) -> Result<(Batch, String), Fatal> {
        let (mut batch, mut serial) = (Batch::new(), None);
        self.each(&mut |step| {
            if let Step::Entry(entry, gateway) = step {
                if serial.is_none() {
                    serial = Some(self.args.serial(gateway)?.to_owned());
                }
                batch.push(entry);
            }
            Ok(())
        })?;
        Ok((batch, self.args.serial(serial.as_deref())?.to_owned()))
    }

    pub fn each(&self, handle: Handler<'_>) -> Result<(), Fatal> {
        let (args, outcome) = (self.args, self.progress.outcome);
        let keys = args.keys.load(outcome)?;
        let mut memory = Memory::default();
        let mut run = Run {
            collector: self,
            meters: &keys.meters,
            decoder: args.decoder.decoder(&keys, &mut memory),
            unfinished: Unfinished::new(),
        };
        let mut buffers = [receiver::work_buffer(), receiver::work_buffer()];
        self.progress.start_reading();
        input::read(&args.inputs, outcome, &mut |event| match event {
            Event::Telegram(place, received) => run.take(&place, &received, &mut buffers, handle),
            Event::BadLine(place, error) => {
                self.progress.fail(format_args!("{place}: {error}"));
                Ok(())
            }
            Event::Pause => handle(Step::Pause),
        })?;
        for (sender, (place, fragments)) in run.unfinished {
            if self.need == Need::Values {
                let meter = sender.map(|sender| format!(" meter {}:", sender.id())).unwrap_or_default();
                self.progress
                    .fail(format_args!("{place}:{meter} the input ends before the message's last fragment"));
            }
            self.keep_fragments(&fragments, handle)?;
        }
        Ok(())
    }

    /// A raw report loses nothing, so it takes the fragments of a message that was not opened.
    fn keep_fragments(&self, fragments: &Batch, handle: Handler<'_>) -> Result<(), Fatal> {
        let mut kept = fragments.iter().filter(|_| self.need == Need::RecordsOrBytes);
        kept.try_for_each(|entry| handle(Step::Entry(&entry, None)))
    }
}

struct Run<'r> {
    collector: &'r Collector<'r>,
    meters: &'r Meters,
    decoder: Decoder<'r>,
    unfinished: Unfinished,
}

impl<'r> Run<'r> {
    fn take(
        &mut self,
        place: &dyn Display,
        received: &Received<'_>,
        [buffer, spare]: &mut [Vec<u8>; 2],
        handle: Handler<'_>,
    ) -> Result<(), Fatal> {
        let Collector { args, need, progress, .. } = *self.collector;
        progress.read_one();
        let framing = args.decoder.framing().or(received.framing);
        self.decoder.set_time(receiver::reception_time(received.time));
        let decoded = self.decoder.decode_as(framing, received.bytes, buffer);
        let telegram = match decoded {
            Ok(telegram) => telegram,
            Err(error) => {
                let closed = self.decoder.peek_as(framing, received.bytes, spare).ok();
                let closed =
                    closed.filter(|closed| closed.content() != Content::Records && !is_refusal(error.kind()));
                if closed.is_none() || need == Need::Values || !only_hides_values(error.kind()) {
                    progress.fail(Failure::from(error).describe(place, error.header().id()));
                }
                let Some(closed) = closed else { return Ok(()) };
                closed
            }
        };
        if !is_from_a_meter(&telegram) {
            return Ok(());
        }

        let entry = self.entry(telegram, received);
        let sender = telegram.link().sender();
        if telegram.content() == Content::Fragment && need != Need::Bytes && decoded.is_ok() {
            self.unfinished.entry(sender).or_insert_with(|| (place.to_string(), Batch::new())).1.push(&entry);
            return Ok(());
        }
        let is_last_fragment = self.unfinished.contains_key(&sender)
            && (self.decoder.peek_as(framing, received.bytes, &mut receiver::work_buffer()))
                .is_ok_and(|alone| alone.content() == Content::Fragment);
        // The raw row of a wired telegram holds its own frame, never the whole message.
        if is_last_fragment
            && let Some((_, fragments)) = self.unfinished.remove(&sender)
            && (decoded.is_err() || sender.is_none())
        {
            self.collector.keep_fragments(&fragments, handle)?;
        }
        if need == Need::Values && decoded.is_ok() {
            report_missing_values(&telegram, place, progress);
        }
        handle(Step::Entry(&entry, received.gateway))
    }

    fn entry<'e>(&self, telegram: Telegram<'e>, received: &Received<'e>) -> Entry<'e>
    where
        'r: 'e,
    {
        let created = (self.collector.clock)(received.time.unwrap_or(self.collector.time));
        let mut entry = Entry::new(telegram, created);
        if let Some(serial) = received.gateway {
            entry = entry.with_gateway(serial);
        }
        if let Some(count) = received.value_data_count {
            entry = entry.with_place_in_readout(count);
        }
        let Some(meter) = telegram.id().and_then(|id| self.meters.get(id)) else {
            return entry;
        };
        entry
            .with_label(meter.label.as_deref().unwrap_or_default())
            .with_position(meter.position.as_deref().unwrap_or_default())
            .with_max_values(meter.max_values.map_or(0, |count| count.get().try_into().unwrap_or(0)))
    }
}

/// The user has asked to leave such telegrams out.
fn is_refusal(kind: ErrorKind) -> bool {
    matches!(kind, ErrorKind::InsufficientSecurity | ErrorKind::Replayed | ErrorKind::CountersFull)
}

/// Nothing is wrong with the telegram, and whoever gets its bytes may be able to open it.
fn only_hides_values(kind: ErrorKind) -> bool {
    matches!(kind, ErrorKind::MissingKey | ErrorKind::UnsupportedSecurity | ErrorKind::UnknownLayout)
}

/// A log of a bus also has the master's requests and the acknowledgements.
fn is_from_a_meter(telegram: &Telegram<'_>) -> bool {
    let is_short = !telegram.link().framing().is_wireless() && telegram.link().body().len() < 3;
    !is_short && telegram.content() != Content::Command
}

fn report_missing_values(telegram: &Telegram<'_>, place: &dyn Display, progress: &Progress<'_>) {
    if let Some(error) = telegram.records().find_map(Result::err) {
        return progress.fail(Failure::from(error).describe(place, telegram.id()));
    }
    let note = match telegram.content() {
        Content::Records if telegram.security() != Security::None && has_unprotected_records(telegram) => {
            "some records are not protected, which a report cannot show; --require decrypted leaves them out"
                .into()
        }
        Content::Records | Content::Empty | Content::FormatFrame => return,
        content => format!("the telegram has no values to report, as its content is `{}`", content.name()),
    };
    let meter = telegram.id().map(|id| format!(" meter {id}:")).unwrap_or_default();
    progress.warn(format_args!("{place}:{meter} {note}"));
}

fn has_unprotected_records(telegram: &Telegram<'_>) -> bool {
    telegram.unprotected_len() > 0 && telegram.records().flatten().any(|record| record.is_unprotected())
}
