//! The VIFE tables of EN 13757-3. Other codes are reserved and change nothing.

use super::effect::{Effect, Kind};
use crate::unit::{Base, Factor};

/// What a VIFE adds to a record's quantity, such as [`BACKWARD`](Self::BACKWARD).
///
/// The record's unit and value already take it into account. Reserved codes are kept.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
pub struct Modifier(pub(super) u16);

/// Added to the code that follows a VIFE `FC`.
pub(super) const FC_CODES: u16 = 0x80;
/// Added to the VIFEs `00` to `0F` of a command.
pub(super) const ACTION_CODES: u16 = 0x100;

/// A row is a code, a constant if the code has a name of its own, the name, and the effect.
macro_rules! modifiers {
    ($($code:literal $($constant:ident)? $name:literal $effect:expr;)*) => {
        impl Modifier {
            $(modifiers!(@constant $code $name $($constant)?);)*

            /// A name that stays the same in every release, such as `backward`.
            pub const fn name(self) -> &'static str {
                match self.0 {
                    $($code => $name,)*
                    _ => "reserved",
                }
            }

            /// The modifiers that have a row.
            pub(super) const ASSIGNED: &[Self] = &[$(Self($code)),*];

            #[inline]
            pub(super) const fn effect(self) -> Effect {
                use {Effect::*, Factor::*};
                match self.0 {
                    $($code => $effect,)*
                    _ => Label,
                }
            }
        }
    };
    (@constant $code:literal $name:literal) => {};
    (@constant $code:literal $name:literal $constant:ident) => {
        #[doc = concat!("`", $name, "`")]
        pub const $constant: Self = Self($code);
    };
}

