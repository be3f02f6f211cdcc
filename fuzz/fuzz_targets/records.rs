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

    // What is printed by name reads back, and a record can be found again by its position.
    for record in telegram.records().flatten() {
        assert_eq!(telegram.record_at(record.position()), Some(record));
        let unit = record.unit().to_string();
        assert_eq!(unit.parse::<Unit>().map(|unit| unit.to_string()), Ok(unit));
        if let Value::Time(time) | Value::Recurring(time) = record.value() {
            assert_eq!(
                time.to_string().parse::<TimePoint>().map(|time| time.to_string()),
                Ok(time.to_string())
            );
        }
    }

    // An exact conversion leads back to the meter's own number.
    for (quantity, unit) in [(Quantity::Energy, Unit::KILOWATT_HOUR), (Quantity::Volume, Unit::US_GALLON)] {
        if let Ok(number) = telegram.current_in(quantity, unit) {
            let is_its_source = |record: Record<'_>| {
                record.value().to_decimal().is_some_and(|own| unit.convert(number, record.unit()) == Ok(own))
            };
            assert!(telegram.records().flatten().any(is_its_source));
            assert_eq!(telegram.current_rounded(quantity, unit, 2), Ok(number.rounded(2)));
        }
    }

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
