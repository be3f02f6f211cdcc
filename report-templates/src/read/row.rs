//! One row of a report.

use chrono::NaiveDateTime;
use mbus_app::{Framing, PrimaryAddress, Status, Text};

use super::{Format, Meter, Readings, cell};
use crate::elvaco::LogLevel;

/// One meter at one readout time, or one entry of an event, status or log report.
///
/// It borrows from its reader. [`decode`](Self::decode) gives its values, whatever the format.
/// What the format does not carry is `None`.
#[derive(Clone, Debug)]
pub struct Row<'a> {
    pub(super) format: Format,
    pub(super) line: u64,
    pub(super) may_be_cut: bool,
    pub(super) content: Content<'a>,
    pub(super) meter: Meter,
    pub(super) created: Option<NaiveDateTime>,
    pub(super) report_time: Option<NaiveDateTime>,
    pub(super) gateway: &'a [u8],
    pub(super) id_text: &'a [u8],
    pub(super) label: &'a [u8],
    pub(super) position: &'a [u8],
    pub(super) interface: &'a [u8],
    pub(super) manufacturer_data: Option<&'a [u8]>,
    pub(super) more_records_follow: Option<bool>,
    pub(super) place_in_readout: Option<u32>,
    pub(super) primary_address: Option<u8>,
    pub(super) link: Option<i32>,
    pub(super) access_number: Option<u8>,
    pub(super) status: Option<u8>,
    pub(super) signature: Option<u16>,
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
    #[inline]
    pub(super) fn new(format: Format, line: u64) -> Self {
        Self {
            format,
            line,
            may_be_cut: false,
            content: Content::Readings(Readings::NONE),
            meter: Meter::default(),
            created: None,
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

    /// Whether the file ends in this row without the line end that Elvaco's gateways always write.
    ///
    /// An editor may have dropped it. But a file that is still being uploaded looks the same, and
    /// its last number is then cut short.
    pub const fn may_be_cut(&self) -> bool {
        self.may_be_cut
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
        cell::optional_text(self.id_text)
    }

    /// When the gateway read the meter or made the log entry: see [`is_utc`](Self::is_utc).
    /// A row with values always has it. A meter that is listed without any has not.
    pub const fn created(&self) -> Option<NaiveDateTime> {
        self.created
    }

    /// Whether [`created`](Self::created) is in UTC. Otherwise it is the time on the gateway's own clock.
    pub const fn is_utc(&self) -> bool {
        self.format.is_utc()
    }

    /// When an XML or JSON report was made, in UTC.
    pub const fn report_time(&self) -> Option<NaiveDateTime> {
        self.report_time
    }

    /// The gateway's serial number. Elvaco's long form is given as the plain one.
    pub fn gateway(&self) -> Option<Text<'a>> {
        cell::optional_text(self.gateway)
    }

    /// The meter's label in a solvimus report.
    pub fn label(&self) -> Option<Text<'a>> {
        cell::optional_text(self.label)
    }

    /// The meter's position in an Elvaco report.
    pub fn position(&self) -> Option<Text<'a>> {
        cell::optional_text(self.position)
    }

    /// The gateway's word or number for the meter's interface, such as `wM-Bus`, `5` or `Modbus`.
    pub fn interface(&self) -> Option<Text<'a>> {
        cell::optional_text(self.interface)
    }

    /// Whether the [`interface`](Self::interface) is wireless or wired M-Bus, if it is one of them.
    pub fn is_wireless(&self) -> Option<bool> {
        super::solvimus::is_wireless(self.interface)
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
