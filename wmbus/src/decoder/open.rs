//! The steps from a frame to a telegram, in their order.

use mbus_app::{
    __private::{self as app, Item, Payload},
    Content, Security, Telegram,
};

use super::Decoder;
use crate::{
    Error, ErrorKind,
    afl::Afl,
    buffer::Space,
    ell::Ell,
    framing::Reading,
    layers::Layers,
    security::{Sealed, is_nearly_mode7},
    state::{Fragment, Message},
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
        let mut layers = Layers::new(reading.link(bytes, space)?);

        let ell = layers.take_ell()?;
        let mut link_security = match &ell {
            Some(ell) => self.opener.open_link(ell, &mut layers, space)?,
            None => Security::None,
        };

        let (mut fields, mut in_step) = (None, true);
        if let Some(afl) = layers.take_afl()? {
            let Some(message) =
                self.whole_message(&afl, ell.as_ref(), link_security, &mut layers, space, pass)?
            else {
                return Ok(app::telegram(
                    layers.link,
                    layers.header,
                    layers.payload(Content::Fragment, Security::None),
                ));
            };
            (fields, link_security, in_step) = (Some(message.fields), message.link_security, message.in_step);
        }

        let message = layers.rest;
        let content = layers.take_header(ell.as_ref())?;
        if fields.is_some_and(|fields| fields.mac().is_ok())
            && !matches!(layers.header.security_mode(), 7 | 10)
            && is_nearly_mode7(message, layers.link.sender())
        {
            return Err(layers.error(ErrorKind::AuthenticationFailed));
        }
        let mut series = None;
        let mut payload = if layers.is_encrypted() {
            let sealed = Sealed {
                message,
                content,
                afl: fields.as_ref(),
                series: self.counters.is_some().then_some(&mut series),
            };
            self.opener.open_transport(sealed, &mut layers, space)?
        } else {
            layers.payload(content, Security::None)
        };
        if link_security > payload.security || link_security == Security::Decrypted {
            (payload.security, payload.unprotected_len) = (link_security.max(payload.security), 0);
        }

        let fail = |kind| layers.error(kind);
        if !in_step && payload.security != Security::Authenticated {
            return Err(fail(ErrorKind::FragmentOutOfOrder));
        }
        if payload.security < self.required {
            return Err(fail(ErrorKind::InsufficientSecurity));
        }
        if self.layouts.is_some() || content == Content::CompactFrame {
            self.use_layouts(&mut payload, &layers, space, pass).map_err(fail)?;
        }
        if self.required > Security::None && payload.unprotected_len > 0 {
            withhold_unprotected(&mut payload);
        }
        if let (Some(counters), Some(series), Some(counter), Pass::Final) =
            (&mut self.counters, series, payload.message_counter, pass)
        {
            counters.advance(series, counter).map_err(fail)?;
        }
        Ok(app::telegram(layers.link, layers.header, payload))
    }

    /// The message that this frame holds or completes, which `layers` then goes on in.
    fn whole_message<'a>(
        &mut self,
        afl: &Afl,
        ell: Option<&Ell>,
        link_security: Security,
        layers: &mut Layers<'a>,
        space: &mut Space<'a>,
        pass: Pass,
    ) -> Result<Option<Message<'a>>, Error> {
        let store = self.fragments.as_deref_mut().filter(|_| pass == Pass::Final);
        let message = match (store, afl.is_fragment()) {
            (store, false) => {
                if let Some(store) = store {
                    store.discard(&layers.link);
                }
                Message { bytes: layers.rest, fields: afl.fields, link_security, in_step: true }
            }
            (None, true) => return Err(layers.error(ErrorKind::Fragmented)),
            (Some(store), true) => {
                let access_number = ell.map(|ell| ell.access_number);
                let fragment = Fragment {
                    link: &layers.link,
                    afl,
                    bytes: layers.rest,
                    link_security,
                    access_number,
                    time: self.time,
                };
                let Some(message) = store.add(&fragment, space).map_err(|kind| layers.error(kind))? else {
                    return Ok(None);
                };
                layers.enter_message(message.bytes);
                message
            }
        };
        message.fields.check_length(message.bytes).map_err(|kind| layers.error(kind))?;
        Ok(Some(message))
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
            Content::CompactFrame => *payload = layouts.expand(payload, is_filled, space)?,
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
