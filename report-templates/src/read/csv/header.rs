//! Header lines, whose columns are found by their names, in any order and among any others.
//!
//! ```text
//! #serial-number;device-identification;created;…;volume,m3,inst-value,0,0,0;…   Elvaco's values
//! #serial-number;device-identification;created;value-data-count;mbus-raw-value  Elvaco's telegrams
//! #serial-number;created;level;message                                          Elvaco's log
//! #key;value                                                                    Elvaco's events and status
//! "Timestamp";"DeviceId";…;"Value0";"Scale0";"Unit0";…;"Value1";…               solvimus's values
//! METER_ADDRESS,READING_DATE,RAW_TELEGRAM                                       solvimus's telegrams
//! ```

use nom::{
    Parser,
    character::complete::{alpha1, space0, u16},
    sequence::separated_pair,
};

use super::{
    joint::hides_report,
    layout::{Group, Layout, Role},
    line::{Line, is_numeric},
};
use crate::{
    elvaco::{
        column::{Column as Fixed, KEY_HEADER, LOG_HEADER},
        vocabulary,
    },
    read::{
        elvaco::Column,
        error::{ErrorKind, Fault},
        format::Format,
        grammar::whole,
        heading::Heading,
        text,
    },
    solvimus::column::{MeterColumn, RAW_HEADER, SHORT_METER, ValueColumn},
};

/// The header lines that always have the same names, with the role of each.
const CONSTANT: [(Format, &[u8], &[Role]); 3] = {
    use {Fixed::*, MeterColumn::*, Role::*};
    [
        (Format::ElvacoKeyValue, KEY_HEADER, &[Key, FreeText]),
        (Format::ElvacoLog, LOG_HEADER, &[Elvaco(SerialNumber), Elvaco(Created), Level, FreeText]),
        (Format::SolvimusRaw, RAW_HEADER, &[Solvimus(DeviceId), Solvimus(Timestamp), Elvaco(MbusRawValue)]),
    ]
};
/// The columns that a user may have added to one of those.
const MAX_ADDED: usize = 2;

/// Whose header line it is, if it is one. Elvaco's telegrams count as its values until they are [`read`].
pub(super) fn format_of(line: Line<'_>) -> Option<Format> {
    let has_all =
        |names| split_names(names).all(|own| line.names().any(|name| name.eq_ignore_ascii_case(own)));
    let constant =
        CONSTANT.iter().find(|(_, names, own)| line.width() <= own.len() + MAX_ADDED && has_all(names));
    if let Some((format, ..)) = constant {
        return Some(*format);
    }
    // Only row numbers may stand before the names. Other numbers belong to a row that was joined to them.
    let has_data = line.has_data();
    if has_data && line.texts().skip_while(|cell| cell.iter().all(u8::is_ascii_digit)).any(is_numeric) {
        return None;
    }
    let is_header = |role_of: fn(&[u8]) -> Option<Role>, is_telling: fn(Role) -> bool| {
        let mut roles = line.names().filter_map(role_of);
        // A row could have two texts that happen to be names, but hardly the name of the ID.
        roles.clone().nth(1).is_some() && roles.any(|role| role.is_id() || is_telling(role) && !has_data)
    };
    if is_header(elvaco_role, |_| true) {
        Some(Format::ElvacoDecoded)
    } else {
        is_header(solvimus_role, Role::is_value).then_some(Format::SolvimusCsv)
    }
}

/// Whether a line that has no [format](format_of) holds what is left of a header line.
pub(super) fn is_damaged(line: Line<'_>) -> bool {
    let parts = line.names().filter_map(solvimus_role).filter(|role| role.is_value());
    // A lone heading is split at its commas. A row with that separator has no function's word.
    let is_one_heading =
        Heading::parse(line.text).is_some_and(|heading| vocabulary::function_of(heading.function).is_some());
    hides_report(line.text)
        || is_one_heading
        || line.texts().any(|cell| Heading::parse(cell).is_some())
        || parts.count() >= 2
}

/// Whether a line of mere words could be a header line with other names, or with hardly any left.
pub(super) fn has_names(line: Line<'_>) -> bool {
    let words = line.names().filter(|name| name.first().is_some_and(u8::is_ascii_alphabetic));
    words.count() >= 2 || line.names().any(|name| elvaco_role(name).is_some())
}

/// Whether a cell is the name of a value's column.
pub(super) fn names_value(cell: &[u8]) -> bool {
    Heading::parse(cell).is_some() || solvimus_role(cell).is_some_and(Role::is_value)
}

