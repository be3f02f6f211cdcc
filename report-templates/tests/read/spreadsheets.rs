//! The forms that spreadsheets and web pages give to times, numbers, IDs and whole lines.

use crate::{FIXED, START, VOLUME, elvaco, first_row, read};

const ENERGY: &str = "energy,Wh,inst-value,0,0,0";
const CSV_9: &str = "Timestamp;DeviceId;Value0;Unit0;Description0;Timestamp0";

#[test]
fn a_time_with_one_meaning_is_read() {
    for saved in [
        "1 Mar 2026 18:05:00",
        "01-MAR-2026 18:05",
        "1. März 2026, 18:05",
        "March 1, 2026 6:05 PM",
        "2026-Mar-01T18:05:00.000",
        "1.3.2026 18.05.00",
        "1. 3. 2026 18.05",
        "2026-03-01\u{A0}18:05:00",
        "46082,7534722222",
        "46082.75347",
    ] {
        let report = elvaco("datetime,,inst-value,0,0,0", saved).replace("2026-01-02 03:04:05", saved);
        first_row(report, |row, readings| {
            assert_eq!(
                (row.created().unwrap().to_string(), row.is_utc()),
                ("2026-03-01 18:05:00".into(), false),
                "{saved}"
            );
            assert_eq!(readings[0].to_string(), "date-time: 2026-03-01T18:05:00");
        });
        first_row(format!("{CSV_9}\n{saved};48;1;W;Power;{saved}"), |row, readings| {
            assert_eq!(row.created().unwrap().to_string(), "2026-03-01 18:05:00", "{saved}");
            assert_eq!(readings[0].meter_time(), row.created());
        });
    }
}

#[test]
fn a_time_with_an_offset_becomes_utc() {
    for saved in ["2026-03-01T05:00:00Z", "2026-03-01T06:00:00+01:00", "2026-02-28 23:30:00 -0530"] {
        first_row(elvaco(VOLUME, "1").replace("2026-01-02 03:04:05", saved), |row, _| {
            assert_eq!(
                (row.created().unwrap().to_string(), row.is_utc()),
                ("2026-03-01 05:00:00".into(), true)
            );
        });
    }
}

#[test]
fn a_serial_number_is_not_taken_for_the_date_that_a_meter_packs() {
    let report = elvaco("date,,inst-value,0,0,1", "46022");
    assert_eq!(read(&report), ["ambiguous-date at 2:5"]);
    assert_eq!(read(report.replace("2026-01-02 03:04:05", "46082")), ["date (storage 1): 2025-12-31"]);
}

#[test]
fn a_number_with_one_meaning_is_read() {
    for (saved, expected) in [
        ("4.138.000", "4138000"),
        ("4,138,000", "4138000"),
        ("4.138,5", "4138.5"),
        ("-4,138.5", "-4138.5"),
        ("4 138", "4138"),
        ("4\u{A0}138\u{202F}000,25", "4138000.25"),
        ("4'138", "4138"),
        ("\u{2212}80\u{A0}", "-80"),
        ("\u{FF18}\u{FF10}", "80"),
    ] {
        assert_eq!(read(elvaco(ENERGY, saved)), [format!("energy: {expected} Wh")]);
    }
    assert_eq!(
        read(elvaco("other-sw-version,,inst-value,0,0,0", "1.100.200")),
        ["software-version: 1.100.200"]
    );
}

#[test]
fn a_mark_that_sets_off_thousands_anywhere_is_not_taken_for_decimals_in_silence() {
    let two = format!("{ENERGY};{ENERGY}");
    assert_eq!(read(elvaco(&two, "4.138;4.138.000")), ["ambiguous-number at 2:5", "energy: 4138000 Wh"]);
    assert_eq!(read(elvaco(&two, "4,138;4.138.000")), ["energy: 4.138 Wh", "energy: 4138000 Wh"]);
    assert_eq!(read(elvaco(&two, "4,138;4138.0")), ["energy: 4.138 Wh", "energy: 4138.0 Wh"]);
    let rows = |first, second| read(elvaco(ENERGY, &format!("{first}\n{START};{second}")));
    assert_eq!(rows("4,138,000", "4,138"), ["energy: 4138000 Wh", "ambiguous-number at 3:5"]);
    assert_eq!(rows("4,138", "4,138,000"), ["energy: 4.138 Wh", "ambiguous-number at 3:5"]);
    assert_eq!(rows("4,138", "4.138"), ["energy: 4.138 Wh"; 2]);
}

