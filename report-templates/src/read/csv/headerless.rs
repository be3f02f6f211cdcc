//! The rows that need no header line, and are told by their shape.
//!
//! ```text
//! Elvaco's raw   serial;ID;time;count;telegram
//! CSV-0          time;device ID;value;scale;unit;description;value;scale;…
//! CSV-1          time;device ID;value;scale;unit;description;OBIS code;value;scale;…
//! ```
//!
//! Where reports are joined, such a row follows another report's header line, and must not be read
//! under it. It then needs a mark that no row of that header line could have.

use core::iter;

use nom::character::complete::{char, digit1, i8};

use super::{
    joint::hides_report,
    layout::{Layout, Role},
    line::{Line, is_numeric},
};
use crate::{
    elvaco::column::RAW,
    read::{
        cell::{self, Form},
        elvaco::Column,
        format::Format,
        grammar::whole,
        id,
        meaning::Kind,
        number, text, time,
    },
    solvimus::column::{CSV_0_VALUE, CSV_1_VALUE, SHORT_METER, ValueColumn},
};

/// The C field of nearly every reply, which no number of a gateway starts with.
const REPLY: &[u8] = b"08";
/// The CI field of a long header, which the meter's ID follows.
const LONG_HEADER: u8 = 0x72;

/// What the lines above say about a row.
#[derive(Clone, Copy)]
pub(super) struct Above<'a> {
    pub(super) layout: Option<Layout>,
    /// Whether any report has been recognised.
    pub(super) has_format: bool,
    /// Whether the last header line was unusable. Its rows may look like those of CSV-0.
    pub(super) is_broken: bool,
    pub(super) columns: &'a [Column],
}

/// The layout that a row's own shape gives it, whose roles are written into `roles`.
pub(super) fn layout_of(line: Line<'_>, above: Above<'_>, roles: &mut [Role]) -> Option<Layout> {
    let has_header = above.layout.is_some_and(|layout| layout.has_header);
    let has_row_number = !has_header && line.cell(0).iter().all(u8::is_ascii_digit);
    (0..=usize::from(has_row_number)).find_map(|ignored| {
        let own = line.skip(ignored)?;
        let row_number = iter::repeat_n(Role::Ignored, ignored);
        if is_raw(own, above) {
            let width = assign(roles, row_number.chain(RAW.iter().copied().map(Role::Elvaco)));
            return Some(Layout::headerless(Format::ElvacoRaw, width, width));
        }
        let group = value_group(own, above, roles)?;
        let before = ignored + SHORT_METER.len();
        let in_whole_groups =
            |cells: usize| before + cells.saturating_sub(before).next_multiple_of(group.len());
        let meter = SHORT_METER.iter().copied().map(Role::Solvimus);
        let parts =
            (0..=u16::MAX).flat_map(|number| group.iter().map(move |column| Role::Part(*column, number)));
        let width = assign(roles, row_number.chain(meter).chain(parts).take(in_whole_groups(line.width())));
        // All rows of a report have the same number of groups, which shows a last one that is cut.
        let count_above = above.layout.filter(|layout| layout.is_per_row()).map_or(0, |layout| layout.count);
        Some(Layout::headerless(Format::SolvimusCsv, width, in_whole_groups(line.count).max(count_above)))
    })
}

/// Fills the table from its start, and gives the number of roles.
fn assign(table: &mut [Role], roles: impl Iterator<Item = Role>) -> usize {
    table.iter_mut().zip(roles).map(|(slot, role)| *slot = role).count()
}

/// Whether such a row was joined to the free text that ends this line.
pub(super) fn is_joined_on(line: Line<'_>) -> bool {
    let ends_like_raw =
        line.width().checked_sub(RAW.len()).and_then(|before| line.skip(before)).is_some_and(has_raw_shape);
    ends_like_raw || line.texts().skip(2).any(|cell| id::is_device_id(cell) || is_gateways_scale(cell))
}

/// A spreadsheet may have ruined any of the cells, which the row's own error will tell.
fn has_raw_shape(line: Line<'_>) -> bool {
    let telegram = line.cell(4);
    // A short one, such as an application error, could be a value too, unless its C field says otherwise.
    let is_long_enough = telegram.len() > 8 || telegram.len() >= 6 && telegram.starts_with(REPLY);
    line.width() == RAW.len()
        && is_long_enough
        && telegram.iter().take(8).all(u8::is_ascii_hexdigit)
        && is_numeric(line.cell(3))
}

