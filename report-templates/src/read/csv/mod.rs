//! The CSV reports of both makers, in memory of a fixed size.

#[cfg(feature = "std")]
mod growing;
mod layout;
mod line;
mod parser;
mod row;
mod scan;
mod split;
mod values;

use core::fmt;

#[cfg(feature = "std")]
pub(super) use growing::Growing;
use layout::Role;
pub(super) use parser::Parser;
pub(super) use values::Values;

use super::{Error, Format, Row, cell::Span, elvaco};

/// The widest group of a solvimus value.
const CELLS_PER_VALUE: usize = 8;

/// The memory that a [`Parser`] works in.
pub(super) struct Tables<'a> {
    /// Input that is not yet used up.
    text: &'a mut [u8],
    /// The header line in force. It is as long as `text`.
    header: &'a mut [u8],
    /// The cells of the line at hand.
    spans: &'a mut [Span],
    /// One for each span.
    roles: &'a mut [Role],
    columns: &'a mut [elvaco::Column],
}

pub(super) enum Room {
    Text,
    Values,
}

pub(super) trait Storage {
    fn tables(&mut self) -> Tables<'_>;

    /// Makes more room and keeps the content. False at the limit.
    fn grow(&mut self, room: Room) -> bool;
}

struct Arrays<const LINE_LEN: usize, const VALUES: usize> {
    text: [u8; LINE_LEN],
    header: [u8; LINE_LEN],
    spans: [[Span; CELLS_PER_VALUE]; VALUES],
    roles: [[Role; CELLS_PER_VALUE]; VALUES],
    columns: [elvaco::Column; VALUES],
}

impl<const LINE_LEN: usize, const VALUES: usize> Storage for Arrays<LINE_LEN, VALUES> {
    #[inline]
    fn tables(&mut self) -> Tables<'_> {
        Tables {
            text: &mut self.text,
            header: &mut self.header,
            spans: self.spans.as_flattened_mut(),
            roles: self.roles.as_flattened_mut(),
            columns: &mut self.columns,
        }
    }

    fn grow(&mut self, _: Room) -> bool {
        false
    }
}

/// Reads any CSV report without a heap, from pieces of any size. The text is UTF-8 or Latin-1.
///
/// It holds lines that are shorter than `LINE_LEN` bytes, with fewer than `VALUES` values. That
/// takes twice `LINE_LEN` and about 250 bytes for each value, so firmware keeps it in a `static`.
///
/// ```
/// use report_templates::read::{Content, CsvReader};
///
/// let pieces = ["#serial-number;device-identification;created;volume,m3,inst-value,0,0,0\r\n001600",
///               "2609;12345678;2026-01-01 00:00:00;12,565\r\n"];
/// let mut reader = CsvReader::<512, 16>::new();
/// let mut volumes = 0;
/// for piece in pieces {
///     let mut input = piece.as_bytes();
///     while let Some(row) = reader.next_row(&mut input) {
///         let Content::Readings(readings) = row?.content() else { continue };
///         for reading in readings {
///             assert_eq!(reading?.to_string(), "volume: 12.565 m3");
///             volumes += 1;
///         }
///     }
/// }
/// assert!(reader.finish().is_none()); // a last row without a line end would come here
/// assert_eq!(volumes, 1);
/// # Ok::<(), report_templates::read::Error>(())
/// ```
pub struct CsvReader<const LINE_LEN: usize, const VALUES: usize>(Parser<Arrays<LINE_LEN, VALUES>>);

impl<const LINE_LEN: usize, const VALUES: usize> CsvReader<LINE_LEN, VALUES> {
    /// A reader at the start of a report.
    pub const fn new() -> Self {
        const { assert!(LINE_LEN as u64 <= u32::MAX as u64 && VALUES <= 1 << 16, "the capacity is too large") };
        Self(Parser::new(Arrays {
            text: [0; LINE_LEN],
            header: [0; LINE_LEN],
            spans: [[Span::EMPTY; CELLS_PER_VALUE]; VALUES],
            roles: [[Role::Ignored; CELLS_PER_VALUE]; VALUES],
            columns: [elvaco::Column::BLANK; VALUES],
        }))
    }

    /// Takes bytes off the front of `input`, and gives the next row or fault.
    /// `None` means that all of `input` is taken and no whole row is left.
    pub fn next_row(&mut self, input: &mut &[u8]) -> Option<Result<Row<'_>, Error>> {
        Some(self.0.advance(input, false)?.and_then(|()| self.0.row()))
    }

    /// Gives the rows that are left when the input has ended. Call it until it gives `None`.
    pub fn finish(&mut self) -> Option<Result<Row<'_>, Error>> {
        Some(self.0.advance(&mut &[][..], true)?.and_then(|()| self.0.row()))
    }

    /// The kind of report, once a header line or a row has shown it.
    pub const fn format(&self) -> Option<Format> {
        self.0.format()
    }
}

impl<const LINE_LEN: usize, const VALUES: usize> Default for CsvReader<LINE_LEN, VALUES> {
    fn default() -> Self {
        Self::new()
    }
}

impl<const LINE_LEN: usize, const VALUES: usize> fmt::Debug for CsvReader<LINE_LEN, VALUES> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("CsvReader").field("format", &self.format()).finish_non_exhaustive()
    }
}
