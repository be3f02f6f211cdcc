//! M-Bus for programs on an operating system. The `no_std` crates lend; this one owns.

pub mod delivery;
#[cfg(feature = "ports")]
pub mod port;
#[cfg(feature = "radio")]
pub mod radio;

#[cfg(feature = "ports")]
pub use mbus_master;
pub use {mbus_app, report_templates, wmbus};
