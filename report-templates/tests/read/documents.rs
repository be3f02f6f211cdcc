//! solvimus's XML and JSON.

use mbus_app::DeviceType;
use report_templates::read::Reader;

use crate::{first_row, read};

pub const ENTRY: &str = r#"<entry><param NAME="VAL">5</param><param NAME="T_MUC">60</param></entry>"#;

pub fn xml(attributes: &str, entries: &str) -> String {
    format!(
        "<interface>\n<muc MUC_ID=\"9872f\">\n<meter METER_ID=\"48\" INTERFACE=\"05\">\n\
        <data DESCRIPTION=\"Volume\" {attributes}>\n{entries}\n</data></meter></muc></interface>"
    )
}

pub fn json(keys: &str) -> String {
    format!(
        r#"{{"muc":{{"meter":[{{"METER_ID":"48","data":[{{"DESCRIPTION":"Volume","UNIT":"m^3",{keys}}}]}}]}}}}"#
    )
}

#[test]
fn codes_and_attributes_say_which_value_it_is() {
    for (attributes, expected) in [
        (r#"UNIT="m^3" SCALE="1e-3" OBIS_ID="8C 10 93 3C""#, "volume (backward, tariff 1): 0.005 m3"),
        (
            r#"UNIT="m^3" SCALE="1" STORAGENUMBER="2" VALUETYPE="MAXIMUM""#,
            "volume (maximum, storage 2): 5 m3",
        ),
        (
            r#"UNIT="None" SCALE="0.001" DIF="04" VIF="93 28""#,
            "volume (increment-per-input-pulse-channel-0): 0.005 m3/pulse",
        ),
        (r#"UNIT="m^3/h" SCALE="1" DIF="04" VIF="96 22""#, "volume (per-hour): 5 m3/h"),
        (r#"UNIT="None" SCALE="0.001" DIF="01" VIF="93 1F""#, "volume (compact-profile): 5 m3"),
        (r#"UNIT="m^3""#, "bad-scale at 4"),
        (r#"UNIT="m^3" SCALE="1" DIF="04" VIF="93""#, "bad-hex at 4"),
    ] {
        assert_eq!(read(xml(attributes, ENTRY)), [expected], "{attributes}");
    }
}

#[test]
fn the_oldest_xml_has_latin1_and_the_medium_on_its_data() {
    let text = xml(r#"UNIT="m³" SCALE="1" MEDIUM="Water" USER="Küche &amp; Bad&#10;""#, ENTRY);
    first_row(text.chars().map(|character| character as u8).collect::<Vec<_>>(), |row, readings| {
        assert_eq!(
            (row.meter().device_type(), row.is_wireless(), row.line()),
            (Some(DeviceType::WATER), Some(true), 3)
        );
        assert_eq!(format!("{} {}", readings[0], readings[0].label().unwrap()), "volume: 5 m3 Küche & Bad\n");
    });
}

#[test]
fn entries_of_one_time_are_one_row_whatever_the_order_of_keys() {
    let report = r#"{"muc":[{"meter":[{"data":[
        {"entry":[{"VAL":1,"T_MUC":"20"},{"VAL":"2","T_MUC":10}],"SCALE":"1","UNIT":"W","new":[{"a":null}]},
        {"entry":[{"T_MUC":20,"VAL":"3"}],"SCALE":1,"UNIT":"W"},{"SCALE":1}],"METER_ID":48},
        {"METER_ID":"6891d0800e62"}],"MUC_ID":"a"},{"MUC_ID":"b","meter":[{"METER_ID":"49"}]}]}"#;
    let (mut reader, mut rows) = (Reader::new(report.as_bytes()), Vec::new());
    while let Some(row) = reader.next_row() {
        let row = row.unwrap();
        let seconds = row.created().map(|time| time.and_utc().timestamp());
        rows.push(format!("{} {} {seconds:?}", row.gateway().unwrap(), row.id_text().unwrap()));
    }
    assert_eq!(rows, ["a 48 Some(10)", "a 48 Some(20)", "a 6891d0800e62 None", "b 49 None"]);
    assert_eq!(read(report), ["\"\": 2 W", "\"\": 1 W", "\"\": 3 W"]);
}

