//! The one owned value: a meter at one time, from a telegram or from a report's row.

mod csv;
mod current;
mod heading;
mod hex;
mod id;
mod json;
mod known_headings;
mod making;
mod record;
mod table;

use std::{convert::Infallible, fmt, sync::OnceLock};

use hex::Hex;
use id::Id;
use mbus_app::{
    ApplicationError, Content, Decimal, DeviceType, Identity, Manufacturer, MeterId, OwnedTelegram,
    PrimaryAddress, Security, Status, Telegram,
};
pub use record::{ProfileEntry, Record};
use serde::{Deserialize, Deserializer, Serialize};

use crate::{Fault, Place, Received, Time};

/// What one meter said at one time. It owns everything, so it can be kept, sent and stored.
///
/// Its serde form is a line of `mbus decode --format json`, both ways, and is meant for `serde_json`.
/// Numbers stay exact as long as they do not pass through a `serde_json::Value`.
/// Two readouts are equal when their JSON is. What a source does not say is `None`.
///
/// ```
/// use mbus_host::{Quantity, Readout, Receiver, Unit};
///
/// let readout = Receiver::new().decode(&[0x68, 6, 6, 0x68, 8, 1, 0x78, 1, 0x16, 42, 0xC2, 0x16])?;
/// let stored = serde_json::to_string(&readout)?;
/// let again: Readout = serde_json::from_str(&stored)?;
/// assert_eq!(again, readout);
/// assert_eq!(again.current_in(Quantity::Volume, Unit::LITRE)?, 42_000.into());
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Clone, Debug, Default, Deserialize)]
pub struct Readout {
    link: Option<Link>,
    id: Option<Id>,
    manufacturer: Option<Manufacturer>,
    version: Option<u8>,
    device_type: Option<u8>,
    access_number: Option<u8>,
    status: Option<Status>,
    security: Option<Security>,
    created: Option<Time>,
    rssi: Option<i16>,
    pub(crate) gateway: Option<String>,
    label: Option<String>,
    position: Option<String>,
    /// A telegram's are made when they are first asked for, which a report never does.
    #[serde(deserialize_with = "made_records")]
    pub(crate) records: OnceLock<Vec<Record>>,
    content: Option<Content>,
    manufacturer_data: Option<Hex>,
    more_records_follow: Option<bool>,
    application_error: Option<u8>,
    alarm: Option<u8>,
    #[serde(default)]
    withheld: bool,
    #[serde(default)]
    may_be_cut: bool,
    /// A request that a bus has echoed can have records, which are the master's and no readings.
    #[serde(default)]
    request: bool,
    pub(crate) error: Option<Fault>,
    #[serde(default)]
    pub(crate) contained: Vec<Readout>,
    #[serde(skip)]
    pub(crate) origin: Box<Origin>,
}

/// How a readout came. This is no part of its JSON.
#[derive(Clone, Debug, Default)]
pub(crate) struct Origin {
    pub(crate) place: Option<Place>,
    pub(crate) received: Option<Received>,
    pub(crate) telegram: Option<OwnedTelegram>,
    /// In the place of `telegram` if that could not be opened: its header, and its bytes for a raw report.
    pub(crate) closed: Option<OwnedTelegram>,
    /// How many good records `telegram` has, and whether any is a container.
    pub(crate) record_count: usize,
    pub(crate) has_containers: bool,
    pub(crate) is_contained: bool,
    pub(crate) max_values: Option<u32>,
    // The columns of a report that only another report has a use for.
    pub(crate) place_in_readout: Option<u32>,
    pub(crate) primary_address: Option<PrimaryAddress>,
    pub(crate) link_number: Option<i32>,
    pub(crate) configuration: Option<u16>,
}

/// Whether a meter speaks by wire or by radio.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
#[non_exhaustive]
pub enum Link {
    /// On a wired bus.
    Wired,
    /// By radio.
    Wireless,
}

impl fmt::Display for Link {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(match self {
            Self::Wired => "wired",
            Self::Wireless => "wireless",
        })
    }
}

impl Readout {
    /// The number printed on the meter. It is the meter's own, where an adapter or a repeater sent the telegram.
    pub fn id(&self) -> Option<MeterId> {
        match self.id {
            Some(Id::Meter(id)) => Some(id),
            _ => None,
        }
    }

    /// The ID as text. A report may list a device on another bus, which has this and no [`id`](Self::id).
    pub fn id_text(&self) -> Option<String> {
        self.id.as_ref().map(ToString::to_string)
    }

    pub(crate) fn other_id(&self) -> Option<&str> {
        if let Some(Id::Other(text)) = &self.id { Some(text) } else { None }
    }

    /// Who made the meter.
    pub fn manufacturer(&self) -> Option<Manufacturer> {
        self.manufacturer
    }

    /// The manufacturer's number for this generation of the device.
    pub fn version(&self) -> Option<u8> {
        self.version
    }

    /// What the meter measures.
    pub fn device_type(&self) -> Option<DeviceType> {
        self.device_type.map(DeviceType)
    }

