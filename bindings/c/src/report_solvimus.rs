//! solvimus's reports, which need all their entries at once.

use core::mem::MaybeUninit;

use report_templates::{Entries, Entry, solvimus::Report};

use crate::{
    error::mbus_error,
    pointer::{self, valid},
    report::{Options, mbus_entry, mbus_report, mbus_summary},
    status::mbus_status,
};

/// Entries whose pointers can be followed, and which all give an [`Entry`].
struct Checked<'a>(&'a [mbus_entry]);

impl<'a> Checked<'a> {
    /// A writer would take a bad entry for the end of the list, and leave out the rest in silence.
    ///
    /// # Safety
    ///
    /// What the entries point to follows the rule for pointers.
    unsafe fn new(entries: &'a [mbus_entry]) -> Result<Self, mbus_error> {
        for (index, entry) in entries.iter().enumerate() {
            // SAFETY: the caller vouches for it.
            if let Err(status) = unsafe { entry.to_entry() } {
                let mut error = mbus_error::from(status);
                error.offset = index;
                return Err(error);
            }
        }
        Ok(Self(entries))
    }
}

impl Entries for Checked<'_> {
    fn entry(&self, index: usize) -> Option<Entry<'_>> {
        // SAFETY: the caller of `new` has vouched for it.
        unsafe { self.0.get(index)?.to_entry() }.ok()
    }
}

/// Writes a whole solvimus report.
///
/// The entries are grouped in `table`, whose content does not matter. 14 words for each entry and 26 for each of
/// its values are about the most that it takes. A table that is too small is `MBUS_ERROR_TABLE_FULL`.
#[must_use]
#[unsafe(no_mangle)]
pub unsafe extern "C" fn mbus_solvimus_write(
    report: Option<&mbus_report>,
    entries: *const mbus_entry,
    count: usize,
    table: *mut u32,
    words: usize,
    summary: Option<&mut MaybeUninit<mbus_summary>>,
) -> mbus_status {
    let Some(summary) = summary else { return mbus_status::MBUS_ERROR_NULL_POINTER };
    let write = || {
        // SAFETY: the rules for pointers and callbacks cover them.
        let (options, entries, table) = unsafe {
            (
                Options::new(report)?,
                Checked::new(pointer::input(entries, count)?)?,
                pointer::output(table, words)?,
            )
        };
        let report = Report::new(valid(options.template.parse().ok())?, options.serial, options.time);
        let report = options.encoding.map_or(report, |encoding| report.with_encoding(encoding));
        let report = options.separator.map_or(report, |separator| report.with_decimal_separator(separator));
        let report = if options.has_obis { report.with_derived_obis() } else { report };
        Ok(report.write_with_table(&entries, pointer::zeroed(table), options.sink)?)
    };
    summary.write(write().into()).error.status
}
