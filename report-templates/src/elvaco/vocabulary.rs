//! The words of Elvaco's value columns, in both directions. Words are UTF-8.

use mbus_app::{DeviceType, Function, Modifier, Quantity, Unit};

use crate::words::{Word, key_of, vocabulary, word_of};

/// The description of a VIF without a word, before its code: `unknown-fd-7c`.
pub(crate) const UNKNOWN_VIF: &[u8] = b"unknown";
/// The word of a VIFE without one, before its code: `vife-10`, `vife-fc-20`.
pub(crate) const UNKNOWN_VIFE: &[u8] = b"vife";
/// The word of a VIF or VIFE that the manufacturer's own bytes follow.
pub(crate) const MANUFACTURER_SPECIFIC: &str = "manufacturer-specific";
/// The keys of a keyed header cell, in order.
pub(crate) const KEYS: [&[u8]; 8] =
    [b"dif=", b"vif=", b"unit=", b"description=", b"kind=", b"tariff=", b"subunit=", b"storagenumber="];

pub(crate) fn quantity_word(quantity: Quantity) -> Option<Word> {
    Some(Word { row: quantity as usize, text: quantity_text(quantity)? })
}

/// Multipliers have no word.
pub(crate) fn modifier_word(modifier: Modifier) -> Option<Word> {
    word_of(MODIFIERS, first_with_same_word(modifier))
}

/// The codes of a duration share a word, and the column's `unit` tells them apart.
pub(crate) fn modifier_of(word: &[u8], unit: Unit) -> Option<Modifier> {
    let first = key_of(MODIFIERS, word)?;
    let mut family = (0..4).map(|step| Modifier::from_vife(first.code() + step));
    let in_unit =
        |other: &Modifier| first_with_same_word(*other) == first && other.apply_to(Unit::NONE) == unit;
    Some(family.find(in_unit).unwrap_or(first))
}

/// The four codes of a duration share a word, and so do those of the additive correction.
pub(crate) const fn first_with_same_word(modifier: Modifier) -> Modifier {
    match modifier.code() {
        _ if modifier.is_extended() => modifier,
        code @ 0x50..=0x67 => Modifier::from_vife(code & !3),
        0x78..=0x7B => ADDITIVE_CORRECTION,
        _ => modifier,
    }
}

const ADDITIVE_CORRECTION: Modifier = Modifier::from_vife(0x7B);

/// The word for a unit that has no factors. Those are named by their modifiers' words.
pub(crate) fn unit_word(unit: Unit) -> Option<Word> {
    word_of(UNITS, unit)
}

/// The unit, and the power of ten that brings a number into it. Letter case counts only
/// where it must: `MW` is not `mW`.
pub(crate) fn unit_of(word: &[u8]) -> Option<(Unit, i8)> {
    let written = UNITS.iter().find(|row| row.1.as_bytes() == word).map(|row| (row.0, 0));
    let is_alias = |own: &str| {
        own.as_bytes() == word || !own.starts_with('M') && own.as_bytes().eq_ignore_ascii_case(word)
    };
    let alias = || UNIT_ALIASES.iter().find(|row| is_alias(row.0)).map(|row| (row.1, row.2));
    written.or_else(alias).or_else(|| key_of(UNITS, word).map(|unit| (unit, 0)))
}

pub(crate) fn device_type_word(device_type: DeviceType) -> &'static str {
    word_of(DEVICE_TYPES, device_type).map_or("reserved", |word| word.text)
}

pub(crate) fn device_type_of(word: &[u8]) -> Option<DeviceType> {
    key_of(DEVICE_TYPES, word)
}

vocabulary! {
    Function, function_word, function_of:
    Instantaneous "inst-value"
    Maximum "max-value"
    Minimum "min-value"
    Error "err-value"
}

