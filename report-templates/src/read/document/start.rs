//! Whether a line starts an XML or JSON report.

use nom::{
    Parser,
    branch::alt,
    bytes::complete::tag,
    character::complete::{char, one_of, space0},
    combinator::{opt, recognize, value},
    sequence::preceded,
};

use crate::read::{format::Format, grammar::Parsed};

/// The line is looked at again whenever more of it has come, so only its start counts.
const MAX_START_LEN: usize = 256;

/// Within a CSV report a text may start with a bracket too, so there the line must say more.
pub(in crate::read) fn format_of(line: &[u8], is_at_start: bool) -> Option<Format> {
    let start = line.get(..MAX_START_LEN).unwrap_or(line);
    let found = if is_at_start { any_markup(start) } else { report(start) };
    found.ok().map(|(_, format)| format)
}

fn any_markup(input: &[u8]) -> Parsed<'_, Format> {
    let json = alt((char('{'), preceded((char('['), space0), one_of("{\r\n"))));
    preceded(space0, alt((value(Format::SolvimusXml, char('<')), value(Format::SolvimusJson, json))))
        .parse(input)
}

fn report(input: &[u8]) -> Parsed<'_, Format> {
    let line_end = || recognize(one_of("\r\n"));
    let xml = alt((tag("<?xml"), tag("<interface")));
    let object = preceded((opt(char('[')), space0, char('{'), space0), alt((tag("\"muc\""), line_end())));
    let json = alt((object, preceded((char('['), space0), line_end())));
    preceded(space0, alt((value(Format::SolvimusXml, xml), value(Format::SolvimusJson, json)))).parse(input)
}
