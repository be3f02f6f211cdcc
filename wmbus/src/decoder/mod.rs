//! The decoder: its options, its stores, and the calls that take bytes.
//!
//! Each call finds the frame (`framing`), checks its link layer, and goes down its layers (`open`).

mod demand;
mod open;
mod peek;
mod reception;

use core::{fmt, time::Duration};

use mbus_app::{Content, Framing, Link, Security, Telegram};
use open::Pass;
pub use reception::Reception;

use crate::{
    Aes, Counters, Error, ErrorKind, Fragments, Keys, Layouts, Part,
    buffer::Workspace,
    explain,
    family::{Families, Lookup},
    framing::{Candidates, RawFrame, find_frame},
    security::{Opener, SoftwareAes},
    state::{CounterStore, FragmentStore, LayoutStore},
};
#[cfg(feature = "std")]
use crate::{GrowingCounters, GrowingFragments, GrowingLayouts};

/// Checks, decrypts and verifies one telegram, wired or wireless, whose framing it finds out.
///
/// The telegram borrows `bytes`, and `buffer` for what had to be copied: see [`BUFFER_LEN`](crate::BUFFER_LEN).
/// A [`Decoder`] does the same with options, and with state for fragments and compact frames.
pub fn decode<'a>(bytes: &'a [u8], keys: &dyn Keys, buffer: &'a mut [u8]) -> Result<Telegram<'a>, Error> {
    Decoder::new(keys).decode(bytes, buffer)
}

/// Turns bytes into telegrams, with the caller's keys, options and state.
///
/// It only borrows, and costs nothing to make: keep the keys and stores, and make one when needed,
/// as it is not `Send`. With fragments, [tell each one the time](Self::set_time).
///
/// ```
/// # use wmbus::{*, mbus_app::*};
/// # let keys = [("12345678".parse()?, Key::new([7; 16]))];
/// # let meter = Identity::new(keys[0].0, "XYZ".parse()?, 1, DeviceType::WATER);
/// # let mut air = [0; MAX_FRAME_LEN];
/// # let bytes = Encoder::wireless(meter, Framing::FormatB).with_mode7(&keys[0].1, 1).encode(&Header::short(), &[1, 0x16, 7], &mut air)?;
/// let (mut layouts, mut counters) = (Layouts::<8>::new(), Counters::<100>::new());
/// let mut decoder = Decoder::new(&keys)
///     .with_required_security(Security::Decrypted)
///     .with_layouts(&mut layouts)
///     .with_counters(&mut counters);
///
/// let mut buffer = [0; BUFFER_LEN];
/// assert!(decoder.decode(bytes, &mut buffer).is_ok());
/// assert_eq!(decoder.decode(bytes, &mut buffer).unwrap_err().kind(), wmbus::ErrorKind::Replayed);
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
pub struct Decoder<'s> {
    opener: Opener<'s>,
    framing: Option<Framing>,
    lenient: bool,
    required: Security,
    time: Duration,
    families: Option<&'s dyn Families>,
    fragments: Option<&'s mut dyn FragmentStore>,
    layouts: Option<&'s mut dyn LayoutStore>,
    counters: Option<&'s mut dyn CounterStore>,
}

impl<'s> Decoder<'s> {
    /// A decoder that guesses framings, demands no protection and remembers nothing.
    pub const fn new(keys: &'s dyn Keys) -> Self {
        Self::new_with_aes(keys, &SoftwareAes)
    }

    /// The same with AES hardware in the place of the software cipher.
    pub const fn new_with_aes(keys: &'s dyn Keys, aes: &'s dyn Aes) -> Self {
        Self {
            opener: Opener { keys, aes, assume_decrypted: false, tracks_counters: false },
            framing: None,
            lenient: false,
            required: Security::None,
            time: Duration::ZERO,
            families: None,
            fragments: None,
            layouts: None,
            counters: None,
        }
    }

