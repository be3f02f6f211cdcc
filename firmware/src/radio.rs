//! A radio receiver alone. Its three images differ only in their families, and so show what those cost.

use core::hint::black_box;

use mbus_app::{Decimal, Quantity, Unit};
use wmbus::{Decoder, family::Families};

use crate::{KEYS, received};

/// The volume of the meter from Techem, if `families` can read it.
pub fn volume(families: Option<&dyn Families>) -> Option<Decimal> {
    let decoder = Decoder::new(&KEYS);
    let mut decoder = match families {
        Some(families) => decoder.with_families(families),
        None => decoder,
    };
    let mut buffer = [0; 128];
    let telegram = decoder.decode(black_box(received::TECHEM), &mut buffer).ok()?;
    telegram.current(Quantity::Volume, Unit::CUBIC_METRE).ok()
}

/// What that meter's display shows.
pub const DISPLAYED: Decimal = Decimal::new(479, -1);
