//! The one place where bytes become readouts: keys, options, and what is remembered between telegrams.

use std::{fmt, sync::Arc, time::Duration};

use chrono::Utc;
use mbus_app::{Content, Framing, Security};
use report_templates::read::{self, Row};
use wmbus::{
    Decoder, GrowingCounters, GrowingFragments, GrowingLayouts, Key, KeyRequest, Keys, family::Families,
};

use crate::{Error, Explanation, Fault, Meters, Readout, Received, Record, Time, explain::Frame};

const USUAL_RECORD_COUNT: usize = 16;

/// Turns telegrams into [`Readout`]s, with the telegrams in their containers opened.
///
/// It owns its keys and all that it remembers: unfinished fragments, the layouts of compact frames,
/// and message counters. So it can move to another thread, and its state can be saved.
///
/// ```
/// use mbus_host::{Quantity, Receiver, Security, Unit};
///
/// let mut receiver = Receiver::new()
///     .with_key("5f1c7a30d2e94b8866a1c0de73b52f04".parse()?)
///     .with_required_security(Security::Decrypted);
/// let line = "1e443a63896745230107eb8e7a2a04100544da55f5f55b7945e95de5073ff2097ee303f41c";
/// let readout = receiver.receive(line.parse()?)?;
/// assert_eq!(readout.current_in(Quantity::Volume, Unit::LITRE)?, 12565.into());
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Clone)]
pub struct Receiver {
    keys: KeyRing,
    options: Options,
    memory: Memory,
    /// The work buffers of a telegram, and of one in its container.
    buffers: [Buffer; 2],
}

/// A work buffer that is made on first use. It is large, and many a receiver gets only one telegram.
#[derive(Clone)]
struct Buffer {
    bytes: Vec<u8>,
    len: usize,
}

impl Buffer {
    fn get(&mut self) -> &mut [u8] {
        self.bytes.resize(self.len, 0);
        &mut self.bytes
    }
}

#[derive(Clone, Default)]
struct KeyRing {
    meters: Meters,
    others: Option<Arc<dyn Keys + Send + Sync>>,
}

#[derive(Clone, Default)]
struct Options {
    families: Option<Arc<dyn Families + Send + Sync>>,
    framing: Option<Framing>,
    skip: usize,
    is_lenient: bool,
    assumes_decrypted: bool,
    required: Security,
    rejects_replays: bool,
}

#[derive(Clone, Default)]
struct Memory {
    fragments: GrowingFragments,
    layouts: GrowingLayouts,
    counters: GrowingCounters,
}

impl Receiver {
    /// A receiver without keys, which guesses framings, demands no protection and translates the
    /// payloads of all known manufacturers.
    pub fn new() -> Self {
        let memory = Memory::default();
        let buffer = Buffer { bytes: Vec::new(), len: memory.fragments.buffer_len() };
        Self {
            keys: KeyRing::default(),
            options: Options::default(),
            memory,
            buffers: [buffer.clone(), buffer],
        }
        .with_vendors(true)
    }

    /// The same with these meters' keys, labels and positions.
    #[must_use]
    pub fn with_meters(mut self, meters: Meters) -> Self {
        self.set_meters(meters);
        self
    }

    /// The same with one key for every meter that has none among its [meters](Self::with_meters).
    #[must_use]
    pub fn with_key(self, key: Key) -> Self {
        self.with_keys(key)
    }

    /// The same with a lookup of the caller's, such as a key vault, in the place of that one key.
    #[must_use]
    pub fn with_keys(mut self, keys: impl Keys + Send + Sync + 'static) -> Self {
        self.keys.others = Some(Arc::new(keys));
        self
    }

    /// Translates the payloads of [all known manufacturers](mbus_vendors), or leaves them as bytes.
    #[must_use]
    pub fn with_vendors(mut self, translates: bool) -> Self {
        self.options.families = None;
        if translates { self.with_families(mbus_vendors::ALL) } else { self }
    }

    /// Translates the payloads of just these families, which may be the caller's own.
    #[must_use]
    pub fn with_families(mut self, families: impl Families + Send + Sync + 'static) -> Self {
        self.options.families = Some(Arc::new(families));
        self
    }

    /// States the framing of every telegram, whatever its line says. `None` has it found out.
    #[must_use]
    pub fn with_framing(mut self, framing: impl Into<Option<Framing>>) -> Self {
        self.options.framing = framing.into();
        self
    }

    /// Passes over the first `count` bytes of every telegram, which are the device's own.
    #[must_use]
    pub fn with_skip(mut self, count: usize) -> Self {
        self.options.skip = count;
        self
    }

    /// Takes radio frames whose L field disagrees with the number of their bytes.
    #[must_use]
    pub fn with_lenient_length(mut self, is_lenient: bool) -> Self {
        self.options.is_lenient = is_lenient;
        self
    }

    /// Takes telegrams that another receiver has decrypted while their header still says encrypted.
    /// Anyone can forge those, so they are only [`Security::Assumed`].
    #[must_use]
    pub fn with_assume_decrypted(mut self, assumes_decrypted: bool) -> Self {
        self.options.assumes_decrypted = assumes_decrypted;
        self
    }

