//! The configuration's values that TOML has no type for.

use std::{fmt, str::FromStr};

use chrono::{DateTime, TimeDelta};
use chrono_tz::Tz;
use croner::Cron;
use mbus_host::{Template, report_templates::elvaco::Kind};
use serde::{Deserialize, Deserializer, de::Error};

use crate::schedule::Cycle;

const LONGEST_DAYS: i64 = 36_500;
const UNITS_IN_MS: [(&str, i64); 6] =
    [("ms", 1), ("s", 1000), ("m", 60_000), ("min", 60_000), ("h", 3_600_000), ("d", 86_400_000)];

/// A string, as its type's `FromStr` takes it.
#[derive(Debug)]
pub struct Parsed<T>(pub T);

impl<'de, T: FromStr<Err: fmt::Display>> Deserialize<'de> for Parsed<T> {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        String::deserialize(deserializer)?.trim().parse().map(Self).map_err(D::Error::custom)
    }
}

#[derive(Debug)]
pub struct Period(pub TimeDelta);

impl FromStr for Period {
    type Err = &'static str;

    fn from_str(text: &str) -> Result<Self, Self::Err> {
        let unit = text.trim_start_matches(|character: char| character.is_ascii_digit());
        let count = text[..text.len() - unit.len()].parse::<i64>().ok();
        let unit = UNITS_IN_MS.into_iter().find(|(name, _)| *name == unit.trim_start());
        let (count, (_, unit_in_ms)) =
            count.zip(unit).ok_or("expected a duration such as 500ms, 30s, 15m, 1h or 400d")?;
        let period = count.checked_mul(unit_in_ms).and_then(TimeDelta::try_milliseconds);
        let period = period.filter(|period| !period.is_zero() && *period <= TimeDelta::days(LONGEST_DAYS));
        period.map(Self).ok_or("a duration must be from 1ms to 36500d")
    }
}

/// A report's `every`, where `readout` is no period.
#[derive(Debug)]
pub struct PeriodOrReadout(pub Option<TimeDelta>);

impl FromStr for PeriodOrReadout {
    type Err = String;

    fn from_str(text: &str) -> Result<Self, String> {
        if text == "readout" {
            return Ok(Self(None));
        }
        text.parse()
            .map(|Period(period)| Self(Some(period)))
            .map_err(|fault| format!("{fault}, or \"readout\""))
    }
}

#[derive(Debug)]
pub struct CronLine(pub Cycle);

impl FromStr for CronLine {
    type Err = String;

    fn from_str(text: &str) -> Result<Self, String> {
        const FIELDS: &str = "expected cron's five fields: minute, hour, day, month and weekday";
        // With a sixth field, nobody could tell whether it is meant as seconds or as the year.
        if text.split_whitespace().count() != 5 && !text.starts_with('@') {
            return Err(FIELDS.into());
        }
        let cron: Cron = text.parse().map_err(|error| format!("{FIELDS} ({error})"))?;
        let cycle = Cycle::Cron(Box::new(cron));
        cycle
            .next_after(DateTime::UNIX_EPOCH, Tz::UTC)
            .ok_or("this cron line names a day that never comes")?;
        Ok(Self(cycle))
    }
}

#[derive(Debug)]
pub struct Zone(pub Tz);

impl FromStr for Zone {
    type Err = &'static str;

    fn from_str(name: &str) -> Result<Self, Self::Err> {
        let zone = chrono_tz::TZ_VARIANTS.into_iter().find(|zone| zone.name().eq_ignore_ascii_case(name));
        zone.map(Self).ok_or("expected the IANA name of a time zone, such as Europe/Berlin")
    }
}

/// A report's `template`.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Format {
    Template(Template),
    Readings,
    HomeAssistant,
}

/// What a report is made from.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Feed {
    Telegrams,
    NewMeters,
    Events,
    Log,
    Status,
}

impl Format {
    pub fn feed(self) -> Feed {
        let Self::Template(template) = self else { return Feed::Telegrams };
        match template.elvaco().map(|template| (template.kind(), template.file_name_part())) {
            Some((Kind::Event, _)) => Feed::Events,
            Some((Kind::Log, _)) => Feed::Log,
            Some((Kind::Status, _)) => Feed::Status,
            Some((_, "installreport")) => Feed::NewMeters,
            _ => Feed::Telegrams,
        }
    }
}

impl FromStr for Format {
    type Err = &'static str;

    fn from_str(text: &str) -> Result<Self, Self::Err> {
        match text {
            "readings" => Ok(Self::Readings),
            "home-assistant" => Ok(Self::HomeAssistant),
            _ => text.parse().map(Self::Template).or(Err(
                "expected readings, home-assistant, or a template of `mbus report --list` such as 2112 or csv-3",
            )),
        }
    }
}

impl fmt::Display for Format {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Template(template) => template.fmt(f),
            Self::Readings => f.write_str("readings"),
            Self::HomeAssistant => f.write_str("home-assistant"),
        }
    }
}
