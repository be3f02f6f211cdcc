//! The values of one readout in an XML or JSON report.

use super::{
    source::Source,
    tree::{Entry, Key, Node},
};
use crate::{
    read::{
        Error, ErrorKind, Reading,
        cell::{self, Span},
        error::Fault,
        meaning::Codes,
        number,
        solvimus::Channel,
    },
    solvimus::vocabulary,
};

/// What a `data` says about all its entries.
#[derive(Clone, Copy, Debug)]
pub(super) struct Data {
    channel: Channel,
    description: Span,
    unit: Span,
    label: Span,
    obis: Span,
    index: u32,
}

/// Reads the attribute `key`, or names it in the fault.
#[inline]
pub(super) fn attribute<T>(
    node: &Node,
    texts: &[u8],
    key: Key,
    read: impl FnOnce(&[u8]) -> Result<T, ErrorKind>,
) -> Result<T, Fault> {
    let text = node.span(key).of(texts).trim_ascii();
    read(text).map_err(|kind| kind.of(text))
}

impl Data {
    /// `place` is its place among the meter's.
    pub(super) fn new(node: &Node, texts: &[u8], place: usize) -> Result<Self, Fault> {
        let text = |key| node.span(key).of(texts);
        let scale =
            attribute(node, texts, Key::Scale, |text| number::scale(text).ok_or(ErrorKind::BadScale))?;
        let code = |key| match text(key) {
            [] => Ok(None),
            _ => attribute(node, texts, key, |text| Codes::from_hex(text).map(Some).ok_or(ErrorKind::BadHex)),
        };
        let codes = code(Key::Dif)?.zip(code(Key::Vif)?).or_else(|| codes_in_obis(text(Key::Obis)));
        let channel = Channel::new(text(Key::Description), text(Key::Unit), scale, codes);
        let mut channel = channel.map_err(|kind| kind.of(text(Key::Scale)))?;

        let meaning = &mut channel.meaning;
        let mut index = None;
        if [Key::Function, Key::Storage, Key::Tariff, Key::Subunit, Key::Index]
            .iter()
            .any(|key| node.has(*key))
        {
            meaning.function = vocabulary::function_of(text(Key::Function)).or(meaning.function);
            meaning.storage = attribute(node, texts, Key::Storage, number::integer)?.or(meaning.storage);
            meaning.tariff = attribute(node, texts, Key::Tariff, number::integer)?.or(meaning.tariff);
            meaning.subunit = attribute(node, texts, Key::Subunit, number::integer)?.or(meaning.subunit);
            index = attribute(node, texts, Key::Index, number::integer)?;
        }
        let [description, unit, label, obis] =
            [Key::Description, Key::Unit, Key::User, Key::Obis].map(|key| node.span(key));
        Ok(Self { channel, description, unit, label, obis, index: index.unwrap_or(place as u32) })
    }
}

/// XML-8 has the DIF and the VIF in the place of the OBIS code.
fn codes_in_obis(text: &[u8]) -> Option<(Codes, Codes)> {
    let mut bytes = cell::is_hex(text).then(|| cell::hex_bytes(text.iter().copied()))?;
    let codes = (Codes::take(&mut bytes)?, Codes::take(&mut bytes)?);
    bytes.next().is_none().then_some(codes)
}

#[derive(Clone)]
pub(in crate::read) struct Values<'a> {
    pub(super) entries: core::slice::Iter<'a, Entry>,
    /// The meter's `data`, the first of which has the number `first_data`.
    pub(super) data: &'a [Result<Data, Error>],
    pub(super) first_data: usize,
    pub(super) texts: &'a [u8],
    pub(super) source: &'a Source,
}

impl<'a> Values<'a> {
    #[inline]
    pub(in crate::read) fn next(&mut self) -> Option<Result<Reading<'a>, Error>> {
        let entry = self.entries.next()?;
        let data = match self.data.get((entry.data as usize).wrapping_sub(self.first_data))? {
            Ok(data) => data,
            Err(error) => return Some(Err(*error)),
        };
        let fault = |fault| self.source.error(fault, entry.offset as usize);
        if entry.meter_time == Entry::BAD_TIME {
            return Some(Err(fault(ErrorKind::BadTime.of(b"T"))));
        }
        let text = |span: Span| span.of(self.texts);
        let value = text(entry.value);
        Some(match data.channel.read(text(data.description), text(data.unit), value, entry.value.is_bytes) {
            Ok(reading) => Ok(crate::read::solvimus::annotated(
                reading,
                text(data.label),
                text(data.obis),
                entry.meter_time,
                data.index,
            )),
            Err(kind) => Err(fault(kind.of(value))),
        })
    }
}

impl core::fmt::Debug for Values<'_> {
    fn fmt(&self, f: &mut core::fmt::Formatter<'_>) -> core::fmt::Result {
        f.debug_struct("Values").field("left", &self.entries.len()).finish_non_exhaustive()
    }
}