    /// Refuses telegrams with less protection, and the values that a gateway has decoded, and withholds
    /// the records that the protection does not cover. The containers of what is refused are still
    /// opened, since the telegrams in them may meet the demand.
    #[must_use]
    pub fn with_required_security(mut self, required: Security) -> Self {
        self.options.required = required;
        self
    }

    /// Refuses an authenticated telegram whose counter does not advance.
    #[must_use]
    pub fn with_reject_replays(mut self, rejects_replays: bool) -> Self {
        self.options.rejects_replays = rejects_replays;
        self
    }

    /// The meters that it knows.
    pub fn meters(&self) -> &Meters {
        &self.keys.meters
    }

    /// Replaces the meters, and keeps all that it remembers.
    pub fn set_meters(&mut self, meters: Meters) {
        self.keys.meters = meters;
    }

    /// [`receive`](Self::receive) for bytes of which nothing else is known.
    pub fn decode(&mut self, bytes: &[u8]) -> Result<Readout, Error> {
        self.receive(Received::new(bytes))
    }

    /// Checks, decrypts and reads one telegram.
    ///
    /// An error still has [what could be read](Error::readout). A fault in a container is none of the
    /// telegram around it: it is the [`fault`](Readout::fault) of that [contained](Readout::contained) readout.
    pub fn receive(&mut self, received: Received) -> Result<Readout, Error> {
        let mut readout = self.open(&received);
        readout.complete(&received, &self.keys.meters);
        readout.origin.received = Some(received);
        readout.into_result()
    }

    /// Each range of a readout's bytes beside its meaning, if it came from a telegram.
    pub fn explain(&mut self, readout: &Readout) -> Option<Explanation> {
        let received = readout.received()?;
        let (framing, skipped) = match readout.origin.is_contained {
            true => (received.framing, 0),
            false => (self.options.framing.or(received.framing), self.options.skip),
        };
        let decoder = self.memory.decoder(&self.keys, &self.options, None);
        let frame = Frame { framing, skipped, bytes: &received.bytes };
        Some(Explanation::new(&decoder, frame, readout.telegram(), readout.fault(), self.buffers[0].get()))
    }

    /// The message counters and the layouts of compact frames, for [`restore`](Self::restore) after a
    /// restart. Every later release reads these bytes, and they hold no key.
    pub fn save(&self) -> Vec<u8> {
        let counters = self.memory.counters.save();
        [&(counters.len() as u64).to_le_bytes()[..], &counters, &self.memory.layouts.save()].concat()
    }

    /// Takes up what [`save`](Self::save) gave. Bytes that are not that are an error, and change nothing.
    pub fn restore(&mut self, saved: &[u8]) -> Result<(), Error> {
        let damaged =
            || Error::fatal("bad-state", "the saved state of the receiver is damaged, or of a later release");
        let (len, rest) = saved.split_first_chunk().ok_or_else(damaged)?;
        let len = usize::try_from(u64::from_le_bytes(*len)).map_err(|_| damaged())?;
        let (counters, layouts) = rest.split_at_checked(len).ok_or_else(damaged)?;
        let mut memory = self.memory.clone();
        memory
            .counters
            .restore(counters)
            .and_then(|()| memory.layouts.restore(layouts))
            .map_err(|_| damaged())?;
        self.memory = memory;
        Ok(())
    }

    /// Whether each telegram is a frame that states its own length.
    pub(crate) fn takes_frames(&self) -> bool {
        self.options.skip == 0 && !matches!(self.options.framing, Some(Framing::Stored | Framing::Records))
    }

    fn open(&mut self, received: &Received) -> Readout {
        let framing = self.options.framing.or(received.framing);
        let readout = self.open_as(framing, received);
        // One stripped frame in 65,536 ends in what passes for the CRC of format B, and then seems to lack the end
        // of its ciphertext. That its key opens it settles the doubt.
        if framing.is_none() && readout.fault().is_some_and(|fault| fault.kind() == "truncated") {
            let stripped = self.open_as(Some(Framing::Stripped), received);
            if stripped.fault().is_none() && stripped.security() >= Some(Security::Decrypted) {
                return stripped;
            }
        }
        readout
    }

