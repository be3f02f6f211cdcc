//! Elvaco and solvimus gateway reports, written and read.

#![no_std]
#![forbid(unsafe_code)]
#![cfg_attr(
    not(test),
    deny(clippy::indexing_slicing, clippy::unwrap_used, clippy::expect_used, clippy::panic)
)]

#[cfg(feature = "std")]
extern crate std;

pub mod elvaco;
pub mod read;
pub mod solvimus;
mod words;
