//! CSV-0 to CSV-9: a row for each readout.

use chrono::{DateTime, NaiveDateTime};
use mbus_app::{Record, Value};

use super::{
    MeterColumn, Report, ValueColumn,
    cell::Cell,
    index::Index,
    report::write_obis,
    table::Place,
    template::{CsvLayout, Layout},
    value::{Words, scaled, value_of, write_value},
};
use crate::{Entry, ErrorKind, out::Out};

pub(super) fn write(report: &Report<'_>, index: &mut Index<'_>, out: &mut Out<'_>) -> Result<(), ErrorKind> {
    let Layout::Csv(layout) = &report.template.layout else {
        return Err(ErrorKind::WrongTemplate);
    };
    let groups = longest_value_list(index)?;
    let mut line = Line { report, layout, out, is_first_field: true };
    let mut has_lines = layout.has_header;
    if layout.has_header {
        line.write_header(groups);
    }
    let mut place = 0;
    while let Some(entry) = &(index.entries)(place) {
        let meter = index.meter_of(entry)?;
        // Any other entry went into the row of an earlier one.
        if index.unread(meter) == Some(place) {
            let mark = index.table.mark();
            index.read_readout(meter)?;
            if core::mem::replace(&mut has_lines, true) {
                line.out.byte(b'\n');
            }
            line.write_row(index, meter, (place, entry), groups);
            index.table.release(mark);
            line.out.check()?;
        }
        place += 1;
    }
    Ok(())
}

/// Gives every meter its list of values.
fn longest_value_list(index: &mut Index<'_>) -> Result<u32, ErrorKind> {
    let (mut meter, mut longest) = (index.group_by_meter()?, 0);
    while meter != 0 {
        index.list_values(meter)?;
        let (mut value, mut count) = (index.first_value(meter), 0);
        while value != 0 {
            (value, count) = (index.next(value), count + 1);
        }
        (meter, longest) = (index.next(meter), longest.max(count));
    }
    Ok(longest)
}

struct Line<'l, 's> {
    report: &'l Report<'l>,
    layout: &'l CsvLayout<'l>,
    out: &'l mut Out<'s>,
    is_first_field: bool,
}

impl Line<'_, '_> {
    #[inline]
    fn start_field(&mut self) {
        if !core::mem::take(&mut self.is_first_field) {
            self.out.byte(b';');
        }
    }

    #[inline]
    fn quoted(&mut self, write: impl FnOnce(&mut Out<'_>)) {
        self.out.byte(b'"');
        write(self.out);
        self.out.byte(b'"');
    }

    fn write_label(&mut self, label: &str) {
        if !label.is_empty() {
            self.quoted(|out| out.leading_text(label.into()));
        }
    }

    fn write_time(&mut self, time: NaiveDateTime) {
        if self.layout.has_text_times {
            self.quoted(|out| out.date_time(&time.into()));
        } else {
            self.out.unix_seconds(time.and_utc().timestamp());
        }
    }

    fn write_header(&mut self, groups: u32) {
        for column in self.layout.meter_columns {
            self.start_field();
            self.quoted(|out| out.put(column.word()));
        }
        for number in 0..groups {
            for column in self.layout.value_columns {
                self.start_field();
                self.quoted(|out| {
                    out.put(column.word());
                    out.number(number.into());
                });
            }
        }
    }

    fn write_row(&mut self, index: &mut Index<'_>, meter: Place, first: (usize, &Entry<'_>), groups: u32) {
        self.is_first_field = true;
        self.write_meter(first.1, index.number_of(meter));
        let (mut value, mut number) = (index.first_value(meter), 0);
        while value != 0 {
            match index.take_cells(value) {
                Some(cell) if cell.entry == first.0 => self.write_cell(&cell, first.1, number),
                Some(cell) => match &(index.entries)(cell.entry) {
                    Some(entry) => self.write_cell(&cell, entry, number),
                    None => self.write_empty_groups(1),
                },
                None => self.write_empty_groups(1),
            }
            (value, number) = (index.next(value), number + 1);
        }
        self.write_empty_groups(groups.saturating_sub(number));
    }

