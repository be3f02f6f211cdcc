//! What needs an operating system.

mod bus;
mod optical;
mod port;
mod simulator;

pub use bus::{Bus, BusError};
pub use port::{Parity, Port};
pub use simulator::{Habit, Simulator};
