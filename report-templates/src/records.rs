//! What both families ask of a telegram's records.

use core::ops::ControlFlow;

use mbus_app::{Modifier, Record, Records, Text, Unit};

use crate::TAKES_SHORTCUTS;

/// How a walk over records ended.
#[derive(Clone, Copy, Default)]
pub(crate) struct End<'a> {
    pub(crate) manufacturer_data: Option<&'a [u8]>,
    pub(crate) more_records_follow: bool,
    /// An error hides the rest of the records.
    pub(crate) is_cut: bool,
}

/// Visits each record. It is the writers' one copy of the record parser.
#[inline(never)]
pub(crate) fn walk<'a>(
    mut records: Records<'a>,
    visit: &mut dyn FnMut(&Record<'a>) -> ControlFlow<()>,
) -> End<'a> {
    loop {
        match &records.next() {
            Some(Ok(record)) if visit(record).is_continue() => {}
            last => {
                return End {
                    manufacturer_data: records.manufacturer_data(),
                    more_records_follow: records.more_records_follow(),
                    is_cut: matches!(last, Some(Err(_))),
                };
            }
        }
    }
}

/// A quick test that most records pass, which saves the search for their modifiers.
#[inline]
pub(crate) fn lacks_vifes(record: &Record<'_>) -> bool {
    TAKES_SHORTCUTS
        && !record.dif().is_empty()
        && matches!(
            record.as_bytes().get(record.dif().len()..),
            Some([..0x80, ..] | [0xFB | 0xFD, ..0x80, ..])
        )
}

/// The unit and the power of ten of a record whose VIF has no word: those of its VIFEs alone.
#[cold]
pub(crate) fn without_vif(record: &Record<'_>) -> (Unit, i8) {
    if record.modifiers().any(Modifier::replaces_unit) {
        return (record.unit(), record.exponent());
    }
    // A record with the bare code and no data.
    let (mut bare, mut own) = ([0; 4], 0);
    let [_, code @ ..] = &mut bare;
    let mut slots = code.iter_mut().zip(record.quantity_code()).peekable();
    while let Some((slot, byte)) = slots.next() {
        *slot = if slots.peek().is_some() { byte } else { byte & 0x7F };
    }
    walk(Records::new(&bare), &mut |bare| {
        own = bare.exponent();
        ControlFlow::Break(())
    });
    (Unit::NONE, record.exponent().saturating_sub(own))
}

/// Whether a meter's text could be taken for a number.
pub(crate) fn reads_as_number(text: Text<'_>) -> bool {
    text.chars().all(|character| matches!(character, '0'..='9' | '.' | ',' | '+' | '-' | 'e' | 'E' | ' '))
}
