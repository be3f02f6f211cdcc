//! The wired framer on good frames among noise, split anywhere.
#![no_main]

use arbitrary::Arbitrary;
use mbus_frame::*;

#[derive(Arbitrary, Debug)]
enum Piece<'a> {
    Noise(&'a [u8]),
    Short(u8, u8),
    Long(u8, u8, u8, &'a [u8]),
}

fn bytes_of(frame: Frame<'_>) -> Vec<u8> {
    match frame {
        Frame::Short(short) => short.to_bytes().to_vec(),
        Frame::Long(long) => long.wire_bytes().collect(),
        _ => vec![Frame::ACK],
    }
}

libfuzzer_sys::fuzz_target!(|input: (u8, Vec<Piece<'_>>)| {
    let (chunk_len, pieces) = input;
    let mut stream = Vec::new();
    for piece in pieces {
        match piece {
            Piece::Noise(bytes) => stream.extend(bytes),
            Piece::Short(control, address) => {
                stream.extend(ShortFrame::new(Control(control), PrimaryAddress(address)).to_bytes())
            }
            Piece::Long(control, address, ci, data) => {
                match LongFrame::build(
                    Control(control),
                    PrimaryAddress(address),
                    Ci(ci),
                    data.iter().copied(),
                    &mut [0; 300],
                ) {
                    Ok(frame) => stream.extend(frame.as_bytes()),
                    Err(_) => assert!(data.len() > LongFrame::MAX_DATA_LEN),
                }
            }
        }
    }

    // The rule, with the whole stream at hand: take a frame if one starts here, else skip a byte.
    let (mut expected, mut skipped, mut rest) = (Vec::new(), 0, &stream[..]);
    while !rest.is_empty() {
        match Frame::parse_prefix(rest) {
            Ok((frame, after)) => {
                assert_eq!(bytes_of(frame), rest[..rest.len() - after.len()]);
                expected.push(bytes_of(frame));
                rest = after;
            }
            Err(error) => {
                assert!(error.offset() <= rest.len());
                (skipped, rest) = (skipped + 1, &rest[1..]);
            }
        }
    }

    let (mut framer, mut found) = (Framer::new(), Vec::new());
    for mut chunk in stream.chunks(usize::from(chunk_len) + 1) {
        while let Some(frame) = framer.next_frame(&mut chunk) {
            found.push(bytes_of(frame));
        }
    }
    while let Some(frame) = framer.flush() {
        found.push(bytes_of(frame));
    }
    assert_eq!((found, framer.skipped()), (expected, skipped));
});
