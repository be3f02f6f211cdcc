//! The receivers' protocols in virtual time: against scripts of bytes, and against the simulated sticks.

mod bench;
#[path = "../common/mod.rs"]
mod common;
mod simulated;
mod sticks;
mod streams;
