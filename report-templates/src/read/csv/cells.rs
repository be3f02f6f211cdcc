//! The cells of a row under their columns: whether they fit, and how much of them a cut has left.
//!
//! Cells are never shifted to make them fit. Elvaco ends every line, so a row without a line end may be
//! cut. solvimus never ends its last line, but fills every row, so there a short one may be.

use chrono::NaiveDateTime;
use memchr::{memchr_iter, memchr2};

use super::{
    header, headerless,
    joint::hides_report,
    layout::{Layout, Role},
    line::Line,
    lines::Found,
    storage::Tables,
};
use crate::{
    elvaco::column::Column as Fixed,
    read::{
        cell::{Cell, Datum, Form, Span},
        elvaco::Column,
        error::{Error, ErrorKind, Place},
        format::Format,
        meaning::Kind,
        number, solvimus, text, time,
    },
    solvimus::column::ValueColumn,
};

/// A row that fits its layout. Its cells of hex hold their bytes.
#[derive(Clone, Copy, Debug)]
pub(in crate::read) struct Cells<'a> {
    pub(in crate::read) line: Line<'a>,
    pub(in crate::read) number: u64,
    pub(in crate::read) layout: Layout,
    pub(in crate::read) roles: &'a [Role],
    /// The header line and the value columns of an Elvaco report.
    pub(super) header: &'a [u8],
    pub(super) columns: &'a [Column],
    /// The first cell that may be incomplete or missing, if the file may have been cut in this row.
    pub(in crate::read) cut: Option<usize>,
    /// Whether a spreadsheet has split the line at its commas.
    pub(super) was_split_at_commas: bool,
    pub(in crate::read) has_doubtful_encoding: bool,
}

/// Whether a row has the cells that its layout asks for, and nothing of another report.
pub(super) fn check(line: Line<'_>, found: &Found, layout: Layout, roles: &[Role]) -> Result<(), ErrorKind> {
    let (line, _) = up_to_cut(line, found, layout, roles);
    let last = layout.width.saturating_sub(1);
    let fits = match layout.format {
        _ if line.width() > layout.width => {
            roles.last() == Some(&Role::FreeText) && !headerless::is_joined_on(line)
        }
        Format::SolvimusCsv | Format::ElvacoKeyValue => true,
        // This cell is mostly empty, so a cell too many would push a value into it unnoticed.
        _ if layout.ends_in_manufacturer_data => {
            line.count >= last && (line.count <= layout.count || line.cell(last).is_empty())
        }
        _ => line.count >= layout.width,
    };
    // If the row was cut before another report was joined to it, the cells may fit by chance.
    let last_cell = line.width().saturating_sub(1);
    let is_joined = header::names_value(line.cell(last_cell))
        || line.form(last_cell) != Form::Quoted && hides_report(line.cell(last_cell));
    let holds_row = |cell: &[u8]| {
        memchr2(b'\n', b'\r', cell).is_some() && memchr_iter(found.splitter.separator, cell).count() >= last
    };
    if !fits || is_joined {
        Err(ErrorKind::CellCount)
    } else if layout.format == Format::ElvacoDecoded
        && found.splitter.inner_lines > 0
        && line.texts().any(holds_row)
    {
        Err(ErrorKind::AmbiguousQuote)
    } else {
        Ok(())
    }
}

/// The line without a quoted cell that the input ends in, and the first cell that a cut may have damaged.
fn up_to_cut<'a>(line: Line<'a>, found: &Found, layout: Layout, roles: &[Role]) -> (Line<'a>, Option<usize>) {
    // solvimus leaves no stray quotes, so an open one shows a cut even behind a line end in a label.
    let may_end_in_quote = !found.has_line_end || layout.format == Format::SolvimusCsv;
    if may_end_in_quote && let Some(open) = line.cells.iter().position(|cell| cell.form == Form::OpenQuote) {
        return (Line { cells: line.cells.split_at(open).0, count: open + 1, ..line }, Some(open));
    }
    let last = line.count.saturating_sub(1);
    // A row of CSV-0 that is cut before its last description has all its cells.
    let lacks_description = matches!(roles.get(last), Some(Role::Part(ValueColumn::Description, _)))
        && (1..=2).contains(&(line.count - line.width()));
    let cut = match layout.format {
        _ if found.has_line_end => None,
        Format::SolvimusCsv if line.count >= layout.count && !lacks_description => None,
        Format::SolvimusCsv if line.form(last) == Form::Quoted => Some(line.count),
        // A telegram with its length field shows a cut by itself.
        Format::SolvimusRaw => None,
        _ => Some(last),
    };
    (line, cut)
}

