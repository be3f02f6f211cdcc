//! The IDs of meters and gateways.
//!
//! ```text
//! meter ID           00345678   345678   345678.0   '00345678   ="00345678"
//! Elvaco's long ID   XYZ00345678
//! Elvaco's serial    0016002609   ELV000016002609
//! solvimus's ID      XYZ-00345678-01-07   XYZ-00345678   manufacturer, ID, version, device type
//! ```

use mbus_app::{DeviceType, Manufacturer, MeterId};
use nom::{
    Parser,
    branch::alt,
    bytes::complete::{tag, tag_no_case, take, take_till},
    character::complete::{char, digit1, hex_digit1, one_of},
    combinator::{opt, rest},
    multi::many1_count,
    sequence::{delimited, preceded, terminated},
};

use super::{
    error::ErrorKind,
    grammar::{Parsed, whole},
    meter::Meter,
    number, text,
};
use crate::elvaco::column::{LONG_SERIAL_DIGITS, LONG_SERIAL_PREFIX};

const ID_DIGITS: usize = 8;
const SERIAL_DIGITS: usize = 10;

/// A meter with the text of its ID, which a device on another bus has in the place of a [`MeterId`].
pub(super) struct Named<'a> {
    pub(super) meter: Meter,
    pub(super) id_text: &'a [u8],
}

/// An empty cell is no ID. One of decimal digits may have been a number in a spreadsheet.
fn meter_id(cell: &[u8]) -> Result<Option<MeterId>, ErrorKind> {
    let from_digits = |digits: &[u8]| {
        let is_whole = digits.len() == ID_DIGITS || digits.iter().all(u8::is_ascii_digit);
        str::from_utf8(digits).ok().filter(|_| is_whole)?.parse().ok()
    };
    let kept_as_text =
        alt((delimited(tag("=\""), hex_digit1, char('"')), preceded(opt(char('\'')), hex_digit1)));
    if let Some(digits) = whole(kept_as_text, cell) {
        return from_digits(digits).map(Some).ok_or(ErrorKind::BadId);
    }
    match number::integer::<u32>(cell) {
        Ok(None) => Ok(None),
        Ok(Some(number @ ..100_000_000)) => {
            let digit = |place: u32| (number / 10u32.pow(place) % 10) << (4 * place);
            Ok(Some(MeterId::from_bcd((0..ID_DIGITS as u32).map(digit).sum())))
        }
        _ => Err(number::rounded_or(cell, ErrorKind::BadId)),
    }
}

/// Three letters, unless the cell is empty.
pub(super) fn manufacturer(cell: &[u8]) -> Result<Option<Manufacturer>, ErrorKind> {
    let read = |word: &[u8]| match *word {
        [] => Some(None),
        [a, b, c] => Manufacturer::from_ascii([a, b, c].map(|letter| letter.to_ascii_uppercase())).map(Some),
        _ => None,
    };
    text::look_up(cell, read).ok_or(ErrorKind::BadId)
}

/// Elvaco's `device-identification`, plain or long.
pub(super) fn elvaco_meter(cell: &[u8]) -> Result<Named<'_>, ErrorKind> {
    let long = (take(3usize).map_res(manufacturer), take(ID_DIGITS));
    let (manufacturer, id_text) = whole(long, cell).unwrap_or((None, cell));
    Ok(Named { meter: Meter::new(meter_id(id_text)?, manufacturer, None, None), id_text })
}

/// Elvaco's `serial-number` in its plain form.
pub(super) fn elvaco_gateway(cell: &[u8]) -> Result<&[u8], ErrorKind> {
    if let Some(mut digits) = whole(preceded(tag_no_case(LONG_SERIAL_PREFIX), take(LONG_SERIAL_DIGITS)), cell)
    {
        while let [b'0', shorter @ ..] = digits
            && shorter.len() >= SERIAL_DIGITS
        {
            digits = shorter;
        }
        return Ok(digits);
    }
    if number::is_scientific(cell) {
        return Err(ErrorKind::Rounded);
    }
    Ok(whole(terminated(digit1, (one_of(".,"), many1_count(char('0')))), cell).unwrap_or(cell))
}

/// The ID in a solvimus report. A device on another bus may have more digits, or letters, which is no fault.
pub(super) fn solvimus_id(text: &[u8]) -> Result<Option<MeterId>, ErrorKind> {
    let is_foreign = || text.iter().all(|byte| byte.is_ascii_alphanumeric() || b"-_:".contains(byte));
    match meter_id(text) {
        Err(ErrorKind::BadId) if is_foreign() => Ok(None),
        id => id,
    }
}

/// solvimus's `DeviceId`, or the ID alone.
pub(super) fn solvimus_meter(cell: &[u8]) -> Result<Named<'_>, ErrorKind> {
    let Some(parts) = whole(device_id, cell) else {
        return Ok(Named { meter: Meter::new(meter_id(cell)?, None, None, None), id_text: cell });
    };
    let byte = |part: Option<&[u8]>| part.map_or(Ok(None), number::integer).map_err(|_| ErrorKind::BadId);
    // Gateways write eight digits. With fewer and nothing behind them, it may be any of many meters.
    let is_cut_short = parts.version.is_none() && parts.id.len() < ID_DIGITS;
    let id = solvimus_id(parts.id)?.filter(|_| !is_cut_short);
    let device_type = byte(parts.device_type)?.map(DeviceType);
    let meter = Meter::new(id, manufacturer(parts.manufacturer)?, byte(parts.version)?, device_type);
    Ok(Named { meter, id_text: if is_cut_short { cell } else { parts.id } })
}

/// Whether the cell is a `DeviceId` with more than the ID, which no other column looks like.
pub(super) fn is_device_id(cell: &[u8]) -> bool {
    whole(device_id, cell).is_some() && solvimus_meter(cell).is_ok()
}

struct DeviceId<'a> {
    manufacturer: &'a [u8],
    id: &'a [u8],
    version: Option<&'a [u8]>,
    device_type: Option<&'a [u8]>,
}

fn device_id(input: &[u8]) -> Parsed<'_, DeviceId<'_>> {
    let part = || take_till(|byte| byte == b'-');
    let (input, manufacturer) = part().parse(input)?;
    let (input, id) = preceded(char('-'), part()).parse(input)?;
    let (input, version) = opt(preceded(char('-'), part())).parse(input)?;
    let (input, device_type) = opt(preceded(char('-'), rest)).parse(input)?;
    // Without this, `-5` and `1e-3` would be short IDs.
    if version.is_none() && (manufacturer.len() != 3 || manufacturer.iter().any(u8::is_ascii_digit)) {
        return Err(nom::Err::Error(()));
    }
    Ok((input, DeviceId { manufacturer, id, version, device_type }))
}
