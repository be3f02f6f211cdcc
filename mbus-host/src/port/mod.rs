//! Serial ports and TCP connections, to a wired bus or to a radio receiver.
//!
//! ```no_run
//! use mbus_host::{
//!     mbus_master::{Baud, Bus, PrimaryAddress, Readout},
//!     port::PortName,
//! };
//!
//! let name: PortName = "/dev/ttyUSB0".parse()?; // or "tcp://192.0.2.7:10001"
//! let mut bus = Bus::new(name.open_bus(Baud::B2400)?, name.bus_config(Baud::B2400));
//! let mut readout = Readout::new(PrimaryAddress(5), bus.config());
//! while let Some(frame) = bus.next(&mut readout)? {
//!     println!("{:02x?}", frame.as_bytes());
//! }
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```

mod connection;
mod name;
mod serial;
mod server;
mod trace;

pub use connection::Connection;
pub use name::PortName;
pub use server::Server;
pub use trace::Trace;
