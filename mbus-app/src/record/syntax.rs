//! Where the parts of a record start and end.

use super::coding::{Coding, Format, fixed_field, variable_field};
use crate::{
    ErrorKind,
    vif::{EXTENSION_BIT, PLAIN_TEXT, Vif},
};

pub(crate) const FILLER: u8 = 0x2F;
pub(crate) const MANUFACTURER_DATA: u8 = 0x0F;
pub(crate) const MORE_RECORDS: u8 = 0x1F;
pub(super) const MAX_EXTENSIONS: usize = 10;

/// A fault, and how many bytes are left at its place.
pub(crate) type Fault = (ErrorKind, usize);

const TRUNCATED: Fault = (ErrorKind::TruncatedRecord, 0);

/// All of a record before its length byte and data.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Head<'a> {
    pub(super) dif: &'a [u8],
    pub(super) first_dif: u8,
    pub(super) vif: Vif<'a>,
    pub(super) unit_text: &'a [u8],
}

impl<'a> Head<'a> {
    /// Splits the head off `bytes`, which start with the DIF `first_dif`.
    #[inline]
    pub(crate) fn split(first_dif: u8, bytes: &'a [u8]) -> Result<(Self, &'a [u8]), Fault> {
        if first_dif & 0xF == 0xF {
            return Err((ErrorKind::ReservedDif, bytes.len()));
        }
        let (dif, rest) = split_chain(bytes, 1 + MAX_EXTENSIONS, ErrorKind::TooManyDifes)?;
        let (&first, rest) = rest.split_first().ok_or(TRUNCATED)?;
        let (extensions, unit_text, rest) = if first & !EXTENSION_BIT == PLAIN_TEXT {
            split_vifes_and_text(first, rest)?
        } else {
            split_vifes(first, rest).map(|(extensions, rest)| (extensions, &[][..], rest))?
        };
        Ok((Self { dif, first_dif, vif: Vif { first, extensions }, unit_text }, rest))
    }

    pub(super) fn from_codes(dif: &'a [u8], vif: &'a [u8]) -> Option<Self> {
        let (&first_dif, (&first, extensions)) = (dif.first()?, vif.split_first()?);
        let is_whole = |chain| matches!(split_chain(chain, 1 + MAX_EXTENSIONS, TRUNCATED.0), Ok((_, [])));
        (first_dif & 0xF != 0xF && is_whole(dif) && is_whole(vif)).then_some(Self {
            dif,
            first_dif,
            vif: Vif { first, extensions },
            unit_text: &[],
        })
    }

    /// Splits this record's format and data off the bytes that follow its head.
    #[inline]
    pub(crate) fn split_data<'d>(&self, bytes: &'d [u8]) -> Result<(Format, &'d [u8], &'d [u8]), Fault> {
        let ((format, len), rest) = if self.first_dif & 0xF == Coding::Variable as u8 {
            let (&lvar, rest) = bytes.split_first().ok_or(TRUNCATED)?;
            (variable_field(lvar).ok_or((ErrorKind::ReservedLvar, bytes.len()))?, rest)
        } else {
            (fixed_field(self.first_dif), bytes)
        };
        let (data, rest) = rest.split_at_checked(len).ok_or(TRUNCATED)?;
        Ok((format, data, rest))
    }
}

/// Splits after the first byte without the extension bit, which must be among the first `limit`.
#[inline]
fn split_chain(bytes: &[u8], limit: usize, too_many: ErrorKind) -> Result<(&[u8], &[u8]), Fault> {
    let mut len = 1;
    while bytes.get(len - 1).ok_or(TRUNCATED)? & EXTENSION_BIT != 0 {
        if len == limit {
            return Err((too_many, bytes.len() - len));
        }
        len += 1;
    }
    bytes.split_at_checked(len).ok_or(TRUNCATED)
}

#[inline]
fn split_vifes(vif: u8, bytes: &[u8]) -> Result<(&[u8], &[u8]), Fault> {
    match vif & EXTENSION_BIT {
        0 => Ok((&[], bytes)),
        _ => split_chain(bytes, MAX_EXTENSIONS, ErrorKind::TooManyVifes),
    }
}

/// The VIFEs, the unit's text, and the bytes after both.
type VifesAndText<'a> = (&'a [u8], &'a [u8], &'a [u8]);

/// The standard puts the VIFEs before the text, and many meters put them after it. In the
/// standard's order the text's length byte, which is not printable, would lie within the text.
fn split_vifes_and_text(vif: u8, bytes: &[u8]) -> Result<VifesAndText<'_>, Fault> {
    let is_printable = |byte: &u8| matches!(byte, 0x20..=0x7E | 0xA0..);
    match split_text(bytes) {
        Ok((text @ [_, ..], rest)) if text.iter().all(is_printable) => {
            split_vifes(vif, rest).map(|(vifes, rest)| (vifes, text, rest))
        }
        _ => {
            let (vifes, rest) = split_vifes(vif, bytes)?;
            split_text(rest).map(|(text, rest)| (vifes, text, rest))
        }
    }
}

fn split_text(bytes: &[u8]) -> Result<(&[u8], &[u8]), Fault> {
    let (&len, rest) = bytes.split_first().ok_or(TRUNCATED)?;
    rest.split_at_checked(len.into()).ok_or(TRUNCATED)
}
