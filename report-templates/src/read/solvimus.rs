//! What solvimus's CSV, XML and JSON reports say alike about a meter and a value.

use mbus_app::{Decimal, DeviceType, MeterId, Record, TimePoint, Unit, Value};

use super::{
    ErrorKind, Meter, Reading,
    cell::{self, split_once},
    meaning::{Codes, Kind, Meaning},
    number, time,
};
use crate::{
    solvimus::vocabulary::{self, RESERVED, SUFFIXES, UTC},
    words::is_word,
};

/// One of a meter's values, which has a number in each readout.
#[derive(Clone, Copy, Debug)]
pub(super) struct Channel {
    pub(super) meaning: Meaning,
    kind: Kind,
    /// The scale, times the factor of a unit such as `kWh`.
    factor: Decimal,
}

impl Channel {
    #[inline(always)]
    pub(super) fn new(
        description: &[u8],
        unit_word: &[u8],
        scale: Decimal,
        codes: Option<(Codes, Codes)>,
    ) -> Result<Self, ErrorKind> {
        let (unit, exponent) = cell::look_up(unit_word, vocabulary::unit_of).unwrap_or((Unit::PLAIN_TEXT, 0));
        let factor = scale.shifted(exponent).ok_or(ErrorKind::BadScale)?;
        let is_date = unit == Unit::NONE && unit_word.trim_ascii() == UTC;
        let meaning =
            match codes.as_ref().and_then(|(dif, vif)| Record::from_codes(dif.as_slice(), vif.as_slice())) {
                Some(record) => from_record(&record, description, unit, factor),
                None => from_words(description, unit),
            };
        let kind = match meaning.unit.base() {
            _ if is_date => Kind::Time,
            _ if codes.is_some() && meaning.kind() == Kind::Bytes => Kind::Bytes,
            Unit::NONE | Unit::PLAIN_TEXT
                if unit == Unit::NONE && (factor.mantissa(), factor.exponent()) == (1, 0) =>
            {
                Kind::NumberOrText
            }
            _ => Kind::Measurement,
        };
        Ok(Self { meaning, kind, factor })
    }

    #[inline]
    pub(super) const fn kind(&self) -> Kind {
        self.kind
    }

    /// The reading of `cell`. The words are those that the channel was made from.
    #[inline(always)]
    pub(super) fn read<'a>(
        &self,
        description: &'a [u8],
        unit_word: &'a [u8],
        cell: &'a [u8],
        is_bytes: bool,
    ) -> Result<Reading<'a>, ErrorKind> {
        let value = match self.kind {
            _ if is_bytes => Value::Bytes(cell),
            _ if cell.is_empty() => Value::Invalid,
            Kind::Measurement => match number::measurement(cell)? {
                Value::Number(number) => self.scaled(number).ok_or(ErrorKind::BadNumber)?.into(),
                other => other,
            },
            Kind::Time => date(cell)?,
            // A single byte has no space that tells it from a number.
            Kind::Bytes => Value::Text(cell::text(cell)),
            Kind::NumberOrText => number::number_or_text(cell)?,
        };
        let unit_text = match self.meaning.unit.base() {
            Unit::PLAIN_TEXT if cell::look_up(unit_word, vocabulary::unit_of).is_some() => {
                cell::optional_text(without_suffixes(description).0)
            }
            Unit::PLAIN_TEXT => cell::optional_text(unit_word),
            _ => None,
        };
        Ok(Reading::with_meaning(self.meaning, value)
            .with_description(cell::optional_text(description))
            .with_unit_text(unit_text))
    }

    #[inline]
    fn scaled(&self, number: Decimal) -> Option<Decimal> {
        match self.factor.mantissa() {
            1 => number.shifted(self.factor.exponent()),
            _ => number.checked_mul(self.factor),
        }
    }
}

/// Adds what solvimus says about a value beside its meaning. A meter time of 0 is none.
pub(super) fn annotated<'a>(
    reading: Reading<'a>,
    label: &'a [u8],
    obis: &[u8],
    meter_time: i64,
    index: u32,
) -> Reading<'a> {
    reading
        .with_label(cell::optional_text(label))
        .with_obis(str::from_utf8(obis).ok().and_then(|code| code.parse().ok()))
        .with_meter_time(time::from_seconds(meter_time).filter(|_| meter_time != 0))
        .with_index(Some(index))
}