impl<'a> Cells<'a> {
    /// The row that `found` describes, which has passed [`check`].
    pub(super) fn new(tables: Tables<'a>, found: &Found, layout: Layout) -> Self {
        let text = found.span.of_mut(tables.text);
        let (cells, _) = tables.cells.split_at_mut(found.splitter.width);
        let roles = layout.roles(tables.roles);
        let has_doubtful_encoding = layout.has_doubtful_encoding || text::has_doubtful_encoding(text);
        for (index, (cell, role)) in cells.iter_mut().zip(roles).enumerate() {
            let is_manufacturer_data = layout.ends_in_manufacturer_data && index + 1 == layout.width;
            if is_manufacturer_data || holds_bytes(*role, *cell, text, tables.columns) {
                cell.unhex(text);
            }
        }
        let (line, cut) = up_to_cut(Line { text, cells, count: found.splitter.count }, found, layout, roles);
        Self {
            line,
            number: found.number,
            layout,
            roles,
            header: tables.header,
            columns: tables.columns,
            cut,
            was_split_at_commas: found.mended.was_split_at_commas,
            has_doubtful_encoding,
        }
    }

    /// Whether the cell may be incomplete or missing because the file was cut.
    pub(in crate::read) fn is_cut(&self, index: usize) -> bool {
        self.cut.is_some_and(|first| index >= first)
    }

    /// A cell's text without the guard against formulas.
    pub(in crate::read) fn text(&self, index: usize) -> &'a [u8] {
        text::unguarded(self.line.cell(index))
    }

    /// The same, but if it is the last column, with the cells behind it and their separators.
    pub(in crate::read) fn free_text(&self, index: usize) -> &'a [u8] {
        match self.line.cells.get(index..) {
            Some([first, .., last]) if index + 1 == self.layout.width => {
                text::unguarded(Span::new(first.span.range().start..last.span.range().end).of(self.line.text))
            }
            _ => self.text(index),
        }
    }

    /// A time in a solvimus row. Only where the gateway wrote text is a whole number a spreadsheet's days.
    pub(super) fn solvimus_time(&self, index: usize) -> Result<NaiveDateTime, ErrorKind> {
        let was_text = self.layout.format.is_raw() || !self.layout.has_scales;
        let cell = self.text(index);
        was_text.then(|| time::serial(cell)).flatten().map_or_else(|| time::unix(cell), Ok)
    }

    /// The same for a readout. That is hardly ever at midnight, so whole days have lost their time of day.
    pub(in crate::read) fn readout_time(&self, index: usize) -> Result<NaiveDateTime, ErrorKind> {
        let time = self.solvimus_time(index)?;
        let is_whole_days =
            number::digits(self.text(index)).is_some() && time::serial(self.text(index)) == Some(time);
        if is_whole_days { Err(ErrorKind::BadTime) } else { Ok(time) }
    }

    /// Whether the last column holds the bytes after DIF `0F` or `1F`, and no reading.
    pub(super) fn has_manufacturer_data(&self) -> bool {
        let last = self.layout.width.saturating_sub(1);
        let may_be_bytes =
            matches!(self.line.datum(last), Datum::Bytes(_) | Datum::Text([])) || self.is_cut(last);
        self.layout.ends_in_manufacturer_data && may_be_bytes
    }

    /// Those bytes, if they are known to be whole.
    pub(in crate::read) fn manufacturer_data(&self) -> Option<&'a [u8]> {
        let last = self.layout.width.saturating_sub(1);
        (self.has_manufacturer_data() && !self.is_cut(last)).then(|| self.line.cell(last))
    }

    /// Whether the row's telegram ended in DIF `1F`, if the header line shows that.
    pub(in crate::read) fn more_records_follow(&self) -> Option<bool> {
        self.roles.iter().rev().find_map(|role| self.column(*role))?.more_records_follow()
    }

    /// The Elvaco value column of a role.
    pub(super) fn column(&self, role: Role) -> Option<&'a Column> {
        if let Role::Value(number) = role { self.columns.get(usize::from(number)) } else { None }
    }

    /// The fault of one cell.
    pub(in crate::read) fn fault(&self, kind: ErrorKind, index: usize) -> Error {
        let place = if index < self.line.count { Place::Cell(index) } else { Place::Line };
        kind.of(self.line.cell(index)).at(self.number, place)
    }
}

/// Whether a cell stands for bytes, given that it is hex.
fn holds_bytes(role: Role, cell: Cell, text: &[u8], columns: &[Column]) -> bool {
    match role {
        Role::Elvaco(Fixed::MbusRawValue) => true,
        Role::Value(number) => {
            columns.get(usize::from(number)).is_some_and(|column| column.kind == Kind::Bytes)
        }
        Role::Part(ValueColumn::Value, _) => solvimus::is_spaced_hex(cell.span.of(text)),
        _ => false,
    }
}
