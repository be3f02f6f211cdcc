//! Records taken apart into heads and data, as compact frames send them.

use super::syntax::{Head, split_data};
use crate::dif;

/// The first item of a list of records, or of a layout, which is such a list without the data.
#[derive(Clone, Copy, Debug)]
pub enum LayoutItem {
    /// The byte [`dif::FILLER`].
    Filler,
    /// [`dif::MANUFACTURER_DATA`] or [`dif::MORE_RECORDS_FOLLOW`], which takes all data that follows.
    End,
    /// The DIF and VIF of a record, with their extensions.
    Record(RecordHead),
}

impl LayoutItem {
    /// The item that `bytes` start with, its bytes, and the rest. It is `None` if they start with none.
    #[inline]
    pub fn split(bytes: &[u8]) -> Option<(Self, &[u8], &[u8])> {
        let (item, rest) = match bytes.split_first()? {
            (&dif::FILLER, rest) => (Self::Filler, rest),
            (&(dif::MANUFACTURER_DATA | dif::MORE_RECORDS_FOLLOW), rest) => (Self::End, rest),
            _ => {
                let (head, rest) = Head::split(bytes).ok()?;
                (Self::Record(RecordHead { dif: head.first_dif }), rest)
            }
        };
        Some((item, bytes.get(..bytes.len() - rest.len())?, rest))
    }
}

/// All of a record before its length byte and data.
#[derive(Clone, Copy, Debug)]
pub struct RecordHead {
    dif: u8,
}

impl RecordHead {
    /// Splits this record's length byte and data off `bytes`, unless they are cut off or reserved.
    pub fn split_data<'d>(&self, bytes: &'d [u8]) -> Option<(&'d [u8], &'d [u8])> {
        let (_, _, rest) = split_data(self.dif, bytes).ok()?;
        bytes.split_at_checked(bytes.len() - rest.len())
    }
}
