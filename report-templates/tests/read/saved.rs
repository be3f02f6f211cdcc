//! Files as people and spreadsheets save them: the same readings, or a fault that says why not.

use report_templates::read::Reader;

use crate::{FIXED, START, VOLUME, elvaco, first_row, read};

const COLUMNS: &str = "flow-temp,°C,inst-value,0,0,0;energy,Wh,inst-value,0,0,0";
const READINGS: [&str; 2] = ["flow-temperature: 71.300 °C", "energy: 4138000 Wh"];

#[test]
fn harmless_changes_give_the_same_readings() {
    let clean = elvaco(COLUMNS, "71,300;4138000");
    let each_line = |change: &dyn Fn(Vec<&str>) -> String| {
        clean.lines().map(|line| change(line.split(';').collect()) + "\n").collect::<String>()
    };
    let texts = [
        format!("\u{FEFF}{clean}"),
        clean.replace("\r\n", "\r"),
        clean.replace("\r\n", "\n\n;;;\n  \n"),
        clean.trim_end().into(),
        format!("sep=;\nReadings, January\nExported;2026-02-01 08:00\n\n{clean}"),
        clean.replace("\r\n", ";;;\r\n"),
        clean.replace(';', "\t"),
        clean.replace(';', " ; "),
        clean.replace("00345678", "345678"),
        clean.to_uppercase(),
        clean.to_lowercase(),
        clean.replace("2026-01-02", "02.01.2026"),
        clean.replace("2026-01-02 ", "2026/01/02 "),
        clean.replace("4138000", "4,138000E+06"),
        each_line(&|cells| format!("\"{}\"", cells.join("\",\""))),
        each_line(&|cells| format!("{};note;{}", cells[..2].join(";"), cells[2..].join(";"))),
        each_line(&|cells| [&cells[4..], &cells[..4]].concat().join(";")),
    ];
    let latin1 = clean.chars().map(|character| character as u8).collect();
    let utf16 = clean.encode_utf16().flat_map(u16::to_be_bytes).collect();
    for saved in texts.map(String::into_bytes).into_iter().chain([latin1, utf16]) {
        assert_eq!(read(&saved), READINGS, "{}", String::from_utf8_lossy(&saved));
        first_row(&saved, |row, _| {
            assert_eq!(
                format!("{} {}", row.meter().id().unwrap(), row.created().unwrap()),
                "00345678 2026-01-02 03:04:05"
            );
        });
    }
}

#[test]
fn a_destroyed_id_or_time_costs_its_row_alone() {
    for (clean, saved, expected) in [
        ("00345678", "6,1E+07", "rounded at 2:2"),
        ("00345678", "345.678", "bad-id at 2:2"),
        ("00345678", "6E7", "bad-id at 2:2"),
        ("0016002609", "1,6E+07", "rounded at 2:1"),
        ("2026-01-02", "01/02/2026", "ambiguous-date at 2:3"),
        ("2026-01-02", "02.01.26", "bad-time at 2:3"),
        ("2026-01-02", "2026-02-30", "bad-time at 2:3"),
        ("2026-01-02 03:04:05", "2026-01-02", "bad-time at 2:3"),
        ("00345678", "345.000", "bad-id at 2:2"),
        ("2026-01-02", "2-Jan-26", "bad-time at 2:3"),
        ("03:04:05", "13:04 PM", "bad-time at 2:3"),
    ] {
        let report = format!("{FIXED};{VOLUME}\n{};1\n{START};2\n", START.replace(clean, saved));
        assert_eq!(read(report), [expected, "volume: 2 m3"], "{saved}");
    }
}

#[test]
fn a_date_with_slashes_is_read_where_it_can_mean_only_one_day() {
    for (saved, expected) in
        [("13/01/2026", "2026-01-13"), ("1/13/2026", "2026-01-13"), ("2/2/2026", "2026-02-02")]
    {
        first_row(elvaco(VOLUME, "1").replace("2026-01-02", saved), |row, _| {
            assert_eq!(row.created().unwrap().date().to_string(), expected);
        });
    }
}

#[test]
fn a_destroyed_value_costs_itself_alone() {
    for (saved, kind) in [
        ("1,23457E+11", "rounded"),
        ("4.138.00", "bad-number"),
        ("41 38", "bad-number"),
        ("about 4138", "bad-number"),
        ("4138 kWh", "bad-number"),
        ("(80)", "bad-number"),
        ("80-", "bad-number"),
        ("25. Jun", "bad-number"),
        ("#VALUE!", "bad-number"),
        ("123456789012345678901", "bad-number"),
        ("4.138", "ambiguous-number"),
    ] {
        let expected = ["flow-temperature: 71.3 °C".into(), format!("{kind} at 2:6")];
        assert_eq!(read(elvaco(COLUMNS, &format!("71,3;{saved}"))), expected, "{saved}");
    }
    assert_eq!(read(elvaco("fabrication-no,,inst-value,0,0,0", "6,2E+07")), ["rounded at 2:5"]);
    assert_eq!(read(elvaco("date,,inst-value,0,0,0", "01/02/2026 00:00")), ["ambiguous-date at 2:5"]);
}

#[test]
fn a_message_names_line_column_text_and_cause() {
    let report = elvaco(VOLUME, "1").replace("00345678", "6,1E+07");
    let message = Reader::new(report.as_bytes()).next_row().unwrap().unwrap_err().to_string();
    assert!(message.starts_with("line 2, column 2, \"6,1E+07\": a spreadsheet has"), "{message}");
}

#[test]
fn other_files_are_no_reports_and_an_empty_one_has_no_rows() {
    for other in ["id;key\nabc;def\n", "Dear Sir,\n", "<html></html>", "{\"a\":1}", "[1]"] {
        assert_eq!(read(other), ["not-a-report at 1"], "{other}");
    }
    assert!(read("").is_empty() && read("\r\n \n").is_empty() && read(FIXED).is_empty());
}
