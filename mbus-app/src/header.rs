//! The transport header, read and written.

use mbus_frame::{Ci, Control, DeviceType, Identity, LongFrame, Manufacturer, MeterId, PrimaryAddress};

use crate::{
    Content, Error, ErrorKind, Framing, Status,
    ci::{self, HeaderForm},
    record::FixedData,
};

/// What a telegram says about its meter before the payload.
///
/// The meter is the one that a long header names, or else the sender of a radio frame.
/// A field is `None` where the telegram does not have it.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
pub struct Header {
    ci: Option<Ci>,
    form: HeaderForm,
    /// In the fixed data structure, only its ID and device type mean anything.
    meter: Option<Identity>,
    access_number: u8,
    status: u8,
    configuration: u16,
}

impl Default for Header {
    /// A header without any field.
    #[inline]
    fn default() -> Self {
        Self::of_sender(None)
    }
}

impl Header {
    /// A header for records that names the meter, as a wired telegram needs (CI `72`).
    pub const fn long(meter: Identity) -> Self {
        Self { meter: Some(meter), ..Self::short() }.with_ci(Ci::LONG_HEADER)
    }

    /// A header for records that leaves the meter's name to the radio link (CI `7A`).
    pub const fn short() -> Self {
        Self::of_sender(None).with_ci(Ci::SHORT_HEADER)
    }

    /// The same under another CI, which decides on the fields that are sent.
    #[must_use]
    pub const fn with_ci(self, ci: Ci) -> Self {
        let form = match ci::announced_by(ci, true) {
            Some((form, _)) => form,
            None => HeaderForm::Absent,
        };
        Self { ci: Some(ci), form, ..self }
    }

    /// The same with this access number.
    #[must_use]
    pub const fn with_access_number(self, access_number: u8) -> Self {
        Self { access_number, ..self }
    }

    /// The same with this status.
    #[must_use]
    pub const fn with_status(self, status: Status) -> Self {
        Self { status: status.code(), ..self }
    }

    /// The same with this configuration field.
    #[must_use]
    pub const fn with_configuration(self, configuration: u16) -> Self {
        Self { configuration, ..self }
    }

    /// The CI that announces the header and the payload.
    #[inline]
    pub const fn ci(&self) -> Option<Ci> {
        self.ci
    }

    /// All that names the meter. The fixed data structure has only an ID and a device type.
    #[inline]
    pub fn identity(&self) -> Option<Identity> {
        self.meter.filter(|_| self.form != HeaderForm::Fixed)
    }

    /// The number printed on the meter.
    #[inline]
    pub fn id(&self) -> Option<MeterId> {
        self.meter.map(Identity::id)
    }

    /// What the meter measures.
    #[inline]
    pub fn device_type(&self) -> Option<DeviceType> {
        self.meter.map(Identity::device_type)
    }

    /// The meter's count of its telegrams, which wraps around.
    #[inline]
    pub fn access_number(&self) -> Option<u8> {
        (self.form != HeaderForm::Absent).then_some(self.access_number)
    }

    /// The meter's state.
    #[inline]
    pub fn status(&self) -> Option<Status> {
        let mut status = Status::from_code(self.status);
        status.of_fixed_data = self.is_fixed_data();
        (self.form != HeaderForm::Absent).then_some(status)
    }

    /// The configuration field, which old wired meters use as a signature.
    #[inline]
    pub fn configuration(&self) -> Option<u16> {
        matches!(self.form, HeaderForm::Short | HeaderForm::Long).then_some(self.configuration)
    }

    /// The security mode in the configuration field; 0 without one.
    #[inline]
    pub fn security_mode(&self) -> u8 {
        self.configuration().map_or(0, |configuration| (configuration >> 8) as u8 & 0x1F)
    }

