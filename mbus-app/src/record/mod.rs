//! Data records: their syntax, their values, the walk over a payload, and writing them.

mod coding;
mod field;
mod fixed;
mod function;
mod layout;
mod records;
mod syntax;
mod view;
mod writer;

pub use coding::Coding;
pub(crate) use coding::{Format, fixed_field};
pub(crate) use field::Field;
pub(crate) use fixed::FixedData;
pub use function::Function;
pub use layout::{LayoutItem, RecordHead};
pub use records::Records;
pub use view::Record;
pub use writer::RecordWriter;
