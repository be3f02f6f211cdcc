//! The M-Bus application layer (EN 13757-3): telegrams, their records and exact values.
//!
//! A [`Telegram`] is a view of the caller's bytes. Ask it for one value, or walk its [`Records`].
//! [`RecordWriter`] and [`Header::build_frame`] go the other way. Nothing allocates or panics.
//! Radio frames and encrypted telegrams end in the same type, through the `wmbus` crate.
//!
//! ```
//! use mbus_app::{Quantity, Telegram, Unit};
//!
//! let bytes = [
//!     0x68, 0x19, 0x19, 0x68, 0x08, 0x02, 0x72, // a reply from address 2
//!     0x78, 0x56, 0x34, 0x12, 0x3A, 0x63, 0x01, 0x07, 0x55, 0x00, 0x00, 0x00, // meter 12345678
//!     0x43, 0x13, 0x10, 0x27, 0x00, // the volume at the due date
//!     0x03, 0x13, 0x15, 0x31, 0x00, // the volume now
//!     0x73, 0x16,
//! ];
//! let telegram = Telegram::parse(&bytes)?;
//! let volume = telegram.current(Quantity::Volume, Unit::CUBIC_METRE)?;
//! assert_eq!(volume.to_string(), "12.565");
//!
//! for record in telegram.records() {
//!     println!("{}", record?); // volume (storage 1): 10.000 m3
//! }
//! # Ok::<(), mbus_app::Error>(())
//! ```
//!
//! # Features
//!
//! - `alloc`: `OwnedTelegram`, which outlives its buffer.
//! - `serde`: `Serialize` for headers, records and values, and `Deserialize` too for identities, numbers,
//!   times, units, modifiers, OBIS codes and the plain enums. Numbers are strings, so that they stay exact.
//! - `defmt`: `defmt::Format` for telegrams, records, values and errors.

#![no_std]
#![forbid(unsafe_code)]
#![cfg_attr(
    not(test),
    deny(clippy::indexing_slicing, clippy::unwrap_used, clippy::expect_used, clippy::panic)
)]

#[cfg(feature = "alloc")]
extern crate alloc;

mod ci;
mod conversion;
pub mod dif;
mod error;
mod fragment;
mod header;
mod link;
mod lookup;
mod measurement;
mod obis;
#[cfg(feature = "alloc")]
mod owned;
mod payload;
mod profile;
mod quantity;
mod record;
mod register;
mod security;
#[cfg(feature = "serde")]
mod serde_impls;
mod status;
mod telegram;
mod unit;
mod value;
pub mod vendor;
mod vif;

pub use chrono;
pub use ci::{Content, HeaderForm};
pub use error::{Error, ErrorKind};
pub use fragment::FragmentControl;
pub use header::Header;
pub use link::{Framing, Link};
pub use mbus_frame::{
    self, Ci, Control, DeviceType, Identity, Manufacturer, MeterId, ParseError, PrimaryAddress, hex_digits,
};
pub use measurement::Measurement;
pub use obis::Obis;
#[cfg(feature = "alloc")]
pub use owned::OwnedTelegram;
pub use payload::Payload;
pub use profile::{Profile, ProfileEntry};
pub use quantity::Quantity;
pub use record::{Coding, Function, LayoutItem, Record, RecordHead, RecordWriter, Records};
pub use register::Register;
pub use security::Security;
pub use status::{ApplicationError, Status};
pub use telegram::Telegram;
pub use unit::Unit;
pub use value::{Decimal, Real, Text, TimePoint, Value};
pub use vif::{Modifier, Modifiers, ValueKind};
