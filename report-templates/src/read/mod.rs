//! Reading reports: any Elvaco or solvimus report to exact values in base units.
//!
//! A reader finds out the format by itself and gives [`Row`]s, each one meter at one readout time.
//! [`Row::decode`] gives a row's [`Reading`]s, and opens raw telegrams and containers with the
//! caller's keys. A fault names its line and spoils no more than it must.
//!
//! `Reader` needs the feature `std` and takes any file. [`CsvReader`] needs no heap.
//!
//! ```
//! # #[cfg(feature = "std")] {
//! use report_templates::read::{BUFFER_LEN, Reader};
//!
//! // Or `File::open(path)?`.
//! let file = "#serial-number;device-identification;created;energy,kWh,inst-value,0,0,1\n\
//!             0016002609;12345678;2026-01-01 00:00:00;4138,5\n".as_bytes();
//! let mut decoder = wmbus::Decoder::new(&wmbus::NoKeys);
//! let mut buffer = [0; BUFFER_LEN];
//! let mut lines = Vec::new();
//!
//! let mut report = Reader::new(file);
//! while let Some(row) = report.next_row() {
//!     let row = row?; // or note the fault and go on
//!     row.decode(&mut decoder, &mut buffer, |meter, reading| match reading {
//!         Ok(reading) => lines.push(format!("{:?} {reading}", meter.id())),
//!         Err(error) => eprintln!("{error}"),
//!     });
//! }
//! assert_eq!(lines, ["Some(MeterId(12345678)) energy (storage 1): 4138500 Wh"]);
//! # }
//! # Ok::<(), report_templates::read::Error>(())
//! ```

mod cell;
mod csv;
mod csv_reader;
#[cfg(feature = "std")]
mod document;
mod elvaco;
mod error;
mod format;
mod grammar;
mod heading;
mod id;
mod limits;
mod meaning;
mod meter;
mod number;
#[cfg(feature = "std")]
mod reader;
mod reading;
mod readings;
mod row;
mod solvimus;
mod spellings;
mod text;
#[cfg(feature = "std")]
mod text_reader;
mod time;

pub use csv_reader::CsvReader;
pub use error::{Error, ErrorKind};
pub use format::Format;
pub use meter::Meter;
#[cfg(feature = "std")]
pub use reader::Reader;
pub use reading::Reading;
pub use readings::Readings;
pub use row::{Content, Row, decode::BUFFER_LEN};
#[cfg(feature = "std")]
pub use text_reader::TextReader;
