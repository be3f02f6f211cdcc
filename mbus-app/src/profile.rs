//! Compact profiles: a series of values in one record.
//!
//! ```text
//! control | spacing | element | element | ...
//!
//! control, bits 7..6  the elements are 0 values, 1 increments, 2 decrements or 3 signed differences
//!          bits 5..4  the spacing counts 0 seconds, 1 minutes, 2 hours or 3 days
//!          bits 3..0  the coding of an element, as in a DIF
//! ```

use chrono::{Datelike, Months, NaiveDate, TimeDelta};

use crate::{
    Decimal, Error, ErrorKind, Function, Modifier, Quantity, Record, Telegram, TimePoint, Value,
    record::{Field, Format, fixed_field},
    vif::{Interpretation, Kind},
};

/// The values of a compact profile, in the unit of its record and in the order they were sent.
#[derive(Clone, Debug)]
pub struct Profile<'a> {
    rest: Field<'a>,
    element_len: usize,
    interpretation: Interpretation,
    accumulation: Option<Accumulation>,
    base_time: Option<TimePoint>,
    spacing: Option<Spacing>,
    backward: bool,
    base_storage: Option<u64>,
    count: u8,
}

/// One value of a [`Profile`].
#[derive(Clone, Copy, Debug, PartialEq)]
#[cfg_attr(feature = "serde", derive(serde::Serialize))]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
pub struct ProfileEntry<'a> {
    time: Option<TimePoint>,
    storage: Option<u64>,
    value: Value<'a>,
}

impl<'a> ProfileEntry<'a> {
    /// When the value was taken, if the telegram has a base time and the profile a spacing.
    pub const fn time(&self) -> Option<TimePoint> {
        self.time
    }

    /// The value's own storage number, in a profile with registers.
    pub const fn storage(&self) -> Option<u64> {
        self.storage
    }

    /// The reading itself, also where the meter sent differences. After a missing difference,
    /// the later values are invalid too.
    pub const fn value(&self) -> Value<'a> {
        self.value
    }
}

#[derive(Clone, Copy, Debug)]
struct Accumulation {
    subtract: bool,
    total: Total,
}

#[derive(Clone, Copy, Debug)]
enum Total {
    /// There is no base value, so the first element is the start.
    NotStarted,
    Known(Decimal),
    Lost,
}

#[derive(Clone, Copy, Debug)]
enum Spacing {
    Seconds(i32),
    Months(i32),
    HalfMonth,
}

const DAY: i32 = 86_400;

impl<'a> Telegram<'a> {
    /// The dated values of a record that [is a compact profile](Record::is_profile).
    /// Their base value and base time are other records of this telegram.
    pub fn profile(&self, record: &Record<'a>) -> Result<Profile<'a>, Error> {
        let bad = || ErrorKind::BadProfile.at(self.input_offset(record.position()));
        let kind = record.modifiers().find(|modifier| modifier.is_profile()).ok_or_else(bad)?;
        let &[control, spacing, ref elements @ ..] = record.data() else {
            return Err(bad());
        };
        let (format, element_len) = fixed_field(control);
        if elements.len().checked_rem(element_len) != Some(0) {
            return Err(bad());
        }

        // A record that anyone could have appended is no base for a protected one.
        let mut peers = self.records().flatten().filter(|peer| {
            peer.storage() == record.storage() && (record.is_unprotected() || !peer.is_unprotected())
        });
        let total = match peers.clone().find(|peer| is_base_value(peer, record)) {
            Some(base) => base.value().to_decimal().map_or(Total::Lost, Total::Known),
            None => Total::NotStarted,
        };
        let backward = kind == Modifier::INVERSE_COMPACT_PROFILE;
        let (number_kind, decrements) = match control >> 6 {
            0 => (Kind::Signed, None),
            1 => (Kind::Unsigned, Some(false)),
            2 => (Kind::Unsigned, Some(true)),
            _ => (Kind::Signed, Some(false)),
        };
        let has_error = record.modifiers().any(Modifier::is_error);
        let accumulation = match decrements {
            _ if has_error => Some(Accumulation { subtract: false, total: Total::Lost }),
            decrements => {
                decrements.map(|decrements| Accumulation { subtract: decrements != backward, total })
            }
        };
        Ok(Profile {
            rest: Field { bytes: elements, format, ..record.field() },
            element_len,
            interpretation: record.interpretation().with_kind(number_kind),
            accumulation,
            base_time: peers.find_map(|peer| base_time(&peer)),
            spacing: Spacing::new(control >> 4 & 3, spacing),
            backward,
            base_storage: (kind == Modifier::COMPACT_PROFILE_WITH_REGISTERS).then_some(record.storage()),
            count: 0,
        })
    }
}

fn is_base_value(peer: &Record<'_>, profile: &Record<'_>) -> bool {
    // An error mark does not make it another value, but an invalid base.
    let counts = |modifier: &Modifier| !modifier.is_profile() && !modifier.is_error();
    !peer.is_profile()
        && peer.field().format != Format::Text
        && (peer.function(), peer.tariff(), peer.subunit())
            == (profile.function(), profile.tariff(), profile.subunit())
        && (peer.quantity(), peer.unit()) == (profile.quantity(), profile.unit())
        && peer
            .distinguishing_modifiers()
            .filter(counts)
            .eq(profile.distinguishing_modifiers().filter(counts))
        && peer.manufacturer_vifes() == profile.manufacturer_vifes()
}

fn base_time(peer: &Record<'_>) -> Option<TimePoint> {
    let is_plain_date = matches!(peer.quantity(), Quantity::Date | Quantity::DateTime)
        && peer.function() == Function::Instantaneous
        && peer.distinguishing_modifiers().next().is_none();
    match peer.value() {
        Value::Time(time) if is_plain_date && time.has_date() => Some(time),
        _ => None,
    }
}

impl Spacing {
    fn new(unit: u8, count: u8) -> Option<Self> {
        Some(match (count, unit) {
            (1..=250, _) => Self::Seconds(i32::from(count) * [1, 60, 3600, DAY].get(usize::from(unit))?),
            (253, 3) => Self::HalfMonth,
            (254, 3) => Self::Months(1),
            (254, 2) => Self::Months(3),
            (254, 1) => Self::Months(6),
            _ => return None,
        })
    }

