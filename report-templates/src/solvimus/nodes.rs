//! What the words of each kind of node in the table hold.

/// The words at the start of the table. The first is unused, because 0 is no node.
pub(super) mod top {
    pub const METER_TREE: u32 = 1;
    pub const METER_LIST: u32 = 2;
    /// The times of the readout in hand, by storage number.
    pub const TIMES_TREE: u32 = 4;
    pub const LEN: u32 = 5;
}

pub(super) mod meter {
    use crate::solvimus::table::OWN;
    pub const NUMBER: u32 = OWN;
    /// The telegrams, and the first of them that has not been read.
    pub const TELEGRAM_LIST: u32 = OWN + 1;
    pub const UNREAD: u32 = OWN + 3;
    pub const VALUE_TREE: u32 = OWN + 4;
    pub const VALUE_LIST: u32 = OWN + 5;
    pub const LEN: u32 = OWN + 7;
}

pub(super) mod telegram {
    pub const ENTRY: u32 = 1;
    pub const LEN: u32 = 2;
}

pub(super) mod value {
    use crate::solvimus::table::OWN;
    /// The values whose codes go on after this one's, and its repeats.
    pub const TREE: u32 = OWN;
    /// Two words: the last readout that had the value, and how often that repeated it.
    pub const READOUT: u32 = OWN + 1;

    pub const CELL_LIST: u32 = OWN + 3;
    pub const LEN: u32 = OWN + 5;
}

/// The times of the values that share a readout and a storage number. They are in no list.
pub(super) mod times {
    use crate::solvimus::table::{NEXT, OWN};
    pub const HAS_METER_TIME: u32 = NEXT;
    pub const METER_TIME: u32 = OWN;
    pub const CREATED: u32 = OWN + 2;
    pub const LEN: u32 = OWN + 4;
}
