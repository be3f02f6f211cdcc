//! The reports of Elvaco and solvimus M-Bus gateways, written and read.
//!
//! An [`Entry`] is a telegram with the time of its readout. [`elvaco`] and [`solvimus`] write entries
//! into any [`Sink`], without an allocator. [`read`] goes the other way, and an [`AnyEntry`] takes what
//! was read from one report into another.
//!
//! ```
//! use report_templates::{Entry, SliceSink, elvaco, mbus_app::Telegram};
//!
//! let bytes = [
//!     0x68, 0x14, 0x14, 0x68, 0x08, 0x02, 0x72, // a reply from address 2
//!     0x78, 0x56, 0x34, 0x12, 0x3A, 0x63, 0x01, 0x07, 0x55, 0x00, 0x00, 0x00, // meter 12345678
//!     0x03, 0x13, 0x15, 0x31, 0x00, // 12.565 m3
//!     0xE6, 0x16,
//! ];
//! let now = "2026-03-01T00:00:00".parse().unwrap();
//! let report = elvaco::Report::new(elvaco::Template::FTP_2108, "0016002609", now);
//!
//! let mut buffer = [0; 256];
//! let mut sink = SliceSink::new(&mut buffer);
//! let mut writer = report.writer(&mut sink);
//! writer.write(&Entry::new(Telegram::parse(&bytes)?, now))?;
//! writer.finish()?;
//!
//! assert_eq!(
//!     sink.as_bytes(),
//!     b"#serial-number;device-identification;created;value-data-count;volume,m3,inst-value,0,0,0\r\n\
//!       0016002609;12345678;2026-03-01 00:00:00;00;12,565\r\n"
//! );
//! assert_eq!(report.file_name(None).to_string(), "0016002609_valuereport_20260301000000_2108.csv");
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```
//!
//! # Features
//!
//! - `std`: sinks for `io::Write` and `Vec<u8>`, a `Batch` that owns its entries, solvimus reports
//!   without a table of the caller's, and the readers for XML and JSON.
//! - `serde`: `Serialize` and `Deserialize` for options and columns.
//! - `defmt`: `defmt::Format` for templates, options and errors.

#![no_std]
#![forbid(unsafe_code)]
#![cfg_attr(
    not(test),
    deny(clippy::indexing_slicing, clippy::unwrap_used, clippy::expect_used, clippy::panic)
)]

#[cfg(feature = "std")]
extern crate std;

mod any_entry;
#[cfg(feature = "std")]
mod batch;
#[cfg(feature = "std")]
mod cache;
mod data_point;
pub mod elvaco;
mod entry;
mod error;
mod file_name;
mod key;
mod options;
mod out;
pub mod read;
mod sink;
pub mod solvimus;
mod summary;
mod words;

pub use any_entry::{AnyEntries, AnyEntry};
#[cfg(feature = "std")]
pub use batch::Batch;
pub use entry::{Entries, Entry};
pub use error::{Error, ErrorKind};
pub use file_name::FileName;
pub use mbus_app;
pub use options::{DecimalSeparator, Encoding};
#[cfg(feature = "std")]
pub use sink::IoSink;
pub use sink::{FnSink, Sink, SinkFull, SliceSink};
pub use summary::Summary;
pub use wmbus;
