//! Text that is safe to show in a terminal.

use std::borrow::Cow;

/// Whether a character would move the cursor, or recolour or reorder what is shown.
pub(crate) fn is_active(character: char) -> bool {
    character.is_control()
        || matches!(character, '\u{200E}' | '\u{200F}' | '\u{2028}'..='\u{202E}' | '\u{2066}'..='\u{2069}')
}

/// The first such character, and where it starts.
#[inline]
pub(crate) fn first_active(text: &str) -> Option<(usize, char)> {
    let plain_len = text.bytes().position(|byte| !matches!(byte, b' '..=b'~'))?;
    let (at, active) = text[plain_len..].char_indices().find(|(_, character)| is_active(*character))?;
    Some((plain_len + at, active))
}

/// Spells out the characters that would move the cursor, or recolour or reorder what is shown.
///
/// A meter's text, a label and an error's message are someone else's words. Pass them through this
/// before they reach a terminal or a log.
///
/// ```
/// assert_eq!(mbus_host::harmless("Flat 1\x1b[2J"), "Flat 1\\u{1b}[2J");
/// ```
pub fn harmless(text: &str) -> Cow<'_, str> {
    if first_active(text).is_none() {
        return text.into();
    }
    let mut shown = String::new();
    for character in text.chars() {
        if is_active(character) { shown.extend(character.escape_default()) } else { shown.push(character) }
    }
    shown.into()
}
