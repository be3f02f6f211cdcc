//! The decoder's options and entry points.

mod open;

use core::{fmt, time::Duration};

use mbus_app::{Framing, Security, Telegram};
use open::Pass;

use crate::{
    Aes, Counters, Error, Fragments, Keys, Layouts, Part,
    buffer::Space,
    explain,
    framing::{Reading, readings},
    layers::Layers,
    security::{Opener, SoftwareAes},
    state::{CounterStore, FragmentStore, LayoutStore},
};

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
    fragments: Option<&'s mut dyn FragmentStore>,
    layouts: Option<&'s mut dyn LayoutStore>,
    counters: Option<&'s mut dyn CounterStore>,
}

impl<'s> Decoder<'s> {
    /// A decoder that guesses framings, demands no protection and remembers nothing.
    #[inline]
    pub const fn new(keys: &'s dyn Keys) -> Self {
        Self::new_with_aes(keys, &SoftwareAes)
    }

    /// The same with AES hardware in the place of the software cipher.
    #[inline]
    pub const fn new_with_aes(keys: &'s dyn Keys, aes: &'s dyn Aes) -> Self {
        Self {
            opener: Opener { keys, aes, assume_decrypted: false },
            framing: None,
            lenient: false,
            required: Security::None,
            time: Duration::ZERO,
            fragments: None,
            layouts: None,
            counters: None,
        }
    }

    /// States the framing; `None` has it guessed. State it where you know it: a guess takes a
    /// damaged format B frame for a stripped one, and never takes anything for a stored frame.
    #[inline]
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
    #[inline]
    #[must_use]
    pub const fn with_required_security(self, required: Security) -> Self {
        Self { required, ..self }
    }

    /// The least protection that it demands.
    pub const fn required_security(&self) -> Security {
        self.required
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
        Self { layouts: Some(layouts), ..self }
    }

    /// Refuses an authenticated telegram whose counter does not advance, a repeater's copy too.
    /// A telegram that fails never moves a counter. Mode 5 has none, so it can be replayed unless
    /// [`Security::Authenticated`] is demanded.
    #[must_use]
    pub fn with_counters<const METERS: usize>(self, counters: &'s mut Counters<METERS>) -> Self {
        Self { counters: Some(counters), ..self }
    }

    /// Says when the next telegrams were received, counted from any fixed moment.
    /// [`Fragments`] needs it to drop messages that have waited too long.
    pub const fn set_time(&mut self, time: Duration) {
        self.time = time;
    }

    /// Checks, decrypts and verifies one telegram: see [`decode`].
    ///
    /// A wired acknowledgement or short frame is a telegram whose content is [`Empty`](mbus_app::Content::Empty).
    #[inline]
    pub fn decode<'a>(&mut self, bytes: &'a [u8], buffer: &'a mut [u8]) -> Result<Telegram<'a>, Error> {
        self.decode_as(self.framing, bytes, buffer)
    }

    /// [`decode`](Self::decode) with the framing stated for this telegram alone.
    #[inline]
    pub fn decode_as<'a>(
        &mut self,
        framing: impl Into<Option<Framing>>,
        bytes: &'a [u8],
        buffer: &'a mut [u8],
    ) -> Result<Telegram<'a>, Error> {
        let reading = match readings(bytes, framing.into(), self.lenient)? {
            (first, Some(second)) => self.better_reading([first, second], bytes, buffer),
            (only, None) => only,
        };
        self.open(reading, bytes, buffer, Pass::Final)
    }

    /// Opens each radio telegram in the container records (`FD 3B`) of a wired receiver's telegram.
    ///
    /// A required security applies to them, and the receiver's own frame is mostly plain: get
    /// `outer` from [`peek`](Self::peek) or `Telegram::parse` then.
    pub fn decode_contained(
        &mut self,
        outer: &Telegram<'_>,
        buffer: &mut [u8],
        mut each: impl FnMut(Result<Telegram<'_>, Error>),
    ) {
        for bytes in outer.records().flatten().filter_map(|record| record.container()) {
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
        let (reading, _) = readings(bytes, framing.into(), self.lenient)?;
        Layers::new(reading.link(bytes, &mut Space(buffer))?).peek()
    }

    /// Names the parts of a frame around its payload, for people, as far as they can be read without a key.
    pub fn explain(
        &self,
        framing: impl Into<Option<Framing>>,
        bytes: &[u8],
        buffer: &mut [u8],
        mut each: impl FnMut(Part<'_>),
    ) {
        if let Ok((reading, _)) = readings(bytes, framing.into(), self.lenient)
            && let Ok(link) = reading.link(bytes, &mut Space(buffer))
        {
            explain::parts(link, &mut each);
        }
    }

    /// The first that has no fault in any layer, or else the first.
    #[cold]
    fn better_reading(
        &mut self,
        readings @ [first, _]: [Reading; 2],
        bytes: &[u8],
        buffer: &mut [u8],
    ) -> Reading {
        let is_faultless = |reading: &&Reading| {
            let trial = self.open(**reading, bytes, buffer, Pass::Trial);
            trial.as_ref().is_ok_and(|telegram| telegram.records().all(|record| record.is_ok()))
        };
        *readings.iter().find(is_faultless).unwrap_or(&first)
    }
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
