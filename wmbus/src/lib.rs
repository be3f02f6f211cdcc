//! Wireless M-Bus (EN 13757-4) and OMS security, which also protects wired frames.
//!
//! [`decode`] takes bytes in any framing and a key, and gives a [`Telegram`](mbus_app::Telegram).
//! A [`Decoder`] adds options and state: fragments, compact frames and replay protection.
//! With [families](family) it also reads manufacturers' own payloads.
//! An [`Encoder`] goes the other way, and [`LineCoding`] talks to a radio chip.
//! Nothing needs a heap, and no input causes a panic.
//!
//! ```
//! use wmbus::mbus_app::{Quantity, Security, Unit};
//!
//! let key: wmbus::Key = "000102030405060708090a0b0c0d0e0f".parse()?;
//! # use wmbus::mbus_app::{DeviceType, Framing, Header, Identity};
//! # let meter = Identity::new("12345678".parse()?, "XYZ".parse()?, 1, DeviceType::WATER);
//! # let mut air = [0; wmbus::MAX_FRAME_LEN];
//! # let received = wmbus::Encoder::wireless(meter, Framing::FormatA)
//! #     .with_mode7(&key, 1)
//! #     .encode(&Header::short(), &[0x03, 0x13, 0x15, 0x31, 0x00], &mut air)?;
//! let mut buffer = [0; wmbus::BUFFER_LEN];
//! let telegram = wmbus::decode(received, &key, &mut buffer)?;
//!
//! assert_eq!(telegram.security(), Security::Authenticated);
//! assert_eq!(telegram.current(Quantity::Volume, Unit::CUBIC_METRE)?.to_string(), "12.565");
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```
//!
//! # Features
//!
//! - `mode10`: security mode 10 (AES-CCM). Without it, such a telegram is
//!   [`UnsupportedSecurity`](ErrorKind::UnsupportedSecurity).
//! - `std`: a `HashMap`, a `BTreeMap` or a `Vec` can serve as [`Keys`]. `GrowingFragments`, `GrowingLayouts`
//!   and `GrowingCounters` are stores on the heap, of which the last two can be saved and restored.
//! - `serde`, `defmt`: those of `mbus-app`, and the same for this crate's codes and errors.
//!   A [`Key`] can be deserialized, but never serialized.

#![no_std]
#![forbid(unsafe_code)]
#![cfg_attr(
    not(test),
    deny(clippy::indexing_slicing, clippy::unwrap_used, clippy::expect_used, clippy::panic)
)]

#[cfg(feature = "std")]
extern crate std;

mod afl;
mod buffer;
mod compact;
mod decoder;
mod ell;
mod encoder;
mod error;
mod explain;
pub mod family;
mod formats;
mod framing;
mod keys;
mod layers;
mod line_coding;
mod message;
mod parse;
pub mod receiver;
mod security;
mod state;

pub use buffer::BUFFER_LEN;
pub use decoder::{Decoder, Reception, decode};
pub use encoder::Encoder;
pub use error::{Error, ErrorKind};
pub use explain::Part;
pub use formats::MAX_FRAME_LEN;
pub use framing::without_sync_word;
pub use keys::{Key, KeyRequest, Keys, Layer, NoKeys};
pub use line_coding::LineCoding;
pub use mbus_app;
pub use security::Aes;
pub use state::{Counters, Fragments, Layouts};
#[cfg(feature = "std")]
pub use state::{GrowingCounters, GrowingFragments, GrowingLayouts};
