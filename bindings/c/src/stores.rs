//! What a decoder remembers between telegrams, in memory of the caller's.
//!
//! The capacities are constants of the build, as the stores' types have them. The calls take any
//! memory with its size, so a program and a library that disagree about them get an error.

use core::{
    ffi::{c_char, c_void},
    ptr::NonNull,
};

use wmbus::Decoder;

use crate::{
    decoder::{mbus_decoder, settings},
    pointer::{self, valid},
    status::{
        Outcome, mbus_status,
        mbus_status::{MBUS_ERROR_BAD_STATE, MBUS_ERROR_BUFFER_TOO_SMALL},
        run,
    },
};

const fn capacity(chosen: Option<&str>, default: usize) -> usize {
    let Some(digits) = chosen else { return default };
    match usize::from_str_radix(digits, 10) {
        Ok(count @ 1..) => count,
        _ => panic!("a capacity must be a number above 0"),
    }
}

// `header/preamble.h` has the same defaults, and a test holds the two together.
const FRAGMENT_SENDERS: usize = capacity(option_env!("MBUS_FRAGMENT_SENDERS"), 4);
const FRAGMENT_LEN: usize = capacity(option_env!("MBUS_FRAGMENT_LEN"), 2048);
const LAYOUT_COUNT: usize = capacity(option_env!("MBUS_LAYOUT_COUNT"), 32);
const COUNTER_COUNT: usize = capacity(option_env!("MBUS_COUNTER_COUNT"), 1024);

/// The most of a work buffer that any telegram needs.
pub(crate) const LONGEST_BUFFER: usize = wmbus::BUFFER_LEN + 3 * FRAGMENT_LEN;

type KeptFragments = wmbus::Fragments<FRAGMENT_SENDERS, FRAGMENT_LEN>;
type KeptLayouts = wmbus::Layouts<LAYOUT_COUNT>;
type KeptCounters = wmbus::Counters<COUNTER_COUNT>;

#[derive(Default)]
pub struct Stores {
    fragments: Option<Store<KeptFragments>>,
    layouts: Option<Store<KeptLayouts>>,
    counters: Option<Store<KeptCounters>>,
}

struct Store<T> {
    place: NonNull<T>,
    /// It is called through a pointer, so that firmware links only the stores that it asks for.
    attach: for<'s> fn(Decoder<'s>, &'s mut T) -> Decoder<'s>,
}

impl<T> Store<T> {
    fn get(&mut self) -> &mut T {
        // SAFETY: `place` has written a `T` there, and by the rule for borrowing it is this decoder's alone.
        unsafe { self.place.as_mut() }
    }

    fn attach<'s>(store: &'s mut Option<Self>, decoder: Decoder<'s>) -> Decoder<'s> {
        match store {
            Some(store) => (store.attach)(decoder, store.get()),
            None => decoder,
        }
    }
}

impl Stores {
    pub fn attach<'s>(&'s mut self, decoder: Decoder<'s>) -> Decoder<'s> {
        let decoder = Store::attach(&mut self.fragments, decoder);
        let decoder = Store::attach(&mut self.layouts, decoder);
        Store::attach(&mut self.counters, decoder)
    }
}

/// Puts a new store at the first aligned address of `memory`.
///
/// # Safety
///
/// As for [`pointer::output`].
unsafe fn place<T>(memory: *mut c_void, size: usize, new: impl FnOnce() -> T) -> Outcome<NonNull<T>> {
    // SAFETY: the caller vouches for it.
    let room = unsafe { pointer::output(memory.cast::<u8>(), size) }?;
    // SAFETY: any bytes are a valid `MaybeUninit`.
    let (_, aligned, _) = unsafe { room.align_to_mut::<core::mem::MaybeUninit<T>>() };
    Ok(aligned.first_mut().ok_or(MBUS_ERROR_BUFFER_TOO_SMALL)?.write(new()).into())
}

/// Has fragmented messages put together in `memory`, of `MBUS_FRAGMENTS_SIZE` bytes.
///
/// Each fragment but the last gives a telegram with `MBUS_CONTENT_FRAGMENT`. The work buffer then needs
/// `MBUS_FRAGMENTS_BUFFER_SIZE` bytes. Tell the decoder the time with `mbus_decoder_set_time`.
#[must_use]
#[unsafe(no_mangle)]
pub unsafe extern "C" fn mbus_decoder_keep_fragments(
    decoder: Option<&mut mbus_decoder>,
    memory: *mut c_void,
    size: usize,
) -> mbus_status {
    run(|| {
        let stores = &mut settings(decoder)?.stores;
        // SAFETY: the rules for pointers and for borrowing cover `memory`.
        let place = unsafe { place(memory, size, KeptFragments::new) }?;
        stores.fragments = Some(Store { place, attach: |decoder, store| decoder.with_fragments(store) });
        Ok(())
    })
}

/// Has the layouts of full frames learnt in `memory`, of `MBUS_LAYOUTS_SIZE` bytes, to expand compact frames.
#[must_use]
#[unsafe(no_mangle)]
pub unsafe extern "C" fn mbus_decoder_keep_layouts(
    decoder: Option<&mut mbus_decoder>,
    memory: *mut c_void,
    size: usize,
) -> mbus_status {
    run(|| {
        let stores = &mut settings(decoder)?.stores;
        // SAFETY: the rules for pointers and for borrowing cover `memory`.
        let place = unsafe { place(memory, size, KeptLayouts::new) }?;
        stores.layouts = Some(Store { place, attach: |decoder, store| decoder.with_layouts(store) });
        Ok(())
    })
}

/// Has message counters kept in `memory`, of `MBUS_COUNTERS_SIZE` bytes, to refuse replayed telegrams.
///
/// Only authenticated telegrams have a counter. When the store is full, a further meter is refused.
#[must_use]
#[unsafe(no_mangle)]
pub unsafe extern "C" fn mbus_decoder_keep_counters(
    decoder: Option<&mut mbus_decoder>,
    memory: *mut c_void,
    size: usize,
) -> mbus_status {
    run(|| {
        let stores = &mut settings(decoder)?.stores;
        // SAFETY: the rules for pointers and for borrowing cover `memory`.
        let place = unsafe { place(memory, size, KeptCounters::new) }?;
        stores.counters = Some(Store { place, attach: |decoder, store| decoder.with_counters(store) });
        Ok(())
    })
}

/// Drops the counters of a meter that was removed or reset. Its old telegrams are accepted again.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn mbus_decoder_forget(
    decoder: Option<&mut mbus_decoder>,
    id: *const c_char,
) -> mbus_status {
    run(|| {
        // SAFETY: the rule for pointers covers `id`.
        let id = valid(unsafe { pointer::string(id) }?.parse().ok())?;
        settings(decoder)?.stores.counters.as_mut().ok_or(MBUS_ERROR_BAD_STATE)?.get().forget(id);
        Ok(())
    })
}
