//! What there is to print about a telegram or a readout, whatever the format.

use std::fmt::Display;

use mbus_app::{
    ApplicationError, Content, DeviceType, Function, Header, Manufacturer, MeterId, Modifier, Obis, Profile,
    Quantity, Security, Status, Text, TimePoint, Unit, Value,
};

use crate::time::Time;

/// What is known before the records.
#[derive(Clone, Copy, Default)]
pub struct Heading<'a> {
    pub is_wireless: Option<bool>,
    pub id: Option<MeterId>,
    /// The ID of a device on another bus, which a report may list too.
    pub other_id: Option<&'a str>,
    pub manufacturer: Option<Manufacturer>,
    pub version: Option<u8>,
    pub device_type: Option<DeviceType>,
    pub access_number: Option<u8>,
    pub status: Option<Status>,
    pub security: Option<Security>,
    pub created: Option<Time>,
    pub gateway: Option<&'a str>,
    pub label: Option<&'a str>,
    pub position: Option<&'a str>,
}

impl Heading<'_> {
    pub fn of(header: &Header) -> Self {
        Self {
            id: header.id(),
            manufacturer: header.identity().map(|meter| meter.manufacturer()),
            version: header.identity().map(|meter| meter.version()),
            device_type: header.device_type(),
            access_number: header.access_number(),
            status: header.status(),
            ..Self::default()
        }
    }

    pub fn link(&self) -> Option<&'static str> {
        self.is_wireless.map(|is_wireless| if is_wireless { "wireless" } else { "wired" })
    }
}

/// One record. What its source does not carry is `None` or empty.
pub trait Row {
    fn dif(&self) -> &[u8];
    fn vif(&self) -> impl Iterator<Item = u8>;
    fn data(&self) -> Option<&[u8]>;
    fn quantity(&self) -> Option<Quantity>;
    /// Those that make a difference to the value's meaning.
    fn modifiers(&self) -> impl Iterator<Item = Modifier>;
    fn function(&self) -> Option<Function>;
    fn storage(&self) -> Option<u64>;
    fn tariff(&self) -> Option<u32>;
    fn subunit(&self) -> Option<u16>;
    /// The unit, behind the text that stands for its base.
    fn unit(&self) -> (Option<Text<'_>>, Unit);
    fn value(&self) -> Value<'_>;
    /// The number of a value that a modifier marks as an error.
    fn flagged_value(&self) -> Option<mbus_app::Decimal>;
    fn is_unprotected(&self) -> bool;
    fn obis(&self) -> Option<Obis>;
    fn profile(&self) -> Option<Profile<'_>>;

    /// A report's own words for the value.
    fn description(&self) -> Option<Text<'_>> {
        None
    }

    fn label(&self) -> Option<Text<'_>> {
        None
    }

    fn meter_time(&self) -> Option<TimePoint> {
        None
    }
}

/// What is known after the records.
#[derive(Default)]
pub struct Trailer<'a> {
    /// Where it is not records.
    pub content: Option<Content>,
    pub manufacturer_data: Option<&'a [u8]>,
    pub more_records_follow: Option<bool>,
    pub application_error: Option<ApplicationError>,
    pub alarm: Option<u8>,
    pub has_withheld_records: bool,
    pub failure: Option<&'a Failure>,
}

pub struct Failure {
    pub kind: &'static str,
    pub offset: Option<usize>,
    pub message: String,
}

impl Failure {
    /// For standard error.
    pub fn describe(&self, place: &dyn Display, meter: Option<MeterId>) -> String {
        let meter = meter.map(|id| format!(" meter {id}:")).unwrap_or_default();
        let offset = self.offset.map(|offset| format!(" byte {offset}:")).unwrap_or_default();
        format!("{place}:{meter}{offset} {}", self.message)
    }
}

impl Display for Failure {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.write_str(&self.message)
    }
}

impl From<wmbus::Error> for Failure {
    fn from(error: wmbus::Error) -> Self {
        let message = format!("{}{}", error.kind(), crate::receiver::hint(error.kind()));
        Self { kind: error.kind().name(), offset: Some(error.offset()), message }
    }
}

impl From<mbus_app::Error> for Failure {
    fn from(error: mbus_app::Error) -> Self {
        wmbus::Error::from(error).into()
    }
}
