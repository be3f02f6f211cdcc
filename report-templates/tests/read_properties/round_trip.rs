//! What a report must give back of the readouts that it was written from. The fuzzer shares it.

use chrono::{DateTime, NaiveDateTime};
use mbus_app::*;
use report_templates::{
    DecimalSeparator, Encoding, Entry,
    elvaco::{self, Column, Heading, Kind},
    read::{Content, ErrorKind, Reader, Reading, Row},
    solvimus,
};

const SERIAL: &str = "0016002609";

#[derive(Clone, Copy, Debug)]
pub enum Template {
    Elvaco(elvaco::Template<'static>),
    Solvimus(solvimus::Template<'static>),
}

pub fn value_templates() -> Vec<Template> {
    let has_values = |template: &&elvaco::Template<'_>| matches!(template.kind(), Kind::Raw | Kind::Decoded);
    let elvaco = elvaco::Template::ALL.iter().filter(has_values).copied().map(Template::Elvaco);
    elvaco.chain(solvimus::Template::ALL.iter().copied().map(Template::Solvimus)).collect()
}

#[derive(Clone, Debug)]
pub struct Sample {
    /// The number of a meter, and its records.
    pub readouts: Vec<(u8, Vec<u8>)>,
    pub label: String,
    pub has_comma: bool,
    pub is_latin1: bool,
}

fn time(readout: usize) -> NaiveDateTime {
    DateTime::from_timestamp(1_767_225_600 + 901 * readout as i64, 0).unwrap().naive_utc()
}

fn frame(meter: u8, payload: &[u8]) -> Option<Vec<u8>> {
    let id = MeterId::from_bcd(0x0012_3400 | u32::from(meter));
    let manufacturer = Manufacturer::from_code(u16::from(meter) * 127);
    let header = Header::long(Identity::new(id, manufacturer, meter, DeviceType(meter % 9)))
        .with_access_number(meter ^ 0x55)
        .with_status(Status::from_code(meter));
    let frame = header.build_frame(PrimaryAddress(meter), payload, &mut [0; 261]).ok()?.as_bytes().to_vec();
    Telegram::parse(&frame).ok()?.records().all(|record| record.is_ok()).then_some(frame)
}

pub fn report(template: Template, sample: &Sample) -> Vec<u8> {
    let frames = frames(template, sample);
    let entries = entries(&frames, &sample.label);
    let separator = if sample.has_comma { DecimalSeparator::Comma } else { DecimalSeparator::Point };
    let encoding = if sample.is_latin1 { Encoding::Latin1 } else { Encoding::Utf8 };
    let mut bytes = Vec::new();
    match template {
        Template::Elvaco(template) => {
            let report = elvaco::Report::new(template, SERIAL, time(0));
            let mut writer =
                report.with_decimal_separator(separator).with_encoding(encoding).writer(&mut bytes);
            entries.iter().for_each(|entry| writer.write(entry).unwrap());
            writer.finish().unwrap();
        }
        Template::Solvimus(template) => {
            let report = solvimus::Report::new(template, SERIAL, time(0));
            report
                .with_decimal_separator(separator)
                .with_encoding(encoding)
                .write(&entries, &mut bytes)
                .unwrap();
        }
    }
    bytes
}

fn frames(template: Template, sample: &Sample) -> Vec<Vec<u8>> {
    let has_one_meter = matches!(template, Template::Elvaco(own) if own.has_file_per_meter());
    let meter = |number: &u8| if has_one_meter { sample.readouts[0].0 } else { *number };
    sample.readouts.iter().filter_map(|(number, payload)| frame(meter(number), payload)).collect()
}

fn entries<'a>(frames: &'a [Vec<u8>], label: &'a str) -> Vec<Entry<'a>> {
    let entry = |(place, frame): (usize, &'a Vec<u8>)| {
        Entry::new(Telegram::parse(frame).unwrap(), time(place)).with_label(label).with_position(label)
    };
    frames.iter().enumerate().map(entry).collect()
}

pub fn check(template: Template, sample: &Sample) {
    let (frames, report) = (frames(template, sample), report(template, sample));
    let entries = entries(&frames, &sample.label);
    let case = Case { template, sample, entries: &entries };

    let (mut reader, mut seen) = (Reader::new(&report[..]), vec![false; entries.len()]);
    while let Some(row) = reader.next_row() {
        let row = match row {
            Ok(row) => row,
            // A text with a line break and a row's worth of separators looks like two stray quotes.
            Err(error) if error.kind() == ErrorKind::AmbiguousQuote => return,
            Err(error) => panic!("{error} in {template:?}:\n{}", String::from_utf8_lossy(&report)),
        };
        let Some(created) = row.created() else { continue };
        let place =
            entries.iter().position(|entry| entry.created() == created).expect("a time that was written");
        assert!(!std::mem::replace(&mut seen[place], true), "each readout is one row");
        case.check_meter(&row, entries[place].telegram());
        case.check_content(&row, place);
    }
    for place in (0..entries.len()).filter(|place| !seen[*place]) {
        assert!(case.is_document() && case.values(place).is_empty(), "readout {place} is lost");
    }
}

struct Case<'c> {
    template: Template,
    sample: &'c Sample,
    entries: &'c [Entry<'c>],
}

