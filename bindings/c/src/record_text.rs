//! The texts of a record, which are those of the tool's JSON.

use core::ffi::c_char;

use mbus_app::{Modifier, Record, Unit, Value, hex_digits};

use crate::{
    record::{Found, found, mbus_record},
    status::Outcome,
    text::{Buffer, Out},
};

/// Writes what is measured, such as "volume" or "flow-temperature".
#[unsafe(no_mangle)]
pub unsafe extern "C" fn mbus_record_quantity(
    record: Option<&mbus_record>,
    text: *mut c_char,
    size: usize,
) -> i32 {
    // SAFETY: the rule for pointers covers `text`.
    unsafe { Buffer::new(text, size) }
        .fill(|out| out.push(found(record)?.record.quantity().name().as_bytes()))
}

/// Writes the unit, such as "Wh" or "m3/h", or the meter's own text for it. It is empty if there is none.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn mbus_record_unit(
    record: Option<&mbus_record>,
    text: *mut c_char,
    size: usize,
) -> i32 {
    // SAFETY: the rule for pointers covers `text`.
    unsafe { Buffer::new(text, size) }.fill(|out| write_unit(&found(record)?.record, out))
}

/// Writes the value: an exact number, an ISO 8601 date, text, or bytes in hex. It is empty if there is none.
///
/// A meter's text may hold any character, NUL and escapes too.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn mbus_record_value(
    record: Option<&mbus_record>,
    text: *mut c_char,
    size: usize,
) -> i32 {
    // SAFETY: the rule for pointers covers `text`.
    unsafe { Buffer::new(text, size) }.fill(|out| write_value(found(record)?.record.value(), out))
}

/// Writes the modifiers with spaces between them, such as "backward".
#[unsafe(no_mangle)]
pub unsafe extern "C" fn mbus_record_modifiers(
    record: Option<&mbus_record>,
    text: *mut c_char,
    size: usize,
) -> i32 {
    // SAFETY: the rule for pointers covers `text`.
    unsafe { Buffer::new(text, size) }.fill(|out| {
        let modifiers = found(record)?.record.modifiers().filter(|modifier| !modifier.is_neutral());
        out.words(modifiers.map(Modifier::name))
    })
}

/// Writes the OBIS code, such as "1-0:1.8.0*255". It is empty where there is no sure one.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn mbus_record_obis(
    record: Option<&mbus_record>,
    text: *mut c_char,
    size: usize,
) -> i32 {
    // SAFETY: the rule for pointers covers `text`.
    unsafe { Buffer::new(text, size) }.fill(|out| {
        let Found { record, device_type } = found(record)?;
        let code = device_type.and_then(|device_type| record.obis(device_type));
        code.map_or(Ok(()), |code| code.write_ascii(|piece| out.push(piece)))
    })
}

/// Writes the family of meters whose own format it comes from, such as "techem-water". It is empty for others.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn mbus_record_vendor(
    record: Option<&mbus_record>,
    text: *mut c_char,
    size: usize,
) -> i32 {
    // SAFETY: the rule for pointers covers `text`.
    unsafe { Buffer::new(text, size) }.fill(|out| out.words(found(record)?.record.vendor()))
}

/// Writes a word for each set bit of such a family's error flags, with spaces between them, such as "leak".
#[unsafe(no_mangle)]
pub unsafe extern "C" fn mbus_record_alarms(
    record: Option<&mbus_record>,
    text: *mut c_char,
    size: usize,
) -> i32 {
    // SAFETY: the rule for pointers covers `text`.
    unsafe { Buffer::new(text, size) }.fill(|out| out.words(found(record)?.record.alarms()))
}

fn write_unit(record: &Record<'_>, out: &mut Out<'_>) -> Outcome {
    let unit = record.unit();
    if let Some(own) = record.unit_text().filter(|_| unit.base() == Unit::PLAIN_TEXT) {
        out.chars(own)?;
    }
    unit.parts().try_for_each(|part| out.push(part.as_bytes()))
}

fn write_value(value: Value<'_>, out: &mut Out<'_>) -> Outcome {
    match value {
        Value::Text(text) => out.chars(text),
        Value::Time(time) | Value::Recurring(time) => time.write_ascii(|piece| out.push(piece)),
        Value::Bytes(bytes) => bytes.iter().try_for_each(|byte| out.push(&hex_digits::lower(*byte))),
        other => {
            other.to_decimal().map_or(Ok(()), |number| number.write_ascii(b'.', |piece| out.push(piece)))
        }
    }
}