    /// States the framing; `None` has it guessed. State it where you know it: a guess takes a
    /// damaged format B frame for a stripped one, and never takes anything for a stored frame.
    #[must_use]
    pub fn with_framing(self, framing: impl Into<Option<Framing>>) -> Self {
        Self { framing: framing.into(), ..self }
    }

    /// Takes radio frames whose L field disagrees with the number of bytes, as some receivers give them.
    #[must_use]
    pub const fn with_lenient_length(self, lenient: bool) -> Self {
        Self { lenient, ..self }
    }

    /// Takes telegrams that a receiver has decrypted while their header still says encrypted, as
    /// [`Security::Assumed`]. Anyone can forge those, so use it only behind such a receiver.
    #[must_use]
    pub const fn with_assume_decrypted(self, assume_decrypted: bool) -> Self {
        Self { opener: Opener { assume_decrypted, ..self.opener }, ..self }
    }

    /// Refuses telegrams with less protection, and withholds the records that it does not cover.
    #[must_use]
    pub const fn with_required_security(self, required: Security) -> Self {
        Self { required, ..self }
    }

    /// The least protection that it demands.
    pub const fn required_security(&self) -> Security {
        self.required
    }

    /// Translates the payloads of these [families](crate::family) into standard records, which then
    /// follow a telegram's own. `mbus_vendors::ALL` has all that are known.
    #[must_use]
    pub const fn with_families(self, families: &'s dyn Families) -> Self {
        Self { families: Some(families), ..self }
    }

    /// Puts fragmented messages together. Each fragment but the last gives a telegram whose content
    /// is [`Fragment`](mbus_app::Content::Fragment), which has no records.
    #[must_use]
    pub fn with_fragments<const SENDERS: usize, const LEN: usize>(
        self,
        fragments: &'s mut Fragments<SENDERS, LEN>,
    ) -> Self {
        Self { fragments: Some(fragments), ..self }
    }

    /// Learns layouts and expands compact frames.
    #[must_use]
    pub fn with_layouts<const COUNT: usize>(self, layouts: &'s mut Layouts<COUNT>) -> Self {
        Self { layouts: Some(layouts.as_store()), ..self }
    }

    /// Refuses an authenticated telegram whose counter does not advance, a repeater's copy too.
    /// A telegram that fails never moves a counter. Mode 5 has none, so it can be replayed unless
    /// [`Security::Authenticated`] is demanded.
    #[must_use]
    pub fn with_counters<const METERS: usize>(self, counters: &'s mut Counters<METERS>) -> Self {
        self.with_counter_store(counters)
    }

    fn with_counter_store(self, counters: &'s mut dyn CounterStore) -> Self {
        Self { opener: Opener { tracks_counters: true, ..self.opener }, counters: Some(counters), ..self }
    }

    /// [`with_fragments`](Self::with_fragments) for a store on the heap.
    #[cfg(feature = "std")]
    #[must_use]
    pub fn with_growing_fragments(self, fragments: &'s mut GrowingFragments) -> Self {
        Self { fragments: Some(fragments), ..self }
    }

    /// [`with_layouts`](Self::with_layouts) for a store on the heap.
    #[cfg(feature = "std")]
    #[must_use]
    pub fn with_growing_layouts(self, layouts: &'s mut GrowingLayouts) -> Self {
        Self { layouts: Some(layouts.as_store()), ..self }
    }

    /// [`with_counters`](Self::with_counters) for a store on the heap.
    #[cfg(feature = "std")]
    #[must_use]
    pub fn with_growing_counters(self, counters: &'s mut GrowingCounters) -> Self {
        self.with_counter_store(counters)
    }

    /// Says when the next telegrams were received, counted from any fixed moment.
    /// [`Fragments`] needs it to drop messages that have waited too long.
    pub const fn set_time(&mut self, time: Duration) {
        self.time = time;
    }

    /// Checks, decrypts and verifies one telegram: see [`decode`].
    ///
    /// A wired acknowledgement or short frame is a telegram whose content is [`Empty`](mbus_app::Content::Empty).
    pub fn decode<'a>(&mut self, bytes: &'a [u8], buffer: &'a mut [u8]) -> Result<Telegram<'a>, Error> {
        self.decode_as(self.framing, bytes, buffer)
    }

