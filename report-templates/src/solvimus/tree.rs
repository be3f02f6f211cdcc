//! XML and JSON: meters that hold values that hold readouts.

use mbus_app::{Decimal, Record, Text};

use super::{
    Report,
    index::{Cell, Index},
    report::write_obis,
    syntax::{Attribute, DataField, MeterField, Syntax, TreeLayout},
    table::Place,
    template::Layout,
    value::{Words, value_of, write_bytes, write_value},
    vocabulary::{device_type_word, function_word},
};
use crate::{
    DecimalSeparator, Encoding, Entry, ErrorKind,
    out::{Escape, Out},
};

pub(super) fn write(report: &Report<'_>, index: &mut Index<'_>, out: &mut Out<'_>) -> Result<(), ErrorKind> {
    let Layout::Tree(layout) = report.template.layout else {
        return Err(ErrorKind::WrongTemplate);
    };
    let syntax = layout.syntax;
    (out.style.escape, out.style.separator) = (syntax.escape, DecimalSeparator::Point);
    let mut meter = index.group_by_meter()?;
    let mut tree = Tree { report, layout, syntax, out };
    tree.write_start();
    while meter != 0 {
        let mark = index.table.mark();
        tree.write_meter(index, meter)?;
        index.table.release(mark);
        meter = index.next(meter);
        tree.separate(meter);
    }
    tree.put(syntax.end);
    Ok(())
}

struct Tree<'t, 's> {
    report: &'t Report<'t>,
    layout: &'static TreeLayout,
    syntax: &'static Syntax,
    out: &'t mut Out<'s>,
}

impl Tree<'_, '_> {
    #[inline]
    fn put(&mut self, text: &str) {
        self.out.put(text.as_bytes());
    }

    /// What comes between a member of a list and the `next`, if there is one.
    fn separate(&mut self, next: Place) {
        if next != 0 && self.syntax.escape == Escape::Json {
            self.out.byte(b',');
        }
    }

    fn write_start(&mut self) {
        let [utf8, latin1] = self.syntax.declarations;
        let [serial, version, time, meters] = self.syntax.start;
        self.put(if self.out.style.encoding == Encoding::Latin1 { latin1 } else { utf8 });
        self.put(serial);
        self.out.text(self.report.serial.into());
        self.put(version);
        self.put(self.layout.version);
        self.put(time);
        self.out.unix_time(self.report.time);
        self.put(meters);
    }

    fn write_meter(&mut self, index: &mut Index<'_>, meter: Place) -> Result<(), ErrorKind> {
        let [start, values, end] = self.syntax.meter;
        self.put(start);
        if let Some(entry) = &index.next_readout(meter).and_then(index.entries) {
            for attribute in self.layout.meter {
                self.write_meter_attribute(attribute, entry);
            }
        }
        self.put(values);
        while index.next_readout(meter).is_some() {
            index.read_readout(meter, true)?;
        }
        let (mut value, mut number) = (index.first_value(meter), 0);
        while value != 0 {
            if let Some(cell) = index.take_cells(value)
                && let Some(entry) = &(index.entries)(cell.entry)
            {
                cell.with_record(&entry.telegram, |record| {
                    self.write_data(index, &cell, entry, record, number)
                });
            }
            self.out.check()?;
            (value, number) = (index.next(value), number + 1);
            self.separate(value);
        }
        self.put(end);
        Ok(())
    }

