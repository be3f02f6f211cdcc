//! How a line is written: its separator, and what a spreadsheet with another separator has done to it.
//!
//! A spreadsheet that splits at commas takes a report with `;` for a few long fields. It saves them with
//! quotes where they have any, and pads each line with commas to the same number of fields:
//!
//! ```text
//! 1772323200;"XYZ-12345678-01-07";"12,5";1e0        as the gateway wrote it
//! "1772323200;""XYZ-12345678-01-07"";""12","5"";1e0",,,
//! ```

use memchr::{memchr, memchr_iter};

use super::{
    joint,
    split::{closing_quote, unquote},
};
use crate::read::{format::Format, number, text};

/// The likeliest comes first.
const SEPARATORS: [u8; 3] = *b";\t,";

/// What the last header line, or the last row that needs none, has shown about the lines below it.
#[derive(Clone, Copy, Debug)]
pub(super) struct Dialect {
    pub(super) separator: u8,
    /// A line with this many commas is padded if it ends in one. In any other, a text may end so.
    pub(super) padded_commas: usize,
    /// The number of cells that a row has, if a report may follow it without a line end. Elvaco ends every
    /// line, so a row of its reports that runs into another has broken off.
    pub(super) joinable_count: Option<usize>,
}

/// A line as the gateway wrote it.
#[derive(Clone, Copy, Debug)]
pub(super) struct Mended {
    pub(super) len: usize,
    /// Whether another report starts right behind it.
    pub(super) ends_at_joint: bool,
    pub(super) was_split_at_commas: bool,
    pub(super) separator: u8,
    /// The commas that the line had, with its padding.
    pub(super) commas: usize,
}

impl Dialect {
    pub(super) const USUAL: Self = Self { separator: b';', padded_commas: 0, joinable_count: Some(0) };

    /// The dialect of a header line, or of a row that needs none, with this number of cells.
    pub(super) fn new(format: Format, separator: u8, count: usize) -> Self {
        Self { separator, joinable_count: format.is_solvimus().then_some(count), ..Self::USUAL }
    }

    /// Finds the separator of a line without its line end, and undoes a spreadsheet's work in place.
    pub(super) fn mend(self, line: &mut [u8]) -> Mended {
        let saved_len = line.len();
        let len = if self.separator != b',' && is_quoted_whole(line) { unquote(line) } else { line.len() };
        let (line, _) = line.split_at(len);
        let separator = self.separator_of(line);
        let commas = memchr_iter(b',', line).count();
        if len == saved_len
            && let Some(len) = self.joinable_count.and_then(|count| joint::find(line, separator, count))
        {
            return Mended { len, ends_at_joint: true, was_split_at_commas: false, separator, commas };
        }
        let (unpadded, padding) =
            line.split_at(len - line.iter().rev().take_while(|byte| **byte == b',').count());
        let ends_in_number =
            || text::rsplit_once(unpadded, separator).and_then(|(_, last)| number::decimal(last));
        let is_padded = !padding.is_empty()
            && separator != b','
            // With an odd number of quotes, the line ends inside a text.
            && memchr_iter(b'"', line).count().is_multiple_of(2)
            && (commas >= self.padded_commas || ends_in_number().is_some());
        let len = if is_padded { unpadded.len() } else { len };
        Mended { len, ends_at_joint: false, was_split_at_commas: len < saved_len, separator, commas }
    }

    /// The separator stays, unless the line's first cell shows another, as where reports are joined.
    fn separator_of(self, line: &[u8]) -> u8 {
        let after_quote = line.starts_with(b"\"").then(|| line.get(closing_quote(line)? + 1)).flatten();
        if let Some(separator) = after_quote.filter(|byte| SEPARATORS.contains(byte)) {
            return *separator;
        }
        let first_cell = text::split_once(line, self.separator).map(|(first, _)| first);
        let is_shown = |other: &u8| match first_cell {
            Some(first_cell) => *other == self.separator || first_cell.contains(other),
            None => memchr(*other, line).is_some(),
        };
        SEPARATORS.into_iter().find(is_shown).unwrap_or(self.separator)
    }
}

/// Whether the line's first field by commas is quoted, and holds cells with `;` between them.
fn is_quoted_whole(line: &[u8]) -> bool {
    let Some(close) = line.starts_with(b"\"").then(|| closing_quote(line)).flatten() else { return false };
    let (field, rest) = line.split_at(close);
    matches!(rest, [_] | [_, b',', ..]) && field.contains(&b';')
}
