//! What every call returns, and its name.

use core::ffi::{CStr, c_char};

use mbus_status::*;

/// How a call went. Every error is negative, and is named after its `kind` in the tool's JSON.
#[repr(i32)]
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum mbus_status {
    MBUS_OK = 0,
    /// There is no further frame, record or step. It is no error.
    MBUS_END = 1,

    /// A pointer that is needed is NULL.
    MBUS_ERROR_NULL_POINTER = -1,
    /// A buffer of the caller's is too small.
    MBUS_ERROR_BUFFER_TOO_SMALL = -2,
    /// A number or a name means nothing here, a string is not UTF-8, or a reserved field is not 0.
    MBUS_ERROR_INVALID_ARGUMENT = -3,
    /// The object is zeroed or finished, or the call that was to fill it has failed.
    MBUS_ERROR_BAD_STATE = -4,
    /// A fault that has no constant in this release. `mbus_error_message` describes it.
    MBUS_ERROR_OTHER = -5,

    /// A wired frame does not start as one.
    MBUS_ERROR_START_BYTE = -100,
    /// The length field and the number of bytes disagree.
    MBUS_ERROR_LENGTH = -101,
    /// The bytes end too early.
    MBUS_ERROR_TRUNCATED = -102,
    /// A wired frame's checksum does not match.
    MBUS_ERROR_CHECKSUM = -103,
    /// A wired frame does not end in 16.
    MBUS_ERROR_STOP_BYTE = -104,
    /// A radio frame's CRC does not match.
    MBUS_ERROR_CRC = -105,
    /// The length of the authentication and fragmentation layer is wrong.
    MBUS_ERROR_AFL_LENGTH = -106,
    /// The bytes are DLMS/COSEM, which is another protocol.
    MBUS_ERROR_DLMS = -107,
    /// The bytes are no M-Bus.
    MBUS_ERROR_NOT_MBUS = -108,
    /// The framing does not belong to this link.
    MBUS_ERROR_WRONG_FRAMING = -109,

    /// The CI field is reserved, or announces a layer that is not supported.
    MBUS_ERROR_UNKNOWN_CI = -200,
    /// The bytes end inside the header.
    MBUS_ERROR_TRUNCATED_HEADER = -201,
    /// A fixed data structure does not have 16 bytes.
    MBUS_ERROR_FIXED_DATA_LENGTH = -202,
    /// The records are still encrypted, as after `mbus_peek`.
    MBUS_ERROR_ENCRYPTED = -203,
    /// The records are a compact frame that was not expanded.
    MBUS_ERROR_COMPACT_FRAME = -204,
    /// The bytes end inside a record.
    MBUS_ERROR_TRUNCATED_RECORD = -205,
    /// A DIF is reserved, so the length of its record is unknown.
    MBUS_ERROR_RESERVED_DIF = -206,
    /// A record's length byte is reserved.
    MBUS_ERROR_RESERVED_LVAR = -207,
    /// A record has more than ten DIFEs.
    MBUS_ERROR_TOO_MANY_DIFES = -208,
    /// A record has more than ten VIFEs.
    MBUS_ERROR_TOO_MANY_VIFES = -209,
    /// The record is no valid compact profile.
    MBUS_ERROR_BAD_PROFILE = -210,

    /// No record holds the value asked for.
    MBUS_ERROR_NO_SUCH_VALUE = -300,
    /// Several records hold the value, and they disagree.
    MBUS_ERROR_AMBIGUOUS_VALUE = -301,
    /// The value is invalid, missing or no number.
    MBUS_ERROR_NOT_A_NUMBER = -302,
    /// The units measure different things.
    MBUS_ERROR_OTHER_UNIT = -303,
    /// The number has no exact form as asked for, or too many digits.
    MBUS_ERROR_INEXACT = -304,

    /// The key callback has no key for the meter.
    MBUS_ERROR_MISSING_KEY = -400,
    /// What was decrypted is no plain text.
    MBUS_ERROR_WRONG_KEY = -401,
    /// The MAC is missing or does not match.
    MBUS_ERROR_AUTHENTICATION_FAILED = -402,
    /// The security mode is not supported.
    MBUS_ERROR_UNSUPPORTED_SECURITY = -403,
    /// The telegram is less protected than `mbus_decoder_require` demands.
    MBUS_ERROR_INSUFFICIENT_SECURITY = -404,
    /// The message counter is not above the last one accepted.
    MBUS_ERROR_REPLAYED = -405,
    /// The store of counters has no room for another meter.
    MBUS_ERROR_COUNTERS_FULL = -406,

    /// A fragment came to a decoder that keeps none.
    MBUS_ERROR_FRAGMENTED = -500,
    /// A fragment does not continue its sender's message.
    MBUS_ERROR_FRAGMENT_OUT_OF_ORDER = -501,
    /// A fragmented message is longer than the store holds.
    MBUS_ERROR_MESSAGE_TOO_LONG = -502,
    /// No layout is known for a compact frame.
    MBUS_ERROR_UNKNOWN_LAYOUT = -503,
    /// A compact frame or a format frame fails its own CRC.
    MBUS_ERROR_LAYOUT_MISMATCH = -504,

    /// Nothing answered on the bus.
    MBUS_ERROR_NO_ANSWER = -600,
    /// The meter acknowledged, but sent no telegram.
    MBUS_ERROR_NO_TELEGRAM = -601,
    /// Only another meter's telegrams came.
    MBUS_ERROR_WRONG_METER = -602,
    /// The replies stayed damaged, or several meters answered.
    MBUS_ERROR_COLLISION = -603,
    /// The bus does not fall silent, or answers where no meter can be.
    MBUS_ERROR_NOISE = -604,
    /// The meter has more telegrams than `max_telegrams`.
    MBUS_ERROR_TELEGRAM_LIMIT = -605,
    /// It is not known whether another telegram follows: see `mbus_bus_opened`.
    MBUS_ERROR_MORE_UNKNOWN = -606,
    /// The meter sent an application error in the place of readings.
    MBUS_ERROR_APPLICATION_ERROR = -607,
    /// The primary address cannot be used for this.
    MBUS_ERROR_INVALID_ADDRESS = -608,
    /// Another meter has the new address.
    MBUS_ERROR_ADDRESS_TAKEN = -609,
    /// The meter does not answer at its new address.
    MBUS_ERROR_ADDRESS_NOT_SET = -610,
    /// The meter did not acknowledge the application select.
    MBUS_ERROR_APPLICATION_NOT_SELECTED = -611,

    /// The write callback has failed. What it took is not a whole report.
    MBUS_ERROR_SINK = -700,
    /// The table of a solvimus report is full. What was written is not a whole report.
    MBUS_ERROR_TABLE_FULL = -701,
    /// A radio telegram does not fit a row of a raw report. The report can go on.
    MBUS_ERROR_TELEGRAM_TOO_LONG = -702,
    /// The template has no rows of this kind.
    MBUS_ERROR_WRONG_TEMPLATE = -703,
    /// A raw template was given records without a frame.
    MBUS_ERROR_NEEDS_TELEGRAM = -704,
    /// A meter has too many different values for a solvimus CSV report.
    MBUS_ERROR_TOO_MANY_VALUES = -705,
}

