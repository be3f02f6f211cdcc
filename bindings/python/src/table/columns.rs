//! The table's columns: those of the tool's CSV, and behind them those that keep a value exact.

use std::sync::Arc;

use arrow_array::{
    ArrayRef, RecordBatch,
    types::{
        Decimal128Type, Float64Type, Int8Type, Int16Type, TimestampMicrosecondType as Timestamp, UInt8Type,
        UInt16Type, UInt32Type, UInt64Type,
    },
};
use arrow_schema::ArrowError;
use mbus_host::{Decimal, Fault, Function, Quantity, Readout, Value, chrono::NaiveDateTime};

use super::batch::Batch;
use crate::convert;

/// A number has up to 64 bits and a sign, which is more than any of Arrow's integers holds.
const MAX_DIGITS: u8 = 20;

pub fn of(batch: &Batch<'_>) -> Result<RecordBatch, ArrowError> {
    let bytes = |cell: fn(&Readout) -> Option<u8>| Arc::new(batch.readout_numbers::<UInt8Type>(cell));
    let clock = batch.readout_numbers::<Timestamp>(|readout| Some(microseconds(readout.created()?.clock())));
    let instant =
        batch.readout_numbers::<Timestamp>(|readout| Some(readout.created()?.instant()?.timestamp_micros()));
    let digits = batch.numbers::<Decimal128Type>(|row| row.value.to_decimal().map(Decimal::mantissa));
    let columns: Vec<(&str, ArrayRef)> = vec![
        ("link", batch.readout_texts(Readout::link)),
        ("id", batch.readout_texts(Readout::id_text)),
        ("manufacturer", batch.readout_texts(Readout::manufacturer)),
        ("version", bytes(Readout::version)),
        ("device_type", bytes(|readout| Some(readout.device_type()?.0))),
        ("access_number", bytes(Readout::access_number)),
        ("status", bytes(|readout| Some(readout.status()?.code()))),
        ("security", batch.readout_texts(Readout::security)),
        ("created", Arc::new(clock)),
        ("gateway", batch.readout_texts(Readout::gateway)),
        ("label", batch.readout_texts(Readout::label)),
        ("dif", batch.hex(|row| Some(row.record.dif()))),
        ("vif", batch.hex(|row| Some(row.record.vif()))),
        ("data", batch.hex(|row| row.record.data())),
        ("quantity", batch.names(|row| row.record.quantity().map(Quantity::name))),
        ("modifiers", batch.joined(" ", |row| Some(row.record.modifiers().iter().map(|own| own.name())))),
        ("function", batch.names(|row| row.record.function().map(Function::name))),
        ("storage", Arc::new(batch.numbers::<UInt64Type>(|row| row.storage))),
        ("tariff", Arc::new(batch.numbers::<UInt32Type>(|row| row.record.tariff()))),
        ("subunit", Arc::new(batch.numbers::<UInt16Type>(|row| row.record.subunit()))),
        ("unit", batch.joined("", |row| convert::unit_parts(row.record))),
        ("value", Arc::new(batch.numbers::<Float64Type>(|row| row.value.to_decimal().map(Decimal::to_f64)))),
        ("time", Arc::new(batch.numbers::<Timestamp>(|row| row.time?.to_date_time().map(microseconds)))),
        ("unprotected", batch.flags(|row| Some(row.record.is_unprotected()))),
        ("obis", batch.texts(|row| row.record.obis())),
        ("description", batch.names(|row| row.record.description())),
        ("manufacturer_data", batch.readout_texts(|readout| hex(readout.manufacturer_data()?))),
        ("more_records_follow", batch.flags(|row| row.readout.more_records_follow())),
        ("error", batch.readout_texts(|readout| readout.fault().map(Fault::kind))),
        ("position", batch.readout_texts(Readout::position)),
        ("rssi", Arc::new(batch.readout_numbers::<Int16Type>(Readout::rssi))),
        ("withheld", batch.flags(|row| Some(row.readout.has_withheld_records()))),
        ("may_be_cut", batch.flags(|row| Some(row.readout.may_be_cut()))),
        ("record_label", batch.names(|row| row.record.label())),
        ("recurring", batch.texts(|row| convert::recurring(row.record))),
        (
            "flagged_value",
            Arc::new(batch.numbers::<Float64Type>(|row| Some(row.record.flagged_value()?.to_f64()))),
        ),
        ("vendor", batch.names(|row| row.record.vendor())),
        ("alarms", batch.joined(" ", |row| Some(row.record.alarms()))),
        ("digits", Arc::new(digits.with_precision_and_scale(MAX_DIGITS, 0)?)),
        (
            "exponent",
            Arc::new(batch.numbers::<Int8Type>(|row| row.value.to_decimal().map(Decimal::exponent))),
        ),
        (
            "text",
            batch.texts(|row| matches!(row.value, Value::Text(_) | Value::Time(_)).then_some(row.value)),
        ),
        ("created_utc", Arc::new(instant.with_timezone("UTC"))),
        ("request", batch.flags(|row| Some(row.readout.is_request()))),
    ];
    RecordBatch::try_from_iter_with_nullable(columns.into_iter().map(|(name, cells)| (name, cells, true)))
}

fn microseconds(clock: NaiveDateTime) -> i64 {
    clock.and_utc().timestamp_micros()
}

fn hex(bytes: &[u8]) -> Option<Value<'_>> {
    (!bytes.is_empty()).then_some(Value::Bytes(bytes))
}
