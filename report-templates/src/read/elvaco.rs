//! Elvaco's value columns: what a heading means, and the readings of the cells below it.

use core::ops::Range;

use chrono::{Datelike, NaiveDate, NaiveDateTime, NaiveTime};
use mbus_app::{Modifier, Quantity, Record, TimePoint, Unit, Value, dif::MORE_RECORDS_FOLLOW};

use super::{
    cell::{Datum, Span},
    error::ErrorKind,
    heading::{Heading, Subject},
    meaning::{Codes, Kind, Meaning},
    number,
    reading::Reading,
    spellings::ScaledUnit,
    text,
    time::{self, Parts},
};
use crate::elvaco::vocabulary::{self, MANUFACTURER_SPECIFIC, UNKNOWN_VIF, UNKNOWN_VIFE};

/// What old gateways print for a date that is not set.
const UNSET_DATE: Option<NaiveDate> = NaiveDate::from_ymd_opt(1999, 11, 30);
/// An integer that is a serial number of these years was hardly sent by a meter.
const RECENT_YEARS: Range<i32> = 2000..2050;

/// A value column. Its spans lie in the header line.
#[derive(Clone, Copy, Debug)]
pub(super) struct Column {
    meaning: Meaning,
    pub(super) kind: Kind,
    /// The power of ten of a unit such as `kWh`.
    exponent: i8,
    description: Span,
    unit_text: Span,
}

impl Column {
    pub(super) const BLANK: Self = Self {
        meaning: Meaning::UNKNOWN,
        kind: Kind::NumberOrText,
        exponent: 0,
        description: Span::EMPTY,
        unit_text: Span::EMPTY,
    };

    /// The column of a heading that was parsed from the line `header`.
    pub(super) fn new(header: &[u8], heading: &Heading<'_>) -> Self {
        let Subject { dif, vif, unit: mut unit_text, description } = heading.subject;
        let ScaledUnit { mut unit, exponent } =
            ScaledUnit::of_elvaco(unit_text).unwrap_or(ScaledUnit::UNKNOWN);
        let mut meaning = match Record::from_codes(dif.as_slice(), vif.as_slice()) {
            Some(record) => Meaning::of(&record),
            None => text::with_tidied(description, |words| from_words(words, unit)),
        };
        if meaning.quantity == Some(Quantity::PlainTextUnit) && unit == Unit::NONE {
            unit = Unit::PLAIN_TEXT;
            unit_text = meters_text(description, &meaning);
        } else if code_after(description, UNKNOWN_VIF).is_some() {
            // The gateway did not scale it, so it is not the quantity that its VIF names.
            meaning.quantity = None;
        }
        let meaning = Meaning {
            dif,
            unit: unit.with_factors(meaning.modifiers.iter()),
            function: text::look_up(heading.function, vocabulary::function_of).or(meaning.function),
            storage: Some(heading.storage),
            tariff: Some(heading.tariff),
            subunit: Some(heading.subunit),
            ..meaning
        };
        let unit_text = if unit == Unit::PLAIN_TEXT { Span::within(header, unit_text) } else { Span::EMPTY };
        Self {
            meaning,
            kind: meaning.kind(),
            exponent,
            description: Span::within(header, description),
            unit_text,
        }
    }

    /// Whether it holds the bytes after DIF `0F` or `1F`, given that it is the last column.
    pub(super) fn is_manufacturer_data(&self, header: &[u8]) -> bool {
        self.meaning.vif.is_empty()
            && self.meaning.unit == Unit::NONE
            && self.description.of(header).eq_ignore_ascii_case(MANUFACTURER_SPECIFIC.as_bytes())
    }

    /// Whether the telegram of a last column like this ended in DIF `1F`, if it shows its DIF.
    pub(super) fn more_records_follow(&self) -> Option<bool> {
        self.meaning.dif.as_slice().first().map(|dif| *dif == MORE_RECORDS_FOLLOW)
    }

    /// The reading of a [`value`](Self::value) in this column of the line `header`.
    pub(super) fn reading<'a>(&self, header: &'a [u8], value: Value<'a>) -> Reading<'a> {
        Reading::with_meaning(self.meaning, value)
            .with_description(text::optional(self.description.of(header)))
            .with_unit_text(text::optional(self.unit_text.of(header)))
    }

