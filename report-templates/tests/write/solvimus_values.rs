//! The fields of one value and one meter.

use mbus_app::{Manufacturer, Obis, Quantity, Record};
use report_templates::{
    DecimalSeparator, Encoding, ErrorKind,
    solvimus::{MeterColumn, Report, Template, ValueColumn},
};
use serde_json::json;

use crate::*;

fn fields(name: &str, record: &str) -> String {
    let text = solvimus_text(&solvimus(name), &[wired(1, &bytes(record))]);
    text.rsplit_once("-01-07\";").unwrap().1.replace('"', "")
}

fn json(report: &Report<'_>, entries: &[Entry<'_>]) -> serde_json::Value {
    serde_json::from_slice::<serde_json::Value>(&solvimus_bytes(report, entries)).unwrap()["muc"]["meter"]
        .take()
}

#[test]
fn a_value_is_raw_beside_its_scale_and_true_unit() {
    for (record, expected) in [
        ("01 06 fe", "-2;1e3;Wh;Energy"),
        ("05 2e 0000ac41", "21.5;1e3;W;Power"),
        ("01 93 74 07", "7;1e-5;m^3;Volume"),
        ("01 fb 02 07", "7;1e0;kVArh;Reactive energy"),
        ("01 43 07", "7;1e-4;m^3/min;Volume flow ext"),
        ("01 6e 07", "7;1e0;;Units for H. C. A."),
        ("07 fd 17 ffffffffffffffff", "18446744073709551615;1e0;Bin;Error flags (Device type specific)"),
        ("01 93 22 07", "7;1e-3;m^3/h;Volume"),
        ("01 93 28 07", "7;1e-3;None;Volume"),
        ("01 bb 56 07", "7;1e0;h;Volume flow"),
        ("02 ab 6f 5f31", "1769817600;1e0;UTC;Power"),
        ("02 ab ef 3d 5f31", "1769817600;1e0;UTC;Power"),
        ("02 fd b0 22 5f31", "1769817600;1e0;UTC;Start of tariff"),
        ("02 ab ef fc 11 0700", "7;1e0;None;Power"),
        ("0d 93 1f 02 0102", "01 02;1e-3;None;Volume"),
        ("01 83 ff 18 07", "7;1e0;Wh;Energy (vendor specific)"),
        ("01 7c 02 613d 07", "7;1e0;None;'=a"),
        ("01 fd fd 3a 07", "7;1e0;None;Reserved"),
    ] {
        assert_eq!(fields("csv-0", record), expected, "{record}");
    }
}

#[test]
fn an_error_is_named_or_the_value_is_left_out() {
    assert_eq!(fields("csv-0", "01 a6 18 07"), "7;1e0;h;Operating time (Data error)");
    assert_eq!(fields("csv-0", "01 a6 16 07"), ";1e0;h;Operating time");
    assert_eq!(fields("csv-0", "09 26 ee"), ";1e0;h;Operating time");
}

#[test]
fn csv_9_scales_its_numbers_and_spells_its_times() {
    assert_eq!(fields("csv-9", "02 13 dc05 02 6c 5f31"), "5;;0;1.5;m^3;Volume;;2026-01-31 00:00:00;");
    assert_eq!(fields("csv-9", "0d 13 02 3231"), "5;;0;;m^3;Volume;;0;");
    let report = solvimus("csv-9").with_decimal_separator(DecimalSeparator::Comma);
    assert!(solvimus_text(&report, &[wired(1, &VOLUME)]).contains(";\"12,565\";"));
}

#[test]
fn the_meter_time_is_the_first_plain_date_of_the_same_storage() {
    let dates = "42 6c 0000 52 6c 2131 42 ec 7e 2231 42 6c 5f31 42 6c 4131";
    let meters = json(&solvimus("json-1"), &[wired(1, &bytes(&format!("01 13 01 41 13 02 {dates}")))]);
    assert_eq!(meters[0]["data"][0]["entry"], json!([{"T_MUC": 1767225600, "T": 0, "VAL": "1"}]));
    assert_eq!(meters[0]["data"][1]["entry"], json!([{"T_MUC": 1767225600, "T": 1769817600, "VAL": "2"}]));
}

#[test]
fn json_turns_wh_into_kwh_and_keeps_its_point() {
    let report = solvimus("json-2").with_decimal_separator(DecimalSeparator::Comma);
    assert_eq!(
        json(&report, &[wired(1, &bytes("95 50 02 0000ac41"))])[0]["data"][0],
        json!({
            "DESCRIPTION": "Energy", "UNIT": "kWh", "SCALE": 0.0001, "DIF": "95 50", "VIF": "02",
            "entry": [{"T_MUC": 1767225600, "T": 0, "VAL": "21.5"}],
            "SUBUNIT": 1, "VALUETYPE": "MAXIMUM", "TARIFF": 1, "STORAGENUMBER": 0, "INDEX": 0,
        })
    );
}

