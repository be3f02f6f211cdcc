//! The VIF tables of EN 13757-3, for reading and for writing.
//!
//! A row is a code or a range of codes, the quantity, the unit, the power of ten of the first code
//! (each further one is ten times that) and how a binary number is read. Other codes are reserved.

use super::meaning::{Meaning, meanings};
use crate::Quantity;

/// The VIF that leads to the table [`FB`].
pub(super) const TABLE_FB: u8 = 0xFB;
/// The VIF that leads to the table [`FD`], and from there to [`FD_FD`].
pub(super) const TABLE_FD: u8 = 0xFD;

/// A place in the tables.
pub(crate) struct Code {
    /// The bytes that lead to its table.
    pub(crate) prefix: &'static [u8],
    pub(crate) byte: u8,
    pub(crate) meaning: Meaning,
}

/// Every code for `quantity`.
pub(crate) fn codes_for(quantity: Quantity) -> impl Iterator<Item = Code> {
    let tables: [(&[u8], &[Meaning]); 4] =
        [(&[], &PRIMARY), (&[TABLE_FB], &FB), (&[TABLE_FD], &FD), (&[TABLE_FD, TABLE_FD], &FD_FD)];
    tables
        .into_iter()
        .flat_map(|(prefix, table)| {
            (0..128).zip(table).map(move |(byte, &meaning)| Code { prefix, byte, meaning })
        })
        .filter(move |code| code.meaning.quantity == quantity)
}

/// The VIF itself.
pub(super) static PRIMARY: [Meaning; 128] = meanings! {
    0x00..=0x07 => Energy, WATT_HOUR, -3, Signed;
    0x08..=0x0F => Energy, JOULE, 0, Signed;
    0x10..=0x17 => Volume, CUBIC_METRE, -6, Signed;
    0x18..=0x1F => Mass, KILOGRAM, -3, Signed;
    0x20 => OnTime, SECOND, 0, Signed;
    0x21 => OnTime, MINUTE, 0, Signed;
    0x22 => OnTime, HOUR, 0, Signed;
    0x23 => OnTime, DAY, 0, Signed;
    0x24 => OperatingTime, SECOND, 0, Signed;
    0x25 => OperatingTime, MINUTE, 0, Signed;
    0x26 => OperatingTime, HOUR, 0, Signed;
    0x27 => OperatingTime, DAY, 0, Signed;
    0x28..=0x2F => Power, WATT, -3, Signed;
    0x30..=0x37 => Power, JOULE_PER_HOUR, 0, Signed;
    0x38..=0x3F => VolumeFlow, CUBIC_METRE_PER_HOUR, -6, Signed;
    0x40..=0x47 => VolumeFlow, CUBIC_METRE_PER_MINUTE, -7, Signed;
    0x48..=0x4F => VolumeFlow, CUBIC_METRE_PER_SECOND, -9, Signed;
    0x50..=0x57 => MassFlow, KILOGRAM_PER_HOUR, -3, Signed;
    0x58..=0x5B => FlowTemperature, CELSIUS, -3, Signed;
    0x5C..=0x5F => ReturnTemperature, CELSIUS, -3, Signed;
    0x60..=0x63 => TemperatureDifference, KELVIN, -3, Signed;
    0x64..=0x67 => ExternalTemperature, CELSIUS, -3, Signed;
    0x68..=0x6B => Pressure, BAR, -3, Signed;
    0x6C => Date, NONE, 0, Time;
    0x6D => DateTime, NONE, 0, Time;
    0x6E => HeatCostAllocation, NONE, 0, Signed;
    0x70 => AveragingDuration, SECOND, 0, Signed;
    0x71 => AveragingDuration, MINUTE, 0, Signed;
    0x72 => AveragingDuration, HOUR, 0, Signed;
    0x73 => AveragingDuration, DAY, 0, Signed;
    0x74 => ActualityDuration, SECOND, 0, Signed;
    0x75 => ActualityDuration, MINUTE, 0, Signed;
    0x76 => ActualityDuration, HOUR, 0, Signed;
    0x77 => ActualityDuration, DAY, 0, Signed;
    0x78 => FabricationNumber, NONE, 0, Code;
    0x79 => EnhancedIdentification, NONE, 0, Code;
    0x7A => BusAddress, NONE, 0, Code;
    0x7C => PlainTextUnit, PLAIN_TEXT, 0, Signed;
    0x7E => Any, NONE, 0, Signed;
    0x7F => ManufacturerSpecific, NONE, 0, Signed;
};

