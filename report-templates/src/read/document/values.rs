//! The values of one readout in an XML or JSON report.

use core::{fmt, slice};

use super::{
    source::Source,
    tree::{Attributes, Entry, Key, Node, Stamp},
};
use crate::{
    read::{
        cell::{self, Cell},
        error::{Error, ErrorKind, Fault},
        meaning::Codes,
        number,
        reading::Reading,
        solvimus::{Channel, Words},
    },
    solvimus::vocabulary,
};

#[derive(Clone)]
pub(in crate::read) struct Values<'a> {
    pub(super) entries: slice::Iter<'a, Entry>,
    /// The meter's `data`, and the [`channel`] of each.
    pub(super) data: &'a [Node],
    pub(super) channels: &'a [Result<(Channel, u32), Error>],
    pub(super) texts: &'a [u8],
    pub(super) source: &'a Source,
}

/// What a `data` says about all its entries, and its index. Without one, that is its `place` among the meter's.
pub(super) fn channel(data: Attributes<'_>, place: u32) -> Result<(Channel, u32), Fault> {
    let scale = data.read(Key::Scale, number::scale)?;
    let codes = |key| data.read(key, |text| Codes::from_hex(text).ok_or(ErrorKind::BadHex));
    let own = (codes(Key::Dif)?, codes(Key::Vif)?);
    let (dif, vif) =
        codes_in_obis(data.text(Key::Obis)).filter(|_| own.0.is_empty() || own.1.is_empty()).unwrap_or(own);
    let mut channel = data.read(Key::Scale, |_| Channel::new(words(data), scale, dif, vif))?;

    let meaning = &mut channel.meaning;
    meaning.function = vocabulary::function_of(data.text(Key::Function)).or(meaning.function);
    meaning.storage = data.read(Key::Storage, number::integer)?.or(meaning.storage);
    meaning.tariff = data.read(Key::Tariff, number::integer)?.or(meaning.tariff);
    meaning.subunit = data.read(Key::Subunit, number::integer)?.or(meaning.subunit);
    Ok((channel, data.read(Key::Index, number::integer)?.unwrap_or(place)))
}

/// XML-8 has the DIF and the VIF in the place of the OBIS code.
fn codes_in_obis(text: &[u8]) -> Option<(Codes, Codes)> {
    let mut bytes = cell::is_hex(text).then(|| cell::hex_bytes(text.iter().copied()))?;
    let codes = (Codes::take(&mut bytes)?, Codes::take(&mut bytes)?);
    bytes.next().is_none().then_some(codes)
}

fn words(data: Attributes<'_>) -> Words<'_> {
    Words {
        description: data.text(Key::Description),
        unit: data.text(Key::Unit),
        label: data.text(Key::User),
        obis: data.text(Key::Obis),
    }
}

impl<'a> Values<'a> {
    fn read(&self, entry: &Entry, data: &'a Node, channel: &Channel) -> Result<Reading<'a>, Fault> {
        let meter_time = match entry.meter_time {
            Some(Stamp::At(time)) => Some(time),
            Some(Stamp::Garbled) => return Err(ErrorKind::BadTime.of(b"T")),
            Some(Stamp::Empty) | None => None,
        };
        let value = entry.value.unwrap_or(Cell::EMPTY);
        let reading = channel.read(words(data.attributes(self.texts)), value.datum(self.texts), meter_time);
        reading.map_err(|kind| kind.of(value.span.of(self.texts)))
    }
}

impl<'a> Iterator for Values<'a> {
    type Item = Result<Reading<'a>, Error>;

    fn next(&mut self) -> Option<Self::Item> {
        let entry = self.entries.next()?;
        let data = self.data.get(entry.data as usize)?;
        Some(match self.channels.get(entry.data as usize)? {
            Ok((channel, index)) => match self.read(entry, data, channel) {
                Ok(reading) => Ok(reading.with_index(Some(*index))),
                Err(fault) => Err(self.source.error(fault, entry.offset as usize)),
            },
            Err(error) => Err(*error),
        })
    }
}

impl fmt::Debug for Values<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Values").field("left", &self.entries.len()).finish_non_exhaustive()
    }
}
