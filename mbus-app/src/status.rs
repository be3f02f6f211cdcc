//! What a meter says about its own state.

use core::fmt;

/// The status byte. A flag does not void the telegram's records.
///
/// ```text
/// bit  7..5          4                3                2          1..0
///      manufacturer  temporary error  permanent error  power low  state
/// ```
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
pub struct Status {
    code: u8,
    /// In the fixed data structure, the two lowest bits describe the counters instead.
    pub(crate) of_fixed_data: bool,
}

/// The two lowest bits are one state, and not two flags.
const STATE_BITS: u8 = 0x03;

impl Status {
    /// No flag is set.
    pub const OK: Self = Self::from_code(0);
    /// The state in which the application is busy.
    pub const BUSY: Self = Self::from_code(1);
    /// The state in which the application has an error.
    pub const APPLICATION_ERROR: Self = Self::from_code(2);
    /// The state of an abnormal condition or an alarm.
    pub const ALARM: Self = Self::from_code(3);
    /// The flag of a low battery or supply.
    pub const POWER_LOW: Self = Self::from_code(0x04);
    /// The flag of an error that needs service.
    pub const PERMANENT_ERROR: Self = Self::from_code(0x08);
    /// The flag of an error that may pass.
    pub const TEMPORARY_ERROR: Self = Self::from_code(0x10);

    /// The same with the flags of `other` too, which `|` also gives. A status has one state, so that of
    /// `other` takes the place of this one's.
    #[must_use]
    pub const fn with(self, other: Self) -> Self {
        let kept = if other.state() == 0 { self.code } else { self.code & !STATE_BITS };
        Self { code: kept | other.code, ..self }
    }

    /// Whether it has all flags of `other`, and the state of `other` if that has one.
    pub const fn contains(self, other: Self) -> bool {
        let flags = other.code & !STATE_BITS;
        self.code & flags == flags && (other.state() == 0 || other.state() == self.state())
    }

    /// The status with this byte.
    pub const fn from_code(code: u8) -> Self {
        Self { code, of_fixed_data: false }
    }

    /// The byte as it was sent.
    pub const fn code(self) -> u8 {
        self.code
    }

    const fn state(self) -> u8 {
        if self.of_fixed_data { 0 } else { self.code & STATE_BITS }
    }

    /// Whether no flag is set, the manufacturer's included.
    pub const fn is_ok(self) -> bool {
        self.state() == 0 && self.code >> 2 == 0
    }

    /// The application is busy.
    pub const fn is_busy(self) -> bool {
        self.contains(Self::BUSY)
    }

    /// The application has an error.
    pub const fn has_application_error(self) -> bool {
        self.contains(Self::APPLICATION_ERROR)
    }

    /// There is an abnormal condition or an alarm.
    pub const fn has_alarm(self) -> bool {
        self.contains(Self::ALARM)
    }

    /// The battery or supply is low.
    pub const fn is_power_low(self) -> bool {
        self.contains(Self::POWER_LOW)
    }

    /// The meter needs service.
    pub const fn has_permanent_error(self) -> bool {
        self.contains(Self::PERMANENT_ERROR)
    }

    /// The meter has an error that may pass.
    pub const fn has_temporary_error(self) -> bool {
        self.contains(Self::TEMPORARY_ERROR)
    }

    /// The three bits that the manufacturer defines, as a number from 0 to 7.
    pub const fn manufacturer_bits(self) -> u8 {
        self.code >> 5
    }
}

impl core::ops::BitOr for Status {
    type Output = Self;

    fn bitor(self, other: Self) -> Self {
        self.with(other)
    }
}

/// In plain words: `ok`, or `power low, temporary error`.
impl fmt::Display for Status {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let flags = [
            (self.is_ok(), "ok"),
            (self.is_busy(), "busy"),
            (self.has_application_error(), "application error"),
            (self.has_alarm(), "alarm"),
            (self.is_power_low(), "power low"),
            (self.has_permanent_error(), "permanent error"),
            (self.has_temporary_error(), "temporary error"),
        ];
        let mut lead = "";
        for (_, words) in flags.into_iter().filter(|(is_set, _)| *is_set) {
            write!(f, "{}{words}", core::mem::replace(&mut lead, ", "))?;
        }
        match self.manufacturer_bits() {
            0 => Ok(()),
            bits => write!(f, "{lead}manufacturer's flags {bits:03b}"),
        }
    }
}

/// Why a meter answers without readings. Reserved codes are kept.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
pub struct ApplicationError(pub u8);

impl ApplicationError {
    /// The meter is busy: ask again later.
    pub const BUSY: Self = Self(0x08);
}

/// In plain words. Those from code `11` on rest on one source, and OMS 2.0 gave them other meanings.
impl fmt::Display for ApplicationError {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(match self.0 {
            0x00 => "unspecified error",
            0x01 => "CI not implemented",
            0x02 => "buffer too long",
            0x03 => "too many records",
            0x04 => "record ends early",
            0x05 => "more than ten DIFEs",
            0x06 => "more than ten VIFEs",
            0x08 => "application busy",
            0x09 => "too many readouts",
            0x11 => "function not implemented",
            0x12 => "data not available",
            0x13 => "routing error",
            0x14 => "access violation",
            0x15 => "parameter missing or wrong",
            0x16 => "wrong size",
            0x20 => "security error",
            0x21 => "security mechanism not supported",
            0x22 => "security method inadequate",
            0xF0.. => "manufacturer's own error",
            _ => "reserved",
        })
    }
}
