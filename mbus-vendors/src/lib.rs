//! Meters whose readings are in a format of their manufacturer's own, as standard M-Bus records.
//!
//! Give a [`Decoder`](wmbus::Decoder) the families that it should know. Their values then follow a
//! telegram's own records, and serve `current`, OBIS codes and reports like any other.
//!
//! ```
//! use wmbus::mbus_app::{Quantity, Unit};
//!
//! let bytes = [
//!     0x13, 0x44, 0x68, 0x50, 0x78, 0x56, 0x34, 0x12, 0x74, 0x72, // a water meter from Techem
//!     0xA2, 0x06, 0x9F, 0x33, 0xC8, 0x01, 0xE0, 0x04, 0x17, 0x00, // its own payload
//! ];
//! let mut decoder = wmbus::Decoder::new(&wmbus::NoKeys).with_families(&mbus_vendors::ALL);
//! let mut buffer = [0; wmbus::BUFFER_LEN];
//! let telegram = decoder.decode(&bytes, &mut buffer)?;
//!
//! assert_eq!(telegram.vendor(), Some("techem-water"));
//! assert_eq!(telegram.current(Quantity::Volume, Unit::CUBIC_METRE)?.to_string(), "47.9");
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```
//!
//! Firmware names the families that it needs, and links no other:
//!
//! ```
//! use mbus_vendors::{Family, Prios, TechemWater};
//!
//! static FAMILIES: [&dyn Family; 2] = [&TechemWater, &Prios::new()];
//! let decoder = wmbus::Decoder::new(&wmbus::NoKeys).with_families(&FAMILIES);
//! ```
//!
//! No manufacturer publishes these formats, so **compare a meter's first reading with its display**.
//! A payload that fails a check, or a version that is not listed, stays bytes. To add a family, implement
//! [`Family`]. Nothing allocates, and no input causes a panic.

#![no_std]
#![forbid(unsafe_code)]
#![cfg_attr(
    not(test),
    deny(clippy::indexing_slicing, clippy::unwrap_used, clippy::expect_used, clippy::panic)
)]

mod all;
mod apator;
mod bfw;
mod diehl;
mod field;
mod hydrodigit;
mod kamstrup;
mod meter;
mod qundis;
mod register;
mod relayed;
mod rfmtx1;
mod sanxing;
mod techem;
mod zenner;

pub use all::{ALL, All, FAMILIES};
pub use apator::{Apator16, ApatorEitn, ApatorNa1, ApatorPulse};
pub use bfw::Bfw240;
pub use diehl::{DiehlScrambled, Prios};
pub use hydrodigit::Hydrodigit;
pub use kamstrup::Kamstrup;
pub use qundis::QundisWalkBy;
pub use rfmtx1::RfmTx1;
pub use sanxing::Sanxing;
pub use techem::{TechemAllocator, TechemHeat, TechemWater};
pub use wmbus::{
    self,
    family::{Families, Family, TranslationWriter, Vendor},
};
pub use zenner::Zenner;
