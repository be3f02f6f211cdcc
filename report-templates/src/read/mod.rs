//! Reading reports.

#[cfg(feature = "std")]
mod text_reader;

#[cfg(feature = "std")]
pub use text_reader::TextReader;
