//! A link to an online decoder, with the telegram in its path or its query.
//!
//! ```text
//! https://example.org/analyze/1844AE4C…:driver:key
//! https://example.org/?data=68%201B%201B%2068…
//! ```
//! Nothing is fetched, and a key in the link is neither used nor printed.

use memchr::memmem;
use percent_encoding::percent_decode;

use super::{Form, KEY_LEN, Line, is_whole_frame, telegram};

/// A link header and nothing else.
const MIN_FRAME_LEN: usize = 10;

pub(super) fn line(text: &[u8]) -> Form {
    let start = memmem::find(text, b"https://").or_else(|| memmem::find(text, b"http://"))?;
    let link = text[start..].split(|byte| b" \t\"')>]".contains(byte)).next()?;
    let parts = || link.split(|byte| b"/?=&:#".contains(byte));
    let part = parts().zip(parts().skip(1)).find_map(|(name, part)| {
        let part: Vec<u8> = percent_decode(part).map(|byte| if byte == b'+' { b' ' } else { byte }).collect();
        let digits = part.iter().filter(|byte| byte.is_ascii_hexdigit()).count();
        let is_hex = part.iter().all(|byte| byte.is_ascii_hexdigit() || b" _,x".contains(byte));
        let is_named_key = memmem::find(&name.to_ascii_lowercase(), b"key").is_some();
        let is_key = digits == 2 * KEY_LEN
            && (is_named_key || !telegram(&part).is_ok_and(|found| is_whole_frame(&found.bytes)));
        (is_hex && !is_key && digits >= 2 * MIN_FRAME_LEN).then_some(part)
    })?;
    Some(telegram(&part).map(Line::Telegram))
}
