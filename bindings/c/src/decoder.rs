//! From bytes to a telegram.

use core::{ffi::c_void, mem::MaybeUninit, time::Duration};

use mbus_app::{Framing, Security, Telegram};
use wmbus::{Decoder, family::Families};

use crate::{
    keys::{KeySource, mbus_key_callback},
    opaque,
    pointer::{self, given, valid},
    status::{Outcome, mbus_status, run},
    stores::{LONGEST_BUFFER, Stores},
    telegram::{mbus_security, mbus_telegram},
};

/// The size of a work buffer that serves any single frame. Modes 5 and 7 need only twice the frame's length.
pub const MBUS_BUFFER_SIZE: usize = 1280;
const _: () = assert!(MBUS_BUFFER_SIZE >= wmbus::BUFFER_LEN);

/// Keys, options and what is remembered between telegrams.
#[repr(C)]
pub struct mbus_decoder {
    opaque: [MaybeUninit<u64>; 24],
}

/// How the bytes of a telegram are framed. State it where you know it.
#[repr(i32)]
#[derive(Clone, Copy)]
pub enum mbus_framing {
    /// Found out for each telegram, among all but `STORED` and `RECORDS`.
    MBUS_FRAMING_AUTO = 0,
    /// A wired frame, from 68 to 16.
    MBUS_FRAMING_WIRED = 1,
    /// A wired frame as gateways store it: from the C field, without checksum.
    MBUS_FRAMING_STORED = 2,
    /// A radio frame in format A, with its CRCs.
    MBUS_FRAMING_A = 3,
    /// A radio frame in format B, with its CRCs.
    MBUS_FRAMING_B = 4,
    /// A radio frame from its L field, without CRCs.
    MBUS_FRAMING_STRIPPED = 5,
    /// Records with no frame or header, as in a LoRaWAN payload.
    MBUS_FRAMING_RECORDS = 6,
}

const FRAMINGS: [(mbus_framing, Option<Framing>); 7] = [
    (mbus_framing::MBUS_FRAMING_AUTO, None),
    (mbus_framing::MBUS_FRAMING_WIRED, Some(Framing::Wired)),
    (mbus_framing::MBUS_FRAMING_STORED, Some(Framing::Stored)),
    (mbus_framing::MBUS_FRAMING_A, Some(Framing::FormatA)),
    (mbus_framing::MBUS_FRAMING_B, Some(Framing::FormatB)),
    (mbus_framing::MBUS_FRAMING_STRIPPED, Some(Framing::Stripped)),
    (mbus_framing::MBUS_FRAMING_RECORDS, Some(Framing::Records)),
];

#[derive(Default)]
pub struct Settings {
    keys: KeySource,
    is_lenient: bool,
    assumes_decrypted: bool,
    required: Security,
    seconds: u64,
    families: Option<&'static dyn Families>,
    pub stores: Stores,
}

impl Settings {
    fn decoder(&mut self) -> Decoder<'_> {
        let mut decoder = Decoder::new(&self.keys)
            .with_lenient_length(self.is_lenient)
            .with_assume_decrypted(self.assumes_decrypted)
            .with_required_security(self.required);
        decoder.set_time(Duration::from_secs(self.seconds));
        if let Some(families) = self.families {
            decoder = decoder.with_families(families);
        }
        self.stores.attach(decoder)
    }
}

pub fn settings(decoder: Option<&mut mbus_decoder>) -> Outcome<&mut Settings> {
    opaque::get_mut(&mut given(decoder)?.opaque)
}

/// Makes a decoder that has no keys, demands no protection and remembers nothing.
#[unsafe(no_mangle)]
pub extern "C" fn mbus_decoder_init(decoder: Option<&mut MaybeUninit<mbus_decoder>>) -> mbus_status {
    run(|| {
        given(decoder)?.write(mbus_decoder { opaque: opaque::hold(Settings::default()) });
        Ok(())
    })
}

/// Has keys looked up by `callback`. `context` is passed on to it, and may be NULL.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn mbus_decoder_set_keys(
    decoder: Option<&mut mbus_decoder>,
    callback: mbus_key_callback,
    context: *mut c_void,
) -> mbus_status {
    run(|| {
        settings(decoder)?.keys = KeySource { callback: Some(given(callback)?), context };
        Ok(())
    })
}

/// Refuses telegrams with less protection than this `mbus_security`, and withholds the records that it does
/// not cover. Without it, anyone can send a plain telegram in the name of a meter that has a key.
#[unsafe(no_mangle)]
pub extern "C" fn mbus_decoder_require(decoder: Option<&mut mbus_decoder>, security: i32) -> mbus_status {
    let mut demands = [Security::None, Security::Decrypted, Security::Authenticated].into_iter();
    run(|| {
        let required = demands.find(|demand| mbus_security::from(*demand) as i32 == security);
        settings(decoder)?.required = valid(required)?;
        Ok(())
    })
}

/// Has manufacturers' own payloads translated into standard records, as the tool does.
#[unsafe(no_mangle)]
pub extern "C" fn mbus_decoder_use_vendors(decoder: Option<&mut mbus_decoder>) -> mbus_status {
    run(|| settings(decoder).map(|settings| settings.families = Some(&mbus_vendors::ALL)))
}

