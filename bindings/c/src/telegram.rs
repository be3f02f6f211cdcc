//! A telegram, as far as it is not records.

use core::{ffi::c_char, mem::MaybeUninit};

use mbus_app::{Content, Framing, Header, Security, Telegram};
use {mbus_content::*, mbus_link::*, mbus_security::*};

use crate::{
    error::{Cause, mbus_error},
    meter::{mbus_meter, or_absent},
    opaque,
    pointer::{given, mbus_bytes},
    status::{Outcome, mbus_status, name_among, run},
};

#[repr(i32)]
pub enum mbus_link {
    MBUS_LINK_UNKNOWN = 0,
    MBUS_LINK_WIRED = 1,
    MBUS_LINK_WIRELESS = 2,
}

/// How far a telegram can be trusted. A higher number is a stronger protection.
#[repr(i32)]
pub enum mbus_security {
    /// It is plain. Anyone can send such a telegram under any address.
    MBUS_SECURITY_NONE = 0,
    /// A receiver is taken to have decrypted it. That proves nothing, and cannot be demanded.
    MBUS_SECURITY_ASSUMED = 1,
    /// It was decrypted with the meter's key, which would not show a deliberate change.
    MBUS_SECURITY_DECRYPTED = 2,
    /// A MAC proves that it is unchanged and from a holder of the key.
    MBUS_SECURITY_AUTHENTICATED = 3,
}

/// What the payload of a telegram is.
#[repr(i32)]
pub enum mbus_content {
    MBUS_CONTENT_OTHER = 0,
    MBUS_CONTENT_RECORDS = 1,
    MBUS_CONTENT_COMPACT_FRAME = 2,
    MBUS_CONTENT_FORMAT_FRAME = 3,
    MBUS_CONTENT_APPLICATION_ERROR = 4,
    MBUS_CONTENT_ALARM = 5,
    /// A manufacturer's own format. It has records if `mbus_decoder_use_vendors` knows the meter.
    MBUS_CONTENT_MANUFACTURER = 6,
    MBUS_CONTENT_COMMAND = 7,
    MBUS_CONTENT_EMPTY = 8,
    MBUS_CONTENT_ENCRYPTED = 9,
    MBUS_CONTENT_FRAGMENT = 10,
}

/// A meter's message. A number that it does not have is -1.
#[repr(C)]
pub struct mbus_telegram {
    /// Why it could not be decoded. Nothing vouches for the other fields then.
    pub error: mbus_error,
    /// The meter itself, also where an adapter or a repeater has sent the telegram.
    pub meter: mbus_meter,
    pub link: mbus_link,
    pub security: mbus_security,
    pub content: mbus_content,
    /// The A field of a wired frame.
    pub primary_address: i16,
    pub access_number: i16,
    /// The meter's status byte.
    pub status: i16,
    /// The meter's code for why it sends no readings.
    pub application_error: i16,
    /// The state byte of an alarm.
    pub alarm: i16,
    /// Whether `mbus_decoder_require` has held records back.
    pub has_withheld: bool,
    /// Whether it is a master's request in the log of a bus. Its records are no readings.
    pub is_request: bool,
    /// The counter of an authenticated message.
    pub message_counter: i64,
    /// The bytes after the header: decrypted, put together and expanded, where that was done.
    pub payload: mbus_bytes,
    reserved: [u64; 4],
    opaque: [MaybeUninit<u64>; 28],
}

impl mbus_telegram {
    fn of_header(header: &Header, is_wireless: Option<bool>, error: mbus_error) -> Self {
        Self {
            error,
            meter: header.into(),
            link: match is_wireless {
                Some(true) => MBUS_LINK_WIRELESS,
                Some(false) => MBUS_LINK_WIRED,
                None => MBUS_LINK_UNKNOWN,
            },
            security: MBUS_SECURITY_NONE,
            content: MBUS_CONTENT_OTHER,
            primary_address: -1,
            access_number: or_absent(header.access_number()),
            status: or_absent(header.status().map(|status| status.code())),
            application_error: -1,
            alarm: -1,
            has_withheld: false,
            is_request: false,
            message_counter: -1,
            payload: None.into(),
            reserved: [0; 4],
            opaque: opaque::empty(),
        }
    }
}

impl From<mbus_status> for mbus_telegram {
    fn from(status: mbus_status) -> Self {
        Self::of_header(&Header::default(), None, status.into())
    }
}

