//! The frame formats, parsed and built.
//!
//! ```text
//! acknowledgement  E5
//! short            10 | C | A | checksum | 16
//! long             68 | L | L | 68 | C | A | CI | data | checksum | 16
//! ```
//!
//! L counts the bytes from C to the end of the data, and the checksum is their sum.

use crate::{Ci, Control, Error, ErrorKind, PrimaryAddress};

const SHORT_START: u8 = 0x10;
const LONG_START: u8 = 0x68;
const STOP: u8 = 0x16;
/// `68 L L 68`.
const LONG_PREFIX_LEN: usize = 4;
/// C, A and CI.
const FIELDS_LEN: usize = 3;
/// The most that an L field can count.
const MAX_BODY_LEN: usize = 255;
/// The checksum and the stop byte.
const END_LEN: usize = 2;

/// One checked wired frame.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
#[non_exhaustive]
pub enum Frame<'a> {
    /// The single byte [`Frame::ACK`].
    Ack,
    /// A request without data.
    Short(ShortFrame),
    /// A frame with a CI. One without data is called a control frame.
    Long(LongFrame<'a>),
}

impl<'a> Frame<'a> {
    /// The byte that acknowledges a request.
    pub const ACK: u8 = 0xE5;
    /// The length of the longest frame.
    pub const MAX_LEN: usize = LONG_PREFIX_LEN + MAX_BODY_LEN + END_LEN;

    /// Checks that `bytes` are exactly one frame.
    #[inline]
    pub fn parse(bytes: &'a [u8]) -> Result<Self, Error> {
        whole(bytes, Self::parse_prefix(bytes)?)
    }

    /// Checks the frame that `bytes` start with, and also returns the bytes after it.
    #[inline]
    pub fn parse_prefix(bytes: &'a [u8]) -> Result<(Self, &'a [u8]), Error> {
        match bytes {
            [Self::ACK, rest @ ..] => Ok((Self::Ack, rest)),
            [SHORT_START, ..] => {
                let (&[_, control, address, sum, stop], rest) =
                    bytes.split_first_chunk().ok_or_else(|| truncated(bytes, ShortFrame::LEN))?;
                check_end(&[control, address], [sum, stop], ShortFrame::LEN - END_LEN)?;
                Ok((Self::Short(ShortFrame::new(Control(control), PrimaryAddress(address))), rest))
            }
            [] => Err(truncated(bytes, 1)),
            _ => LongFrame::parse_prefix(bytes).map(|(frame, rest)| (Self::Long(frame), rest)),
        }
    }
}

/// A request without data: `10 C A checksum 16`.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
pub struct ShortFrame {
    control: Control,
    address: PrimaryAddress,
}

impl ShortFrame {
    const LEN: usize = 5;

    /// The request `control` to the meter at `address`.
    pub const fn new(control: Control, address: PrimaryAddress) -> Self {
        Self { control, address }
    }

    /// The C field.
    pub const fn control(self) -> Control {
        self.control
    }

    /// The A field.
    pub const fn address(self) -> PrimaryAddress {
        self.address
    }

    /// The frame as it goes on the wire.
    pub fn to_bytes(self) -> [u8; 5] {
        let (control, address) = (self.control.0, self.address.0);
        [SHORT_START, control, address, checksum(&[control, address]), STOP]
    }
}

/// A frame with a CI: `68 L L 68 C A CI data checksum 16`.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
pub struct LongFrame<'a> {
    bytes: &'a [u8],
    /// From C to the end of the data: 3 to 255 bytes.
    body: &'a [u8],
    control: Control,
    address: PrimaryAddress,
    ci: Ci,
    data: &'a [u8],
}

impl<'a> LongFrame<'a> {
    /// The most bytes that can follow the CI.
    pub const MAX_DATA_LEN: usize = MAX_BODY_LEN - FIELDS_LEN;

    /// Checks that `bytes` are exactly one long frame.
    #[inline]
    pub fn parse(bytes: &'a [u8]) -> Result<Self, Error> {
        whole(bytes, Self::parse_prefix(bytes)?)
    }

    /// Takes a frame as gateways store it: from the C field to the last data byte.
    /// There is no checksum to check.
    pub fn parse_stored(body: &'a [u8]) -> Result<Self, Error> {
        if body.len() > MAX_BODY_LEN {
            return Err(ErrorKind::TooLong.at(MAX_BODY_LEN));
        }
        Self::with_body(body, body)
    }

    #[inline]
    fn with_body(bytes: &'a [u8], body: &'a [u8]) -> Result<Self, Error> {
        let &[control, address, ci, ref data @ ..] = body else {
            return Err(truncated(body, FIELDS_LEN));
        };
        Ok(Self {
            bytes,
            body,
            control: Control(control),
            address: PrimaryAddress(address),
            ci: Ci(ci),
            data,
        })
    }

