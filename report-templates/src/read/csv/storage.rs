//! The memory that the CSV parser works in: arrays for firmware, and vectors that grow up to the limits.

#[cfg(feature = "std")]
use std::vec::Vec;

#[cfg(feature = "std")]
use super::known_headers::KnownHeaders;
use super::{
    layout::{Layout, Role},
    lines::Found,
    split::Splitter,
};
#[cfg(feature = "std")]
use crate::read::limits::{MAX_LINE_LEN, MAX_VALUES};
use crate::read::{
    cell::{Cell, Span},
    elvaco::Column,
};

/// The widest group of a solvimus value.
const CELLS_PER_VALUE: usize = 8;

pub(in crate::read) struct Tables<'a> {
    /// The input that is not yet used up.
    pub(super) text: &'a mut [u8],
    /// The header line in force. This is as long as `text`.
    pub(super) header: &'a mut [u8],
    /// The cells of the line at hand.
    pub(super) cells: &'a mut [Cell],
    /// What each column holds. This is as long as `cells`.
    pub(super) roles: &'a mut [Role],
    /// The value columns of an Elvaco header line.
    pub(super) columns: &'a mut [Column],
}

pub(in crate::read) trait Storage {
    fn tables(&mut self) -> Tables<'_>;

    /// Makes room for a longer line and keeps the content. False at the limit.
    fn grow_text(&mut self) -> bool {
        false
    }

    /// Makes room for more values and keeps the content. False at the limit.
    fn grow_values(&mut self) -> bool {
        false
    }

    /// Keeps what the tables hold of a header line that has just been read, if there is room.
    fn remember_header(&mut self, _found: &Found, _layout: Layout) {}

    /// Puts its roles and columns back, if this piece of the text is such a line.
    fn recall_header(&mut self, _line: Span, _separator: u8) -> Option<(Splitter, Layout)> {
        None
    }
}

pub(in crate::read) struct Arrays<const LINE_LEN: usize, const VALUES: usize> {
    text: [u8; LINE_LEN],
    header: [u8; LINE_LEN],
    cells: [[Cell; CELLS_PER_VALUE]; VALUES],
    roles: [[Role; CELLS_PER_VALUE]; VALUES],
    columns: [Column; VALUES],
}

impl<const LINE_LEN: usize, const VALUES: usize> Arrays<LINE_LEN, VALUES> {
    pub(in crate::read) const fn new() -> Self {
        const { assert!(LINE_LEN as u64 <= u32::MAX as u64 && VALUES <= 1 << 16, "the capacity is too large") };
        Self {
            text: [0; LINE_LEN],
            header: [0; LINE_LEN],
            cells: [[Cell::EMPTY; CELLS_PER_VALUE]; VALUES],
            roles: [[Role::Ignored; CELLS_PER_VALUE]; VALUES],
            columns: [Column::BLANK; VALUES],
        }
    }
}

impl<const LINE_LEN: usize, const VALUES: usize> Storage for Arrays<LINE_LEN, VALUES> {
    fn tables(&mut self) -> Tables<'_> {
        let Self { text, header, cells, roles, columns } = self;
        Tables { text, header, cells: cells.as_flattened_mut(), roles: roles.as_flattened_mut(), columns }
    }
}

#[cfg(feature = "std")]
#[derive(Default)]
pub(in crate::read) struct Vectors {
    text: Vec<u8>,
    header: Vec<u8>,
    cells: Vec<Cell>,
    roles: Vec<Role>,
    columns: Vec<Column>,
    known_headers: KnownHeaders,
}

#[cfg(feature = "std")]
impl Vectors {
    fn parts(&mut self) -> (Tables<'_>, &mut KnownHeaders) {
        let Self { text, header, cells, roles, columns, known_headers } = self;
        (Tables { text, header, cells, roles, columns }, known_headers)
    }
}

#[cfg(feature = "std")]
impl Storage for Vectors {
    fn tables(&mut self) -> Tables<'_> {
        self.parts().0
    }

    fn remember_header(&mut self, found: &Found, layout: Layout) {
        let (tables, known_headers) = self.parts();
        known_headers.remember(found, layout, tables);
    }

    fn recall_header(&mut self, line: Span, separator: u8) -> Option<(Splitter, Layout)> {
        let (tables, known_headers) = self.parts();
        known_headers.recall(line, separator, tables)
    }

    fn grow_text(&mut self) -> bool {
        // One more byte holds the line end.
        let len = (2 * self.text.len()).clamp(16 * 1024, MAX_LINE_LEN + 1);
        let has_grown = len > self.text.len();
        self.text.resize(len, 0);
        self.header.resize(len, 0);
        has_grown
    }

    fn grow_values(&mut self) -> bool {
        let count = (2 * self.columns.len()).clamp(16, MAX_VALUES);
        let has_grown = count > self.columns.len();
        self.columns.resize(count, Column::BLANK);
        // One more group holds the meter's own columns.
        self.cells.resize((count + 1) * CELLS_PER_VALUE, Cell::EMPTY);
        self.roles.resize(self.cells.len(), Role::Ignored);
        has_grown
    }
}
