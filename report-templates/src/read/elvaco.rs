//! Elvaco's value columns: what a header cell says, and the cells below it.

use chrono::{NaiveDate, NaiveTime};
use mbus_app::{Modifier, Quantity, Record, TimePoint, Unit, Value};

use super::{
    ErrorKind, Reading,
    cell::{self, Span, rsplit_once, split_once},
    meaning::{Codes, Kind, Meaning},
    number, time,
};
use crate::elvaco::vocabulary::{self, KEYS, UNKNOWN_VIF, UNKNOWN_VIFE};

const MANUFACTURER_DATA: u8 = 0x0F;
const MORE_RECORDS: u8 = 0x1F;
/// What old gateways print for a date that is not set.
const UNSET_DATE: Option<NaiveDate> = NaiveDate::from_ymd_opt(1999, 11, 30);

/// A value column. Its spans lie in the header line.
#[derive(Clone, Copy, Debug)]
pub(super) struct Column {
    meaning: Meaning,
    kind: Kind,
    /// The power of ten of a unit such as `kWh`.
    exponent: i8,
    description: [u32; 2],
    unit_text: [u32; 2],
}

/// The fields of a header cell before its function.
struct Fields<'a> {
    dif: Codes,
    vif: Codes,
    unit: &'a [u8],
    description: &'a [u8],
}

impl<'a> Fields<'a> {
    /// Tells the forms apart by their codes and not by their commas, which a meter's text may have too.
    fn parse(text: &'a [u8]) -> Option<Self> {
        Self::with_codes(text).or_else(|| {
            let (description, unit) = rsplit_once(text, b',')?;
            Some(Self { dif: Codes::NONE, vif: Codes::NONE, unit, description })
        })
    }

    fn with_codes(text: &'a [u8]) -> Option<Self> {
        let [dif_key, vif_key, unit_key, description_key, ..] = KEYS;
        let keyed = cell::strip_prefix(text, dif_key);
        let text = keyed.unwrap_or(text);
        let (dif, rest) = text.get(..2).filter(|start| cell::is_hex(start)).and(split_once(text, b','))?;
        let dif = Codes::from_hex(dif)?;
        if matches!(dif.as_slice(), [MANUFACTURER_DATA | MORE_RECORDS]) {
            let description = unkeyed(rsplit_once(text, b',')?.1, description_key);
            return (!description.is_empty()).then_some(Self {
                dif,
                vif: Codes::NONE,
                unit: &[],
                description,
            });
        }
        let (vif, rest) = split_once(rest, b',')?;
        let vif = Codes::from_hex(unkeyed(vif, vif_key))?;
        let (unit, description) = match split_once(rest, b',') {
            Some(fields) if keyed.is_none() => fields,
            Some((unit, description)) if cell::strip_prefix(unit, unit_key).is_some() => {
                (unkeyed(unit, unit_key), description)
            }
            _ => (&[][..], rest),
        };
        let description = if keyed.is_some() { unkeyed(description, description_key) } else { description };
        Some(Self { dif, vif, unit, description })
    }
}

fn unkeyed<'a>(field: &'a [u8], key: &[u8]) -> &'a [u8] {
    // Most fields are shorter than their key, or start with another letter.
    match field.get(key.len().wrapping_sub(1)) {
        Some(b'=') => cell::strip_prefix(field, key).unwrap_or(field),
        _ => field,
    }
}

impl Column {
    pub(super) const BLANK: Self = Self {
        meaning: Meaning::UNKNOWN,
        kind: Kind::NumberOrText,
        exponent: 0,
        description: [0; 2],
        unit_text: [0; 2],
    };

    /// Reads the header cell at `span` of `line`.
    pub(super) fn parse(line: &[u8], span: Span) -> Option<Self> {
        let [.., function_key, tariff_key, subunit_key, storage_key] = KEYS;
        let mut rest = cell::unguarded(span.of(line)).trim_ascii_end();
        let mut last_field = |key| {
            let field;
            (rest, field) = rsplit_once(rest, b',')?;
            Some(unkeyed(field.trim_ascii_start(), key))
        };
        let storage = number::digits(last_field(storage_key)?)?;
        let subunit = number::digits(last_field(subunit_key)?)?.try_into().ok()?;
        let tariff = number::digits(last_field(tariff_key)?)?.try_into().ok()?;
        let function = vocabulary::function_of(last_field(function_key)?);
        let fields = Fields::parse(rest)?;

        let (mut unit, exponent) =
            cell::look_up(fields.unit, vocabulary::unit_of).unwrap_or((Unit::PLAIN_TEXT, 0));
        let mut unit_text = fields.unit;
        let mut meaning = match Record::from_codes(fields.dif.as_slice(), fields.vif.as_slice()) {
            Some(record) => Meaning::of(&record),
            None => from_words(fields.description, unit),
        };
        meaning.dif = fields.dif;
        if meaning.quantity == Some(Quantity::PlainTextUnit) && unit == Unit::NONE {
            (unit, unit_text) = (Unit::PLAIN_TEXT, meter_text(fields.description, &meaning));
        } else if coded(fields.description, UNKNOWN_VIF).is_some() {
            // The gateway did not scale it, so it is not the quantity that its VIF names.
            meaning.quantity = None;
        }
        meaning.set_base_unit(unit);
        meaning.function = function.or(meaning.function);
        (meaning.storage, meaning.tariff, meaning.subunit) = (Some(storage), Some(tariff), Some(subunit));

        let span_of = |part: &[u8]| {
            let start = part.as_ptr().addr().wrapping_sub(line.as_ptr().addr());
            if part.is_empty() { [0; 2] } else { [start as u32, (start + part.len()) as u32] }
        };
        let unit_text = if unit == Unit::PLAIN_TEXT { span_of(unit_text) } else { [0; 2] };
        Some(Self {
            meaning,
            kind: meaning.kind(),
            exponent,
            description: span_of(fields.description),
            unit_text,
        })
    }

