//! XML and JSON: meters that hold values that hold readouts.

use mbus_app::{Decimal, Obis, Record, Text};

use super::{
    Report,
    cell::Cell,
    index::Index,
    report::write_obis,
    syntax::{Attribute, DataField, MeterField, Syntax, TreeLayout},
    table::Place,
    template::Layout,
    value::{Words, write_bytes},
    vocabulary::{device_type_word, function_word},
};
use crate::{
    DecimalSeparator, Encoding, Entry, ErrorKind,
    out::{Escape, Out, UPPER_HEX},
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
        self.out.unix_time(&self.report.time.into());
        self.put(meters);
    }

    fn write_meter(&mut self, index: &mut Index<'_>, meter: Place) -> Result<(), ErrorKind> {
        let [start, values, end] = self.syntax.meter;
        self.put(start);
        if let Some(entry) = &index.unread(meter).and_then(index.entries) {
            for attribute in self.layout.meter {
                self.write_meter_attribute(attribute, entry);
            }
        }
        self.put(values);
        while index.unread(meter).is_some() {
            index.read_readout(meter)?;
        }
        let (mut value, mut number) = (index.first_value(meter), 0);
        while value != 0 {
            if let Some(cell) = index.take_cells(value)
                && let Some(entry) = &(index.entries)(cell.entry)
            {
                cell.with_record(&entry.telegram, &mut |record| {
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

    /// Starts an attribute, which [`end`](Self::end) must follow.
    #[inline]
    fn start<F>(&mut self, attribute: &Attribute<F>) {
        self.out.literal(&attribute.lead);
    }

    #[inline]
    fn end<F>(&mut self, attribute: &Attribute<F>) {
        if attribute.is_quoted {
            self.out.byte(b'"');
        }
    }

    fn write_meter_attribute(&mut self, attribute: &Attribute<MeterField>, entry: &Entry<'_>) {
        let header = entry.telegram.header();
        let (meter, medium) = (header.identity(), header.device_type());
        match attribute.field {
            MeterField::Manufacturer | MeterField::Version if meter.is_none() => return,
            MeterField::Medium | MeterField::MediumId if medium.is_none() => return,
            MeterField::Label if entry.label.is_empty() => return,
            _ => self.start(attribute),
        }
        match (attribute.field, header.id(), meter, medium) {
            (MeterField::Id, Some(id), ..) => self.out.put(&id.to_ascii()),
            (MeterField::Interface, ..) => {
                let [wired, wireless] = self.layout.interfaces;
                self.put(if entry.telegram.link().framing().is_wireless() { wireless } else { wired });
            }
            (MeterField::Manufacturer, _, Some(meter), _) => {
                self.out.text(Text::from_latin1(&meter.manufacturer().to_ascii()));
            }
            (MeterField::Version, _, Some(meter), _) => self.out.number(meter.version().into()),
            (MeterField::Medium, .., Some(medium)) => self.out.word(device_type_word(medium)),
            (MeterField::MediumId, .., Some(medium)) => self.out.number(medium.0.into()),
            (MeterField::Label, ..) => self.out.text(entry.label.into()),
            _ => {}
        }
        self.end(attribute);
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
        let data = Data {
            entry,
            record,
            words: Words::of(record, true),
            obis: self.report.obis(entry, record),
            number,
        };
        self.put(start);
        self.write_data_attributes(self.layout.data, &data);
        self.put(entries);
        let mut next = first.node;
        while let Some(cell) = &Cell::load(&mut index.table, next) {
            (self.syntax.entry)(cell, index, self.out);
            next = cell.next;
            self.separate(next);
        }
        self.put(entries_end);
        self.write_data_attributes(self.layout.data_after_entries, &data);
        self.put(end);
    }

    fn write_data_attributes(&mut self, attributes: &[Attribute<DataField>], data: &Data<'_>) {
        for attribute in attributes {
            match attribute.field {
                DataField::Label => self.report.with_value_label(data.entry, data.record, &mut |label| {
                    self.start(attribute);
                    self.out.text(label.into());
                    self.end(attribute);
                }),
                DataField::Obis if data.obis.is_none() => {}
                field => {
                    self.start(attribute);
                    if let Some(number) = data.write(field, self.out) {
                        self.out.number(number);
                    }
                    self.end(attribute);
                }
            }
        }
    }
}

struct Data<'d> {
    entry: &'d Entry<'d>,
    record: &'d Record<'d>,
    words: Words,
    obis: Option<Obis>,
    number: u32,
}

impl Data<'_> {
    /// Writes the field, or gives the number that it holds.
    #[inline]
    fn write(&self, field: DataField, out: &mut Out<'_>) -> Option<u64> {
        let Self { record, words, .. } = self;
        match field {
            DataField::Description => words.write_description(record, out),
            DataField::Unit => out.ascii_word(words.unit),
            DataField::Scale => out.decimal(Decimal::new(1, words.exponent)),
            DataField::Medium => out.word(device_type_word(self.entry.telegram.header().device_type()?)),
            DataField::Obis | DataField::ObisOrEmpty => write_obis(self.obis?, out),
            DataField::Label => {}
            DataField::Dif => write_bytes(record.dif(), out),
            DataField::Vif => write_vif(record, false, out),
            DataField::Codes => {
                write_bytes(record.dif(), out);
                write_vif(record, !record.dif().is_empty(), out);
            }
            DataField::Function => out.ascii_word(function_word(record.function())),
            DataField::Subunit => return Some(record.subunit().into()),
            DataField::Tariff => return Some(record.tariff().into()),
            DataField::Storage => return Some(record.storage()),
            DataField::Index => return Some(self.number.into()),
        }
        None
    }
}

#[inline(never)]
fn write_vif(record: &Record<'_>, mut follows_byte: bool, out: &mut Out<'_>) {
    for byte in record.vif() {
        if core::mem::replace(&mut follows_byte, true) {
            out.byte(b' ');
        }
        out.hex(byte, UPPER_HEX);
    }
}
