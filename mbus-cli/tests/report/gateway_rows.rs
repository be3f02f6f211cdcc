//! The plain files of event, log and status reports.

use crate::*;

#[test]
fn a_status_file_gives_the_same_report_however_it_was_saved() {
    let plain = "name;Süd, 2\nrssi;-75 dBm\nsimid;\n";
    let utf16: Vec<u8> = format!("\u{FEFF}{plain}").encode_utf16().flat_map(u16::to_le_bytes).collect();
    let expected = b"#key;value\r\nname;S\xFCd, 2\r\nrssi;-75 dBm\r\nsimid;\r\n";
    for saved in [
        plain.as_bytes(),
        &utf16,
        format!("sep=;\n{plain}").as_bytes(),
        expected,
        "Status export\n\nKey,Value,\nname,\"Süd, 2\",\n,,\nrssi,'-75 dBm,\nsimid,,".as_bytes(),
        "# a comment\rname\tSüd, 2\r rssi \t -75 dBm\rsimid\t".as_bytes(),
    ] {
        let run = report("2007", &[], saved);
        assert_eq!((run.status, run.stderr.as_str(), &run.stdout[..]), (0, "", &expected[..]));
    }
}

#[test]
fn a_log_file_or_a_log_report_gives_a_log_report() {
    let expected =
        "#serial-number;created;level;message\r\n0016002609;2026-01-01 08:00:00;1;\"low; very\"\r\n";
    assert_eq!(report("2006", &[], "2026-01-01T08:00:00+01:00;warning;low; very").text(), expected);
    assert_eq!(mbus(&["report", "--template", "3006"], expected).text(), expected);
}

#[test]
fn a_bad_row_is_named_and_the_others_are_written() {
    for (template, input, cause) in [
        ("2005", "event;boot\n\nno separator\n", ":3: the row is not key;value"),
        ("2007", "name;boot\nimei;3,5E+14\n", ":2: a spreadsheet"),
        ("2005", "time;01/02/2026 10:00\nevent;boot\n", ":1: the time is not like"),
        ("2007", "early;1\nkey;value\nname;boot\n", ":1: a row above the header"),
        ("2007", "name;boot\napn;\"open\nip;1\n", ":2: a quote is not closed"),
        ("2006", "01/02/2026 10:00;0;a\n2026-01-01 00:00:00;0;boot", ":1: the time is not like"),
        ("2006", "2026-01-01 00:00:00;0;boot\n2026-01-01 00:00:00;loud;a", ":2: expected a log level"),
    ] {
        let run = report(template, &[], input);
        assert!(run.status == 1 && run.stderr.contains(cause), "{}", run.stderr);
        assert!(run.text().ends_with(";boot\r\n") && run.text().lines().count() == 2);
    }
}