#[test]
fn a_label_stays_one_text_in_every_format() {
    let label = "=a;\"b\" <c> & \\ \n\u{1}ä€😀";
    let odd =
        Identity::new(meter(1).id(), Manufacturer::from_ascii(*b"A\\B").unwrap(), 1, DeviceType::HOT_WATER);
    let entries = [with_header(Header::long(odd), &VOLUME).with_label(label)];
    for encoding in [Encoding::Utf8, Encoding::Latin1] {
        let meter = &json(&solvimus("json-1").with_encoding(encoding), &entries)[0];
        assert_eq!([&meter["USER"], &meter["MAN"], &meter["MED"]], [label, "A\\B", "Hot water (≥ 90 °C)"]);
    }
    assert!(solvimus_text(&solvimus("csv-5"), &entries).contains(";\"'=a;\"\"b\"\" <c> & \\ \n\u{1}ä€😀\";"));
    let escaped = "USER=\"=a;&quot;b&quot; &lt;c&gt; &amp; \\ &#10;&#65533;ä";
    assert!(solvimus_text(&solvimus("xml-8"), &entries).contains(&format!("{escaped}€😀\"")));
    let latin1 = solvimus_bytes(&solvimus("xml-8").with_encoding(Encoding::Latin1), &entries);
    let latin1: String = latin1.into_iter().map(char::from).collect();
    assert!(
        latin1.contains("encoding=\"ISO-8859-1\"")
            && latin1.contains(&format!("{escaped}&#8364;&#128512;\""))
    );
}

#[test]
fn the_caller_supplies_signal_strength_labels_and_obis_codes() {
    let entries = [encrypted(&[&VOLUME[..], &[0x01, 0x5B, 20]].concat(), true).0.with_signal_strength(-71)];
    let label_of =
        |_: &Entry<'_>, record: &Record<'_>| (record.quantity() == Quantity::Volume).then_some("Main");
    let row = |report: Report<'_>| solvimus_text(&report, &entries).lines().last().unwrap().replace('"', "");
    assert_eq!(
        row(solvimus("csv-4").with_value_labels(&label_of).with_derived_obis()),
        "1767225600;XYZ-00000001-01-07;142;12565;1e-3;m^3;Volume;Main;0;8-0:1.0.0*255;\
         20;1e0;Degree C;Flow temperature;;0;8-0:3.0.0*255"
    );
    let report = solvimus("json-1").with_value_labels(&label_of);
    let data = &json(&report.with_obis(&|_, _| Some(Obis::new([1, 2, 3, 4, 5, 6]))), &entries)[0]["data"];
    assert_eq!([&data[0]["USER"], &data[1]["OBIS_ID"]], ["Main", "1-2:3.4.5*6"]);
    assert!(data[1].get("USER").is_none());
}

#[test]
fn a_layout_of_ones_own_needs_no_change_to_the_crate() {
    let ours = Template::csv("ours", &[MeterColumn::DeviceId], &[ValueColumn::Unit, ValueColumn::Value]);
    assert_eq!(
        solvimus_text(&Report::new(ours, SERIAL, time(0)), &[wired(1, &VOLUME), fixed_data()])
            .replace('"', ""),
        "DeviceId;Unit0;Value0;Unit1;Value1\nXYZ-00000001-01-07;m^3;12.565;;\n12345678;m^3;0.001;m^3;0.135"
    );
}

#[test]
fn csv_10_keeps_telegrams_closed_and_can_be_added_to() {
    let ((radio, air), cable) = (encrypted(&VOLUME, true), at(86_461, wired(2, &[])));
    let hex = |bytes: &[u8]| bytes.iter().map(|byte| format!("{byte:02X}")).collect::<String>();
    let mut written = solvimus_bytes(&solvimus("csv-10"), &[radio]);
    solvimus("csv-10").append(&cable, into(&mut written)).unwrap();
    assert_eq!(
        String::from_utf8(written).unwrap(),
        format!(
            "METER_ADDRESS,READING_DATE,RAW_TELEGRAM\n00000001,00:00:00 01/01/2026,{}\n00000002,00:01:01 02/01/2026,{}",
            hex(&air),
            hex(cable.telegram().link().as_bytes())
        )
    );
    assert_eq!(
        solvimus("csv-3").append(&cable, into(&mut Vec::new())).unwrap_err().kind(),
        ErrorKind::WrongTemplate
    );
}

#[test]
fn a_report_without_values_is_still_well_formed() {
    assert_eq!(solvimus_text(&solvimus("csv-0"), &[]), "");
    assert_eq!(solvimus_text(&solvimus("csv-3"), &[]), "\"Timestamp\";\"DeviceId\"");
    assert_eq!(json(&solvimus("json-1"), &[]), json!([]));
    let closed = [encrypted(&VOLUME, false).0];
    assert_eq!(json(&solvimus("json-1"), &closed)[0]["data"], json!([]));
    let summary = solvimus("csv-3").write_with_table(&closed, &mut [0; 64], into(&mut Vec::new())).unwrap();
    assert_eq!((summary.values(), summary.incomplete()), (0, 1));
}
