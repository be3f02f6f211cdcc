//! M-Bus for programs on an operating system. The `no_std` crates lend; this one owns.
//!
//! ```
//! use mbus_host::{Quantity, Unit};
//! # let folder = tempfile::tempdir()?;
//! # std::fs::create_dir(folder.path().join("reports"))?;
//! # std::fs::copy("../samples/elvaco-2102.csv", folder.path().join("reports/first.csv"))?;
//! # std::fs::copy("../samples/meters.csv", folder.path().join("meters.csv"))?;
//! # std::env::set_current_dir(&folder)?;
//!
//! for readout in mbus_host::read("reports/")?.with_meters("meters.csv")? {
//!     let readout = readout?;
//!     if let Ok(energy) = readout.current_in(Quantity::Energy, Unit::KILOWATT_HOUR) {
//!         println!("{:?}: {energy} kWh", readout.id());
//!     }
//! }
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```
//!
//! | To | Use |
//! |---|---|
//! | keep what one meter said at one time | [`Readout`], whose serde form is the tool's JSON |
//! | read files, folders and streams of any kind | [`read`], [`read_from`], [`Readouts`] |
//! | decode single telegrams, with keys and state | [`Receiver`], [`Received`], [`Meters`] |
//! | write any report, and send it | [`Report`], [`delivery`] |
//!
//! # Features
//!
//! Without any, the crate builds for `wasm32-unknown-unknown` too.
//!
//! - `ports`: serial and TCP ports, for the bus master.
//! - `radio`: radio receivers on such ports.
//! - `ftp`, `http`, `mqtt`, `tcp`, or `deliveries` for all four: destinations on a network.

mod code_page;
pub mod delivery;
mod error;
mod explain;
mod fault;
mod input;
mod line;
mod meters;
mod place;
#[cfg(feature = "ports")]
pub mod port;
#[cfg(feature = "radio")]
pub mod radio;
mod readout;
mod received;
mod receiver;
mod report;
mod sheet;
mod terminal;
mod time;
mod time_zone;

pub use error::{Error, Severity};
pub use explain::{Explanation, Span};
pub use fault::Fault;
pub use input::{Readouts, read, read_from};
#[doc(no_inline)]
pub use mbus_app::{
    Decimal, Framing, Function, MeterId, Modifier, Quantity, Register, Security, Unit, Value,
};
#[cfg(feature = "ports")]
pub use mbus_master;
pub use meters::{Meter, Meters};
pub use place::Place;
pub use readout::{Link, ProfileEntry, Readout, Record};
pub use received::Received;
pub use receiver::Receiver;
pub use report::{PendingFile, Report, Template, Written};
pub use terminal::harmless;
pub use time::Time;
pub use time_zone::TimeZone;
#[doc(no_inline)]
pub use wmbus::Key;
pub use {chrono, mbus_app, mbus_vendors, report_templates, wmbus};
