//! VIFEs that modify a quantity.

use core::fmt;

use super::{EXTENSION_BIT, Kind, modifier_table::EFFECTS};
use crate::{Unit, unit::Base};

/// What a VIFE adds to a record's quantity, such as [`BACKWARD`](Self::BACKWARD).
///
/// The record's unit and value already take it into account. Reserved codes are kept.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
pub struct Modifier(pub(super) u16);

#[derive(Clone, Copy, Debug)]
#[repr(u8)]
pub(super) enum Effect {
    Label,
    Scale(i8),
    /// The value is a count, a duration or a date instead of the quantity.
    Replace(Base, Kind),
    DropUnit,
    Retype(Kind),
    Append,
    RecordError,
    Profile,
}

impl Effect {
    /// Stands in for `==`, which the compiler cannot evaluate.
    pub(super) const fn key(self) -> u32 {
        u32::from_le_bytes(match self {
            Self::Label => [0; 4],
            Self::Scale(exponent) => [1, exponent as u8, 0, 0],
            Self::Replace(base, kind) => [2, base as u8, kind.0, 0],
            Self::DropUnit => [3; 4],
            Self::Retype(kind) => [4, kind.0, 0, 0],
            Self::Append => [5; 4],
            Self::RecordError => [6; 4],
            Self::Profile => [7; 4],
        })
    }
}

const TABLE_FC: u8 = 0xFC;
const FC_CODES: u16 = 0x80;
const ACTION_CODES: u16 = 0x100;
const FIRST_FACTOR: u8 = 0x20;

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
        match *self.effect() {
            Effect::Replace(base, _) => Unit::new(base),
            Effect::DropUnit => Unit::NONE,
            Effect::Append => unit.times(self.code().wrapping_sub(FIRST_FACTOR)),
            _ => unit,
        }
    }

    /// Whether the value is no longer in the quantity's unit, but a count, a duration or a date.
    pub fn replaces_unit(self) -> bool {
        matches!(self.effect(), Effect::Replace(..) | Effect::DropUnit)
    }

    /// Whether it makes the value a date, such as that of a maximum.
    pub fn gives_date(self) -> bool {
        matches!(self.effect(), Effect::Replace(_, Kind::TIME))
    }

    /// The power of ten by which it scales the value.
    pub fn exponent(self) -> i8 {
        match *self.effect() {
            Effect::Scale(exponent) => exponent,
            _ => 0,
        }
    }

    /// The VIFE that multiplies by ten to this power.
    pub(crate) fn multiplier(exponent: i8) -> Option<Self> {
        let scales = |modifier: &Self| matches!(modifier.effect(), Effect::Scale(own) if *own == exponent);
        (0..FC_CODES).map(Self).filter(|modifier| modifier.is_neutral()).find(scales)
    }

    /// Its one or two VIFEs, the last without the extension bit.
    pub(crate) fn vifes(self) -> impl Iterator<Item = u8> + Clone {
        self.is_extended().then_some(TABLE_FC).into_iter().chain([self.code()])
    }

    #[inline]
    pub(super) fn is_label(self) -> bool {
        self.effect_place() == 0
    }

    /// Whether it makes the record a compact profile.
    pub fn is_profile(self) -> bool {
        matches!(self.effect(), Effect::Profile)
    }

    pub(crate) const fn is_action(self) -> bool {
        self.0 & ACTION_CODES != 0
    }

    #[inline]
    pub(super) fn effect(self) -> &'static Effect {
        EFFECTS.0.get(self.effect_place()).unwrap_or(&Effect::Label)
    }

    #[inline]
    fn effect_place(self) -> usize {
        EFFECTS.1.get(usize::from(self.0)).copied().unwrap_or(0).into()
    }
}

impl Unit {
    /// This unit with the factors that `modifiers` append: `m3` per hour is `m3/h`.
    ///
    /// `self` is the unit that the value has apart from factors, as [`base`](Self::base) gives it.
    /// A modifier that [replaces the unit](Modifier::replaces_unit) drops the factors before it.
    #[must_use]
    pub fn with_factors(self, modifiers: impl IntoIterator<Item = Modifier>) -> Self {
        let apply =
            |unit, modifier: Modifier| if modifier.replaces_unit() { self } else { modifier.apply_to(unit) };
        modifiers.into_iter().fold(self, apply)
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
