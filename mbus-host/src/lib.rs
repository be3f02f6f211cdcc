//! M-Bus for programs on an operating system. The `no_std` crates lend; this one owns.

pub use {mbus_app, report_templates, wmbus};
