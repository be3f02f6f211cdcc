//! The envelope of a saved store, which lets its state outlast a restart.
//!
//! ```text
//! tag (4) | number of entries (4) | entries | CRC of all before it (2)
//! ```
//!
//! Numbers are low byte first. The tag names the kind of store and the version of its entries. Counters
//! that were lost unnoticed would let replays in, so a copy that is damaged or cut is refused whole.

use std::vec::Vec;

use nom::{Parser, bytes::complete::tag, combinator::all_consuming, multi::length_count, sequence::preceded};

use crate::{
    Error, ErrorKind,
    formats::{check_crc, crc},
    parse::{Parsed, le_u32},
};

pub(super) fn save(kind: &[u8; 4], entries: impl ExactSizeIterator<Item = Vec<u8>>) -> Vec<u8> {
    let mut saved = kind.to_vec();
    saved.extend((entries.len() as u32).to_le_bytes());
    saved.extend(entries.flatten());
    saved.extend(crc(&saved).to_le_bytes());
    saved
}

pub(super) fn restore<T>(
    kind: &[u8; 4],
    saved: &[u8],
    entry: fn(&[u8]) -> Parsed<'_, T>,
) -> Result<Vec<T>, Error> {
    let damaged = ErrorKind::SavedState.at(0);
    let (content, found) = saved.split_last_chunk().ok_or(damaged)?;
    check_crc(content, u16::from_le_bytes(*found)).map_err(|_| damaged)?;
    let mut entries = all_consuming(preceded(tag(&kind[..]), length_count(le_u32, entry)));
    entries.parse(content).map(|(_, entries)| entries).map_err(|_| damaged)
}
