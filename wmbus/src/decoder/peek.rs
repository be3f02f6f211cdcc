//! Reading a frame as far as is possible without a key and without any state.

use mbus_app::{Content, Framing, Link, Telegram};

use super::Decoder;
use crate::{Error, ErrorKind, buffer::Workspace, family::Lookup, layers::Layers};

impl Decoder<'_> {
    pub(super) fn peek_into<'a>(
        &self,
        link: Link<'a>,
        workspace: &mut Workspace<'a>,
    ) -> Result<Telegram<'a>, Error> {
        if link.framing() == Framing::Records {
            return Ok(Telegram::from_records(link.as_bytes(), 0)?);
        }
        let mut layers = Layers::new(link);
        self.peek_layers(&mut layers, workspace).map_err(|kind| layers.error(kind.into()))
    }

    fn peek_layers<'a>(
        &self,
        layers: &mut Layers<'a>,
        workspace: &mut Workspace<'a>,
    ) -> Result<Telegram<'a>, ErrorKind> {
        let families = Lookup::new(self.families, layers.header().identity());
        families.put_sender_in_order(layers);
        let content = skip_to_payload(layers, &families)?;
        let mut payload = layers.payload(content);
        let Some(family) = families.recognise(layers.header()) else {
            return Ok(layers.telegram(payload));
        };
        payload.content = family.content_of(layers.header(), &payload);
        family.translate(layers.telegram(payload), workspace)
    }
}

fn skip_to_payload(layers: &mut Layers<'_>, families: &Lookup<'_>) -> Result<Content, ErrorKind> {
    layers.take_ell()?;
    if layers.is_link_encrypted() {
        return Ok(Content::Encrypted);
    }
    layers.take_payload_crc()?;
    if let Some(afl) = layers.take_afl()?.filter(|afl| afl.fragment.is_fragment()) {
        if afl.fragment.is_first() {
            layers.take_header()?;
        }
        return Ok(Content::Fragment);
    }
    families.skip_wrapper(layers)?;
    let content = layers.take_header()?;
    Ok(if layers.is_encrypted() { Content::Encrypted } else { content })
}
