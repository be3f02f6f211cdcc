//! The name of a report's file.

use core::fmt::{self, Write};

use chrono::{Datelike, NaiveDateTime, Timelike};
use mbus_app::MeterId;

/// The name of a report's file, which `Display` prints.
///
/// Of the caller's text, only ASCII letters, digits and `-` are kept. Any other character becomes
/// `_`, so the name never leaves its folder.
#[derive(Clone, Copy, Debug)]
pub struct FileName<'a> {
    pub(crate) serial: &'a str,
    pub(crate) meter: Option<MeterId>,
    pub(crate) time: NaiveDateTime,
    pub(crate) family: Family<'a>,
}

#[derive(Clone, Copy, Debug)]
pub(crate) enum Family<'a> {
    Elvaco { part: &'a str, number: u16 },
    Solvimus { template: &'a str, extension: &'a str },
}

struct Harmless<'a>(&'a str);

impl fmt::Display for Harmless<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let is_kept = |character: char| character.is_ascii_alphanumeric() || character == '-';
        self.0
            .chars()
            .try_for_each(|character| f.write_char(if is_kept(character) { character } else { '_' }))
    }
}

impl fmt::Display for FileName<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}_", Harmless(self.serial))?;
        if let Some(meter) = self.meter {
            write!(f, "{meter}_")?;
        }
        if let Family::Elvaco { part, .. } = self.family {
            write!(f, "{}_", Harmless(part))?;
        }
        let time = self.time;
        write!(f, "{:04}", time.year())?;
        for field in [time.month(), time.day(), time.hour(), time.minute(), time.second()] {
            write!(f, "{field:02}")?;
        }
        match self.family {
            Family::Elvaco { number, .. } => write!(f, "_{number}.csv"),
            Family::Solvimus { template, extension } => write!(f, "_{}.{extension}", Harmless(template)),
        }
    }
}