    /// [`decode`](Self::decode) with the framing stated for this telegram alone.
    pub fn decode_as<'a>(
        &mut self,
        framing: impl Into<Option<Framing>>,
        bytes: &'a [u8],
        buffer: &'a mut [u8],
    ) -> Result<Telegram<'a>, Error> {
        let frame = self.choose_frame(framing.into(), bytes, buffer);
        let mut workspace = Workspace::new(buffer);
        let link = self.check_link(frame, bytes, &mut workspace)?;
        self.open(link, &mut workspace, Pass::Final)
    }

    /// [`decode_as`](Self::decode_as) for a frame that may come from a wired receiver. The result also
    /// has the radio telegrams in its containers, even if the frame itself is too weakly protected.
    ///
    /// ```
    /// # use wmbus::{*, mbus_app::*};
    /// # let key = Key::new([7; 16]);
    /// # let meter = Identity::new("12345678".parse()?, "XYZ".parse()?, 1, DeviceType::WATER);
    /// # let (mut air, mut wire) = ([0; MAX_FRAME_LEN], [0; MAX_FRAME_LEN]);
    /// # let heard = Encoder::wireless(meter, Framing::Stripped).with_mode5(&key).encode(&Header::short(), &[1, 0x16, 7], &mut air)?;
    /// # let records = [&[0x0D, 0xFD, 0x3B, heard.len() as u8], heard].concat();
    /// # let bytes = Encoder::wired(PrimaryAddress(1)).encode(&Header::long(meter), &records, &mut wire)?;
    /// let mut decoder = Decoder::new(&key).with_required_security(Security::Decrypted);
    /// let [mut outer, mut inner] = [[0; BUFFER_LEN]; 2];
    /// let reception = decoder.receive(None, bytes, &mut outer);
    /// assert!(reception.telegram().is_err()); // The receiver's own frame is plain.
    /// for container in reception.containers() {
    ///     let telegram = decoder.decode_as(Framing::Stripped, container, &mut inner)?;
    ///     assert_eq!(telegram.security(), Security::Decrypted);
    /// }
    /// # assert_eq!(reception.containers().count(), 1);
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    pub fn receive<'a>(
        &mut self,
        framing: impl Into<Option<Framing>>,
        bytes: &'a [u8],
        buffer: &'a mut [u8],
    ) -> Reception<'a> {
        let frame = self.choose_frame(framing.into(), bytes, buffer);
        let mut workspace = Workspace::new(buffer);
        let link = self.check_link(frame, bytes, &mut workspace);
        let result = link.and_then(|link| self.open(link, &mut workspace, Pass::Final));
        let refused = match (link, &result) {
            (Ok(link), Err(error)) if error.kind() == ErrorKind::InsufficientSecurity => {
                self.peek_into(link, &mut workspace).ok()
            }
            _ => None,
        };
        Reception { result, refused }
    }

    /// Opens each radio telegram in the container records (`FD 3B`) of a wired receiver's telegram.
    ///
    /// A required security applies to them, and the receiver's own frame is mostly plain: get
    /// `outer` from `Telegram::parse` then, or use [`receive`](Self::receive).
    pub fn decode_contained(
        &mut self,
        outer: &Telegram<'_>,
        buffer: &mut [u8],
        mut each: impl FnMut(Result<Telegram<'_>, Error>),
    ) {
        for bytes in reception::containers(*outer) {
            each(self.decode_as(Framing::Stripped, bytes, buffer));
        }
    }

    /// Reads the link layer and the header alone, with no key, no demand and no change of state.
    ///
    /// A plain telegram is whole. The content of any other is `Encrypted`, `Fragment` or `CompactFrame`.
    pub fn peek<'a>(&self, bytes: &'a [u8], buffer: &'a mut [u8]) -> Result<Telegram<'a>, Error> {
        self.peek_as(self.framing, bytes, buffer)
    }

    /// [`peek`](Self::peek) with the framing stated for this telegram alone.
    pub fn peek_as<'a>(
        &self,
        framing: impl Into<Option<Framing>>,
        bytes: &'a [u8],
        buffer: &'a mut [u8],
    ) -> Result<Telegram<'a>, Error> {
        let candidates = find_frame(bytes, framing.into(), self.lenient);
        let mut workspace = Workspace::new(buffer);
        let link = self.check_link(candidates.map(Candidates::likeliest), bytes, &mut workspace)?;
        let result = self.peek_into(link, &mut workspace);
        match candidates {
            Ok(Candidates::StrippedOrCutShort(frame)) if !result.as_ref().is_ok_and(has_only_records) => {
                Err(self.with_sender_in_order(frame.cut_short(), bytes))
            }
            _ => result,
        }
    }

    /// Names the parts of a frame around its payload, for people, as far as they can be read without a key.
    pub fn explain(
        &self,
        framing: impl Into<Option<Framing>>,
        bytes: &[u8],
        buffer: &mut [u8],
        mut each: impl FnMut(Part<'_>),
    ) {
        if let Ok(candidates) = find_frame(bytes, framing.into(), self.lenient)
            && let Ok(link) = candidates.likeliest().check(&mut Workspace::new(buffer))
        {
            explain::parts(link, Lookup::new(self.families, link.sender()), &mut each);
        }
    }

    /// Finds the frame in `bytes`, and settles any doubt about it by trying its layers.
    fn choose_frame<'a>(
        &mut self,
        framing: Option<Framing>,
        bytes: &'a [u8],
        buffer: &mut [u8],
    ) -> Result<RawFrame<'a>, Error> {
        match find_frame(bytes, framing, self.lenient)? {
            Candidates::One(frame) => Ok(frame),
            Candidates::Two(first, second) => {
                let is_second = !self.passes_trial(first, buffer, has_no_bad_record)
                    && self.passes_trial(second, buffer, has_no_bad_record);
                Ok(if is_second { second } else { first })
            }
            Candidates::StrippedOrCutShort(frame) if self.passes_trial(frame, buffer, has_only_records) => {
                Ok(frame)
            }
            Candidates::StrippedOrCutShort(frame) => Err(frame.cut_short()),
        }
    }

    /// Checks the link layer of the frame that was found in `bytes`, unless finding it has failed.
    fn check_link<'a>(
        &self,
        frame: Result<RawFrame<'a>, Error>,
        bytes: &[u8],
        workspace: &mut Workspace<'a>,
    ) -> Result<Link<'a>, Error> {
        frame
            .and_then(|frame| frame.check(workspace))
            .map_err(|error| self.with_sender_in_order(error, bytes))
    }

    fn with_sender_in_order(&self, error: Error, bytes: &[u8]) -> Error {
        Lookup::new(self.families, error.header().identity()).put_sender_in_error(error, bytes)
    }

    fn passes_trial(
        &mut self,
        frame: RawFrame<'_>,
        buffer: &mut [u8],
        test: fn(&Telegram<'_>) -> bool,
    ) -> bool {
        let mut workspace = Workspace::new(buffer);
        let trial = frame.check(&mut workspace).and_then(|link| self.open(link, &mut workspace, Pass::Trial));
        trial.as_ref().is_ok_and(test)
    }
}

fn has_no_bad_record(telegram: &Telegram<'_>) -> bool {
    telegram.records().all(|record| record.is_ok())
}

/// Whether the payload is standard records to its end, which other bytes hardly ever are.
fn has_only_records(telegram: &Telegram<'_>) -> bool {
    let mut records = telegram.records();
    telegram.content() == Content::Records
        && records.all(|record| record.is_ok())
        && records.manufacturer_data().is_none()
}

impl fmt::Debug for Decoder<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Decoder")
            .field("framing", &self.framing)
            .field("lenient_length", &self.lenient)
            .field("assume_decrypted", &self.opener.assume_decrypted)
            .field("required_security", &self.required)
            .finish_non_exhaustive()
    }
}