    /// Writes a meter's wired reply into `buffer`: this header, then `payload`.
    ///
    /// ```
    /// # use mbus_app::*;
    /// let meter = Identity::new("12345678".parse()?, "XYZ".parse()?, 1, DeviceType::WATER);
    /// let mut buffer = [0; 64];
    /// let frame = Header::long(meter).build_frame(PrimaryAddress(2), &[0x01, 0x16, 42], &mut buffer)?;
    /// let telegram = Telegram::parse(frame.as_bytes())?;
    /// assert_eq!(telegram.current(Quantity::Volume, Unit::CUBIC_METRE)?, Decimal::from(42));
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    pub fn build_frame<'b>(
        &self,
        address: PrimaryAddress,
        payload: &[u8],
        buffer: &'b mut [u8],
    ) -> Result<LongFrame<'b>, Error> {
        let (ci, fields) = self.to_bytes(Framing::Wired)?;
        Ok(LongFrame::build(Control::RSP_UD, address, ci, fields.chain(payload.iter().copied()), buffer)?)
    }

    /// The CI and the fields behind it, as they are sent on the link of `framing`.
    pub fn to_bytes(self, framing: Framing) -> Result<(Ci, impl Iterator<Item = u8> + Clone + use<>), Error> {
        let unwritable = ErrorKind::UnwritableHeader.at(0);
        let ci = self.ci.filter(|_| !self.is_high_byte_first()).ok_or(unwritable)?;
        let (form, _) = ci::announced_by(ci, framing.is_wireless()).ok_or(ErrorKind::UnknownCi.at(0))?;
        let (meter, skipped) = match (form, self.identity()) {
            (HeaderForm::Long, Some(meter)) => (meter.to_header_bytes(), 0),
            (HeaderForm::Short, _) => ([0; 8], 8),
            (HeaderForm::Absent, _) => ([0; 8], 12),
            _ => return Err(unwritable),
        };
        let [low, high] = self.configuration.to_le_bytes();
        Ok((ci, meter.into_iter().chain([self.access_number, self.status, low, high]).skip(skipped)))
    }

    #[inline]
    pub(crate) const fn of_sender(meter: Option<Identity>) -> Self {
        Self { ci: None, form: HeaderForm::Absent, meter, access_number: 0, status: 0, configuration: 0 }
    }

    #[inline]
    pub(crate) fn is_fixed_data(&self) -> bool {
        self.form == HeaderForm::Fixed
    }

    /// Names the meter of a short header, where that is not the sender.
    pub(crate) fn address_short_header(&mut self, meter: Identity) {
        if self.form == HeaderForm::Short {
            self.meter = Some(meter);
        }
    }

    #[inline]
    pub(crate) fn is_long(&self) -> bool {
        self.form == HeaderForm::Long
    }

    /// Which fields the header has.
    #[inline]
    pub const fn form(&self) -> HeaderForm {
        self.form
    }

    /// Whether the header and the records are sent high byte first, in the withdrawn mode 2.
    #[inline]
    pub fn is_high_byte_first(&self) -> bool {
        self.ci.is_some_and(ci::is_high_byte_first)
    }

    /// The same about `meter`, unless it names a meter itself. A radio link supplies its sender so.
    #[inline]
    #[must_use]
    pub fn or_meter(self, meter: Option<Identity>) -> Self {
        Self { meter: self.meter.or(meter), ..self }
    }

    /// Reads the CI that `bytes` start with and its header, and gives the bytes behind them too.
    /// No bytes at all are a header without fields, and [`Content::Empty`].
    #[inline]
    pub fn parse(bytes: &[u8], framing: Framing) -> Result<(Self, Content, &[u8]), Error> {
        let (mut header, mut rest) = (Self::default(), bytes);
        match header.take(framing.is_wireless(), &mut rest) {
            Ok(content) => Ok((header, content, rest)),
            Err(kind) => Err(kind.at(bytes.len().wrapping_sub(rest.len()))),
        }
    }

    /// Whether the payload needs a key. On the wire, unknown modes are an old meter's signature.
    #[inline]
    pub fn announces_encryption(&self, framing: Framing) -> bool {
        match self.security_mode() {
            0 => false,
            5 => self.configuration & 0xF0 != 0,
            7 | 9 | 10 => true,
            _ => framing.is_wireless(),
        }
    }

    /// Takes a CI and its header off `bytes` and into this one, which names the sender of a radio
    /// frame. After an error, this header is as it was and `bytes` start at the fault.
    #[cfg_attr(not(target_os = "none"), inline(always))]
    pub(crate) fn take(&mut self, wireless: bool, bytes: &mut &[u8]) -> Result<Content, ErrorKind> {
        let &[ci, ref fields @ ..] = *bytes else {
            return Ok(Content::Empty);
        };
        let ci = Ci(ci);
        let (form, content) = ci::announced_by(ci, wireless).ok_or(ErrorKind::UnknownCi)?;
        let swapped = ci::is_high_byte_first(ci);
        match (form, fields) {
            (HeaderForm::Absent, _) => *bytes = fields,
            (HeaderForm::Short, &[access_number, status, low, high, ref rest @ ..]) => {
                (self.access_number, self.status, *bytes) = (access_number, status, rest);
                self.configuration = u16::from_le_bytes([low, high]);
            }
            (
                HeaderForm::Long,
                &[a, b, c, d, e, f, version, kind, access_number, status, low, high, ref rest @ ..],
            ) => {
                (self.access_number, self.status, *bytes) = (access_number, status, rest);
                let (id, name) = (u32::from_le_bytes([a, b, c, d]), u16::from_le_bytes([e, f]));
                let configuration = u16::from_le_bytes([low, high]);
                let (id, name, configuration) = match swapped {
                    true => (id.swap_bytes(), name.swap_bytes(), configuration.swap_bytes()),
                    false => (id, name, configuration),
                };
                self.meter = Some(Identity::new(
                    MeterId::from_bcd(id),
                    Manufacturer::from_code(name),
                    version,
                    DeviceType(kind),
                ));
                self.configuration = configuration;
            }
            (HeaderForm::Fixed, &[a, b, c, d, access_number, status, ref rest @ ..])
                if rest.len() == FixedData::LEN =>
            {
                (self.access_number, self.status, *bytes) = (access_number, status, rest);
                let id = u32::from_le_bytes([a, b, c, d]);
                let id = MeterId::from_bcd(if swapped { id.swap_bytes() } else { id });
                self.meter =
                    Some(Identity::new(id, Manufacturer::from_code(0), 0, FixedData::device_type(rest)));
            }
            (HeaderForm::Fixed, _) => {
                *bytes = fields.get(6 + FixedData::LEN..).unwrap_or_default();
                return Err(ErrorKind::FixedDataLength);
            }
            _ => {
                *bytes = &[];
                return Err(ErrorKind::TruncatedHeader);
            }
        }
        (self.ci, self.form) = (Some(ci), form);
        Ok(content)
    }
}
