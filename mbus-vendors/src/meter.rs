//! The four numbers that a family is recognised by, in a form that a pattern can match.

use mbus_app::{Header, Identity};

/// The manufacturers' codes. They are numbers, because a `Manufacturer` cannot stand in a pattern.
pub(crate) mod maker {
    use mbus_app::Manufacturer;

    pub(crate) const APA: u16 = code(*b"APA");
    pub(crate) const APT: u16 = code(*b"APT");
    pub(crate) const BFW: u16 = code(*b"BFW");
    pub(crate) const BMT: u16 = code(*b"BMT");
    pub(crate) const DME: u16 = code(*b"DME");
    pub(crate) const EWT: u16 = code(*b"EWT");
    pub(crate) const FRC: u16 = code(*b"FRC");
    pub(crate) const HYD: u16 = code(*b"HYD");
    pub(crate) const KAM: u16 = code(*b"KAM");
    pub(crate) const KAW: u16 = code(*b"KAW");
    pub(crate) const KPL: u16 = code(*b"KPL");
    pub(crate) const LSE: u16 = code(*b"LSE");
    pub(crate) const QDS: u16 = code(*b"QDS");
    pub(crate) const SAP: u16 = code(*b"SAP");
    pub(crate) const SPL: u16 = code(*b"SPL");
    pub(crate) const TCH: u16 = code(*b"TCH");
    pub(crate) const ZRI: u16 = code(*b"ZRI");

    #[expect(clippy::expect_used, reason = "only the compiler evaluates it")]
    const fn code(letters: [u8; 3]) -> u16 {
        Manufacturer::from_ascii(letters).expect("three capital letters").code()
    }

    /// The code without its top bit, which is no part of the name. Apator sets that bit.
    pub(crate) const fn code_of(manufacturer: Manufacturer) -> u16 {
        manufacturer.code() & 0x7FFF
    }
}

/// What tells one model of meter from another, and the CI of its telegram.
#[derive(Clone, Copy)]
pub(crate) struct Model {
    pub(crate) maker: u16,
    pub(crate) version: u8,
    pub(crate) device_type: u8,
    pub(crate) ci: u8,
}

impl Model {
    pub(crate) const fn new(meter: Identity, ci: u8) -> Self {
        let maker = maker::code_of(meter.manufacturer());
        Self { maker, version: meter.version(), device_type: meter.device_type().0, ci }
    }

    pub(crate) fn of(header: &Header) -> Option<Self> {
        Some(Self::new(header.identity()?, header.ci()?.0))
    }
}
