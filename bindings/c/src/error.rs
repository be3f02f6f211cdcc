//! An error with its place and its message.

use core::{
    ffi::{CStr, c_char},
    mem::MaybeUninit,
};

use crate::{
    opaque,
    pointer::given,
    status::{self, mbus_status, mbus_status_name},
    text,
};

/// More about the status of the call that has filled the struct around it.
#[repr(C)]
#[derive(Clone, Copy)]
pub struct mbus_error {
    pub status: mbus_status,
    /// For a telegram or a record, the byte at fault. For a report, the entry. Both count from 0.
    pub offset: usize,
    opaque: [MaybeUninit<u64>; 10],
}

pub enum Cause {
    Telegram(wmbus::Error),
    Record(mbus_app::Error),
    Bus(mbus_master::Error),
    Report(report_templates::Error<()>),
}

impl From<mbus_status> for mbus_error {
    fn from(status: mbus_status) -> Self {
        Self { status, offset: 0, opaque: opaque::empty() }
    }
}

impl From<Cause> for mbus_error {
    fn from(cause: Cause) -> Self {
        let (kind, offset) = match &cause {
            Cause::Telegram(error) => (error.kind().name(), error.offset()),
            Cause::Record(error) => (error.kind().name(), error.offset()),
            Cause::Bus(error) => (error.kind().name(), 0),
            Cause::Report(error) => (error.kind().name(), error.index()),
        };
        Self { status: status::named(kind), offset, opaque: opaque::hold(cause) }
    }
}

/// Writes a message for people, which names the cause and the place. It never holds a key.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn mbus_error_message(
    error: Option<&mbus_error>,
    text: *mut c_char,
    size: usize,
) -> i32 {
    // SAFETY: the rule for pointers covers `text`.
    unsafe { text::Buffer::new(text, size) }.fill(|out| {
        let error = given(error)?;
        match opaque::get(&error.opaque) {
            Ok(Cause::Telegram(error)) => out.display(error),
            Ok(Cause::Record(error)) => out.display(error),
            Ok(Cause::Bus(error)) => out.display(error),
            Ok(Cause::Report(error)) => out.display(error),
            // SAFETY: every name is a constant C string.
            Err(_) => out.push(unsafe { CStr::from_ptr(mbus_status_name(error.status as i32)) }.to_bytes()),
        }
    })
}
