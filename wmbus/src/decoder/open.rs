//! The steps from a checked frame to a telegram, in their order. [`Decoder::open_layers`] has them all.

use mbus_app::{Content, Framing, HeaderForm, Link, Payload, Security, Telegram};

use super::{Decoder, demand::withhold_unprotected};
use crate::{
    Error, ErrorKind,
    afl::MessageFields,
    buffer::Workspace,
    compact::Source,
    error::Failure,
    family::{Lookup, Mode5Variant, Recognised},
    layers::Layers,
    message::Message,
    security::{check_not_downgraded, mode},
    state::{Fragment, MessageCounter},
};

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Pass {
    /// Finds out whether a frame opens, and leaves no trace in any store.
    Trial,
    Final,
}

impl Decoder<'_> {
    pub(super) fn open<'a>(
        &mut self,
        link: Link<'a>,
        workspace: &mut Workspace<'a>,
        pass: Pass,
    ) -> Result<Telegram<'a>, Error> {
        // Bare records have no layer to open, and none that could protect them.
        if link.framing() == Framing::Records {
            let is_enough = self.required == Security::None;
            return if is_enough {
                self.peek_into(link, workspace)
            } else {
                Err(ErrorKind::InsufficientSecurity.at(0))
            };
        }
        let mut layers = Layers::new(link);
        self.open_layers(&mut layers, workspace, pass).map_err(|failure| layers.error(failure))
    }

    fn open_layers<'a>(
        &mut self,
        layers: &mut Layers<'a>,
        workspace: &mut Workspace<'a>,
        pass: Pass,
    ) -> Result<Telegram<'a>, Failure> {
        // The link layer names the sender, who may be one of a family with ways of its own.
        let families = Lookup::new(self.families, layers.header().identity());
        families.put_sender_in_order(layers);
        let as_fragment = layers.payload(Content::Fragment);

        // The extended link layer may encrypt all that follows it.
        layers.take_ell()?;
        let link_security = self.opener.open_link(layers, workspace)?;

        // The authentication and fragmentation layer may say that more frames must come.
        let Some(message) = self.take_message(layers, link_security, workspace, pass)? else {
            return Ok(layers.telegram(as_fragment));
        };

        // The transport layer names the meter, and may encrypt the payload.
        families.skip_wrapper(layers)?;
        let content = layers.take_header()?;
        check_not_downgraded(&message, layers)?;
        let family = families.recognise(layers.header());
        let (payload, counter) = self.open_payload(layers, &message, content, family, workspace)?;
        let payload = message.vouch_for(payload)?;
        if payload.security < self.required {
            return Err(ErrorKind::InsufficientSecurity.into());
        }

        // The application layer may have left out its layout, or be the manufacturer's own.
        let mut payload = self.use_layouts(layers, payload, family, workspace, pass)?;
        if self.required > Security::None {
            payload = withhold_unprotected(layers.header(), payload);
        }
        let mut telegram = layers.telegram(payload);
        if let Some(family) = family {
            telegram = family.translate(telegram, workspace)?;
        }

        // This comes last, because a telegram that fails must not move a counter.
        self.advance_counter(counter, pass)?;
        Ok(telegram)
    }

    /// The plain payload, by the header's security mode or by the family's own ways, and its counter.
    fn open_payload<'a>(
        &self,
        layers: &mut Layers<'a>,
        message: &Message<'a>,
        content: Content,
        family: Option<Recognised<'_>>,
        workspace: &mut Workspace<'a>,
    ) -> Result<(Payload<'a>, Option<MessageCounter>), Failure> {
        let variant = family.map_or(Mode5Variant::STANDARD, |family| family.mode5_variant(layers.link()));
        let by_family = match family {
            Some(family) => family.open(layers, content, &self.opener, workspace)?,
            None => None,
        };
        let (mut payload, counter) = match by_family {
            Some(payload) => (payload, None),
            None => self.opener.open_transport(layers, message, content, variant, workspace)?,
        };
        if let Some(family) = family {
            payload.content = family.content_of(layers.header(), &payload);
        }
        Ok((payload, counter))
    }

    /// Reads the AFL, if there is one, and gives the message that this frame holds or completes.
    fn take_message<'a>(
        &mut self,
        layers: &mut Layers<'a>,
        link_security: Security,
        workspace: &mut Workspace<'a>,
        pass: Pass,
    ) -> Result<Option<Message<'a>>, ErrorKind> {
        let afl = layers.take_afl()?;
        let bytes = layers.rest();
        let Some(afl) = afl else {
            return Ok(Some(Message { bytes, fields: MessageFields::NONE, link_security, is_in_step: true }));
        };
        let part = Message { bytes, fields: afl.fields, link_security, is_in_step: true };
        let store = self.fragments.as_deref_mut().filter(|_| pass == Pass::Final);
        let sender = layers.link().into();

        let message = if afl.fragment.is_fragment() {
            let access_number = layers.ell().map(|ell| ell.access_number);
            let fragment = Fragment { sender, control: afl.fragment, part, access_number, time: self.time };
            let Some(message) = store.ok_or(ErrorKind::Fragmented)?.add(&fragment, workspace)? else {
                return Ok(None);
            };
            layers.continue_in_message(message.bytes);
            message
        } else {
            if let Some(store) = store {
                store.abandon(sender);
            }
            part
        };
        message.fields.check_length(message.bytes)?;
        Ok(Some(message))
    }

    /// Expands a compact frame, and learns from a full frame or a format frame.
    fn use_layouts<'a>(
        &mut self,
        layers: &Layers<'a>,
        payload: Payload<'a>,
        family: Option<Recognised<'_>>,
        workspace: &mut Workspace<'a>,
        pass: Pass,
    ) -> Result<Payload<'a>, ErrorKind> {
        let header = layers.header();
        let is_filled =
            layers.is_encrypted() && matches!(header.security_mode(), mode::CBC | mode::CBC_WITH_MAC);
        let source = Source { payload, is_filled };
        if payload.content == Content::CompactFrame {
            let learnt = self
                .layouts
                .as_mut()
                .map_or(Err(ErrorKind::UnknownLayout), |layouts| layouts.expand(source, workspace));
            return learnt.or_else(|kind| {
                family.and_then(|family| family.expand(source, workspace)).unwrap_or(Err(kind))
            });
        }
        let is_withdrawn_form = header.form() == HeaderForm::Fixed || header.is_high_byte_first();
        let has_layout =
            matches!(payload.content, Content::Records | Content::FormatFrame) && !is_withdrawn_form;
        if let Some(layouts) = self.layouts.as_mut().filter(|_| has_layout && pass == Pass::Final) {
            layouts.learn(source)?;
        }
        Ok(payload)
    }

    fn advance_counter(&mut self, counter: Option<MessageCounter>, pass: Pass) -> Result<(), ErrorKind> {
        match (&mut self.counters, counter) {
            (Some(counters), Some(counter)) if pass == Pass::Final => counters.advance(counter),
            _ => Ok(()),
        }
    }
}