    /// Whether it holds the bytes after DIF `0F` or `1F`, given that it is the last column.
    pub(super) fn is_manufacturer_data(&self, line: &[u8]) -> bool {
        self.meaning.vif.as_slice().is_empty()
            && self.meaning.unit == Unit::NONE
            && vocabulary::quantity_of(piece(line, self.description)) == Some(Quantity::ManufacturerSpecific)
    }

    /// Whether the telegram of a last column like this ended in DIF `1F`, if it shows its DIF.
    pub(super) fn more_records_follow(&self) -> Option<bool> {
        self.meaning.dif.as_slice().first().map(|dif| *dif == MORE_RECORDS)
    }

    #[inline]
    pub(super) const fn kind(&self) -> Kind {
        self.kind
    }

    #[inline(always)]
    pub(super) fn read<'a>(
        &self,
        line: &'a [u8],
        cell: &'a [u8],
        is_bytes: bool,
    ) -> Result<Reading<'a>, ErrorKind> {
        let value = match self.kind {
            _ if is_bytes => Value::Bytes(cell),
            _ if cell.is_empty() => Value::Invalid,
            Kind::Measurement => match number::measurement(cell)? {
                Value::Number(number) => number.shifted(self.exponent).ok_or(ErrorKind::BadNumber)?.into(),
                other => other,
            },
            Kind::Time => self.time(cell)?,
            Kind::Bytes if self.meaning.quantity == Some(Quantity::WirelessContainer) => {
                return Err(number::rounded_or(cell, ErrorKind::BadHex));
            }
            Kind::Bytes | Kind::NumberOrText => number::number_or_text(cell)?,
        };
        let unit_text = cell::optional_text(piece(line, self.unit_text));
        Ok(Reading::with_meaning(self.meaning, value)
            .with_description(cell::optional_text(piece(line, self.description)))
            .with_unit_text(unit_text))
    }

    fn time(&self, cell: &[u8]) -> Result<Value<'static>, ErrorKind> {
        let quantity = self.meaning.quantity;
        let time = match time::parts(cell) {
            Ok((date, _)) if date == UNSET_DATE => None,
            Ok((Some(date), Some(NaiveTime::MIN))) if quantity == Some(Quantity::Date) => Some(date.into()),
            Ok((Some(date), Some(time))) => Some(date.and_time(time).into()),
            Ok((date, time)) => date.map(TimePoint::from).or(time.map(TimePoint::from)),
            Err(kind) => match number::integer::<i64>(cell) {
                Ok(Some(number)) if quantity == Some(Quantity::DayChangeTime) => {
                    return Ok(Value::Number(number.into()));
                }
                Ok(Some(packed @ 0..=0xFFFF)) if quantity != Some(Quantity::DateTime) => {
                    TimePoint::from_type_g(packed as u16)
                }
                Ok(Some(packed @ -0x8000_0000..=0xFFFF_FFFF)) => TimePoint::from_type_f(packed as u32),
                _ if kind == ErrorKind::Rounded || number::is_garbled(cell) => return Err(kind),
                _ => None,
            },
        };
        Ok(time.map_or(Value::Invalid, Value::from))
    }
}

/// The quantity and the modifiers that a description names.
fn from_words(description: &[u8], unit: Unit) -> Meaning {
    let (first, mut rest) = split_once(description, b' ').unwrap_or((description, &[]));
    let own = || is_manufacturers(first).then_some(Quantity::ManufacturerSpecific);
    let mut meaning = Meaning::UNKNOWN;
    meaning.quantity = vocabulary::quantity_of(first).or_else(own);
    while !rest.is_empty() {
        let word;
        (word, rest) = split_once(rest, b' ').unwrap_or((rest, &[]));
        match modifier_of(word, unit) {
            Some(modifier) => meaning.add(modifier),
            None if word.is_empty() => {}
            None => meaning.quantity = None,
        }
    }
    meaning
}

fn modifier_of(word: &[u8], unit: Unit) -> Option<Modifier> {
    vocabulary::modifier_of(word, unit).or_else(|| {
        let code = |text| Codes::from_hex(text)?.as_slice().first().copied();
        match coded(word, UNKNOWN_VIFE).map(|codes| (codes, cell::strip_prefix(codes, b"fc-"))) {
            Some((_, Some(extended))) => code(extended).map(Modifier::from_extended_vife),
            Some((plain, None)) => code(plain).map(Modifier::from_vife),
            None => is_manufacturers(word).then_some(Modifier::MANUFACTURER_SPECIFIC),
        }
    })
}

/// What follows `name` and a hyphen.
fn coded<'a>(word: &'a [u8], name: &[u8]) -> Option<&'a [u8]> {
    word.get(name.len()).filter(|mark| **mark == b'-')?;
    cell::strip_prefix(word, name)?.get(1..)
}

/// `manufacturer-specific` with the manufacturer's bytes behind it.
fn is_manufacturers(word: &[u8]) -> bool {
    coded(word, vocabulary::MANUFACTURER_SPECIFIC.as_bytes()).is_some()
}

/// The description of a plain-text VIF without the words of its VIFEs.
fn meter_text<'a>(description: &'a [u8], meaning: &Meaning) -> &'a [u8] {
    meaning.modifiers().fold(description, |text, _| match rsplit_once(text, b' ') {
        Some((before, word)) if modifier_of(word, Unit::NONE).is_some() => before,
        _ => text,
    })
}

fn piece(line: &[u8], [start, end]: [u32; 2]) -> &[u8] {
    Span::new(start as usize, end as usize).of(line)
}
