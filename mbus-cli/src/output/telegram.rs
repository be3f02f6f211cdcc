//! A telegram, and those that it contains, as entries to print.

use std::fmt::Display;

use mbus_app::{
    Content, Decimal, Framing, Function, Modifier, Obis, Profile, Quantity, Record, Telegram, Text, Unit,
    Value,
};
use wmbus::Decoder;

use super::{Failure, Heading, Printer, Row, Trailer};
use crate::{
    meters::Meters,
    outcome::{Fatal, Outcome},
    receiver,
    time::Time,
};

/// What goes with a telegram, though it is not in its bytes.
#[derive(Clone, Copy)]
pub struct Context<'a> {
    pub place: &'a dyn Display,
    pub created: Option<Time>,
    pub gateway: Option<&'a str>,
    pub meters: &'a Meters,
    pub outcome: &'a Outcome,
}

/// Prints what the decoder made of a telegram, and opens its containers. A failure is reported too.
///
/// `refused` is the telegram as it was read without a key, if it failed only the demand for
/// protection: a receiver's own frame is plain, while the telegrams in it may meet the demand.
pub fn print_telegram(
    printer: &mut Printer,
    result: &Result<Telegram<'_>, wmbus::Error>,
    refused: Option<&Telegram<'_>>,
    context: &Context<'_>,
    decoder: &mut Decoder<'_>,
) -> Result<(), Fatal> {
    let outer = print_rows(printer, result, context);
    let carrier = result.as_ref().ok().filter(|_| outer.has_container).or(refused);
    let records = carrier.into_iter().flat_map(|carrier| carrier.records().flatten());
    let containers = records.filter_map(|record| record.container());
    print_contained(printer, containers, outer.failure.into_iter().collect(), context, decoder)
}

/// Prints the telegrams in an entry's containers, ends the entry, and reports its `failures`.
#[inline]
pub(super) fn print_contained<'c>(
    printer: &mut Printer,
    containers: impl IntoIterator<Item = &'c [u8]>,
    failures: Vec<String>,
    context: &Context<'_>,
    decoder: &mut Decoder<'_>,
) -> Result<(), Fatal> {
    let (mut buffer, mut inner_failures) = (None, Vec::new());
    for bytes in containers {
        let inner =
            decoder.decode_as(Framing::Stripped, bytes, buffer.get_or_insert_with(receiver::work_buffer));
        inner_failures.extend(print_rows(printer, &inner, context).failure);
        printer.end()?;
    }
    printer.end()?;
    if !failures.is_empty() || !inner_failures.is_empty() {
        printer.flush()?;
    }
    inner_failures
        .iter()
        .for_each(|failure| context.outcome.warn(format_args!("{failure} (in a container)")));
    failures.iter().for_each(|failure| context.outcome.fail(failure));
    Ok(())
}

struct Printed {
    has_container: bool,
    failure: Option<String>,
}

fn print_rows(
    printer: &mut Printer,
    result: &Result<Telegram<'_>, wmbus::Error>,
    context: &Context<'_>,
) -> Printed {
    let (header, is_wireless, security) = match result {
        Ok(telegram) => {
            (telegram.header(), Some(telegram.link().framing().is_wireless()), Some(telegram.security()))
        }
        Err(error) => (error.header(), error.is_wireless(), None),
    };
    let label = header.id().and_then(|id| context.meters.get(id)?.label.as_deref());
    printer.begin(&Heading {
        is_wireless,
        security,
        created: context.created,
        gateway: context.gateway,
        label,
        ..Heading::of(header)
    });

    let mut has_container = false;
    let (trailer, failure) = match result {
        Ok(telegram) => print_records(printer, telegram, &mut has_container),
        Err(error) => (Trailer::default(), Some(Failure::from(*error))),
    };
    printer.end_rows(&Trailer { failure: failure.as_ref(), ..trailer });
    Printed { has_container, failure: failure.map(|failure| failure.describe(context.place, header.id())) }
}

fn print_records<'a>(
    printer: &mut Printer,
    telegram: &Telegram<'a>,
    has_container: &mut bool,
) -> (Trailer<'a>, Option<Failure>) {
    let (mut records, mut failure) = (telegram.records(), None);
    for record in records.by_ref() {
        match record {
            Ok(record) => {
                *has_container |= record.container().is_some();
                printer.row(&InTelegram { record, telegram });
            }
            Err(error) => failure = Some(error.into()),
        }
    }
    let content = Some(telegram.content()).filter(|content| *content != Content::Records);
    let trailer = Trailer {
        content,
        manufacturer_data: if content.is_some() {
            telegram.manufacturer_data()
        } else {
            records.manufacturer_data()
        },
        more_records_follow: Some(records.more_records_follow()),
        application_error: telegram.application_error(),
        alarm: telegram.alarm(),
        has_withheld_records: telegram.withheld_len() > 0,
        failure: None,
    };
    (trailer, failure)
}

struct InTelegram<'t, 'a> {
    record: Record<'a>,
    telegram: &'t Telegram<'a>,
}

impl Row for InTelegram<'_, '_> {
    fn dif(&self) -> &[u8] {
        self.record.dif()
    }

    #[inline]
    fn vif(&self) -> impl Iterator<Item = u8> {
        self.record.vif()
    }

    fn data(&self) -> Option<&[u8]> {
        Some(self.record.data())
    }

    fn quantity(&self) -> Option<Quantity> {
        Some(self.record.quantity())
    }

    #[inline]
    fn modifiers(&self) -> impl Iterator<Item = Modifier> {
        self.record.modifiers().filter(|modifier| !modifier.is_neutral())
    }

    fn function(&self) -> Option<Function> {
        Some(self.record.function())
    }

    fn storage(&self) -> Option<u64> {
        Some(self.record.storage())
    }

    fn tariff(&self) -> Option<u32> {
        Some(self.record.tariff())
    }

    fn subunit(&self) -> Option<u16> {
        Some(self.record.subunit())
    }

    #[inline]
    fn unit(&self) -> (Option<Text<'_>>, Unit) {
        let unit = self.record.unit();
        (self.record.unit_text().filter(|_| unit.base() == Unit::PLAIN_TEXT), unit)
    }

    #[inline]
    fn value(&self) -> Value<'_> {
        self.record.value()
    }

    fn flagged_value(&self) -> Option<Decimal> {
        self.record.modifiers().find(|modifier| modifier.is_error())?;
        self.record.unscaled_value().to_decimal()?.shifted(self.record.exponent())
    }

    fn is_unprotected(&self) -> bool {
        self.record.is_unprotected()
    }

    #[inline]
    fn obis(&self) -> Option<Obis> {
        self.record.obis(self.telegram.header().device_type()?)
    }

    fn profile(&self) -> Option<Profile<'_>> {
        self.record.is_profile().then(|| self.telegram.profile(&self.record).ok())?
    }
}
