//! All families together, and which of them each manufacturer has.

use mbus_app::Manufacturer;

use crate::{
    Apator16, ApatorEitn, ApatorNa1, ApatorPulse, Bfw240, DiehlScrambled, Families, Family, Hydrodigit,
    Kamstrup, Prios, QundisWalkBy, RfmTx1, Sanxing, TechemAllocator, TechemHeat, TechemWater, Zenner,
    meter::maker::*,
};

/// Every family of this crate, for [`Decoder::with_families`](wmbus::Decoder::with_families).
pub const ALL: All = All(());

/// Every family of this crate as a list, to pick from or to join with families of your own.
/// [`ALL`] is quicker, as it asks only the families of a telegram's manufacturer.
pub const FAMILIES: &[&dyn Family] = &[
    &TechemAllocator,
    &TechemWater,
    &TechemHeat,
    &Prios::new(),
    &DiehlScrambled::new(),
    &Apator16,
    &ApatorNa1,
    &ApatorEitn,
    &ApatorPulse,
    &QundisWalkBy,
    &Kamstrup,
    &Hydrodigit,
    &RfmTx1,
    &Bfw240,
    &Zenner,
    &Sanxing,
];

/// The type of [`ALL`].
#[derive(Clone, Copy, Debug)]
pub struct All(());

impl Families for All {
    fn of(&self, manufacturer: Manufacturer) -> &[&dyn Family] {
        const DIEHL: &[&dyn Family] = &[&Prios::new(), &DiehlScrambled::new()];
        match code_of(manufacturer) {
            TCH => &[&TechemAllocator, &TechemWater, &TechemHeat],
            DME | EWT | HYD | SAP | SPL => DIEHL,
            APA | APT => &[&Apator16, &ApatorNa1, &ApatorEitn, &ApatorPulse],
            QDS | LSE => &[&QundisWalkBy],
            KAM | KAW => &[&Kamstrup],
            BMT => &[&Hydrodigit, &RfmTx1],
            BFW => &[&Bfw240],
            ZRI => &[&Zenner],
            KPL | FRC => &[&Sanxing],
            _ => &[],
        }
    }
}
