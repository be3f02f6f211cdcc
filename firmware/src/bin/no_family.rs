//! A radio receiver that leaves manufacturers' payloads as bytes.
#![cfg_attr(target_os = "none", no_std, no_main)]

use mbus_firmware::{board, radio};

#[cfg_attr(target_os = "none", cortex_m_rt::entry)]
fn main() -> ! {
    board::exit(radio::volume(None).is_none())
}

#[cfg(target_os = "none")]
#[panic_handler]
fn panic(_: &core::panic::PanicInfo<'_>) -> ! {
    board::exit(false)
}