/// The byte after `FB`. The codes of gallons and Fahrenheit were withdrawn in 2004, but meters still send them.
pub(super) static FB: [Meaning; 128] = meanings! {
    0x00..=0x01 => Energy, WATT_HOUR, 5, Signed;
    0x02..=0x03 => ReactiveEnergy, VAR_HOUR, 3, Signed;
    0x04..=0x05 => ApparentEnergy, VOLT_AMPERE_HOUR, 3, Signed;
    0x08..=0x09 => Energy, JOULE, 8, Signed;
    0x0C..=0x0F => Energy, CALORIE, 5, Signed;
    0x10..=0x11 => Volume, CUBIC_METRE, 2, Signed;
    0x14..=0x17 => ReactivePower, VAR, 0, Signed;
    0x18..=0x19 => Mass, KILOGRAM, 5, Signed;
    0x1A..=0x1B => RelativeHumidity, PERCENT, -1, Unsigned;
    0x20 => Volume, CUBIC_FOOT, 0, Signed;
    0x21 => Volume, CUBIC_FOOT, -1, Signed;
    0x22..=0x23 => Volume, US_GALLON, -1, Signed;
    0x24 => VolumeFlow, US_GALLON_PER_MINUTE, -3, Signed;
    0x25 => VolumeFlow, US_GALLON_PER_MINUTE, 0, Signed;
    0x26 => VolumeFlow, US_GALLON_PER_HOUR, 0, Signed;
    0x28..=0x29 => Power, WATT, 5, Signed;
    0x2A => PhaseVoltageToVoltage, DEGREE, -1, Signed;
    0x2B => PhaseVoltageToCurrent, DEGREE, -1, Signed;
    0x2C..=0x2F => Frequency, HERTZ, -3, Signed;
    0x30..=0x31 => Power, JOULE_PER_HOUR, 8, Signed;
    0x34..=0x37 => ApparentPower, VOLT_AMPERE, 0, Signed;
    0x58..=0x5B => FlowTemperature, FAHRENHEIT, -3, Signed;
    0x5C..=0x5F => ReturnTemperature, FAHRENHEIT, -3, Signed;
    0x60..=0x63 => TemperatureDifference, FAHRENHEIT, -3, Signed;
    0x64..=0x67 => ExternalTemperature, FAHRENHEIT, -3, Signed;
    0x68 => RatingFactorResulting, NONE, 0, Rating;
    0x69 => RatingFactorThermalOutput, WATT, 0, Unsigned;
    0x6A => RatingFactorCouplingOverall, NONE, 0, Rating;
    0x6B => RatingFactorCouplingRoomSide, NONE, 0, Rating;
    0x6C => RatingFactorCouplingHeaterSide, NONE, 0, Rating;
    0x6D => RatingFactorLowTemperature, NONE, 0, Rating;
    0x6E => RatingFactorDisplayScaling, NONE, 0, Rating;
    0x70..=0x73 => TemperatureLimit, FAHRENHEIT, -3, Signed;
    0x74..=0x77 => TemperatureLimit, CELSIUS, -3, Signed;
    0x78..=0x7F => CumulativeMaximumPower, WATT, -3, Signed;
};

