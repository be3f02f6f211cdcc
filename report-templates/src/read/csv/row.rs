//! The cells of a row under their columns.

use mbus_app::Framing;

use super::{
    Tables, Values,
    layout::{Layout, Role},
    line::Line,
    split::is_line_end,
};
use crate::{
    elvaco::{
        column::{Column as Fixed, LONG_SERIAL_DIGITS, LONG_SERIAL_PREFIX},
        vocabulary,
    },
    read::{
        Content, Error, ErrorKind, Format, Readings, Row, cell, error::Place, meaning::Kind, number,
        readings::Source, solvimus, time,
    },
    solvimus::column::{MeterColumn, ValueColumn},
};

/// The digits of a plain serial number.
const SERIAL_DIGITS: usize = 10;

/// Cells are never shifted to make them fit.
pub(super) fn check_cells(
    line: Line<'_>,
    layout: &Layout,
    roles: &[Role],
    separator: u8,
    inner_lines: u64,
) -> Result<(), ErrorKind> {
    let (count, last) = (line.count(), layout.width.saturating_sub(1));
    let may_be_longer = roles.get(last) == Some(&Role::FreeText);
    let fits = match layout.format {
        _ if line.width() > layout.width && !may_be_longer => false,
        Format::SolvimusCsv | Format::ElvacoKeyValue => true,
        // This cell is mostly empty, so a cell too many would push a value into it unnoticed.
        _ if layout.ends_in_manufacturer_data => {
            count >= last && (count <= layout.header_cells || line.cell(last).is_empty())
        }
        _ => count >= layout.width,
    };
    let holds_row = |cell: &[u8]| {
        cell.iter().copied().any(is_line_end)
            && cell.iter().filter(|byte| **byte == separator).count() >= last
    };
    if !fits {
        Err(ErrorKind::CellCount)
    } else if inner_lines > 0
        && layout.format == Format::ElvacoDecoded
        && line.spans.iter().any(|span| holds_row(span.of(line.text)))
    {
        Err(ErrorKind::AmbiguousQuote)
    } else {
        Ok(())
    }
}

/// `tables` holds just this row's text and spans.
pub(super) fn read<'a>(
    mut tables: Tables<'a>,
    padding: usize,
    layout: &Layout,
    number: u64,
) -> Result<Row<'a>, Error> {
    if layout.has_bytes {
        unhex(&mut tables, layout);
    }
    let line = Line { text: tables.text, spans: tables.spans, padding };
    let mut roles = tables.roles.get(..layout.width).unwrap_or_default();
    let mut row = Row::new(layout.format, number);
    let (mut key, mut level, mut free_text) = (&[][..], 0, &[][..]);
    for (index, role) in roles.iter().enumerate().take(layout.fixed_len) {
        let text = cell::unguarded(line.cell(index));
        let read = match *role {
            Role::Elvaco(Fixed::MbusRawValue) => telegram(&mut row, line, index),
            Role::Elvaco(column) => elvaco_cell(&mut row, column, text),
            Role::Solvimus(MeterColumn::Timestamp) if is_spreadsheet_day(text, layout) => {
                Err(ErrorKind::BadTime)
            }
            Role::Solvimus(column) => solvimus_cell(&mut row, column, text),
            Role::Level => {
                number::integer(text).and_then(|own| own.ok_or(ErrorKind::BadNumber)).map(|own| level = own)
            }
            Role::Key => {
                key = text;
                Ok(())
            }
            Role::FreeText => {
                free_text = if index + 1 == layout.width { to_end(line, index) } else { text };
                Ok(())
            }
            Role::Ignored | Role::Value | Role::Garbled | Role::Part(..) => Ok(()),
        };
        read.map_err(|kind| kind.of(line.cell(index)).at(number, Place::Cell(index)))?;
    }

    if let Some(last) = tables.columns.get(layout.value_count.wrapping_sub(1)) {
        row.more_records_follow = last.more_records_follow();
    }
    if layout.ends_in_manufacturer_data
        && let [before @ .., _] = roles
        && line.spans.get(before.len()).is_none_or(|span| span.is_bytes || span.is_empty())
    {
        (row.manufacturer_data, roles) = (Some(line.cell(before.len())), before);
    }
    match layout.format {
        Format::ElvacoKeyValue => {
            row.content = Content::KeyValue { key: cell::text(key), value: cell::text(free_text) }
        }
        Format::ElvacoLog => {
            row.content =
                Content::Log { level: crate::elvaco::LogLevel(level), message: cell::text(free_text) }
        }
        Format::ElvacoRaw | Format::SolvimusRaw => {}
        _ => {
            if layout.format == Format::SolvimusCsv {
                // The groups beyond the row's cells are empty.
                roles = roles.get(..line.spans.len()).unwrap_or(roles);
            }
            let values = Values::new(line, number, roles, tables.header, tables.columns, layout.has_scales);
            row.content = Content::Readings(Readings(Source::Csv(values)));
        }
    }
    Ok(row)
}