/// The units that a column can have.
const UNITS: &[(Unit, &str)] = &[
    (Unit::NONE, ""),
    (Unit::WATT_HOUR, "Wh"),
    (Unit::CUBIC_METRE, "m3"),
    (Unit::CELSIUS, "°C"),
    (Unit::WATT, "W"),
    (Unit::CUBIC_METRE_PER_HOUR, "m3/h"),
    (Unit::KELVIN, "K"),
    (Unit::SECOND, "second(s)"),
    (Unit::MINUTE, "minute(s)"),
    (Unit::HOUR, "hour(s)"),
    (Unit::DAY, "day(s)"),
    (Unit::MONTH, "month(s)"),
    (Unit::YEAR, "year(s)"),
    (Unit::VOLT, "V"),
    (Unit::AMPERE, "A"),
    (Unit::PERCENT, "%"),
    (Unit::DBM, "dBm"),
    (Unit::JOULE, "J"),
    (Unit::CALORIE, "cal"),
    (Unit::VAR_HOUR, "varh"),
    (Unit::VOLT_AMPERE_HOUR, "VAh"),
    (Unit::KILOGRAM, "kg"),
    (Unit::JOULE_PER_HOUR, "J/h"),
    (Unit::VAR, "var"),
    (Unit::VOLT_AMPERE, "VA"),
    (Unit::CUBIC_METRE_PER_MINUTE, "m3/min"),
    (Unit::CUBIC_METRE_PER_SECOND, "m3/s"),
    (Unit::KILOGRAM_PER_HOUR, "kg/h"),
    (Unit::FAHRENHEIT, "°F"),
    (Unit::BAR, "bar"),
    (Unit::HERTZ, "Hz"),
    (Unit::DEGREE, "°"),
    (Unit::US_GALLON, "USgal"),
];

/// Read, and never written.
const UNIT_ALIASES: &[(&str, Unit, i8)] = &[
    ("minutes(s)", Unit::MINUTE, 0),
    // Latin-1 that was opened as UTF-8 and saved again.
    ("\u{FFFD}C", Unit::CELSIUS, 0),
    ("kWh", Unit::WATT_HOUR, 3),
    ("MWh", Unit::WATT_HOUR, 6),
    ("kJ", Unit::JOULE, 3),
    ("MJ", Unit::JOULE, 6),
    ("GJ", Unit::JOULE, 9),
    ("kW", Unit::WATT, 3),
    ("MW", Unit::WATT, 6),
    ("t", Unit::KILOGRAM, 3),
    ("l", Unit::CUBIC_METRE, -3),
];

