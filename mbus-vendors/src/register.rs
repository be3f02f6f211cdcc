//! The standard registers that the families translate into.

use mbus_app::{Function, Quantity, Register, Unit};

pub(crate) const VOLUME: Register<'_> = Register::new(Quantity::Volume, Unit::CUBIC_METRE);
/// What a heat cost allocator counts.
pub(crate) const UNITS: Register<'_> = Register::new(Quantity::HeatCostAllocation, Unit::NONE);
pub(crate) const DATE: Register<'_> = Register::new(Quantity::Date, Unit::NONE);
/// The day on which a fault began.
pub(crate) const ERROR_DATE: Register<'_> = DATE.with_function(Function::Error);
pub(crate) const CLOCK: Register<'_> = Register::new(Quantity::DateTime, Unit::NONE);
pub(crate) const ERROR_FLAGS: Register<'_> = Register::new(Quantity::ErrorFlags, Unit::NONE);
pub(crate) const ROOM_TEMPERATURE: Register<'_> = Register::new(Quantity::ExternalTemperature, Unit::CELSIUS);

/// The power of ten of a volume that is counted in litres.
pub(crate) const LITRES: i8 = -3;
