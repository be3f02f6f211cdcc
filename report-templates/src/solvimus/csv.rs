//! CSV-0 to CSV-9: a row for each readout.
//!
//! ```text
//! "Timestamp";"DeviceId";"Value0";"Scale0";"Unit0";"Description0";"Value1";"Scale1";…
//! 1772323200;"XYZ-12345678-01-07";"12565";1e-3;"m^3";"Volume";;;…
//! └─ meter columns ──────────────┘└─ a group of value columns ┘└─ an empty group
//! ```
//!
//! Every row has as many groups as the longest list of values of any meter. So the entries are read
//! twice: once for the lists, and once for the rows. The last line has no line end.

use chrono::{DateTime, NaiveDateTime};
use mbus_app::Text;

use super::{
    column::{MeterColumn, ValueColumn},
    grouping::{Depth, Grouping, Held, Meter},
    list::List,
    settings::Settings,
    value::{Fields, Shows, raw_value, scaled, write_value},
};
use crate::{
    AnyEntry, ErrorKind,
    data_point::DataPoint,
    out::{Out, Separator},
};

// A meter whose storage numbers keep changing gains values with each readout, and all rows of the
// report grow with its list. The message of `ErrorKind::TooManyValues` states these limits.
/// The most values of one meter, which is also what a row may have to be read.
const MAX_GROUPS: u32 = 4096;
/// The most empty groups for each value and each row that is written.
const MAX_PADDING: u64 = 256;
/// So many empty groups, a few megabytes, are allowed in any report.
const FREE_PADDING: u64 = 1 << 20;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) struct CsvLayout<'a> {
    pub(super) meter_columns: &'a [MeterColumn],
    pub(super) value_columns: &'a [ValueColumn],
    pub(super) has_header: bool,
    pub(super) has_text_times: bool,
}

pub(super) fn write(
    layout: &CsvLayout<'_>,
    settings: &Settings<'_>,
    grouping: &mut Grouping<'_>,
    out: &mut Out<'_>,
) -> Result<(), ErrorKind> {
    let entries = grouping.link_entries()?;
    let size = list_values(grouping, entries)?;
    if size.is_too_sparse() && !layout.value_columns.is_empty() {
        grouping.in_hand = size.longest_at as usize;
        return Err(ErrorKind::TooManyValues);
    }

    let mut lines = Separator::new(b'\n');
    if layout.has_header {
        lines.write(out);
        Line::new(layout, settings, out).write_header(size.groups);
    }
    for index in 0..entries {
        // Any other entry has gone into the row of an earlier one.
        let Some(place) = grouping.meter_waiting_at(index)? else { continue };
        let mark = grouping.table.mark();
        let mut meter = grouping.table.get(place)?;
        grouping.read_readout(&mut meter, Depth::Cells)?;
        lines.write(out);
        Line::new(layout, settings, out).write_row(grouping, &meter, index, size.groups)?;
        grouping.table.set(place, meter)?;
        grouping.table.release(mark);
        out.check()?;
    }
    Ok(())
}

#[derive(Default)]
struct Size {
    rows: u64,
    values: u64,
    /// The length of the longest list of values, and the first entry of its meter.
    groups: u32,
    longest_at: u32,
}

impl Size {
    fn is_too_sparse(&self) -> bool {
        let empty_groups = (self.rows * u64::from(self.groups)).saturating_sub(self.values);
        let allowed = FREE_PADDING.max(MAX_PADDING.saturating_mul(self.values + self.rows));
        self.groups > MAX_GROUPS || empty_groups > allowed
    }
}

/// Numbers the meters and gives each its list of values. All entries are unread afterwards.
fn list_values(grouping: &mut Grouping<'_>, entries: u32) -> Result<Size, ErrorKind> {
    let mut size = Size::default();
    let mut number = 0;
    for index in 0..entries {
        let Some(place) = grouping.meter_waiting_at(index)? else { continue };
        let mut meter = grouping.table.get(place)?;
        while meter.unread.is_some() {
            size.values += u64::from(grouping.read_readout(&mut meter, Depth::Values)?);
            size.rows += 1;
        }
        let groups = meter.list.len(&grouping.table)?;
        if groups > size.groups {
            size.groups = groups;
            size.longest_at = index;
        }
        grouping.table.set(place, Meter { number, unread: Some(index), ..meter })?;
        number += 1;
    }
    Ok(size)
}

struct Line<'l, 's> {
    layout: &'l CsvLayout<'l>,
    settings: &'l Settings<'l>,
    out: &'l mut Out<'s>,
    fields: Separator,
}

impl<'l, 's> Line<'l, 's> {
    const fn new(layout: &'l CsvLayout<'l>, settings: &'l Settings<'l>, out: &'l mut Out<'s>) -> Self {
        Self { layout, settings, out, fields: Separator::new(b';') }
    }

    fn write_header(&mut self, groups: u32) {
        for column in self.layout.meter_columns {
            self.fields.write(self.out);
            self.quoted(|out| out.bytes(column.word()));
        }
        for number in 0..groups {
            for column in self.layout.value_columns {
                self.fields.write(self.out);
                self.quoted(|out| {
                    out.bytes(column.word());
                    out.number(number);
                });
            }
        }
    }