impl<'c> Case<'c> {
    fn is_document(&self) -> bool {
        matches!(self.template, Template::Solvimus(own) if !own.name().starts_with("csv"))
    }

    fn has_codes(&self) -> bool {
        self.is_document() || matches!(self.template, Template::Elvaco(own) if own.heading() != Heading::Six)
    }

    /// Whether the formats keep every character of it.
    fn keeps(&self, text: &str) -> bool {
        let is_kept = |character: char| match character {
            '\t' | '\n' | '\r' | ' '..='~' => true,
            _ => !self.sample.is_latin1 && !character.is_control() && character < '\u{FFFE}',
        };
        text.chars().all(is_kept) && text.trim_matches(' ') == text && !text.starts_with('\'')
    }

    fn check_meter(&self, row: &Row<'_>, telegram: &Telegram<'_>) {
        let (header, meter) = (telegram.header(), row.meter());
        let identity = header.identity().unwrap();
        assert_eq!(meter.id(), Some(identity.id()));
        let label = match self.template {
            Template::Elvaco(template) => {
                let has = |column| template.columns().contains(&column);
                assert_eq!(row.gateway().unwrap(), SERIAL);
                assert_eq!(meter.manufacturer(), has(Column::Manufacturer).then(|| identity.manufacturer()));
                assert_eq!(meter.identity(), has(Column::DeviceType).then_some(identity));
                assert_eq!(row.access_number(), header.access_number().filter(|_| has(Column::AccessNumber)));
                assert_eq!(row.status(), header.status().filter(|_| has(Column::Status)));
                assert_eq!(row.configuration(), has(Column::Signature).then_some(0));
                assert_eq!(
                    row.primary_address(),
                    telegram.link().primary_address().filter(|_| has(Column::PrimaryAddress))
                );
                assert_eq!(row.place_in_readout(), Some(0));
                has(Column::DevicePosition).then(|| row.position())
            }
            Template::Solvimus(template) => {
                assert_eq!(meter.identity(), Some(identity).filter(|_| !template.is_raw()));
                assert_eq!(row.gateway(), self.is_document().then_some(SERIAL.into()));
                assert_eq!(row.is_wireless(), self.is_document().then_some(false));
                (self.is_document() || ["csv-5", "csv-6", "csv-9"].contains(&template.name()))
                    .then(|| row.label())
            }
        };
        if let Some(label) = label.filter(|_| self.keeps(&self.sample.label)) {
            assert_eq!(label.map(|label| label.to_string()).unwrap_or_default(), self.sample.label);
        }
    }

