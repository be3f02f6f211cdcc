//! From readouts to reports.

use crate::*;

fn report(template: &str) -> Report {
    Report::new(template.parse().unwrap())
        .with_serial("0016002609")
        .with_time("2026-01-01T00:00:00Z".parse().unwrap())
}

fn written(mut report: Report, input: impl AsRef<[u8]>) -> Result<String, Error> {
    read_from("input", input.as_ref()).try_for_each(|readout| report.add(readout?))?;
    Ok(String::from_utf8_lossy(&report.to_bytes()?).into())
}

fn lines(times: &[&str]) -> String {
    (1..)
        .zip(times)
        .map(|(litres, time)| format!("{time} {}\n", hex(&wired("7", &[0x01, 0x13, litres]))))
        .collect()
}

fn berlin() -> TimeZone {
    "Europe/Berlin".parse().unwrap()
}

#[test]
fn a_decoded_report_and_stored_json_become_any_decoded_report() {
    let telegram = lines(&["2026-01-02T03:04:05"]);
    let elvaco = written(report("2111"), &telegram).unwrap();
    let stored = serde_json::to_string(&only(&telegram)).unwrap();
    for template in ["2108", "2111", "csv-0"] {
        let direct = written(report(template), &telegram).unwrap();
        assert_eq!(written(report(template), &elvaco).unwrap(), direct);
        let mut of_json = report(template);
        of_json.add(serde_json::from_str(&stored).unwrap()).unwrap();
        // The JSON has no signature, so that cell stays empty.
        assert_eq!(
            String::from_utf8(of_json.to_bytes().unwrap()).unwrap(),
            direct.replace(";0;0;0;0,001", ";0;0;;0,001")
        );
    }
}

#[test]
fn what_the_source_lacks_is_named_and_not_invented() {
    let solvimus = written(report("csv-3"), lines(&["2026-01-02T03:04:05Z"])).unwrap();
    let error = written(report("2108"), solvimus).unwrap_err();
    assert!(error.to_string().contains("storage") && error.meter() == "7".parse().ok(), "{error}");
    for raw in ["2102", "csv-10"] {
        let error = written(report(raw), format!("{HEADER}{ROW}")).unwrap_err();
        assert_eq!((error.kind(), error.severity()), ("needs-telegram", Severity::Fatal));
    }
}

#[test]
fn a_zone_turns_clock_times_into_instants_and_back() {
    let input = lines(&["2026-07-01T12:00:00", "2026-07-01T12:00:00Z"]);
    let utc = written(report("csv-0").with_time_zone(berlin()), &input).unwrap();
    assert_eq!(Vec::from_iter(utc.lines().map(|row| &row[..10])), ["1782900000", "1782907200"]);
    let local = written(report("2108").with_time_zone(berlin()), &input).unwrap();
    assert!(
        local.contains("2026-07-01 12:00:00;00;0,001") && local.contains("2026-07-01 14:00:00;00;0,002"),
        "{local}"
    );
    assert_eq!(
        written(report("2108").with_time_zone(berlin()), lines(&["2026-03-29T02:30:00"])).unwrap_err().kind(),
        "time"
    );
}

#[test]
fn a_time_that_has_to_be_assumed_gets_one_warning() {
    let warnings = |mut report: Report, time| {
        read_from("input", lines(&[time, time]).as_bytes())
            .for_each(|readout| report.add(readout.unwrap()).unwrap());
        report.to_bytes().unwrap();
        Vec::from_iter(report.take_notes().iter().map(|note| note.kind().to_owned()))
    };
    assert_eq!(warnings(report("csv-3"), "2026-07-01T12:00:00"), ["no-time-zone"]);
    assert_eq!(warnings(report("csv-3").with_time_zone(berlin()), "2026-10-25T02:30:00"), ["repeated-time"]);
    assert!(warnings(report("csv-3"), "2026-07-01T12:00:00+02:00").is_empty());
    assert!(warnings(report("2108"), "2026-07-01T12:00:00").is_empty());
}

#[test]
fn rows_keep_their_order_when_summer_time_ends() {
    let input = lines(&["2026-10-25T02:15:00+01:00", "2026-10-25T02:30:00+02:00", "2026-10-25T01:00:00"]);
    let text = written(report("2108"), input).unwrap();
    assert_eq!(Vec::from_iter(text.lines().skip(1).map(|row| &row[row.len() - 1..])), ["3", "2", "1"]);
}

#[test]
fn a_streamed_report_is_the_same_as_one_written_whole() {
    let input = lines(&["2026-01-02T03:04:05Z", "2026-01-02T03:04:06Z"]);
    let (mut streamed, mut bytes) = (report("csv-10"), Vec::new());
    for readout in read_from("input", input.as_bytes()) {
        streamed.add(readout.unwrap()).unwrap();
        streamed.write_new_rows(&mut bytes).unwrap();
        assert!(streamed.is_empty());
    }
    assert_eq!(bytes, written(report("csv-10"), input).unwrap().as_bytes());
    assert_eq!(report("csv-3").write_new_rows(&mut bytes).unwrap_err().kind(), "wrong-template");
}

#[test]
fn a_file_has_the_name_and_the_headers_of_its_gateway() {
    let file = |template| {
        let mut report = report(template);
        report.add(only(lines(&[""]))).unwrap();
        report.files().unwrap()[0].to_report_file().unwrap().0
    };
    let elvaco = file("3105");
    assert_eq!(elvaco.name(), "0016002609_00000007_valuereport_20260101000000_3105.csv");
    assert!(elvaco.headers().any(|header| header == ("Filename", elvaco.name())));
    let types =
        ["3105", "csv-3", "xml-10", "json-1"].map(|template| file(template).content_type().to_owned());
    assert_eq!(types, ["application/octet-stream", "text/csv", "application/xml", "application/json"]);
}

#[test]
fn a_decoded_report_says_that_a_container_stays_closed() {
    let carrier = wired("1", &container(&encoded(radio("7", Framing::Stripped), &VOLUME)));
    let mut report = Report::new("2108".parse().unwrap()).with_serial("1");
    report.add(only(hex(&carrier))).unwrap();
    assert_eq!(Vec::from_iter(report.take_notes().iter().map(Error::kind)), ["container"]);
}
