//! Frames parsed, built and found in a stream.

use mbus_frame::*;
use proptest::{collection::vec, prelude::*, test_runner::RngSeed};

const REPLY: [u8; 10] = [0x68, 4, 4, 0x68, 0x08, 0x05, 0x70, 0x08, 0x85, 0x16];

fn long_frame(control: u8, address: u8, ci: u8, data: &[u8]) -> Result<Vec<u8>, Error> {
    let mut buffer = [0; 300];
    LongFrame::build(Control(control), PrimaryAddress(address), Ci(ci), data.iter().copied(), &mut buffer)
        .map(|frame| frame.as_bytes().to_vec())
}

fn bytes_of(frame: Frame<'_>) -> Vec<u8> {
    match frame {
        Frame::Short(short) => short.to_bytes().to_vec(),
        Frame::Long(long) => long.as_bytes().to_vec(),
        _ => vec![Frame::ACK],
    }
}

fn frames_in<'a>(chunks: impl IntoIterator<Item = &'a [u8]>) -> (Vec<Vec<u8>>, u32) {
    let (mut framer, mut found) = (Framer::new(), Vec::new());
    for mut chunk in chunks {
        while let Some(frame) = framer.next_frame(&mut chunk) {
            found.push(bytes_of(frame));
        }
        assert!(chunk.is_empty());
    }
    while let Some(frame) = framer.flush() {
        found.push(bytes_of(frame));
    }
    assert_eq!(framer.pending(), 0);
    (found, framer.skipped())
}

#[test]
fn each_fault_has_its_kind_and_offset() {
    for (index, byte, name, offset) in [
        (0, 0x69, "start-byte", 0),
        (1, 2, "length", 1),
        (2, 5, "length", 2),
        (3, 0x10, "start-byte", 3),
        (7, 0x09, "checksum", 8),
        (9, 0x17, "stop-byte", 9),
    ] {
        let mut damaged = REPLY;
        damaged[index] = byte;
        let error = Frame::parse(&damaged).unwrap_err();
        assert_eq!((error.kind().name(), error.offset()), (name, offset));
    }
    let error = Frame::parse(&[&REPLY[..], &[0]].concat()).unwrap_err();
    assert_eq!((error.kind(), error.offset()), (ErrorKind::TrailingBytes, 10));
    assert_eq!(Frame::parse(&[0x10, 0x5B, 5, 0x61, 0x16]).unwrap_err().offset(), 3);
}

#[test]
fn every_cut_is_truncated() {
    for len in 0..REPLY.len() {
        let error = Frame::parse(&REPLY[..len]).unwrap_err();
        assert_eq!((error.kind().name(), error.offset()), ("truncated", len));
    }
}

#[test]
fn what_does_not_fit_is_refused() {
    assert_eq!(long_frame(8, 1, 0x78, &[0; 252]).unwrap().len(), Frame::MAX_LEN);
    assert_eq!(long_frame(8, 1, 0x78, &[0; 253]).unwrap_err().kind(), ErrorKind::TooLong);
    let error = LongFrame::build(Control(8), PrimaryAddress(1), Ci(0x78), [1], &mut [0; 9]).unwrap_err();
    assert_eq!(error.kind(), ErrorKind::BufferTooSmall);
    assert_eq!(LongFrame::parse_stored(&[0; 256]).unwrap_err().kind(), ErrorKind::TooLong);
    assert_eq!(LongFrame::parse_stored(&[8, 1]).unwrap_err().kind().name(), "truncated");
}

#[test]
fn a_false_start_does_not_cost_the_frame_behind_it() {
    for noise in [&[0x68, 0xFF, 0xFF, 0x68][..], &[0x10], &[0x68], &[0x68, 5, 5, 0x68], &[0, 0xFE]] {
        assert_eq!(frames_in([noise, &REPLY]), (vec![REPLY.to_vec()], noise.len() as u32));
    }
}

proptest! {
    #![proptest_config(ProptestConfig { rng_seed: RngSeed::Fixed(1), failure_persistence: None, ..Default::default() })]

    #[test]
    fn built_frames_parse_back(control: u8, address: u8, ci: u8, data in vec(any::<u8>(), 0..=252)) {
        let bytes = long_frame(control, address, ci, &data).unwrap();
        let frame = LongFrame::parse(&bytes).unwrap();
        prop_assert_eq!((frame.control().0, frame.address().0, frame.ci().0, frame.data()), (control, address, ci, &data[..]));
        prop_assert!(LongFrame::parse_stored(frame.body()).unwrap().wire_bytes().eq(bytes.iter().copied()));

        let short = ShortFrame::new(Control(control), PrimaryAddress(address));
        let short_bytes = short.to_bytes();
        prop_assert_eq!(Frame::parse(&short_bytes), Ok(Frame::Short(short)));
    }

    #[test]
    fn the_framer_finds_the_same_frames_however_the_bytes_are_split(
        parts in vec((vec(prop::sample::select(&[0x68u8, 0x10, 0xFF, 0x04, 0x00][..]), 0..6), vec(any::<u8>(), 0..=252)), 0..5),
        chunk_len in 1usize..300,
    ) {
        let sent: Vec<_> = parts.iter().map(|(_, data)| long_frame(8, 1, 0x78, data).unwrap()).collect();
        let stream: Vec<u8> = parts.iter().zip(&sent).flat_map(|((noise, _), frame)| [noise, frame]).flatten().copied().collect();
        let at_once = frames_in([&stream[..]]);
        prop_assert_eq!(&at_once.0, &sent);
        prop_assert_eq!(frames_in(stream.chunks(chunk_len)), at_once);
    }
}
