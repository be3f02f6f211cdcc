//! Elvaco's reports, a row at a time.

use core::{ffi::c_char, mem::MaybeUninit};

use report_templates::elvaco::{self, LogLevel, Report};

use crate::{
    opaque,
    pointer::{self, given, valid},
    report::{Callback, Options, mbus_entry, mbus_report, mbus_summary},
    status::{Outcome, mbus_status, named, run},
    time::mbus_time,
};

/// An Elvaco report that is being written. Each row has reached the callback when its call returns.
#[repr(C)]
pub struct mbus_elvaco {
    opaque: [MaybeUninit<u64>; 144],
}

pub type RowWriter = elvaco::Writer<'static, Callback>;

fn write_row(
    writer: Option<&mut mbus_elvaco>,
    write: impl FnOnce(&mut RowWriter) -> Result<(), report_templates::Error<()>>,
) -> Outcome {
    write(opaque::get_mut(&mut given(writer)?.opaque)?).map_err(|error| named(error.kind().name()))
}

/// Starts a report. The writer borrows its `serial`.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn mbus_elvaco_init(
    writer: Option<&mut MaybeUninit<mbus_elvaco>>,
    report: Option<&mbus_report>,
) -> mbus_status {
    run(|| {
        let writer = given(writer)?.write(mbus_elvaco { opaque: opaque::empty() });
        // SAFETY: the rules for pointers, borrowing and callbacks cover it.
        let options = unsafe { Options::new(report) }?;
        let report = Report::new(valid(options.template.parse().ok())?, options.serial, options.time);
        let report = options.encoding.map_or(report, |encoding| report.with_encoding(encoding));
        let report = options.separator.map_or(report, |separator| report.with_decimal_separator(separator));
        writer.opaque = opaque::hold(report.writer(options.sink));
        Ok(())
    })
}

/// Writes a telegram's row, after a header line if it needs one. A gateway sorts them by meter, then by time.
#[must_use]
#[unsafe(no_mangle)]
pub unsafe extern "C" fn mbus_elvaco_write(
    writer: Option<&mut mbus_elvaco>,
    entry: Option<&mbus_entry>,
) -> mbus_status {
    run(|| {
        // SAFETY: the rule for pointers covers it.
        let entry = unsafe { given(entry)?.to_entry() }?;
        write_row(writer, |writer| writer.write(&entry))
    })
}

/// Writes a row of an event or status report, such as "rssi" and "-75 dBm".
#[must_use]
#[unsafe(no_mangle)]
pub unsafe extern "C" fn mbus_elvaco_write_key_value(
    writer: Option<&mut mbus_elvaco>,
    key: *const c_char,
    value: *const c_char,
) -> mbus_status {
    run(|| {
        // SAFETY: the rule for pointers covers them.
        let (key, value) = unsafe { (pointer::string(key)?, pointer::string(value)?) };
        write_row(writer, |writer| writer.write_key_value(key, value))
    })
}

/// Writes a row of a log report. `level` is the gateway's number: 0 is info, 1 a warning and 2 an error.
#[must_use]
#[unsafe(no_mangle)]
pub unsafe extern "C" fn mbus_elvaco_write_log(
    writer: Option<&mut mbus_elvaco>,
    created: Option<&mbus_time>,
    level: i8,
    message: *const c_char,
) -> mbus_status {
    run(|| {
        let created = given(created)?.to_date_time()?;
        // SAFETY: the rule for pointers covers it.
        let message = unsafe { pointer::string(message) }?;
        write_row(writer, |writer| writer.write_log(created, LogLevel(level), message))
    })
}

/// Ends the report.
#[must_use]
#[unsafe(no_mangle)]
pub extern "C" fn mbus_elvaco_finish(
    writer: Option<&mut mbus_elvaco>,
    summary: Option<&mut MaybeUninit<mbus_summary>>,
) -> mbus_status {
    let Some(summary) = summary else { return mbus_status::MBUS_ERROR_NULL_POINTER };
    let finish = || Ok(opaque::take::<RowWriter, _>(&mut given(writer)?.opaque)?.finish()?);
    summary.write(finish().into()).error.status
}
