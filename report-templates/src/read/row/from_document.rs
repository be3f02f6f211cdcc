//! The row that one readout of an XML or JSON report makes.

use super::{Content, Row};
use crate::read::{
    document::{reports::Readout, tree::Key},
    readings::{Readings, Source},
    time,
};

impl<'a> Row<'a> {
    pub(in crate::read) fn from_document(readout: Readout<'a>) -> Self {
        let Readout { gateway, meter_attributes: meter, .. } = readout;
        let content = Content::Readings(Readings(Source::Document(readout.values)));
        Self {
            has_doubtful_encoding: readout.has_doubtful_encoding,
            meter: readout.meter,
            created: readout.created,
            report_time: time::unix(gateway.text(Key::Timestamp)).ok(),
            gateway: gateway.text(Key::MucId),
            id_text: meter.text(Key::MeterId).trim_ascii(),
            label: meter.text(Key::User),
            interface: meter.text(Key::Interface).trim_ascii(),
            ..Self::new(readout.format, readout.line, content)
        }
    }
}
