//! The words of solvimus reports for quantities, units, functions and media.
//!
//! Each list serves the writers and the readers, so that what is written can be read back. The words
//! are those of real files and of the tables in the MUC.one manual.

use mbus_app::{DeviceType, Function, Modifier, Quantity, Unit};

use crate::words::{is_word, vocabulary, word_of};

/// The description or medium of a code without a word.
pub(crate) const RESERVED_WORD: &str = "Reserved";
pub(crate) const RESERVED: &[u8] = RESERVED_WORD.as_bytes();
/// The description of a volume flow per minute or per second.
pub(crate) const VOLUME_FLOW_EXT: &str = "Volume flow ext";
/// The unit of a date, whose value is Unix time.
pub(crate) const UTC: &[u8] = b"UTC";
/// The unit of a count, and of a value whose unit has no word.
pub(crate) const NO_UNIT: &[u8] = b"None";
/// What XML and JSON write for `Wh`, and its power of ten.
pub(crate) const KILOWATT_HOUR: (&[u8], i8) = (b"kWh", 3);
const CURRENCY: &[u8] = b"Cur";
const BITS: &[u8] = b"Bin";

/// What a modifier appends to the description.
pub(crate) const SUFFIXES: [(Modifier, &str); 2] =
    [(Modifier::DATA_ERROR, " (Data error)"), (Modifier::MANUFACTURER_SPECIFIC, " (vendor specific)")];

/// `word` is a description without its [`SUFFIXES`].
pub(crate) fn quantity_of(word: &[u8]) -> Option<Quantity> {
    listed_quantity_of(word).or_else(|| is_word(VOLUME_FLOW_EXT, word).then_some(Quantity::VolumeFlow))
}

/// The word for a unit, and the power of ten that the word stands for: 3 for `kVArh`.
pub(crate) fn unit_word(unit: Unit) -> Option<(&'static str, i8)> {
    // A VIFE can build a unit that has a word.
    let is_per = |modifier: Modifier| modifier.apply_to(unit.base()) == unit;
    let plain = match unit.base() {
        base if base == unit => unit,
        Unit::CUBIC_METRE if is_per(Modifier::PER_SECOND) => Unit::CUBIC_METRE_PER_SECOND,
        Unit::CUBIC_METRE if is_per(Modifier::PER_MINUTE) => Unit::CUBIC_METRE_PER_MINUTE,
        _ if !is_per(Modifier::PER_HOUR) => return None,
        Unit::CUBIC_METRE => Unit::CUBIC_METRE_PER_HOUR,
        Unit::JOULE => Unit::JOULE_PER_HOUR,
        Unit::KILOGRAM => Unit::KILOGRAM_PER_HOUR,
        _ => return None,
    };
    Some((word_of(UNITS, plain)?.text, exponent_of_word(plain)))
}

fn exponent_of_word(unit: Unit) -> i8 {
    match unit.base() {
        Unit::VAR_HOUR | Unit::VOLT_AMPERE_HOUR | Unit::VAR | Unit::VOLT_AMPERE => 3,
        _ => 0,
    }
}

/// What stands in the place of the unit for a quantity that has none.
pub(crate) fn unitless_word(quantity: Quantity) -> &'static [u8] {
    use Quantity::*;
    match quantity {
        HeatCostAllocation => b"",
        Credit | Debit => CURRENCY,
        ErrorFlags | ErrorMask | DigitalOutput | DigitalInput | RemoteControl => BITS,
        Date | DateTime | TariffStart | BatteryChangeDate => UTC,
        TimePointSecond => b"s",
        _ => NO_UNIT,
    }
}

/// The unit, and the power of ten that brings a number into it. [`UTC`] is no unit.
pub(crate) fn unit_of(word: &[u8]) -> Option<(Unit, i8)> {
    if let Some(row) = UNITS.iter().find(|row| row.1.as_bytes() == word) {
        return Some((row.0, exponent_of_word(row.0)));
    }
    if word == KILOWATT_HOUR.0 {
        return Some((Unit::WATT_HOUR, KILOWATT_HOUR.1));
    }
    if [b"", NO_UNIT, BITS, CURRENCY, UTC].contains(&word) {
        return Some((Unit::NONE, 0));
    }
    UNIT_ALIASES.iter().find(|row| row.1.as_bytes() == word).map(|row| (row.0, row.2))
}

pub(crate) fn device_type_word(device_type: DeviceType) -> &'static str {
    word_of(DEVICE_TYPES, device_type).map_or(RESERVED_WORD, |word| word.text)
}

#[cfg(feature = "std")]
pub(crate) fn device_type_of(word: &[u8]) -> Option<DeviceType> {
    use crate::words::key_of;
    key_of(DEVICE_TYPES, word).or_else(|| key_of(DEVICE_TYPE_ALIASES, word))
}

