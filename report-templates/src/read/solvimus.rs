//! What solvimus's CSV, XML and JSON reports say alike about a value, and the readings of its cells.

use chrono::{DateTime, NaiveDateTime};
use mbus_app::{Decimal, Modifier, Record, Unit, Value, hex_digits};
use memchr::memrchr;

use super::{
    cell::Datum,
    error::ErrorKind,
    meaning::{Codes, Kind, Meaning},
    number,
    reading::Reading,
    spellings::ScaledUnit,
    text,
    time::{self, Parts},
};
use crate::solvimus::vocabulary::{self, RESERVED, SUFFIXES, UTC};

/// What gateways write where there is no time.
const NO_TIME: NaiveDateTime = DateTime::UNIX_EPOCH.naive_utc();

/// The texts that stand beside a value.
#[derive(Clone, Copy)]
pub(super) struct Words<'a> {
    pub(super) description: &'a [u8],
    pub(super) unit: &'a [u8],
    pub(super) label: &'a [u8],
    pub(super) obis: &'a [u8],
}

/// One of a meter's values, which has a number in each readout.
#[derive(Clone, Copy, Debug)]
pub(super) struct Channel {
    pub(super) meaning: Meaning,
    pub(super) kind: Kind,
    /// The scale, times the factor of a unit such as `kWh`.
    factor: Decimal,
}

impl Channel {
    /// `dif` and `vif` are empty where the format lacks them.
    pub(super) fn new(words: Words<'_>, scale: Decimal, dif: Codes, vif: Codes) -> Result<Self, ErrorKind> {
        let ScaledUnit { unit, exponent } =
            ScaledUnit::of_solvimus(words.unit).unwrap_or(ScaledUnit::UNKNOWN);
        let factor = scale.shifted(exponent).ok_or(ErrorKind::BadScale)?;
        let record = Record::from_codes(dif.as_slice(), vif.as_slice());
        let meaning = match &record {
            Some(record) => from_record(record, words.description, unit, factor),
            None => text::with_tidied(words.description, |description| from_words(description, unit)),
        };
        let has_no_unit = unit == Unit::NONE && matches!(meaning.unit.base(), Unit::NONE | Unit::PLAIN_TEXT);
        let kind = if words.unit.trim_ascii() == UTC {
            Kind::Time
        } else if record.is_some() && meaning.kind() == Kind::Bytes {
            Kind::Bytes
        } else if has_no_unit && factor == Decimal::new(1, 0) {
            Kind::NumberOrText
        } else {
            Kind::Measurement
        };
        Ok(Self { meaning, kind, factor })
    }

    /// The reading of one cell. `words` are those that the channel was made from.
    pub(super) fn read<'a>(
        &self,
        words: Words<'a>,
        datum: Datum<'a>,
        meter_time: Option<NaiveDateTime>,
    ) -> Result<Reading<'a>, ErrorKind> {
        let unit_text = match self.meaning.unit.base() {
            // The gateway has put the meter's own text into the description.
            Unit::PLAIN_TEXT if ScaledUnit::of_solvimus(words.unit).is_some() => {
                text::optional(without_suffixes(words.description).0)
            }
            Unit::PLAIN_TEXT => text::optional(words.unit),
            _ => None,
        };
        Ok(Reading::with_meaning(self.meaning, self.value(datum)?)
            .with_unit_text(unit_text)
            .with_description(text::optional(words.description))
            .with_label(text::optional(words.label))
            .with_obis(str::from_utf8(words.obis).ok().and_then(|code| code.parse().ok()))
            .with_meter_time(meter_time.filter(|time| *time != NO_TIME)))
    }

    fn value<'a>(&self, datum: Datum<'a>) -> Result<Value<'a>, ErrorKind> {
        let cell = match datum {
            Datum::Bytes(bytes) => return Ok(Value::Bytes(bytes)),
            Datum::Text([]) => return Ok(Value::Invalid),
            Datum::Text(cell) => cell,
        };
        match self.kind {
            Kind::Measurement => match number::measurement(cell)? {
                Some(number) => {
                    number.checked_mul(self.factor).map(Value::Number).ok_or(ErrorKind::BadNumber)
                }
                None => Ok(Value::Invalid),
            },
            Kind::Time => date(cell),
            // A single byte has no space that tells it from a number.
            Kind::Bytes => Ok(Value::Text(text::decode(cell))),
            Kind::NumberOrText => number::number_or_text(cell),
        }
    }
}

