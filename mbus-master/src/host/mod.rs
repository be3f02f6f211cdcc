//! What needs an operating system.

mod bus;
mod port;
mod simulator;

pub use bus::{Bus, BusError};
pub use port::Port;
pub use simulator::Simulator;
