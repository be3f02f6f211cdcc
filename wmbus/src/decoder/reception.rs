//! A frame together with the radio telegrams that it carries.
//!
//! A wired receiver hands on what it hears in container records (VIF `FD 3B`). Its own frame is mostly
//! plain, while the telegrams in it may be protected. So a demand that refuses the frame must not
//! cost its containers.

use mbus_app::Telegram;

use crate::Error;

/// What [`Decoder::receive`](crate::Decoder::receive) makes of a frame.
#[derive(Clone, Copy, Debug)]
pub struct Reception<'a> {
    pub(super) result: Result<Telegram<'a>, Error>,
    /// The frame as it reads without a key, if it failed only the demand for protection.
    pub(super) refused: Option<Telegram<'a>>,
}

impl<'a> Reception<'a> {
    /// The frame's own telegram, as [`Decoder::decode_as`](crate::Decoder::decode_as) gives it.
    pub const fn telegram(&self) -> Result<Telegram<'a>, Error> {
        self.result
    }

    /// The bytes in each container record, also where the frame was refused as too weakly protected.
    ///
    /// Each is a frame to decode as [`Stripped`](mbus_app::Framing::Stripped), under the same demand.
    pub fn containers(&self) -> impl Iterator<Item = &'a [u8]> + use<'a> {
        self.result.ok().or(self.refused).into_iter().flat_map(containers)
    }
}

pub(super) fn containers(carrier: Telegram<'_>) -> impl Iterator<Item = &[u8]> {
    carrier.records().flatten().filter_map(|record| record.container())
}
