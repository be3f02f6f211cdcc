//! The CSV, XML and JSON reports of solvimus's MUC data concentrators.
//!
//! These size their header by the longest meter and group by value, so a [`Report`] takes all its
//! entries at once. Meters stand in the order in which they first appear, and nothing is sorted.
//!
//! ```
//! use report_templates::solvimus::{Report, Template};
//! use report_templates::{Entry, SliceSink, mbus_app::Telegram};
//!
//! # let bytes = [0x68, 0x14, 0x14, 0x68, 0x08, 0x02, 0x72, 0x78, 0x56, 0x34, 0x12, 0x3A, 0x63, 0x01, 0x07,
//! #     0x55, 0x00, 0x00, 0x00, 0x03, 0x13, 0x15, 0x31, 0x00, 0xE6, 0x16];
//! let now = "2026-03-01T00:00:00".parse().unwrap();
//! let entries = [Entry::new(Telegram::parse(&bytes)?, now)];
//!
//! let mut buffer = [0; 128];
//! let mut sink = SliceSink::new(&mut buffer);
//! let report = Report::new(Template::CSV_1, "6891d0800e62", now).with_derived_obis();
//! report.write_with_table(&entries, &mut [0; 64], &mut sink)?;
//! assert_eq!(
//!     sink.as_bytes(),
//!     br#"1772323200;"XYZ-12345678-01-07";"12565";1e-3;"m^3";"Volume";"8-0:1.0.0*255""#
//! );
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```

// A `report` hands its entries to the writer of its `template`: `csv`, `tree` or `raw`. The first two
// get meters and values from `grouping`, which keeps them in a `table`, and words from `value`.
pub(crate) mod column;
mod csv;
mod grouping;
#[cfg(feature = "std")]
mod known_attributes;
mod list;
mod map;
mod raw;
mod report;
mod settings;
mod syntax;
mod table;
mod template;
mod tree;
mod value;
mod value_list;
pub(crate) mod vocabulary;

pub use column::{MeterColumn, ValueColumn};
pub use report::Report;
pub use template::Template;