/// Reads a header line of this format into `roles` and `columns`.
pub(super) fn read(
    format: Format,
    line: Line<'_>,
    roles: &mut [Role],
    columns: &mut [Column],
) -> Result<Layout, Fault> {
    let (roles, _) = roles.split_at_mut(line.width());
    let layout = Layout {
        has_header: true,
        has_doubtful_encoding: text::has_doubtful_encoding(line.text),
        ..Layout::headerless(format, line.width(), line.count)
    };
    match CONSTANT.iter().find(|(own, ..)| *own == format) {
        Some((_, names, own_roles)) => {
            for (role, name) in roles.iter_mut().zip(line.names()) {
                let found =
                    split_names(names).zip(*own_roles).find(|(own, _)| name.eq_ignore_ascii_case(own));
                *role = found.map_or(Role::Ignored, |(_, role)| *role);
            }
            Ok(layout)
        }
        None if format == Format::SolvimusCsv => solvimus(layout, line, roles),
        None => elvaco(layout, line, roles, columns),
    }
}

fn split_names(names: &[u8]) -> impl Iterator<Item = &[u8]> {
    names.split(|byte| matches!(byte, b';' | b','))
}

fn elvaco_role(name: &[u8]) -> Option<Role> {
    text::with_tidied(name, Fixed::of).map(Role::Elvaco)
}

/// `Value12` is the value of group 12.
fn solvimus_role(name: &[u8]) -> Option<Role> {
    text::with_tidied(name, |name| {
        let part = separated_pair(alpha1.map_opt(ValueColumn::of), space0, u16);
        let part = whole(part, name).map(|(column, group)| Role::Part(column, group));
        part.or_else(|| MeterColumn::of(name).map(Role::Solvimus))
    })
}

/// A column that is missing or repeated is named in the fault.
fn require_once(roles: &[Role], wanted: Role, name: &[u8]) -> Result<(), Fault> {
    let is_once = roles.iter().filter(|role| **role == wanted).count() == 1;
    if is_once { Ok(()) } else { Err(ErrorKind::BadHeader.of(name)) }
}

fn elvaco(
    mut layout: Layout,
    line: Line<'_>,
    roles: &mut [Role],
    columns: &mut [Column],
) -> Result<Layout, Fault> {
    let mut free_columns = (0..=u16::MAX).zip(columns);
    for (role, (cell, name)) in roles.iter_mut().zip(line.texts().zip(line.names())) {
        layout.ends_in_manufacturer_data = false;
        *role = match Heading::parse(cell) {
            Some(heading) => {
                let (number, column) = free_columns.next().ok_or(ErrorKind::TooManyValues)?;
                *column = Column::new(line.text, &heading);
                layout.ends_in_manufacturer_data = column.is_manufacturer_data(line.text);
                Role::Value(number)
            }
            None if name.contains(&b',') => Role::Garbled,
            None => elvaco_role(name).unwrap_or(Role::Ignored),
        };
    }
    let present =
        roles.iter().filter_map(|role| if let Role::Elvaco(fixed) = role { Some(*fixed) } else { None });
    for fixed in present.chain([Fixed::DeviceIdentification, Fixed::Created]) {
        require_once(roles, Role::Elvaco(fixed), fixed.word())?;
    }
    if roles.contains(&Role::Elvaco(Fixed::MbusRawValue)) {
        layout.format = Format::ElvacoRaw;
    }
    Ok(layout)
}

fn solvimus(mut layout: Layout, line: Line<'_>, roles: &mut [Role]) -> Result<Layout, Fault> {
    for (role, name) in roles.iter_mut().zip(line.names()) {
        // The last name of an empty report has run into the first of the next.
        if name.contains(&b'"') {
            return Err(ErrorKind::BadHeader.of(name));
        }
        *role = solvimus_role(name).unwrap_or(Role::Ignored);
    }
    for column in SHORT_METER {
        require_once(roles, Role::Solvimus(*column), column.word())?;
    }
    layout.has_scales = roles.iter().any(|role| matches!(role, Role::Part(ValueColumn::Scale, _)));

    // Each group must stand together, and must not lack what its value cannot be read without.
    let needed = [ValueColumn::Value, ValueColumn::Unit]
        .into_iter()
        .chain(layout.has_scales.then_some(ValueColumn::Scale));
    let mut position = 0;
    while let Some(group) = Group::first_from(position, roles) {
        position = group.end();
        let present = group
            .roles
            .iter()
            .filter_map(|role| if let Role::Part(column, _) = role { Some(*column) } else { None });
        for column in present.chain(needed.clone()) {
            require_once(group.roles, Role::Part(column, group.number), column.word())?;
        }
    }
    Ok(layout)
}
