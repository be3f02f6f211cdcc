//! A gateway in small: wired and radio telegrams in, an Elvaco and a solvimus report out.
//!
//! Replace `received` with your drivers and `board` with your chip.

#![no_std]

pub mod board;
pub mod radio;
pub mod received;

use chrono::{NaiveDate, NaiveDateTime, NaiveTime};
use mbus_app::{MeterId, Security, Telegram};
use mbus_frame::{Frame, Framer};
use report_templates::{Entry, FnSink, Sink, elvaco, solvimus};
use wmbus::{Decoder, Key};

const SERIAL: &str = "0016002609";
/// A real gateway reads its clock.
const NOW: NaiveDateTime = NaiveDate::from_ymd_opt(2026, 3, 1).unwrap().and_time(NaiveTime::MIN);

static KEYS: [(MeterId, Key); 2] = [
    (MeterId::from_bcd(0x2345_6789), Key::new(0x5f1c7a30_d2e94b88_66a1c0de_73b52f04_u128.to_be_bytes())),
    (MeterId::from_bcd(0x3456_7890), Key::new(0xc47e09b1_5a3d6f82_e0194bd7_285ca6f3_u128.to_be_bytes())),
];

/// The step that failed. With the feature `defmt` of each crate, the error itself can be logged.
#[derive(Clone, Copy, Debug)]
pub enum Failed {
    Wired,
    Radio,
    Report,
}

/// Decodes what has been received, and prints both reports.
pub fn run(uart: &[u8], radio: [&[u8]; 2]) -> Result<(), Failed> {
    let mut framer = Framer::new();
    // Each telegram borrows its buffer. Twice the longest frame that your meters send is enough.
    let mut buffers = [[0; 128]; 2];
    let entries = decode(uart, &mut framer, radio, &mut buffers);
    let entries = entries.as_ref().map_err(|failed| *failed)?;

    let mut console = board::Console::open().map_err(|_| Failed::Report)?;
    let mut sink = FnSink::new(|bytes: &[u8]| console.write(bytes));
    write_elvaco(entries, &mut sink).and_then(|()| write_solvimus(entries, &mut sink)).ok_or(Failed::Report)
}

// The three steps are kept apart, so that their state is never on the stack together.
#[inline(never)]
fn decode<'a>(
    mut uart: &[u8],
    framer: &'a mut Framer,
    [first, second]: [&'a [u8]; 2],
    [first_buffer, second_buffer]: &'a mut [[u8; 128]; 2],
) -> Result<[Entry<'a>; 3], Failed> {
    let Some(Frame::Long(reply)) = framer.next_frame(&mut uart) else {
        return Err(Failed::Wired);
    };
    let wired = Telegram::from_frame(reply).map_err(|_| Failed::Wired)?;

    let mut decoder = Decoder::new(&KEYS).with_required_security(Security::Decrypted);
    let first = decoder.decode(first, first_buffer).map_err(|_| Failed::Radio)?;
    let second = decoder.decode(second, second_buffer).map_err(|_| Failed::Radio)?;
    Ok([Entry::new(wired, NOW), Entry::new(first, NOW), Entry::new(second, NOW)])
}

#[inline(never)]
fn write_elvaco(entries: &[Entry<'_>], sink: impl Sink) -> Option<()> {
    let mut writer = elvaco::Report::new(elvaco::Template::FTP_2112, SERIAL, NOW).writer(sink);
    for entry in entries {
        writer.write(entry).ok()?;
    }
    writer.finish().ok().map(drop)
}

#[inline(never)]
fn write_solvimus(entries: &[Entry<'_>], sink: impl Sink) -> Option<()> {
    let report = solvimus::Report::new(solvimus::Template::JSON_1, SERIAL, NOW);
    report.write_with_table(entries, &mut [0; 160], sink).ok().map(drop)
}
