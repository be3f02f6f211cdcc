//! M-Bus for C and C++. `include/mbus.h` is generated from this crate, so its comments speak to C programmers.
//!
//! # Safety
//!
//! Every function relies on the rules at the top of that header, which are in `header/preamble.h`.
//! The `SAFETY` comments name them: the rules for *pointers*, *objects*, *borrowing* and *callbacks*.
//!
//! A pointer to one value is an `Option` of a reference, which has the same ABI and makes the test
//! for null impossible to forget. An enum that C passes in is an `i32`, as C may pass any number.

#![no_std]

/// cbindgen:ignore
mod opaque;
mod pointer;

mod status;

mod error;
mod meter;
mod text;
mod time;

mod decimal;
mod framer;

mod decoder;
mod keys;
mod stores;
mod telegram;

mod lookup;
mod profile;
mod record;
mod record_text;

mod bus;
mod bus_step;

mod report;
mod report_elvaco;
mod report_solvimus;

/// No input is known to lead here. If a bug does, nothing may unwind into C.
#[cfg(not(test))]
#[panic_handler]
fn panic(_: &core::panic::PanicInfo<'_>) -> ! {
    #[cfg_attr(unix, link(name = "c"))]
    unsafe extern "C" {
        safe fn abort() -> !;
    }
    abort()
}

/// An unoptimised build still names the unwinder's hook, which is never called.
/// cbindgen:ignore
#[cfg(debug_assertions)]
#[unsafe(no_mangle)]
extern "C" fn rust_eh_personality() {}
