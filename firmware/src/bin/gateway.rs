//! The whole example.
#![cfg_attr(target_os = "none", no_std, no_main)]

use core::hint::black_box;

use mbus_firmware::{board, received};

#[cfg_attr(target_os = "none", cortex_m_rt::entry)]
fn main() -> ! {
    // Bytes that the compiler can see through would let it drop code that real input needs.
    board::exit(mbus_firmware::run(black_box(received::UART), black_box(received::RADIO)).is_ok())
}

#[cfg(target_os = "none")]
#[panic_handler]
fn panic(_: &core::panic::PanicInfo<'_>) -> ! {
    board::exit(false)
}