    /// The records that become values, in the report's order.
    fn values(&self, place: usize) -> Vec<Record<'c>> {
        let records = |entry: &Entry<'c>| entry.telegram().records().flatten();
        if matches!(self.template, Template::Elvaco(_)) {
            return records(&self.entries[place]).collect();
        }
        let keyed = |entry: &Entry<'c>| {
            let mut list: Vec<((Vec<u8>, usize), Record<'c>)> = Vec::new();
            for record in records(entry)
                .filter(|record| !matches!(record.quantity(), Quantity::Date | Quantity::DateTime))
            {
                let head = &record.as_bytes()[..record.as_bytes().len() - record.data().len()];
                let head = &head[..head.len() - usize::from(record.dif()[0] & 0xF == 0xD)];
                let repeats = list.iter().filter(|(key, _)| key.0 == head).count();
                list.push(((head.to_vec(), repeats), record));
            }
            list
        };
        let id = self.entries[place].telegram().id();
        let same_meter = self.entries.iter().filter(|entry| entry.telegram().id() == id);
        let order: Vec<_> = same_meter.flat_map(keyed).map(|(key, _)| key).collect();
        let mut own = keyed(&self.entries[place]);
        own.sort_by_key(|(key, _)| order.iter().position(|other| other == key));
        own.into_iter().map(|(_, record)| record).collect()
    }

    fn check_content(&self, row: &Row<'_>, place: usize) {
        let telegram = self.entries[place].telegram();
        let readings: Vec<_> = match row.content() {
            Content::Readings(readings) => readings.collect(),
            Content::Telegram { bytes, framing, .. } => {
                let mut buffer = [0; wmbus::BUFFER_LEN];
                let again =
                    wmbus::Decoder::new(&wmbus::NoKeys).decode_as(framing, bytes, &mut buffer).unwrap();
                return assert_eq!(again.link().body(), telegram.link().body());
            }
            other => panic!("{other:?}"),
        };
        let mut records = self.values(place);
        if let Template::Elvaco(_) = self.template {
            if row.manufacturer_data().is_some() && telegram.manufacturer_data().is_none() {
                // Only its codes tell a last record with VIF 7F from manufacturer data.
                let last = records.pop().unwrap();
                assert!(
                    !self.has_codes() && last.quantity() == Quantity::ManufacturerSpecific
                        || last.unit_text().is_some()
                );
            } else {
                assert_eq!(row.manufacturer_data(), telegram.manufacturer_data());
            }
            let shows_dif =
                self.has_codes() && (!records.is_empty() || telegram.manufacturer_data().is_some());
            assert!(!shows_dif || row.more_records_follow() == telegram.more_records_follow());
        }
        assert_eq!(readings.len(), records.len());
        // A meter's text is written as it is, and may look like a garbled number.
        let has_text = records.iter().any(|record| matches!(record.unscaled_value(), Value::Text(_)));
        for (reading, record) in readings.iter().zip(&records) {
            let may_mimic = record.unit_text().is_some_and(|text| text != "wmo");
            match reading {
                Ok(_) | Err(_) if may_mimic => {}
                Ok(reading) => {
                    self.check_meaning(reading, record);
                    self.check_value(reading, record);
                }
                Err(error) => assert!(
                    matches!(record.unscaled_value(), Value::Text(_) | Value::Bytes(_))
                        || has_text && error.kind() == ErrorKind::AmbiguousNumber,
                    "{error} for {record:?}"
                ),
            }
        }
    }

    fn check_meaning(&self, reading: &Reading<'_>, record: &Record<'_>) {
        let is_elvaco = matches!(self.template, Template::Elvaco(_));
        let has_all = is_elvaco || self.has_codes();
        let place = (reading.function(), reading.storage(), reading.tariff(), reading.subunit());
        match has_all {
            true => assert_eq!(
                place,
                (
                    Some(record.function()),
                    Some(record.storage()),
                    Some(record.tariff()),
                    Some(record.subunit())
                )
            ),
            false => assert_eq!(place, (None, None, None, None)),
        }
        if self.has_codes() {
            assert!(reading.dif() == record.dif() && reading.vif().eq(record.vif()), "{record:?}");
        }
        let is_kept = |modifier: &Modifier| match has_all {
            true => !modifier.is_neutral(),
            false => [Modifier::DATA_ERROR, Modifier::MANUFACTURER_SPECIFIC].contains(modifier),
        };
        let names = |modifiers: &mut dyn Iterator<Item = Modifier>| {
            modifiers.filter(is_kept).map(Modifier::name).collect::<Vec<_>>()
        };
        assert_eq!(names(&mut reading.modifiers()), names(&mut record.modifiers()), "{record:?}");

        match reading.quantity() {
            // solvimus has one word for these two.
            Some(Quantity::ManufacturerSpecific)
                if !has_all && record.quantity() == Quantity::SupplierInformation => {}
            Some(quantity) => assert_eq!(quantity, record.quantity(), "{record:?}"),
            None => {
                let description = reading.description().unwrap().to_string();
                assert!(
                    ["unknown-", "Reserved", "wmo"].iter().any(|word| description.starts_with(word)),
                    "{description}"
                );
            }
        }
    }

    fn check_value(&self, reading: &Reading<'_>, record: &Record<'_>) {
        let symbol = |unit: Unit| unit.to_string();
        let is_elvaco = matches!(self.template, Template::Elvaco(_));
        let (read, sent) = (reading.value(), record.value());
        if let Some(number) = sent.to_decimal() {
            // A code without a word is written unscaled, and must then claim no quantity.
            if reading.quantity().is_none() && record.unit_text().is_none() {
                return assert!(read.to_decimal().is_some(), "{reading:?} for {record:?}");
            }
            assert_eq!(read.to_decimal(), Some(number), "{reading:?} for {record:?}");
            let has_no_word = match is_elvaco {
                true => matches!(record.unit().base(), Unit::BAUD | Unit::BIT_TIME | Unit::PLAIN_TEXT),
                false => {
                    !self.has_codes()
                        && (record.unit() != record.unit().base() || record.unit() == Unit::PLAIN_TEXT)
                }
            };
            let is_same = symbol(reading.unit()) == symbol(record.unit())
                || record.quantity() == Quantity::TimePointSecond;
            return assert!(
                is_same || has_no_word && reading.unit() == Unit::NONE,
                "{reading:?} for {record:?}"
            );
        }
        match (sent, read) {
            (Value::Time(sent), Value::Time(read)) if sent.has_date() => {
                assert_eq!(read.to_date_time(), sent.to_date_time())
            }
            (Value::Time(sent), _) => assert!(
                !sent.has_date()
                    || sent.to_string().starts_with("1999-11-30")
                    || sent.to_string().starts_with("1970-01-01")
                    || record.quantity() == Quantity::DayChangeTime && !is_elvaco
                    || reading.quantity().is_none(),
                "{reading:?} for {record:?}"
            ),
            (Value::Text(sent), Value::Text(read)) if self.keeps(&sent.to_string()) => assert_eq!(read, sent),
            (Value::Bytes(sent), Value::Bytes(read)) => assert_eq!(read, sent),
            (Value::Bytes(sent), _) => {
                assert!(record.container().is_none() || sent.len() < 2, "{reading:?} for {record:?}");
                assert!(
                    read.to_decimal().is_none()
                        || reading.unit().base() == Unit::NONE
                        || reading.unit().base() == Unit::PLAIN_TEXT,
                    "{reading:?} for {record:?}"
                );
            }
            (Value::Text(_), _) => {}
            _ => assert_eq!(read, Value::Invalid, "{record:?}"),
        }
        let is_current = reading.current(record.quantity(), record.unit()).is_some();
        assert!(
            !is_current || matches!(sent, Value::Text(_) | Value::Bytes(_) | Value::Time(_)),
            "{record:?}"
        );
    }
}
