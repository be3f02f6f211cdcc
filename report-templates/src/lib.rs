//! Part of the M-Bus workspace.
#![no_std]

#[cfg(feature = "std")]
extern crate std;

pub mod read;
