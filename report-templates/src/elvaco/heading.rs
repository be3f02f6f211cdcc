//! The header cell above a value, in its three forms.
//!
//! ```text
//! six     description,unit,function,tariff,subunit,storage
//! eight   dif,vif,unit,description,function,tariff,subunit,storage
//! keyed   dif=…,vif=…,[unit=…,]description=…,kind=…,tariff=…,subunit=…,storagenumber=…
//!
//! description   name, a space and a word for each modifier, a hyphen before each manufacturer's byte
//! ```
//!
//! A [`ValueHeading`] holds what the cell shows and nothing else. So two cells are the same if their
//! [keys](ValueHeading::add_to) are, and the writer need not keep their text.

use mbus_app::{Function, Modifier, Quantity, Record, Text, Unit, dif::EXTENSION_BIT, hex_digits};

use super::{
    Heading,
    cell::{Scale, needs_quotes},
    settings::Settings,
    vocabulary::{
        KEYS, UNKNOWN_VIF, UNKNOWN_VIFE, first_with_same_word, function_word, modifier_word, unit_word,
    },
};
use crate::{
    ErrorKind,
    data_point::{DataPoint, Register, ShortList, SpelledUnit, short_list},
    key::Key,
    out::Out,
    words::Word,
};

const MANUFACTURERS_VIF: u8 = 0xFF;
const EXTENDED_VIFE: u8 = 0xFC;

pub(super) struct ValueHeading<'p> {
    /// Both are empty in the form that does not show them.
    dif: &'p [u8],
    vif: ShortList<u8>,
    name: Name<'p>,
    modifiers: ShortList<Modifier>,
    manufacturer_bytes: ShortList<u8>,
    unit: UnitName<'p>,
    function: Function,
    tariff: u32,
    subunit: u16,
    storage: u64,
}

/// The start of a description.
enum Name<'p> {
    Word(Word),
    /// A meter's or another report's own words.
    Text(Text<'p>),
    /// The bytes of a VIF without a word: `unknown-fd-7c`.
    Unknown(ShortList<u8>),
}

enum UnitName<'p> {
    Empty,
    Word(Word),
    Spelled(SpelledUnit<'p>),
}

impl<'p> ValueHeading<'p> {
    pub(super) fn new(point: &'p DataPoint<'_>, form: Heading) -> Result<Self, ErrorKind> {
        let Register {
            function: Some(function),
            storage: Some(storage),
            tariff: Some(tariff),
            subunit: Some(subunit),
        } = point.register()
        else {
            return Err(ErrorKind::MissingRegister);
        };
        let scale = Scale::of(point);
        // Multipliers are in the value, and another report's description has its modifiers in it.
        let is_named = |modifier: &Modifier| {
            (!modifier.is_neutral() || *modifier == Modifier::NO_ERROR)
                && point.foreign_description().is_none()
        };
        let shows_codes = form != Heading::Six;
        Ok(Self {
            dif: if shows_codes { point.dif } else { &[] },
            vif: if shows_codes { point.vif() } else { ShortList::new() },
            name: Name::of(point, &scale),
            modifiers: short_list(point.modifiers.iter().copied().filter(is_named).map(first_with_same_word)),
            manufacturer_bytes: manufacturer_bytes(point),
            unit: UnitName::of(point, &scale),
            function,
            tariff,
            subunit,
            storage,
        })
    }

    /// Adds all fields to a key, with those last that are mostly zero.
    pub(super) fn add_to(&self, key: &mut Key) {
        let Self { dif, vif, name, modifiers, manufacturer_bytes, unit, function, tariff, subunit, storage } =
            self;
        match name {
            Name::Text(text) => {
                key.byte(0);
                key.text(Some(*text));
            }
            Name::Unknown(code) => {
                key.byte(1);
                key.list(code);
            }
            Name::Word(word) => key.number(2 + word.row as u64),
        }
        match unit {
            UnitName::Empty => key.byte(0),
            UnitName::Spelled(unit) => {
                key.byte(1);
                key.unit(*unit);
            }
            UnitName::Word(word) => key.number(2 + word.row as u64),
        }
        key.number(*storage);
        key.list(dif);
        key.list(vif);
        key.modifiers(modifiers);
        key.byte(*function as u8);
        key.number((*tariff).into());
        key.number((*subunit).into());
        key.list(manufacturer_bytes);
    }

