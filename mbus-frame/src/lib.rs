//! The wired M-Bus link layer (EN 13757-2), and the identity of a meter on either link.
//!
//! [`Frame::parse`] checks one whole frame. [`Framer`] finds frames in bytes as a UART delivers
//! them. [`ShortFrame`] and [`LongFrame::build`] make frames. Nothing allocates or panics.
//!
//! ```
//! use mbus_frame::{Control, Frame, Framer, PrimaryAddress, ShortFrame};
//!
//! let request = ShortFrame::new(Control::REQ_UD2, PrimaryAddress(5));
//! assert_eq!(request.to_bytes(), [0x10, 0x5B, 0x05, 0x60, 0x16]);
//!
//! // A stray byte, then a reply that arrives in two reads.
//! let reads: [&[u8]; 2] = [&[0xFE, 0x68, 0x04, 0x04], &[0x68, 0x08, 0x05, 0x70, 0x08, 0x85, 0x16]];
//! let mut framer = Framer::new();
//! let mut senders = Vec::new();
//! for mut bytes in reads {
//!     while let Some(frame) = framer.next_frame(&mut bytes) {
//!         if let Frame::Long(reply) = frame {
//!             senders.push(reply.address());
//!         }
//!     }
//! }
//! assert_eq!(senders, [PrimaryAddress(5)]);
//! ```
//!
//! # Features
//!
//! - `serde`: `Serialize` and `Deserialize` for identities and codes.
//! - `defmt`: `defmt::Format` for frames, identities, codes and errors.

#![no_std]
#![forbid(unsafe_code)]
#![cfg_attr(
    not(test),
    deny(clippy::indexing_slicing, clippy::unwrap_used, clippy::expect_used, clippy::panic)
)]

mod codes;
mod device_type;
mod error;
mod frame;
mod framer;
pub mod hex_digits;
mod identity;
#[cfg(feature = "serde")]
mod serde_text;

pub use codes::{Ci, Control, PrimaryAddress};
pub use device_type::DeviceType;
pub use error::{Error, ErrorKind, ParseError};
pub use frame::{Frame, LongFrame, ShortFrame};
pub use framer::Framer;
pub use identity::{Identity, Manufacturer, MeterId};
#[cfg(feature = "serde")]
pub use serde_text::deserialize_from_str;
