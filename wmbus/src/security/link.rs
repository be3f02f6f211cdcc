//! AES-CTR in the extended link layer.

use mbus_app::Security;

use super::{Opener, primitives::ctr_apply};
use crate::{
    Error, ErrorKind, KeyRequest, Layer,
    buffer::Space,
    ell::Ell,
    layers::{Layers, behind_payload_crc},
};

const AES_CTR: u8 = 1;
/// The bits of the control field that a repeater does not change.
const NOT_BY_REPEATER: u8 = 0xED;

impl Opener<'_> {
    /// Leaves the plain bytes behind the payload CRC in `layers`.
    pub(crate) fn open_link<'a>(
        &self,
        ell: &Ell,
        layers: &mut Layers<'a>,
        space: &mut Space<'a>,
    ) -> Result<Security, Error> {
        let security;
        (layers.rest, security) = match (ell.encryption(), ell.has_crc) {
            (0, _) => return layers.take_payload_crc(ell).map(|()| Security::None),
            (AES_CTR, true) => match self.decrypt_link(ell, layers, space) {
                Ok(plain) => (plain, Security::Decrypted),
                Err(kind) => match behind_payload_crc(layers.rest) {
                    Ok(plain) if self.assume_decrypted => (plain, Security::Assumed),
                    _ => return Err(layers.error(kind)),
                },
            },
            _ => return Err(layers.error(ErrorKind::UnsupportedSecurity)),
        };
        Ok(security)
    }

    fn decrypt_link<'a>(
        &self,
        ell: &Ell,
        layers: &Layers<'a>,
        space: &mut Space<'a>,
    ) -> Result<&'a [u8], ErrorKind> {
        let sender = layers.link.sender().ok_or(ErrorKind::UnsupportedSecurity)?;
        let key = self.key(&KeyRequest::new(sender, Layer::Link))?;
        let ([a, b, c, d, e, f, g, h], [i, j, k, l]) = (sender.to_link_bytes(), ell.session);
        let plain = space.copy(layers.rest)?;
        ctr_apply(
            self.aes,
            &key,
            &[a, b, c, d, e, f, g, h, ell.control & NOT_BY_REPEATER, i, j, k, l, 0, 0, 0],
            plain,
        );
        behind_payload_crc(plain)
            .map_err(|kind| if kind == ErrorKind::Truncated { kind } else { ErrorKind::WrongKey })
    }
}
