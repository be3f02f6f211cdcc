//! What each column of a CSV report holds, from its header line or from the shape of its rows.

use super::line::{Line, is_numeric, name_in};
use crate::{
    elvaco::column::{Column as Fixed, KEY_HEADER, LOG_HEADER, RAW},
    read::{ErrorKind, Format, cell, elvaco, error::Fault, meaning::Kind, number, solvimus},
    solvimus::column::{CSV_0_VALUE, CSV_1_VALUE, MeterColumn, RAW_HEADER, SHORT_METER, ValueColumn},
};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Role {
    Ignored,
    Elvaco(Fixed),
    Solvimus(MeterColumn),
    /// An Elvaco value column: the next of `Tables::columns`.
    Value,
    /// An Elvaco value column whose header cell makes no sense.
    Garbled,
    /// A cell of the solvimus value with this number.
    Part(ValueColumn, u16),
    Key,
    Level,
    /// A key's value or a log message, which may hold separators without quotes.
    FreeText,
}

#[derive(Clone, Copy, Debug)]
pub(super) struct Layout {
    pub(super) format: Format,
    /// The number of columns.
    pub(super) width: usize,
    /// The cells of the header line, with the empty ones that a spreadsheet pads it with. 0 without one.
    pub(super) header_cells: usize,
    /// The end of the last column that is no value, and the number of Elvaco's value columns.
    pub(super) fixed_len: usize,
    pub(super) value_count: usize,
    /// Whether a cell may hold hex.
    pub(super) has_bytes: bool,
    pub(super) has_scales: bool,
    pub(super) ends_in_manufacturer_data: bool,
}

impl Layout {
    const fn new(format: Format, width: usize, header_cells: usize) -> Self {
        Self {
            format,
            width,
            header_cells,
            fixed_len: width,
            value_count: 0,
            has_bytes: true,
            has_scales: true,
            ends_in_manufacturer_data: false,
        }
    }
}

/// Reads a header line into `roles` and `columns`. `None` if it is none; a faulty one still tells
/// whose it is.
pub(super) fn from_header(
    line: Line<'_>,
    roles: &mut [Role],
    columns: &mut [elvaco::Column],
) -> Option<(Format, Result<Layout, Fault>)> {
    use Fixed::{Created, MbusRawValue, SerialNumber};
    use MeterColumn::{DeviceId, Timestamp};
    let fixed: [(_, _, &[Role]); 3] = [
        (Format::ElvacoKeyValue, KEY_HEADER, &[Role::Key, Role::FreeText]),
        (
            Format::ElvacoLog,
            LOG_HEADER,
            &[Role::Elvaco(SerialNumber), Role::Elvaco(Created), Role::Level, Role::FreeText],
        ),
        (
            Format::SolvimusRaw,
            RAW_HEADER,
            &[Role::Solvimus(DeviceId), Role::Solvimus(Timestamp), Role::Elvaco(MbusRawValue)],
        ),
    ];
    if let Some(layout) =
        fixed.into_iter().find_map(|(format, names, own)| from_names(line, format, names, own, roles))
    {
        Some((layout.format, Ok(layout)))
    } else if line.names().filter(|name| Fixed::of(name).is_some()).nth(1).is_some() {
        Some((Format::ElvacoDecoded, elvaco_header(line, roles, columns)))
    } else {
        let is_known = |name: &&[u8]| MeterColumn::of(name).is_some() || part_of(name).is_some();
        let is_telling = |name| MeterColumn::of(name) == Some(DeviceId) || part_of(name).is_some();
        let is_header = line.names().filter(is_known).nth(1).is_some() && line.names().any(is_telling);
        is_header.then(|| (Format::SolvimusCsv, solvimus_header(line, roles)))
    }
}

/// A layout whose columns are always the same, in any order.
fn from_names(
    line: Line<'_>,
    format: Format,
    names: &[u8],
    own: &[Role],
    roles: &mut [Role],
) -> Option<Layout> {
    // There is room for a few columns that a user has added.
    let width = Some(line.width()).filter(|width| *width <= own.len() + 2)?;
    let names = || names.split(|byte| matches!(byte, b';' | b','));
    names().all(|wanted| line.names().any(|name| name.eq_ignore_ascii_case(wanted))).then_some(())?;
    for (role, name) in roles.iter_mut().zip(line.names()) {
        let found = names().zip(own).find(|(wanted, _)| name.eq_ignore_ascii_case(wanted));
        *role = found.map_or(Role::Ignored, |(_, role)| *role);
    }
    Some(Layout::new(format, width, line.count()))
}

fn elvaco_header(
    line: Line<'_>,
    roles: &mut [Role],
    columns: &mut [elvaco::Column],
) -> Result<Layout, Fault> {
    let mut layout = Layout::new(Format::ElvacoDecoded, line.width(), line.count());
    let mut seen = 0u32;
    layout.has_bytes = false;
    for (index, (role, span)) in roles.iter_mut().zip(line.spans).take(layout.width).enumerate() {
        let name = name_in(span.of(line.text));
        *role = if name.last().is_some_and(u8::is_ascii_digit)
            && let Some(column) = elvaco::Column::parse(line.text, *span)
        {
            *columns.get_mut(layout.value_count).ok_or_else(|| ErrorKind::TooManyValues.of(&[]))? = column;
            layout.value_count += 1;
            layout.ends_in_manufacturer_data =
                index + 1 == layout.width && column.is_manufacturer_data(line.text);
            layout.has_bytes |= layout.ends_in_manufacturer_data || column.kind() == Kind::Bytes;
            Role::Value
        } else if let Some(fixed) = Fixed::of(name) {
            if seen & 1 << fixed as u32 != 0 {
                return Err(ErrorKind::BadHeader.of(name));
            }
            (seen, layout.fixed_len) = (seen | 1 << fixed as u32, index + 1);
            Role::Elvaco(fixed)
        } else if name.contains(&b',') {
            Role::Garbled
        } else {
            Role::Ignored
        };
    }
    let has = |fixed: Fixed| seen & 1 << fixed as u32 != 0;
    if has(Fixed::MbusRawValue) {
        (layout.format, layout.has_bytes) = (Format::ElvacoRaw, true);
    }
    match [Fixed::DeviceIdentification, Fixed::Created].into_iter().find(|needed| !has(*needed)) {
        Some(missing) => Err(ErrorKind::BadHeader.of(missing.word())),
        None => Ok(layout),
    }
}

