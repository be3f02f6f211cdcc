//! How a readout is made of a telegram, of a report's row, or of a fault.

use mbus_app::{Content, Header, Telegram};
use report_templates::read::{Format, Meter, Row};

use super::{Link, Readout, Record, heading::string, id::Id};
use crate::{Error, Fault, Meters, Place, Received};

/// A copy of all that the telegram holds. Its containers stay closed: a [`Receiver`](crate::Receiver) opens them.
impl From<Telegram<'_>> for Readout {
    fn from(telegram: Telegram<'_>) -> Self {
        let link = telegram.link();
        let mut readout = Self::of_header(telegram.header());
        // Bare records have no frame that would say how they came.
        readout.link =
            (link.framing() != mbus_app::Framing::Records).then(|| Link::of(link.framing().is_wireless()));
        readout.security = Some(telegram.security());

        let mut records = telegram.records();
        for record in records.by_ref() {
            match record {
                Ok(record) => {
                    readout.origin.record_count += 1;
                    readout.origin.has_containers |= record.container().is_some();
                }
                Err(error) => readout.error = Some(error.into()),
            }
        }
        readout.content = Some(telegram.content()).filter(|content| *content != Content::Records);
        let own_bytes = if readout.content.is_some() {
            telegram.manufacturer_data()
        } else {
            records.manufacturer_data()
        };
        readout.manufacturer_data = own_bytes.map(Into::into);
        readout.more_records_follow = Some(records.more_records_follow());
        readout.application_error = telegram.application_error().map(|error| error.0);
        readout.alarm = telegram.alarm();
        readout.withheld = telegram.withheld_len() > 0;
        readout.request = !telegram.is_from_meter() && link.control().is_request();
        readout.origin.telegram = Some(telegram.into());
        readout
    }
}

impl Readout {
    pub(super) fn make_records(&self) -> Vec<Record> {
        let mut records = Vec::with_capacity(self.origin.record_count);
        if let Some(telegram) = self.telegram() {
            for record in telegram.records() {
                let Ok(record) = record else { break };
                records.push(Record::of_telegram(&record, &telegram));
            }
        }
        records
    }

    /// Of what a decoder gave. A telegram that failed still says which meter it claims to come from.
    pub(crate) fn of_outcome(outcome: Result<Telegram<'_>, wmbus::Error>) -> Self {
        outcome.map(Self::from).unwrap_or_else(|error| Self {
            link: error.is_wireless().map(Link::of),
            error: Some(error.into()),
            ..Self::of_header(error.header())
        })
    }

    /// All that a row says but its values. Under a demand for protection its bytes are left out too.
    pub(crate) fn of_row(row: &Row<'_>, is_refused: bool) -> Self {
        let owned = |text: Option<mbus_app::Text<'_>>| text.map(|text| string(text).into_owned());
        let mut readout = Self {
            link: row.is_wireless().map(Link::of),
            access_number: row.access_number(),
            status: row.status(),
            gateway: owned(row.gateway()),
            label: owned(row.label()),
            position: owned(row.position()),
            manufacturer_data: row.manufacturer_data().filter(|_| !is_refused).map(Into::into),
            more_records_follow: row.more_records_follow(),
            may_be_cut: row.may_be_cut() && row.format() == Format::ElvacoDecoded,
            ..Self::of_meter(row.meter())
        };
        readout.id = readout.id.or_else(|| owned(row.id_text()).map(Id::Other));
        readout.origin.place_in_readout = row.place_in_readout();
        readout.origin.primary_address = row.primary_address();
        readout.origin.link_number = row.link_number();
        readout.origin.configuration = row.configuration();
        readout
    }

    pub(crate) fn failed(fault: Fault) -> Self {
        Self { error: Some(fault), ..Self::default() }
    }

    pub(crate) fn failed_at(fault: Fault, place: Place) -> Self {
        let mut readout = Self::failed(fault);
        readout.origin.place = Some(place);
        readout
    }

    fn of_header(header: &Header) -> Self {
        Self {
            access_number: header.access_number(),
            status: header.status(),
            ..Self::of_meter(header.into())
        }
    }

    fn of_meter(meter: Meter) -> Self {
        Self {
            id: meter.id().map(Id::Meter),
            manufacturer: meter.manufacturer(),
            version: meter.version(),
            device_type: meter.device_type().map(|device_type| device_type.0),
            ..Self::default()
        }
    }

    /// Adds what is not in the bytes: how they arrived, and what the user knows of the meter.
    pub(crate) fn complete(&mut self, arrival: &Received, meters: &Meters) {
        self.created = arrival.time;
        self.rssi = arrival.rssi.filter(|_| !self.origin.is_contained);
        self.origin.place.clone_from(&arrival.place);
        if let Some(meter) = self.id().and_then(|id| meters.get(id)) {
            self.label = meter.label().map(String::from).or(self.label.take());
            self.position = meter.position().map(String::from).or(self.position.take());
            self.origin.max_values = meter.max_values();
        }
        for contained in &mut self.contained {
            contained.gateway.clone_from(&self.gateway);
            contained.complete(arrival, meters);
        }
    }

    /// The readout itself if it has no [`fault`](Self::fault), and else the error that holds it.
    pub fn into_result(self) -> Result<Self, Error> {
        match &self.error {
            Some(fault) => Err(Error::from(fault.clone()).spoiling(self)),
            None => Ok(self),
        }
    }
}

impl Link {
    fn of(is_wireless: bool) -> Self {
        if is_wireless { Self::Wireless } else { Self::Wired }
    }
}
