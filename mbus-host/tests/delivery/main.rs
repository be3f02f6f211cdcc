//! Deliveries to a folder, and to mock servers on loopback. `.ci/deliveries` tries real servers.

mod folder;
#[cfg(feature = "deliveries")]
mod servers;