/// The byte after `FD`.
pub(super) static FD: [Meaning; 128] = meanings! {
    0x00..=0x03 => Credit, NONE, -3, Signed;
    0x04..=0x07 => Debit, NONE, -3, Signed;
    0x08 => AccessNumber, NONE, 0, Code;
    0x09 => DeviceType, NONE, 0, Code;
    0x0A => Manufacturer, NONE, 0, Code;
    0x0B => ParameterSet, NONE, 0, Code;
    0x0C => ModelVersion, NONE, 0, Code;
    0x0D => HardwareVersion, NONE, 0, Code;
    0x0E => FirmwareVersion, NONE, 0, Code;
    0x0F => SoftwareVersion, NONE, 0, Code;
    0x10 => CustomerLocation, NONE, 0, Code;
    0x11 => Customer, NONE, 0, Code;
    0x12 => AccessCodeUser, NONE, 0, Code;
    0x13 => AccessCodeOperator, NONE, 0, Code;
    0x14 => AccessCodeSystemOperator, NONE, 0, Code;
    0x15 => AccessCodeDeveloper, NONE, 0, Code;
    0x16 => Password, NONE, 0, Code;
    0x17 => ErrorFlags, NONE, 0, Code;
    0x18 => ErrorMask, NONE, 0, Code;
    0x19 => SecurityKey, NONE, 0, Bytes;
    0x1A => DigitalOutput, NONE, 0, Code;
    0x1B => DigitalInput, NONE, 0, Code;
    0x1C => BaudRate, BAUD, 0, Unsigned;
    0x1D => ResponseDelay, BIT_TIME, 0, Unsigned;
    0x1E => Retry, NONE, 0, Unsigned;
    0x1F => RemoteControl, NONE, 0, Code;
    0x20 => FirstStorageNumber, NONE, 0, Unsigned;
    0x21 => LastStorageNumber, NONE, 0, Unsigned;
    0x22 => StorageBlockSize, NONE, 0, Unsigned;
    0x23 => TariffSubunitDescriptor, NONE, 0, Code;
    0x24 => StorageInterval, SECOND, 0, Unsigned;
    0x25 => StorageInterval, MINUTE, 0, Unsigned;
    0x26 => StorageInterval, HOUR, 0, Unsigned;
    0x27 => StorageInterval, DAY, 0, Unsigned;
    0x28 => StorageInterval, MONTH, 0, Unsigned;
    0x29 => StorageInterval, YEAR, 0, Unsigned;
    0x2A => OperatorSpecificData, NONE, 0, Code;
    0x2B => TimePointSecond, NONE, 0, Unsigned;
    0x2C => DurationSinceReadout, SECOND, 0, Unsigned;
    0x2D => DurationSinceReadout, MINUTE, 0, Unsigned;
    0x2E => DurationSinceReadout, HOUR, 0, Unsigned;
    0x2F => DurationSinceReadout, DAY, 0, Unsigned;
    0x30 => TariffStart, NONE, 0, Time;
    0x31 => TariffDuration, MINUTE, 0, Unsigned;
    0x32 => TariffDuration, HOUR, 0, Unsigned;
    0x33 => TariffDuration, DAY, 0, Unsigned;
    0x34 => TariffPeriod, SECOND, 0, Unsigned;
    0x35 => TariffPeriod, MINUTE, 0, Unsigned;
    0x36 => TariffPeriod, HOUR, 0, Unsigned;
    0x37 => TariffPeriod, DAY, 0, Unsigned;
    0x38 => TariffPeriod, MONTH, 0, Unsigned;
    0x39 => TariffPeriod, YEAR, 0, Unsigned;
    0x3A => Dimensionless, NONE, 0, Signed;
    0x3B => WirelessContainer, NONE, 0, Bytes;
    0x3C => TransmissionPeriod, SECOND, 0, Unsigned;
    0x3D => TransmissionPeriod, MINUTE, 0, Unsigned;
    0x3E => TransmissionPeriod, HOUR, 0, Unsigned;
    0x3F => TransmissionPeriod, DAY, 0, Unsigned;
    0x40..=0x4F => Voltage, VOLT, -9, Signed;
    0x50..=0x5F => Current, AMPERE, -12, Signed;
    0x60 => ResetCounter, NONE, 0, Unsigned;
    0x61 => CumulationCounter, NONE, 0, Unsigned;
    0x62 => ControlSignal, NONE, 0, Code;
    0x63 => DayOfWeek, NONE, 0, Unsigned;
    0x64 => WeekNumber, NONE, 0, Unsigned;
    0x65 => DayChangeTime, NONE, 0, Time;
    0x66 => ParameterActivationState, NONE, 0, Code;
    0x67 => SupplierInformation, NONE, 0, Code;
    0x68 => DurationSinceCumulation, HOUR, 0, Unsigned;
    0x69 => DurationSinceCumulation, DAY, 0, Unsigned;
    0x6A => DurationSinceCumulation, MONTH, 0, Unsigned;
    0x6B => DurationSinceCumulation, YEAR, 0, Unsigned;
    0x6C => BatteryOperatingTime, HOUR, 0, Unsigned;
    0x6D => BatteryOperatingTime, DAY, 0, Unsigned;
    0x6E => BatteryOperatingTime, MONTH, 0, Unsigned;
    0x6F => BatteryOperatingTime, YEAR, 0, Unsigned;
    0x70 => BatteryChangeDate, NONE, 0, Time;
    0x71 => RfLevel, DBM, 0, Signed;
    0x72 => DaylightSaving, NONE, 0, Bytes;
    0x73 => ListeningWindow, NONE, 0, Bytes;
    0x74 => RemainingBatteryLife, DAY, 0, Unsigned;
    0x75 => StopCount, NONE, 0, Unsigned;
    0x76 => ManufacturerContainer, NONE, 0, Bytes;
};

