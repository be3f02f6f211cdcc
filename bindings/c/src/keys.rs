//! Keys from a callback.

use core::ffi::c_void;

use wmbus::{Key, KeyRequest, Keys, Layer};
use zeroize::Zeroizing;

use crate::meter::{mbus_meter, or_absent};

/// The length of an AES key.
pub const MBUS_KEY_LEN: usize = 16;

/// Which key a telegram needs.
#[repr(C)]
pub struct mbus_key_request {
    /// Whose key it is.
    pub meter: mbus_meter,
    /// Whether it is for the radio's link layer, where `meter` is the sender, and not for mode 5, 7 or 10.
    pub is_for_link: bool,
    /// Which of the meter's keys it is. 0 is the usual one.
    pub key_id: u8,
    /// Which generation of that key it is, or -1 if the telegram does not say.
    pub key_version: i16,
}

/// Copies `MBUS_KEY_LEN` bytes to `key` and returns true, or returns false if it has no such key.
///
/// It may be asked more than once for a telegram. The library wipes its copy after use.
pub type mbus_key_callback =
    Option<unsafe extern "C" fn(context: *mut c_void, request: &mbus_key_request, key: *mut u8) -> bool>;

#[derive(Clone, Copy, Default)]
pub struct KeySource {
    pub callback: mbus_key_callback,
    pub context: *mut c_void,
}

impl Keys for KeySource {
    fn key(&self, request: &KeyRequest) -> Option<Key> {
        let request = mbus_key_request {
            meter: request.identity().into(),
            is_for_link: request.layer() == Layer::Link,
            key_id: request.key_id(),
            key_version: or_absent(request.key_version()),
        };
        let mut bytes = Zeroizing::new([0; MBUS_KEY_LEN]);
        // SAFETY: by the rule for callbacks it takes its context, and there is room for the key.
        let is_known = unsafe { self.callback?(self.context, &request, bytes.as_mut_ptr()) };
        is_known.then(|| Key::new(*bytes))
    }
}
