//! What a receiver remembers between telegrams: fragments, layouts and counters.
//!
//! Each store comes with a capacity that is fixed at compile time, and under `std` in a form that grows
//! up to a limit. Both forms follow the same rules, which stand once in each file.
//!
//! The decoder reaches a store through a trait object, so that it has no type parameters and a
//! firmware image links only the stores that it uses.

mod assembly;
mod counters;
mod fragments;
#[cfg(feature = "std")]
mod growing;
mod layouts;
mod list;

pub(crate) use assembly::Fragment;
pub use counters::Counters;
pub(crate) use counters::{CounterStore, MessageCounter, Series};
pub(crate) use fragments::FragmentStore;
pub use fragments::Fragments;
#[cfg(feature = "std")]
pub use growing::{GrowingCounters, GrowingFragments, GrowingLayouts};
pub(crate) use layouts::LayoutStore;
pub use layouts::Layouts;