    /// The ID, the manufacturer, the version and the device type, if all are known.
    pub fn identity(&self) -> Option<Identity> {
        Some(Identity::new(self.id()?, self.manufacturer?, self.version?, self.device_type()?))
    }

    /// Whether the meter was read by wire or by radio.
    pub fn link(&self) -> Option<Link> {
        self.link
    }

    /// The number that the meter raises with each new telegram.
    pub fn access_number(&self) -> Option<u8> {
        self.access_number
    }

    /// The meter's own word on its state, such as a low battery. It voids no value.
    pub fn status(&self) -> Option<Status> {
        self.status
    }

    /// How far the records can be trusted. What a gateway has decoded has none, and so has a telegram that failed.
    pub fn security(&self) -> Option<Security> {
        self.security
    }

    /// When the meter was read or heard.
    pub fn created(&self) -> Option<Time> {
        self.created
    }

    /// The level of the radio signal in dBm.
    pub fn rssi(&self) -> Option<i16> {
        self.rssi
    }

    /// The serial number of the gateway whose report it is from.
    pub fn gateway(&self) -> Option<&str> {
        self.gateway.as_deref()
    }

    /// The meter's label, from the meters file or else from the report.
    pub fn label(&self) -> Option<&str> {
        self.label.as_deref()
    }

    /// The meter's position, from the meters file or else from the report.
    pub fn position(&self) -> Option<&str> {
        self.position.as_deref()
    }

    /// All values, in the meter's order. [`current_in`](Self::current_in) picks the one to bill.
    pub fn records(&self) -> &[Record] {
        self.records.get_or_init(|| self.make_records())
    }

    /// The alarms in all its current records, in words such as `leak`. See also [`status`](Self::status).
    pub fn alarms(&self) -> impl Iterator<Item = &str> {
        self.records().iter().filter(|record| record.storage() == Some(0)).flat_map(Record::alarms)
    }

    /// What a telegram holds, where that is not a meter's records.
    pub fn content(&self) -> Option<Content> {
        self.content
    }

    /// The manufacturer's own bytes: those behind the records, or a whole payload in its own format.
    pub fn manufacturer_data(&self) -> Option<&[u8]> {
        self.manufacturer_data.as_deref()
    }

    /// Whether the meter says that it has another telegram.
    pub fn more_records_follow(&self) -> Option<bool> {
        self.more_records_follow
    }

    /// Why the meter answers without readings, if it does.
    pub fn application_error(&self) -> Option<ApplicationError> {
        self.application_error.map(ApplicationError)
    }

    /// The state that an alarm telegram reports.
    pub fn alarm(&self) -> Option<u8> {
        self.alarm
    }

    /// Whether a demand for protection has held records back.
    pub fn has_withheld_records(&self) -> bool {
        self.withheld
    }

    /// Whether it is the last row of an Elvaco report that lacks its last line end. The file may
    /// have been cut off, and then its last value is too short.
    pub fn may_be_cut(&self) -> bool {
        self.may_be_cut
    }

    /// Whether it is a master's request, as the log of a bus has them. Its records are no readings.
    pub fn is_request(&self) -> bool {
        self.request
    }

    /// What is wrong with it. Only the readout of an [`Error`](crate::Error) and a contained one have a fault.
    pub fn fault(&self) -> Option<&Fault> {
        self.error.as_ref()
    }

    /// The radio telegrams that a wired receiver carries in its container records.
    pub fn contained(&self) -> &[Readout] {
        &self.contained
    }

    /// The file and the line that it is from.
    pub fn place(&self) -> Option<&Place> {
        self.origin.place.as_ref()
    }

    /// The telegram's bytes as they came. A row of decoded values and a deserialised readout have none.
    pub fn received(&self) -> Option<&Received> {
        self.origin.received.as_ref()
    }

    /// The telegram that it was made from, decrypted, if that could be opened.
    pub fn telegram(&self) -> Option<Telegram<'_>> {
        self.origin.telegram.as_ref().map(OwnedTelegram::telegram)
    }

    /// Whether it is a telegram that carries DLMS/COSEM, which is not decoded.
    pub fn is_dlms(&self) -> bool {
        self.telegram().is_some_and(|telegram| telegram.header().announces_dlms())
    }

    /// The same, read at another time.
    #[must_use]
    pub fn with_created(self, created: Time) -> Self {
        Self { created: Some(created), ..self }
    }

    /// The same with another label.
    #[must_use]
    pub fn with_label(self, label: impl Into<String>) -> Self {
        Self { label: Some(label.into()), ..self }
    }

    /// The same with another position.
    #[must_use]
    pub fn with_position(self, position: impl Into<String>) -> Self {
        Self { position: Some(position.into()), ..self }
    }
}

fn made_records<'de, D: Deserializer<'de>>(deserializer: D) -> Result<OnceLock<Vec<Record>>, D::Error> {
    Vec::deserialize(deserializer).map(OnceLock::from)
}

/// Adds a number's exact digits to the bytes of an output.
fn push_number(out: &mut Vec<u8>, number: Decimal) {
    let Ok(()) = number.write_ascii(b'.', |piece| {
        out.extend_from_slice(piece);
        Ok::<(), Infallible>(())
    });
}
