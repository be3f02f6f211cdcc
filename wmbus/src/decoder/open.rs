//! The steps from a frame to a telegram, in their order.

use mbus_app::{
    __private::{self as app, Item, Payload},
    Content, Security, Telegram,
};

use super::Decoder;
use crate::{
    Error, ErrorKind,
    buffer::Space,
    framing::Reading,
    layers::Layers,
    security::{Sealed, is_nearly_mode7},
    state::Provenance,
};

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Pass {
    /// Finds out whether a reading works, and learns nothing from it.
    Trial,
    Final,
}

impl Decoder<'_> {
    pub(super) fn open<'a>(
        &mut self,
        reading: Reading,
        bytes: &'a [u8],
        buffer: &'a mut [u8],
        pass: Pass,
    ) -> Result<Telegram<'a>, Error> {
        let space = &mut Space(buffer);
        let layers = &mut Layers::new(reading.link(bytes, space)?);
        let mut payload = layers.payload(Content::Fragment);
        match self.open_layers(layers, &mut payload, space, pass) {
            Ok(()) => Ok(app::telegram(layers.link, layers.header, payload)),
            Err(kind) => Err(layers.error(kind)),
        }
    }

    /// Leaves `payload` as it is for a fragment that completes no message.
    #[inline]
    fn open_layers<'a>(
        &mut self,
        layers: &mut Layers<'a>,
        payload: &mut Payload<'a>,
        space: &mut Space<'a>,
        pass: Pass,
    ) -> Result<(), ErrorKind> {
        let mut provenance = Provenance { link_security: Security::None, in_step: true };
        layers.take_ell()?;
        if layers.is_link_encrypted() {
            provenance.link_security = self.opener.open_link(layers, space)?;
        } else {
            layers.take_payload_crc()?;
        }

        if layers.take_afl()? {
            let is_whole = match self.fragments.as_deref_mut().filter(|_| pass == Pass::Final) {
                Some(store) => store.add(layers, &mut provenance, self.time, space)?,
                None if layers.afl.is_fragment() => return Err(ErrorKind::Fragmented),
                None => true,
            };
            if !is_whole {
                return Ok(());
            }
            layers.afl.check_length(layers.rest)?;
        }

        let (message, content) = (layers.rest, layers.take_header()?);
        *payload = layers.payload(content);
        if layers.afl.has_mac()
            && !matches!(layers.header.security_mode(), 7 | 10)
            && is_nearly_mode7(message, layers.link.framing().is_wireless())
        {
            return Err(ErrorKind::AuthenticationFailed);
        }
        let mut series = None;
        if layers.is_encrypted() {
            let series = self.counters.is_some().then_some(&mut series);
            self.opener.open_transport(&mut Sealed { layers, payload, space, message, series })?;
        }
        payload.security = payload.security.max(provenance.link_security);
        if provenance.link_security == Security::Decrypted {
            payload.unprotected_len = 0;
        }

        if !provenance.in_step && payload.security != Security::Authenticated {
            return Err(ErrorKind::FragmentOutOfOrder);
        }
        if payload.security < self.required {
            return Err(ErrorKind::InsufficientSecurity);
        }
        if self.layouts.is_some() || content == Content::CompactFrame {
            self.use_layouts(payload, layers, space, pass)?;
        }
        if self.required > Security::None && payload.unprotected_len > 0 {
            withhold_unprotected(payload);
        }
        match (&mut self.counters, series, payload.message_counter, pass) {
            (Some(counters), Some(series), Some(counter), Pass::Final) => counters.advance(series, counter),
            _ => Ok(()),
        }
    }

    fn use_layouts<'a>(
        &mut self,
        payload: &mut Payload<'a>,
        layers: &Layers<'a>,
        space: &mut Space<'a>,
        pass: Pass,
    ) -> Result<(), ErrorKind> {
        let layouts = self.layouts.as_deref_mut().ok_or(ErrorKind::UnknownLayout)?;
        let is_filled = layers.is_encrypted() && matches!(layers.header.security_mode(), 5 | 7);
        match payload.content {
            Content::CompactFrame => layouts.expand(payload, is_filled, space)?,
            Content::Records if app::has_withdrawn_form(&layers.header) => {}
            Content::Records | Content::FormatFrame if pass == Pass::Final => {
                layouts.learn(payload, is_filled)?
            }
            _ => {}
        }
        Ok(())
    }
}

/// Cuts the payload before the first record that is not wholly protected.
fn withhold_unprotected(payload: &mut Payload<'_>) {
    let protected =
        payload.bytes.get(..payload.bytes.len().saturating_sub(payload.unprotected_len)).unwrap_or_default();
    let mut kept_len = protected.len();
    if payload.content == Content::Records {
        let mut rest = payload.bytes;
        // A fault among the protected bytes stays, to be reported as it would be without a demand.
        while let Some((item, _, after)) = app::split_item(rest) {
            let start = payload.bytes.len() - rest.len();
            rest = match item {
                Item::Filler => after,
                Item::End => break,
                Item::Record(record) => record.split_data(after).map_or(&[], |(_, rest)| rest),
            };
            if rest.len() < payload.unprotected_len {
                kept_len = start;
                break;
            }
        }
    }
    payload.withheld_len = payload.bytes.len() - kept_len;
    (payload.bytes, payload.unprotected_len) = (protected.get(..kept_len).unwrap_or_default(), 0);
}