    /// Writes the readout that starts with the entry at `first`, and takes its cells off the values.
    fn write_row(
        &mut self,
        grouping: &mut Grouping<'_>,
        meter: &Meter,
        first: u32,
        groups: u32,
    ) -> Result<(), ErrorKind> {
        let mut held = Held { index: first, entry: grouping.entry(first)? };
        self.write_meter(&held.entry, meter.number);
        let mut next = meter.list.values.first;
        for number in 0..groups {
            let mut cell = None;
            if let Some(place) = next {
                let mut value = grouping.table.get(place)?;
                next = value.next;
                cell = core::mem::replace(&mut value.content.cells, List::EMPTY).first;
                grouping.table.set(place, value)?;
            }
            let Some(cell) = cell else {
                self.layout.value_columns.iter().for_each(|_| self.fields.write(self.out));
                continue;
            };
            let cell = grouping.table.get(cell)?.content;
            grouping.hold(cell.entry, &mut held)?;
            held.entry.point_at(cell.position as usize, &mut |point| {
                self.write_group(&held.entry, point, number, grouping.meter_time(&cell, point)?);
                Ok(())
            })?;
        }
        // The meter has gained a value since the lists were made.
        if next.is_some() { Err(ErrorKind::EntriesChanged) } else { Ok(()) }
    }

    fn write_meter(&mut self, entry: &AnyEntry<'_>, number: u32) {
        for column in self.layout.meter_columns {
            self.fields.write(self.out);
            match column {
                MeterColumn::Index => self.out.number(number),
                MeterColumn::Timestamp => self.write_time(entry.created),
                MeterColumn::DeviceId => self.write_device_id(entry),
                MeterColumn::Link => link_of(entry).into_iter().for_each(|link| self.out.number(link)),
                MeterColumn::User => entry.label.into_iter().for_each(|label| self.write_text(label)),
            }
        }
    }

    /// `LUG-68966298-04-04`, without the numbers that are not known. Without a manufacturer it is the ID alone.
    fn write_device_id(&mut self, entry: &AnyEntry<'_>) {
        let meter = entry.meter;
        let Some(manufacturer) = meter.manufacturer() else {
            return match meter.id() {
                Some(id) => self.quoted(|out| out.bytes(&id.to_ascii())),
                None => entry.id_text.into_iter().for_each(|id| self.write_text(id)),
            };
        };
        self.quoted(|out| {
            out.bytes(&manufacturer.to_ascii());
            out.byte(b'-');
            entry.write_id(out);
            for number in [meter.version(), meter.device_type().map(|device_type| device_type.0)] {
                out.byte(b'-');
                number.into_iter().for_each(|number| out.padded(number.into(), 2));
            }
        });
    }

    fn write_group(
        &mut self,
        entry: &AnyEntry<'_>,
        point: &DataPoint<'_>,
        number: u32,
        meter_time: Option<i64>,
    ) {
        let fields = Fields::of(point, Shows::Words);
        for column in self.layout.value_columns {
            self.fields.write(self.out);
            match column {
                ValueColumn::Index => self.out.number(number),
                ValueColumn::Value => self.write_value(point, fields.exponent),
                ValueColumn::Scale => {
                    self.out.ascii("1e");
                    self.out.number(fields.exponent);
                }
                ValueColumn::Unit if fields.unit.is_empty() => {}
                ValueColumn::Unit => self.quoted(|out| {
                    out.ascii(if fields.unit.starts_formula() { "'" } else { "" });
                    fields.unit.write(out);
                }),
                ValueColumn::Description => self.quoted(|out| fields.write_description(out)),
                ValueColumn::User => {
                    self.settings.with_label(entry, point, &mut |label| self.write_text(label))
                }
                ValueColumn::Timestamp => {
                    match meter_time.and_then(|seconds| DateTime::from_timestamp(seconds, 0)) {
                        Some(time) => self.write_time(time.naive_utc()),
                        None => self.out.byte(b'0'),
                    }
                }
                ValueColumn::ObisId => {
                    if let Some(code) = self.settings.obis(entry, point) {
                        self.quoted(|out| out.obis(code));
                    }
                }
            }
        }
    }

    /// A layout without a column for the scale has its values scaled.
    fn write_value(&mut self, point: &DataPoint<'_>, exponent: i8) {
        let mut value = raw_value(point, point.exponent);
        if !self.layout.value_columns.contains(&ValueColumn::Scale) {
            value = value.and_then(|value| scaled(value, exponent));
        }
        if let Some(value) = value {
            self.quoted(|out| write_value(value, out));
        }
    }

    fn write_time(&mut self, time: NaiveDateTime) {
        if self.layout.has_text_times {
            self.quoted(|out| out.date_time(time));
        } else {
            self.out.unix_time(time);
        }
    }

    /// An empty field has no quotes.
    fn write_text(&mut self, text: Text<'_>) {
        if text != "" {
            self.quoted(|out| out.leading_text(text));
        }
    }

    fn quoted(&mut self, write: impl FnOnce(&mut Out<'_>)) {
        self.out.byte(b'"');
        write(self.out);
        self.out.byte(b'"');
    }
}

/// A wired meter's primary address, or a wireless one's signal strength in steps of -0.5 dBm.
fn link_of(entry: &AnyEntry<'_>) -> Option<i32> {
    let address = entry.primary_address.map(|address| address.0.into());
    let level = entry.signal_strength.map(|dbm| -2 * i32::from(dbm));
    // A device that has heard a telegram always writes a number.
    entry.link_number.or(address).or(level).or(entry.framed_telegram().map(|_| 0))
}