fn is_raw(line: Line<'_>, above: Above<'_>) -> bool {
    if !has_raw_shape(line) || above.layout.is_some_and(|layout| layout.format == Format::ElvacoRaw) {
        return false;
    }
    let telegram = line.cell(4);
    let fits_text_column = above.layout.is_some_and(|layout| {
        layout.format == Format::ElvacoDecoded
            && layout.width <= RAW.len() + 1
            && above
                .columns
                .first()
                .is_some_and(|column| matches!(column.kind, Kind::NumberOrText | Kind::Bytes))
    });
    let is_reply = telegram.starts_with(REPLY) && !fits_text_column && time::moment(line.cell(2)).is_ok();
    !above.has_format || is_reply || comes_from(telegram, line.cell(1))
}

/// Whether the hex of a telegram has a long header with the ID in this cell.
fn comes_from(telegram: &[u8], id_cell: &[u8]) -> bool {
    let mut bytes = cell::hex_bytes(telegram.iter().copied()).skip(2);
    let id = id::elvaco_meter(id_cell).ok().and_then(|named| named.meter.id());
    bytes.next() == Some(LONG_HEADER) && id.is_some_and(|id| bytes.take(4).eq(id.to_bcd().to_le_bytes()))
}

/// The columns of each value, if it is a row of CSV-0 or CSV-1.
fn value_group(line: Line<'_>, above: Above<'_>, roles: &[Role]) -> Option<&'static [ValueColumn]> {
    if above.is_broken || !is_numeric(line.cell(0)) {
        return None;
    }
    let values = line.skip(SHORT_METER.len())?;
    let fitting = [CSV_0_VALUE, CSV_1_VALUE].into_iter().filter(|group| has_groups(values, group.len()));
    let group = fitting.min_by_key(|group| values.count % group.len() != 0)?;

    let names_device = id::is_device_id(text::unguarded(line.cell(1)));
    let scales = (SHORT_METER.len() + 1..line.width())
        .step_by(group.len())
        .filter(|index| !line.cell(*index).is_empty());
    // An Elvaco row starts with two numbers too, but has its time and its count behind them.
    let has_values = values.width() > 2
        && !values.cell(0).contains(&b':')
        && scales.clone().all(|index| number::scale(line.cell(index)).is_ok());
    let is_foreign = |header: Layout| {
        let roles = if header.format == Format::SolvimusCsv { header.roles(roles) } else { &[] };
        let is_misplaced =
            |index: usize| !matches!(roles.get(index), Some(Role::Part(ValueColumn::Scale, _)));
        names_device && !roles.get(1).is_some_and(|role| role.is_id())
            || scales.clone().any(|index| is_gateways_scale(line.cell(index)) && is_misplaced(index))
    };
    let header = above.layout.filter(|layout| layout.has_header);
    ((names_device || has_values) && header.is_none_or(is_foreign)).then_some(group)
}

/// Whether groups of `len` cells leave a scale second, and no number third, in each that is not empty.
///
/// Two rows that were joined without a line end can pass that too. But the joint leaves a stray quote,
/// or puts the second report's ID or its name in the place of an OBIS code.
fn has_groups(values: Line<'_>, len: usize) -> bool {
    let fits = |first: usize| {
        let is_empty = (first..first + len).all(|index| values.cell(index).is_empty());
        let obis = if len == CSV_1_VALUE.len() { values.cell(first + len - 1) } else { b"" };
        let has_id = || id::is_device_id(obis) || number::digits(obis).is_some() || hides_report(obis);
        is_empty || is_numeric(values.cell(first + 1)) && !is_numeric(values.cell(first + 2)) && !has_id()
    };
    (0..values.width()).step_by(len).all(fits)
        && values.cells.iter().all(|cell| cell.form != Form::StrayQuote)
}

/// Whether it is a scale as only a gateway writes it: `1e-3`.
fn is_gateways_scale(cell: &[u8]) -> bool {
    whole((digit1, char('e'), i8), cell).is_some()
}
