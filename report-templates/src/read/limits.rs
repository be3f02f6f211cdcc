//! How much a reader takes, so that no input can use up the memory.
//!
//! The messages of `ErrorKind` and docs/reading-reports.md state these limits.

/// The lines before the first header line or row.
pub(super) const MAX_TITLE_LINES: u64 = 100;
/// The bytes of a quoted cell with a line break. A quote that is closed later is a plain character.
pub(super) const MAX_MULTILINE_LEN: usize = 16 * 1024;
/// The bytes of a CSV line.
#[cfg(feature = "std")]
pub(super) const MAX_LINE_LEN: usize = 1 << 20;
/// The values in a CSV row.
#[cfg(feature = "std")]
pub(super) const MAX_VALUES: usize = 4096;
/// The bytes of a file from its first XML or JSON report on.
#[cfg(feature = "std")]
pub(super) const MAX_DOCUMENT_LEN: usize = 256 << 20;
/// The bytes of each table that is made from an XML or JSON report.
#[cfg(feature = "std")]
pub(super) const MAX_TABLE_LEN: usize = 384 << 20;
/// The levels of nesting in XML and JSON.
#[cfg(feature = "std")]
pub(super) const MAX_DEPTH: usize = 32;
