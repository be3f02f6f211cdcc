//! IANA time zones, which turn clock times into instants and back.

use std::{fmt, str::FromStr};

use chrono::{LocalResult, TimeZone as _};
use mbus_app::ParseError;

use crate::{Error, Fault, Time};

/// A zone of the IANA database, such as `Europe/Berlin`. The rules are built in.
///
/// ```
/// # use mbus_host::TimeZone;
/// let berlin: TimeZone = "Europe/Berlin".parse()?;
/// let noon = berlin.local("2026-07-01T10:00:00Z".parse()?)?;
/// assert_eq!(noon.to_string(), "2026-07-01T12:00:00+02:00");
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct TimeZone(chrono_tz::Tz);

impl TimeZone {
    /// The time as the clocks of this zone show it, with their offset.
    ///
    /// A time without an offset is a clock time here already. If it [is repeated](Self::repeats),
    /// it is the earlier one, and if the start of summer time skips it, it is an error.
    pub fn local(self, time: Time) -> Result<Time, Error> {
        if let Some(instant) = time.instant() {
            return Ok(instant.with_timezone(&self.0).into());
        }
        let skipped =
            || Fault::new("time", format_args!("{time} does not exist in {self}: the clocks skip it"));
        Ok(self.0.from_local_datetime(&time.clock()).earliest().ok_or_else(skipped)?.into())
    }

    /// Whether `time` has no offset, and the clocks of this zone show it twice as summer time ends.
    pub fn repeats(self, time: Time) -> bool {
        time.offset().is_none()
            && matches!(self.0.from_local_datetime(&time.clock()), LocalResult::Ambiguous(..))
    }

    /// The warning for a time that [`repeats`](Self::repeats).
    pub(crate) fn repeat_warning(self, time: Time) -> Option<Error> {
        self.repeats(time).then(|| {
            let message =
                format!("{time} is ambiguous in {self}, as it comes twice; the earlier one is taken");
            Error::warning("repeated-time", message)
        })
    }
}

impl FromStr for TimeZone {
    type Err = ParseError;

    fn from_str(name: &str) -> Result<Self, ParseError> {
        let zone =
            chrono_tz::TZ_VARIANTS.into_iter().find(|zone| zone.name().eq_ignore_ascii_case(name.trim()));
        zone.map(Self).ok_or(ParseError::expected("the IANA name of a time zone, such as Europe/Berlin"))
    }
}

impl fmt::Display for TimeZone {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(self.0.name())
    }
}
