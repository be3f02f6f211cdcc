//! Naming one of a meter's values, to read it or to write it.

use crate::{Decimal, Error, ErrorKind, Function, Modifier, Quantity, Record, Telegram, Unit, Value};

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
        let counts = |modifier: &Modifier| !modifier.is_neutral() && !modifier.is_error();
        record.quantity() == self.quantity
            && (record.function(), record.storage(), record.tariff(), record.subunit())
                == (self.function, self.storage, self.tariff, self.subunit)
            && record.modifiers().filter(counts).eq(self.modifiers.iter().copied().filter(counts))
            && record.unit()
                == self.modifiers.iter().fold(self.unit, |unit, modifier| modifier.apply_to(unit))
    }
}

impl<'a> Telegram<'a> {
    /// The current value of `quantity` in `unit`: never a stored, maximum, tariff, backward or
    /// per-pulse one. Units are not converted. The errors are those of [`value`](Self::value).
    ///
    /// Some meters mark their total as forward flow, which is not taken for the plain one: ask
    /// [`number`](Self::number) for a [`Register`] with [`Modifier::FORWARD`]. Binary counters are
    /// signed, so all ones is -1 and not invalid. The meter's [status](crate::Header::status) plays no part.
    pub fn current(&self, quantity: Quantity, unit: Unit) -> Result<Decimal, Error> {
        self.number(Register::new(quantity, unit))
    }

    /// The number in `register`. Besides the errors of [`value`](Self::value), it is one that the
    /// value is invalid or no number.
    pub fn number(&self, register: Register<'_>) -> Result<Decimal, Error> {
        let record = self.record(register)?;
        record
            .value()
            .to_decimal()
            .ok_or_else(|| ErrorKind::NotANumber.at(self.input_offset(record.position())))
    }

    /// The value in `register`.
    ///
    /// It is an error if no record holds it, or if several do and disagree. A bad record is the
    /// error only if the value does not come before it. [Unprotected](Record::is_unprotected)
    /// records do not count, since anyone could have appended them.
    pub fn value(&self, register: Register<'_>) -> Result<Value<'a>, Error> {
        self.record(register).map(|record| record.value())
    }

    fn record(&self, register: Register<'_>) -> Result<Record<'a>, Error> {
        let mut found: Option<Record<'a>> = None;
        for record in self.records() {
            match (record, &found) {
                (Err(error), _) => return found.ok_or(error),
                (Ok(record), _) if record.is_unprotected() || !register.matches(&record) => {}
                (Ok(record), None) => found = Some(record),
                (Ok(record), Some(first)) if record.value() == first.value() => {}
                (Ok(record), Some(_)) => {
                    return Err(ErrorKind::AmbiguousValue.at(self.input_offset(record.position())));
                }
            }
        }
        found.ok_or_else(|| ErrorKind::NoSuchValue.at(self.input_offset(0)))
    }
}
