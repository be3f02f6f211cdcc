//! A radio receiver that names one family, and so links no other.
#![cfg_attr(target_os = "none", no_std, no_main)]

use mbus_firmware::{board, radio};
use mbus_vendors::{Family, TechemWater};

static FAMILIES: [&dyn Family; 1] = [&TechemWater];

#[cfg_attr(target_os = "none", cortex_m_rt::entry)]
fn main() -> ! {
    board::exit(radio::volume(Some(&FAMILIES)) == Some(radio::DISPLAYED))
}

#[cfg(target_os = "none")]
#[panic_handler]
fn panic(_: &core::panic::PanicInfo<'_>) -> ! {
    board::exit(false)
}
