//! Text whose file does not say how it is encoded: UTF-8 where it can be, and else Windows-1252.

use encoding_rs::WINDOWS_1252;

const MIXED: &str = "the file mixes UTF-8 and another encoding, so letters may be wrong; save it as UTF-8";
const FOREIGN: &str =
    "this line looks like neither UTF-8 nor Windows-1252, so letters may be wrong; save the file as UTF-8";

/// Decodes lines that end in LF, each by itself. `warn` hears of the first doubtful one, by its number.
pub(crate) fn decode(bytes: Vec<u8>, warn: impl FnOnce(u64, &str)) -> String {
    let bytes = match String::from_utf8(bytes) {
        Ok(text) => return text,
        Err(error) => error.into_bytes(),
    };
    let (mut text, mut has_utf8) = (String::with_capacity(bytes.len()), false);
    let (mut first_other, mut first_foreign) = (None, None);
    for (number, line) in (1..).zip(bytes.split_inclusive(|byte| *byte == b'\n')) {
        let mut add_other = |bytes: &[u8], text: &mut String| {
            let decoded = WINDOWS_1252.decode_without_bom_handling(bytes).0;
            if !bytes.is_ascii() {
                first_other = first_other.or(Some(number));
            }
            text.push_str(&decoded);
        };
        if holds_utf8(line) {
            has_utf8 = true;
            for chunk in line.utf8_chunks() {
                text.push_str(chunk.valid());
                add_other(chunk.invalid(), &mut text);
            }
        } else {
            let start = text.len();
            add_other(line, &mut text);
            first_foreign = first_foreign.or_else(|| looks_foreign(&text[start..]).then_some(number));
        }
    }
    match (first_foreign, first_other) {
        (Some(number), _) => warn(number, FOREIGN),
        (None, Some(number)) if has_utf8 => warn(number, MIXED),
        _ => {}
    }
    text
}

fn holds_utf8(line: &[u8]) -> bool {
    // In Windows-1252, `ß` before a quote or a dash has the bytes of one of these.
    let is_by_chance = |character| matches!(character, '\u{7C0}'..='\u{7FF}');
    let mut characters = line.utf8_chunks().flat_map(|chunk| chunk.valid().chars());
    characters.any(|character| !character.is_ascii() && !is_by_chance(character))
}

/// Whether text that was read as Windows-1252 has what western languages lack: a byte without a
/// character, a row of three that are not ASCII, or a sign or a capital in the middle of a word.
fn looks_foreign(line: &str) -> bool {
    let is_within_words =
        |character: char| character.is_lowercase() || "‘’´–—·…\u{A0}\u{AD}".contains(character);
    let (mut before, mut middle) = (' ', ' ');
    line.chars().chain([' ']).any(|after| {
        let is_odd = !middle.is_ascii()
            && (middle.is_control()
                || !before.is_ascii() && !after.is_ascii()
                || before.is_ascii_alphabetic() && after.is_ascii_lowercase() && !is_within_words(middle));
        (before, middle) = (middle, after);
        is_odd
    })
}

#[cfg(test)]
mod tests {
    use super::*;

    fn decoded(bytes: &[u8]) -> (String, Option<(u64, String)>) {
        let mut warning = None;
        (decode(bytes.to_vec(), |line, message| warning = Some((line, message.to_owned()))), warning)
    }

    #[test]
    fn one_encoding_needs_no_warning() {
        let text = "id;label\n1;Küche, Größe 3 m²\n2;„Fuß“\n3;l’été\n";
        assert_eq!(decoded(text.as_bytes()), (text.to_owned(), None));
        assert_eq!(decoded(&WINDOWS_1252.encode(text).0), (text.to_owned(), None));
    }

    #[test]
    fn a_stray_byte_leaves_the_rest_alone() {
        let warning = Some((2, MIXED.to_owned()));
        assert_eq!(decoded(b"K\xC3\xBCche\nB\xFCro\n"), ("Küche\nBüro\n".to_owned(), warning.clone()));
        assert_eq!(decoded(b"id\nK\xC3\xBCche 5\xB0"), ("id\nKüche 5°".to_owned(), warning));
    }

    #[test]
    fn other_code_pages_are_named_by_their_first_line() {
        use encoding_rs::{GBK, MACINTOSH, WINDOWS_1250, WINDOWS_1251};
        for (encoding, label) in
            [(WINDOWS_1251, "Кухня"), (GBK, "厨房"), (WINDOWS_1250, "Kotłownia"), (MACINTOSH, "Küche")]
        {
            let file = format!("id;label\n1;{label}\n2;{label}");
            assert_eq!(decoded(&encoding.encode(&file).0).1.map(|(line, _)| line), Some(2), "{label}");
        }
    }
}
