//! The tool's JSON, which is also the serde form.
//!
//! Each type lists its [`Members`] once. They go either to a serde serializer, or straight into a line,
//! where the members of a record's heading are copied from the text that the heading keeps.

mod line;
mod record;
mod serde_form;

use std::io::{self, Write};

pub(super) use line::HeadingText;
use mbus_app::Decimal;
use record::HeadingPart;
use serde::Serialize;

use super::{Readout, heading::Heading};

/// What is a JSON object.
trait Members {
    fn add_to(&self, object: &mut impl Object);
}

/// A JSON object while it gets its members. The keys need no escapes.
trait Object {
    fn member(&mut self, key: &'static str, value: &(impl Serialize + ?Sized));
    fn hex(&mut self, key: &'static str, bytes: &[u8]);
    /// A number with exactly these digits.
    fn number(&mut self, key: &'static str, number: Decimal);
    fn objects(&mut self, key: &'static str, objects: &[impl Members + Serialize]);
    fn heading(&mut self, heading: &Heading, part: HeadingPart);

    #[inline(always)]
    fn optional(&mut self, key: &'static str, value: Option<impl Serialize>) {
        if let Some(value) = value {
            self.member(key, &value);
        }
    }

    /// A member that stands only where it is true.
    fn flag(&mut self, key: &'static str, is_set: bool) {
        self.optional(key, is_set.then_some(true));
    }
}

impl Readout {
    /// The JSON Schema of a readout.
    pub const JSON_SCHEMA: &'static str = include_str!("../../../readout.schema.json");

    /// Writes one line of `mbus decode --format json`, with its line end.
    ///
    /// It is the serde form, in which the characters that a terminal would act on are escaped as well,
    /// and it is several times as fast as serde.
    pub fn write_json(&self, mut out: impl Write) -> io::Result<()> {
        out.write_all(&line::of(self))
    }
}

impl Members for Readout {
    fn add_to(&self, object: &mut impl Object) {
        object.optional("link", self.link);
        object.optional("id", self.id.as_ref());
        object.optional("manufacturer", self.manufacturer);
        object.optional("version", self.version);
        object.optional("device_type", self.device_type);
        object.optional("access_number", self.access_number);
        object.optional("status", self.status);
        object.optional("security", self.security);
        object.optional("created", self.created);
        object.optional("rssi", self.rssi);
        object.optional("gateway", self.gateway());
        object.optional("label", self.label());
        object.optional("position", self.position());
        object.objects("records", self.records());
        object.optional("content", self.content);
        if let Some(bytes) = self.manufacturer_data() {
            object.hex("manufacturer_data", bytes);
        }
        object.optional("more_records_follow", self.more_records_follow);
        object.optional("application_error", self.application_error);
        object.optional("alarm", self.alarm);
        object.flag("withheld", self.withheld);
        object.flag("may_be_cut", self.may_be_cut);
        object.flag("request", self.request);
        object.optional("error", self.fault());
        if !self.contained.is_empty() {
            object.objects("contained", &self.contained);
        }
    }
}
