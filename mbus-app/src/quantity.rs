//! The list of quantities and their names.

use core::{fmt, str::FromStr};

use mbus_frame::ParseError;

use crate::{Unit, vif};

macro_rules! quantities {
    ($($variant:ident $name:literal)*) => {
        /// What a record measures.
        ///
        /// A [`Modifier`](crate::Modifier) can turn the value into something about the quantity,
        /// such as the date of its maximum. A code that is reserved today may get a variant later.
        #[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
        #[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
        #[cfg_attr(feature = "defmt", derive(defmt::Format))]
        #[non_exhaustive]
        pub enum Quantity {
            $(
                #[doc = concat!("`", $name, "`")]
                #[cfg_attr(feature = "serde", serde(rename = $name))]
                $variant,
            )*
        }

        impl Quantity {
            /// Every quantity.
            pub const ALL: &[Self] = &[$(Self::$variant),*];

            /// A name that stays the same in every release, such as `flow-temperature`.
            #[inline]
            pub const fn name(self) -> &'static str {
                match self {
                    $(Self::$variant => $name,)*
                }
            }
        }
    };
}

// New quantities go last: binary serde formats store the position.
quantities! {
    Energy "energy"
    Volume "volume"
    Mass "mass"
    OnTime "on-time"
    OperatingTime "operating-time"
    Power "power"
    VolumeFlow "volume-flow"
    MassFlow "mass-flow"
    FlowTemperature "flow-temperature"
    ReturnTemperature "return-temperature"
    TemperatureDifference "temperature-difference"
    ExternalTemperature "external-temperature"
    Pressure "pressure"
    Date "date"
    DateTime "date-time"
    HeatCostAllocation "heat-cost-allocation"
    Reserved "reserved"
    AveragingDuration "averaging-duration"
    ActualityDuration "actuality-duration"
    FabricationNumber "fabrication-number"
    EnhancedIdentification "enhanced-identification"
    BusAddress "bus-address"
    PlainTextUnit "plain-text-unit"
    Any "any"
    ManufacturerSpecific "manufacturer-specific"
    ReactiveEnergy "reactive-energy"
    ApparentEnergy "apparent-energy"
    ReactivePower "reactive-power"
    RelativeHumidity "relative-humidity"
    PhaseVoltageToVoltage "phase-voltage-to-voltage"
    PhaseVoltageToCurrent "phase-voltage-to-current"
    Frequency "frequency"
    ApparentPower "apparent-power"
    RatingFactorResulting "rating-factor-resulting"
    RatingFactorThermalOutput "rating-factor-thermal-output"
    RatingFactorCouplingOverall "rating-factor-coupling-overall"
    RatingFactorCouplingRoomSide "rating-factor-coupling-room-side"
    RatingFactorCouplingHeaterSide "rating-factor-coupling-heater-side"
    RatingFactorLowTemperature "rating-factor-low-temperature"
    RatingFactorDisplayScaling "rating-factor-display-scaling"
    TemperatureLimit "temperature-limit"
    CumulativeMaximumPower "cumulative-maximum-power"
    Credit "credit"
    Debit "debit"
    AccessNumber "access-number"
    DeviceType "device-type"
    Manufacturer "manufacturer"
    ParameterSet "parameter-set"
    ModelVersion "model-version"
    HardwareVersion "hardware-version"
    FirmwareVersion "firmware-version"
    SoftwareVersion "software-version"
    CustomerLocation "customer-location"
    Customer "customer"
    AccessCodeUser "access-code-user"
    AccessCodeOperator "access-code-operator"
    AccessCodeSystemOperator "access-code-system-operator"
    AccessCodeDeveloper "access-code-developer"
    Password "password"
    ErrorFlags "error-flags"
    ErrorMask "error-mask"
    SecurityKey "security-key"
    DigitalOutput "digital-output"
    DigitalInput "digital-input"
    BaudRate "baud-rate"
    ResponseDelay "response-delay"
    Retry "retry"
    RemoteControl "remote-control"
    FirstStorageNumber "first-storage-number"
    LastStorageNumber "last-storage-number"
    StorageBlockSize "storage-block-size"
    TariffSubunitDescriptor "tariff-subunit-descriptor"
    StorageInterval "storage-interval"
    OperatorSpecificData "operator-specific-data"
    TimePointSecond "time-point-second"
    DurationSinceReadout "duration-since-readout"
    TariffStart "tariff-start"
    TariffDuration "tariff-duration"
    TariffPeriod "tariff-period"
    Dimensionless "dimensionless"
    WirelessContainer "wireless-container"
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
    SupplierInformation "supplier-information"
    DurationSinceCumulation "duration-since-cumulation"
    BatteryOperatingTime "battery-operating-time"
    BatteryChangeDate "battery-change-date"
    RfLevel "rf-level"
    DaylightSaving "daylight-saving"
    ListeningWindow "listening-window"
    RemainingBatteryLife "remaining-battery-life"
    StopCount "stop-count"
    ManufacturerContainer "manufacturer-container"
    SelectedApplication "selected-application"
    SubDeviceTypes "sub-device-types"
    CarbonDioxide "carbon-dioxide"
    CarbonMonoxide "carbon-monoxide"
    VolatileOrganicCompounds "volatile-organic-compounds"
    Particles "particles"
    ParticlesPm1 "particles-pm1"
    ParticlesPm2p5 "particles-pm2-5"
    ParticlesPm10 "particles-pm10"
    Illuminance "illuminance"
    LuminousIntensity "luminous-intensity"
    Irradiance "irradiance"
    WindSpeed "wind-speed"
    Rainfall "rainfall"
    SoundLevel "sound-level"
    Turbidity "turbidity"
    Ph "ph"
    DismountCount "dismount-count"
    TestButtonCount "test-button-count"
    AlarmCount "alarm-count"
    AlarmMuteCount "alarm-mute-count"
    ObstacleCount "obstacle-count"
    SmokeEntryBlockedCount "smoke-entry-blocked-count"
    ChamberDefectCount "chamber-defect-count"
    SelfTestFailureCount "self-test-failure-count"
    SounderDefectCount "sounder-defect-count"
    BatteryStatus "battery-status"
    ChamberPollution "chamber-pollution"
    Distance "distance"
    Moisture "moisture"
    PressureSensorStatus "pressure-sensor-status"
    SmokeAlarmStatus "smoke-alarm-status"
    CarbonMonoxideAlarmStatus "carbon-monoxide-alarm-status"
    HeatAlarmStatus "heat-alarm-status"
    DoorWindowSensorStatus "door-window-sensor-status"
    Temperature "temperature"
}

impl Quantity {
    /// The unit that the VIF tables list first for it. A meter may count in another, such as joules.
    ///
    /// ```
    /// # use mbus_app::{Quantity, Unit};
    /// assert_eq!(Quantity::Energy.base_unit(), Unit::WATT_HOUR);
    /// assert_eq!(Quantity::VolumeFlow.base_unit(), Unit::CUBIC_METRE_PER_HOUR);
    /// assert_eq!(Quantity::HeatCostAllocation.base_unit(), Unit::NONE);
    /// ```
    pub fn base_unit(self) -> Unit {
        vif::codes_for(self).next().map_or(Unit::NONE, |code| Unit::new(code.meaning.base))
    }
}

impl fmt::Display for Quantity {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(self.name())
    }
}

impl FromStr for Quantity {
    type Err = ParseError;

    /// Takes a [`name`](Self::name).
    fn from_str(text: &str) -> Result<Self, ParseError> {
        let named = Self::ALL.iter().find(|quantity| quantity.name() == text);
        named.copied().ok_or(ParseError::expected("a quantity such as energy or flow-temperature"))
    }
}
