//! The VIF and its extensions: what a record's value means.
//!
//! ```text
//! VIF             | modifier ...     a code of the primary table
//! FB | code       | modifier ...     a code of the first extension table
//! FD | code       | modifier ...     of the second
//! FD | FD | code  | modifier ...     of the third
//! FF              | any VIFE ...     the manufacturer's own
//! ```
//!
//! Bit 7 of each byte says that another follows. The code gives a quantity, a unit and a power of
//! ten, and each modifier may change them.

mod effect;
mod interpretation;
mod meaning;
mod modifier;
mod modifier_table;
mod table;

pub(crate) use effect::Kind;
pub(crate) use interpretation::Interpretation;
pub use interpretation::ValueKind;
pub(crate) use meaning::{Meaning, meanings};
pub use modifier::Modifiers;
pub use modifier_table::Modifier;
pub(crate) use table::codes_for;
use table::{TABLE_FB, TABLE_FD};

use crate::dif::EXTENSION_BIT;

/// The code whose unit is a text within the record.
const PLAIN_TEXT: u8 = 0x7C;
/// The VIF whose VIFEs the manufacturer defines.
const MANUFACTURERS: u8 = 0xFF;
/// The VIF that is set aside for a table that has no codes yet.
const FUTURE_TABLE: u8 = 0xEF;

/// A VIF with its VIFEs.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Vif<'a> {
    pub(crate) first: u8,
    pub(crate) extensions: &'a [u8],
}

impl<'a> Vif<'a> {
    /// Whether a record with this first byte of a VIF spells out its unit.
    #[inline]
    pub(crate) const fn announces_text(first: u8) -> bool {
        first & !EXTENSION_BIT == PLAIN_TEXT
    }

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

    /// Whether no VIFE has a known meaning.
    #[inline]
    fn is_opaque(self) -> bool {
        matches!(self.first, MANUFACTURERS | FUTURE_TABLE)
    }

    /// How many bytes name the quantity.
    pub(crate) fn code_len(self) -> usize {
        let (_, modifiers) = self.split();
        1 + self.extensions.len() - modifiers.len()
    }

    #[inline]
    pub(crate) fn modifiers(self, in_command: bool) -> Modifiers<'a> {
        let (_, vifes) = self.split();
        Modifiers::new(vifes, self.is_opaque(), in_command)
    }

    /// The meaning of the code with every modifier applied.
    #[cfg_attr(not(target_os = "none"), inline(always))]
    pub(crate) fn interpret(self, in_command: bool) -> Interpretation {
        match self.split() {
            (meaning, []) => Interpretation::plain(meaning),
            (meaning, vifes) => {
                Interpretation::of(meaning, Modifiers::new(vifes, self.is_opaque(), in_command))
            }
        }
    }
}
