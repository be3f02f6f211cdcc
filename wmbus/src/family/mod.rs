//! The hook for meters whose readings are not, or not only, standard records.
//!
//! A [`Family`] recognises such a meter and translates its payload into standard records. A
//! [`Decoder`](crate::Decoder) does that only for the families that it
//! [is given](crate::Decoder::with_families). The crate `mbus-vendors` has the known ones, and
//! `docs/extending.md` shows how to write another.

mod envelope;
mod steps;

pub use envelope::Envelope;
pub use mbus_app::vendor::{TranslationWriter, Vendor};
use mbus_app::{Header, Identity, Link, Manufacturer, Payload, Telegram};
pub(crate) use steps::{Lookup, Recognised};

use crate::ErrorKind;

/// Meters that share a payload of their manufacturer's own.
///
/// Most families need only [`recognise`](Self::recognise) and [`translate`](Self::translate). The other
/// methods are for meters that also depart from the standard in a lower layer. They are listed in the
/// order in which a decoder calls them, and by default they change nothing.
pub trait Family: Sync {
    /// The sender of a radio frame whose link address is not in the standard order.
    ///
    /// It is asked of any frame, before a key is looked up. A frame that is damaged or cut short is
    /// asked about too, with only the start of its body, so that its error names the right meter.
    fn sender(&self, _link: &Link<'_>) -> Option<Identity> {
        None
    }

    /// How many bytes stand before the true CI, if `message` starts with a wrapper of the family's own.
    /// It is asked of any radio frame.
    fn wrapper_len(&self, _sender: Identity, _message: &[u8]) -> Option<usize> {
        None
    }

    /// The family's name and facts, if the meter and the CI in `header` are its own.
    ///
    /// The first family that says so gets the telegram, and only that one is asked all that follows.
    fn recognise(&self, header: &Header) -> Option<&'static Vendor>;

    /// The plain payload, if the family has a cipher of its own. With `None`, the header's security mode applies.
    fn open<'a>(&self, _envelope: &mut Envelope<'a, '_>) -> Result<Option<Payload<'a>>, ErrorKind> {
        Ok(None)
    }

    /// How the family's security mode 5 differs from the standard's.
    fn mode5_variant(&self, _link: &Link<'_>) -> Mode5Variant {
        Mode5Variant::STANDARD
    }

    /// Whether the plain `payload` must not be read as records, although its CI announces them.
    fn is_own_format(&self, _header: &Header, _payload: &[u8]) -> bool {
        false
    }

    /// The layout of the family's compact frames with this signature. It serves where none has been learnt.
    fn layout(&self, _signature: u16) -> Option<&[u8]> {
        None
    }

    /// The meter, if the payload names another than the header does.
    fn meter(&self, _telegram: &Telegram<'_>) -> Option<Identity> {
        None
    }

    /// Writes the values in the telegram's payload to `out`.
    ///
    /// Return `None` if the payload is too short or fails a check. All that was written is then dropped,
    /// and the payload stays bytes. Where a protected telegram has a plain tail, which anyone could have
    /// appended, the payload ends before that.
    fn translate(&self, telegram: &Telegram<'_>, out: &mut TranslationWriter<'_>) -> Option<()>;
}

/// A set of families.
///
/// An array or a slice of `&dyn Family` is one, and with the feature `std` a `Vec`. Those ask each
/// family about each telegram; a set that knows its manufacturers is quicker.
pub trait Families {
    /// The families that a meter of `manufacturer` may belong to. There may be others among them.
    fn of(&self, manufacturer: Manufacturer) -> &[&dyn Family];
}

impl<const N: usize> Families for [&dyn Family; N] {
    fn of(&self, _: Manufacturer) -> &[&dyn Family] {
        self
    }
}

impl Families for &[&dyn Family] {
    fn of(&self, _: Manufacturer) -> &[&dyn Family] {
        self
    }
}

#[cfg(feature = "std")]
impl Families for std::vec::Vec<&dyn Family> {
    fn of(&self, _: Manufacturer) -> &[&dyn Family] {
        self
    }
}

/// The ways in which a family's security mode 5 differs from the standard's.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Mode5Variant {
    pub(crate) iv_manufacturer: Option<Manufacturer>,
    pub(crate) plain_text_mark: Option<[u8; 2]>,
}

impl Mode5Variant {
    /// No difference.
    pub const STANDARD: Self = Self { iv_manufacturer: None, plain_text_mark: None };

    /// The IV starts with this manufacturer, and not with that of the meter's address.
    #[must_use]
    pub const fn with_iv_manufacturer(self, manufacturer: Manufacturer) -> Self {
        Self { iv_manufacturer: Some(manufacturer), ..self }
    }

    /// The plain text may start with `mark` in the place of `2F 2F`. It is no part of the payload then.
    #[must_use]
    pub const fn with_plain_text_mark(self, mark: [u8; 2]) -> Self {
        Self { plain_text_mark: Some(mark), ..self }
    }
}

/// The CRC of the radio link, which some manufacturers use in their payloads too.
pub fn link_crc(bytes: &[u8]) -> u16 {
    crate::formats::crc(bytes)
}