impl From<wmbus::Error> for mbus_telegram {
    fn from(error: wmbus::Error) -> Self {
        Self::of_header(error.header(), error.is_wireless(), Cause::Telegram(error).into())
    }
}

impl From<Telegram<'static>> for mbus_telegram {
    fn from(telegram: Telegram<'static>) -> Self {
        let link = telegram.link();
        let is_wireless = (link.framing() != Framing::Records).then(|| link.framing().is_wireless());
        Self {
            security: telegram.security().into(),
            content: telegram.content().into(),
            primary_address: or_absent(link.primary_address().map(|address| address.0)),
            application_error: or_absent(telegram.application_error().map(|error| error.0)),
            alarm: or_absent(telegram.alarm()),
            has_withheld: telegram.withheld_len() > 0,
            is_request: !telegram.is_from_meter() && link.control().is_request(),
            message_counter: telegram.message_counter().map_or(-1, i64::from),
            payload: telegram.payload().into(),
            opaque: opaque::hold(telegram),
            ..Self::of_header(telegram.header(), is_wireless, mbus_status::MBUS_OK.into())
        }
    }
}

impl From<Security> for mbus_security {
    fn from(security: Security) -> Self {
        match security {
            Security::Assumed => MBUS_SECURITY_ASSUMED,
            Security::Decrypted => MBUS_SECURITY_DECRYPTED,
            Security::Authenticated => MBUS_SECURITY_AUTHENTICATED,
            _ => MBUS_SECURITY_NONE,
        }
    }
}

impl From<Content> for mbus_content {
    fn from(content: Content) -> Self {
        match content {
            Content::Records => MBUS_CONTENT_RECORDS,
            Content::CompactFrame => MBUS_CONTENT_COMPACT_FRAME,
            Content::FormatFrame => MBUS_CONTENT_FORMAT_FRAME,
            Content::ApplicationError => MBUS_CONTENT_APPLICATION_ERROR,
            Content::Alarm => MBUS_CONTENT_ALARM,
            Content::Manufacturer => MBUS_CONTENT_MANUFACTURER,
            Content::Command => MBUS_CONTENT_COMMAND,
            Content::Empty => MBUS_CONTENT_EMPTY,
            Content::Encrypted => MBUS_CONTENT_ENCRYPTED,
            Content::Fragment => MBUS_CONTENT_FRAGMENT,
            _ => MBUS_CONTENT_OTHER,
        }
    }
}

/// The telegram that a successful call has left in the struct.
pub fn decoded(telegram: Option<&mbus_telegram>) -> Outcome<&Telegram<'static>> {
    opaque::get(&given(telegram)?.opaque)
}

/// The name of an `mbus_security`, such as "decrypted".
#[unsafe(no_mangle)]
pub extern "C" fn mbus_security_name(security: i32) -> *const c_char {
    name_among(&[c"none", c"assumed", c"decrypted", c"authenticated"], security)
}

/// The name of an `mbus_content`, such as "fragment".
#[unsafe(no_mangle)]
pub extern "C" fn mbus_content_name(content: i32) -> *const c_char {
    let names = &[
        c"other",
        c"records",
        c"compact-frame",
        c"format-frame",
        c"application-error",
        c"alarm",
        c"manufacturer",
        c"command",
        c"empty",
        c"encrypted",
        c"fragment",
    ];
    name_among(names, content)
}

/// Gives the manufacturer's own bytes: those after the records, or a whole payload in its own format.
#[unsafe(no_mangle)]
pub extern "C" fn mbus_manufacturer_data(
    telegram: Option<&mbus_telegram>,
    bytes: Option<&mut MaybeUninit<mbus_bytes>>,
) -> mbus_status {
    run(|| {
        given(bytes)?.write(decoded(telegram)?.manufacturer_data().into());
        Ok(())
    })
}

/// Says whether the meter has another telegram. Where that cannot be told, it is `MBUS_ERROR_MORE_UNKNOWN`.
#[unsafe(no_mangle)]
pub extern "C" fn mbus_more_records_follow(
    telegram: Option<&mbus_telegram>,
    follow: Option<&mut MaybeUninit<bool>>,
) -> mbus_status {
    run(|| {
        given(follow)?
            .write(decoded(telegram)?.more_records_follow().ok_or(mbus_status::MBUS_ERROR_MORE_UNKNOWN)?);
        Ok(())
    })
}
