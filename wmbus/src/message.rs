//! A message: the bytes from the transport CI to the end, from one frame or from several fragments.
//!
//! It is what a MAC covers, and where the link's part in decoding ends.

use mbus_app::{Payload, Security};

use crate::{ErrorKind, afl::MessageFields};

/// A whole message, still as the transport layer has encrypted it.
pub(crate) struct Message<'a> {
    pub(crate) bytes: &'a [u8],
    pub(crate) fields: MessageFields,
    /// The weakest protection by the extended link layer among its frames.
    pub(crate) link_security: Security,
    /// Whether no access number of the extended link layer was skipped or went back between its frames.
    pub(crate) is_in_step: bool,
}

impl Message<'_> {
    /// Adds what the frames say for the message to what the transport layer says of its payload.
    pub(crate) fn vouch_for<'a>(&self, mut payload: Payload<'a>) -> Result<Payload<'a>, ErrorKind> {
        // Only a MAC can prove that fragments belong together although a frame is missing between them.
        if !self.is_in_step && payload.security != Security::Authenticated {
            return Err(ErrorKind::FragmentOutOfOrder);
        }
        payload.security = payload.security.max(self.link_security);
        // The link's encryption also covers what mode 5 leaves plain.
        if self.link_security == Security::Decrypted {
            payload.unprotected_len = 0;
        }
        Ok(payload)
    }
}