// The common ones come first, where a search for a word ends soonest.
vocabulary! {
    Quantity, quantity_text, quantity_of:
    Energy "energy"
    Volume "volume"
    Power "power"
    VolumeFlow "volume-flow"
    FlowTemperature "flow-temp"
    ReturnTemperature "return-temp"
    TemperatureDifference "diff-temp"
    Date "date"
    DateTime "datetime"
    Mass "mass"
    OnTime "on-time"
    OperatingTime "op-time"
    MassFlow "mass-flow"
    ExternalTemperature "ext-temp"
    Pressure "pressure"
    HeatCostAllocation "units-for-hca"
    AveragingDuration "avg-duration"
    ActualityDuration "act-duration"
    FabricationNumber "fabrication-no"
    EnhancedIdentification "enhanced-id"
    BusAddress "bus-address"
    Any "any-vif"
    ManufacturerSpecific "manufacturer-specific"
    Credit "credit"
    Debit "debit"
    AccessNumber "access-number"
    DeviceType "device-type"
    Manufacturer "manufacturer"
    ParameterSet "parameter-set-id"
    ModelVersion "model-version"
    HardwareVersion "hw-version"
    FirmwareVersion "fw-version"
    SoftwareVersion "other-sw-version"
    CustomerLocation "customer-location"
    Customer "customer"
    AccessCodeUser "access-code-user"
    AccessCodeOperator "access-code-operator"
    AccessCodeSystemOperator "access-code-system-operator"
    AccessCodeDeveloper "access-code-developer"
    Password "password"
    ErrorFlags "error-flags-dev-spec"
    ErrorMask "error-mask"
    SecurityKey "security-key"
    DigitalOutput "digital-output"
    DigitalInput "digital-input"
    BaudRate "baud-rate"
    ResponseDelay "response-delay-time"
    Retry "retry"
    RemoteControl "remote-control"
    FirstStorageNumber "first-storage-no"
    LastStorageNumber "last-storage-no"
    StorageBlockSize "storage-block-size"
    StorageInterval "storage-interval"
    DurationSinceReadout "duration-since-last-readout"
    TariffStart "tariff-start"
    TariffDuration "tariff-duration"
    TariffPeriod "tariff-period"
    Dimensionless "dimensionless"
    WirelessContainer "data-container-wireless-m-bus"
    TransmissionPeriod "transmission-period"
    Voltage "voltage"
    Current "current"
    ResetCounter "reset-counter"
    CumulationCounter "cumulation-counter"
    ControlSignal "control-signal"
    DayOfWeek "day-of-week"
    WeekNumber "week-number"
    DayChangeTime "day-change-time"
    ParameterActivationState "parameter-activation-state"
    SupplierInformation "special-supplier-info"
    DurationSinceCumulation "duration-since-last-cumulation"
    BatteryOperatingTime "battery-op-time"
    BatteryChangeDate "battery-change-datetime"
    RfLevel "rf-level"
    DaylightSaving "daylight-saving"
    ListeningWindow "listening-window"
    RemainingBatteryLife "remaining-battery-lifetime"
    StopCount "meter-stop-counter"
    ManufacturerContainer "data-container-manufacturer-specific"
    ReactiveEnergy "reactive-energy"
    ApparentEnergy "apparent-energy"
    ReactivePower "reactive-power"
    RelativeHumidity "relative-humidity"
    PhaseVoltageToVoltage "phase-angle-u-u"
    PhaseVoltageToCurrent "phase-angle-u-i"
    Frequency "frequency"
    ApparentPower "apparent-power"
    TemperatureLimit "temp-limit"
    CumulativeMaximumPower "cumulated-max-power"
    Temperature "temperature"
    ..
}

