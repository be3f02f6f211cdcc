//! Names for the bytes around a payload, for a person who wants to see why a frame reads as it does.
//!
//! It goes down the layers with the same reader as the decoder, so the two cannot disagree.

use core::fmt;

use mbus_app::{DeviceType, Framing, Header, HeaderForm, Link};

use crate::{
    family::Lookup,
    formats::{CRC_LEN, blocks, up_to_frame_end},
    framing::without_stray_crc,
    layers::Layers,
    security::{Configuration, Extension, mode},
};

/// Some bytes of a frame. `Display` says what they are, in words that may change between releases.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
pub struct Part<'a> {
    offset: usize,
    bytes: &'a [u8],
    name: &'static str,
    value: Shown,
}

/// The value that follows a part's name.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
enum Shown {
    Nothing,
    Number,
    Id(Header),
    Manufacturer(Header),
    DeviceType,
    Status(Header),
    Mode(Header),
}

impl<'a> Part<'a> {
    /// Where it starts among the bytes as received.
    pub const fn offset(&self) -> usize {
        self.offset
    }

    /// Its bytes, without a CRC that may stand between them.
    pub const fn as_bytes(&self) -> &'a [u8] {
        self.bytes
    }
}

impl fmt::Display for Part<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(self.name)?;
        let mut show = |value: &dyn fmt::Display| write!(f, ": {value}");
        let shown = match (self.value, self.bytes) {
            (Shown::Number, [number]) => Some(show(number)),
            (Shown::DeviceType, [code]) => Some(show(&DeviceType(*code))),
            (Shown::Id(header), _) => header.id().map(|id| show(&id)),
            (Shown::Manufacturer(header), _) => header.identity().map(|meter| show(&meter.manufacturer())),
            (Shown::Status(header), _) => header.status().map(|status| show(&status)),
            (Shown::Mode(header), _) => Some(show(&format_args!("security mode {}", header.security_mode()))),
            _ => None,
        };
        shown.unwrap_or(Ok(()))
    }
}

pub(crate) fn parts(link: Link<'_>, families: Lookup<'_>, each: &mut dyn FnMut(Part<'_>)) {
    framing_parts(&link, each);
    // Where a layer is at fault, the parts before it are all that there is to say.
    let _ = Namer { layers: Layers::new(link), position: 0, each }.name_layers(&families);
}

/// Names the bytes that are no part of the link's body.
fn framing_parts(link: &Link<'_>, each: &mut dyn FnMut(Part<'_>)) {
    let received = link.as_bytes();
    let mut part = |offset: usize, len: usize, name| {
        if let Some(bytes) = received.get(offset..offset + len) {
            each(Part { offset, bytes, name, value: Shown::Nothing });
        }
    };
    match (link.framing(), received.len()) {
        (Framing::Wired, 1) => part(0, 1, "acknowledgement"),
        (Framing::Wired, 5) => part(0, 5, "short frame: start, C field, primary address, checksum, stop"),
        (Framing::Wired, len) => {
            part(0, 4, "start and length");
            part(len.saturating_sub(2), 2, "checksum and stop");
        }
        (Framing::Stripped, _) => match without_stray_crc(received) {
            Some(frame) => {
                part(0, 1, "length, which the receiver gives two too small");
                part(frame.len(), CRC_LEN, "CRC of the last block");
            }
            None => part(0, 1, "length"),
        },
        (framing @ (Framing::FormatA | Framing::FormatB), _) => {
            part(0, 1, "length");
            for block in
                up_to_frame_end(framing, received).into_iter().flat_map(|frame| blocks(framing, frame))
            {
                part(block.crc_offset, CRC_LEN, "CRC");
            }
        }
        _ => {}
    }
}

/// Names the link's body field by field, behind the reader of its layers.
struct Namer<'a, 'e> {
    layers: Layers<'a>,
    /// How many bytes of the link's body have been named.
    position: usize,
    each: &'e mut dyn FnMut(Part<'_>),
}

impl Namer<'_, '_> {
    fn field(&mut self, len: usize, name: &'static str, value: Shown) {
        let link = *self.layers.link();
        if let Some(bytes @ [_, ..]) = link.body().get(self.position..self.position + len) {
            (self.each)(Part { offset: link.framing().input_offset(self.position), bytes, name, value });
        }
        self.position += len;
    }

    /// Names all that the layers have read since the last part.
    fn read_since(&mut self, name: &'static str) {
        self.field(self.layers.position().saturating_sub(self.position), name, Shown::Nothing);
    }

    fn name_layers(mut self, families: &Lookup<'_>) -> Option<()> {
        families.put_sender_in_order(&mut self.layers);
        self.name_link()?;
        self.layers.take_ell().ok()?;
        self.read_since("extended link layer");
        if self.layers.is_link_encrypted() {
            self.field(self.layers.rest().len(), "encrypted by the link layer", Shown::Nothing);
            return None;
        }
        self.layers.take_payload_crc().ok()?;
        self.read_since("payload CRC");
        let afl = self.layers.take_afl().ok()?;
        self.read_since("authentication and fragmentation layer");
        if afl.is_some_and(|afl| afl.fragment.is_fragment()) {
            self.field(self.layers.rest().len(), "fragment", Shown::Nothing);
            return None;
        }
        families.skip_wrapper(&mut self.layers).ok()?;
        self.read_since("manufacturer's wrapper");
        self.field(1, "CI field", Shown::Nothing);
        self.layers.take_header().ok()?;
        self.name_header()
    }

    fn name_link(&mut self) -> Option<()> {
        let is_wireless = self.layers.link().framing().is_wireless();
        if !is_wireless && self.layers.rest().is_empty() {
            return None;
        }
        self.field(1, "C field", Shown::Nothing);
        if !is_wireless {
            self.field(1, "primary address", Shown::Number);
            return Some(());
        }
        let header = *self.layers.header();
        self.field(2, "sender's manufacturer", Shown::Manufacturer(header));
        if header.identity() == self.layers.link().sender() {
            self.field(4, "sender's ID", Shown::Id(header));
            self.field(1, "sender's version", Shown::Number);
            self.field(1, "sender's device type", Shown::DeviceType);
        } else {
            self.field(6, "sender's address in the manufacturer's own order, with the ID", Shown::Id(header));
        }
        Some(())
    }

    fn name_header(&mut self) -> Option<()> {
        let header = *self.layers.header();
        let is_fixed_data = header.form() == HeaderForm::Fixed;
        let is_long = header.form() == HeaderForm::Long;
        if is_long || is_fixed_data {
            self.field(4, "ID", Shown::Id(header));
        }
        if is_long {
            self.field(2, "manufacturer", Shown::Manufacturer(header));
            self.field(1, "version", Shown::Number);
            self.field(1, "device type", Shown::DeviceType);
        }
        header.status()?;
        self.field(1, "access number", Shown::Number);
        self.field(1, "status", Shown::Status(header));
        if is_fixed_data {
            self.field(2, "medium and units", Shown::Nothing);
        } else {
            self.field(2, "configuration", Shown::Mode(header));
        }
        if matches!(header.security_mode(), mode::CBC_WITH_MAC | mode::CCM) {
            let configuration = Configuration::of(&header)?;
            self.layers.take(|input| Extension::parse(configuration, input)).ok()?;
            self.read_since("configuration extension");
        }
        Some(())
    }
}
