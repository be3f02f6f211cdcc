//! PRIOS, the format of Diehl's IZAR modules on water meters, under CI `A0` to `A7`.
//!
//! ```text
//! 0           3    4   5           9                 13
//! status (3)  VIF  4B  volume (4)  [volume on the    [that date (2),
//!                                  date behind (4)]  type G]
//!                  \------------------ scrambled ------------------/
//!
//! status, bits 23..13 and 7: alarms      12..8: battery left, in half years
//!         bits 3..0: n, where the meter sends every 2^(n + 2) seconds
//! ```
//!
//! The `4B` tells the right constant, but a wrong one passes it once in 256. So the volume must also
//! fit the dial, and the date must be one.

use core::fmt;

use chrono::NaiveDate;
use mbus_app::{Header, Identity, Link, Quantity, Register, Telegram, Unit, vendor::AlarmBit};
use nom::{
    Parser,
    combinator::verify,
    number::complete::{le_u8, le_u16, le_u24, le_u32},
};

use super::{Constants, FrameStart, Scrambler, is_diehl};
use crate::{
    Family, TranslationWriter, Vendor,
    field::{Field, at, type_g_date},
    meter::Model,
    register::{DATE, ERROR_FLAGS, VOLUME},
};

static VENDOR: Vendor = Vendor::new("prios").with_alarms(ALARMS);
const ALARMS: &[AlarmBit] = &[
    (7, "general"),
    (13, "meter-stopped"),
    (14, "leak-earlier"),
    (15, "leak"),
    (16, "module-removed-earlier"),
    (17, "module-removed"),
    (18, "tampering-earlier"),
    (19, "tampering"),
    (20, "submerged"),
    (21, "flow-too-high"),
    (22, "flow-too-low"),
    (23, "backflow"),
];
const ALARM_BITS: u32 = 0xFF_E080;

const PERIOD: Register<'_> = Register::new(Quantity::TransmissionPeriod, Unit::SECOND);
const BATTERY_LIFE: Register<'_> = Register::new(Quantity::RemainingBatteryLife, Unit::MONTH);

const SCRAMBLED_START: usize = 4;
/// What follows the date is unknown.
const KNOWN_LEN: usize = 15;
const CHECK: u8 = 0x4B;
/// A count beyond this is far from the eight digits of the dial.
const MAX_COUNT: u32 = 0x05FF_FFFF;
/// The VIF of whole cubic metres. Those from `10` to `17` are a power of ten apart.
const CUBIC_METRES: i8 = 0x16;

/// Diehl's IZAR modules, which send PRIOS: `prios`.
#[derive(Clone, Copy, Debug)]
pub struct Prios(Constants);

impl Prios {
    /// The family with the two constants that meters leave the factory with.
    pub const fn new() -> Self {
        Self(Constants::WELL_KNOWN)
    }

    /// The family for an operator who has set a key of their own. The factory's constants are tried after it.
    pub const fn with_key(key: [u8; 8]) -> Self {
        Self(Constants::with_key(key))
    }

    /// The serial number that is printed on a meter from Sappel (`SAP`), such as `C19UA145842`.
    /// It is not the meter's ID.
    ///
    /// ```text
    /// bit of the six bytes behind M  43..39    38..34  33..29    25..0
    ///                                supplier  kind    diameter  year (2 digits) and serial (6)
    /// ```
    pub fn printed_serial(link: &Link<'_>) -> Option<impl fmt::Display + use<>> {
        let start = FrameStart::of(link).filter(FrameStart::is_sappel_prios)?;
        Some(PrintedSerial(u64::from_le_bytes(start.sent.to_link_bytes()) >> 16))
    }
}

impl Default for Prios {
    fn default() -> Self {
        Self::new()
    }
}

impl Family for Prios {
    fn sender(&self, link: &Link<'_>) -> Option<Identity> {
        super::sender(link)
    }

    fn recognise(&self, header: &Header) -> Option<&'static Vendor> {
        matches!(Model::of(header)?, Model { maker, ci: 0xA0..=0xA7, .. } if is_diehl(maker))
            .then_some(&VENDOR)
    }

    fn translate(&self, telegram: &Telegram<'_>, out: &mut TranslationWriter<'_>) -> Option<()> {
        FrameStart::of(telegram.link()).filter(FrameStart::is_prios)?;
        let payload = telegram.payload();
        let status = at(payload, 0, le_u24)?;
        let vif = at(payload, 3, verify(le_u8, |vif| (0x10..=0x17).contains(vif)))?.value;
        let exponent = vif as i8 - CUBIC_METRES;
        let readings =
            self.0.scramblers(telegram.link())?.find_map(|scrambler| Readings::of(payload, scrambler))?;

        readings.volume.write(VOLUME, exponent, out);
        if let Some(volume) = readings.stored_volume {
            volume.write(VOLUME.with_storage(1), exponent, out);
        }
        if let Some(date) = readings.stored_date {
            date.write_time(DATE.with_storage(1), out);
        }
        at(payload, 0, le_u8.map(|bits| 4_u32 << (bits & 0xF)))?.write(PERIOD, 0, out);
        at(payload, 1, le_u8.map(|bits| 6 * (bits & 0x1F)))?.write(BATTERY_LIFE, 0, out);
        status.with(status.value & ALARM_BITS).write(ERROR_FLAGS, 0, out);
        Some(())
    }
}

/// The scrambled fields.
struct Readings {
    volume: Field<u32>,
    stored_volume: Option<Field<u32>>,
    stored_date: Option<Field<Option<NaiveDate>>>,
}

impl Readings {
    /// The fields, if they pass the checks when `scrambler` is undone.
    fn of(payload: &[u8], scrambler: Scrambler) -> Option<Self> {
        let mut copy = [0; KNOWN_LEN];
        copy.iter_mut().zip(payload).for_each(|(slot, byte)| *slot = *byte);
        let plain = copy.get_mut(..payload.len().min(KNOWN_LEN))?;
        scrambler.apply(plain.get_mut(SCRAMBLED_START..)?);

        let count = || verify(le_u32, |count| *count <= MAX_COUNT);
        at(plain, 4, verify(le_u8, |check| *check == CHECK))?;
        let date = at(plain, 13, le_u16);
        let is_date_or_unset = |bits| matches!(bits, 0x0000 | 0xFFFF) || type_g_date(bits).is_some();
        date.as_ref().is_none_or(|date| is_date_or_unset(date.value)).then_some(Self {
            volume: at(plain, 5, count())?,
            stored_volume: at(plain, 9, count()),
            stored_date: date.map(|date| date.with(type_g_date(date.value))),
        })
    }
}

struct PrintedSerial(u64);

impl fmt::Display for PrintedSerial {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let [supplier, kind, diameter] =
            [39, 34, 29].map(|shift| char::from(b'@' + (self.0 >> shift & 0x1F) as u8));
        let digits = self.0 & 0x3FF_FFFF;
        write!(f, "{supplier}{:02}{kind}{diameter}{:06}", digits / 1_000_000, digits % 1_000_000)
    }
}
