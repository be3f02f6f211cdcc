//! One data record, and all that can be asked of it.
//!
//! ```text
//! bit   7     6        5..4      3..0
//! DIF   more  storage  function  coding
//! DIFE  more  subunit  tariff    storage
//! ```
//!
//! Each DIFE adds higher bits to the storage number, the tariff and the subunit.

use core::fmt;

use super::{coding::Format, field::Field, function::Function, syntax::Head};
use crate::{
    DeviceType, Modifier, Modifiers, Quantity, Text, Unit, Value, ValueKind,
    vendor::{AlarmBit, Vendor},
    vif::{Interpretation, Vif},
};

/// The lowest bit of the storage number, in the DIF.
pub(super) const STORAGE_BIT: u8 = 0x40;

/// One data record: a view of its bytes, and what they mean.
///
/// The counters of the old fixed data structure are records too. They have no DIF or VIF bytes.
///
/// Records are equal if their bytes, their meaning and their protection are, wherever they stand.
#[derive(Clone, Copy, Eq)]
pub struct Record<'a> {
    pub(super) bytes: &'a [u8],
    pub(super) head: Head<'a>,
    pub(super) field: Field<'a>,
    pub(super) interpretation: Interpretation,
    pub(super) position: usize,
    pub(super) in_command: bool,
    pub(super) is_unprotected: bool,
    /// The family that the telegram belongs to, whether or not it has a say in this record.
    pub(super) vendor: Option<&'static Vendor>,
    pub(super) is_translated: bool,
}

impl<'a> Record<'a> {
    /// A record without data, to learn the meaning of a DIF and a VIF that a report prints.
    ///
    /// Both come with their extensions, and the VIF without a plain-text unit.
    pub fn from_codes(dif: &'a [u8], vif: &'a [u8]) -> Option<Self> {
        let head = Head::from_codes(dif, vif)?;
        Some(Self {
            bytes: dif,
            head,
            field: Field { bytes: &[], format: Format::Binary, high_byte_first: false },
            interpretation: head.vif.interpret(false),
            position: 0,
            in_command: false,
            is_unprotected: false,
            vendor: None,
            is_translated: false,
        })
    }

    /// What is measured.
    #[inline]
    pub fn quantity(&self) -> Quantity {
        match self.interpretation.meaning.quantity {
            Quantity::ManufacturerSpecific if self.info_code().is_some() => Quantity::ErrorFlags,
            quantity => quantity,
        }
    }