const MODIFIERS: &[(Modifier, &str)] = &[
    (Modifier::NO_ERROR, "no-error"),
    (Modifier::AVERAGE, "average"),
    (Modifier::INVERSE_COMPACT_PROFILE, "inverse-compact-profile"),
    (Modifier::RELATIVE_DEVIATION, "relative-deviation"),
    (Modifier::NO_DATA_AVAILABLE, "no-data-available"),
    (Modifier::DATA_OVERFLOW, "data-overflow"),
    (Modifier::DATA_UNDERFLOW, "data-underflow"),
    (Modifier::DATA_ERROR, "data-error"),
    (Modifier::STANDARD_CONFORMANT_CONTENT, "standard-conform"),
    (Modifier::COMPACT_PROFILE_WITH_REGISTERS, "compact-profile-with-registers"),
    (Modifier::COMPACT_PROFILE, "compact-profile"),
    (Modifier::PER_SECOND, "per-second"),
    (Modifier::PER_MINUTE, "per-minute"),
    (Modifier::PER_HOUR, "per-hour"),
    (Modifier::PER_DAY, "per-day"),
    (Modifier::PER_WEEK, "per-week"),
    (Modifier::PER_MONTH, "per-month"),
    (Modifier::PER_YEAR, "per-year"),
    (Modifier::PER_REVOLUTION, "per-measurement"),
    (Modifier::INCREMENT_PER_INPUT_PULSE_CHANNEL_0, "per-input-pulse-0"),
    (Modifier::INCREMENT_PER_INPUT_PULSE_CHANNEL_1, "per-input-pulse-1"),
    (Modifier::INCREMENT_PER_OUTPUT_PULSE_CHANNEL_0, "per-output-pulse-0"),
    (Modifier::INCREMENT_PER_OUTPUT_PULSE_CHANNEL_1, "per-output-pulse-1"),
    (Modifier::PER_LITRE, "per-litre"),
    (Modifier::PER_CUBIC_METRE, "per-m3"),
    (Modifier::PER_KILOGRAM, "per-kg"),
    (Modifier::PER_KELVIN, "per-k"),
    (Modifier::PER_KILOWATT_HOUR, "per-kwh"),
    (Modifier::PER_GIGAJOULE, "per-gj"),
    (Modifier::PER_KILOWATT, "per-kw"),
    (Modifier::PER_KELVIN_LITRE, "per-k-litre"),
    (Modifier::PER_VOLT, "per-v"),
    (Modifier::PER_AMPERE, "per-a"),
    (Modifier::TIMES_SECOND, "times-second"),
    (Modifier::TIMES_SECOND_PER_VOLT, "times-second-per-v"),
    (Modifier::TIMES_SECOND_PER_AMPERE, "times-second-per-a"),
    (Modifier::START_DATE_OF, "start-date-of"),
    (Modifier::UNCORRECTED, "uncorrected"),
    (Modifier::FORWARD, "acc-only-if-pos-contr"),
    (Modifier::BACKWARD, "acc-of-abs-value-only-if-neg-contr"),
    (Modifier::NON_METRIC, "non-metric"),
    (Modifier::AT_BASE_CONDITIONS, "at-base-conditions"),
    (Modifier::LOWER_LIMIT, "lower-limit"),
    (Modifier::LOWER_LIMIT_EXCEED_COUNT, "number-of-lower-limit-exceeded"),
    (Modifier::DATE_OF_BEGIN_OF_FIRST_LOWER_LIMIT_EXCEED, "date-of-begin-of-first-lower-limit-exceeded"),
    (Modifier::DATE_OF_END_OF_FIRST_LOWER_LIMIT_EXCEED, "date-of-end-of-first-lower-limit-exceeded"),
    (Modifier::DATE_OF_BEGIN_OF_LAST_LOWER_LIMIT_EXCEED, "date-of-begin-of-last-lower-limit-exceeded"),
    (Modifier::DATE_OF_END_OF_LAST_LOWER_LIMIT_EXCEED, "date-of-end-of-last-lower-limit-exceeded"),
    (Modifier::UPPER_LIMIT, "upper-limit"),
    (Modifier::UPPER_LIMIT_EXCEED_COUNT, "number-of-upper-limit-exceeded"),
    (Modifier::DATE_OF_BEGIN_OF_FIRST_UPPER_LIMIT_EXCEED, "date-of-begin-of-first-upper-limit-exceeded"),
    (Modifier::DATE_OF_END_OF_FIRST_UPPER_LIMIT_EXCEED, "date-of-end-of-first-upper-limit-exceeded"),
    (Modifier::DATE_OF_BEGIN_OF_LAST_UPPER_LIMIT_EXCEED, "date-of-begin-of-last-upper-limit-exceeded"),
    (Modifier::DATE_OF_END_OF_LAST_UPPER_LIMIT_EXCEED, "date-of-end-of-last-upper-limit-exceeded"),
    (Modifier::from_vife(0x50), "duration-of-first-lower-limit-exceeded"),
    (Modifier::from_vife(0x54), "duration-of-last-lower-limit-exceeded"),
    (Modifier::from_vife(0x58), "duration-of-first-upper-limit-exceeded"),
    (Modifier::from_vife(0x5C), "duration-of-last-upper-limit-exceeded"),
    (Modifier::from_vife(0x60), "duration-of-first"),
    (Modifier::from_vife(0x64), "duration-of-last"),
    (Modifier::DURING_LOWER_LIMIT_EXCEED, "value-during-lower-limit-exceeded"),
    (Modifier::LEAKAGE, "leakage"),
    (Modifier::DATE_OF_BEGIN_OF_FIRST, "date-of-begin-of-first"),
    (Modifier::DATE_OF_END_OF_FIRST, "date-of-end-of-first"),
    (Modifier::DURING_UPPER_LIMIT_EXCEED, "value-during-upper-limit-exceeded"),
    (Modifier::OVERFLOW, "overflow"),
    (Modifier::DATE_OF_BEGIN_OF_LAST, "date-of-begin-of-last"),
    (Modifier::DATE_OF_END_OF_LAST, "date-of-end-of-last"),
    (Modifier::OBIS_DECLARATION, "obis-declaration"),
    (ADDITIVE_CORRECTION, "additive-correction"),
    (Modifier::FUTURE_VALUE, "future-value"),
    (Modifier::MANUFACTURER_SPECIFIC, MANUFACTURER_SPECIFIC),
    (Modifier::PHASE_L1, "phase-l1"),
    (Modifier::PHASE_L2, "phase-l2"),
    (Modifier::PHASE_L3, "phase-l3"),
    (Modifier::NEUTRAL, "neutral"),
    (Modifier::BETWEEN_L1_L2, "phase-l1-l2"),
    (Modifier::BETWEEN_L2_L3, "phase-l2-l3"),
    (Modifier::BETWEEN_L3_L1, "phase-l3-l1"),
    (Modifier::QUADRANT_1, "quadrant-1"),
    (Modifier::QUADRANT_2, "quadrant-2"),
    (Modifier::QUADRANT_3, "quadrant-3"),
    (Modifier::QUADRANT_4, "quadrant-4"),
    (Modifier::ABSOLUTE, "absolute"),
];