/// Whether a value is bytes as solvimus writes them: `1E 44 B0`.
pub(super) fn is_spaced_hex(cell: &[u8]) -> bool {
    matches!(cell, [_, _, b' ', _, _, ..]) && cell.split(|byte| *byte == b' ').all(|pair| pair.len() == 2)
}

/// A value with the unit `UTC`.
fn date(cell: &[u8]) -> Result<Value<'static>, ErrorKind> {
    if let Ok(Parts { date: None, clock: Some(clock), .. }) = time::parts(cell) {
        return Ok(Value::Time(clock.into()));
    }
    match time::unix(cell) {
        Ok(time) if time != NO_TIME => Ok(Value::Time(time.into())),
        Err(fault) if number::is_garbled(cell) => Err(fault),
        _ => Ok(Value::Invalid),
    }
}

/// The codes say what is measured. The unit's word has the last say, since a user may have set it.
fn from_record(record: &Record<'_>, description: &[u8], unit: Unit, factor: Decimal) -> Meaning {
    let mut meaning = Meaning::of(record);
    let symbol = |unit: Unit| unit.parts().flat_map(str::bytes);
    let has_own_unit = match unit {
        // The gateway has no word for a unit such as m3/pulse, and still scales the value.
        Unit::NONE => factor == Decimal::new(1, record.exponent()),
        _ => unit == meaning.unit.base() || symbol(unit).eq(symbol(meaning.unit)),
    };
    if !has_own_unit {
        meaning.unit = unit;
        if description.starts_with(RESERVED) {
            meaning.quantity = None;
        }
    }
    meaning
}

fn from_words(description: &[u8], unit: Unit) -> Meaning {
    let (word, mut suffixes) = without_suffixes(description);
    let mut meaning =
        Meaning { quantity: text::look_up(word, vocabulary::quantity_of), unit, ..Meaning::UNKNOWN };
    while let Some((modifier, rest)) = first_suffix(suffixes) {
        meaning.add(modifier);
        suffixes = rest;
    }
    meaning
}

/// The modifier of the suffix that `text` starts with, and what follows it.
fn first_suffix(text: &[u8]) -> Option<(Modifier, &[u8])> {
    SUFFIXES
        .iter()
        .find_map(|(modifier, suffix)| Some((*modifier, text::strip_prefix(text, suffix.as_bytes())?)))
        .or_else(|| named_vife(text))
}

/// ` (VIFE 3C)` or ` (VIFE FC 01)`, which a conversion writes for a modifier that has no suffix.
fn named_vife(text: &[u8]) -> Option<(Modifier, &[u8])> {
    let (codes, rest) = text::split_once(text.strip_prefix(b" (VIFE ")?, b')')?;
    let modifier = match *codes {
        [b'F', b'C', b' ', high, low] => Modifier::from_extended_vife(hex_digits::decode([high, low])?),
        [high, low] => Modifier::from_vife(hex_digits::decode([high, low])?),
        _ => return None,
    };
    Some((modifier, rest))
}

/// Splits `Volume (Data error)` into its word and all its suffixes.
fn without_suffixes(description: &[u8]) -> (&[u8], &[u8]) {
    let mut word = description;
    while let Some(start) = memrchr(b'(', word).and_then(|bracket| bracket.checked_sub(1))
        && let (shorter, last) = word.split_at(start)
        && matches!(first_suffix(last), Some((_, [])))
    {
        word = shorter;
    }
    description.split_at(word.len())
}