    /// `has_serial_dates` says that a spreadsheet has written the row's own time as a serial number.
    pub(super) fn value<'a>(&self, datum: Datum<'a>, has_serial_dates: bool) -> Result<Value<'a>, ErrorKind> {
        let cell = match datum {
            Datum::Bytes(bytes) => return Ok(Value::Bytes(bytes)),
            Datum::Text([]) => return Ok(Value::Invalid),
            Datum::Text(cell) => cell,
        };
        match self.kind {
            Kind::Measurement => match number::measurement(cell)? {
                Some(number) => number.shifted(self.exponent).map(Value::Number).ok_or(ErrorKind::BadNumber),
                None => Ok(Value::Invalid),
            },
            Kind::Time => self.time(cell, has_serial_dates),
            Kind::Bytes if self.is_container() => Err(number::rounded_or(cell, ErrorKind::BadHex)),
            Kind::Bytes | Kind::NumberOrText => number::number_or_text(cell),
        }
    }

    /// Whether a cell in which the file may have been cut is still read.
    ///
    /// A time and a container show that they are whole. A number cannot, but an editor that drops the
    /// last line end must not cost a reading, so it is given beside the row's warning.
    pub(super) fn survives_cut(&self, datum: Datum<'_>) -> bool {
        match datum {
            Datum::Bytes([length, rest @ ..]) => self.is_container() && usize::from(*length) == rest.len(),
            Datum::Bytes([]) => false,
            Datum::Text(cell) if self.kind == Kind::Time => time::ends_in_seconds(cell),
            Datum::Text(cell) if self.kind == Kind::NumberOrText => {
                matches!(number::number_or_text(cell), Ok(Value::Number(_)))
            }
            Datum::Text(_) => self.kind == Kind::Measurement,
        }
    }

    fn is_container(&self) -> bool {
        self.meaning.quantity == Some(Quantity::WirelessContainer)
    }

    fn time(&self, cell: &[u8], has_serial_dates: bool) -> Result<Value<'static>, ErrorKind> {
        let fault = match text::with_tidied(cell, time::parts) {
            Ok(Parts { date: Some(date), clock: Some(clock), .. }) => {
                return Ok(self.date_time(date.and_time(clock)));
            }
            Ok(Parts { date, .. }) if date == UNSET_DATE => return Ok(Value::Invalid),
            Ok(Parts { date, clock, .. }) => {
                return Ok(date
                    .map(TimePoint::from)
                    .or(clock.map(TimePoint::from))
                    .map_or(Value::Invalid, Value::Time));
            }
            Err(fault) => fault,
        };
        // Old gateways print the integer that the meter sent, of type G or F.
        let packed = match number::integer::<i64>(cell) {
            Ok(Some(number)) if self.meaning.quantity == Some(Quantity::DayChangeTime) => {
                return Ok(Value::Number(number.into()));
            }
            Ok(Some(packed @ 0..=0xFFFF)) if self.meaning.quantity != Some(Quantity::DateTime) => {
                Some(TimePoint::from_type_g(packed as u16))
            }
            Ok(Some(packed @ -0x8000_0000..=0xFFFF_FFFF)) => Some(TimePoint::from_type_f(packed as u32)),
            _ => None,
        };
        match (packed, time::serial(cell)) {
            (None, Some(serial)) => Ok(self.date_time(serial)),
            (Some(_), Some(serial)) if has_serial_dates => Ok(self.date_time(serial)),
            (Some(Some(_)), Some(serial)) if RECENT_YEARS.contains(&serial.year()) => {
                Err(ErrorKind::AmbiguousDate)
            }
            (Some(None), Some(serial)) if RECENT_YEARS.contains(&serial.year()) => Ok(self.date_time(serial)),
            (Some(packed), _) => Ok(packed.map_or(Value::Invalid, Value::from)),
            (None, None) if number::is_garbled(cell) => Err(fault),
            (None, None) => Ok(Value::Invalid),
        }
    }

    /// Gateways print a date with the time 00:00:00.
    fn date_time(&self, time: NaiveDateTime) -> Value<'static> {
        if Some(time.date()) == UNSET_DATE {
            Value::Invalid
        } else if self.meaning.quantity == Some(Quantity::Date) && time.time() == NaiveTime::MIN {
            Value::Time(time.date().into())
        } else {
            Value::Time(time.into())
        }
    }
}

/// The quantity and the modifiers that a description names. An unknown word could mean anything.
fn from_words(description: &[u8], unit: Unit) -> Meaning {
    let mut words = description.split(|byte| *byte == b' ').filter(|word| !word.is_empty());
    let quantity_of = |word| {
        vocabulary::quantity_of(word)
            .or_else(|| is_manufacturers(word).then_some(Quantity::ManufacturerSpecific))
    };
    let mut meaning = Meaning { quantity: words.next().and_then(quantity_of), ..Meaning::UNKNOWN };
    for word in words {
        match modifier_of(word, unit) {
            Some(modifier) => meaning.add(modifier),
            None => meaning.quantity = None,
        }
    }
    meaning
}

/// A word of the vocabulary, `vife-10`, `vife-fc-20` or `manufacturer-specific-02`.
fn modifier_of(word: &[u8], unit: Unit) -> Option<Modifier> {
    let code = |hex| Codes::from_hex(hex)?.as_slice().first().copied();
    vocabulary::modifier_of(word, unit).or_else(|| match code_after(word, UNKNOWN_VIFE) {
        Some(codes) => match code_after(codes, b"fc") {
            Some(extended) => code(extended).map(Modifier::from_extended_vife),
            None => code(codes).map(Modifier::from_vife),
        },
        None => is_manufacturers(word).then_some(Modifier::MANUFACTURER_SPECIFIC),
    })
}

/// What follows `name` and a hyphen.
fn code_after<'a>(word: &'a [u8], name: &[u8]) -> Option<&'a [u8]> {
    text::strip_prefix(word, name)?.strip_prefix(b"-")
}

/// Whether it is `manufacturer-specific` with the manufacturer's bytes behind it.
fn is_manufacturers(word: &[u8]) -> bool {
    code_after(word, MANUFACTURER_SPECIFIC.as_bytes()).is_some()
}

/// The description of a plain-text VIF without the words of its VIFEs.
fn meters_text<'a>(description: &'a [u8], meaning: &Meaning) -> &'a [u8] {
    meaning.modifiers.iter().fold(description, |text, _| match text::rsplit_once(text, b' ') {
        Some((before, word)) if modifier_of(word, Unit::NONE).is_some() => before,
        _ => text,
    })
}
