//! solvimus's XML and JSON reports, which group by value and are turned into rows by readout.
//!
//! `start` tells where one begins, and `source` holds the text from there on. `xml` and `json` parse a
//! report into a `tree`. `reports` sorts each meter's entries into readouts, and `values` reads those.

mod json;
pub(super) mod reports;
pub(super) mod source;
pub(super) mod start;
pub(super) mod tree;
pub(super) mod values;
mod xml;