/// `Value12` is the value of group 12.
fn part_of(name: &[u8]) -> Option<(ValueColumn, u16)> {
    let (word, digits) = name.split_at_checked(name.iter().position(u8::is_ascii_digit)?)?;
    Some((ValueColumn::of(word.trim_ascii_end())?, number::digits(digits)?.try_into().ok()?))
}

fn solvimus_header(line: Line<'_>, roles: &mut [Role]) -> Result<Layout, Fault> {
    let mut layout = Layout::new(Format::SolvimusCsv, line.width(), line.count());
    for (role, name) in roles.iter_mut().zip(line.names()) {
        let part = || part_of(name).map(|(column, group)| Role::Part(column, group));
        *role = MeterColumn::of(name).map(Role::Solvimus).or_else(part).unwrap_or(Role::Ignored);
    }
    let roles = roles.get(..layout.width).unwrap_or_default();
    for needed in SHORT_METER {
        if roles.iter().filter(|role| **role == Role::Solvimus(*needed)).count() != 1 {
            return Err(ErrorKind::BadHeader.of(needed.word()));
        }
    }
    layout.fixed_len =
        roles.iter().rposition(|role| matches!(role, Role::Solvimus(_))).map_or(0, |last| last + 1);
    layout.has_scales = roles.iter().any(|role| matches!(role, Role::Part(ValueColumn::Scale, _)));

    // Each group must stand together, and must not lack what its value cannot be read without.
    let needed = [ValueColumn::Value, ValueColumn::Unit, ValueColumn::Scale];
    let parts = roles.iter().zip(line.names()).filter_map(|(role, name)| match *role {
        Role::Part(column, group) => Some((column, group, name)),
        _ => None,
    });
    let (mut parts, mut seen) = (parts.peekable(), 0u8);
    while let Some((column, group, name)) = parts.next() {
        if seen & 1 << column as u8 != 0 {
            return Err(ErrorKind::BadHeader.of(name));
        }
        seen |= 1 << column as u8;
        if parts.peek().is_none_or(|next| next.1 != group) {
            let mut needed = needed.iter().take(2 + usize::from(layout.has_scales));
            if let Some(missing) = needed.find(|needed| seen & 1 << **needed as u8 == 0) {
                return Err(ErrorKind::BadHeader.of(missing.word()));
            }
            seen = 0;
        }
    }
    Ok(layout)
}

/// The layout of a row that needs no header line: Elvaco's raw one, CSV-0 or CSV-1.
pub(super) fn from_row(line: Line<'_>, roles: &mut [Role]) -> Option<Layout> {
    let width = line.width();
    // A spreadsheet may have ruined any of the cells, which the row's own error will tell.
    let is_hex = |cell: &[u8]| cell.len() >= 6 && cell.iter().take(8).all(u8::is_ascii_hexdigit);
    // A short one, such as an application error, could be a value too, unless its C field says otherwise.
    let is_telegram = |cell: &[u8]| is_hex(cell) && (cell.len() > 8 || cell.starts_with(b"08"));
    if width == RAW.len() && is_telegram(line.cell(width - 1)) && is_numeric(line.cell(width - 2)) {
        roles.iter_mut().zip(RAW).for_each(|(role, column)| *role = Role::Elvaco(*column));
        return Some(Layout::new(Format::ElvacoRaw, width, 0));
    }
    let names_device =
        || line.cell(1).contains(&b'-') && solvimus::device_id(cell::unguarded(line.cell(1))).is_ok();
    let has_values = width > SHORT_METER.len() + 2 && !line.cell(2).contains(&b':');
    if !is_numeric(line.cell(0)) || !(has_values || names_device()) {
        return None;
    }
    let group = [CSV_0_VALUE, CSV_1_VALUE].into_iter().find(|group| has_groups(line, width, group.len()))?;
    let mut free = roles.iter_mut().take(width);
    SHORT_METER.iter().zip(&mut free).for_each(|(column, role)| *role = Role::Solvimus(*column));
    for number in (0..=u16::MAX).take(width / CSV_0_VALUE.len() + 1) {
        group.iter().zip(&mut free).for_each(|(column, role)| *role = Role::Part(*column, number));
    }
    Some(Layout { fixed_len: SHORT_METER.len(), ..Layout::new(Format::SolvimusCsv, width, 0) })
}

/// Whether groups of `len` cells leave a scale second, and no number third, in each that is not empty.
fn has_groups(line: Line<'_>, width: usize, len: usize) -> bool {
    let mut first = SHORT_METER.len();
    while first < width {
        let is_empty = || line.spans.iter().skip(first).take(len).all(|span| span.is_empty());
        let fits = is_numeric(line.cell(first + 1)) && !is_numeric(line.cell(first + 2)) || is_empty();
        if !fits {
            return false;
        }
        first += len;
    }
    true
}