vocabulary! {
    Function, function_word, function_of:
    Instantaneous "INSTANTANEOUS"
    Maximum "MAXIMUM"
    Minimum "MINIMUM"
    Error "ERRORSTATE"
}

/// The common ones come first, where a search ends soonest.
const UNITS: &[(Unit, &str)] = &[
    (Unit::WATT_HOUR, "Wh"),
    (Unit::CUBIC_METRE, "m^3"),
    (Unit::CELSIUS, "Degree C"),
    (Unit::WATT, "W"),
    (Unit::CUBIC_METRE_PER_HOUR, "m^3/h"),
    (Unit::KELVIN, "K"),
    (Unit::VOLT, "V"),
    (Unit::AMPERE, "A"),
    (Unit::SECOND, "s"),
    (Unit::MINUTE, "min"),
    (Unit::HOUR, "h"),
    (Unit::DAY, "d"),
    (Unit::PERCENT, "%"),
    (Unit::DBM, "dBm"),
    (Unit::JOULE, "J"),
    (Unit::KILOGRAM, "kg"),
    (Unit::JOULE_PER_HOUR, "J/h"),
    (Unit::CUBIC_METRE_PER_MINUTE, "m^3/min"),
    (Unit::CUBIC_METRE_PER_SECOND, "m^3/s"),
    (Unit::KILOGRAM_PER_HOUR, "kg/h"),
    (Unit::BAR, "Bar"),
    (Unit::BAUD, "bd"),
    (Unit::BIT_TIME, "bt"),
    (Unit::MONTH, "mon"),
    (Unit::YEAR, "y"),
    (Unit::VAR_HOUR, "kVArh"),
    (Unit::VOLT_AMPERE_HOUR, "kVAh"),
    (Unit::VAR, "kVAR"),
    (Unit::VOLT_AMPERE, "kVA"),
    (Unit::CALORIE, "cal"),
    (Unit::CUBIC_FOOT, "ft^3"),
    (Unit::US_GALLON, "USgal"),
    (Unit::US_GALLON_PER_MINUTE, "USgal/min"),
    (Unit::US_GALLON_PER_HOUR, "USgal/h"),
    (Unit::DEGREE, "Degree"),
    (Unit::HERTZ, "Hz"),
    (Unit::FAHRENHEIT, "Degree F"),
];

/// Read, and never written.
const UNIT_ALIASES: &[(Unit, &str, i8)] = &[
    (Unit::CELSIUS, "Grad C", 0),
    (Unit::CELSIUS, "°C", 0),
    (Unit::CUBIC_METRE, "m³", 0),
    (Unit::CUBIC_METRE_PER_HOUR, "m³/h", 0),
    (Unit::CUBIC_METRE_PER_MINUTE, "m³/min", 0),
    (Unit::CUBIC_METRE_PER_SECOND, "m³/s", 0),
    (Unit::CUBIC_FOOT, "ft³", 0),
];

/// Read, and never written.
#[cfg(feature = "std")]
const DEVICE_TYPE_ALIASES: &[(DeviceType, &str)] = &[
    (DeviceType::HEAT_OUTLET, "Heat"),
    (DeviceType::WARM_WATER, "Warm water"),
    (DeviceType::HOT_WATER, "Hot water"),
];

