//! The terms of the VIF and VIFE tables: how data is read, and what a VIFE does to that.

use crate::unit::{Base, Factor};

/// How a binary data field is read.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Kind {
    /// Two's complement. The most negative number marks an invalid value.
    Signed,
    /// All ones marks an invalid value.
    Unsigned,
    /// A rating factor of a heat cost allocator: unsigned, and in steps of 1/4096.
    Rating,
    /// An identifier or a bit field: unsigned, and never invalid.
    Code,
    /// A calendar time, whose type follows from the size.
    Time,
    /// Opaque in every coding.
    Bytes,
}

/// What a VIFE does to the value of its record.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Effect {
    /// It only says which value this is.
    Label,
    /// The value is multiplied by ten to this power.
    Scale(i8),
    /// The value is a count, a duration or a date instead of the quantity.
    Replace(Base, Kind),
    /// A US unit stands in for the metric one. Only that of a volume is known.
    NonMetric,
    /// The data is read in another way, in the same unit.
    Retype(Kind),
    /// The unit gets a factor.
    Append(Factor),
    /// The meter says that the value is unusable.
    RecordError,
    /// The data is a series of values.
    Profile,
}
