//! Readout times as people and receivers write them.

use std::{fmt, str::FromStr};

use chrono::{FixedOffset, Local, NaiveDate, NaiveDateTime, SubsecRound, TimeDelta};
use mbus_app::TimePoint;

/// A clock time to the second, and its offset from UTC if that is known. It is never shifted.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Time {
    pub clock: NaiveDateTime,
    pub offset: Option<FixedOffset>,
}

#[derive(Debug)]
pub struct TimeError;

impl fmt::Display for TimeError {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(
            "the time is not like 2026-01-31T23:59:00, with an optional Z or +01:00, or does not exist",
        )
    }
}

impl std::error::Error for TimeError {}

impl Time {
    /// By this machine's clock, with its offset.
    pub fn now() -> Self {
        let now = Local::now().trunc_subsecs(0);
        Self { clock: now.naive_local(), offset: Some(*now.offset()) }
    }

    /// The instant in UTC. A time without an offset is taken as it is.
    pub fn utc(self) -> NaiveDateTime {
        let offset = TimeDelta::seconds(self.offset.map_or(0, |offset| offset.local_minus_utc()).into());
        self.clock.checked_sub_signed(offset).unwrap_or(self.clock)
    }

    /// Whether `text` starts like a date, which hex never does.
    pub fn may_start(text: &[u8]) -> bool {
        matches!(text, [b'0'..=b'9', _, _, _, b'-', ..])
    }

    /// Takes an ISO 8601 date and time off the front of `text`. Fractions of a second are dropped.
    pub fn take(text: &mut &[u8]) -> Result<Self, TimeError> {
        take_time(text).ok_or(TimeError)
    }

    /// Appends the text of `Display`.
    pub fn push(&self, out: &mut Vec<u8>) {
        let Ok(()) = TimePoint::from(self.clock).write_ascii(crate::output::into(out));
        match self.offset {
            Some(offset) if offset.local_minus_utc() == 0 => out.push(b'Z'),
            Some(offset) => out.extend(offset.to_string().bytes()),
            None => {}
        }
    }
}

fn take_time(text: &mut &[u8]) -> Option<Time> {
    let date = NaiveDate::from_ymd_opt(digits(text, 4)? as i32, after(text, b"-")?, after(text, b"-")?)?;
    let clock = date.and_hms_opt(after(text, b"Tt ")?, after(text, b":")?, after(text, b":").unwrap_or(0))?;
    if let [b'.', fraction @ ..] = text {
        *text = &fraction[fraction.iter().take_while(|byte| byte.is_ascii_digit()).count()..];
    }
    let offset = match text {
        [b'Z' | b'z', rest @ ..] => {
            *text = rest;
            Some(0)
        }
        [sign @ (b'+' | b'-'), ..] => {
            let sign = if *sign == b'-' { -60 } else { 60 };
            let hours = after(text, b"+-")?;
            let minutes = after(text, b":").or_else(|| digits(text, 2)).unwrap_or(0);
            Some(sign * (minutes < 60).then_some(60 * hours + minutes)? as i32)
        }
        _ => None,
    };
    // More digits would make it another time than the one read.
    if text.first().is_some_and(|byte| byte.is_ascii_alphanumeric() || *byte == b':') {
        return None;
    }
    Some(Time {
        clock,
        offset: offset.map_or(Some(None), |seconds| FixedOffset::east_opt(seconds).map(Some))?,
    })
}

fn digits(text: &mut &[u8], count: usize) -> Option<u32> {
    let (digits, rest) = text.split_at_checked(count)?;
    let number =
        digits.iter().try_fold(0, |number, digit| Some(10 * number + char::from(*digit).to_digit(10)?))?;
    *text = rest;
    Some(number)
}

/// Two digits behind one of `marks`.
fn after(text: &mut &[u8], marks: &[u8]) -> Option<u32> {
    let (_, mut rest) = text.split_first().filter(|(mark, _)| marks.contains(mark))?;
    let number = digits(&mut rest, 2)?;
    *text = rest;
    Some(number)
}

impl FromStr for Time {
    type Err = TimeError;

    fn from_str(text: &str) -> Result<Self, TimeError> {
        let mut rest = text.trim().as_bytes();
        Self::take(&mut rest).and_then(|time| if rest.is_empty() { Ok(time) } else { Err(TimeError) })
    }
}

impl fmt::Display for Time {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let mut text = Vec::new();
        self.push(&mut text);
        f.pad(&String::from_utf8_lossy(&text))
    }
}
