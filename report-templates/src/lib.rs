//! Part of the M-Bus workspace.
#![no_std]

pub mod read;
