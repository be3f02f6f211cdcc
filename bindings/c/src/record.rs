//! The records of a telegram, one by one.

use core::{ffi::c_char, mem::MaybeUninit};

use mbus_app::{DeviceType, Function, Record, Records, Value};
use {mbus_function::*, mbus_value_type::*};

use crate::{
    decimal::mbus_decimal,
    error::{Cause, mbus_error},
    opaque,
    pointer::{given, mbus_bytes},
    status::{Outcome, mbus_status, name_among, run},
    telegram::{decoded, mbus_telegram},
    time::mbus_time,
};

/// Which value of a quantity a record holds.
#[repr(i32)]
pub enum mbus_function {
    MBUS_FUNCTION_INSTANTANEOUS = 0,
    MBUS_FUNCTION_MAXIMUM = 1,
    MBUS_FUNCTION_MINIMUM = 2,
    /// The value during an error state.
    MBUS_FUNCTION_ERROR = 3,
}

/// What the value of a record is.
#[repr(i32)]
pub enum mbus_value_type {
    /// The meter has marked it as invalid, or its bytes make no value.
    MBUS_VALUE_INVALID = 0,
    /// The record has no data.
    MBUS_VALUE_MISSING = 1,
    /// It is in `number`. A 32-bit real is the shortest decimal that reads back as the same.
    MBUS_VALUE_NUMBER = 2,
    /// It is in `time`.
    MBUS_VALUE_TIME = 3,
    /// It is in `time`, with fields that mean "every", such as 1 January of every year.
    MBUS_VALUE_RECURRING = 4,
    /// `mbus_record_value` writes it.
    MBUS_VALUE_TEXT = 5,
    /// It is `data` as it stands: a container, a compact profile, or a number of more than 64 bits.
    MBUS_VALUE_BYTES = 6,
    /// A modifier marks it as an error. `number` has what the meter sent, which is no reading.
    MBUS_VALUE_FLAGGED = 7,
}

/// One value of a meter, with what names it. The `mbus_record_` functions give its texts.
#[repr(C)]
pub struct mbus_record {
    /// Look at this before `number` or `time`.
    pub value_type: mbus_value_type,
    pub function: mbus_function,
    /// The value in the unit that `mbus_record_unit` gives.
    pub number: mbus_decimal,
    pub time: mbus_time,
    /// 0 is the current value. Others are stored ones, such as that of a due date.
    pub storage: u64,
    /// 0 is the total.
    pub tariff: u32,
    /// 0 is the meter itself.
    pub subunit: u16,
    /// Whether modifiers change its meaning, such as "backward". Only a record without any is the plain quantity.
    pub has_modifiers: bool,
    /// Whether it is a plain record behind the encrypted part, which anyone could have appended.
    pub is_unprotected: bool,
    /// Whether it was made from a manufacturer's own format. Its DIF, VIF and data were then never sent.
    pub is_translated: bool,
    /// Whether it holds a series of values, for `mbus_profile_init`.
    pub is_profile: bool,
    /// Whether the meter says that `time` is summer time.
    pub is_summer_time: bool,
    pub vif_len: u8,
    /// The VIF and its extensions.
    pub vif: [u8; 12],
    /// The DIF and its extensions.
    pub dif: mbus_bytes,
    /// The data bytes in wire order.
    pub data: mbus_bytes,
    /// The radio telegram in a container record, to be decoded with `MBUS_FRAMING_STRIPPED`.
    pub container: mbus_bytes,
    reserved: [u64; 4],
    opaque: [MaybeUninit<u64>; 28],
}

/// A place among the records of a telegram.
#[repr(C)]
pub struct mbus_records {
    /// The bad record that has ended the walk.
    pub error: mbus_error,
    opaque: [MaybeUninit<u64>; 28],
}

pub struct Walk {
    records: Records<'static>,
    device_type: Option<DeviceType>,
}

pub struct Found {
    pub record: Record<'static>,
    /// The OBIS code depends on it.
    pub device_type: Option<DeviceType>,
}

