//! The CSV reports of both makers, from bytes in pieces of any size to cells under their columns.
//!
//! `lines` gathers the input into lines, which `dialect` mends, `joint` parts and `split` splits. `parser`
//! decides what each line is: `header` reads a header line into a `layout`, and `headerless` finds
//! the layout of a row that needs none. `cells` checks a row against its layout, and `values`
//! reads its values.

pub(super) mod cells;
mod dialect;
mod header;
mod headerless;
mod joint;
pub(super) mod layout;
mod line;
mod lines;
pub(super) mod parser;
mod split;
pub(super) mod storage;
pub(super) mod values;
