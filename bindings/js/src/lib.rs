//! `mbus-host` for JavaScript. Only the TypeScript in `lib` and `page` calls this, so none of it is public API.
//!
//! Values cross as JSON text, in which numbers keep their digits. An error is thrown as JSON text too.

mod batch;
mod card;
mod explanation;
mod failure;
mod readout;
mod receiver;
mod report;