    /// The value, in [`unit`](Self::unit).
    #[inline]
    pub fn value(&self) -> Value<'a> {
        if self.interpretation.has_error { Value::Invalid } else { self.field.value(self.interpretation) }
    }

    /// The value as it was sent: not scaled by [`exponent`](Self::exponent), and also when a
    /// modifier [marks it as an error](Modifier::is_error). A rating factor's steps of 1/4096, which no
    /// power of ten can give, are already worked in.
    #[inline]
    pub fn unscaled_value(&self) -> Value<'a> {
        self.field.value(self.interpretation.with_exponent(0))
    }

    /// The power of ten that turns [`unscaled_value`](Self::unscaled_value) into the unit, multipliers included.
    #[inline]
    pub fn exponent(&self) -> i8 {
        self.interpretation.meaning.exponent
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
        self.interpretation.value_kind()
    }

    /// The unit, with all that the modifiers do to it.
    #[inline]
    pub fn unit(&self) -> Unit {
        let base = Unit::new(self.interpretation.meaning.base);
        if self.interpretation.has_factors { base.with_factors(self.modifiers()) } else { base }
    }

    /// The text that comes with the quantity [`PlainTextUnit`](Quantity::PlainTextUnit).
    #[inline]
    pub fn unit_text(&self) -> Option<Text<'a>> {
        Vif::announces_text(self.head.vif.first)
            .then(|| Text::from_wire(self.head.unit_text, !self.field.high_byte_first))
    }

    /// What the VIFEs add to the quantity.
    #[inline]
    pub fn modifiers(&self) -> Modifiers<'a> {
        self.head.vif.modifiers(self.in_command)
    }

    /// Whether it is the value itself, a maximum, a minimum or a value during an error.
    #[inline]
    pub fn function(&self) -> Function {
        match self.head.first_dif >> 4 & 3 {
            0 => Function::Instantaneous,
            1 => Function::Maximum,
            2 => Function::Minimum,
            _ => Function::Error,
        }
    }

    /// The storage number. 0 is the current value; others are stored ones, such as at a due date.
    #[inline]
    pub fn storage(&self) -> u64 {
        self.gather(0, 4) << 1 | u64::from(self.head.first_dif & STORAGE_BIT != 0)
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
        let difes = self.head.dif.iter().skip(1);
        difes.rfold(0, |bits, dife| bits << width | u64::from(dife >> shift & ((1 << width) - 1)))
    }

    /// Whether it is a plain record behind the encrypted part, which anyone could have appended.
    #[inline]
    pub const fn is_unprotected(&self) -> bool {
        self.is_unprotected
    }

    /// The name of the [family](crate::vendor) that has made this record, or has given meaning to its
    /// manufacturer's VIF.
    pub fn vendor(&self) -> Option<&'static str> {
        self.vendor.filter(|_| self.is_translated || self.info_code().is_some()).map(Vendor::name)
    }

    /// Whether a family has made it from a manufacturer's own format. Its DIF, VIF and data are then
    /// the standard's for its value, and were never sent.
    pub const fn is_translated(&self) -> bool {
        self.is_translated
    }

    /// The words for the bits that are set in a family's error flags, such as `leak`, from the lowest bit up.
    /// A bit that has no known meaning has no word.
    pub fn alarms(&self) -> impl Iterator<Item = &'static str> + Clone + use<'a> {
        let words = match self.vendor {
            Some(vendor) if self.is_translated && self.quantity() == Quantity::ErrorFlags => {
                Some(vendor.alarms())
            }
            _ => self.info_code(),
        };
        let data = self.data();
        let is_set =
            move |bit: u8| data.get(usize::from(bit / 8)).is_some_and(|byte| byte >> (bit % 8) & 1 == 1);
        words.into_iter().flatten().filter(move |(bit, _)| is_set(*bit)).map(|(_, word)| *word)
    }

    /// The record with the meaning that its DIF and VIF have for everyone, as a gateway's report shows it.
    /// Error flags under a manufacturer's VIF are then manufacturer-specific again.
    #[must_use]
    pub fn by_its_codes(self) -> Self {
        Self { vendor: self.vendor.filter(|_| self.is_translated), ..self }
    }

    /// The words for its bits, if it is one of the family's info codes.
    #[inline]
    fn info_code(&self) -> Option<&'static [AlarmBit]> {
        let vendor = self.vendor?;
        let is_own = self.interpretation.meaning.quantity == Quantity::ManufacturerSpecific;
        vendor.info_code(self.head.vif.extensions, self.head.first_dif & 0xF).filter(|_| is_own)
    }

    /// The device type that the family gives for its own records, where the meter's says nothing.
    pub(crate) fn medium(&self) -> Option<DeviceType> {
        self.vendor?.medium()
    }

    /// The radio telegram in a container record (`FD 3B`), from its L field and without CRCs.
    #[inline]
    pub fn container(&self) -> Option<&'a [u8]> {
        (self.quantity() == Quantity::WirelessContainer && !self.data().is_empty()).then_some(self.data())
    }

    /// Whether it holds a series of values, which [`Telegram::profile`](crate::Telegram::profile) gives.
    #[inline]
    pub const fn is_profile(&self) -> bool {
        self.interpretation.is_profile
    }

    /// The DIF and its DIFEs.
    #[inline]
    pub fn dif(&self) -> &'a [u8] {
        self.head.dif
    }

    /// The VIF and its VIFEs, without a plain-text unit that may stand between them.
    #[inline]
    pub fn vif(&self) -> impl Iterator<Item = u8> + Clone + use<'a> {
        let Vif { first, extensions } = self.head.vif;
        // A counter of the fixed data structure has neither a DIF nor a VIF.
        (!self.head.dif.is_empty()).then_some(first).into_iter().chain(extensions.iter().copied())
    }

    /// The leading bytes of [`vif`](Self::vif) that name the quantity: `13`, or `FD 17`.
    pub fn quantity_code(&self) -> impl Iterator<Item = u8> + Clone + use<'a> {
        self.vif().take(self.head.vif.code_len())
    }

    /// The VIFEs that have no known meaning, because they follow a manufacturer's VIF or VIFE.
    pub fn manufacturer_vifes(&self) -> &'a [u8] {
        self.modifiers().uninterpreted()
    }

    /// The data bytes in wire order, without a length byte.
    #[inline]
    pub const fn data(&self) -> &'a [u8] {
        self.field.bytes
    }

    /// The whole record.
    #[inline]
    pub const fn as_bytes(&self) -> &'a [u8] {
        self.bytes
    }

    /// Where the record starts in [`Telegram::payload`](crate::Telegram::payload).
    /// A [translated](Self::is_translated) one has a place of its own beyond the payload's end.
    pub const fn position(&self) -> usize {
        self.position
    }

    /// The modifiers that make this another value than the plain quantity.
    pub(crate) fn distinguishing_modifiers(&self) -> impl Iterator<Item = Modifier> + use<'a> {
        self.modifiers().filter(|modifier| !modifier.is_neutral())
    }

    pub(crate) const fn field(&self) -> Field<'a> {
        self.field
    }

    pub(crate) const fn interpretation(&self) -> Interpretation {
        self.interpretation
    }
}

impl PartialEq for Record<'_> {
    fn eq(&self, other: &Self) -> bool {
        self.head == other.head
            && self.field == other.field
            && self.interpretation == other.interpretation
            && self.modifiers().eq(other.modifiers())
            && self.is_unprotected == other.is_unprotected
            && self.vendor() == other.vendor()
    }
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
