//! The table of device types.

use core::fmt;

/// What a device is or measures, also called its medium. Reserved codes occur and are kept.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
pub struct DeviceType(pub u8);

macro_rules! device_types {
    ($($code:literal $constant:ident $name:literal)*) => {
        impl DeviceType {
            $(
                #[doc = concat!("`", stringify!($code), "`: ", $name, ".")]
                pub const $constant: Self = Self($code);
            )*

            /// The type in plain words; `reserved` for a code that has no meaning yet.
            pub const fn name(self) -> &'static str {
                match self.0 {
                    $($code => $name,)*
                    _ => "reserved",
                }
            }
        }
    };
}

device_types! {
    0x00 OTHER "other"
    0x01 OIL "oil"
    0x02 ELECTRICITY "electricity"
    0x03 GAS "gas"
    0x04 HEAT_OUTLET "heat (outlet)"
    0x05 STEAM "steam"
    0x06 WARM_WATER "warm water"
    0x07 WATER "water"
    0x08 HEAT_COST_ALLOCATOR "heat cost allocator"
    0x09 COMPRESSED_AIR "compressed air"
    0x0A COOLING_OUTLET "cooling (outlet)"
    0x0B COOLING_INLET "cooling (inlet)"
    0x0C HEAT_INLET "heat (inlet)"
    0x0D HEAT_AND_COOLING "heat and cooling"
    0x0E SYSTEM_COMPONENT "bus or system component"
    0x0F UNKNOWN "unknown"
    0x10 IRRIGATION_WATER "irrigation water"
    0x11 WATER_DATA_LOGGER "water data logger"
    0x12 GAS_DATA_LOGGER "gas data logger"
    0x13 GAS_CONVERTER "gas converter"
    0x14 CALORIFIC_VALUE "calorific value"
    0x15 HOT_WATER "hot water"
    0x16 COLD_WATER "cold water"
    0x17 HOT_AND_COLD_WATER "hot and cold water"
    0x18 PRESSURE "pressure"
    0x19 AD_CONVERTER "A/D converter"
    0x1A SMOKE_DETECTOR "smoke detector"
    0x1B ROOM_SENSOR "room sensor"
    0x1C GAS_DETECTOR "gas detector"
    0x20 BREAKER "breaker"
    0x21 VALVE "valve"
    0x25 CUSTOMER_DISPLAY "customer display"
    0x28 WASTE_WATER "waste water"
    0x29 GARBAGE "garbage"
    0x2A CARBON_DIOXIDE "carbon dioxide"
    0x30 SERVICE_TOOL "service tool"
    0x31 GATEWAY "gateway"
    0x32 ONE_WAY_REPEATER "one-way repeater"
    0x33 TWO_WAY_REPEATER "two-way repeater"
    0x36 RADIO_CONVERTER_SYSTEM_SIDE "radio converter (system side)"
    0x37 RADIO_CONVERTER_METER_SIDE "radio converter (meter side)"
    0x38 WIRED_ADAPTER "wired adapter"
}

impl fmt::Display for DeviceType {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(self.name())
    }
}