fn date(cell: &[u8]) -> Result<Value<'static>, ErrorKind> {
    if let Ok((None, Some(time_of_day))) = time::parts(cell) {
        return Ok(Value::Time(time_of_day.into()));
    }
    match time::seconds(cell) {
        Ok(0) => Ok(Value::Invalid),
        Ok(seconds) => {
            Ok(time::from_seconds(seconds).map_or(Value::Invalid, |time| TimePoint::from(time).into()))
        }
        Err(kind) if kind == ErrorKind::Rounded || number::is_garbled(cell) => Err(kind),
        Err(_) => Ok(Value::Invalid),
    }
}

/// The codes say what is measured. The unit's word has the last say, since a user may have set it.
fn from_record(record: &Record<'_>, description: &[u8], unit: Unit, factor: Decimal) -> Meaning {
    let mut meaning = Meaning::of(record);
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

fn symbol(unit: Unit) -> impl Iterator<Item = u8> {
    unit.parts().flat_map(str::bytes)
}

#[inline(always)]
fn from_words(description: &[u8], unit: Unit) -> Meaning {
    let mut meaning = Meaning::UNKNOWN;
    (meaning.quantity, meaning.unit) = (vocabulary::quantity_of(description), unit);
    if meaning.quantity.is_none() { from_word_and_suffixes(description, unit) } else { meaning }
}

fn from_word_and_suffixes(description: &[u8], unit: Unit) -> Meaning {
    let (word, suffixes) = without_suffixes(description.trim_ascii());
    let mut meaning = Meaning::UNKNOWN;
    (meaning.quantity, meaning.unit) = (vocabulary::quantity_of(word), unit);
    let mut rest = suffixes;
    while let Some((modifier, after)) = SUFFIXES
        .iter()
        .find_map(|(modifier, suffix)| Some((*modifier, cell::strip_prefix(rest, suffix.as_bytes())?)))
    {
        meaning.add(modifier);
        rest = after;
    }
    meaning
}

/// The description's word, and all its suffixes.
#[inline]
fn without_suffixes(description: &[u8]) -> (&[u8], &[u8]) {
    let before = |text: &[u8], suffix: &str| {
        let len = text.len().checked_sub(suffix.len())?;
        is_word(suffix, text.get(len..)?).then_some(len)
    };
    let mut word = description;
    while word.ends_with(b")")
        && let Some(len) = SUFFIXES.iter().find_map(|(_, suffix)| before(word, suffix))
    {
        word = word.get(..len).unwrap_or_default();
    }
    (word, description.get(word.len()..).unwrap_or_default())
}

/// Whether a value is bytes as solvimus writes them: `1E 44 B0`.
#[inline]
pub(super) fn is_spaced_hex(cell: &[u8]) -> bool {
    matches!(cell, [_, _, b' ', _, _, ..]) && cell.split(|byte| *byte == b' ').all(|pair| pair.len() == 2)
}

/// A device on another bus may have an ID of more digits, or of letters. That is no meter ID, and no fault.
pub(super) fn meter_id(text: &[u8]) -> Result<Option<MeterId>, ErrorKind> {
    let is_foreign = || text.iter().all(|byte| byte.is_ascii_alphanumeric() || b"-_:".contains(byte));
    cell::meter_id(text)
        .or_else(|kind| if kind == ErrorKind::BadId && is_foreign() { Ok(None) } else { Err(kind) })
}

/// `LUG-68966298-04-04`, or the ID alone. It also gives the ID's text.
pub(super) fn device_id(cell: &[u8]) -> Result<(Meter, &[u8]), ErrorKind> {
    let Some((manufacturer, id, version, device_type)) = device_id_parts(cell) else {
        return Ok((Meter { id: cell::meter_id(cell)?, ..Meter::default() }, cell));
    };
    let byte = |text| number::integer::<u8>(text).map_err(|_| ErrorKind::BadId);
    let meter = Meter {
        id: meter_id(id)?,
        manufacturer: cell::manufacturer(manufacturer)?,
        version: byte(version)?,
        device_type: byte(device_type)?.map(DeviceType),
    };
    Ok((meter, id))
}

type Parts<'a> = (&'a [u8], &'a [u8], &'a [u8], &'a [u8]);

fn device_id_parts(cell: &[u8]) -> Option<Parts<'_>> {
    let (manufacturer, rest) = split_once(cell, b'-')?;
    let (id, rest) = split_once(rest, b'-')?;
    let (version, device_type) = split_once(rest, b'-')?;
    Some((manufacturer, id, version, device_type))
}

pub(super) fn is_wireless(interface: &[u8]) -> Option<bool> {
    let is = |words: [&str; 2], code| {
        words.iter().any(|word| is_word(word, interface)) || number::digits(interface) == Some(code)
    };
    if is(["wM-Bus", "wMBus"], 5) { Some(true) } else { is(["M-Bus", "MBus"], 2).then_some(false) }
}
