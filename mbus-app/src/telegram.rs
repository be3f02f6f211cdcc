//! The one type that a telegram ends in, however it came.

use core::ops::Range;

use mbus_frame::{Ci, Control, Identity, LongFrame, MeterId, PrimaryAddress};

use crate::{
    ApplicationError, Content, Error, ErrorKind, FragmentControl, Framing, Header, HeaderForm, Link, Payload,
    Record, Records, Security, ci, dif, link::Origin, record::FixedData, vendor::Translation,
};

/// The C and A fields, which stand before the CI of a wired frame.
const WIRED_FIELDS_LEN: usize = 2;
/// An AMIS electricity meter acts as the master, and sends its readings with this CI to this address.
const PUSHED_READINGS: (Option<Ci>, Option<PrimaryAddress>) = (Some(Ci(0x5B)), Some(PrimaryAddress(0xF0)));

/// A meter's message, wired or wireless: who sent it, how far it can be trusted, and its records.
///
/// [`Telegram::parse`] reads plain wired frames. The `wmbus` crate gives the same type for radio
/// frames and for encrypted ones.
#[derive(Clone, Copy, Debug)]
pub struct Telegram<'a> {
    link: Link<'a>,
    header: Header,
    payload: Payload<'a>,
    translation: Option<Translation<'a>>,
}

impl<'a> Telegram<'a> {
    /// Checks a wired long frame and reads its header.
    ///
    /// An encrypted telegram is no error here: its header can be read, and its records give one.
    #[inline]
    pub fn parse(bytes: &'a [u8]) -> Result<Self, Error> {
        Self::from_frame(LongFrame::parse(bytes)?)
    }

    /// Reads the header of a frame that is already checked, as from a [`Framer`](mbus_frame::Framer).
    #[inline]
    pub fn from_frame(frame: LongFrame<'a>) -> Result<Self, Error> {
        let link = Link::from(frame);
        let place_of = |rest: &[u8]| link.body().len() - rest.len();
        let locate = |kind: ErrorKind, position| kind.at(link.framing().input_offset(position));

        let layers = link.body().get(WIRED_FIELDS_LEN..).ok_or(locate(ErrorKind::TruncatedHeader, 0))?;
        let (afl, rest) = skip_afl(layers).ok_or(locate(ErrorKind::TruncatedHeader, link.body().len()))?;
        let (header, content, rest) = if afl.is_first() {
            Header::parse(rest, link.framing())
                .map_err(|error| locate(error.kind(), place_of(rest) + error.offset()))?
        } else {
            (Header::default(), Content::Fragment, rest)
        };
        let content = match content {
            _ if afl.is_fragment() => Content::Fragment,
            _ if header.announces_encryption(link.framing()) => Content::Encrypted,
            content => content,
        };
        Ok(Self::from_parts(
            link,
            header,
            Payload { start: Some(place_of(rest)), ..Payload::new(content, rest) },
        ))
    }

    /// Records with no frame or header, as in a LoRaWAN payload, behind `skip` bytes of the device's own.
    ///
    /// Its framing is [`Framing::Records`], and offsets count from the first of `bytes`. It names no
    /// meter until [`with_meter`](Self::with_meter) does.
    pub fn from_records(bytes: &'a [u8], skip: usize) -> Result<Self, Error> {
        let records = bytes.get(skip..).ok_or(ErrorKind::TruncatedPrefix.at(bytes.len()))?;
        let payload = Payload { start: Some(skip), ..Payload::new(Content::Records, records) };
        Ok(Self::from_parts(Link::new(Framing::Records, bytes, &[]), Header::default(), payload))
    }

    /// The same about `meter`, unless it names a meter itself.
    #[must_use]
    pub fn with_meter(self, meter: Identity) -> Self {
        Self { header: self.header.or_meter(Some(meter)), ..self }
    }

    /// A telegram from what a link or security layer has read. The caller vouches for the parts.
    #[inline]
    pub const fn from_parts(link: Link<'a>, header: Header, payload: Payload<'a>) -> Self {
        Self { link, header, payload, translation: None }
    }

    /// The inverse of [`from_parts`](Self::from_parts). A translation is not among the parts.
    #[inline]
    pub const fn into_parts(self) -> (Link<'a>, Header, Payload<'a>) {
        (self.link, self.header, self.payload)
    }

