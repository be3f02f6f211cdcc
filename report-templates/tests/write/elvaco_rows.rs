//! The fixed columns, readouts, and wireless meters.

use mbus_app::{Ci, Status};
use report_templates::{
    ErrorKind,
    elvaco::{Column, Kind, Report, Template},
};

use crate::*;

fn rows(report: &Report<'_>, entries: &[Entry<'_>]) -> Vec<String> {
    elvaco_text(report, entries).lines().filter(|line| !line.starts_with('#')).map(String::from).collect()
}

fn hex(bytes: &[u8]) -> String {
    bytes.iter().map(|byte| format!("{byte:02x}")).collect()
}

#[test]
fn the_fixed_columns_hold_the_header() {
    let header = Header::long(meter(42)).with_access_number(9).with_status(Status::from_code(16));
    let entries = [with_header(header.with_configuration(0xB627), &VOLUME).with_position("-1; \"a\"")];
    assert_eq!(
        rows(&elvaco("3115"), &entries),
        ["0016002609;\"'-1; \"\"a\"\"\";5;00000042;2026-01-01 00:00:00;00;XYZ;1;water;9;16;46631;12,565"]
    );
    assert!(rows(&elvaco("2113"), &entries)[0].starts_with("ELV000016002609;XYZ00000042;"));
    assert!(rows(&elvaco("2108"), &[entries[0].with_gateway("7")])[0].starts_with("7;"));
}

#[test]
fn a_field_that_the_telegram_lacks_is_empty() {
    let bare = with_header(Header::short().with_ci(Ci(0x78)), &VOLUME);
    assert_eq!(rows(&elvaco("2110"), &[bare]), ["0016002609;;2026-01-01 00:00:00;00;;;;;;;12,565"]);
    assert_eq!(
        rows(&elvaco("2110"), &[fixed_data()]),
        ["0016002609;12345678;2026-01-01 00:00:00;00;;;water;10;0;;0,001;0,135"]
    );
}

#[test]
fn a_readout_goes_on_after_1f_at_the_same_time() {
    let (more, last) = (wired(1, &[0x1F]), wired(1, &[0x0F]));
    let entries = [more, more, last, more, at(1, more), at(1, wired(2, &[])), more.with_place_in_readout(11)];
    for template in [Template::FTP_2102, Template::FTP_2108] {
        let report = Report::new(template.with_columns(&[Column::ValueDataCount]), SERIAL, time(0));
        let counts: Vec<_> = rows(&report, &entries).iter().map(|row| row[..2].to_owned()).collect();
        assert_eq!(counts, ["00", "01", "02", "00", "00", "00", "11"]);
    }
}

#[test]
fn an_opened_radio_telegram_becomes_a_plain_wired_frame() {
    let (entry, _) = encrypted(&[&VOLUME[..], &[0x2F, 0x01, 0x13, 0x01]].concat(), true);
    assert!(rows(&elvaco("2102"), &[entry])[0].ends_with(";08fd72010000003a630107000000000313153100011301"));
    assert!(
        rows(&elvaco("2115"), &[entry])[0]
            .ends_with(";253;00000001;2026-01-01 00:00:00;00;XYZ;1;water;0;0;0;12,565;0,001")
    );
}

#[test]
fn a_closed_radio_telegram_goes_into_a_container() {
    let (entry, air) = encrypted(&VOLUME, false);
    assert!(rows(&elvaco("2102"), &[entry])[0].ends_with(&format!(
        "00000dfd3b{:02x}{}0f",
        air.len(),
        hex(&air)
    )));

    let mut written = Vec::new();
    let mut writer = elvaco("2108").writer(into(&mut written));
    writer.write(&entry).unwrap();
    let summary = writer.finish().unwrap();
    assert_eq!((summary.values(), summary.incomplete()), (0, 1));
    let text = String::from_utf8(written).unwrap();
    assert!(
        text.contains(";data-container-wireless-m-bus,") && text.ends_with(&format!(";{};\r\n", hex(&air)))
    );
}

#[test]
fn a_bad_record_keeps_those_before_it_and_a_raw_row_keeps_all() {
    let payload = [&VOLUME[..], &[0x3F, 0x01]].concat();
    assert!(rows(&elvaco("2108"), &[wired(1, &payload)])[0].ends_with(";00;12,565"));
    let (entry, air) = encrypted(&payload, true);
    assert!(rows(&elvaco("2102"), &[entry])[0].contains(&hex(&air)));
}

#[test]
fn a_telegram_too_long_for_a_container_is_refused_and_the_report_goes_on() {
    let (fits, long) = (encrypted(&[0x2F; 174], false), encrypted(&[0x2F; 175], false));
    assert_eq!((fits.1.len(), long.1.len()), (191, 207));
    let mut written = Vec::new();
    let mut writer = elvaco("2102").writer(into(&mut written));
    writer.write(&fits.0).unwrap();
    let error = writer.write(&long.0).unwrap_err();
    assert_eq!((error.kind(), error.index()), (ErrorKind::TelegramTooLong, 1));
    writer.write(&fits.0).unwrap();
    writer.finish().unwrap();
    assert_eq!(written, elvaco_text(&elvaco("2102"), &[fits.0, fits.0]).as_bytes());
}

/// A plain radio telegram whose records are `payload`, as after reassembly.
fn rebuilt(payload: Vec<u8>) -> Entry<'static> {
    let (link, header, _) = encrypted(&[], true).0.telegram().into_parts();
    let payload = mbus_app::Payload::new(mbus_app::Content::Records, payload.leak());
    Entry::new(Telegram::from_parts(link, header, payload), time(0))
}

#[test]
fn the_records_of_a_radio_telegram_must_fit_a_wired_frame_in_a_raw_row_only() {
    let is_written = |number: &str, data_len: usize| {
        let entry = rebuilt([VOLUME.repeat(47), vec![0x0F], vec![1; data_len]].concat());
        elvaco(number).writer(into(&mut Vec::new())).write(&entry).is_ok()
    };
    assert_eq!([is_written("2102", 4), is_written("2102", 5), is_written("2108", 5)], [true, false, true]);
}

#[test]
fn a_radio_telegram_is_a_readout_of_its_own() {
    let (cable, radio) = (wired(1, &[0x1F]), rebuilt(vec![0x1F]));
    let rows = rows(&elvaco("2108"), &[cable, radio, cable]);
    assert_eq!(rows.iter().map(|row| row.split(';').nth(3).unwrap()).collect::<Vec<_>>(), ["00"; 3]);
}

#[test]
fn every_template_has_its_own_number_and_takes_its_kind_of_row() {
    assert_eq!(Template::ALL.len(), 38);
    for template in Template::ALL {
        assert_eq!(template.to_string().parse(), Ok(*template));
        let mut written = Vec::new();
        let result =
            Report::new(*template, SERIAL, time(0)).writer(into(&mut written)).write(&wired(1, &VOLUME));
        match template.kind() {
            Kind::Raw | Kind::Decoded => assert!(result.is_ok() && written.ends_with(b"\r\n")),
            _ => assert!(result.unwrap_err().kind() == ErrorKind::WrongTemplate && written.is_empty()),
        }
    }
}
