//! The CSV, XML and JSON reports of solvimus's MUC data concentrators.

pub(crate) mod column;
pub(crate) mod vocabulary;

pub use column::{MeterColumn, ValueColumn};
