//! What each column of a CSV report holds.

use crate::{
    elvaco::column::Column as Fixed,
    read::format::Format,
    solvimus::column::{MeterColumn, ValueColumn},
};

/// What one column holds.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(in crate::read) enum Role {
    /// A column that a user has added, such as row numbers.
    Ignored,
    Elvaco(Fixed),
    Solvimus(MeterColumn),
    /// The Elvaco value column with this number.
    Value(u16),
    /// An Elvaco value column whose heading makes no sense.
    Garbled,
    /// A cell of the solvimus value with this number.
    Part(ValueColumn, u16),
    Key,
    Level,
    /// A key's value or a log message, which may hold separators without quotes.
    FreeText,
}

impl Role {
    pub(super) const fn is_time(self) -> bool {
        matches!(self, Self::Elvaco(Fixed::Created) | Self::Solvimus(MeterColumn::Timestamp))
    }

    pub(super) const fn is_id(self) -> bool {
        matches!(self, Self::Elvaco(Fixed::DeviceIdentification) | Self::Solvimus(MeterColumn::DeviceId))
    }

    pub(super) const fn is_value(self) -> bool {
        matches!(self, Self::Value(_) | Self::Garbled | Self::Part(..))
    }
}

/// The columns as a whole. The role of each is in the parser's storage.
#[derive(Clone, Copy, Debug)]
pub(in crate::read) struct Layout {
    pub(in crate::read) format: Format,
    /// The number of roles.
    pub(super) width: usize,
    /// The number of cells that a whole row has. A spreadsheet may have padded it beyond `width`.
    pub(super) count: usize,
    /// Whether it comes from a header line, and not from the shape of a row.
    pub(super) has_header: bool,
    /// Whether solvimus's values are unscaled. The versions that scale them write their times as text.
    pub(super) has_scales: bool,
    pub(super) ends_in_manufacturer_data: bool,
    pub(super) has_doubtful_encoding: bool,
}

impl Layout {
    pub(super) const fn headerless(format: Format, width: usize, count: usize) -> Self {
        Self {
            format,
            width,
            count,
            has_header: false,
            has_scales: true,
            ends_in_manufacturer_data: false,
            has_doubtful_encoding: false,
        }
    }

    /// Its own part of the table of roles.
    pub(super) fn roles(self, table: &[Role]) -> &[Role] {
        table.get(..self.width).unwrap_or(table)
    }

    /// Whether it is that of CSV-0 or CSV-1, which holds for one row only.
    pub(super) fn is_per_row(self) -> bool {
        self.format == Format::SolvimusCsv && !self.has_header
    }
}

/// The columns of one solvimus value, with any that a user has put between them.
#[derive(Clone, Copy)]
pub(super) struct Group<'a> {
    pub(super) number: u16,
    /// The index of its first column.
    pub(super) start: usize,
    pub(super) roles: &'a [Role],
}

impl<'a> Group<'a> {
    /// The first group that starts at the column `position` or behind it.
    pub(super) fn first_from(position: usize, roles: &'a [Role]) -> Option<Self> {
        let number_of = |role: &Role| if let Role::Part(_, number) = role { Some(*number) } else { None };
        let mut numbered = roles
            .iter()
            .enumerate()
            .skip(position)
            .filter_map(|(index, role)| Some((index, number_of(role)?)));
        let (start, number) = numbered.next()?;
        let end = numbered.find(|(_, other)| *other != number).map_or(roles.len(), |(index, _)| index);
        Some(Self { number, start, roles: roles.get(start..end)? })
    }

    pub(super) const fn end(self) -> usize {
        self.start + self.roles.len()
    }

    /// The index of one of its columns in the row, if the layout has that column.
    pub(super) fn index(self, column: ValueColumn) -> Option<usize> {
        let place =
            self.roles.iter().position(|role| matches!(role, Role::Part(own, _) if *own == column))?;
        Some(self.start + place)
    }
}
