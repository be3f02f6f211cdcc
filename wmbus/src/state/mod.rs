//! What a receiver remembers between telegrams. Each store has a capacity that the caller picks.
//!
//! The decoder reaches a store through a trait object, so that it has no type parameters and a
//! firmware image links only the stores that it uses.

mod counters;
mod fragments;
mod layouts;

pub use counters::Counters;
pub(crate) use counters::{CounterStore, Series};
pub use fragments::Fragments;
pub(crate) use fragments::{FragmentStore, Provenance};
pub(crate) use layouts::LayoutStore;
pub use layouts::Layouts;