fn typed_value(record: &Record<'_>) -> (mbus_value_type, mbus_decimal) {
    let flagged = || {
        let is_flagged = record.modifiers().any(|modifier| modifier.is_error());
        record.unscaled_value().to_decimal().filter(|_| is_flagged)?.shifted(record.exponent())
    };
    let value = record.value();
    let value_type = match value {
        Value::Text(_) => MBUS_VALUE_TEXT,
        Value::Time(_) => MBUS_VALUE_TIME,
        Value::Recurring(_) => MBUS_VALUE_RECURRING,
        Value::Bytes(_) => MBUS_VALUE_BYTES,
        Value::Missing => MBUS_VALUE_MISSING,
        _ => match (value.to_decimal(), flagged()) {
            (Some(number), _) => return (MBUS_VALUE_NUMBER, number.into()),
            (None, Some(number)) => return (MBUS_VALUE_FLAGGED, number.into()),
            (None, None) => MBUS_VALUE_INVALID,
        },
    };
    (value_type, mbus_decimal::default())
}

impl From<Found> for mbus_record {
    fn from(found: Found) -> Self {
        let record = found.record;
        let (value_type, number) = typed_value(&record);
        let time = match record.value() {
            Value::Time(time) | Value::Recurring(time) => Some(time),
            _ => None,
        };
        let mut vif = [0; 12];
        let mut vif_len = 0;
        for (place, byte) in vif.iter_mut().zip(record.vif()) {
            *place = byte;
            vif_len += 1;
        }
        Self {
            value_type,
            function: record.function().into(),
            number,
            time: time.into(),
            storage: record.storage(),
            tariff: record.tariff(),
            subunit: record.subunit(),
            has_modifiers: record.modifiers().any(|modifier| !modifier.is_neutral()),
            is_unprotected: record.is_unprotected(),
            is_translated: record.is_translated(),
            is_profile: record.is_profile(),
            is_summer_time: time.is_some_and(|time| time.is_summer_time()),
            vif_len,
            vif,
            dif: record.dif().into(),
            data: record.data().into(),
            container: record.container().into(),
            reserved: [0; 4],
            opaque: opaque::hold(found),
        }
    }
}

impl From<Function> for mbus_function {
    fn from(function: Function) -> Self {
        match function {
            Function::Instantaneous => MBUS_FUNCTION_INSTANTANEOUS,
            Function::Maximum => MBUS_FUNCTION_MAXIMUM,
            Function::Minimum => MBUS_FUNCTION_MINIMUM,
            Function::Error => MBUS_FUNCTION_ERROR,
        }
    }
}

pub fn found(record: Option<&mbus_record>) -> Outcome<&Found> {
    opaque::get(&given(record)?.opaque)
}

/// The name of an `mbus_function`, such as "maximum".
#[unsafe(no_mangle)]
pub extern "C" fn mbus_function_name(function: i32) -> *const c_char {
    name_among(&[c"instantaneous", c"maximum", c"minimum", c"error"], function)
}

/// Starts before the first record of a telegram.
#[unsafe(no_mangle)]
pub extern "C" fn mbus_records_init(
    records: Option<&mut MaybeUninit<mbus_records>>,
    telegram: Option<&mbus_telegram>,
) -> mbus_status {
    let Some(records) = records else { return mbus_status::MBUS_ERROR_NULL_POINTER };
    let records = records.write(match decoded(telegram) {
        Ok(telegram) => {
            let walk = Walk { records: telegram.records(), device_type: telegram.header().device_type() };
            mbus_records { error: mbus_status::MBUS_OK.into(), opaque: opaque::hold(walk) }
        }
        Err(status) => mbus_records { error: status.into(), opaque: opaque::empty() },
    });
    records.error.status
}

/// Gives the next record, or returns `MBUS_END`. A bad record is an error, and those before it are good.
#[must_use]
#[unsafe(no_mangle)]
pub extern "C" fn mbus_records_next(
    records: Option<&mut mbus_records>,
    record: Option<&mut MaybeUninit<mbus_record>>,
) -> mbus_status {
    run(|| {
        let (records, record) = (given(records)?, given(record)?);
        let walk: &mut Walk = opaque::get_mut(&mut records.opaque)?;
        let next = walk.records.next().ok_or(mbus_status::MBUS_END)?.map_err(|error| {
            records.error = Cause::Record(error).into();
            records.error.status
        })?;
        record.write(Found { record: next, device_type: walk.device_type }.into());
        Ok(())
    })
}
