//! The rows of some readouts, and the kinds of column that can be made of them.

use std::{
    fmt::{Display, Write},
    sync::Arc,
};

use arrow_array::{
    ArrayRef, ArrowPrimitiveType, BooleanArray, PrimitiveArray,
    builder::{PrimitiveBuilder, StringBuilder},
};
use mbus_host::{
    Readout, Record, Value,
    mbus_app::{TimePoint, hex_digits},
};

/// A record, or one value of its compact profile, as in the tool's CSV.
pub struct Row<'r> {
    pub readout: &'r Readout,
    pub record: &'r Record,
    pub value: Value<'r>,
    pub storage: Option<u64>,
    pub time: Option<TimePoint>,
}

#[derive(Default)]
pub struct Batch<'r> {
    rows: Vec<Row<'r>>,
    /// Each readout with the number of its rows.
    readouts: Vec<(&'r Readout, usize)>,
}

impl<'r> Batch<'r> {
    pub fn new(readouts: &'r [Readout]) -> Self {
        let mut batch = Self::default();
        readouts.iter().for_each(|readout| batch.push(readout));
        batch
    }

    fn push(&mut self, readout: &'r Readout) {
        let rows_before = self.rows.len();
        for record in readout.records() {
            let row = |value, storage, time| Row { readout, record, value, storage, time };
            match record.profile() {
                Some(entries) => self.rows.extend(
                    entries
                        .iter()
                        .map(|entry| row(entry.value(), entry.storage().or(record.storage()), entry.time())),
                ),
                None => self.rows.push(row(record.reported_value(), record.storage(), record.meter_time())),
            }
        }
        self.readouts.push((readout, self.rows.len() - rows_before));
        readout.contained().iter().for_each(|contained| self.push(contained));
    }

    /// A column of text that is the same in all rows of a readout.
    pub fn readout_texts<T: Display>(&self, cell: impl Fn(&'r Readout) -> Option<T>) -> ArrayRef {
        let mut column = self.text_column();
        for &(readout, count) in &self.readouts {
            match cell(readout) {
                Some(text) => column.append_value_n(text.to_string(), count),
                None => column.append_nulls(count),
            }
        }
        Arc::new(column.finish())
    }

    /// A column of numbers that are the same in all rows of a readout.
    pub fn readout_numbers<T: ArrowPrimitiveType>(
        &self,
        cell: impl Fn(&Readout) -> Option<T::Native>,
    ) -> PrimitiveArray<T> {
        let mut column = PrimitiveBuilder::with_capacity(self.rows.len());
        for &(readout, count) in &self.readouts {
            match cell(readout) {
                Some(number) => column.append_value_n(number, count),
                None => column.append_nulls(count),
            }
        }
        column.finish()
    }

    pub fn names(&self, cell: impl Fn(&Row<'r>) -> Option<&'r str>) -> ArrayRef {
        let mut column = self.text_column();
        column.extend(self.rows.iter().map(cell));
        Arc::new(column.finish())
    }

    /// A column whose cells are made of parts, with `separator` between them.
    pub fn joined<I: Iterator<Item = &'r str>>(
        &self,
        separator: &str,
        cell: impl Fn(&Row<'r>) -> Option<I>,
    ) -> ArrayRef {
        self.written(cell, |parts, text| {
            for (index, part) in parts.enumerate() {
                if index > 0 {
                    text.push_str(separator);
                }
                text.push_str(part);
            }
        })
    }

    /// A column of lower-case hex, which is null where there are no bytes.
    pub fn hex(&self, cell: impl Fn(&Row<'r>) -> Option<&'r [u8]>) -> ArrayRef {
        self.written(
            |row| cell(row).filter(|bytes| !bytes.is_empty()),
            |bytes, text| bytes.iter().for_each(|byte| text.extend(hex_digits::lower(*byte).map(char::from))),
        )
    }

    pub fn texts<T: Display>(&self, cell: impl Fn(&Row<'r>) -> Option<T>) -> ArrayRef {
        self.written(cell, |value, text| {
            // Writing to memory cannot fail.
            let _ = write!(text, "{value}");
        })
    }

    pub fn numbers<T: ArrowPrimitiveType>(
        &self,
        cell: impl Fn(&Row<'r>) -> Option<T::Native>,
    ) -> PrimitiveArray<T> {
        self.rows.iter().map(cell).collect()
    }

    pub fn flags(&self, cell: impl Fn(&Row<'r>) -> Option<bool>) -> ArrayRef {
        Arc::new(self.rows.iter().map(cell).collect::<BooleanArray>())
    }

    fn written<T>(&self, cell: impl Fn(&Row<'r>) -> Option<T>, write: impl Fn(T, &mut String)) -> ArrayRef {
        let mut column = self.text_column();
        let mut text = String::new();
        for row in &self.rows {
            match cell(row) {
                Some(value) => {
                    text.clear();
                    write(value, &mut text);
                    column.append_value(&text);
                }
                None => column.append_null(),
            }
        }
        Arc::new(column.finish())
    }

    fn text_column(&self) -> StringBuilder {
        StringBuilder::with_capacity(self.rows.len(), 0)
    }
}
