//! Any header and records, in a frame without a checksum to get past.
#![no_main]

use mbus_app::{mbus_frame::LongFrame, *};

libfuzzer_sys::fuzz_target!(|body: &[u8]| {
    let Ok(frame) = LongFrame::parse_stored(body) else {
        return;
    };
    let telegram = match Telegram::from_frame(frame) {
        Ok(telegram) => telegram,
        Err(error) => return assert!(error.offset() <= body.len()),
    };
    mbus_fuzz::check_telegram(&telegram);

    // The other way in must find the same records, or else none.
    let bytes_of = |telegram: &Telegram<'_>| {
        telegram.records().flatten().map(|record| record.as_bytes().to_vec()).collect::<Vec<_>>()
    };
    let (wire, mut buffer) = (frame.wire_bytes().collect::<Vec<_>>(), [0; wmbus::BUFFER_LEN]);
    if let Ok(other) = wmbus::decode(&wire, &wmbus::NoKeys, &mut buffer) {
        assert_eq!(bytes_of(&other), bytes_of(&telegram));
    }

    // Cutting a payload short never changes the records before the cut, but for the guess at a
    // plain-text unit's order, which looks ahead.
    let payload = telegram.payload();
    let cut = Records::new(&payload[..payload.len() / 2]).flatten();
    for (short, whole) in
        cut.zip(Records::new(payload).flatten()).take_while(|(short, _)| short.unit_text().is_none())
    {
        assert_eq!((short.as_bytes(), short.value()), (whole.as_bytes(), whole.value()));
    }
});