const DEVICE_TYPES: &[(DeviceType, &str)] = &[
    (DeviceType::OTHER, "other"),
    (DeviceType::OIL, "oil"),
    (DeviceType::ELECTRICITY, "electricity"),
    (DeviceType::GAS, "gas"),
    (DeviceType::HEAT_OUTLET, "heat"),
    (DeviceType::STEAM, "steam"),
    (DeviceType::WARM_WATER, "warm water (30°C-90°C)"),
    (DeviceType::WATER, "water"),
    (DeviceType::HEAT_COST_ALLOCATOR, "heat cost allocator"),
    (DeviceType::COMPRESSED_AIR, "compressed air"),
    (DeviceType::COOLING_OUTLET, "cooling load (outlet)"),
    (DeviceType::COOLING_INLET, "cooling load (inlet)"),
    (DeviceType::HEAT_INLET, "heat (inlet)"),
    (DeviceType::HEAT_AND_COOLING, "heat/cooling load"),
    (DeviceType::SYSTEM_COMPONENT, "bus/system component"),
    (DeviceType::UNKNOWN, "unknown"),
    (DeviceType::CALORIFIC_VALUE, "calorific value"),
    (DeviceType::HOT_WATER, "hot water (>=90°C)"),
    (DeviceType::COLD_WATER, "cold water"),
    (DeviceType::HOT_AND_COLD_WATER, "dual register water"),
    (DeviceType::PRESSURE, "pressure"),
    (DeviceType::AD_CONVERTER, "a/d converter"),
    (DeviceType::SMOKE_DETECTOR, "smoke detector"),
    (DeviceType::ROOM_SENSOR, "room sensor"),
    (DeviceType::GAS_DETECTOR, "gas detector"),
    (DeviceType::BREAKER, "breaker"),
    (DeviceType::VALVE, "valve"),
    (DeviceType::CUSTOMER_DISPLAY, "customer unit"),
    (DeviceType::WASTE_WATER, "waste water"),
    (DeviceType::GARBAGE, "garbage"),
    (DeviceType::GATEWAY, "communication controller gateway"),
    (DeviceType::ONE_WAY_REPEATER, "unidirectional repeater"),
    (DeviceType::TWO_WAY_REPEATER, "bidirectional repeater"),
    (DeviceType::RADIO_CONVERTER_SYSTEM_SIDE, "radio converter (system side)"),
    (DeviceType::RADIO_CONVERTER_METER_SIDE, "radio converter (meter side)"),
];
