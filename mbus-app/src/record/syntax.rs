//! Where the parts of a record start and end.

use super::{
    Flags, VifInfo,
    coding::{Coding, Format, fixed_field, variable_field},
};
use crate::{
    ErrorKind,
    vif::{EXTENSION_BIT, Meaning, PLAIN_TEXT, Vif},
};

pub(crate) const FILLER: u8 = 0x2F;
pub(crate) const MANUFACTURER_DATA: u8 = 0x0F;
pub(crate) const MORE_RECORDS: u8 = 0x1F;
const MAX_EXTENSIONS: usize = 10;

/// A fault, and how many bytes are left at its place.
pub(crate) type Fault = (ErrorKind, usize);

const TRUNCATED: Fault = (ErrorKind::TruncatedRecord, 0);

/// All of a record before its length byte and data.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Head {
    pub(super) first_dif: u8,
    pub(super) dif_len: u8,
    pub(super) vif: VifInfo,
}

impl Head {
    /// Splits the head off `bytes`, which start with the DIF `first_dif`. Gives the bytes from the
    /// VIF on, and those after the head.
    #[cfg_attr(not(target_os = "none"), inline(always))]
    pub(crate) fn split(first_dif: u8, bytes: &[u8], flags: Flags) -> Result<(Self, &[u8], &[u8]), Fault> {
        if first_dif & 0xF == 0xF {
            return Err((ErrorKind::ReservedDif, bytes.len()));
        }
        let (dif, from_vif) = split_chain(bytes, 1 + MAX_EXTENSIONS, ErrorKind::TooManyDifes)?;
        let vif = match Meaning::of_simple_vif(from_vif) {
            Some((vife_count, meaning)) => {
                VifInfo::new(*meaning, flags, vife_count.into(), usize::from(vife_count) + 1)
            }
            None => read_vif(from_vif, flags).ok_or_else(|| vif_fault(from_vif))?,
        };
        let rest = from_vif.get(vif.len()..).ok_or(TRUNCATED)?;
        Ok((Self { first_dif, dif_len: dif.len() as u8, vif }, from_vif, rest))
    }

    pub(super) fn from_codes(dif: &[u8], vif: &[u8]) -> Option<Self> {
        let (&first_dif, (&first, extensions)) = (dif.first()?, vif.split_first()?);
        let is_whole = |chain| matches!(split_chain(chain, 1 + MAX_EXTENSIONS, TRUNCATED.0), Ok((_, [])));
        (first_dif & 0xF != 0xF && is_whole(dif) && is_whole(vif)).then(|| {
            let vif = VifInfo::resolve(Vif { first, extensions }, vif.len(), Flags::NONE);
            Self { first_dif, dif_len: dif.len() as u8, vif }
        })
    }

    /// Splits this record's format and data off the bytes that follow its head.
    #[cfg_attr(not(target_os = "none"), inline(always))]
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

/// Reads the VIF that `bytes` start with, whatever follows it.
#[inline(never)]
fn read_vif(bytes: &[u8], flags: Flags) -> Option<VifInfo> {
    let (vif, is_text_first, rest) = split_vif(bytes).ok()?;
    Some(VifInfo::resolve(vif, bytes.len() - rest.len(), flags.with_if(is_text_first, Flags::TEXT_FIRST)))
}

/// Why `read_vif` failed, which is kept apart so that its result stays small.
#[cold]
#[inline(never)]
fn vif_fault(bytes: &[u8]) -> Fault {
    split_vif(bytes).err().unwrap_or(TRUNCATED)
}

/// The VIF, whether a plain-text unit stands before its VIFEs, and the bytes after all that.
#[cfg_attr(not(target_os = "none"), inline(always))]
fn split_vif(bytes: &[u8]) -> Result<(Vif<'_>, bool, &[u8]), Fault> {
    let (&first, mut rest) = bytes.split_first().ok_or(TRUNCATED)?;
    let has_text = first & !EXTENSION_BIT == PLAIN_TEXT;
    let is_text_first = has_text && starts_with_text(rest);
    if is_text_first {
        (_, rest) = split_text(rest)?;
    }
    let mut extensions = &[][..];
    if first & EXTENSION_BIT != 0 {
        (extensions, rest) = split_chain(rest, MAX_EXTENSIONS, ErrorKind::TooManyVifes)?;
    }
    if has_text && !is_text_first {
        (_, rest) = split_text(rest)?;
    }
    Ok((Vif { first, extensions }, is_text_first, rest))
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

/// The standard puts the VIFEs before a plain-text unit, and many meters put them after it. In the
/// standard's order the text's length byte, which is not printable, would lie within the text.
fn starts_with_text(bytes: &[u8]) -> bool {
    matches!(split_text(bytes), Ok((text @ [_, ..], _)) if text.iter().all(|byte| matches!(byte, 0x20..=0x7E | 0xA0..)))
}

fn split_text(bytes: &[u8]) -> Result<(&[u8], &[u8]), Fault> {
    let (&len, rest) = bytes.split_first().ok_or(TRUNCATED)?;
    rest.split_at_checked(len.into()).ok_or(TRUNCATED)
}
