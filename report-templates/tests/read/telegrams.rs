//! Raw rows and containers, which go through the decoder.

use mbus_app::*;
use report_templates::read::{BUFFER_LEN, Reader};
use wmbus::{Decoder, Encoder, Key};

use crate::{FIXED, START, elvaco, fault, read};

const VOLUME: [u8; 3] = [0x01, 0x16, 7];

fn identity(id: &str) -> Identity {
    Identity::new(id.parse().unwrap(), "XYZ".parse().unwrap(), 1, DeviceType::WATER)
}

fn stored(records: &[u8]) -> String {
    let frame = Header::long(identity("345678"))
        .build_frame(PrimaryAddress(1), records, &mut [0; 261])
        .unwrap()
        .as_bytes()
        .to_vec();
    Value::Bytes(&frame[4..frame.len() - 2]).to_string()
}

fn encrypted(key: &Key) -> Vec<u8> {
    let encoder = Encoder::wireless(identity("99"), Framing::Stripped).with_mode5(key);
    encoder.encode(&Header::short(), &VOLUME, &mut [0; wmbus::MAX_FRAME_LEN]).unwrap().to_vec()
}

/// Each reading but a container itself, behind its meter's ID.
fn decode(report: &str, mut decoder: Decoder<'_>) -> Vec<String> {
    let (mut reader, mut found) = (Reader::new(report.as_bytes()), Vec::new());
    while let Some(row) = reader.next_row() {
        row.unwrap().decode(&mut decoder, &mut [0; BUFFER_LEN], |meter, reading| {
            if !reading.is_ok_and(|reading| reading.container().is_some()) {
                found.push(format!(
                    "{} {}",
                    meter.id().unwrap(),
                    reading.map_or_else(fault, |reading| reading.to_string())
                ));
            }
        });
    }
    found
}

#[test]
fn raw_rows_are_read_with_or_without_a_header_line() {
    let row = format!("{START};{}\n", stored(&VOLUME));
    for report in
        [row.clone(), row.to_uppercase().replace(';', ","), format!("{FIXED};mbus-raw-value\n{row}")]
    {
        assert_eq!(read(report), ["volume: 7 m3"]);
    }
    let damaged = [
        format!("{START};{}0\n", stored(&VOLUME)),
        format!("{START};{}04\n", stored(&VOLUME)),
        format!("{START};8,1E+40\n"),
    ];
    let expected =
        ["bad-hex at 1:5", "volume: 7 m3", "truncated-record at 2", "rounded at 3:5", "volume: 7 m3"];
    assert_eq!(read(damaged.concat() + &row), expected);
}

#[test]
fn telegrams_in_any_report_are_opened_with_the_callers_keys() {
    let key = Key::new([7; 16]);
    let inner = encrypted(&key);
    let hex = Value::Bytes(&inner).to_string();
    let spaced = inner.iter().map(|byte| format!("{byte:02X}")).collect::<Vec<_>>().join(" ");
    let wired =
        format!("\n{START};{}", stored(&[&[0x0D, 0xFD, 0x3B, inner.len() as u8], &inner[..]].concat()));
    for report in [
        elvaco("data-container-wireless-m-bus,,inst-value,0,0,0", &hex),
        format!("\n60;XYZ-00345678-01-07;{spaced};1e0;None;wM-Bus data container"),
        format!("METER_ADDRESS,READING_DATE,RAW_TELEGRAM\n00000099,13:46:54 23/07/2021,{hex}"),
        wired.clone(),
    ] {
        assert_eq!(decode(&report, Decoder::new(&key)), ["00000099 volume: 7 m3"], "{report}");
        assert_eq!(decode(&report, Decoder::new(&wmbus::NoKeys)), ["00000099 missing-key at 2"], "{report}");
    }
    let demanding = Decoder::new(&key).with_required_security(Security::Decrypted);
    assert_eq!(decode(&wired, demanding), ["00345678 insufficient-security at 2", "00000099 volume: 7 m3"]);
}

#[test]
fn a_demand_withholds_what_a_gateway_decoded() {
    let mut found = Vec::new();
    let mut decoder =
        wmbus::Decoder::new(&wmbus::NoKeys).with_required_security(mbus_app::Security::Decrypted);
    crate::first_row(crate::elvaco(crate::VOLUME, "1,5"), |row, _| {
        row.decode(&mut decoder, &mut [0; 8], |_, reading| {
            found.push(reading.map(drop).map_err(|error| error.kind().name()))
        });
    });
    assert_eq!(found, [Err("insufficient-security")]);
}

#[test]
fn a_raw_rows_readings_have_their_meters_status() {
    let mut found = Vec::new();
    crate::first_row(format!("{};080172785634123a63010700080000011607\r\n", crate::START), |row, _| {
        let decoder = &mut wmbus::Decoder::new(&wmbus::NoKeys);
        row.decode(decoder, &mut [0; 8], |_, reading| {
            found.push(reading.unwrap().status().map(|status| status.code()))
        });
    });
    assert_eq!(found, [Some(8)]);
}

#[test]
fn a_raw_report_may_start_with_an_application_error() {
    crate::first_row(format!("{};08067008\r\n", crate::START), |row, _| assert!(row.format().is_raw()));
}
