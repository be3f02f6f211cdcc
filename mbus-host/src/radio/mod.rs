//! Listening to meters through a radio receiver on a serial port or behind TCP.
//!
//! ```no_run
//! use mbus_host::radio::{Event, Listener, Model};
//!
//! for event in Listener::new("/dev/ttyUSB0".parse()?, Model::Im871a) {
//!     match event {
//!         Event::Telegram(received) => println!("{received}"),
//!         Event::Fault(fault) => eprintln!("{fault}"),
//!         _ => {}
//!     }
//! }
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```

mod event;
mod listener;
mod player;
mod repeats;
mod session;
mod wire;

pub use event::{Event, Fault};
pub use listener::Listener;
pub use player::Player;
pub use wmbus::receiver::{Mode, Model, SetupError, Warning};
