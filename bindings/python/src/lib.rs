//! The native part of the Python package. `python/mbus` takes the caller's arguments, and calls this.

mod convert;
mod error;
mod reader;
mod readout;
mod receiver;
mod record;
mod report;
mod table;

use pyo3::prelude::*;

#[pymodule]
mod _native {
    #[pymodule_export]
    const VERSION: &str = env!("CARGO_PKG_VERSION");

    #[pymodule_export]
    use crate::{
        reader::Reader,
        readout::Readout,
        receiver::Receiver,
        record::{ProfileEntry, Record},
        report::Report,
        table::{Table, TableBuilder},
    };
}
