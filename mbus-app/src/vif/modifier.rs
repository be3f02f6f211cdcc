//! What can be asked of a modifier, and the walk over those of a record.

use core::{fmt, str::FromStr};

use mbus_frame::ParseError;

use super::{
    effect::{Effect, Kind},
    modifier_table::{ACTION_CODES, FC_CODES, Modifier},
};
use crate::{Unit, dif::EXTENSION_BIT, unit::Base};

/// The VIFE that says that the next one is a code of a second table.
const TABLE_FC: u8 = 0xFC;
/// The first VIFE that has no meaning.
const RESERVED: Modifier = Modifier::from_vife(0x08);

impl Modifier {
    /// The modifier of a VIFE. The extension bit is ignored.
    pub const fn from_vife(vife: u8) -> Self {
        Self((vife & !EXTENSION_BIT) as u16)
    }

    /// The modifier of the byte after a VIFE `FC`. The extension bit is ignored.
    pub const fn from_extended_vife(vife: u8) -> Self {
        Self(FC_CODES | Self::from_vife(vife).0)
    }

    /// The code, without the extension bit.
    pub const fn code(self) -> u8 {
        self.0 as u8 & !EXTENSION_BIT
    }

    /// Whether the code stands behind a VIFE `FC`.
    pub const fn is_extended(self) -> bool {
        self.0 & FC_CODES != 0
    }

    /// Whether the value means the same without it: a multiplier, which the value already has in
    /// it, or the meter's word that there is no error.
    #[inline]
    pub const fn is_neutral(self) -> bool {
        matches!(self.0, 0x00 | 0x70..=0x77 | 0x7D)
    }

    /// Whether the meter says with it that the value is unusable.
    pub fn is_error(self) -> bool {
        matches!(self.effect(), Effect::RecordError)
    }

    /// The unit that a value in `unit` has with this modifier.
    pub fn apply_to(self, unit: Unit) -> Unit {
        match self.effect() {
            Effect::Replace(base, _) => Unit::new(base),
            Effect::NonMetric if unit.base == Base::CUBIC_METRE => unit.with_base(Base::US_GALLON),
            Effect::NonMetric => Unit::NONE,
            Effect::Append(factor) => unit.times(factor),
            _ => unit,
        }
    }

    /// Whether the value is no longer in the quantity's unit, but a count, a duration, a date or in a US unit.
    pub fn replaces_unit(self) -> bool {
        matches!(self.effect(), Effect::Replace(..) | Effect::NonMetric)
    }

    /// Whether it makes the value a date, such as that of a maximum.
    pub fn gives_date(self) -> bool {
        matches!(self.effect(), Effect::Replace(_, Kind::Time))
    }

    /// The power of ten by which it scales the value.
    pub fn exponent(self) -> i8 {
        match self.effect() {
            Effect::Scale(exponent) => exponent,
            _ => 0,
        }
    }

    /// The VIFE that multiplies by ten to this power, if there is one.
    pub fn multiplier(exponent: i8) -> Option<Self> {
        let scales = |modifier: &Self| modifier.effect() == Effect::Scale(exponent);
        (0..FC_CODES).map(Self).filter(|modifier| modifier.is_neutral()).find(scales)
    }

    /// Its one or two VIFEs, the last without the extension bit.
    pub(crate) fn vifes(self) -> impl Iterator<Item = u8> + Clone {
        self.is_extended().then_some(TABLE_FC).into_iter().chain([self.code()])
    }

    /// Whether it makes the record a compact profile.
    pub fn is_profile(self) -> bool {
        matches!(self.effect(), Effect::Profile)
    }

    pub(crate) const fn is_action(self) -> bool {
        self.0 & ACTION_CODES != 0
    }
}

impl Unit {
    /// This unit with the factors that `modifiers` append: `m3` per hour is `m3/h`.
    ///
    /// `self` is the unit that the value has apart from factors, as [`base`](Self::base) gives it.
    /// A modifier that makes the value a count, a duration or a date drops the factors before it.
    #[must_use]
    pub fn with_factors(self, modifiers: impl IntoIterator<Item = Modifier>) -> Self {
        modifiers.into_iter().fold(self, |unit, modifier| match modifier.effect() {
            Effect::Replace(..) => self,
            Effect::Append(factor) => unit.times(factor),
            _ => unit,
        })
    }
}

impl FromStr for Modifier {
    type Err = ParseError;

    /// Takes a [`name`](Self::name). Codes that differ only in the unit or the scale that they give
    /// share a name, as do the reserved ones; it stands for the first of them.
    fn from_str(text: &str) -> Result<Self, ParseError> {
        let mut named = Self::ASSIGNED.iter().copied().chain([RESERVED]);
        named
            .find(|modifier| modifier.name() == text)
            .ok_or(ParseError::expected("a modifier such as backward"))
    }
}

impl fmt::Display for Modifier {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(self.name())
    }
}

impl fmt::Debug for Modifier {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{self}({}{:02x})", if self.is_extended() { "fc" } else { "" }, self.code())
    }
}

/// The modifiers of a record, in wire order.
#[derive(Clone, Debug)]
pub struct Modifiers<'a> {
    rest: &'a [u8],
    /// The rest belongs to the manufacturer.
    stopped: bool,
    in_command: bool,
}

impl<'a> Modifiers<'a> {
    #[inline]
    pub(super) const fn new(vifes: &'a [u8], stopped: bool, in_command: bool) -> Self {
        Self { rest: vifes, stopped, in_command }
    }

    /// The bytes that are left when all modifiers have been taken.
    pub(crate) fn uninterpreted(mut self) -> &'a [u8] {
        self.by_ref().for_each(drop);
        self.rest
    }
}

impl Iterator for Modifiers<'_> {
    type Item = Modifier;

    #[inline]
    fn next(&mut self) -> Option<Modifier> {
        let (modifier, rest) = match self.rest {
            [] => return None,
            _ if self.stopped => return None,
            [TABLE_FC, code, rest @ ..] => (Modifier::from_extended_vife(*code), rest),
            [code, rest @ ..] => (Modifier::from_vife(*code), rest),
        };
        self.rest = rest;
        self.stopped = modifier == Modifier::MANUFACTURER_SPECIFIC;
        Some(if self.in_command && modifier.0 < 0x10 {
            Modifier(ACTION_CODES | modifier.0)
        } else {
            modifier
        })
    }
}
