//! What a record says apart from its value.
//!
//! A fleet has many meters and few kinds of record. So records [share](super::known_headings) their
//! headings, and a heading keeps the text that each output has made of it.

use std::{borrow::Cow, sync::OnceLock};

use mbus_app::{DeviceType, Function, Modifier, Obis, Quantity, Text, Unit};
use report_templates::read::Reading;

use super::{csv, hex::Hex, json, table};

#[derive(Debug)]
pub(super) struct Heading {
    pub(super) dif: Hex,
    pub(super) vif: Hex,
    pub(super) quantity: Option<Quantity>,
    pub(super) modifiers: Box<[Modifier]>,
    pub(super) function: Option<Function>,
    pub(super) storage: Option<u64>,
    pub(super) tariff: Option<u32>,
    pub(super) subunit: Option<u16>,
    pub(super) unit: Unit,
    pub(super) unit_text: Option<Box<str>>,
    pub(super) is_unprotected: bool,
    pub(super) obis: Option<Obis>,
    pub(super) description: Option<Box<str>>,
    pub(super) label: Option<Box<str>>,
    pub(super) vendor: Option<Box<str>>,
    pub(super) texts: Texts,
}

/// The heading in each output, from its first use on.
#[derive(Default)]
pub(super) struct Texts {
    pub(super) json: OnceLock<json::HeadingText>,
    pub(super) csv: OnceLock<csv::HeadingCells>,
    pub(super) table: OnceLock<table::HeadingCells>,
}

impl std::fmt::Debug for Texts {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.write_str("..")
    }
}

impl Heading {
    pub(super) fn of_record(record: &mbus_app::Record<'_>, device_type: Option<DeviceType>) -> Self {
        // The codes are bytes as sent, and a translated record was never sent.
        let was_sent = !record.is_translated();
        Self {
            dif: if was_sent { record.dif().into() } else { Hex::default() },
            vif: record.vif().filter(|_| was_sent).collect(),
            quantity: Some(record.quantity()),
            modifiers: telling(record.modifiers()).collect(),
            function: Some(record.function()),
            storage: Some(record.storage()),
            tariff: Some(record.tariff()),
            subunit: Some(record.subunit()),
            unit: record.unit(),
            unit_text: plain_text(record.unit(), record.unit_text()).map(owned),
            is_unprotected: record.is_unprotected(),
            obis: device_type.and_then(|device_type| record.obis(device_type)),
            description: None,
            label: None,
            vendor: record.vendor().map(Box::from),
            texts: Texts::default(),
        }
    }

    pub(super) fn of_reading(reading: &Reading<'_>) -> Self {
        Self {
            dif: reading.dif().into(),
            vif: reading.vif().collect(),
            quantity: reading.quantity(),
            modifiers: telling(reading.modifiers()).collect(),
            function: reading.function(),
            storage: reading.storage(),
            tariff: reading.tariff(),
            subunit: reading.subunit(),
            unit: reading.unit(),
            unit_text: plain_text(reading.unit(), reading.unit_text()).map(owned),
            is_unprotected: reading.is_unprotected(),
            obis: reading.obis(),
            description: reading.description().map(owned),
            label: reading.label().map(owned),
            vendor: None,
            texts: Texts::default(),
        }
    }

    /// Whether [`of_reading`](Self::of_reading) would give just this for a reading with `description`.
    pub(super) fn is_of(&self, reading: &Reading<'_>, description: Option<&str>) -> bool {
        let is_same =
            |own: &Option<Box<str>>, text: Option<Text<'_>>| own.as_deref() == text.map(string).as_deref();
        *self.dif == *reading.dif()
            && self.vif.iter().copied().eq(reading.vif())
            && self.quantity == reading.quantity()
            && self.modifiers.iter().copied().eq(telling(reading.modifiers()))
            && self.function == reading.function()
            && self.storage == reading.storage()
            && self.tariff == reading.tariff()
            && self.subunit == reading.subunit()
            && self.unit == reading.unit()
            && is_same(&self.unit_text, plain_text(reading.unit(), reading.unit_text()))
            && self.is_unprotected == reading.is_unprotected()
            && self.obis == reading.obis()
            && self.description.as_deref() == description
            && is_same(&self.label, reading.label())
    }

    pub(super) fn has_error_mark(&self) -> bool {
        self.modifiers.iter().any(|modifier| modifier.is_error())
    }

    /// How many bytes of other people's text it holds.
    pub(super) fn text_len(&self) -> usize {
        [&self.unit_text, &self.description, &self.label].into_iter().flatten().map(|text| text.len()).sum()
    }
}

/// The modifiers that make a value another one than the plain quantity.
fn telling(modifiers: impl Iterator<Item = Modifier>) -> impl Iterator<Item = Modifier> {
    modifiers.filter(|modifier| !modifier.is_neutral())
}

fn plain_text(unit: Unit, text: Option<Text<'_>>) -> Option<Text<'_>> {
    text.filter(|_| unit.base() == Unit::PLAIN_TEXT)
}

pub(super) fn string(text: Text<'_>) -> Cow<'_, str> {
    text.as_str().map_or_else(|| text.chars().collect(), Cow::Borrowed)
}

pub(super) fn owned(text: Text<'_>) -> Box<str> {
    string(text).into()
}
