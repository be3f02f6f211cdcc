//! A wired M-Bus master (EN 13757-2 and -7) that owns no port and reads no clock.
//!
//! A [`Readout`], [`Scan`], [`SetAddress`] or [`Command`] is an [`Operation`]: it is handed bytes
//! and the time, and says what to send and how long to wait. It deals with echoes, noise, retries,
//! late replies and collisions. Nothing allocates or panics.
//!
//! On a host, `Bus` runs an operation over a TCP gateway or a serial port:
//!
//! ```
//! # #[cfg(feature = "std")] {
//! use mbus_master::{Bus, PrimaryAddress, Readout, mbus_app::Telegram};
//! # let gateway = std::net::TcpListener::bind("127.0.0.1:0")?;
//! # let gateway_address = gateway.local_addr()?;
//! # let mut meters = mbus_master::Simulator::new();
//! # meters.add(mbus_master::LongFrame::parse_stored(&[0x08, 5, 0x78, 0x01, 0x16, 42])?);
//! # std::thread::spawn(move || meters.serve(&mut gateway.accept().unwrap().0));
//!
//! let mut bus = Bus::connect(gateway_address)?;
//! let mut readout = Readout::new(PrimaryAddress(5), bus.config());
//! while let Some(frame) = bus.next(&mut readout)? {
//!     for record in Telegram::from_frame(frame)?.records() {
//!         println!("{}", record?); // volume: 42 m3
//!     }
//! }
//! # }
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```
//!
//! Firmware runs the loop itself, blocking, from interrupts or in an async task:
//!
//! ```
//! use mbus_app::{Quantity, Telegram, Unit};
//! use mbus_master::{Baud, Config, Operation, PrimaryAddress, Readout, Step};
//! # struct Uart(&'static [u8], u32);
//! # impl Uart {
//! #     fn write(&mut self, bytes: &[u8]) {
//! #         self.0 = if bytes[1] == 0x40 { &[0xE5] } else { &[0x68, 6, 6, 0x68, 8, 5, 0x78, 1, 0x16, 42, 0xC6, 0x16] };
//! #     }
//! #     fn read_within(&mut self, ms: u32) -> &'static [u8] { self.1 += ms; core::mem::take(&mut self.0) }
//! #     fn millis(&self) -> u32 { self.1 }
//! # }
//! # let (mut board, mut volume) = (Uart(&[], 0), None);
//!
//! let mut readout = Readout::new(PrimaryAddress(5), Config::new(Baud::B2400));
//! loop {
//!     match readout.poll(board.millis()) {
//!         Step::Send(bytes) => board.write(bytes),
//!         Step::Wait(ms) => {
//!             let bytes = board.read_within(ms);
//!             readout.receive(board.millis(), bytes);
//!         }
//!         Step::Item(frame) => {
//!             volume = Some(Telegram::from_frame(frame)?.current(Quantity::Volume, Unit::CUBIC_METRE)?);
//!         }
//!         Step::Done(result) => break result?,
//!     }
//! }
//! assert_eq!(volume, Some(42.into()));
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```
//!
//! A function that returns the frame from such a loop uses [`Operation::poll_ready`]. The examples
//! `tokio` and `embedded_io_async` do so in an `async fn`.
//!
//! # Features
//!
//! - `std`: the blocking `Bus`, and a `Simulator` of meters.
//! - `serde`: `Serialize` and `Deserialize` for addresses, rates and findings.
//! - `defmt`: `defmt::Format` for steps, addresses, findings and errors.

#![no_std]
#![forbid(unsafe_code)]
#![cfg_attr(
    not(test),
    deny(clippy::indexing_slicing, clippy::unwrap_used, clippy::expect_used, clippy::panic)
)]

#[cfg(feature = "std")]
extern crate std;

mod address;
mod command;
mod config;
mod error;
#[cfg(feature = "std")]
mod host;
mod line;
mod opening;
mod operation;
mod readout;
mod scan;
mod sequel;
#[cfg(feature = "serde")]
mod serde_text;
mod set_address;

pub use address::{SecondaryAddress, Target};
pub use command::Command;
pub use config::{Baud, Config};
pub use error::{Error, ErrorKind};
#[cfg(feature = "std")]
pub use host::{Bus, BusError, Habit, Parity, Port, Simulator};
pub use mbus_app;
pub use mbus_frame::{
    DeviceType, Frame, Identity, LongFrame, Manufacturer, MeterId, ParseError, PrimaryAddress,
};
pub use operation::{Operation, Step};
pub use readout::Readout;
pub use scan::{Effort, Finding, FindingKind, Scan};
pub use sequel::Sequel;
pub use set_address::SetAddress;