const NAMES: &[(mbus_status, &CStr)] = &[
    (MBUS_OK, c"ok"),
    (MBUS_END, c"end"),
    (MBUS_ERROR_NULL_POINTER, c"null-pointer"),
    (MBUS_ERROR_BUFFER_TOO_SMALL, c"buffer-too-small"),
    (MBUS_ERROR_INVALID_ARGUMENT, c"invalid-argument"),
    (MBUS_ERROR_BAD_STATE, c"bad-state"),
    (MBUS_ERROR_OTHER, c"other"),
    (MBUS_ERROR_START_BYTE, c"start-byte"),
    (MBUS_ERROR_LENGTH, c"length"),
    (MBUS_ERROR_TRUNCATED, c"truncated"),
    (MBUS_ERROR_CHECKSUM, c"checksum"),
    (MBUS_ERROR_STOP_BYTE, c"stop-byte"),
    (MBUS_ERROR_CRC, c"crc"),
    (MBUS_ERROR_AFL_LENGTH, c"afl-length"),
    (MBUS_ERROR_DLMS, c"dlms"),
    (MBUS_ERROR_NOT_MBUS, c"not-mbus"),
    (MBUS_ERROR_WRONG_FRAMING, c"wrong-framing"),
    (MBUS_ERROR_UNKNOWN_CI, c"unknown-ci"),
    (MBUS_ERROR_TRUNCATED_HEADER, c"truncated-header"),
    (MBUS_ERROR_FIXED_DATA_LENGTH, c"fixed-data-length"),
    (MBUS_ERROR_ENCRYPTED, c"encrypted"),
    (MBUS_ERROR_COMPACT_FRAME, c"compact-frame"),
    (MBUS_ERROR_TRUNCATED_RECORD, c"truncated-record"),
    (MBUS_ERROR_RESERVED_DIF, c"reserved-dif"),
    (MBUS_ERROR_RESERVED_LVAR, c"reserved-lvar"),
    (MBUS_ERROR_TOO_MANY_DIFES, c"too-many-difes"),
    (MBUS_ERROR_TOO_MANY_VIFES, c"too-many-vifes"),
    (MBUS_ERROR_BAD_PROFILE, c"bad-profile"),
    (MBUS_ERROR_NO_SUCH_VALUE, c"no-such-value"),
    (MBUS_ERROR_AMBIGUOUS_VALUE, c"ambiguous-value"),
    (MBUS_ERROR_NOT_A_NUMBER, c"not-a-number"),
    (MBUS_ERROR_OTHER_UNIT, c"other-unit"),
    (MBUS_ERROR_INEXACT, c"inexact"),
    (MBUS_ERROR_MISSING_KEY, c"missing-key"),
    (MBUS_ERROR_WRONG_KEY, c"wrong-key"),
    (MBUS_ERROR_AUTHENTICATION_FAILED, c"authentication-failed"),
    (MBUS_ERROR_UNSUPPORTED_SECURITY, c"unsupported-security"),
    (MBUS_ERROR_INSUFFICIENT_SECURITY, c"insufficient-security"),
    (MBUS_ERROR_REPLAYED, c"replayed"),
    (MBUS_ERROR_COUNTERS_FULL, c"counters-full"),
    (MBUS_ERROR_FRAGMENTED, c"fragmented"),
    (MBUS_ERROR_FRAGMENT_OUT_OF_ORDER, c"fragment-out-of-order"),
    (MBUS_ERROR_MESSAGE_TOO_LONG, c"message-too-long"),
    (MBUS_ERROR_UNKNOWN_LAYOUT, c"unknown-layout"),
    (MBUS_ERROR_LAYOUT_MISMATCH, c"layout-mismatch"),
    (MBUS_ERROR_NO_ANSWER, c"no-answer"),
    (MBUS_ERROR_NO_TELEGRAM, c"no-telegram"),
    (MBUS_ERROR_WRONG_METER, c"wrong-meter"),
    (MBUS_ERROR_COLLISION, c"collision"),
    (MBUS_ERROR_NOISE, c"noise"),
    (MBUS_ERROR_TELEGRAM_LIMIT, c"telegram-limit"),
    (MBUS_ERROR_MORE_UNKNOWN, c"more-unknown"),
    (MBUS_ERROR_APPLICATION_ERROR, c"application-error"),
    (MBUS_ERROR_INVALID_ADDRESS, c"invalid-address"),
    (MBUS_ERROR_ADDRESS_TAKEN, c"address-taken"),
    (MBUS_ERROR_ADDRESS_NOT_SET, c"address-not-set"),
    (MBUS_ERROR_APPLICATION_NOT_SELECTED, c"application-not-selected"),
    (MBUS_ERROR_SINK, c"sink"),
    (MBUS_ERROR_TABLE_FULL, c"table-full"),
    (MBUS_ERROR_TELEGRAM_TOO_LONG, c"telegram-too-long"),
    (MBUS_ERROR_WRONG_TEMPLATE, c"wrong-template"),
    (MBUS_ERROR_NEEDS_TELEGRAM, c"needs-telegram"),
    (MBUS_ERROR_TOO_MANY_VALUES, c"too-many-values"),
];

/// The name of an `mbus_status`, such as "wrong-key". It is never NULL: any other number is "unknown".
#[unsafe(no_mangle)]
pub extern "C" fn mbus_status_name(status: i32) -> *const c_char {
    NAMES.iter().find(|(known, _)| *known as i32 == status).map_or(c"unknown", |(_, name)| name).as_ptr()
}

pub type Outcome<T = ()> = Result<T, mbus_status>;

/// Runs the body of a call, so that it can use `?`.
pub fn run(body: impl FnOnce() -> Outcome) -> mbus_status {
    body().err().unwrap_or(MBUS_OK)
}

/// The status for the name of a library's error kind.
pub fn named(kind: &str) -> mbus_status {
    NAMES
        .iter()
        .find(|(_, name)| name.to_bytes() == kind.as_bytes())
        .map_or(MBUS_ERROR_OTHER, |(status, _)| *status)
}

/// The name of a constant of an enum that counts from 0.
pub fn name_among(names: &[&'static CStr], constant: i32) -> *const c_char {
    usize::try_from(constant).ok().and_then(|index| names.get(index).copied()).unwrap_or(c"unknown").as_ptr()
}