#[test]
fn an_id_that_was_a_number_is_read() {
    for saved in [
        "12345678.0",
        "12345678,00",
        "12.345.678",
        "12 345 678",
        "1,2345678E+07",
        "'12345678",
        "=\"12345678\"",
    ] {
        first_row(
            elvaco(VOLUME, "1").replace("00345678", saved).replace("0016002609", "16002609.0"),
            |row, _| {
                assert_eq!(
                    format!("{} {}", row.gateway().unwrap(), row.meter().id().unwrap()),
                    "16002609 12345678",
                    "{saved}"
                );
            },
        );
    }
}

#[test]
fn a_short_device_id_names_a_meter_only_with_all_its_digits() {
    for (saved, id, text) in [
        ("XYZ-12345678", Some("12345678"), "12345678"),
        ("XYZ-12345678-01", Some("12345678"), "12345678"),
        ("XYZ-12345678--", Some("12345678"), "12345678"),
        ("XYZ-123456", None, "XYZ-123456"),
    ] {
        first_row(format!("60;{saved};1;1e0;W;Power"), |row, readings| {
            assert_eq!(row.meter().id().map(|id| id.to_string()).as_deref(), id);
            assert_eq!(format!("{} {}", row.id_text().unwrap(), readings[0]), format!("{text} power: 1 W"));
        });
    }
}

#[test]
fn words_are_known_with_no_break_spaces_and_in_other_spellings() {
    for (group, expected) in [
        ("m^3/h;Volume\u{A0}flow", "volume-flow: 5 m3/h"),
        ("Degree\u{A0}C\u{A0};Flow temperature.", "flow-temperature: 5 °C"),
        ("kVARh;Reactive energy", "reactive-energy: 5000 varh"),
        ("MWh;Energy", "energy: 5000000 Wh"),
        ("mWh;Energy", "energy: 5 mWh"),
    ] {
        assert_eq!(read(format!("60;48;5;1e0;{group}")), [expected]);
    }
    let backward = "volume\u{A0}acc-of-abs-value-only-if-neg-contr,m³,inst-value,0,0,0";
    assert_eq!(read(elvaco(backward, "5")), ["volume (backward): 5 m3"]);
}

#[test]
fn lines_that_were_split_at_commas_are_put_together_again() {
    let flags = "error-flags-dev-spec,,inst-value,0,0,0";
    let two = format!("{VOLUME};{flags}");
    assert_eq!(read(elvaco(&two, "12,565;24,,,,,,,,,")), ["volume: 12.565 m3", "error-flags: 24"]);
    assert_eq!(read(elvaco(&format!("{flags},,"), "ok,,,,,,,")), ["error-flags: ok"]);
    assert_eq!(read(elvaco(flags, "ok,")), ["error-flags: ok,"]);
    assert_eq!(read(format!("\"{FIXED};{VOLUME}\"\n\"{START};1,5\"\n")), ["bad-number at 2:5"]);
    assert_eq!(read(format!("\"{FIXED};{VOLUME}\"\n\"{START};1,500\"\n")), ["volume: 1.500 m3"]);
    let split = "\"60;\"\"XYZ-12345678-01-07\"\";\"\"12\",\"5\"\";1e0;\"\"W\"\";\"\"Power\"\"\",,\r\n,,,\r\n";
    assert_eq!(read(split), ["power: 12.5 W"]);
    // The spreadsheet has made the number 18 of the decimals 018.
    assert_eq!(read(elvaco(VOLUME, "0,18,,,,")), ["bad-number at 2:5"]);
}

#[test]
fn another_code_page_is_pointed_out() {
    for (label, is_doubtful) in [
        (&b"K\xFCche, Gr\xF6\xDFe 3 m\xB2"[..], false),
        ("Кухня".as_bytes(), false),
        (b"\xCA\xF3\xF5\xED\xFF", true),
        (b"Kot\xB3ownia", true),
        (b"K\x9Fche", true),
        (b"K\xC3\xBCche 5\xB0", true),
    ] {
        let csv = [b"Timestamp;DeviceId;User\n60;48;", label, b"\n"].concat();
        let json = [br#"{"muc":{"meter":[{"METER_ID":"48","USER":""#, label, br#""}]}}"#].concat();
        for report in [csv, json] {
            first_row(report, |row, _| assert_eq!(row.has_doubtful_encoding(), is_doubtful, "{label:?}"));
        }
    }
}

#[test]
fn a_row_with_commas_between_its_cells_is_not_taken_for_a_heading() {
    let header = format!("{},\"{VOLUME}\",\"{ENERGY}\"", FIXED.replace(';', ","));
    let report = format!("{header}\n16002609,12345678,1 Mar 2026 06:00,0,5,6\n");
    assert_eq!(read(report), ["volume: 5 m3", "energy: 6 Wh"]);
}
