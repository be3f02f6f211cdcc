//! One row of a report, which is the same for every format.

pub(super) mod decode;
mod from_csv;
#[cfg(feature = "std")]
mod from_document;

use chrono::NaiveDateTime;
use mbus_app::{Framing, PrimaryAddress, Status, Text};

use super::{format::Format, meter::Meter, readings::Readings, spellings, text};
use crate::elvaco::LogLevel;

/// One meter at one readout time, or one entry of an event, status or log report.
///
/// It borrows from its reader. [`decode`](Self::decode) gives its values, whatever the format.
/// What the format does not carry is `None`.
#[derive(Clone, Debug)]
pub struct Row<'a> {
    format: Format,
    line: u64,
    may_be_cut: bool,
    has_doubtful_encoding: bool,
    content: Content<'a>,
    meter: Meter,
    created: Option<NaiveDateTime>,
    is_utc: bool,
    report_time: Option<NaiveDateTime>,
    gateway: &'a [u8],
    id_text: &'a [u8],
    label: &'a [u8],
    position: &'a [u8],
    interface: &'a [u8],
    manufacturer_data: Option<&'a [u8]>,
    more_records_follow: Option<bool>,
    place_in_readout: Option<u32>,
    primary_address: Option<u8>,
    link: Option<i32>,
    access_number: Option<u8>,
    status: Option<u8>,
    signature: Option<u16>,
}

/// What a [`Row`] holds.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub enum Content<'a> {
    /// Values that the gateway has decoded.
    Readings(Readings<'a>),
    /// A telegram as the gateway received it, for [`wmbus::Decoder::decode_as`].
    #[non_exhaustive]
    Telegram {
        /// The telegram.
        bytes: &'a [u8],
        /// Its framing, unless that has to be found out.
        framing: Option<Framing>,
    },
    /// A line of an event or status report.
    #[non_exhaustive]
    KeyValue {
        /// Such as `sw-version`.
        key: Text<'a>,
        /// It may be empty.
        value: Text<'a>,
    },
    /// An entry of a log report.
    #[non_exhaustive]
    Log {
        /// How grave it is.
        level: LogLevel,
        /// Free text.
        message: Text<'a>,
    },
}

impl<'a> Row<'a> {
    fn new(format: Format, line: u64, content: Content<'a>) -> Self {
        Self {
            format,
            line,
            may_be_cut: false,
            has_doubtful_encoding: false,
            content,
            meter: Meter::default(),
            created: None,
            is_utc: format.is_utc(),
            report_time: None,
            gateway: &[],
            id_text: &[],
            label: &[],
            position: &[],
            interface: &[],
            manufacturer_data: None,
            more_records_follow: None,
            place_in_readout: None,
            primary_address: None,
            link: None,
            access_number: None,
            status: None,
            signature: None,
        }
    }

    /// The kind of report.
    pub const fn format(&self) -> Format {
        self.format
    }

    /// The line on which the row starts, from 1. In XML and JSON, that of its meter.
    pub const fn line(&self) -> u64 {
        self.line
    }

    /// Whether the file ends in this row as no gateway ends one: Elvaco's without its line end, and
    /// solvimus's with cells missing.
    ///
    /// An editor may have done that. But a file that is still being uploaded looks the same, and then
    /// values are missing, and the last number of an Elvaco row may be cut short.
    pub const fn may_be_cut(&self) -> bool {
        self.may_be_cut
    }

    /// Whether the row or its header line is no UTF-8 and does not look like Latin-1 either, so that
    /// the letters of its texts may be wrong. In XML and JSON, it tells that of the whole file.
    pub const fn has_doubtful_encoding(&self) -> bool {
        self.has_doubtful_encoding
    }

    /// The values, the telegram or the entry, as the report has it.
    pub fn content(&self) -> Content<'a> {
        self.content.clone()
    }

    /// The meter, as the report names it.
    pub const fn meter(&self) -> Meter {
        self.meter
    }

    /// The meter's ID as it is written. A device on another bus may have one that is no [`Meter::id`].
    pub fn id_text(&self) -> Option<Text<'a>> {
        text::optional(self.id_text)
    }

    /// When the gateway read the meter or made the log entry: see [`is_utc`](Self::is_utc).
    /// A row with values always has it. A meter that is listed without any has not.
    pub const fn created(&self) -> Option<NaiveDateTime> {
        self.created
    }

    /// Whether [`created`](Self::created) is in UTC. Otherwise it is the time on the gateway's own clock.
    pub const fn is_utc(&self) -> bool {
        self.is_utc
    }

    /// When an XML or JSON report was made, in UTC.
    pub const fn report_time(&self) -> Option<NaiveDateTime> {
        self.report_time
    }

    /// The gateway's serial number. Elvaco's long form is given as the plain one.
    pub fn gateway(&self) -> Option<Text<'a>> {
        text::optional(self.gateway)
    }

    /// The meter's label in a solvimus report.
    pub fn label(&self) -> Option<Text<'a>> {
        text::optional(self.label)
    }

    /// The meter's position in an Elvaco report.
    pub fn position(&self) -> Option<Text<'a>> {
        text::optional(self.position)
    }

    /// The gateway's word or number for the meter's interface, such as `wM-Bus`, `5` or `Modbus`.
    pub fn interface(&self) -> Option<Text<'a>> {
        text::optional(self.interface)
    }

    /// Whether the [`interface`](Self::interface) is wireless or wired M-Bus, if it is one of them.
    pub fn is_wireless(&self) -> Option<bool> {
        spellings::is_wireless(self.interface)
    }

    /// The telegram's place in its readout, from 0: Elvaco's `value-data-count`.
    pub const fn place_in_readout(&self) -> Option<u32> {
        self.place_in_readout
    }

    /// The meter's primary address.
    pub fn primary_address(&self) -> Option<PrimaryAddress> {
        self.primary_address.map(PrimaryAddress)
    }

    /// solvimus's `Link`: a wired meter's primary address, or a wireless one's signal strength.
    pub const fn link_number(&self) -> Option<i32> {
        self.link
    }

    /// The access number.
    pub const fn access_number(&self) -> Option<u8> {
        self.access_number
    }

    /// The status byte, where the report has a column for it. [`Reading::status`](super::Reading::status)
    /// also has that of a raw row and of a container.
    pub fn status(&self) -> Option<Status> {
        self.status.map(Status::from_code)
    }

    /// The configuration field, which Elvaco calls the signature.
    pub const fn configuration(&self) -> Option<u16> {
        self.signature
    }

    /// The bytes after DIF `0F` or `1F` in a row of decoded values. They are no reading.
    pub const fn manufacturer_data(&self) -> Option<&'a [u8]> {
        self.manufacturer_data
    }

    /// Whether a row of decoded values ends in DIF `1F`, if its header line shows that.
    pub const fn more_records_follow(&self) -> Option<bool> {
        self.more_records_follow
    }
}

#[cfg(feature = "defmt")]
impl defmt::Format for Row<'_> {
    fn format(&self, f: defmt::Formatter<'_>) {
        defmt::write!(f, "{} in line {=u64}: {}", self.format, self.line, self.meter);
    }
}