// The common ones come first, where a search for a word ends soonest.
vocabulary! {
    Quantity, quantity_word, listed_quantity_of:
    Energy "Energy"
    Volume "Volume"
    Power "Power"
    VolumeFlow "Volume flow"
    FlowTemperature "Flow temperature"
    ReturnTemperature "Return temperature"
    TemperatureDifference "Temperature difference"
    DateTime "Timestamp"
    Mass "Mass"
    OnTime "On time"
    OperatingTime "Operating time"
    MassFlow "Mass flow"
    ExternalTemperature "External temperature"
    Pressure "Pressure"
    HeatCostAllocation "Units for H. C. A."
    AveragingDuration "Averaging duration"
    ActualityDuration "Actuality duration"
    FabricationNumber "Fabrication"
    EnhancedIdentification "Identification"
    BusAddress "Address"
    PlainTextUnit "Meter specific description (text based)"
    ManufacturerSpecific "Special supplier information"
    Credit "Credit"
    Debit "Debit"
    AccessNumber "Access number"
    DeviceType "Device type"
    Manufacturer "Manufacturer"
    ParameterSet "Parameter set identification"
    ModelVersion "Model / Version"
    HardwareVersion "Hardware version"
    FirmwareVersion "Metrology (firmware) version"
    SoftwareVersion "Software version"
    CustomerLocation "Customer location"
    Customer "Customer"
    AccessCodeUser "Access code user"
    AccessCodeOperator "Access code operator"
    AccessCodeSystemOperator "Access code system operator"
    AccessCodeDeveloper "Access code developer"
    Password "Password"
    ErrorFlags "Error flags (Device type specific)"
    ErrorMask "Error mask"
    SecurityKey "Security key"
    DigitalOutput "Digital output"
    DigitalInput "Digital input"
    BaudRate "Baud rate"
    ResponseDelay "Response delay time"
    Retry "Retry"
    RemoteControl "Remote control (device specific)"
    FirstStorageNumber "First storagenum. for cyclic storage"
    LastStorageNumber "Last storagenum. for cyclic storage"
    StorageBlockSize "Size of storage block"
    StorageInterval "Storage interval"
    OperatorSpecificData "Vendor specific data"
    TimePointSecond "Time point"
    DurationSinceReadout "Duration since last readout"
    TariffStart "Start of tariff"
    TariffDuration "Duration of tariff"
    TariffPeriod "Period of tariff"
    Dimensionless "No VIF"
    WirelessContainer "wM-Bus data container"
    TransmissionPeriod "Data transmit interval"
    Voltage "Volts"
    Current "Ampere"
    ResetCounter "Reset counter"
    CumulationCounter "Cumulation counter"
    ControlSignal "Control signal"
    DayOfWeek "Day of week"
    WeekNumber "Week number"
    DayChangeTime "Time point of day change"
    ParameterActivationState "State of parameter activation"
    SupplierInformation "Special supplier information"
    DurationSinceCumulation "Duration since last cumulation"
    BatteryOperatingTime "Operating time battery"
    BatteryChangeDate "Battery change"
    RfLevel "RSSI"
    DaylightSaving "Day light saving"
    ListeningWindow "Listening window management"
    RemainingBatteryLife "Remaining battery life time"
    StopCount "Stop counter"
    ManufacturerContainer "Vendor specific data container"
    ReactiveEnergy "Reactive energy"
    ApparentEnergy "Apparent energy"
    ReactivePower "Reactive power"
    RelativeHumidity "Relative humidity"
    PhaseVoltageToVoltage "Phase voltage to voltage"
    PhaseVoltageToCurrent "Phase voltage to current"
    Frequency "Frequency"
    ApparentPower "Apparent power"
    TemperatureLimit "Cold/Warm Temperature limit"
    CumulativeMaximumPower "Cumulative count max. power"
    Temperature "Temperature"
    ..
}

const DEVICE_TYPES: &[(DeviceType, &str)] = &[
    (DeviceType::OTHER, "Other"),
    (DeviceType::OIL, "Oil"),
    (DeviceType::ELECTRICITY, "Electricity"),
    (DeviceType::GAS, "Gas"),
    (DeviceType::HEAT_OUTLET, "Heat (outlet)"),
    (DeviceType::STEAM, "Steam"),
    (DeviceType::WARM_WATER, "Warm water (30 °C..90 °C)"),
    (DeviceType::WATER, "Water"),
    (DeviceType::HEAT_COST_ALLOCATOR, "Heat cost allocator"),
    (DeviceType::COMPRESSED_AIR, "Compressed air"),
    (DeviceType::COOLING_OUTLET, "Cooling (outlet)"),
    (DeviceType::COOLING_INLET, "Cooling (inlet)"),
    (DeviceType::HEAT_INLET, "Heat (inlet)"),
    (DeviceType::HEAT_AND_COOLING, "Combined heat / cooling"),
    (DeviceType::SYSTEM_COMPONENT, "Bus / System component"),
    (DeviceType::UNKNOWN, "Unknown medium"),
    (DeviceType::CALORIFIC_VALUE, "Calorific value"),
    (DeviceType::HOT_WATER, "Hot water (≥ 90 °C)"),
    (DeviceType::COLD_WATER, "Cold water"),
    (DeviceType::HOT_AND_COLD_WATER, "Dual register (hot/cold) water"),
    (DeviceType::PRESSURE, "Pressure"),
    (DeviceType::AD_CONVERTER, "A/D Converter"),
    (DeviceType::SMOKE_DETECTOR, "Smoke detector"),
    (DeviceType::ROOM_SENSOR, "Room sensor"),
    (DeviceType::GAS_DETECTOR, "Gas detector"),
    (DeviceType::BREAKER, "Breaker (electricity)"),
    (DeviceType::VALVE, "Valve (gas or water)"),
    (DeviceType::CUSTOMER_DISPLAY, "Customer unit"),
    (DeviceType::WASTE_WATER, "Waste water"),
    (DeviceType::GARBAGE, "Garbage"),
    (DeviceType::CARBON_DIOXIDE, "Carbon dioxide"),
    (DeviceType::GATEWAY, "Communication controller"),
    (DeviceType::ONE_WAY_REPEATER, "Unidirectional repeater"),
    (DeviceType::TWO_WAY_REPEATER, "Bidirectional repeater"),
    (DeviceType::RADIO_CONVERTER_SYSTEM_SIDE, "Radio converter (system side)"),
    (DeviceType::RADIO_CONVERTER_METER_SIDE, "Radio converter (meter side)"),
];
