//! AES-CTR in the extended link layer.

use mbus_app::Security;

use super::{Opener, primitives::ctr_apply};
use crate::{
    ErrorKind, KeyRequest, Layer,
    buffer::Space,
    layers::{Layers, behind_payload_crc},
};

const AES_CTR: u8 = 1;
/// The bits of the control field that a repeater does not change.
const NOT_BY_REPEATER: u8 = 0xED;

impl Opener<'_> {
    /// Leaves the plain bytes behind the payload CRC in `layers`.
    #[inline(never)]
    pub(crate) fn open_link<'a>(
        &self,
        layers: &mut Layers<'a>,
        space: &mut Space<'a>,
    ) -> Result<Security, ErrorKind> {
        let (Some(ell), Some(sender)) =
            (layers.ell.filter(|ell| ell.encryption() == AES_CTR && ell.has_crc), layers.link.sender())
        else {
            return Err(ErrorKind::UnsupportedSecurity);
        };
        let mut decrypt = || {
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
        };
        match decrypt() {
            Ok(plain) => {
                layers.rest = plain;
                Ok(Security::Decrypted)
            }
            Err(_) if self.assume_decrypted && layers.take_payload_crc().is_ok() => Ok(Security::Assumed),
            Err(kind) => Err(kind),
        }
    }
}
