//! Manufacturers' own payloads in readouts, explanations and reports.

use mbus_host::*;

/// A Techem water meter with 45.6 m3 at the due date, and 2.3 m3 since.
const TECHEM: &str = "13446850785634127472a2069f33c801e0041700";
/// A Kamstrup water meter whose info code says dry and leak.
const KAMSTRUP: &str = "15442d2c785634121b167802ff200500041315310000";

fn receive(receiver: &mut Receiver, line: &str) -> Readout {
    receiver.receive(line.parse().unwrap()).unwrap()
}

#[test]
fn a_translated_record_names_its_family_and_has_no_bytes() {
    let readout = receive(&mut Receiver::new(), TECHEM);
    assert_eq!(readout.current_in(Quantity::Volume, Unit::LITRE).unwrap(), 47_900.into());
    let record = &readout.records()[0];
    assert_eq!((record.vendor(), record.dif(), record.data()), (Some("techem-water"), &[][..], None));
    assert_eq!(readout.manufacturer_data().unwrap().len(), 9);
    assert_eq!(serde_json::from_str::<Readout>(&serde_json::to_string(&readout).unwrap()).unwrap(), readout);
}

#[test]
fn families_can_be_picked_or_left_out() {
    assert!(receive(&mut Receiver::new().with_vendors(false), TECHEM).records().is_empty());
    let families: [&dyn mbus_vendors::Family; 1] = [&mbus_vendors::Kamstrup];
    let mut receiver = Receiver::new().with_families(families);
    assert!(receive(&mut receiver, TECHEM).records().is_empty());
    assert_eq!(receive(&mut receiver, KAMSTRUP).records()[0].vendor(), Some("kamstrup"));
}

#[test]
fn alarms_are_words_beside_the_number() {
    let readout = receive(&mut Receiver::new(), KAMSTRUP);
    assert_eq!(readout.alarms().collect::<Vec<_>>(), ["dry", "leak"]);
    let json = serde_json::to_string(&readout).unwrap();
    assert!(
        json.contains(r#""value":5,"obis":"0-0:97.97.0*255","vendor":"kamstrup","alarms":["dry","leak"]"#),
        "{json}"
    );
    let mut csv = Vec::new();
    readout.write_csv(&mut csv).unwrap();
    assert!(String::from_utf8(csv).unwrap().contains(",kamstrup,dry leak\n"));
}

#[test]
fn an_explanation_shows_each_value_at_its_field() {
    let mut receiver = Receiver::new();
    let readout = receive(&mut receiver, TECHEM);
    let explanation = receiver.explain(&readout).unwrap();
    let since_due_date = explanation.spans().last().unwrap();
    assert_eq!(since_due_date.bytes(), [0x17, 0]);
    assert!(since_due_date.meaning().starts_with("techem-water: volume: 47.9 m3"), "{explanation}");
    for index in 0..readout.records().len() {
        assert!(explanation.spans().iter().any(|span| span.records().contains(&index)), "{explanation}");
    }
}

#[test]
fn decoded_reports_get_the_values_and_raw_ones_the_bytes() {
    let report = |template: &str| {
        let mut report = Report::new(template.parse().unwrap()).with_serial("1");
        report.add(receive(&mut Receiver::new(), TECHEM)).unwrap();
        report.to_bytes().unwrap()
    };
    assert!(String::from_utf8(report("2112")).unwrap().contains(";47,9"));
    assert!(String::from_utf8(report("json-1")).unwrap().contains("479"));
    assert!(String::from_utf8(report("2102")).unwrap().to_lowercase().contains(&TECHEM[20..]));
}
