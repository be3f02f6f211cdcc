//! What a value must say about itself, so that a register can be looked up among values of any source.

use crate::{Function, Modifier, Quantity, Record, Unit, Value};

/// A value with what names it: a [`Record`], or a reading that came from a report or a database.
///
/// [`Register::number_among`](crate::Register::number_among) picks from these as a telegram does from its records.
/// `None` means that the source does not say, and such a value is never picked: it could be a stored one.
pub trait Measurement {
    /// What is measured.
    fn quantity(&self) -> Option<Quantity>;
    /// The modifiers in wire order. Neutral ones may be left out.
    fn modifiers(&self) -> impl Iterator<Item = Modifier>;
    /// Whether it is the value itself, a maximum, a minimum or a value during an error.
    fn function(&self) -> Option<Function>;
    /// The storage number.
    fn storage(&self) -> Option<u64>;
    /// The tariff.
    fn tariff(&self) -> Option<u32>;
    /// The part of the device.
    fn subunit(&self) -> Option<u16>;
    /// The unit, with all that the modifiers do to it.
    fn unit(&self) -> Unit;
    /// The value in that unit.
    fn value(&self) -> Value<'_>;
    /// Whether it stood behind the protected part of a telegram, where anyone could have put it.
    fn is_unprotected(&self) -> bool;
}

impl Measurement for Record<'_> {
    fn quantity(&self) -> Option<Quantity> {
        Some(self.quantity())
    }

    fn modifiers(&self) -> impl Iterator<Item = Modifier> {
        self.modifiers()
    }

    fn function(&self) -> Option<Function> {
        Some(self.function())
    }

    fn storage(&self) -> Option<u64> {
        Some(self.storage())
    }

    fn tariff(&self) -> Option<u32> {
        Some(self.tariff())
    }

    fn subunit(&self) -> Option<u16> {
        Some(self.subunit())
    }

    fn unit(&self) -> Unit {
        self.unit()
    }

    fn value(&self) -> Value<'_> {
        self.value()
    }

    fn is_unprotected(&self) -> bool {
        self.is_unprotected()
    }
}

impl<M: Measurement> Measurement for &M {
    fn quantity(&self) -> Option<Quantity> {
        M::quantity(self)
    }

    fn modifiers(&self) -> impl Iterator<Item = Modifier> {
        M::modifiers(self)
    }

    fn function(&self) -> Option<Function> {
        M::function(self)
    }

    fn storage(&self) -> Option<u64> {
        M::storage(self)
    }

    fn tariff(&self) -> Option<u32> {
        M::tariff(self)
    }

    fn subunit(&self) -> Option<u16> {
        M::subunit(self)
    }

    fn unit(&self) -> Unit {
        M::unit(self)
    }

    fn value(&self) -> Value<'_> {
        M::value(self)
    }

    fn is_unprotected(&self) -> bool {
        M::is_unprotected(self)
    }
}