/// The byte after `FD FD`. The sensor codes are those of OMS and rest on one source.
pub(super) static FD_FD: [Meaning; 0x45] = meanings! {
    0x00 => SelectedApplication, NONE, 0, Code;
    0x01 => SubDeviceTypes, NONE, 0, Bytes;
    0x02 => RemainingBatteryLife, MONTH, 0, Unsigned;
    0x03 => RemainingBatteryLife, YEAR, 0, Unsigned;
    0x10..=0x11 => CarbonDioxide, PPM, 0, Signed;
    0x12..=0x13 => CarbonMonoxide, PPM, 0, Signed;
    0x14..=0x15 => VolatileOrganicCompounds, PPB, 0, Signed;
    0x16 => VolatileOrganicCompounds, MICROGRAM_PER_CUBIC_METRE, 0, Signed;
    0x17 => Particles, MICROGRAM_PER_CUBIC_METRE, 0, Signed;
    0x18 => ParticlesPm1, MICROGRAM_PER_CUBIC_METRE, 0, Signed;
    0x19 => ParticlesPm2p5, MICROGRAM_PER_CUBIC_METRE, 0, Signed;
    0x1A => ParticlesPm10, MICROGRAM_PER_CUBIC_METRE, 0, Signed;
    0x1B => Particles, PER_CUBIC_METRE, 5, Signed;
    0x1C => ParticlesPm1, PER_CUBIC_METRE, 5, Signed;
    0x1D => ParticlesPm2p5, PER_CUBIC_METRE, 5, Signed;
    0x1E => ParticlesPm10, PER_CUBIC_METRE, 5, Signed;
    0x1F => Illuminance, LUX, 0, Signed;
    0x20 => LuminousIntensity, CANDELA, 0, Signed;
    0x21 => Irradiance, WATT_PER_SQUARE_METRE, 0, Signed;
    0x22 => WindSpeed, METRE_PER_SECOND, 0, Signed;
    0x23 => Rainfall, NONE, 0, Signed;
    0x24 => SoundLevel, DBA, 0, Signed;
    0x25 => Turbidity, FNU, 0, Signed;
    0x27 => Ph, NONE, -1, Signed;
    0x2C => DismountCount, NONE, 0, Unsigned;
    0x2D => TestButtonCount, NONE, 0, Unsigned;
    0x2E => AlarmCount, NONE, 0, Unsigned;
    0x2F => AlarmMuteCount, NONE, 0, Unsigned;
    0x30 => ObstacleCount, NONE, 0, Unsigned;
    0x31 => SmokeEntryBlockedCount, NONE, 0, Unsigned;
    0x32 => ChamberDefectCount, NONE, 0, Unsigned;
    0x33 => SelfTestFailureCount, NONE, 0, Unsigned;
    0x34 => SounderDefectCount, NONE, 0, Unsigned;
    0x38 => BatteryStatus, PERCENT, 0, Signed;
    0x39 => ChamberPollution, PERCENT, 0, Signed;
    0x3A..=0x3B => Distance, METRE, -3, Signed;
    0x3E => Moisture, PERCENT, 0, Signed;
    0x40 => PressureSensorStatus, NONE, 0, Code;
    0x41 => SmokeAlarmStatus, NONE, 0, Code;
    0x42 => CarbonMonoxideAlarmStatus, NONE, 0, Code;
    0x43 => HeatAlarmStatus, NONE, 0, Code;
    0x44 => DoorWindowSensorStatus, NONE, 0, Code;
};