modifiers! {
    // Combinable VIFEs.
    0x00 NO_ERROR "no-error" Label;
    0x01 TOO_MANY_DIFES "too-many-difes" RecordError;
    0x02 STORAGE_NUMBER_NOT_IMPLEMENTED "storage-number-not-implemented" RecordError;
    0x03 SUBUNIT_NOT_IMPLEMENTED "subunit-not-implemented" RecordError;
    0x04 TARIFF_NOT_IMPLEMENTED "tariff-not-implemented" RecordError;
    0x05 FUNCTION_NOT_IMPLEMENTED "function-not-implemented" RecordError;
    0x06 DATA_CLASS_NOT_IMPLEMENTED "data-class-not-implemented" RecordError;
    0x07 DATA_SIZE_NOT_IMPLEMENTED "data-size-not-implemented" RecordError;
    0x0B TOO_MANY_VIFES "too-many-vifes" RecordError;
    0x0C ILLEGAL_VIF_GROUP "illegal-vif-group" RecordError;
    0x0D ILLEGAL_VIF_EXPONENT "illegal-vif-exponent" RecordError;
    0x0E VIF_DIF_MISMATCH "vif-dif-mismatch" RecordError;
    0x0F ACTION_NOT_IMPLEMENTED "action-not-implemented" RecordError;
    0x12 AVERAGE "average" Label;
    0x13 INVERSE_COMPACT_PROFILE "inverse-compact-profile" Profile;
    0x14 RELATIVE_DEVIATION "relative-deviation" Replace(Base::NONE, Kind::Signed);
    0x15 NO_DATA_AVAILABLE "no-data-available" RecordError;
    0x16 DATA_OVERFLOW "data-overflow" RecordError;
    0x17 DATA_UNDERFLOW "data-underflow" RecordError;
    0x18 DATA_ERROR "data-error" RecordError;
    0x1C PREMATURE_END_OF_RECORD "premature-end-of-record" RecordError;
    0x1D STANDARD_CONFORMANT_CONTENT "standard-conformant-content" Label;
    0x1E COMPACT_PROFILE_WITH_REGISTERS "compact-profile-with-registers" Profile;
    0x1F COMPACT_PROFILE "compact-profile" Profile;
    0x20 PER_SECOND "per-second" Append(PerSecond);
    0x21 PER_MINUTE "per-minute" Append(PerMinute);
    0x22 PER_HOUR "per-hour" Append(PerHour);
    0x23 PER_DAY "per-day" Append(PerDay);
    0x24 PER_WEEK "per-week" Append(PerWeek);
    0x25 PER_MONTH "per-month" Append(PerMonth);
    0x26 PER_YEAR "per-year" Append(PerYear);
    0x27 PER_REVOLUTION "per-revolution" Append(PerRevolution);
    0x28 INCREMENT_PER_INPUT_PULSE_CHANNEL_0 "increment-per-input-pulse-channel-0" Append(PerPulse);
    0x29 INCREMENT_PER_INPUT_PULSE_CHANNEL_1 "increment-per-input-pulse-channel-1" Append(PerPulse);
    0x2A INCREMENT_PER_OUTPUT_PULSE_CHANNEL_0 "increment-per-output-pulse-channel-0" Append(PerPulse);
    0x2B INCREMENT_PER_OUTPUT_PULSE_CHANNEL_1 "increment-per-output-pulse-channel-1" Append(PerPulse);
    0x2C PER_LITRE "per-litre" Append(PerLitre);
    0x2D PER_CUBIC_METRE "per-cubic-metre" Append(PerCubicMetre);
    0x2E PER_KILOGRAM "per-kilogram" Append(PerKilogram);
    0x2F PER_KELVIN "per-kelvin" Append(PerKelvin);
    0x30 PER_KILOWATT_HOUR "per-kilowatt-hour" Append(PerKilowattHour);
    0x31 PER_GIGAJOULE "per-gigajoule" Append(PerGigajoule);
    0x32 PER_KILOWATT "per-kilowatt" Append(PerKilowatt);
    0x33 PER_KELVIN_LITRE "per-kelvin-litre" Append(PerKelvinLitre);
    0x34 PER_VOLT "per-volt" Append(PerVolt);
    0x35 PER_AMPERE "per-ampere" Append(PerAmpere);
    0x36 TIMES_SECOND "times-second" Append(TimesSecond);
    0x37 TIMES_SECOND_PER_VOLT "times-second-per-volt" Append(TimesSecondPerVolt);
    0x38 TIMES_SECOND_PER_AMPERE "times-second-per-ampere" Append(TimesSecondPerAmpere);
    0x39 START_DATE_OF "start-date-of" Replace(Base::NONE, Kind::Time);
    0x3A UNCORRECTED "uncorrected" Label;
    0x3B FORWARD "forward" Label;
    0x3C BACKWARD "backward" Label;
    0x3D NON_METRIC "non-metric" NonMetric;
    0x3E AT_BASE_CONDITIONS "at-base-conditions" Label;
    0x3F OBIS_DECLARATION "obis-declaration" Replace(Base::NONE, Kind::Bytes);
    0x40 LOWER_LIMIT "lower-limit" Label;
    0x41 LOWER_LIMIT_EXCEED_COUNT "lower-limit-exceed-count" Replace(Base::NONE, Kind::Unsigned);
    0x42 DATE_OF_BEGIN_OF_FIRST_LOWER_LIMIT_EXCEED "date-of-begin-of-first-lower-limit-exceed" Replace(Base::NONE, Kind::Time);
    0x43 DATE_OF_END_OF_FIRST_LOWER_LIMIT_EXCEED "date-of-end-of-first-lower-limit-exceed" Replace(Base::NONE, Kind::Time);
    0x46 DATE_OF_BEGIN_OF_LAST_LOWER_LIMIT_EXCEED "date-of-begin-of-last-lower-limit-exceed" Replace(Base::NONE, Kind::Time);
    0x47 DATE_OF_END_OF_LAST_LOWER_LIMIT_EXCEED "date-of-end-of-last-lower-limit-exceed" Replace(Base::NONE, Kind::Time);
    0x48 UPPER_LIMIT "upper-limit" Label;
    0x49 UPPER_LIMIT_EXCEED_COUNT "upper-limit-exceed-count" Replace(Base::NONE, Kind::Unsigned);
    0x4A DATE_OF_BEGIN_OF_FIRST_UPPER_LIMIT_EXCEED "date-of-begin-of-first-upper-limit-exceed" Replace(Base::NONE, Kind::Time);
    0x4B DATE_OF_END_OF_FIRST_UPPER_LIMIT_EXCEED "date-of-end-of-first-upper-limit-exceed" Replace(Base::NONE, Kind::Time);
    0x4E DATE_OF_BEGIN_OF_LAST_UPPER_LIMIT_EXCEED "date-of-begin-of-last-upper-limit-exceed" Replace(Base::NONE, Kind::Time);
    0x4F DATE_OF_END_OF_LAST_UPPER_LIMIT_EXCEED "date-of-end-of-last-upper-limit-exceed" Replace(Base::NONE, Kind::Time);
    0x50 "duration-of-first-lower-limit-exceed" Replace(Base::SECOND, Kind::Unsigned);
    0x51 "duration-of-first-lower-limit-exceed" Replace(Base::MINUTE, Kind::Unsigned);
    0x52 "duration-of-first-lower-limit-exceed" Replace(Base::HOUR, Kind::Unsigned);
    0x53 "duration-of-first-lower-limit-exceed" Replace(Base::DAY, Kind::Unsigned);
    0x54 "duration-of-last-lower-limit-exceed" Replace(Base::SECOND, Kind::Unsigned);
    0x55 "duration-of-last-lower-limit-exceed" Replace(Base::MINUTE, Kind::Unsigned);
    0x56 "duration-of-last-lower-limit-exceed" Replace(Base::HOUR, Kind::Unsigned);
    0x57 "duration-of-last-lower-limit-exceed" Replace(Base::DAY, Kind::Unsigned);
    0x58 "duration-of-first-upper-limit-exceed" Replace(Base::SECOND, Kind::Unsigned);
    0x59 "duration-of-first-upper-limit-exceed" Replace(Base::MINUTE, Kind::Unsigned);
    0x5A "duration-of-first-upper-limit-exceed" Replace(Base::HOUR, Kind::Unsigned);
    0x5B "duration-of-first-upper-limit-exceed" Replace(Base::DAY, Kind::Unsigned);
    0x5C "duration-of-last-upper-limit-exceed" Replace(Base::SECOND, Kind::Unsigned);
    0x5D "duration-of-last-upper-limit-exceed" Replace(Base::MINUTE, Kind::Unsigned);
    0x5E "duration-of-last-upper-limit-exceed" Replace(Base::HOUR, Kind::Unsigned);
    0x5F "duration-of-last-upper-limit-exceed" Replace(Base::DAY, Kind::Unsigned);
    0x60 "duration-of-first" Replace(Base::SECOND, Kind::Unsigned);
    0x61 "duration-of-first" Replace(Base::MINUTE, Kind::Unsigned);
    0x62 "duration-of-first" Replace(Base::HOUR, Kind::Unsigned);
    0x63 "duration-of-first" Replace(Base::DAY, Kind::Unsigned);
    0x64 "duration-of-last" Replace(Base::SECOND, Kind::Unsigned);
    0x65 "duration-of-last" Replace(Base::MINUTE, Kind::Unsigned);
    0x66 "duration-of-last" Replace(Base::HOUR, Kind::Unsigned);
    0x67 "duration-of-last" Replace(Base::DAY, Kind::Unsigned);
    0x68 DURING_LOWER_LIMIT_EXCEED "during-lower-limit-exceed" Label;
    0x69 LEAKAGE "leakage" Label;
    0x6A DATE_OF_BEGIN_OF_FIRST "date-of-begin-of-first" Replace(Base::NONE, Kind::Time);
    0x6B DATE_OF_END_OF_FIRST "date-of-end-of-first" Replace(Base::NONE, Kind::Time);
    0x6C DURING_UPPER_LIMIT_EXCEED "during-upper-limit-exceed" Label;
    0x6D OVERFLOW "overflow" Label;
    0x6E DATE_OF_BEGIN_OF_LAST "date-of-begin-of-last" Replace(Base::NONE, Kind::Time);
    0x6F DATE_OF_END_OF_LAST "date-of-end-of-last" Replace(Base::NONE, Kind::Time);
    0x70 "multiplier" Scale(-6);
    0x71 "multiplier" Scale(-5);
    0x72 "multiplier" Scale(-4);
    0x73 "multiplier" Scale(-3);
    0x74 "multiplier" Scale(-2);
    0x75 "multiplier" Scale(-1);
    0x76 "multiplier" Scale(0);
    0x77 "multiplier" Scale(1);
    0x78 "additive-constant" Scale(-3);
    0x79 "additive-constant" Scale(-2);
    0x7A "additive-constant" Scale(-1);
    0x7B "additive-constant" Scale(0);
    0x7D "multiplier" Scale(3);
    0x7E FUTURE_VALUE "future-value" Label;
    0x7F MANUFACTURER_SPECIFIC "manufacturer-specific" Label;
    // The byte after a VIFE `FC`, plus 80.
    0x81 PHASE_L1 "phase-l1" Label;
    0x82 PHASE_L2 "phase-l2" Label;
    0x83 PHASE_L3 "phase-l3" Label;
    0x84 NEUTRAL "neutral" Label;
    0x85 BETWEEN_L1_L2 "between-l1-l2" Label;
    0x86 BETWEEN_L2_L3 "between-l2-l3" Label;
    0x87 BETWEEN_L3_L1 "between-l3-l1" Label;
    0x88 QUADRANT_1 "quadrant-1" Label;
    0x89 QUADRANT_2 "quadrant-2" Label;
    0x8A QUADRANT_3 "quadrant-3" Label;
    0x8B QUADRANT_4 "quadrant-4" Label;
    0x8C IMPORT_MINUS_EXPORT "import-minus-export" Label;
    0x90 ABSOLUTE "absolute" Label;
    0x91 UNSIGNED "unsigned" Retype(Kind::Unsigned);
    0x92 BIT_FIELD "bit-field" Retype(Kind::Code);
    0x94 DIRECTION_TO_METER "direction-to-meter" Label;
    0x95 DIRECTION_FROM_METER "direction-from-meter" Label;
    // In a command, VIFEs 00 to 0F, plus 100.
    0x100 ACTION_WRITE "write" Label;
    0x101 ACTION_ADD "add" Label;
    0x102 ACTION_SUBTRACT "subtract" Label;
    0x103 ACTION_OR "or" Label;
    0x104 ACTION_AND "and" Label;
    0x105 ACTION_XOR "xor" Label;
    0x106 ACTION_AND_NOT "and-not" Label;
    0x107 ACTION_CLEAR "clear" Label;
    0x108 ACTION_ADD_ENTRY "add-entry" Label;
    0x109 ACTION_DELETE_ENTRY "delete-entry" Label;
    0x10A ACTION_DELAYED_ACTION "delayed-action" Label;
    0x10B ACTION_FREEZE "freeze" Label;
    0x10C ACTION_ADD_TO_READOUT_LIST "add-to-readout-list" Label;
    0x10D ACTION_DELETE_FROM_READOUT_LIST "delete-from-readout-list" Label;
}
