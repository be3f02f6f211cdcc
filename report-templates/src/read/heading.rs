//! The header cell of an Elvaco value column, split into its fields.
//!
//! ```text
//! six     description,unit,                        function,tariff,subunit,storage
//! eight   dif,vif,[unit,]description,              function,tariff,subunit,storage
//!         0f,description,                          function,tariff,subunit,storage
//! keyed   dif=…,vif=…,[unit=…,]description=…,      kind=…,tariff=…,subunit=…,storagenumber=…
//! ```
//!
//! A description may be a meter's own text, with commas. So the last four fields are taken from the
//! end, and the forms are told apart by their codes and not by the number of their fields.

use mbus_app::dif::{MANUFACTURER_DATA, MORE_RECORDS_FOLLOW};
use nom::{
    Parser,
    branch::alt,
    bytes::complete::{tag_no_case, take_till},
    character::complete::char,
    combinator::{opt, rest},
    sequence::{preceded, terminated},
};

use super::{
    grammar::{Parsed, whole},
    meaning::Codes,
    number, text,
};
use crate::elvaco::vocabulary::KEYS;

pub(super) struct Heading<'a> {
    pub(super) subject: Subject<'a>,
    pub(super) function: &'a [u8],
    pub(super) tariff: u32,
    pub(super) subunit: u16,
    pub(super) storage: u64,
}

/// The fields before the function, which say what is measured.
pub(super) struct Subject<'a> {
    pub(super) dif: Codes,
    pub(super) vif: Codes,
    pub(super) unit: &'a [u8],
    pub(super) description: &'a [u8],
}

impl<'a> Heading<'a> {
    pub(super) fn parse(cell: &'a [u8]) -> Option<Self> {
        let [.., function_key, tariff_key, subunit_key, storage_key] = KEYS;
        let (before, storage) = last_field(text::unguarded(cell), storage_key)?;
        let storage = text::with_tidied(storage, number::digits)?;
        let (before, subunit) = last_field(before, subunit_key)?;
        let (before, tariff) = last_field(before, tariff_key)?;
        let (before, function) = last_field(before, function_key)?;
        Some(Self {
            subject: whole(alt((keyed, eight)), before).or_else(|| six(before))?,
            function,
            tariff: number::digits(tariff)?.try_into().ok()?,
            subunit: number::digits(subunit)?.try_into().ok()?,
            storage,
        })
    }
}

/// What stands before the last comma, and the field behind it without its key.
fn last_field<'a>(text: &'a [u8], key: &[u8]) -> Option<(&'a [u8], &'a [u8])> {
    let (before, field) = text::rsplit_once(text, b',')?;
    let field = field.trim_ascii_start();
    Some((before, text::strip_prefix(field, key).unwrap_or(field)))
}

fn field(input: &[u8]) -> Parsed<'_, &[u8]> {
    terminated(take_till(|byte| byte == b','), char(',')).parse(input)
}

fn codes(input: &[u8]) -> Parsed<'_, Codes> {
    field.map_opt(Codes::from_hex).parse(input)
}

fn keyed(input: &[u8]) -> Parsed<'_, Subject<'_>> {
    let [dif_key, vif_key, unit_key, description_key, ..] = KEYS;
    let (input, dif) = preceded(tag_no_case(dif_key), codes).parse(input)?;
    let (input, vif) = opt(preceded(opt(tag_no_case(vif_key)), codes)).parse(input)?;
    let (input, unit) = opt(preceded(tag_no_case(unit_key), field)).parse(input)?;
    let (input, description) = preceded(opt(tag_no_case(description_key)), rest).parse(input)?;
    Ok((input, Subject { dif, vif: vif.unwrap_or(Codes::NONE), unit: unit.unwrap_or(b""), description }))
}

/// A report that was converted from a format without codes has empty ones.
fn eight(input: &[u8]) -> Parsed<'_, Subject<'_>> {
    let (input, (dif, vif, unit, description)) = (codes, opt(codes), opt(field), rest).parse(input)?;
    let ends_records = matches!(dif.as_slice(), [MANUFACTURER_DATA | MORE_RECORDS_FOLLOW]);
    // Otherwise it is a meter's text of the six form, which has no unit behind its last comma.
    let is_eight = match vif {
        Some(vif) if !dif.is_empty() && !vif.is_empty() => true,
        _ => !description.is_empty() && (ends_records || vif.is_some() && unit.is_some()),
    };
    let subject = Subject { dif, vif: vif.unwrap_or(Codes::NONE), unit: unit.unwrap_or(b""), description };
    if is_eight { Ok((input, subject)) } else { Err(nom::Err::Error(())) }
}

fn six(text: &[u8]) -> Option<Subject<'_>> {
    let (description, unit) = text::rsplit_once(text, b',')?;
    Some(Subject { dif: Codes::NONE, vif: Codes::NONE, unit, description })
}
