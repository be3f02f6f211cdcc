//! One data record.

mod coding;
mod fixed;
mod flags;
mod layout;
mod records;
mod syntax;
mod vif_info;
mod writer;

use core::fmt;

pub use coding::Coding;
pub(crate) use coding::{Field, Format, fixed_field};
pub(crate) use fixed::FixedData;
pub(crate) use flags::Flags;
pub use layout::{LayoutItem, RecordHead};
pub(crate) use records::Origin;
pub use records::Records;
pub(crate) use syntax::{FILLER, Head, MANUFACTURER_DATA, MORE_RECORDS};
use vif_info::VifInfo;
pub use writer::RecordWriter;

use crate::{
    Modifier, Modifiers, Quantity, Text, Unit, Value, ValueKind,
    vif::{Meaning, Vif},
};

/// Which value of a quantity a record holds.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize), serde(rename_all = "lowercase"))]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
pub enum Function {
    /// The value itself.
    #[default]
    Instantaneous = 0,
    /// The highest value.
    Maximum = 1,
    /// The lowest value.
    Minimum = 2,
    /// The value during an error state.
    Error = 3,
}

impl Function {
    /// A name that stays the same in every release, such as `maximum`.
    #[inline]
    pub const fn name(self) -> &'static str {
        match self {
            Self::Instantaneous => "instantaneous",
            Self::Maximum => "maximum",
            Self::Minimum => "minimum",
            Self::Error => "error",
        }
    }
}

impl fmt::Display for Function {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(self.name())
    }
}

/// One data record: a view of its bytes, and what they mean.
///
/// The counters of the old fixed data structure are records too. They have no DIF or VIF bytes.
#[derive(Clone, Copy)]
pub struct Record<'a> {
    // Only what is cheap to find is kept: each field costs every record a store.
    bytes: &'a [u8],
    /// Starts at the VIF, and may go on beyond the record.
    from_vif: &'a [u8],
    data: &'a [u8],
    position: usize,
    vif: VifInfo,
    dif_len: u8,
    format: Format,
}

impl<'a> Record<'a> {
    /// A record without data, to learn the meaning of a DIF and a VIF that a report prints.
    ///
    /// Both come with their extensions, and the VIF without a plain-text unit.
    pub fn from_codes(dif: &'a [u8], vif: &'a [u8]) -> Option<Self> {
        let Head { dif_len, vif: info, .. } = Head::from_codes(dif, vif)?;
        Some(Self {
            bytes: dif,
            from_vif: vif,
            data: &[],
            position: 0,
            vif: info,
            dif_len,
            format: Format::Binary,
        })
    }

    /// What is measured.
    #[inline]
    pub fn quantity(&self) -> Quantity {
        self.vif.meaning().quantity()
    }

