//! The VIF and its extensions: what a record's value means.

mod meaning;
mod modifier;
mod modifier_table;
mod table;

pub(crate) use meaning::{Kind, Meaning, meanings};
pub use modifier::{Modifier, Modifiers};
pub(crate) use modifier_table::UNIT_FACTORS;

use crate::{Quantity, record::Flags};

/// Set in a DIF, DIFE, VIF or VIFE that another extension byte follows.
pub(crate) const EXTENSION_BIT: u8 = 0x80;
pub(crate) const PLAIN_TEXT: u8 = 0x7C;
const TABLE_FB: u8 = 0xFB;
const TABLE_FD: u8 = 0xFD;
const MANUFACTURERS: u8 = 0xFF;

/// A VIF with its VIFEs.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Vif<'a> {
    pub(crate) first: u8,
    pub(crate) extensions: &'a [u8],
}

impl<'a> Vif<'a> {
    /// The meaning of the leading bytes that are a code, and the bytes after them.
    #[inline]
    fn split(self) -> (Meaning, &'a [u8]) {
        let (table, code, rest): (&[Meaning], _, _) = match (self.first, self.extensions) {
            (TABLE_FD, [TABLE_FD, code, rest @ ..]) => (&table::FD_FD, *code, rest),
            (TABLE_FD, [code, rest @ ..]) => (&table::FD, *code, rest),
            (TABLE_FB, [code, rest @ ..]) => (&table::FB, *code, rest),
            (code, rest) => (&table::PRIMARY, code, rest),
        };
        (table.get(usize::from(code & !EXTENSION_BIT)).copied().unwrap_or(Meaning::RESERVED), rest)
    }

    /// After the manufacturer's VIF, and the one kept for a future table, no VIFE has a known meaning.
    #[inline]
    fn is_opaque(self) -> bool {
        matches!(self.first, MANUFACTURERS | 0xEF)
    }

    /// How many bytes name the quantity.
    pub(crate) fn code_len(self) -> usize {
        1 + self.extensions.len() - self.split().1.len()
    }

    #[inline]
    pub(crate) fn modifiers(self, in_command: bool) -> Modifiers<'a> {
        Modifiers::new(self.split().1, self.is_opaque(), in_command)
    }

    /// The meaning of the code with every modifier applied, and `flags` with those that they set.
    #[inline]
    pub(crate) fn resolve(self, flags: Flags) -> (Meaning, Flags) {
        let (meaning, vifes) = self.split();
        if vifes.is_empty() || self.is_opaque() {
            return (meaning, flags);
        }
        meaning.modified(Modifiers::new(vifes, false, flags.has(Flags::IN_COMMAND)), flags)
    }
}

impl Meaning {
    /// The number of VIFEs and the meaning of the VIF that `bytes` start with, in the usual cases that
    /// one look-up settles.
    #[cfg_attr(not(target_os = "none"), inline(always))]
    pub(crate) fn of_simple_vif(bytes: &[u8]) -> Option<(u8, &'static Self)> {
        match *bytes {
            [code @ ..PLAIN_TEXT, ..] => Some((0, table::PRIMARY.get(usize::from(code))?)),
            [TABLE_FD, code, ..] => Some((1, table::FD.get(usize::from(code))?)),
            [code @ (EXTENSION_BIT..TABLE_FB | MANUFACTURERS), vife @ ..EXTENSION_BIT, ..]
                if code == MANUFACTURERS || Modifier::from_vife(vife).is_label() =>
            {
                Some((1, table::PRIMARY.get(usize::from(code & !EXTENSION_BIT))?))
            }
            _ => None,
        }
    }
}

/// Every code for `quantity`: the bytes that lead to its table, the code, and its meaning.
pub(crate) fn codes_for(quantity: Quantity) -> impl Iterator<Item = (&'static [u8], u8, Meaning)> {
    let tables: [(&[u8], &[Meaning]); 4] = [
        (&[], &table::PRIMARY),
        (&[TABLE_FB], &table::FB),
        (&[TABLE_FD], &table::FD),
        (&[TABLE_FD, TABLE_FD], &table::FD_FD),
    ];
    tables
        .into_iter()
        .flat_map(|(prefix, table)| (0..128).zip(table).map(move |(code, meaning)| (prefix, code, *meaning)))
        .filter(move |(_, _, meaning)| meaning.quantity() == quantity)
}

/// What the codes of a record say that its data is.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
#[non_exhaustive]
pub enum ValueKind {
    /// A measurement, a count or a code. A meter may also send text in its place.
    Number,
    /// A date, a time of day, or both.
    Time,
    /// Bytes that make no single value: a container, a key or a compact profile.
    Bytes,
}

impl ValueKind {
    /// The kind of a value of `quantity` with `modifiers`. An unknown quantity counts as a number.
    pub fn of(quantity: Option<Quantity>, modifiers: impl IntoIterator<Item = Modifier>) -> Self {
        let code = quantity.and_then(|quantity| codes_for(quantity).next());
        let plain = code.map_or(Meaning::RESERVED, |(_, _, meaning)| meaning);
        match plain.modified(modifiers.into_iter(), Flags::NONE).0.kind() {
            Kind::TIME => Self::Time,
            Kind::BYTES => Self::Bytes,
            _ => Self::Number,
        }
    }
}
