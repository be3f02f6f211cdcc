//! Wired frames and records alone. That it links proves that they cannot panic.
#![cfg_attr(target_os = "none", no_std, no_main)]

use core::hint::black_box;

use mbus_app::Telegram;
use mbus_firmware::{board, received};
use mbus_frame::{Frame, Framer};

#[cfg_attr(target_os = "none", cortex_m_rt::entry)]
fn main() -> ! {
    let (mut framer, mut uart, mut count) = (Framer::new(), black_box(received::UART), 0);
    while let Some(frame) = framer.next_frame(&mut uart) {
        if let Frame::Long(frame) = frame
            && let Ok(telegram) = Telegram::from_frame(frame)
        {
            black_box(telegram.header());
            for record in telegram.records().flatten() {
                black_box((record.quantity(), record.unit(), record.value(), record.modifiers().last()));
                black_box((record.function(), record.storage(), record.tariff(), record.subunit()));
                count += 1;
            }
        }
    }
    board::exit(count == 5)
}

#[cfg(target_os = "none")]
#[panic_handler]
fn panic(_: &core::panic::PanicInfo<'_>) -> ! {
    unsafe extern "Rust" {
        /// Defined nowhere.
        safe fn this_image_can_panic() -> !;
    }
    this_image_can_panic()
}
