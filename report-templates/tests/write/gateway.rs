//! Event, log and status reports, file names and HTTP headers.

use report_templates::{
    Encoding, ErrorKind,
    elvaco::{LogLevel, Report, Template, UserAgent},
};

use crate::*;

#[test]
fn a_status_keeps_its_measurements_and_disarms_formulas() {
    let mut written = Vec::new();
    let mut writer = elvaco("2007").writer(into(&mut written));
    for (key, value) in
        [("rssi", "-75 dBm"), ("name", ""), ("apn", "-1+cmd|a"), ("operator", "a;b"), ("t", "-2,5 °C")]
    {
        writer.write_key_value(key, value).unwrap();
    }
    assert_eq!(writer.write_log(time(0), LogLevel::INFO, "").unwrap_err().kind(), ErrorKind::WrongTemplate);
    drop(writer);
    assert_eq!(
        written,
        b"#key;value\r\nrssi;-75 dBm\r\nname;\r\napn;'-1+cmd|a\r\noperator;\"a;b\"\r\nt;-2,5 \xB0C\r\n"
    );
}

#[test]
fn a_log_has_one_header_line() {
    let mut written = Vec::new();
    let mut writer = elvaco("3006").writer(into(&mut written));
    writer.write_log(time(0), "Debug".parse().unwrap(), "one\ntwo").unwrap();
    writer.write_log(time(61), "6".parse().unwrap(), "event=boot").unwrap();
    drop(writer);
    assert_eq!(
        String::from_utf8(written).unwrap(),
        "#serial-number;created;level;message\r\n\
         0016002609;2026-01-01 00:00:00;-2;\"one\ntwo\"\r\n\
         0016002609;2026-01-01 00:01:01;6;event=boot\r\n"
    );
    assert!("9".parse::<LogLevel>().is_err());
}

#[test]
fn file_names_are_the_gateways() {
    let name = |number| elvaco(number).file_name(Some(meter(42).id())).to_string();
    assert_eq!(name("2001"), "0016002609_installreport_20260101000000_2001.csv");
    assert_eq!(name("3005"), "0016002609_eventreport_20260101000000_3005.csv");
    assert_eq!(name("2113"), "0016002609_valuereport_20260101000000_2113.csv");
    assert_eq!(name("3105"), "0016002609_00000042_valuereport_20260101000000_3105.csv");
    assert_eq!(solvimus("xml-9").file_name().to_string(), "0016002609_20260101000000_xml-9.xml");
    let name = Report::new(Template::FTP_2108, "../a\\b\r\n", time(0)).file_name(None).to_string();
    assert_eq!(name, "___a_b___valuereport_20260101000000_2108.csv");
}

fn headers(report: &Report<'_>, agent: &UserAgent<'_>) -> Result<Vec<String>, ErrorKind> {
    let headers = report.http_headers(agent, None).map_err(|error| error.kind())?;
    Ok(headers.map(|(name, value)| format!("{name}: {value}")).collect())
}

#[test]
fn http_headers_name_the_gateway_the_file_and_the_encoding() {
    let mobile = UserAgent::cme2100("123456789012345", "R4A", "01.100", "1.9.0").with_manufacturer("A&B");
    assert_eq!(
        headers(&elvaco("3108"), &mobile).unwrap(),
        [
            "User-Agent: TC65i/123456789012345 Profile/IMP-NG Configuration/CLDC-1.1 Model/CMe2100 Hardware/R4A \
             Firmware/01.100 Application/1.9.0 Serial/0016002609 Manufacturer/A&#38;B",
            "Filename: 0016002609_valuereport_20260101000000_3108.csv",
            "Content-Type: application/octet-stream",
        ]
    );
    let wired = UserAgent::cme3100([2, 0, 0, 0, 0xAB, 1], "R1A", "1.2");
    let lines = headers(&elvaco("3108").with_encoding(Encoding::Utf8), &wired).unwrap();
    assert_eq!(
        lines[0],
        "User-Agent: Model/CMe3100 Hardware/R1A Serial/0016002609 Application/1.2 MAC/02:00:00:00:AB:01"
    );
    assert_eq!(lines[2], "Content-Type: text/plain; charset=utf-8");

    assert_eq!(headers(&elvaco("3108"), &wired.with_model("a\r\nX: 1")), Err(ErrorKind::BadHeaderValue));
    assert_eq!(
        headers(&Report::new(Template::HTTP_3108, "1\n", time(0)), &wired),
        Err(ErrorKind::BadHeaderValue)
    );
}
