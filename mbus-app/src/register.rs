//! Naming one of a meter's values, to read it or to write it.

use crate::{Function, Measurement, Modifier, Quantity, Record, Unit};

/// One of a meter's values: what it measures, in which unit, and which one of several.
///
/// What is not said is the plain case: the current value, the total of all tariffs, of the meter
/// itself, without modifiers.
///
/// ```
/// # use mbus_app::*;
/// const EXPORT_AT_DUE_DATE: Register<'_> =
///     Register::new(Quantity::Energy, Unit::WATT_HOUR).with_storage(1).with_modifiers(&[Modifier::BACKWARD]);
/// ```
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
pub struct Register<'m> {
    pub(crate) quantity: Quantity,
    pub(crate) unit: Unit,
    pub(crate) function: Function,
    pub(crate) storage: u64,
    pub(crate) tariff: u32,
    pub(crate) subunit: u16,
    pub(crate) modifiers: &'m [Modifier],
}

impl<'m> Register<'m> {
    /// The current value of `quantity`. `unit` is the quantity's, before any modifier changes it.
    pub const fn new(quantity: Quantity, unit: Unit) -> Self {
        Self {
            quantity,
            unit,
            function: Function::Instantaneous,
            storage: 0,
            tariff: 0,
            subunit: 0,
            modifiers: &[],
        }
    }

    /// The maximum, the minimum or the value during an error.
    #[must_use]
    pub const fn with_function(self, function: Function) -> Self {
        Self { function, ..self }
    }

    /// A stored value.
    #[must_use]
    pub const fn with_storage(self, storage: u64) -> Self {
        Self { storage, ..self }
    }

    /// The value of one tariff.
    #[must_use]
    pub const fn with_tariff(self, tariff: u32) -> Self {
        Self { tariff, ..self }
    }

    /// The value of a part of the device.
    #[must_use]
    pub const fn with_subunit(self, subunit: u16) -> Self {
        Self { subunit, ..self }
    }

    /// The value with just these modifiers, in this order.
    #[must_use]
    pub const fn with_modifiers(self, modifiers: &'m [Modifier]) -> Self {
        Self { modifiers, ..self }
    }

    /// Whether `record` holds this value. Multipliers and error marks play no part.
    pub fn matches(&self, record: &Record<'_>) -> bool {
        self.names(record) && record.unit() == self.modified_unit()
    }

    /// Whether `value` is this one, in whatever unit.
    pub(crate) fn names(&self, value: &impl Measurement) -> bool {
        // Where the US unit is known, the unit says all that the modifier does.
        let is_in_unit =
            |modifier| modifier == Modifier::NON_METRIC && value.unit().base() == Unit::US_GALLON;
        let counts =
            |modifier: &Modifier| !modifier.is_neutral() && !modifier.is_error() && !is_in_unit(*modifier);
        value.quantity() == Some(self.quantity)
            && value.function() == Some(self.function)
            && value.storage() == Some(self.storage)
            && value.tariff() == Some(self.tariff)
            && value.subunit() == Some(self.subunit)
            && value.modifiers().filter(counts).eq(self.modifiers.iter().copied().filter(counts))
    }

    /// The unit with all that the modifiers do to it.
    pub(crate) fn modified_unit(&self) -> Unit {
        self.modifiers.iter().fold(self.unit, |unit, modifier| modifier.apply_to(unit))
    }
}
