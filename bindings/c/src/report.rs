//! What the reports of both makers share.

use core::ffi::{c_char, c_void};

use mbus_app::chrono::NaiveDateTime;
use report_templates::{DecimalSeparator, Encoding, Entry, Sink, Summary};

use crate::{
    error::{Cause, mbus_error},
    pointer::{self, given, unused, valid},
    status::{Outcome, mbus_status},
    telegram::{decoded, mbus_telegram},
    time::mbus_time,
};

/// Takes the next piece of a report and returns true, or returns false to end it with `MBUS_ERROR_SINK`.
pub type mbus_write_callback =
    Option<unsafe extern "C" fn(context: *mut c_void, bytes: *const u8, len: usize) -> bool>;

#[repr(i32)]
#[derive(Clone, Copy)]
pub enum mbus_encoding {
    /// As the gateway has it: Latin-1 for Elvaco, and UTF-8 for solvimus.
    MBUS_ENCODING_USUAL = 0,
    MBUS_ENCODING_UTF8 = 1,
    MBUS_ENCODING_LATIN1 = 2,
}

const ENCODINGS: [(mbus_encoding, Option<Encoding>); 3] = [
    (mbus_encoding::MBUS_ENCODING_USUAL, None),
    (mbus_encoding::MBUS_ENCODING_UTF8, Some(Encoding::Utf8)),
    (mbus_encoding::MBUS_ENCODING_LATIN1, Some(Encoding::Latin1)),
];

/// Which report to write, and where to. Fields that are left 0 are as the gateway has them.
#[repr(C)]
pub struct mbus_report {
    /// An Elvaco number such as "2112", or a solvimus name such as "csv-3". `mbus report --list` has all.
    pub template_name: *const c_char,
    /// The gateway's serial number.
    pub serial: *const c_char,
    /// When the report is made. All times are local time for Elvaco, and UTC for solvimus.
    pub time: mbus_time,
    pub write: mbus_write_callback,
    /// It is passed on to `write`, and may be NULL.
    pub context: *mut c_void,
    /// An `mbus_encoding`.
    pub encoding: i32,
    /// '.' or ',' in the values of a CSV report.
    pub decimal_separator: c_char,
    /// Whether a solvimus report gets OBIS codes.
    pub has_obis: bool,
    reserved: [u64; 4],
}

/// A telegram for a report. Fields that are left 0 are not written.
#[repr(C)]
pub struct mbus_entry {
    pub telegram: *const mbus_telegram,
    /// When it was read.
    pub created: mbus_time,
    /// The meter's label for solvimus, or NULL.
    pub label: *const c_char,
    /// The meter's position for Elvaco, or NULL.
    pub position: *const c_char,
    /// The level of the radio signal in dBm, for solvimus.
    pub rssi: i16,
    reserved: [u64; 2],
}

/// What a finished report holds.
#[repr(C)]
pub struct mbus_summary {
    /// Why it is not whole.
    pub error: mbus_error,
    /// How many decoded values were written.
    pub values: usize,
    /// How many entries lack values, because their telegram is still encrypted or has a bad record.
    pub incomplete: usize,
    /// How many entries were left out, because they are a master's requests.
    pub requests: usize,
    reserved: [u64; 2],
}

impl From<Result<Summary, mbus_error>> for mbus_summary {
    fn from(result: Result<Summary, mbus_error>) -> Self {
        let count = |of: fn(&Summary) -> usize| result.as_ref().map_or(0, of);
        Self {
            error: result.err().unwrap_or(mbus_status::MBUS_OK.into()),
            values: count(Summary::values),
            incomplete: count(Summary::incomplete),
            requests: count(Summary::requests),
            reserved: [0; 2],
        }
    }
}

impl From<report_templates::Error<()>> for mbus_error {
    fn from(error: report_templates::Error<()>) -> Self {
        Cause::Report(error).into()
    }
}

/// An `mbus_report` that has been checked.
pub struct Options {
    pub template: &'static str,
    pub serial: &'static str,
    pub time: NaiveDateTime,
    pub encoding: Option<Encoding>,
    pub separator: Option<DecimalSeparator>,
    pub has_obis: bool,
    pub sink: Callback,
}

impl Options {
    /// # Safety
    ///
    /// What `report` points to follows the rules for pointers, borrowing and callbacks.
    pub unsafe fn new(report: Option<&mbus_report>) -> Outcome<Self> {
        let report = given(report)?;
        unused(&report.reserved)?;
        // SAFETY: the caller vouches for them.
        let (template, serial) =
            unsafe { (pointer::string(report.template_name)?, pointer::string(report.serial)?) };
        let (_, encoding) =
            valid(ENCODINGS.into_iter().find(|(constant, _)| *constant as i32 == report.encoding))?;
        let separator = match &report.decimal_separator.to_ne_bytes() {
            b"\0" => None,
            b"." => Some(DecimalSeparator::Point),
            b"," => Some(DecimalSeparator::Comma),
            _ => return Err(mbus_status::MBUS_ERROR_INVALID_ARGUMENT),
        };
        let sink = Callback { write: given(report.write)?, context: report.context };
        let time = report.time.to_date_time()?;
        Ok(Self { template, serial, time, encoding, separator, has_obis: report.has_obis, sink })
    }
}

impl mbus_entry {
    /// # Safety
    ///
    /// What it points to follows the rule for pointers.
    pub unsafe fn to_entry(&self) -> Outcome<Entry<'_>> {
        unused(&self.reserved)?;
        // SAFETY: the caller vouches for them.
        let (telegram, label, position) = unsafe {
            (
                self.telegram.as_ref(),
                pointer::optional_string(self.label)?,
                pointer::optional_string(self.position)?,
            )
        };
        let entry = Entry::new(*decoded(telegram)?, self.created.to_date_time()?)
            .with_label(label.unwrap_or(""))
            .with_position(position.unwrap_or(""));
        Ok(if self.rssi == 0 { entry } else { entry.with_signal_strength(self.rssi) })
    }
}

pub struct Callback {
    write: unsafe extern "C" fn(*mut c_void, *const u8, usize) -> bool,
    context: *mut c_void,
}

impl Sink for Callback {
    type Error = ();

    fn write(&mut self, bytes: &[u8]) -> Result<(), ()> {
        // SAFETY: by the rule for callbacks it takes its context, and the bytes are a slice.
        let is_taken = bytes.is_empty() || unsafe { (self.write)(self.context, bytes.as_ptr(), bytes.len()) };
        is_taken.then_some(()).ok_or(())
    }
}
