//! The transport header, read and written. Its CI says which form it has.
//!
//! ```text
//! long   CI | ID (4) | manufacturer (2) | version | device type | access number | status | configuration (2)
//! short  CI |                                                     access number | status | configuration (2)
//! fixed  CI | ID (4) |                                            access number | status
//! ```
//!
//! Fields come low byte first, but for the withdrawn mode 2.

use mbus_frame::{Ci, Control, DeviceType, Identity, LongFrame, Manufacturer, MeterId, PrimaryAddress};
use nom::{IResult, Parser, combinator::peek, number::Endianness};

use crate::{
    Content, Error, ErrorKind, Framing, Status,
    ci::{self, HeaderForm},
    record::FixedData,
};

/// The fields of the fixed data structure between its CI and its units.
const FIXED_HEADER_LEN: usize = 6;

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
        Self::EMPTY
    }
}

impl Header {
    const EMPTY: Self = Self {
        ci: None,
        form: HeaderForm::Absent,
        meter: None,
        access_number: 0,
        status: 0,
        configuration: 0,
    };

    /// A header for records that names the meter, as a wired telegram needs (CI `72`).
    pub const fn long(meter: Identity) -> Self {
        Self { meter: Some(meter), ..Self::short() }.with_ci(Ci::LONG_HEADER)
    }

    /// A header for records that leaves the meter's name to the radio link (CI `7A`).
    pub const fn short() -> Self {
        Self::EMPTY.with_ci(Ci::SHORT_HEADER)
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
        status.of_fixed_data = self.form == HeaderForm::Fixed;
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

    /// The same about `meter`, whichever it has named.
    #[must_use]
    pub const fn with_meter(self, meter: Identity) -> Self {
        Self { meter: Some(meter), ..self }
    }

    /// Reads the CI that `bytes` start with and its header, and gives the bytes behind them too.
    /// No bytes at all are a header without fields, and [`Content::Empty`].
    #[inline]
    pub fn parse(bytes: &[u8], framing: Framing) -> Result<(Self, Content, &[u8]), Error> {
        let &[ci, ref fields @ ..] = bytes else {
            return Ok((Self::EMPTY, Content::Empty, bytes));
        };
        let ci = Ci(ci);
        let (form, content) = ci::announced_by(ci, framing.is_wireless()).ok_or_else(|| unknown_ci(ci))?;
        let order = if ci::is_high_byte_first(ci) { Endianness::Big } else { Endianness::Little };
        let parsed = match form {
            HeaderForm::Absent => Ok((fields, Self::EMPTY)),
            HeaderForm::Short => short_fields(fields, order),
            HeaderForm::Long => long_fields(fields, order),
            HeaderForm::Fixed if fields.len() == FIXED_HEADER_LEN + FixedData::LEN => {
                fixed_fields(fields, order)
            }
            HeaderForm::Fixed => {
                return Err(
                    ErrorKind::FixedDataLength.at(bytes.len().min(1 + FIXED_HEADER_LEN + FixedData::LEN))
                );
            }
        };
        let (rest, header) = parsed.map_err(|_| ErrorKind::TruncatedHeader.at(bytes.len()))?;
        Ok((Self { ci: Some(ci), form, ..header }, content, rest))
    }

    /// Whether the CI says that records follow: a meter's, or those of a command (`51`, `5A` and `5B`).
    pub fn announces_records(&self) -> bool {
        // On the radio `73` is a compact frame, which has another form of header.
        let is_meters = |ci| ci::announced_by(ci, false) == Some((self.form, Content::Records));
        self.ci.is_some_and(|ci| is_meters(ci) || ci::is_command_with_records(ci))
    }

    /// Whether the CI says that DLMS/COSEM follows, which is another protocol and gives no records.
    pub fn announces_dlms(&self) -> bool {
        self.ci.is_some_and(ci::is_dlms)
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
}

fn unknown_ci(ci: Ci) -> Error {
    if ci::is_dlms(ci) { ErrorKind::Dlms } else { ErrorKind::UnknownCi }.at(0)
}

type Parsed<'a, T> = IResult<&'a [u8], T, ()>;

#[inline]
fn short_fields(input: &[u8], order: Endianness) -> Parsed<'_, Header> {
    (byte, byte, word(order))
        .map(|(access_number, status, configuration)| Header {
            access_number,
            status,
            configuration,
            ..Header::EMPTY
        })
        .parse(input)
}

#[inline]
fn long_fields(input: &[u8], order: Endianness) -> Parsed<'_, Header> {
    let (input, id) = meter_id(order).parse(input)?;
    let (input, manufacturer) = word(order).map(Manufacturer::from_code).parse(input)?;
    let (input, version) = byte(input)?;
    let (input, device_type) = byte.map(DeviceType).parse(input)?;
    let (input, short) = short_fields(input, order)?;
    Ok((input, Header { meter: Some(Identity::new(id, manufacturer, version, device_type)), ..short }))
}

fn fixed_fields(input: &[u8], order: Endianness) -> Parsed<'_, Header> {
    let (input, (id, access_number, status)) = (meter_id(order), byte, byte).parse(input)?;
    // The units belong to the payload, but also hold the medium.
    let (input, device_type) = peek(array.map(FixedData::device_type)).parse(input)?;
    let meter = Identity::new(id, Manufacturer::from_code(0), 0, device_type);
    Ok((input, Header { meter: Some(meter), access_number, status, ..Header::EMPTY }))
}

fn meter_id<'a>(order: Endianness) -> impl Parser<&'a [u8], Output = MeterId, Error = ()> {
    let digits = move |bytes| {
        if order == Endianness::Big { u32::from_be_bytes(bytes) } else { u32::from_le_bytes(bytes) }
    };
    array.map(digits).map(MeterId::from_bcd)
}

fn word<'a>(order: Endianness) -> impl Parser<&'a [u8], Output = u16, Error = ()> {
    array.map(
        move |bytes| {
            if order == Endianness::Big { u16::from_be_bytes(bytes) } else { u16::from_le_bytes(bytes) }
        },
    )
}

#[inline]
fn byte(input: &[u8]) -> Parsed<'_, u8> {
    array.map(|[byte]| byte).parse(input)
}

/// The next `N` bytes. nom's own parsers of numbers slice their input in a way that leaves a path to
/// a panic in a firmware image.
#[inline]
fn array<const N: usize>(input: &[u8]) -> Parsed<'_, [u8; N]> {
    let (&bytes, rest) = input.split_first_chunk().ok_or(nom::Err::Error(()))?;
    Ok((rest, bytes))
}
