//! Picking the one value to bill from a readout's records. The rule itself is `mbus-app`'s.

use mbus_app::{Decimal, ErrorKind, Quantity, Register, Unit};

use super::{Readout, Record};
use crate::{Error, Fault};

impl Readout {
    /// The current value of `quantity`, converted exactly into `unit`: never a stored, maximum, tariff,
    /// backward, per-pulse or unprotected one.
    ///
    /// It is an error if there is none, if it is invalid, if several disagree, if the source does not
    /// say which is the current one, as in a solvimus CSV, or if it [may be cut](Self::may_be_cut).
    /// So is a conversion that is not exact, as most are from MJ to kWh: see
    /// [`current_rounded`](Self::current_rounded).
    pub fn current_in(&self, quantity: Quantity, unit: Unit) -> Result<Decimal, Error> {
        self.number_in(Register::new(quantity, unit))
    }

    /// The same, rounded to at most `decimals` decimals.
    pub fn current_rounded(&self, quantity: Quantity, unit: Unit, decimals: u8) -> Result<Decimal, Error> {
        self.number_rounded(Register::new(quantity, unit), decimals)
    }

    /// The number in any register, such as a tariff's or a due date's, converted exactly into its unit.
    pub fn number_in(&self, register: Register<'_>) -> Result<Decimal, Error> {
        self.pick(|records| register.number_among(records))
    }

    /// The same, rounded to at most `decimals` decimals.
    pub fn number_rounded(&self, register: Register<'_>, decimals: u8) -> Result<Decimal, Error> {
        self.pick(|records| register.rounded_among(records, decimals))
    }

    fn pick(&self, among: impl Fn(&[Record]) -> Result<Decimal, ErrorKind>) -> Result<Decimal, Error> {
        let records = if self.request { &[] } else { self.records() };
        let whole = match records {
            [whole @ .., _] if self.may_be_cut => whole,
            all => all,
        };
        among(whole).map_err(|kind| {
            let fault = match (kind, self.fault()) {
                (ErrorKind::NoSuchValue, _) if among(records) != Err(kind) => Fault::new(
                    "may-be-cut",
                    "the value is the last of a file without a line end, so it may be cut off",
                ),
                (ErrorKind::NoSuchValue, Some(fault)) => fault.clone(),
                (ErrorKind::NoSuchValue, None) if records.iter().any(|record| record.storage().is_none()) => {
                    Fault::new(
                        "unknown-register",
                        "the report does not say which values are current and which are stored",
                    )
                }
                _ => Fault::new(kind.name(), kind),
            };
            Error::from(fault).about(self)
        })
    }
}