    /// The time `steps` spacings after `base`, with no more fields than it needs.
    fn after(self, base: TimePoint, steps: i32) -> Option<TimePoint> {
        let start = base.to_date_time()?;
        let (time, resolution) = match self {
            Self::Seconds(seconds) => (
                start.checked_add_signed(TimeDelta::try_seconds(i64::from(seconds) * i64::from(steps))?)?,
                seconds,
            ),
            Self::Months(months) => (months_after(start.date(), months * steps)?.and_time(start.time()), DAY),
            Self::HalfMonth => (half_months_after(start.date(), steps)?.and_time(start.time()), DAY),
        };
        Some(match TimePoint::from(time) {
            _ if !base.has_time() && resolution % DAY == 0 => time.date().into(),
            exact if base.second().is_none() && resolution % 60 == 0 => exact.without_seconds(),
            exact => exact,
        })
    }
}

/// The last day of a month stays the last day; other days are clamped.
fn months_after(date: NaiveDate, months: i32) -> Option<NaiveDate> {
    let span = Months::new(months.unsigned_abs());
    let moved = if months < 0 { date.checked_sub_months(span) } else { date.checked_add_months(span) }?;
    if is_last_day(date) { moved.with_day(moved.num_days_in_month().into()) } else { Some(moved) }
}

/// Day 1 pairs with day 16, and day 15 with the last day.
fn half_months_after(date: NaiveDate, steps: i32) -> Option<NaiveDate> {
    if steps % 2 == 0 {
        return months_after(date, steps / 2);
    }
    let in_second_half = date.day() > 15;
    let month = months_after(date.with_day(1)?, (steps + i32::from(in_second_half)).div_euclid(2))?;
    month.with_day(match date.day() {
        _ if is_last_day(date) => 15,
        day if in_second_half => day - 15,
        15 => month.num_days_in_month().into(),
        day => (day + 15).min(month.num_days_in_month().into()),
    })
}

fn is_last_day(date: NaiveDate) -> bool {
    date.day() == u32::from(date.num_days_in_month())
}

impl Accumulation {
    fn add<'a>(&mut self, step: Option<Decimal>) -> Value<'a> {
        let total = match self.total {
            Total::NotStarted => step,
            Total::Known(total) => {
                step.and_then(|step| total.checked_add(if self.subtract { -step } else { step }))
            }
            Total::Lost => None,
        };
        self.total = total.map_or(Total::Lost, Total::Known);
        total.map_or(Value::Invalid, Value::Number)
    }
}

impl<'a> Iterator for Profile<'a> {
    type Item = ProfileEntry<'a>;

    fn next(&mut self) -> Option<ProfileEntry<'a>> {
        let bytes = self.rest.bytes.split_off(..self.element_len)?;
        let element = Field { bytes, ..self.rest }.value(self.interpretation);
        self.count = self.count.saturating_add(1);
        let steps = if self.backward { -i32::from(self.count) } else { self.count.into() };
        Some(ProfileEntry {
            time: self.spacing.zip(self.base_time).and_then(|(spacing, base)| spacing.after(base, steps)),
            storage: self.base_storage.map(|base| base + u64::from(self.count)),
            value: self
                .accumulation
                .as_mut()
                .map_or(element, |accumulation| accumulation.add(element.to_decimal())),
        })
    }
}
