//! Where the parts of a record start and end.
//!
//! ```text
//! DIF | 0 to 10 DIFEs | VIF | 0 to 10 VIFEs | [length | unit text] | [LVAR] | data
//! ```
//!
//! Bit 7 of a DIF, DIFE, VIF or VIFE says that an extension byte follows. The DIF gives the size of
//! the data, or says that a length byte (LVAR) does.

use super::coding::{Coding, Format, fixed_field, variable_field};
use crate::{
    ErrorKind,
    dif::{EXTENSION_BIT, MAX_EXTENSIONS},
    vif::Vif,
};

/// The bits of a DIF that give the coding. All of them set is a special function, and no record.
const CODING_BITS: u8 = 0x0F;

/// What is wrong with a record, and where.
#[derive(Clone, Copy)]
pub(super) struct Fault {
    pub(super) kind: ErrorKind,
    /// How many bytes are left at the place of the fault.
    pub(super) remaining: usize,
}

pub(super) const TRUNCATED: Fault = Fault { kind: ErrorKind::TruncatedRecord, remaining: 0 };

/// All of a record before its length byte and data.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) struct Head<'a> {
    pub(super) first_dif: u8,
    /// The DIF and its DIFEs.
    pub(super) dif: &'a [u8],
    pub(super) vif: Vif<'a>,
    /// Empty unless the VIF announces it.
    pub(super) unit_text: &'a [u8],
}

impl<'a> Head<'a> {
    /// Splits the head off `bytes`.
    #[cfg_attr(not(target_os = "none"), inline(always))]
    pub(super) fn split(bytes: &'a [u8]) -> Result<(Self, &'a [u8]), Fault> {
        let &first_dif = bytes.first().ok_or(TRUNCATED)?;
        if first_dif & CODING_BITS == CODING_BITS {
            return Err(Fault { kind: ErrorKind::ReservedDif, remaining: bytes.len() });
        }
        let (dif, rest) = split_chain(bytes, 1 + MAX_EXTENSIONS, ErrorKind::TooManyDifes)?;
        let (&first, rest) = rest.split_first().ok_or(TRUNCATED)?;
        let (extensions, unit_text, rest) = if Vif::announces_text(first) {
            split_vifes_and_text(first, rest)?
        } else {
            let (extensions, rest) = split_vifes(first, rest)?;
            (extensions, &[][..], rest)
        };
        Ok((Self { first_dif, dif, vif: Vif { first, extensions }, unit_text }, rest))
    }

    /// The head of a DIF and a VIF that come apart, if each is exactly one chain of bytes.
    pub(super) fn from_codes(dif: &'a [u8], vif: &'a [u8]) -> Option<Self> {
        let &first_dif = dif.first()?;
        let (&first, extensions) = vif.split_first()?;
        let is_whole = |chain| matches!(split_chain(chain, 1 + MAX_EXTENSIONS, TRUNCATED.kind), Ok((_, [])));
        let is_record = first_dif & CODING_BITS != CODING_BITS && is_whole(dif) && is_whole(vif);
        is_record.then_some(Self { first_dif, dif, vif: Vif { first, extensions }, unit_text: &[] })
    }
}

/// Splits the data of a record with the DIF `first_dif` off the bytes that follow its head.
#[inline]
pub(super) fn split_data(first_dif: u8, bytes: &[u8]) -> Result<(Format, &[u8], &[u8]), Fault> {
    let ((format, len), rest) = if first_dif & CODING_BITS == Coding::Variable as u8 {
        let (&lvar, rest) = bytes.split_first().ok_or(TRUNCATED)?;
        let reserved = Fault { kind: ErrorKind::ReservedLvar, remaining: bytes.len() };
        (variable_field(lvar).ok_or(reserved)?, rest)
    } else {
        (fixed_field(first_dif), bytes)
    };
    let (data, rest) = rest.split_at_checked(len).ok_or(TRUNCATED)?;
    Ok((format, data, rest))
}

#[inline]
fn split_vifes(vif: u8, bytes: &[u8]) -> Result<(&[u8], &[u8]), Fault> {
    match vif & EXTENSION_BIT {
        0 => Ok((&[], bytes)),
        _ => split_chain(bytes, MAX_EXTENSIONS, ErrorKind::TooManyVifes),
    }
}

/// The VIFEs, the unit text and the bytes behind both.
type VifesAndText<'a> = (&'a [u8], &'a [u8], &'a [u8]);

/// The standard puts the VIFEs before a plain-text unit, and many meters put them after it. In the
/// standard's order the text's length byte, which is not printable, would lie within the text.
#[cold]
fn split_vifes_and_text(vif: u8, bytes: &[u8]) -> Result<VifesAndText<'_>, Fault> {
    if let Ok((text @ [_, ..], rest)) = split_text(bytes)
        && text.iter().all(|byte| matches!(byte, 0x20..=0x7E | 0xA0..))
    {
        let (vifes, rest) = split_vifes(vif, rest)?;
        return Ok((vifes, text, rest));
    }
    let (vifes, rest) = split_vifes(vif, bytes)?;
    let (text, rest) = split_text(rest)?;
    Ok((vifes, text, rest))
}

fn split_text(bytes: &[u8]) -> Result<(&[u8], &[u8]), Fault> {
    let (&len, rest) = bytes.split_first().ok_or(TRUNCATED)?;
    rest.split_at_checked(len.into()).ok_or(TRUNCATED)
}

/// Splits after the first byte without the extension bit, which must be among the first `limit`.
#[inline]
fn split_chain(bytes: &[u8], limit: usize, too_many: ErrorKind) -> Result<(&[u8], &[u8]), Fault> {
    let mut len = 1;
    while bytes.get(len - 1).ok_or(TRUNCATED)? & EXTENSION_BIT != 0 {
        if len == limit {
            return Err(Fault { kind: too_many, remaining: bytes.len() - len });
        }
        len += 1;
    }
    bytes.split_at_checked(len).ok_or(TRUNCATED)
}
