//! The counts that a writer gives back, so that a caller learns what a report lacks.

/// What a finished report holds.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
pub struct Summary {
    pub(crate) values: usize,
    pub(crate) incomplete: usize,
    pub(crate) requests: usize,
}

impl Summary {
    /// How many decoded values were written. A raw report has none.
    pub const fn values(&self) -> usize {
        self.values
    }

    /// How many entries lack values in a decoded report, because their telegram is still encrypted
    /// or has a bad record. Its [`records`](mbus_app::Telegram::records) end with the error.
    pub const fn incomplete(&self) -> usize {
        self.incomplete
    }

    /// How many entries were left out, because they are a master's requests that the bus echoed.
    pub const fn requests(&self) -> usize {
        self.requests
    }
}
