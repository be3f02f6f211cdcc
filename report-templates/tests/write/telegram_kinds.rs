//! Telegrams that are no plain readout: requests, bare records, and payloads that were translated.

use mbus_app::{
    Ci,
    vendor::{Translation, Vendor},
};
use report_templates::ErrorKind;

use crate::*;

fn stored(hex: &str) -> Entry<'static> {
    let frame = mbus_frame::LongFrame::parse_stored(bytes(hex).leak()).unwrap();
    Entry::new(Telegram::from_frame(frame).unwrap(), time(0))
}

#[test]
fn an_echoed_request_gives_no_row() {
    let (request, reply) = (stored("53 fd 52 01000000 ffffffff"), wired(1, &VOLUME));
    for number in ["2102", "2108"] {
        let mut written = Vec::new();
        let mut writer = elvaco(number).writer(into(&mut written));
        [request, reply, request].iter().for_each(|entry| writer.write(entry).unwrap());
        assert_eq!(writer.finish().unwrap().requests(), 2);
        assert_eq!(written, elvaco_text(&elvaco(number), &[reply]).as_bytes());
    }
    for name in ["csv-6", "csv-10", "json-1"] {
        let mut written = Vec::new();
        let summary =
            solvimus(name).write_with_table(&[request, reply, request], &mut [0; 64], into(&mut written));
        assert_eq!(summary.unwrap().requests(), 2);
        assert_eq!(written, solvimus_bytes(&solvimus(name), &[reply]));
    }
}

#[test]
fn bare_records_have_values_and_no_frame() {
    let entry = Entry::new(Telegram::from_records(&VOLUME, 0).unwrap().with_meter(meter(1)), time(0));
    assert!(
        elvaco_text(&elvaco("2115"), &[entry])
            .ends_with(";;;00000001;2026-01-01 00:00:00;00;XYZ;1;water;;;;12,565\r\n")
    );
    assert!(solvimus_text(&solvimus("csv-4"), &[entry]).contains("-07\";;\"12565\""));
    assert!(solvimus_text(&solvimus("json-1"), &[entry]).contains(r#""INTERFACE":"","#));
    let mut written = Vec::new();
    assert_eq!(
        elvaco("2102").writer(into(&mut written)).write(&entry).unwrap_err().kind(),
        ErrorKind::NeedsTelegram
    );
    assert_eq!(
        solvimus("csv-10").append(&entry, into(&mut written)).unwrap_err().kind(),
        ErrorKind::NeedsTelegram
    );
    assert!(written.is_empty());
}

#[test]
fn a_translated_payload_gives_records_to_decoded_reports_and_its_bytes_to_raw_ones() {
    let air = bytes("0c 44 3a63 01000000 01 07 a2 beef").leak();
    let sent =
        Decoder::new(&wmbus::NoKeys).decode_as(Framing::Stripped, air, vec![0; wmbus::BUFFER_LEN].leak());
    let sent = sent.unwrap();
    assert_eq!(sent.header().ci(), Some(Ci(0xA2)));
    static FAMILY: Vendor = Vendor::new("test");
    let record = [&[0, 0, 2, 0], &VOLUME[..]].concat().leak();
    let translated = sent.with_translation(Translation::new(&FAMILY, record));
    let [sent, translated] = [sent, translated].map(|telegram| [Entry::new(telegram, time(0))]);

    assert!(elvaco_text(&elvaco("2108"), &translated).ends_with(";12,565\r\n"));
    assert!(solvimus_text(&solvimus("csv-9"), &translated).contains("\"12.565\""));
    assert!(elvaco_text(&elvaco("2102"), &translated).ends_with("0dfd3b0d0c443a63010000000107a2beef0f\r\n"));
    assert_eq!(solvimus_text(&solvimus("csv-10"), &translated), solvimus_text(&solvimus("csv-10"), &sent));
}

#[test]
fn gallons_are_never_written_as_cubic_metres() {
    let entries = [wired(1, &bytes("01 fb 22 07 01 92 3d 07 01 92 bd 75 07"))];
    let text = elvaco_text(&elvaco("2108"), &entries).replace(",inst-value,0,0,0", "");
    assert!(
        text.contains(";unknown-fb-22,;volume non-metric,USgal;") && text.ends_with(";7;0,700;0,070\r\n"),
        "{text}"
    );
    let text = solvimus_text(&solvimus("csv-0"), &entries).replace('"', "");
    assert!(text.contains(";7;1e-1;USgal;Volume;7;1e-1;USgal;Volume;"), "{text}");
}