#[test]
fn json_numbers_are_exact() {
    let report = json(
        r#""SCALE":0.1,"entry":[{"T_MUC":1,"VAL":9007199254740993},{"T_MUC":2,"VAL":0.30000000000000001}]"#,
    );
    assert_eq!(read(report), ["volume: 900719925474099.3 m3", "volume: 0.030000000000000001 m3"]);
}

#[test]
fn a_bad_entry_costs_itself_alone() {
    let entries = [ENTRY.replace("60", "soon"), ENTRY.replace('5', "1.2.3"), ENTRY.into()].join("\n");
    assert_eq!(
        read(xml(r#"UNIT="m^3" SCALE="1""#, &entries)),
        ["bad-time at 5", "bad-number at 6", "volume: 5 m3"]
    );
}

#[test]
fn a_cut_report_gives_its_whole_meters_and_then_the_fault() {
    for report in
        [xml(r#"UNIT="m^3" SCALE="1""#, ENTRY), json(r#""SCALE":1,"entry":[{"T_MUC":1,"VAL":"5"}]"#)]
    {
        assert_eq!(read(report.repeat(2)), ["volume: 5 m3"; 2]);
        for len in 1..report.len() {
            let found = read(report.clone() + &report[..len]);
            let (fault, readings) = found.split_last().unwrap();
            assert!(fault.starts_with("truncated") || fault.starts_with("syntax"), "{len}: {found:?}");
            assert!(!readings.is_empty() && readings.iter().all(|reading| reading == "volume: 5 m3"));
        }
    }
}

#[test]
fn parts_that_are_misplaced_or_repeated_are_not_skipped_in_silence() {
    for report in [
        xml(r#"SCALE="1""#, &format!("<group>{ENTRY}</group>")),
        xml(r#"SCALE="1" SCALE="10""#, ENTRY),
        json(r#""SCALE":1,"entry":[{"T_MUC":1,"VAL":"5","VAL":"6"}]"#),
        json(r#""SCALE":1,"entry":[5]"#),
        json(r#""SCALE":1,"data":[]"#),
    ] {
        assert!(matches!(&read(&report)[..], [fault] if fault.starts_with("structure")), "{report}");
    }
}

#[test]
fn messages_may_be_collected_in_an_array_or_stand_below_a_title() {
    let message = json(r#""SCALE":1,"entry":[{"T_MUC":1.7723232E9,"VAL":"5"}]"#);
    for report in [
        format!("[{message},{message}]"),
        format!("[\n  {message},\n  {message}\n]\n"),
        format!("// Export\n{message}\n{message}"),
    ] {
        assert_eq!(read(&report), ["volume: 5 m3"; 2], "{report}");
    }
}

#[test]
fn faults_behind_a_report_of_another_kind_name_their_own_line() {
    let csv = crate::elvaco(crate::VOLUME, "1x");
    let report = format!("{csv}{}\n<!-- end -->\n{csv}Total\n", xml(r#"UNIT="m^3""#, ENTRY));
    assert_eq!(
        read(report),
        ["bad-number at 2:5", "bad-scale at 6", "bad-number at 11:5", "not-a-row at 12"]
    );
}

#[test]
fn a_medium_has_other_spellings() {
    for (medium, code) in [("Combined heat/cooling", 0x0D), ("Bus/System component", 0x0E), ("Waste", 0x29)] {
        first_row(xml(&format!(r#"SCALE="1" MEDIUM="{medium}""#), ENTRY), |row, _| {
            assert_eq!(row.meter().device_type(), Some(DeviceType(code)));
        });
    }
}