    /// The same with what a [family](crate::vendor) has made of its payload.
    #[must_use]
    pub const fn with_translation(self, translation: Translation<'a>) -> Self {
        Self { translation: Some(translation), ..self }
    }

    #[cfg(feature = "alloc")]
    pub(crate) const fn translation(&self) -> Option<Translation<'a>> {
        self.translation
    }

    /// The name of the [family](crate::vendor) that has read the payload, such as `techem-water`.
    pub fn vendor(&self) -> Option<&'static str> {
        self.translation.map(|translation| translation.vendor.name())
    }

    /// Where in the [payload](Self::payload) the bytes lie that one of its records was read from.
    /// For a [translated](Record::is_translated) record, that is the manufacturer's field.
    pub fn source_of(&self, record: &Record<'_>) -> Range<usize> {
        let position = record.position();
        let of_translated = || self.translation?.source(position.checked_sub(self.payload.bytes.len())?);
        of_translated().unwrap_or(position..position + record.as_bytes().len())
    }

    /// The record whose [`position`](Record::position) this is, without a walk over those before it.
    /// A position that no record of this telegram gave may give a record that was never sent.
    pub fn record_at(&self, position: usize) -> Option<Record<'a>> {
        self.records().record_at(position)
    }

    /// The records, in the meter's order, and then any that a [family](crate::vendor) has translated.
    ///
    /// A telegram that is still encrypted or compact gives one error. Other content gives nothing,
    /// but for a command that is made of records: see [`is_from_meter`](Self::is_from_meter).
    #[inline]
    pub fn records(&self) -> Records<'a> {
        let Payload { content, bytes, unprotected_len, .. } = self.payload;
        let high_byte_first = self.header.is_high_byte_first();
        let records = Records::in_telegram(bytes, self.origin(), unprotected_len, high_byte_first);
        match (content, self.header.status()) {
            (Content::Records, Some(status)) if self.header.form() == HeaderForm::Fixed => {
                match FixedData::new(bytes, status.code(), high_byte_first) {
                    Some(counters) => Records::of_fixed_data(counters),
                    None => Records::failing(ErrorKind::FixedDataLength, self.origin()),
                }
            }
            (Content::Records | Content::Manufacturer, _) => {
                let own = if content == Content::Records { records } else { Records::new(&[]) };
                match self.translation {
                    Some(translation) => own.with_translation(translation, bytes.len()),
                    None => own,
                }
            }
            (Content::Command, _) if self.header.ci().is_some_and(ci::is_command_with_records) => {
                records.with_actions(!self.is_pushed())
            }
            (Content::Encrypted, _) => Records::failing(ErrorKind::Encrypted, self.origin()),
            (Content::CompactFrame, _) => Records::failing(ErrorKind::CompactFrame, self.origin()),
            _ => Records::new(&[]),
        }
    }

    /// Whether it is a meter's message, and not a master's request or command or a bare
    /// acknowledgement. A log of a bus has those too, as does a converter that echoes.
    ///
    /// Records under the CI of a command are a meter's if the C field is one that meters send, or if
    /// they go to the wired address `F0` with CI `5B`, as an AMIS electricity meter pushes them.
    /// Other such records say what a master wants to write, and are no readings.
    pub fn is_from_meter(&self) -> bool {
        let framing = self.link.framing();
        match self.header.ci().and_then(|ci| Content::announced_by(ci, framing)) {
            _ if framing == Framing::Records => true,
            Some(Content::Command) => self.header.announces_records() && self.is_pushed(),
            Some(Content::Manufacturer) | None => {
                self.link.body().len() > WIRED_FIELDS_LEN && !self.link.control().is_request()
            }
            Some(_) => true,
        }
    }

    /// Whether the link layer says that a meter has sent this, although the CI is that of a command.
    fn is_pushed(&self) -> bool {
        let control = self.link.control();
        control.is_data_reply()
            || matches!(control, Control::SND_NR | Control::SND_IR)
            || (self.header.ci(), self.link.primary_address()) == PUSHED_READINGS
    }

    #[inline]
    fn origin(&self) -> Origin {
        self.payload.start.map_or(Origin::NONE, |start| Origin { framing: self.link.framing(), start })
    }

    /// The meter's ID, if the telegram names a meter.
    #[inline]
    pub fn id(&self) -> Option<MeterId> {
        self.header.id()
    }

    /// All that names the meter: see [`Header::identity`].
    #[inline]
    pub fn identity(&self) -> Option<Identity> {
        self.header.identity()
    }

    /// The meter, its access number and its status.
    #[inline]
    pub const fn header(&self) -> &Header {
        &self.header
    }

    /// How the telegram came, and its bytes as received.
    #[inline]
    pub const fn link(&self) -> &Link<'a> {
        &self.link
    }

    /// How far the records can be trusted.
    #[inline]
    pub const fn security(&self) -> Security {
        self.payload.security
    }

    /// The message counter of an authenticated telegram, which rises with each new message.
    pub const fn message_counter(&self) -> Option<u32> {
        self.payload.message_counter
    }

    /// What the payload is.
    #[inline]
    pub const fn content(&self) -> Content {
        self.payload.content
    }

    /// The bytes after the header: decrypted, put together and expanded, where that was done.
    #[inline]
    pub const fn payload(&self) -> &'a [u8] {
        self.payload.bytes
    }

    /// How many bytes at the end of the payload are not covered by the telegram's protection.
    pub const fn unprotected_len(&self) -> usize {
        self.payload.unprotected_len
    }

    /// How many unprotected bytes were taken off the payload, because the caller demands protection.
    pub const fn withheld_len(&self) -> usize {
        self.payload.withheld_len
    }

    /// Whether the payload was put together from fragments, expanded from a compact frame or replaced.
    pub fn is_rebuilt(&self) -> bool {
        self.payload.start.is_none()
    }

    /// Where the byte at `position` of the payload lay among the bytes as received.
    /// In a payload that [was rebuilt](Self::is_rebuilt), it is `position` itself.
    pub fn input_offset(&self, position: usize) -> usize {
        self.origin().input_offset(position)
    }

    /// The manufacturer's own bytes: those after the records, or a whole payload in its own format.
    pub fn manufacturer_data(&self) -> Option<&'a [u8]> {
        match self.payload.content {
            Content::Manufacturer => Some(self.payload.bytes),
            _ => self.records().finished().manufacturer_data(),
        }
    }

    /// Whether the meter says that it has another telegram. That is not known of one that is still
    /// encrypted, after a bad record, or where the mark could be among withheld bytes.
    pub fn more_records_follow(&self) -> Option<bool> {
        let mut records = self.records();
        let is_known = records.all(|record| record.is_ok())
            && (self.payload.withheld_len == 0 || records.manufacturer_data().is_some());
        is_known.then(|| records.more_records_follow())
    }

    /// Why the meter answers without readings, if it does.
    pub fn application_error(&self) -> Option<ApplicationError> {
        self.code_of(Content::ApplicationError).map(ApplicationError)
    }

    /// The state byte of an alarm, whose bits the device defines.
    pub fn alarm(&self) -> Option<u8> {
        self.code_of(Content::Alarm)
    }

    fn code_of(&self, content: Content) -> Option<u8> {
        // A decrypted payload starts with two fillers.
        let is_filled =
            self.payload.security != Security::None && matches!(self.header.security_mode(), 5 | 7);
        let bytes = self.payload.bytes;
        let unfilled = bytes.strip_prefix(&[dif::FILLER; 2]).filter(|_| is_filled).unwrap_or(bytes);
        // The code is optional, and 0 stands for an unspecified one.
        (self.payload.content == content).then(|| unfilled.first().copied().unwrap_or(0))
    }
}

/// Steps over an authentication and fragmentation layer, as checking it takes a key.
///
/// ```text
/// CI 90 | length | fragment control (2) | further fields
/// ```
#[inline]
fn skip_afl(bytes: &[u8]) -> Option<(FragmentControl, &[u8])> {
    match bytes.split_first() {
        Some((&ci, afl)) if Ci(ci) == Ci::AFL => {
            let (&len, rest) = afl.split_first()?;
            let (layer, rest) = rest.split_at_checked(len.into())?;
            Some((FragmentControl(u16::from_le_bytes(*layer.first_chunk()?)), rest))
        }
        _ => Some((FragmentControl::default(), bytes)),
    }
}

#[cfg(feature = "defmt")]
impl defmt::Format for Telegram<'_> {
    fn format(&self, f: defmt::Formatter<'_>) {
        let Payload { security, content, bytes, .. } = self.payload;
        defmt::write!(f, "{} {} {} {=[u8]:02x}", self.header, security, content, bytes);
    }
}