/// Turns the cells that hold bytes into them.
fn unhex(tables: &mut Tables<'_>, layout: &Layout) {
    let cells = tables.roles.iter().zip(tables.spans.iter_mut()).take(layout.width);
    if layout.format == Format::SolvimusCsv {
        for (role, span) in cells {
            if matches!(role, Role::Part(ValueColumn::Value, _))
                && solvimus::is_spaced_hex(span.of(tables.text))
            {
                span.unhex(tables.text);
            }
        }
        return;
    }
    let mut columns = tables.columns.iter();
    for (index, (role, span)) in cells.enumerate() {
        let is_bytes = match role {
            Role::Value => columns.next().is_some_and(|column| column.kind() == Kind::Bytes),
            _ => *role == Role::Elvaco(Fixed::MbusRawValue),
        };
        if is_bytes || layout.ends_in_manufacturer_data && index + 1 == layout.width {
            span.unhex(tables.text);
        }
    }
}

/// The cell at `index` with those after it, separators and all.
fn to_end(line: Line<'_>, index: usize) -> &[u8] {
    let last = line.spans.get(line.width().saturating_sub(1).max(index));
    let span = line.spans.get(index).zip(last).map(|(first, last)| cell::Span { end: last.end, ..*first });
    cell::unguarded(span.map_or(&[], |span| span.of(line.text)))
}

/// A spreadsheet counts days where the versions with times as text had a date from 1982 to 2119.
fn is_spreadsheet_day(cell: &[u8], layout: &Layout) -> bool {
    (layout.format.is_raw() || !layout.has_scales) && matches!(number::digits(cell), Some(30_000..80_000))
}

fn telegram<'a>(row: &mut Row<'a>, line: Line<'a>, index: usize) -> Result<(), ErrorKind> {
    let bytes = line.cell(index);
    if !line.spans.get(index).is_some_and(|span| span.is_bytes) {
        return Err(number::rounded_or(bytes, ErrorKind::BadHex));
    }
    row.content =
        Content::Telegram { bytes, framing: (row.format == Format::ElvacoRaw).then_some(Framing::Stored) };
    Ok(())
}

fn elvaco_cell<'a>(row: &mut Row<'a>, column: Fixed, text: &'a [u8]) -> Result<(), ErrorKind> {
    let word = text.trim_ascii();
    match column {
        Fixed::SerialNumber => row.gateway = serial(word)?,
        Fixed::DevicePosition => row.position = text,
        Fixed::PrimaryAddress => row.primary_address = number::integer(word)?,
        Fixed::DeviceIdentification => {
            let long = word.split_at_checked(3).filter(|(_, id)| id.len() == 8);
            let long = long.and_then(|(letters, id)| Some((cell::manufacturer(letters).ok()?, id)));
            let (manufacturer, id) = long.unwrap_or((None, word));
            row.meter.manufacturer = row.meter.manufacturer.or(manufacturer);
            (row.meter.id, row.id_text) = (cell::meter_id(id)?, id);
        }
        Fixed::Created => row.created = Some(time::date_time(word)?),
        Fixed::ValueDataCount => row.place_in_readout = number::integer(word)?,
        Fixed::Manufacturer => row.meter.manufacturer = cell::manufacturer(word)?.or(row.meter.manufacturer),
        Fixed::Version => row.meter.version = number::integer(word)?,
        Fixed::DeviceType => row.meter.device_type = cell::look_up(word, vocabulary::device_type_of),
        Fixed::AccessNumber => row.access_number = number::integer(word)?,
        Fixed::Status => row.status = number::integer(word)?,
        Fixed::Signature => row.signature = number::integer(word)?,
        Fixed::MbusRawValue => {}
    }
    Ok(())
}

/// `ELV000016002609` is `0016002609`.
fn serial(word: &[u8]) -> Result<&[u8], ErrorKind> {
    match cell::strip_prefix(word, LONG_SERIAL_PREFIX).filter(|digits| digits.len() == LONG_SERIAL_DIGITS) {
        Some(digits) => {
            let padding =
                digits.iter().take(LONG_SERIAL_DIGITS - SERIAL_DIGITS).take_while(|digit| **digit == b'0');
            Ok(digits.get(padding.count()..).unwrap_or(digits))
        }
        None if number::is_scientific(word) => Err(ErrorKind::Rounded),
        None => Ok(word),
    }
}

fn solvimus_cell<'a>(row: &mut Row<'a>, column: MeterColumn, text: &'a [u8]) -> Result<(), ErrorKind> {
    match column {
        MeterColumn::Index => {}
        MeterColumn::Timestamp => row.created = time::from_seconds(time::seconds(text)?),
        MeterColumn::DeviceId => (row.meter, row.id_text) = solvimus::device_id(text.trim_ascii())?,
        MeterColumn::Link => row.link = number::integer(text)?,
        MeterColumn::User => row.label = text,
    }
    Ok(())
}