/// Says whether to take radio frames whose L field disagrees with the number of their bytes.
#[unsafe(no_mangle)]
pub extern "C" fn mbus_decoder_set_lenient(
    decoder: Option<&mut mbus_decoder>,
    is_lenient: bool,
) -> mbus_status {
    run(|| settings(decoder).map(|settings| settings.is_lenient = is_lenient))
}

/// Says whether to take telegrams that a receiver has decrypted while their header still says encrypted.
/// Anyone can forge those, so use it only behind such a receiver.
#[unsafe(no_mangle)]
pub extern "C" fn mbus_decoder_set_assume_decrypted(
    decoder: Option<&mut mbus_decoder>,
    assumes: bool,
) -> mbus_status {
    run(|| settings(decoder).map(|settings| settings.assumes_decrypted = assumes))
}

/// Says when the next telegrams were received, counted from any fixed moment. A fragment waits two minutes.
#[unsafe(no_mangle)]
pub extern "C" fn mbus_decoder_set_time(decoder: Option<&mut mbus_decoder>, seconds: u64) -> mbus_status {
    run(|| settings(decoder).map(|settings| settings.seconds = seconds))
}

/// Checks, decrypts and verifies one wired or wireless telegram. `framing` is an `mbus_framing`.
///
/// The telegram borrows `bytes` and the work buffer: see `MBUS_BUFFER_SIZE`. After an error it has no
/// records, but its `error` and its `meter` are filled in. A bad record shows only when it is read.
#[must_use]
#[unsafe(no_mangle)]
pub unsafe extern "C" fn mbus_decode(
    decoder: Option<&mut mbus_decoder>,
    framing: i32,
    bytes: *const u8,
    len: usize,
    buffer: *mut u8,
    size: usize,
    telegram: Option<&mut MaybeUninit<mbus_telegram>>,
) -> mbus_status {
    // SAFETY: the rules for pointers and for borrowing cover `bytes` and `buffer`.
    let job = unsafe { Job::new(framing, bytes, len, buffer, size) };
    hand_over(telegram, || {
        let Job { framing, bytes, buffer } = job?;
        Ok(settings(decoder)?.decoder().decode_as(framing, bytes, buffer))
    })
}

/// Reads a telegram as far as that goes with no key, no demand and no change to the decoder's stores.
///
/// A plain telegram is whole. An encrypted one has its header, and can go into a raw report.
#[must_use]
#[unsafe(no_mangle)]
pub unsafe extern "C" fn mbus_peek(
    decoder: Option<&mut mbus_decoder>,
    framing: i32,
    bytes: *const u8,
    len: usize,
    buffer: *mut u8,
    size: usize,
    telegram: Option<&mut MaybeUninit<mbus_telegram>>,
) -> mbus_status {
    // SAFETY: the rules for pointers and for borrowing cover `bytes` and `buffer`.
    let job = unsafe { Job::new(framing, bytes, len, buffer, size) };
    hand_over(telegram, || {
        let Job { framing, bytes, buffer } = job?;
        Ok(settings(decoder)?.decoder().peek_as(framing, bytes, buffer))
    })
}

struct Job {
    framing: Option<Framing>,
    bytes: &'static [u8],
    buffer: &'static mut [u8],
}

impl Job {
    /// # Safety
    ///
    /// As for [`pointer::input`] and [`pointer::output`], but that the two may overlap, which is an error.
    unsafe fn new(framing: i32, bytes: *const u8, len: usize, buffer: *mut u8, size: usize) -> Outcome<Self> {
        let (_, framing) = valid(FRAMINGS.into_iter().find(|(constant, _)| *constant as i32 == framing))?;
        given((!bytes.is_null() && !buffer.is_null()).then_some(()))?;
        // A container's bytes may lie in the work buffer of its carrier, so this mistake is near at hand.
        let size = size.min(LONGEST_BUFFER);
        let are_apart = bytes.addr().saturating_add(len) <= buffer.addr()
            || buffer.addr().saturating_add(size) <= bytes.addr();
        valid(are_apart.then_some(()))?;
        // SAFETY: they do not overlap, and the caller vouches for the rest.
        let (bytes, room) = unsafe { (pointer::input(bytes, len)?, pointer::output(buffer, size)?) };
        Ok(Self { framing, bytes, buffer: pointer::zeroed(room) })
    }
}

/// Overwrites the caller's telegram whatever happens, so that an earlier one is never read by mistake.
fn hand_over(
    telegram: Option<&mut MaybeUninit<mbus_telegram>>,
    decode: impl FnOnce() -> Outcome<Result<Telegram<'static>, wmbus::Error>>,
) -> mbus_status {
    let Some(telegram) = telegram else { return mbus_status::MBUS_ERROR_NULL_POINTER };
    let telegram = telegram.write(match decode() {
        Ok(Ok(telegram)) => telegram.into(),
        Ok(Err(error)) => error.into(),
        Err(status) => status.into(),
    });
    telegram.error.status
}
