//! The CSV reports of Elvaco's CMe2100 and CMe3100.
//!
//! A [`Report`] holds the settings and gives the file name, the HTTP headers and a [`Writer`], which
//! takes one row at a time.
//!
//! ```
//! use report_templates::elvaco::{LogLevel, Report, Template, UserAgent};
//! use report_templates::SliceSink;
//!
//! let now = "2026-03-01T00:00:00".parse().unwrap();
//! let report = Report::new(Template::HTTP_3006, "0006123456", now);
//!
//! let mut buffer = [0; 128];
//! let mut body = SliceSink::new(&mut buffer);
//! let mut writer = report.writer(&mut body);
//! writer.write_log(now, LogLevel::WARNING, "low voltage")?;
//! writer.finish()?;
//! assert!(body.as_bytes().ends_with(b"0006123456;2026-03-01 00:00:00;1;low voltage\r\n"));
//!
//! let agent = UserAgent::cme3100([2, 0, 0, 0, 0, 1], "R1A", "1.0.0");
//! for (name, value) in report.http_headers(&agent, None)? {
//!     println!("{name}: {value}"); // Filename: 0006123456_logreport_20260301000000_3006.csv
//! }
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```

mod cell;
pub(crate) mod column;
mod heading;
mod http;
#[cfg(feature = "std")]
mod known_headers;
mod last_header;
mod log_level;
mod radio;
mod report;
mod row;
mod settings;
mod template;
pub(crate) mod vocabulary;
mod writer;

pub use column::Column;
pub use http::{HeaderValue, UserAgent};
pub use log_level::LogLevel;
pub use report::Report;
pub use template::{HeaderLine, Heading, Kind, Template};
pub use writer::Writer;