    #[inline]
    fn attribute<F>(&mut self, attribute: &Attribute<F>, write: impl FnOnce(&mut Out<'_>)) {
        self.put(attribute.lead);
        write(self.out);
        if attribute.is_quoted {
            self.out.byte(b'"');
        }
    }

    fn number<F>(&mut self, attribute: &Attribute<F>, number: u64) {
        self.attribute(attribute, |out| out.number(number));
    }

    fn write_meter_attribute(&mut self, attribute: &Attribute<MeterField>, entry: &Entry<'_>) {
        let (header, link) = (entry.telegram.header(), entry.telegram.link());
        let [wired, wireless] = self.layout.interfaces;
        match (attribute.field, header.identity(), header.device_type()) {
            (MeterField::Id, ..) => {
                self.attribute(attribute, |out| {
                    header.id().into_iter().for_each(|id| out.put(&id.to_ascii()))
                });
            }
            (MeterField::Interface, ..) => {
                let word = if link.framing().is_wireless() { wireless } else { wired };
                self.attribute(attribute, |out| out.put(word.as_bytes()));
            }
            (MeterField::Manufacturer, Some(meter), _) => {
                self.attribute(attribute, |out| {
                    out.text(Text::from_latin1(&meter.manufacturer().to_ascii()))
                });
            }
            (MeterField::Version, Some(meter), _) => self.number(attribute, meter.version().into()),
            (MeterField::Medium, _, Some(medium)) => {
                self.attribute(attribute, |out| out.word(device_type_word(medium)))
            }
            (MeterField::MediumId, _, Some(medium)) => self.number(attribute, medium.0.into()),
            (MeterField::Label, ..) if !entry.label.is_empty() => {
                self.attribute(attribute, |out| out.text(entry.label.into()));
            }
            _ => {}
        }
    }

    /// A value with all its readouts, of which `record` is from the first.
    fn write_data(
        &mut self,
        index: &mut Index<'_>,
        first: &Cell,
        entry: &Entry<'_>,
        record: &Record<'_>,
        number: u32,
    ) {
        let [start, entries, entries_end, end] = self.syntax.data;
        let data = Data { entry, record, words: Words::of(record, true), number };
        self.put(start);
        self.write_data_attributes(self.layout.data, &data);
        self.put(entries);
        self.write_entry(first, entry, record);
        let mut next = first.next;
        while let Some(cell) = index.cell(next) {
            if let Some(entry) = &(index.entries)(cell.entry) {
                self.separate(next);
                cell.with_record(&entry.telegram, |record| self.write_entry(&cell, entry, record));
            }
            next = cell.next;
        }
        self.put(entries_end);
        self.write_data_attributes(self.layout.data_after_entries, &data);
        self.put(end);
    }

    fn write_data_attributes(&mut self, attributes: &[Attribute<DataField>], data: &Data<'_>) {
        let Data { entry, record, words, number } = data;
        for attribute in attributes {
            match attribute.field {
                DataField::Description => {
                    self.attribute(attribute, |out| words.write_description(record, out))
                }
                DataField::Unit => self.attribute(attribute, |out| out.put(words.unit)),
                DataField::Scale => {
                    self.attribute(attribute, |out| out.decimal(Decimal::new(1, words.exponent)))
                }
                DataField::Medium => {
                    let medium = entry.telegram.header().device_type().map(device_type_word);
                    self.attribute(attribute, |out| out.word(medium.unwrap_or_default()));
                }
                DataField::Codes => self.attribute(attribute, |out| {
                    write_bytes(record.dif().iter().copied().chain(record.vif()), out);
                }),
                DataField::Obis | DataField::ObisOrEmpty => match self.report.obis(entry, record) {
                    Some(code) => self.attribute(attribute, |out| write_obis(code, out)),
                    None if matches!(attribute.field, DataField::Obis) => {}
                    None => self.attribute(attribute, |_| {}),
                },
                DataField::Label => self.report.with_value_label(entry, record, &mut |label| {
                    self.attribute(attribute, |out| out.text(label.into()));
                }),
                DataField::Dif => {
                    self.attribute(attribute, |out| write_bytes(record.dif().iter().copied(), out))
                }
                DataField::Vif => self.attribute(attribute, |out| write_bytes(record.vif(), out)),
                DataField::Function => {
                    self.attribute(attribute, |out| out.put(function_word(record.function())))
                }
                DataField::Subunit => self.number(attribute, record.subunit().into()),
                DataField::Tariff => self.number(attribute, record.tariff().into()),
                DataField::Storage => self.number(attribute, record.storage()),
                DataField::Index => self.number(attribute, (*number).into()),
            }
        }
    }

    fn write_entry(&mut self, cell: &Cell, entry: &Entry<'_>, record: &Record<'_>) {
        let [start, between, start_without_meter_time, value, end] = self.syntax.entry;
        let created = entry.facts.created.and_utc().timestamp();
        let (first, second) = match (self.syntax.escape, cell.meter_time) {
            (Escape::Json, meter_time) => (Some(created), meter_time.unwrap_or(0)),
            (_, meter_time) => (meter_time, created),
        };
        if let Some(first) = first {
            self.put(start);
            self.out.signed(first);
        }
        self.put(if first.is_some() { between } else { start_without_meter_time });
        self.out.signed(second);
        self.put(value);
        if let Some(value) = &value_of(record, None) {
            write_value(value, self.out);
        }
        self.put(end);
    }
}

struct Data<'d> {
    entry: &'d Entry<'d>,
    record: &'d Record<'d>,
    words: Words,
    number: u32,
}
