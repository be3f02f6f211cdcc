//! What the other images take without M-Bus, to subtract from their size.
#![cfg_attr(target_os = "none", no_std, no_main)]

use mbus_firmware::board;

#[cfg_attr(target_os = "none", cortex_m_rt::entry)]
fn main() -> ! {
    board::exit(true)
}

#[cfg(target_os = "none")]
#[panic_handler]
fn panic(_: &core::panic::PanicInfo<'_>) -> ! {
    board::exit(false)
}
