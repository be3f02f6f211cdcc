//! The CSV reports of Elvaco's CMe2100 and CMe3100.

pub(crate) mod column;
pub(crate) mod vocabulary;

pub use column::Column;