    fn open_as(&mut self, framing: Option<Framing>, received: &Received) -> Readout {
        let skip = self.options.skip;
        let Some(bytes) = received.bytes.get(skip..) else {
            let fault =
                Fault::new("truncated", format_args!("there are fewer than the {skip} bytes to skip"));
            return Readout::failed(fault.at_byte(received.bytes.len()));
        };
        let [buffer, inner_buffer] = &mut self.buffers;
        let mut decoder = self.memory.decoder(&self.keys, &self.options, received.time);
        let reception = decoder.receive(framing, bytes, buffer.get());
        let mut readout = Readout::of_outcome(reception.telegram());
        if let Err(wmbus::ErrorKind::Length { expected, .. }) =
            reception.telegram().map_err(|error| error.kind())
        {
            readout.error = readout.error.map(|fault| with_difference(fault, expected.into(), bytes.len()));
        }
        readout.error = readout.error.map(|fault| fault.behind(skip));
        if readout.origin.has_containers || reception.telegram().is_err() {
            for container in reception.containers() {
                readout.contained.push(open_container(&mut decoder, container, inner_buffer.get()));
            }
        }
        // A raw report takes a telegram that cannot be opened, unless the user has asked to leave it out.
        if reception.telegram().is_err_and(|error| !is_refusal(error.kind())) {
            let closed = decoder.peek_as(framing, bytes, inner_buffer.get()).ok();
            readout.origin.closed =
                closed.filter(|closed| closed.content() != Content::Records).map(Into::into);
        }
        readout
    }

    /// The readout of a raw report's row.
    pub(crate) fn receive_raw_row(&mut self, row: &Row<'_>, received: Received) -> Readout {
        let mut readout = self.open(&received);
        readout.gateway = row.gateway().map(|serial| serial.to_string());
        readout.origin.place_in_readout = row.place_in_readout();
        readout.complete(&received, &self.keys.meters);
        readout.origin.received = Some(received);
        readout
    }

    /// The readout of a row whose values a gateway has decoded, and the row's faults after the first.
    pub(crate) fn receive_row(
        &mut self,
        row: &Row<'_>,
        readings: read::Readings<'_>,
        arrival: &Received,
    ) -> (Readout, Vec<Fault>) {
        let is_refused = self.options.required > Security::None;
        let mut decoder = self.memory.decoder(&self.keys, &self.options, arrival.time);
        let mut readout = Readout::of_row(row, is_refused);
        let mut records = Vec::with_capacity(USUAL_RECORD_COUNT);
        let mut faults = Vec::new();
        if is_refused {
            let message = "a gateway decoded these values, so no protection covers them; use a raw report";
            faults.push(Fault::new(wmbus::ErrorKind::InsufficientSecurity.name(), message));
        }
        for reading in readings {
            match reading {
                Ok(reading) => {
                    if let Some(container) = reading.container() {
                        readout.contained.push(open_container(
                            &mut decoder,
                            container,
                            self.buffers[1].get(),
                        ));
                    }
                    if !is_refused {
                        records.push(Record::from(&reading));
                    }
                }
                Err(error) if error.line() == row.line() => faults.push(error.into()),
                Err(error) => faults.push(Fault::from(error).after(format_args!("line {}", error.line()))),
            }
        }
        readout.records = records.into();
        let mut faults = faults.into_iter();
        readout.error = faults.next();
        readout.complete(arrival, &self.keys.meters);
        (readout, faults.collect())
    }
}

fn open_container(decoder: &mut Decoder<'_>, bytes: &[u8], buffer: &mut [u8]) -> Readout {
    let mut readout = Readout::of_outcome(decoder.decode_as(Framing::Stripped, bytes, buffer));
    readout.origin.received = Some(Received::new(bytes).with_framing(Framing::Stripped));
    readout.origin.is_contained = true;
    readout
}

/// The count tells the cause: a few bytes too many are a receiver's own, and too few are a cut.
fn with_difference(fault: Fault, expected: usize, found: usize) -> Fault {
    let count = found.abs_diff(expected);
    let unit = if count == 1 { "byte" } else { "bytes" };
    fault.after(format_args!("{count} {unit} too {}", if found > expected { "many" } else { "few" }))
}

fn is_refusal(kind: wmbus::ErrorKind) -> bool {
    use wmbus::ErrorKind::{CountersFull, InsufficientSecurity, Replayed};
    matches!(kind, InsufficientSecurity | Replayed | CountersFull)
}

impl Memory {
    /// A decoder for what arrived at `time`, or else now.
    fn decoder<'s>(&'s mut self, keys: &'s KeyRing, options: &'s Options, time: Option<Time>) -> Decoder<'s> {
        let mut decoder = Decoder::new(keys)
            .with_assume_decrypted(options.assumes_decrypted)
            .with_lenient_length(options.is_lenient)
            .with_required_security(options.required)
            .with_growing_fragments(&mut self.fragments)
            .with_growing_layouts(&mut self.layouts);
        if let Some(families) = &options.families {
            decoder = decoder.with_families(&**families);
        }
        let time = time.map_or_else(Utc::now, |time| time.utc_or_clock().and_utc());
        decoder.set_time(Duration::from_secs(time.timestamp().unsigned_abs()));
        if options.rejects_replays { decoder.with_growing_counters(&mut self.counters) } else { decoder }
    }
}

impl Keys for KeyRing {
    fn key(&self, request: &KeyRequest) -> Option<Key> {
        self.meters.key(request).or_else(|| self.others.as_ref()?.key(request))
    }
}

impl Default for Receiver {
    fn default() -> Self {
        Self::new()
    }
}

impl fmt::Debug for Receiver {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Receiver").field("required_security", &self.options.required).finish_non_exhaustive()
    }
}