    pub(super) fn write(&self, settings: &Settings<'_>, out: &mut Out<'_>) {
        let [dif_key, vif_key, unit_key, description_key, function_key, tariff_key, subunit_key, storage_key] =
            KEYS;
        let form = settings.template.heading;
        let write_key = |key: &[u8], out: &mut Out<'_>| {
            if form == Heading::Keyed {
                out.bytes(key);
            }
        };
        let next_field = |key: &[u8], out: &mut Out<'_>| {
            out.byte(b',');
            write_key(key, out);
        };
        let quote = if self.needs_quotes() { "\"" } else { "" };

        out.ascii(quote);
        if form == Heading::Six {
            self.write_description(settings, out);
            next_field(unit_key, out);
            self.unit.write(settings, out);
        } else {
            write_key(dif_key, out);
            out.lower_hex(self.dif);
            next_field(vif_key, out);
            out.lower_hex(&self.vif);
            if form == Heading::Eight || !matches!(self.unit, UnitName::Empty) {
                next_field(unit_key, out);
                self.unit.write(settings, out);
            }
            next_field(description_key, out);
            self.write_description(settings, out);
        }
        next_field(function_key, out);
        settings.write_word(function_word(self.function), out);
        next_field(tariff_key, out);
        out.number(self.tariff);
        next_field(subunit_key, out);
        out.number(self.subunit);
        next_field(storage_key, out);
        out.number(self.storage);
        out.ascii(quote);
    }

    fn needs_quotes(&self) -> bool {
        matches!(self.name, Name::Text(text) if needs_quotes(text))
            || matches!(self.unit, UnitName::Spelled(SpelledUnit { text: Some(text), .. }) if needs_quotes(text))
    }

    fn write_description(&self, settings: &Settings<'_>, out: &mut Out<'_>) {
        match &self.name {
            Name::Word(word) => settings.write_word(word.text, out),
            Name::Text(text) if settings.template.heading == Heading::Six => out.leading_text(*text),
            Name::Text(text) => out.text(*text),
            Name::Unknown(code) => {
                out.bytes(UNKNOWN_VIF);
                write_codes(code, out);
            }
        }
        for modifier in &self.modifiers {
            out.byte(b' ');
            write_modifier(*modifier, settings, out);
        }
        write_codes(&self.manufacturer_bytes, out);
    }
}

impl<'p> Name<'p> {
    fn of(point: &DataPoint<'p>, scale: &Scale) -> Self {
        if let Some(text) = point.plain_text().or_else(|| point.foreign_description()) {
            return Self::Text(text);
        }
        let library_name = point.notes().and_then(|notes| notes.quantity_name);
        match (scale.word, point.codes(), library_name) {
            (Some(word), ..) => Self::Word(word),
            (None, Some(codes), _) => Self::Unknown(quantity_code(&codes)),
            (None, None, Some(name)) => Self::Text(name.into()),
            (None, None, None) => Self::Unknown(ShortList::new()),
        }
    }
}

/// The bytes that name the quantity, as they would be without VIFEs behind them.
fn quantity_code(codes: &Record<'_>) -> ShortList<u8> {
    let mut code = short_list(codes.quantity_code());
    if let Some(last) = code.last_mut() {
        *last &= !EXTENSION_BIT;
    }
    code
}

impl<'p> UnitName<'p> {
    /// The heading names the base unit, because the modifiers' words stand for its factors.
    fn of(point: &DataPoint<'p>, scale: &Scale) -> Self {
        let base = scale.unit.base();
        let is_reading = point.notes().is_some();
        if base == Unit::NONE || point.plain_text().is_some() && base == Unit::PLAIN_TEXT {
            return Self::Empty;
        }
        if is_reading && base.with_factors(point.modifiers.iter().copied()) != scale.unit {
            return Self::Spelled(point.spell(scale.unit));
        }
        match unit_word(base) {
            Some(word) => Self::Word(word),
            None if is_reading => Self::Spelled(point.spell(base)),
            None => Self::Empty,
        }
    }

    fn write(&self, settings: &Settings<'_>, out: &mut Out<'_>) {
        match self {
            Self::Empty => settings.write_word("", out),
            Self::Word(word) => settings.write_word(word.text, out),
            // A comma would end the field, and what follows it could pass for another unit.
            Self::Spelled(unit) => {
                unit.each_char(&mut |character| {
                    out.character(if character == ',' { '.' } else { character })
                });
            }
        }
    }
}

/// The manufacturer's own VIFEs, which often tell the phases or the sensors of a meter apart.
fn manufacturer_bytes(point: &DataPoint<'_>) -> ShortList<u8> {
    if let Some(codes) = point.codes() {
        let has_own_vif = codes.quantity() == Quantity::ManufacturerSpecific && point.vif().len() > 1;
        let own_vif = has_own_vif.then_some(MANUFACTURERS_VIF);
        return short_list(own_vif.into_iter().chain(codes.manufacturer_vifes().iter().copied()));
    }
    let has_some = point.quantity == Some(Quantity::ManufacturerSpecific)
        || point.quantity.is_some() && point.modifiers.last() == Some(&Modifier::MANUFACTURER_SPECIFIC);
    match point.notes().and_then(|notes| notes.description) {
        Some(description) if has_some => codes_at_end(description),
        _ => ShortList::new(),
    }
}

/// The bytes of `manufacturer-specific-ff-07`. A reading without codes has them only there.
fn codes_at_end(description: Text<'_>) -> ShortList<u8> {
    let mut backwards = description.chars().rev().map_while(|character| u8::try_from(character).ok());
    let previous_code = || match [backwards.next()?, backwards.next()?, backwards.next()?] {
        [low, high, b'-'] => hex_digits::decode([high, low]),
        _ => None,
    };
    short_list(short_list(core::iter::from_fn(previous_code)).iter().rev().copied())
}

fn write_modifier(modifier: Modifier, settings: &Settings<'_>, out: &mut Out<'_>) {
    if let Some(word) = modifier_word(modifier) {
        return settings.write_word(word.text, out);
    }
    out.bytes(UNKNOWN_VIFE);
    if modifier.is_extended() {
        write_codes(&[EXTENDED_VIFE], out);
    }
    write_codes(&[modifier.code()], out);
}

/// `-fd-7c`
fn write_codes(bytes: &[u8], out: &mut Out<'_>) {
    for byte in bytes {
        out.byte(b'-');
        out.lower_hex(&[*byte]);
    }
}
