//! The bytes behind a telegram's header, with all that the lower layers found out about them.

use crate::{Content, Security};

/// A payload as a link or security layer hands it to [`Telegram::from_parts`](crate::Telegram::from_parts).
///
/// Start with [`Payload::new`], and set the fields that differ.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Payload<'a> {
    /// What the bytes are.
    pub content: Content,
    /// The bytes: decrypted, put together, expanded or translated, where that was done.
    pub bytes: &'a [u8],
    /// Where they start in [`Link::body`](crate::Link::body). Bytes that were rebuilt have no place there.
    pub start: Option<usize>,
    /// How far the bytes can be trusted.
    pub security: Security,
    /// How many bytes at the end the protection does not cover.
    pub unprotected_len: usize,
    /// How many unprotected bytes were taken off the end.
    pub withheld_len: usize,
    /// The counter of an authenticated message.
    pub message_counter: Option<u32>,
}

impl<'a> Payload<'a> {
    /// Plain bytes that have no place among the bytes as received.
    #[inline]
    pub const fn new(content: Content, bytes: &'a [u8]) -> Self {
        Self {
            content,
            bytes,
            start: None,
            security: Security::None,
            unprotected_len: 0,
            withheld_len: 0,
            message_counter: None,
        }
    }

    /// The same facts about other bytes, such as a copy.
    #[inline]
    pub const fn with_bytes(self, bytes: &[u8]) -> Payload<'_> {
        let Self { content, start, security, unprotected_len, withheld_len, message_counter, .. } = self;
        Payload { content, bytes, start, security, unprotected_len, withheld_len, message_counter }
    }
}
