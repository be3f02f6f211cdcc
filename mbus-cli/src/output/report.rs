//! A row of values that a gateway has decoded, and the telegrams in its containers, as entries to print.

use mbus_app::{
    Decimal, Function, Modifier, Obis, Profile, Quantity, Security, Text, TimePoint, Unit, Value,
};
use report_templates::read::{self, Content, Reading};
use wmbus::Decoder;

use super::{Context, Failure, Heading, Printer, Row, Trailer, telegram::print_contained};
use crate::outcome::Fatal;

/// Prints the row and reports its faults. No protection covers its values, so they are left out
/// where one is demanded; the telegrams in its containers may still meet the demand.
pub fn print_decoded(
    printer: &mut Printer,
    row: &read::Row<'_>,
    context: &Context<'_>,
    decoder: &mut Decoder<'_>,
) -> Result<(), Fatal> {
    let Content::Readings(readings) = row.content() else { return Ok(()) };
    let (meter, demands_protection) = (row.meter(), decoder.required_security() > Security::None);
    let [gateway, label, position, other_id] =
        [row.gateway(), row.label(), row.position(), row.id_text().filter(|_| meter.id().is_none())]
            .map(|text| text.map(|text| text.to_string()));
    let own_label = meter.id().and_then(|id| context.meters.get(id)?.label.as_deref());
    let context = &Context { gateway: gateway.as_deref(), ..*context };
    printer.begin(&Heading {
        is_wireless: row.is_wireless(),
        id: meter.id(),
        other_id: other_id.as_deref(),
        manufacturer: meter.manufacturer(),
        version: meter.version(),
        device_type: meter.device_type(),
        access_number: row.access_number(),
        status: row.status(),
        security: None,
        created: context.created,
        gateway: context.gateway,
        label: own_label.or(label.as_deref()),
        position: position.as_deref(),
    });

    let (mut containers, mut failures) = (Vec::new(), Vec::new());
    if demands_protection {
        let kind = wmbus::ErrorKind::InsufficientSecurity.name();
        let message = "a gateway decoded these values, so no protection covers them; use a raw report".into();
        failures.push(Failure { kind, offset: None, message });
    }
    for reading in readings {
        match reading {
            Ok(reading) => {
                containers.extend(reading.container());
                if !demands_protection {
                    printer.row(&reading);
                }
            }
            Err(error) if error.line() == row.line() => failures.push(error.into()),
            Err(error) => {
                let failure = Failure::from(error);
                failures.push(Failure {
                    message: format!("line {}: {}", error.line(), failure.message),
                    ..failure
                });
            }
        }
    }
    printer.end_rows(&Trailer {
        manufacturer_data: row.manufacturer_data().filter(|_| !demands_protection),
        more_records_follow: row.more_records_follow(),
        failure: failures.first(),
        ..Trailer::default()
    });
    if row.may_be_cut() {
        context.outcome.warn(format_args!(
            "{}: the file ends without a line end; if it is cut off, so is its last value",
            context.place
        ));
    }
    let failures = failures.iter().map(|failure| failure.describe(context.place, meter.id()));
    print_contained(printer, containers, failures.collect(), context, decoder)
}

impl Row for Reading<'_> {
    fn dif(&self) -> &[u8] {
        self.dif()
    }

    fn vif(&self) -> impl Iterator<Item = u8> {
        self.vif()
    }

    fn data(&self) -> Option<&[u8]> {
        if let Value::Bytes(bytes) = self.reported_value() { Some(bytes) } else { None }
    }

    fn quantity(&self) -> Option<Quantity> {
        self.quantity()
    }

    fn modifiers(&self) -> impl Iterator<Item = Modifier> {
        self.modifiers().filter(|modifier| !modifier.is_neutral())
    }

    fn function(&self) -> Option<Function> {
        self.function()
    }

    fn storage(&self) -> Option<u64> {
        self.storage()
    }

    fn tariff(&self) -> Option<u32> {
        self.tariff()
    }

    fn subunit(&self) -> Option<u16> {
        self.subunit()
    }

    fn unit(&self) -> (Option<Text<'_>>, Unit) {
        (self.unit_text().filter(|_| self.unit().base() == Unit::PLAIN_TEXT), self.unit())
    }

    /// A number that the gateway printed beside an error mark is printed beside it here too.
    fn value(&self) -> Value<'_> {
        self.reported_value()
    }

    fn flagged_value(&self) -> Option<Decimal> {
        None
    }

    fn is_unprotected(&self) -> bool {
        self.is_unprotected()
    }

    fn obis(&self) -> Option<Obis> {
        self.obis()
    }

    fn profile(&self) -> Option<Profile<'_>> {
        None
    }

    fn description(&self) -> Option<Text<'_>> {
        self.description()
    }

    fn label(&self) -> Option<Text<'_>> {
        self.label()
    }

    fn meter_time(&self) -> Option<TimePoint> {
        self.meter_time().map(TimePoint::from)
    }
}
