//! The CSV reports of both makers, from bytes in pieces of any size to cells under their columns.
//!
//! 1. `lines` gathers the input into lines, which `dialect` mends, `joint` parts and `split` splits.
//! 2. `headerless` knows the rows that need no header line, and `verdict` says what any other line is.
//!    `header` reads a header line into a `layout`, and `parser` keeps the layout that is in force.
//!    Where there is a heap, `known_headers` keeps the others too.
//! 3. `cells` checks a row against its layout, and `values` reads its values.

pub(super) mod cells;
mod dialect;
mod header;
mod headerless;
mod joint;
#[cfg(feature = "std")]
mod known_headers;
pub(super) mod layout;
mod line;
mod lines;
pub(super) mod parser;
mod split;
pub(super) mod storage;
pub(super) mod values;
mod verdict;