    fn write_empty_groups(&mut self, groups: u32) {
        let mut fields = (groups as usize).saturating_mul(self.layout.value_columns.len());
        if fields > 0 && core::mem::take(&mut self.is_first_field) {
            fields -= 1;
        }
        self.out.repeat(b';', fields);
    }

    fn write_meter(&mut self, entry: &Entry<'_>, number: u32) {
        for column in self.layout.meter_columns {
            self.start_field();
            match column {
                MeterColumn::Index => self.out.number(number.into()),
                MeterColumn::Timestamp => self.write_time(entry.facts.created),
                MeterColumn::DeviceId => self.write_device_id(entry),
                MeterColumn::Link => self.out.signed(match entry.telegram.link().primary_address() {
                    Some(address) => address.0.into(),
                    // The device counts in steps of -0.5 dBm.
                    None => -2 * i64::from(entry.facts.signal_strength.unwrap_or(0)),
                }),
                MeterColumn::User => self.write_label(entry.label),
            }
        }
    }

    fn write_device_id(&mut self, entry: &Entry<'_>) {
        let Some(id) = entry.telegram.id() else { return };
        self.quoted(|out| {
            let Some(meter) = entry.telegram.identity() else {
                return out.put(&id.to_ascii());
            };
            out.put(&meter.manufacturer().to_ascii());
            out.byte(b'-');
            out.put(&id.to_ascii());
            for number in [meter.version(), meter.device_type().0] {
                out.byte(b'-');
                out.padded(number.into(), 2);
            }
        });
    }

    fn write_cell(&mut self, cell: &Cell, entry: &Entry<'_>, number: u32) {
        cell.with_record(&entry.telegram, &mut |record| self.write_group(cell, entry, record, number));
    }

    // The longer arms of `write_group` stand apart, or the compiler prepares them all before its loop.
    #[inline(never)]
    fn write_value(&mut self, cell: &Cell, record: &Record<'_>, exponent: i8) {
        let mut value = cell.number.map(Value::Number).or_else(|| value_of(record));
        if self.layout.is_scaled {
            value = value.and_then(|value| scaled(value, exponent));
        }
        if let Some(value) = &value {
            self.quoted(|out| write_value(value, out));
        }
    }

    #[inline(never)]
    fn write_meter_time(&mut self, time: Option<i64>) {
        let as_text = time.filter(|_| self.layout.has_text_times);
        match as_text.and_then(|seconds| DateTime::from_timestamp(seconds, 0)) {
            Some(time) => self.write_time(time.naive_utc()),
            None => self.out.unix_seconds(time.unwrap_or(0)),
        }
    }

    fn write_group(&mut self, cell: &Cell, entry: &Entry<'_>, record: &Record<'_>, number: u32) {
        let words = Words::of(record, false);
        for column in self.layout.value_columns {
            self.start_field();
            match column {
                ValueColumn::Index => self.out.number(number.into()),
                ValueColumn::Value => self.write_value(cell, record, words.exponent),
                ValueColumn::Scale => {
                    self.out.put(b"1e");
                    self.out.signed(words.exponent.into());
                }
                ValueColumn::Unit if words.unit.is_empty() => {}
                ValueColumn::Unit => self.quoted(|out| out.ascii_word(words.unit)),
                ValueColumn::Description => self.quoted(|out| words.write_description(record, out)),
                ValueColumn::User => {
                    self.report.with_value_label(entry, record, &mut |label| self.write_label(label))
                }
                ValueColumn::Timestamp => self.write_meter_time(cell.meter_time),
                ValueColumn::ObisId => {
                    if let Some(code) = self.report.obis(entry, record) {
                        self.quoted(|out| write_obis(code, out));
                    }
                }
            }
        }
    }
}
