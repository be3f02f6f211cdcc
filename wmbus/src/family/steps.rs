//! The decoder's side of the hook: when it asks a family, and what it does with the answer.
//!
//! [`Lookup`] has the steps up to the transport header, where any family may have a say.
//! [`Recognised`] has those behind it, for the one family that the telegram belongs to.

use mbus_app::{
    Content, Framing, Header, HeaderForm, Identity, Link, Payload, Telegram,
    vendor::{Translation, TranslationWriter, Vendor},
};

use super::{Envelope, Families, Family, Mode5Variant};
use crate::{
    Error, ErrorKind,
    buffer::Workspace,
    compact::{CompactFrame, Source},
    error::Failure,
    framing::start_of_body,
    layers::Layers,
    security::Opener,
};

/// A decoder's families, and those among them that a frame's sender may belong to.
#[derive(Clone, Copy)]
pub(crate) struct Lookup<'f> {
    families: Option<&'f dyn Families>,
    of_sender: &'f [&'f dyn Family],
}

impl<'f> Lookup<'f> {
    pub(crate) fn new(families: Option<&'f dyn Families>, sender: Option<Identity>) -> Self {
        Self { families, of_sender: candidates(families, sender) }
    }

    /// Names the sender, if its address is in an order of the manufacturer's own.
    pub(crate) fn put_sender_in_order(&self, layers: &mut Layers<'_>) {
        if let Some(sender) = self.sender(layers.link()) {
            layers.rename_meter(sender);
        }
    }

    /// The same for the error of a frame in `bytes` whose link layer has failed.
    pub(crate) fn put_sender_in_error(&self, error: Error, bytes: &[u8]) -> Error {
        match self.sender(&Link::new(Framing::Stripped, bytes, &start_of_body(bytes))) {
            Some(sender) => Error { header: error.header.with_meter(sender), ..error },
            None => error,
        }
    }

    fn sender(&self, link: &Link<'_>) -> Option<Identity> {
        self.of_sender.iter().find_map(|family| family.sender(link))
    }

    /// Steps over a manufacturer's wrapper before the CI, if there is one.
    pub(crate) fn skip_wrapper(&self, layers: &mut Layers<'_>) -> Result<(), ErrorKind> {
        let wrapper_len =
            |family: &&dyn Family| family.wrapper_len(layers.header().identity()?, layers.rest());
        match self.of_sender.iter().find_map(wrapper_len) {
            Some(len) => layers.skip(len),
            None => Ok(()),
        }
    }

    /// The family of the meter in `header`, which in a long header need not be the sender.
    pub(crate) fn recognise(&self, header: &Header) -> Option<Recognised<'f>> {
        let candidates = match header.form() {
            HeaderForm::Long => candidates(self.families, header.identity()),
            _ => self.of_sender,
        };
        candidates.iter().find_map(|&family| Some(Recognised { family, vendor: family.recognise(header)? }))
    }
}

fn candidates(families: Option<&dyn Families>, meter: Option<Identity>) -> &[&dyn Family] {
    match (families, meter) {
        (Some(families), Some(meter)) => families.of(meter.manufacturer()),
        _ => &[],
    }
}

/// The family that a telegram belongs to.
#[derive(Clone, Copy)]
pub(crate) struct Recognised<'f> {
    family: &'f dyn Family,
    vendor: &'static Vendor,
}

impl Recognised<'_> {
    /// The plain payload, if it is under the family's own cipher.
    pub(crate) fn open<'a>(
        self,
        layers: &Layers<'a>,
        content: Content,
        opener: &Opener<'_>,
        workspace: &mut Workspace<'a>,
    ) -> Result<Option<Payload<'a>>, Failure> {
        let mut envelope = Envelope::new(layers, layers.payload(content), opener, workspace);
        self.family.open(&mut envelope).map_err(|kind| envelope.failure(kind))
    }

    pub(crate) fn mode5_variant(self, link: &Link<'_>) -> Mode5Variant {
        self.family.mode5_variant(link)
    }

    /// What a plain payload really is. Bytes that are read as records by mistake give wrong values.
    pub(crate) fn content_of(self, header: &Header, payload: &Payload<'_>) -> Content {
        match payload.content {
            Content::Records if self.family.is_own_format(header, payload.bytes) => Content::Manufacturer,
            content => content,
        }
    }

    /// Expands a compact frame with a layout that the family knows, if there is one.
    pub(crate) fn expand<'a>(
        self,
        source: Source<'a>,
        workspace: &mut Workspace<'a>,
    ) -> Option<Result<Payload<'a>, ErrorKind>> {
        let frame = CompactFrame::parse(source).ok()?;
        Some(frame.expand(self.family.layout(frame.signature)?, workspace))
    }

    /// The telegram with the records that the family makes of its payload.
    pub(crate) fn translate<'a>(
        self,
        telegram: Telegram<'a>,
        workspace: &mut Workspace<'a>,
    ) -> Result<Telegram<'a>, ErrorKind> {
        let (link, mut header, payload) = telegram.into_parts();
        if !matches!(payload.content, Content::Records | Content::Manufacturer) {
            return Ok(telegram);
        }
        let protected = Telegram::from_parts(link, header, without_plain_tail(payload));
        if let Some(meter) = self.family.meter(&protected) {
            header = header.with_meter(meter);
        }
        let telegram = Telegram::from_parts(link, header, payload);

        let mut out = TranslationWriter::new(protected.records(), workspace.scratch());
        if self.family.translate(&protected, &mut out).is_none() {
            return Ok(telegram);
        }
        let len = out.finish().map_err(|error| match error.kind() {
            mbus_app::ErrorKind::BufferTooSmall => ErrorKind::BufferTooSmall,
            kind => ErrorKind::Telegram(kind),
        })?;
        Ok(telegram.with_translation(Translation::new(self.vendor, workspace.take(len)?)))
    }
}

/// Translated records carry the telegram's protection, so none may rest on bytes that it does not cover.
fn without_plain_tail(mut payload: Payload<'_>) -> Payload<'_> {
    let protected_len = payload.bytes.len().saturating_sub(payload.unprotected_len);
    payload.withheld_len += payload.bytes.split_off(protected_len..).map_or(0, <[u8]>::len);
    payload.unprotected_len = 0;
    payload
}
