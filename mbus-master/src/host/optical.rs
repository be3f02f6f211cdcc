//! Waking a battery meter behind its optical head.
//!
//! ```text
//! 55 55 55 … for 2.2 s, in 8N1 | pause | requests, in 8E1
//! ```

use std::{
    io,
    time::{Duration, Instant},
    vec,
};

use super::port::{self, Parity, Port};
use crate::Config;

/// With its start and stop bits, this byte is a steady alternation of light and dark.
const PATTERN: u8 = 0x55;
const PATTERN_MS: u32 = 2200;
const BITS_IN_8N1: u32 = 10;
/// The pattern is handed over this long before it is due, so that it has no gaps.
const LEAD_MS: u32 = 40;
const PIECE_MS: u32 = 10;

/// Sends the pattern, pauses and discards the echo. The port is back at 8E1 afterwards.
pub(super) fn wake_up(port: &mut impl Port, config: &Config) -> io::Result<()> {
    port.set_parity(Parity::None)?;
    let sent = send_pattern(port, config);
    sent.and(port.set_parity(Parity::Even))?;
    discard_for(port, config.gap_ms(true))
}

/// The pattern is paced by the clock, because a write returns long before an adapter has sent its bytes.
fn send_pattern(port: &mut impl Port, config: &Config) -> io::Result<()> {
    let start = Instant::now();
    let mut sent = 0;
    loop {
        let elapsed_ms = start.elapsed().as_millis().min(PATTERN_MS.into()) as u32;
        let due = config.baud().rate() * (elapsed_ms + LEAD_MS).min(PATTERN_MS) / (1000 * BITS_IN_8N1);
        if due > sent {
            port.send(&vec![PATTERN; (due - sent) as usize])?;
            sent = due;
        }
        discard_for(port, PIECE_MS)?;
        if elapsed_ms == PATTERN_MS {
            return Ok(());
        }
    }
}

fn discard_for(port: &mut impl Port, ms: u32) -> io::Result<()> {
    let end = Instant::now() + Duration::from_millis(ms.into());
    while let left @ 1.. = end.saturating_duration_since(Instant::now()).as_micros().div_ceil(1000) {
        port::receive(port, &mut [0; 512], left as u32)?;
    }
    Ok(())
}
