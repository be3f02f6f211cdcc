//! Any CSV report in memory of a fixed size, for firmware.

use core::{convert::Infallible, fmt};

use super::{
    csv::{
        parser::{Parser, Step},
        storage::Arrays,
    },
    error::Error,
    format::Format,
    row::Row,
};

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
        Self(Parser::new(Arrays::new()))
    }

    /// Takes bytes off the front of `input`, and gives the next row or fault.
    /// `None` means that all of `input` is taken and no whole row is left.
    pub fn next_row(&mut self, input: &mut &[u8]) -> Option<Result<Row<'_>, Error>> {
        self.advance(input, false)
    }

    /// Gives the rows that are left when the input has ended. Call it until it gives `None`.
    pub fn finish(&mut self) -> Option<Result<Row<'_>, Error>> {
        self.advance(&mut &[][..], true)
    }

    /// The kind of report, once a header line or a row has shown it.
    pub const fn format(&self) -> Option<Format> {
        self.0.format()
    }

    fn advance(&mut self, input: &mut &[u8], is_last: bool) -> Option<Result<Row<'_>, Error>> {
        match self.0.advance(input, is_last, |_, _| None::<Infallible>) {
            Ok(Step::Row(found)) => Some(Row::from_csv(self.0.row(found))),
            Ok(Step::NeedInput) => None,
            Err(error) => Some(Err(error)),
        }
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