    #[inline]
    fn parse_prefix(bytes: &'a [u8]) -> Result<(Self, &'a [u8]), Error> {
        let body_len = match *bytes {
            [LONG_START, len, again, LONG_START, ..] if len == again && usize::from(len) >= FIELDS_LEN => {
                usize::from(len)
            }
            _ => return Err(prefix_fault(bytes)),
        };
        let end = LONG_PREFIX_LEN + body_len;
        let Some((frame @ [_, _, _, _, body @ .., sum, stop], rest)) = bytes.split_at_checked(end + END_LEN)
        else {
            return Err(truncated(bytes, end + END_LEN));
        };
        check_end(body, [*sum, *stop], end)?;
        Ok((Self::with_body(frame, body)?, rest))
    }

    /// Writes a frame into `buffer`. [`as_bytes`](Self::as_bytes) then gives what to send.
    ///
    /// ```
    /// # use mbus_frame::*;
    /// let mut buffer = [0; Frame::MAX_LEN];
    /// let reset = LongFrame::build(Control::SND_UD, PrimaryAddress(5), Ci::APPLICATION_RESET, [], &mut buffer)?;
    /// assert_eq!(reset.as_bytes(), [0x68, 3, 3, 0x68, 0x53, 5, 0x50, 0xA8, 0x16]);
    /// # Ok::<(), Error>(())
    /// ```
    pub fn build(
        control: Control,
        address: PrimaryAddress,
        ci: Ci,
        data: impl IntoIterator<Item = u8>,
        buffer: &'a mut [u8],
    ) -> Result<Self, Error> {
        let too_small = ErrorKind::BufferTooSmall.at(buffer.len());
        let (prefix, rest) = buffer.split_first_chunk_mut().ok_or(too_small)?;
        let mut slots = rest.iter_mut();
        let mut len = 0u8;
        let mut sum = 0u8;
        for byte in [control.0, address.0, ci.0].into_iter().chain(data) {
            len = len.checked_add(1).ok_or(ErrorKind::TooLong.at(Frame::MAX_LEN - END_LEN))?;
            sum = sum.wrapping_add(byte);
            *slots.next().ok_or(too_small)? = byte;
        }
        for byte in [sum, STOP] {
            *slots.next().ok_or(too_small)? = byte;
        }
        *prefix = long_prefix(len);
        Self::parse_prefix(buffer).map(|(frame, _)| frame)
    }

    /// The C field.
    #[inline]
    pub fn control(&self) -> Control {
        self.control
    }

    /// The A field.
    #[inline]
    pub fn address(&self) -> PrimaryAddress {
        self.address
    }

    /// The CI field.
    #[inline]
    pub fn ci(&self) -> Ci {
        self.ci
    }

    /// The bytes after the CI. A control frame has none.
    #[inline]
    pub fn data(&self) -> &'a [u8] {
        self.data
    }

    /// The frame as gateways store it: from the C field to the last data byte.
    pub const fn body(&self) -> &'a [u8] {
        self.body
    }

    /// The bytes that the frame was parsed from or built into.
    pub const fn as_bytes(&self) -> &'a [u8] {
        self.bytes
    }

    /// The frame as it goes on the wire, also when it was parsed from the stored form.
    pub fn wire_bytes(&self) -> impl Iterator<Item = u8> + Clone + use<'a> {
        long_prefix(self.body.len() as u8)
            .into_iter()
            .chain(self.body.iter().copied())
            .chain([checksum(self.body), STOP])
    }
}

const fn long_prefix(len: u8) -> [u8; LONG_PREFIX_LEN] {
    [LONG_START, len, len, LONG_START]
}

/// Why `bytes` do not start with `68 L L 68`.
#[cold]
fn prefix_fault(bytes: &[u8]) -> Error {
    match *bytes {
        [start, ..] if start != LONG_START => ErrorKind::Start.at(0),
        [_, len, ..] if usize::from(len) < FIELDS_LEN => ErrorKind::Length.at(1),
        [_, len, again, ..] if len != again => ErrorKind::Length.at(2),
        [_, _, _, _, ..] => ErrorKind::Start.at(3),
        _ => truncated(bytes, LONG_PREFIX_LEN),
    }
}

fn truncated(bytes: &[u8], needed: usize) -> Error {
    ErrorKind::Truncated { missing: needed.saturating_sub(bytes.len()) as u16 }.at(bytes.len())
}

#[inline]
fn whole<T>(bytes: &[u8], (frame, rest): (T, &[u8])) -> Result<T, Error> {
    match rest {
        [] => Ok(frame),
        _ => Err(ErrorKind::TrailingBytes.at(bytes.len().saturating_sub(rest.len()))),
    }
}

#[inline]
fn checksum(bytes: &[u8]) -> u8 {
    bytes.iter().fold(0, |sum, byte| sum.wrapping_add(*byte))
}

#[inline]
fn check_end(body: &[u8], [found, stop]: [u8; END_LEN], offset: usize) -> Result<(), Error> {
    let computed = checksum(body);
    if computed != found {
        Err(ErrorKind::Checksum { computed, found }.at(offset))
    } else if stop != STOP {
        Err(ErrorKind::Stop.at(offset + 1))
    } else {
        Ok(())
    }
}
