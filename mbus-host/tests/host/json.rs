//! A readout's JSON, both ways and against its schema.

use std::sync::LazyLock;

use proptest::{collection::vec, prelude::*};

use crate::*;

/// The schema, made to refuse the keys that it does not describe.
static SCHEMA: LazyLock<(boon::Schemas, boon::SchemaIndex)> = LazyLock::new(|| {
    let strict =
        Readout::JSON_SCHEMA.replace(r#""properties":"#, r#""additionalProperties":false,"properties":"#);
    let (mut schemas, mut compiler) = (boon::Schemas::new(), boon::Compiler::new());
    compiler.add_resource("urn:readout", serde_json::from_str(&strict).unwrap()).unwrap();
    let index = compiler.compile("urn:readout", &mut schemas).unwrap();
    (schemas, index)
});

fn line(readout: &Readout) -> String {
    let mut line = Vec::new();
    readout.write_json(&mut line).unwrap();
    String::from_utf8(line).unwrap()
}

fn fits_the_schema(line: &str) -> Result<(), String> {
    SCHEMA
        .0
        .validate(&serde_json::from_str(line).unwrap(), SCHEMA.1)
        .map_err(|error| format!("{error:#}: {line}"))
}

/// Checks every line that the tool would print for `input`, and gives the readouts.
fn check(input: &[u8]) -> Vec<Readout> {
    let readouts = read_from("input", input).with_receiver(Receiver::new().with_key(key()));
    let readouts: Vec<_> = readouts.filter_map(|item| item.map_or_else(Error::into_readout, Some)).collect();
    for readout in &readouts {
        let text = line(readout);
        fits_the_schema(&text).unwrap();
        let again: Readout = serde_json::from_str(&text).unwrap_or_else(|error| panic!("{error}: {text}"));
        assert_eq!(line(&again), text);
        assert_eq!((again.id(), again.received()), (readout.id(), None));
        for (one, other) in readout.records().iter().zip(again.records()) {
            let meaning = |record: &Record| {
                (record.unit(), record.unit_text().map(String::from), record.value().to_string())
            };
            assert_eq!(meaning(one), meaning(other), "{text}");
            assert_eq!(
                std::mem::discriminant(&one.value()),
                std::mem::discriminant(&other.value()),
                "{text}"
            );
        }
    }
    readouts
}

/// A record with any codes and any data, of the length that its DIF asks for.
fn record() -> impl Strategy<Value = Vec<u8>> {
    let vif = prop_oneof![
        (0..0x7Bu8).prop_map(|vif| vec![vif]),
        (prop_oneof![Just(0xFBu8), Just(0xFD)], 0..0x7Du8).prop_map(|(table, vif)| vec![table, vif]),
        (0x80..0xFBu8, 0..0x7Cu8).prop_map(|(vif, vife)| vec![vif, vife]),
        (0x80..0xFBu8, 0x80..0xFCu8, 0..0x7Cu8).prop_map(|(vif, one, other)| vec![vif, one, other]),
        prop::sample::select(vec![&b"\x7C\x02hW"[..], b"\xFC\x023m\x22", b"\x7C\x00"]).prop_map(Vec::from),
    ];
    let digits = prop_oneof![any::<u8>(), 0..10u8, Just(0xFF)];
    (0..0x80u8, vif, vec(digits, 9), 0..9u8).prop_map(|(dif, vif, data, text_len)| {
        let dif = if dif & 0x0F == 0x0F { dif - 2 } else { dif };
        let len = [0, 1, 2, 3, 4, 4, 6, 8, 0, 1, 2, 3, 4, text_len, 6][usize::from(dif & 0x0F)];
        let lvar = if dif & 0x0F == 0x0D { &[len][..] } else { &[] };
        [&[dif], &vif[..], lvar, &data[..len.into()]].concat()
    })
}

proptest! {
    #![proptest_config(seeded())]

    #[test]
    fn every_line_of_telegrams_reads_back_the_same_and_fits_the_schema(
        records in vec(record(), 0..8),
        tail in vec(any::<u8>(), 0..4),
        identity in any::<[u8; 8]>(),
    ) {
        let records = [records.concat(), tail].concat();
        let any_meter = Encoder::wireless(Identity::from_link_bytes(identity), Framing::FormatA);
        let sealed = encoded(radio("2", Framing::Stripped).with_mode5(&key()).with_plain_tail(&VOLUME), &records);
        let frames = [wired("1", &records), encoded(any_meter, &records), wired("3", &container(&sealed)), records];
        let lines = frames.map(|frame| format!("2026-01-05T12:00:00+01:00 {} rssi=-71\n", hex(&frame)));
        prop_assert!(check(lines.concat().as_bytes()).len() >= 4);
    }

    #[test]
    fn so_does_every_line_of_reports(records in vec(record(), 1..8), template in prop::sample::select(Vec::from_iter(Template::all()))) {
        prop_assume!(template.takes_readouts());
        let mut report = Report::new(template).with_serial("1").with_obis(true);
        let readout = Receiver::new().decode(&wired("1", &records.concat())).unwrap_or_else(|error| error.into_readout().unwrap());
        drop(report.add(readout.with_label("Küche \u{9b}")));
        let bytes = report.to_bytes().unwrap();
        check(&bytes);
        check(&bytes[..bytes.len().saturating_sub(3)]);
    }
}

#[test]
fn the_values_that_json_could_confuse_keep_their_meaning() {
    let text = |text: &str| {
        [&[0x0D, 0xFD, 0x11, text.len() as u8][..], &Vec::from_iter(text.bytes().rev())].concat()
    };
    let profile = [0x42, 0x6C, 0x1F, 0x31, 0x41, 0x16, 100, 0x4D, 0x96, 0x1F, 4, 0x71, 0xFE, 5, 1];
    let largest = [0x07, 0x10, 0xFF, 0xFF, 0xFF, 0xFF, 0xFF, 0xFF, 0xFF, 0x7F];
    let records =
        [&text("2026-01-05")[..], &[0x02, 0x6C, 0xE1, 0xF1], &[0x01, 0x93, 0x18, 5], &profile, &largest]
            .concat();
    let readout = &check(hex(&wired("1", &records)).as_bytes())[0];
    let again: Readout = serde_json::from_str(&line(readout)).unwrap();
    assert_eq!(again.records()[0].value(), Value::from("2026-01-05"));
    assert_eq!(
        (again.records()[2].value(), again.records()[2].flagged_value()),
        (Value::Invalid, "0.005".parse().ok())
    );
    assert_eq!(again.records()[5].profile().unwrap().len(), 2);
    assert_eq!(again.current_in(Quantity::Volume, Unit::CUBIC_METRE).unwrap_err().kind(), "ambiguous-value");
    assert_eq!(again.records()[6].value().to_string(), "9223372036854.775807");
}

#[test]
fn the_schema_refuses_what_is_no_readout() {
    for wrong in
        [r#"{}"#, r#"{"records":[],"status":256}"#, r#"{"records":[{"modifiers":[],"value":1,"vif":"1"}]}"#]
    {
        assert!(
            fits_the_schema(wrong).is_err() && serde_json::from_str::<Readout>(wrong).is_err(),
            "{wrong}"
        );
    }
}