    /// The value, in [`unit`](Self::unit).
    #[cfg_attr(not(target_os = "none"), inline(always))]
    pub fn value(&self) -> Value<'a> {
        if self.has(Flags::HAS_ERROR) { Value::Invalid } else { self.field().value(self.vif.meaning()) }
    }

    /// The value as it was sent: not scaled by [`exponent`](Self::exponent), and also when a
    /// modifier [marks it as an error](Modifier::is_error).
    #[inline]
    pub fn unscaled_value(&self) -> Value<'a> {
        self.field().value(self.vif.meaning().with_exponent(0))
    }

    /// The power of ten that turns [`unscaled_value`](Self::unscaled_value) into the unit, multipliers included.
    #[inline]
    pub fn exponent(&self) -> i8 {
        self.vif.meaning().exponent()
    }

    /// The unit and the power of ten that the modifiers alone give, for a report that has no word for
    /// the VIF. Unless a modifier [replaces the unit](Modifier::replaces_unit), there is none.
    pub fn scale_of_modifiers(&self) -> (Unit, i8) {
        if self.modifiers().any(Modifier::replaces_unit) {
            return (self.unit(), self.exponent());
        }
        (Unit::NONE, self.modifiers().map(Modifier::exponent).fold(0, i8::saturating_add))
    }

    /// What the VIF and the modifiers say that the data is, whatever the meter has sent.
    pub fn value_kind(&self) -> ValueKind {
        ValueKind::of(Some(self.quantity()), self.modifiers())
    }

    /// The unit, with all that the modifiers do to it.
    #[inline]
    pub fn unit(&self) -> Unit {
        let base = Unit::new(self.vif.meaning().base());
        if self.has(Flags::HAS_FACTORS) { with_factors(self.vif, self.from_vif) } else { base }
    }

    /// The text that comes with the quantity [`PlainTextUnit`](Quantity::PlainTextUnit).
    #[inline]
    pub fn unit_text(&self) -> Option<Text<'a>> {
        self.vif.text(self.from_vif).map(|text| Text::from_wire(text, !self.has(Flags::HIGH_BYTE_FIRST)))
    }

    /// What the VIFEs add to the quantity.
    #[inline]
    pub fn modifiers(&self) -> Modifiers<'a> {
        self.vif.codes(self.from_vif).modifiers(self.has(Flags::IN_COMMAND))
    }

    /// Whether it is the value itself, a maximum, a minimum or a value during an error.
    #[inline]
    pub fn function(&self) -> Function {
        match self.first_dif() >> 4 & 3 {
            0 => Function::Instantaneous,
            1 => Function::Maximum,
            2 => Function::Minimum,
            _ => Function::Error,
        }
    }

    /// The storage number. 0 is the current value; others are stored ones, such as at a due date.
    #[inline]
    pub fn storage(&self) -> u64 {
        self.gather(0, 4) << 1 | u64::from(self.first_dif() >> 6 & 1)
    }

    /// The tariff. 0 is the total.
    #[inline]
    pub fn tariff(&self) -> u32 {
        self.gather(4, 2) as u32
    }

    /// The part of the device, such as a pulse input. 0 is the meter itself.
    #[inline]
    pub fn subunit(&self) -> u16 {
        self.gather(6, 1) as u16
    }

    /// Joins `width` bits of each DIFE; the first has the lowest.
    #[inline]
    fn gather(&self, shift: u8, width: u8) -> u64 {
        let difes = self.dif().get(1..).unwrap_or_default();
        difes.iter().rfold(0, |bits, dife| bits << width | u64::from(dife >> shift & ((1 << width) - 1)))
    }

    /// Whether it is a plain record behind the encrypted part, which anyone could have appended.
    #[inline]
    pub const fn is_unprotected(&self) -> bool {
        self.has(Flags::UNPROTECTED)
    }

    /// The radio telegram in a container record (`FD 3B`), from its L field and without CRCs.
    #[inline]
    pub fn container(&self) -> Option<&'a [u8]> {
        (self.quantity() == Quantity::WirelessContainer && !self.data().is_empty()).then_some(self.data())
    }

    /// Whether it holds a series of values, which [`Telegram::profile`](crate::Telegram::profile) gives.
    #[inline]
    pub const fn is_profile(&self) -> bool {
        self.has(Flags::PROFILE)
    }

    /// The DIF and its DIFEs.
    #[inline]
    pub fn dif(&self) -> &'a [u8] {
        self.bytes.get(..self.dif_len.into()).unwrap_or_default()
    }

    /// The VIF and its VIFEs, without a plain-text unit that may stand between them.
    #[inline]
    pub fn vif(&self) -> impl Iterator<Item = u8> + Clone + use<'a> {
        let Vif { first, extensions } = self.vif.codes(self.from_vif);
        (!self.from_vif.is_empty()).then_some(first).into_iter().chain(extensions.iter().copied())
    }

    /// The leading bytes of [`vif`](Self::vif) that name the quantity: `13`, or `FD 17`.
    pub fn quantity_code(&self) -> impl Iterator<Item = u8> + Clone + use<'a> {
        self.vif().take(self.vif.codes(self.from_vif).code_len())
    }

    /// The VIFEs that have no known meaning, because they follow a manufacturer's VIF or VIFE.
    pub fn manufacturer_vifes(&self) -> &'a [u8] {
        self.modifiers().uninterpreted()
    }

    /// The data bytes in wire order, without a length byte.
    #[inline]
    pub const fn data(&self) -> &'a [u8] {
        self.data
    }

    /// The whole record.
    #[inline]
    pub const fn as_bytes(&self) -> &'a [u8] {
        self.bytes
    }

    /// Where the record starts in [`Telegram::payload`](crate::Telegram::payload).
    pub const fn position(&self) -> usize {
        self.position
    }

    /// The modifiers that make this another value than the plain quantity.
    pub(crate) fn distinguishing_modifiers(&self) -> impl Iterator<Item = Modifier> + use<'a> {
        self.modifiers().filter(|modifier| !modifier.is_neutral())
    }

    #[inline]
    const fn has(&self, flag: Flags) -> bool {
        self.vif.has(flag)
    }

    /// The DIF, or what stands for it in the fixed data structure.
    #[inline]
    fn first_dif(&self) -> u8 {
        const STORAGE_1: u8 = 0x40;
        self.dif().first().copied().unwrap_or(if self.has(Flags::STORED_COUNTER) { STORAGE_1 } else { 0 })
    }

    #[inline]
    pub(crate) const fn field(&self) -> Field<'a> {
        Field { bytes: self.data, format: self.format, high_byte_first: self.has(Flags::HIGH_BYTE_FIRST) }
    }

    pub(crate) fn meaning(&self) -> Meaning {
        self.vif.meaning()
    }
}

#[cold]
#[inline(never)]
fn with_factors(vif: VifInfo, from_vif: &[u8]) -> Unit {
    Unit::new(vif.meaning().base()).with_factors(vif.codes(from_vif).modifiers(vif.has(Flags::IN_COMMAND)))
}

/// For people: `volume (backward, storage 1): 12.565 m3`.
impl fmt::Display for Record<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}", self.quantity())?;
        let mut lead = " (";
        let mut note = |text: fmt::Arguments<'_>| write!(f, "{}{text}", core::mem::replace(&mut lead, ", "));
        self.distinguishing_modifiers().try_for_each(|modifier| note(format_args!("{modifier}")))?;
        if self.function() != Function::Instantaneous {
            note(format_args!("{}", self.function()))?;
        }
        for (name, number) in [
            ("storage", self.storage()),
            ("tariff", self.tariff().into()),
            ("subunit", self.subunit().into()),
        ] {
            if number != 0 {
                note(format_args!("{name} {number}"))?;
            }
        }
        write!(f, "{}: {}", if lead == ", " { ")" } else { "" }, self.value())?;
        match (self.unit(), self.unit_text()) {
            (Unit::NONE, _) => Ok(()),
            (unit, Some(text)) if unit.base() == Unit::PLAIN_TEXT => write!(f, " {text}{unit}"),
            (unit, _) => write!(f, " {unit}"),
        }
    }
}

impl fmt::Debug for Record<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "Record({self}, {:02x?})", self.bytes)
    }
}

#[cfg(feature = "defmt")]
impl defmt::Format for Record<'_> {
    fn format(&self, f: defmt::Formatter<'_>) {
        defmt::write!(f, "{}: {} {} {=[u8]:02x}", self.quantity(), self.value(), self.unit(), self.bytes);
    }
}
