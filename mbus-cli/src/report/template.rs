//! The templates of both families, as an argument and as a list.

use std::{
    fmt,
    io::{self, Write},
    str::FromStr,
};

use report_templates::{
    elvaco::{self, HeaderLine, Heading, Kind},
    solvimus,
};

use crate::outcome::Fatal;

#[derive(Clone, Copy)]
pub enum Template {
    Elvaco(elvaco::Template<'static>),
    Solvimus(solvimus::Template<'static>),
}

impl FromStr for Template {
    type Err = &'static str;

    fn from_str(text: &str) -> Result<Self, Self::Err> {
        (text.parse().map(Self::Elvaco))
            .or_else(|_| text.parse().map(Self::Solvimus))
            .map_err(|_| "there is no such template; `mbus report --list` shows them all")
    }
}

impl fmt::Display for Template {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Elvaco(template) => template.fmt(f),
            Self::Solvimus(template) => template.fmt(f),
        }
    }
}

pub fn list() -> Result<(), Fatal> {
    let mut numbered = elvaco::Template::ALL.to_vec();
    numbered.sort_by_key(elvaco::Template::number);
    let mut text = String::new();
    for template in numbered {
        let gateway = if template.is_http() { "Elvaco HTTP" } else { "Elvaco FTP" };
        text += &format!("{template:<8}{gateway:<13}{}\n", describe(&template));
    }
    for template in solvimus::Template::ALL {
        text += &format!("{template:<8}{:<13}{}\n", "solvimus", template.summary().unwrap_or_default());
    }
    io::stdout().write_all(text.as_bytes()).map_err(Fatal::output)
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
