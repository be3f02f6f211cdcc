//! The templates of both families as one type.

use std::{fmt, str::FromStr};

use mbus_app::ParseError;
use report_templates::{
    elvaco::{self, HeaderLine, Heading, Kind},
    solvimus,
};

/// A template of either family. It parses from an Elvaco number such as `2112`, or a solvimus name
/// such as `csv-3`.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Template(pub(super) Family);

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Family {
    Elvaco(elvaco::Template<'static>),
    Solvimus(solvimus::Template<'static>),
}

impl Template {
    /// Elvaco's templates by their numbers, and then solvimus's.
    pub fn all() -> impl Iterator<Item = Self> {
        let mut numbered = elvaco::Template::ALL.to_vec();
        numbered.sort_by_key(elvaco::Template::number);
        numbered.into_iter().map(Self::from).chain(solvimus::Template::ALL.iter().copied().map(Self::from))
    }

    /// The template, if it is one of Elvaco's.
    pub fn elvaco(self) -> Option<elvaco::Template<'static>> {
        if let Family::Elvaco(template) = self.0 { Some(template) } else { None }
    }

    /// The template, if it is one of solvimus's.
    pub fn solvimus(self) -> Option<solvimus::Template<'static>> {
        if let Family::Solvimus(template) = self.0 { Some(template) } else { None }
    }

    /// Whether its rows are readouts. An event, a status and a log report are about the gateway itself.
    pub fn takes_readouts(self) -> bool {
        self.elvaco().is_none_or(|template| matches!(template.kind(), Kind::Raw | Kind::Decoded))
    }

    /// Whether its rows hold whole telegrams.
    pub fn is_raw(self) -> bool {
        match self.0 {
            Family::Elvaco(template) => template.kind() == Kind::Raw,
            Family::Solvimus(template) => template.is_raw(),
        }
    }

    /// Whether it neither sorts nor groups, so that each row can be written as it comes. That is `csv-10`.
    pub fn is_streamed(self) -> bool {
        self.solvimus().is_some_and(|template| template.is_raw())
    }

    /// Whether its times are UTC. Otherwise they are the gateway's clock times.
    pub fn is_utc(self) -> bool {
        self.solvimus().is_some()
    }

    /// Whether it has a place for OBIS codes.
    pub fn has_obis(self) -> bool {
        self.solvimus().is_some_and(|template| template.has_obis())
    }

    /// A line for people about what sets it apart.
    pub fn summary(self) -> String {
        match self.0 {
            Family::Elvaco(template) => describe(&template),
            Family::Solvimus(template) => template.summary().unwrap_or("").into(),
        }
    }
}

impl From<elvaco::Template<'static>> for Template {
    fn from(template: elvaco::Template<'static>) -> Self {
        Self(Family::Elvaco(template))
    }
}

impl From<solvimus::Template<'static>> for Template {
    fn from(template: solvimus::Template<'static>) -> Self {
        Self(Family::Solvimus(template))
    }
}

impl FromStr for Template {
    type Err = ParseError;

    fn from_str(text: &str) -> Result<Self, ParseError> {
        let family = text.parse().map(Family::Elvaco).or_else(|_| text.parse().map(Family::Solvimus));
        family.map(Self).map_err(|_| ParseError::expected("a template such as 2112, csv-3 or json-1"))
    }
}

impl fmt::Display for Template {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self.0 {
            Family::Elvaco(template) => template.fmt(f),
            Family::Solvimus(template) => template.fmt(f),
        }
    }
}

fn describe(template: &elvaco::Template<'_>) -> String {
    let (kind, header_line) = (template.kind(), template.header_line());
    let short = elvaco::Template::FTP_2108.columns();
    let further = template.columns().iter().filter(|column| kind == Kind::Decoded && !short.contains(column));
    let further = further.map(ToString::to_string).collect::<Vec<_>>().join(", ");
    let notes = [
        (true, format!("{}, {}", template.file_name_part(), kind.name())),
        (template.has_file_per_meter(), "one for each meter".into()),
        (kind == Kind::Raw && header_line != HeaderLine::Absent, "with a header line".into()),
        (header_line == HeaderLine::Bare, "no # before the header".into()),
        (template.heading() == Heading::Eight, "DIF and VIF in the header".into()),
        (template.heading() == Heading::Keyed, "keyed header".into()),
        (template.has_long_ids(), "long IDs".into()),
        (!further.is_empty(), format!("with {further}")),
    ];
    notes.into_iter().filter_map(|(applies, note)| applies.then_some(note)).collect::<Vec<_>>().join("; ")
}
