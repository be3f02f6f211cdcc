//! Any decoded report to any other: nothing changes on the way, and nothing is made up.

use mbus_app::{Decimal, Function, Modifier, Obis, Quantity, Record, Status, Unit, Value};
use proptest::prelude::*;
use report_templates::{
    AnyEntry, Error, ErrorKind,
    read::{Content, Meter, Reader, Reading, Row},
};

use crate::*;

/// The decoded templates, but for those that differ from one of these in their number alone.
const ELVACO: [&str; 9] = ["2101", "2104", "2108", "2109", "2110", "2111", "2113", "2114", "2115"];
const CSV: [&str; 7] = ["csv-0", "csv-1", "csv-3", "csv-4", "csv-5", "csv-6", "csv-9"];
const TREES: [&str; 5] = ["xml-8", "xml-9", "xml-10", "json-1", "json-2"];

fn templates() -> Vec<&'static str> {
    [&ELVACO[..], &CSV, &TREES].concat()
}

fn write(template: &str, entries: &[AnyEntry<'_>]) -> Result<Vec<u8>, Error> {
    let mut written = Vec::new();
    if template.starts_with(['2', '3']) {
        let mut writer = elvaco(template).writer(&mut written);
        entries.iter().try_for_each(|entry| writer.write_any(entry))?;
    } else {
        solvimus(template).write_any(entries, &mut written)?;
    }
    Ok(written)
}

fn text(template: &str, entries: &[AnyEntry<'_>]) -> String {
    write(template, entries).unwrap().into_iter().map(char::from).collect()
}

type Rows = Vec<(Row<'static>, &'static [Reading<'static>])>;

/// A row borrows from its reader, so each gets a reader of its own.
fn read(report: &[u8]) -> Rows {
    let report: &[u8] = report.to_vec().leak();
    let row_at = |place| {
        let reader = Box::leak(Box::new(Reader::new(report)));
        for _ in 0..place {
            reader.next_row();
        }
        let row = reader.next_row()?.unwrap();
        let Content::Readings(readings) = row.content() else { panic!("{row:?}") };
        Some((row, &*readings.map(Result::unwrap).collect::<Vec<_>>().leak()))
    };
    (0..).map_while(row_at).collect()
}

fn entries_of(rows: &Rows) -> Vec<AnyEntry<'static>> {
    rows.iter().filter_map(|(row, readings)| AnyEntry::from_row(row, readings)).collect()
}

/// The records, written as `source` and converted to `target`.
fn converted(records: &str, source: &str, target: &str) -> String {
    let report = write(source, &[wired(1, &bytes(records)).into()]).unwrap();
    text(target, &entries_of(&read(&report)))
}

fn volume(litres: i64) -> Reading<'static> {
    Reading::new(Decimal::new(litres, -3).into())
        .with_quantity(Some(Quantity::Volume))
        .with_unit(Unit::CUBIC_METRE)
        .with_function(Some(Function::Instantaneous))
        .with_storage(Some(0))
        .with_tariff(Some(0))
        .with_subunit(Some(0))
}

fn of_meter<'a>(readings: &'a [Reading<'a>]) -> AnyEntry<'a> {
    AnyEntry::from_readings(meter(1).into(), readings, time(0))
}

#[test]
fn what_the_source_lacks_stays_empty() {
    assert_eq!(
        converted("03 13 153100 0f 01", "2108", "2111").split_once("signature;").unwrap().1,
        ",,m3,volume,inst-value,0,0,0;,,,manufacturer-specific,inst-value,0,0,0\r\n\
         0016002609;00000001;2026-01-01 00:00:00;00;;;;;;;12,565;01\r\n"
    );
    assert_eq!(
        converted("03 13 153100", "2108", "csv-4").lines().last().unwrap(),
        r#"1767225600;"00000001";;"12565";1e-3;"m^3";"Volume";;0;"#
    );
    assert!(converted("03 13 153100", "2101", "csv-0").contains(r#";"XYZ-00000001--";"#));
    assert!(converted("03 13 153100", "csv-0", "json-2").contains(concat!(
        r#""INTERFACE":"","MAN":"XYZ","VER":1,"MED":"Water","MED_ID":7,"data":[{"DESCRIPTION":"Volume","#,
        r#""UNIT":"m^3","SCALE":0.001,"DIF":"","VIF":"","entry":[{"T_MUC":1767225600,"T":0,"VAL":"12565"}],"#,
        r#""INDEX":0}]"#
    )));
}

#[test]
fn a_template_that_needs_more_names_it_and_the_meter() {
    let rows = read(&write("csv-3", &[wired(7, &VOLUME).into()]).unwrap());
    let entries = [&[wired(1, &VOLUME).into()], &entries_of(&rows)[..]].concat();
    for (template, kind, word) in [
        ("2108", ErrorKind::MissingRegister, "storage number"),
        ("2102", ErrorKind::NeedsTelegram, "needs telegrams"),
        ("csv-10", ErrorKind::NeedsTelegram, "needs telegrams"),
    ] {
        let error = write(template, &entries).unwrap_err();
        assert_eq!((error.kind(), error.index(), error.meter()), (kind, 1, Some(meter(7).id())));
        let message = error.to_string();
        assert!(message.starts_with("item 1, meter 00000007: ") && message.contains(word), "{message}");
    }

    let mut written = Vec::new();
    solvimus("csv-10").write_any(&entries, &mut written).unwrap_err();
    let mut writer = elvaco("2108").writer(&mut written);
    writer.write_any(&entries[1]).unwrap_err();
    writer.write_any(&entries[0]).unwrap();
    assert_eq!(written, write("2108", &entries[..1]).unwrap());
}

#[test]
fn a_reading_with_modifiers_never_passes_for_the_plain_quantity() {
    for target in ["xml-8", "xml-10", "json-1", "json-2"] {
        let report = converted("01 93 3c 07 01 93 fc 01 07 01 93 00 07", "2108", target);
        let descriptions: Vec<_> =
            read(report.as_bytes())[0].1.iter().map(|reading| reading.description().unwrap()).collect();
        assert_eq!(descriptions, ["Volume (VIFE 3C)", "Volume (VIFE FC 01)", "Volume"]);
        let meaning = |reading: &Reading<'_>| (reading.quantity(), reading.modifiers().next());
        let modifiers = [Some(Modifier::from_vife(0x3C)), Some(Modifier::from_extended_vife(1)), None];
        assert_eq!(
            Vec::from_iter(read(report.as_bytes())[0].1.iter().map(meaning)),
            modifiers.map(|modifier| (Some(Quantity::Volume), modifier))
        );
    }
    assert!(converted("01 93 3c 07", "2111", "json-2").contains(r#""DESCRIPTION":"Volume","#));
}

#[test]
fn what_has_no_word_is_spelled_out() {
    assert!(converted("01 93 28 07", "2108", "csv-0").ends_with(r#""7";1e-3;"m3/pulse";"Volume""#));
    assert!(converted("01 fd fd 10 07", "json-1", "csv-0").ends_with(r#""7";1e0;"ppm";"carbon-dioxide""#));
    assert!(converted("01 fd fd 10 07", "json-1", "2108").contains(";unknown-fd-fd-10,ppm,inst-value"));
    let feet = converted("01 fb 21 07", "json-1", "2108");
    assert!(feet.contains(";volume,ft3,") && feet.ends_with(";0,700\r\n"), "{feet}");

    let odd = volume(7).with_quantity(None).with_description(Some("=Pump".into()));
    let odd = [odd.with_unit(Unit::PLAIN_TEXT).with_unit_text(Some("@a;b,Wh".into()))];
    assert!(text("2108", &[of_meter(&odd)]).contains(";\"'=Pump,@a;b.Wh,inst-value,0,0,0\"\r\n"));
    assert!(text("csv-0", &[of_meter(&odd)]).ends_with(r#";"'@a;b,Wh";"'=Pump""#));

    let per_pulse = Modifier::INCREMENT_PER_INPUT_PULSE_CHANNEL_0.apply_to(Unit::CUBIC_METRE);
    let unnamed = [
        volume(7).with_unit(per_pulse),
        volume(7).with_quantity(None),
        volume(7).with_quantity(Some(Quantity::Distance)).with_unit(Unit::METRE),
    ];
    let header = text("2108", &[of_meter(&unnamed)]).replace(",inst-value,0,0,0", "");
    assert!(header.contains(";volume,m3/pulse;unknown,m3;distance,m\r\n"), "{header}");
}

#[test]
fn an_error_mark_stands_once_beside_its_number() {
    for description in ["Pump", "Pump (Data error)"] {
        let reading = volume(7).with_quantity(None).with_description(Some(description.into()));
        let readings = [reading.with_modifiers([Modifier::DATA_ERROR]).unwrap()];
        assert!(text("csv-0", &[of_meter(&readings)]).ends_with(r#""7";1e-3;"m^3";"Pump (Data error)""#));
        assert!(text("2108", &[of_meter(&readings)]).ends_with(&format!(
            ";{description},m3,inst-value,0,0,0\r\n0016002609;00000001;2026-01-01 00:00:00;00;\r\n"
        )));
    }
}

#[test]
fn dates_become_meter_times_and_labels_are_kept() {
    let row = |text: String| text.lines().last().unwrap().split_once("-07\";").unwrap().1.replace('"', "");
    assert_eq!(row(converted("41 13 07 42 6c 5f31", "2110", "csv-3")), "7;1e-3;m^3;Volume;;1769817600;");

    let date = Reading::new(Value::Time(time(5).into())).with_quantity(Some(Quantity::DateTime));
    let labelled = volume(7).with_label(Some("Main".into())).with_obis(Some(Obis::new([1, 2, 3, 4, 5, 6])));
    let readings =
        [labelled.with_meter_time(Some(time(9))), date, date.with_storage(Some(0)).with_index(Some(2))];
    assert_eq!(
        row(text("csv-3", &[of_meter(&readings)])),
        "7;1e-3;m^3;Volume;Main;1767225609;1-2:3.4.5*6;\
         1767225605;1e0;UTC;Timestamp;;0;;1767225605;1e0;UTC;Timestamp;;0;"
    );
}

#[test]
fn obis_codes_are_derived_only_from_codes_that_hold() {
    let coded = volume(7).with_codes(&[0x01], &[0x13]).unwrap();
    let readings = [coded, volume(7), coded.with_storage(Some(9)), coded.with_unit(Unit::KILOGRAM)];
    let mut written = Vec::new();
    solvimus("csv-1").with_derived_obis().write_any(&[of_meter(&readings)], &mut written).unwrap();
    let codes: Vec<_> = read(&written)[0].1.iter().map(Reading::obis).collect();
    assert_eq!(codes, [Some(Obis::new([8, 0, 1, 0, 0, 255])), None, None, None]);
}

#[test]
fn readings_and_telegrams_of_one_meter_share_their_values() {
    let coded = [volume(7).with_codes(&[0x03], &[0x13]).unwrap()];
    let (fine, coarse) = ([volume(1500)], [Reading::new(Decimal::new(25, -4).into())]);
    let coarse = [coarse[0].with_quantity(Some(Quantity::Volume)).with_unit(Unit::CUBIC_METRE)];
    let fine = [fine[0].with_function(None).with_storage(None).with_tariff(None).with_subunit(None)];
    let entries = [
        wired(1, &VOLUME).into(),
        of_meter(&coded).with_created(time(1)),
        of_meter(&fine).with_created(time(2)),
        of_meter(&coarse).with_created(time(3)),
    ];
    let mut written = Vec::new();
    solvimus("json-1").write_any_with_table(&entries, &mut [0; 128], &mut written).unwrap();
    let tree: serde_json::Value = serde_json::from_slice(&written).unwrap();
    let data = &tree["muc"]["meter"][0]["data"];
    let values =
        [0, 1].map(|value| [0, 1].map(|readout| data[value]["entry"][readout]["VAL"].as_str().unwrap()));
    assert_eq!(values, [["12565", "7"], ["1500", "2.5"]]);
}

#[test]
fn readings_that_differ_in_anything_are_different_values() {
    let long = "a".repeat(300);
    let plain = volume(7).with_quantity(None);
    let others = [
        volume(7),
        plain.with_index(Some(0)),
        plain.with_function(Some(Function::Maximum)),
        plain.with_storage(None),
        plain.with_tariff(Some(1)),
        plain.with_subunit(Some(1)),
        plain.with_modifiers([Modifier::BACKWARD]).unwrap(),
        plain.with_unit(Unit::KILOGRAM),
        plain.with_codes(&[1], &[]).unwrap(),
        plain.with_codes(&[], &[1]).unwrap(),
        plain.with_description(Some("a".into())),
        plain.with_description(Some(long.as_str().into())),
    ];
    let count = |first, second| {
        text("json-1", &[of_meter(&[first]), of_meter(&[second])]).matches("DESCRIPTION").count()
    };
    assert_eq!(count(plain, plain), 1);
    assert_eq!(others.map(|other| count(plain, other)), [2; 12]);
    assert_eq!(count(others[11], others[11]), 2);
}

#[test]
fn an_entry_takes_all_that_a_source_says() {
    let readings = [volume(7)];
    let entry = AnyEntry::from_readings(Meter::default(), &readings, time(0))
        .with_id_text("=pv;1")
        .with_label("Roof")
        .with_position("Attic")
        .with_gateway("7")
        .with_place_in_readout(3)
        .with_primary_address(PrimaryAddress(9))
        .with_access_number(4)
        .with_status(Status::from_code(5))
        .with_configuration(6)
        .with_wireless(true)
        .with_manufacturer_data(&[0xAB])
        .with_more_records_follow(true);
    assert_eq!(
        (entry.meter(), entry.created(), entry.telegram().is_none()),
        (Meter::default(), time(0), true)
    );
    assert!(
        text("2115", &[entry])
            .ends_with("\n7;Attic;9;\"'=pv;1\";2026-01-01 00:00:00;03;;;;4;5;6;0,007;ab\r\n")
    );
    assert!(text("2111", &[entry]).contains(";1f,,,manufacturer-specific,"));
    assert!(text("csv-5", &[entry]).contains("\n1767225600;\"'=pv;1\";9;\"Roof\";"));
    assert!(text("csv-5", &[entry.with_link_number(77)]).contains(";77;"));
    assert!(text("csv-5", &[of_meter(&readings).with_signal_strength(-40)]).contains(";80;"));
    assert!(text("json-1", &[entry]).contains(r#"{"METER_ID":"=pv;1","INTERFACE":"wMBus","USER":"Roof","#));
    let other = entry.with_id_text("other");
    assert_eq!(text("json-1", &[entry, other, entry]).matches("METER_ID").count(), 2);
    assert_eq!(
        text("csv-0", &[of_meter(&[volume(1), volume(2)]).with_max_values(1)]).matches("Volume").count(),
        1
    );
}

#[test]
fn a_report_with_every_kind_of_field_comes_back_the_same() {
    let records = bytes(concat!(
        "02 06 2a10  02 13 e803  52 65 c409  01 43 07  01 c3 41 07  01 fb 02 07  01 93 22 07  01 93 28 07  01 a6 18 07",
        "01 83 ff 02 07  01 ff 87 1a 07  01 fd f6 7f 07  01 6f 07  01 fb a1 75 07  01 fd fd 3a 07  01 fd fd 38 07",
        "01 7c 02 6162 07  02 ab 6f 5f31  02 6c 5f31  0d fd0f 03 612e31  1f ab",
    ));
    let header = Header::long(meter(1)).with_access_number(4).with_status(Status::from_code(8));
    let entry = with_header(header, &records).with_label("A").with_position("B").with_gateway("7");
    let entries = [entry.with_place_in_readout(2).into()];
    for template in ["2111", "2115", "csv-6", "xml-10", "json-1"] {
        let rows = read(&write(template, &entries).unwrap());
        assert_eq!(text(template, &entries_of(&rows)), text(template, &entries));
    }
    let foreign = [volume(7)];
    let foreign = [AnyEntry::from_readings(Meter::default(), &foreign, time(0)).with_id_text("pv-1")];
    assert_eq!(
        text("json-2", &entries_of(&read(&write("json-2", &foreign).unwrap()))),
        text("json-2", &foreign)
    );
}

#[test]
fn meters_that_are_known_in_part_stay_apart() {
    let id = Some(meter(1).id());
    let meters = [
        Meter::new(id, None, None, None),
        Meter::new(id, None, Some(7), None),
        Meter::new(id, None, None, Some(DeviceType(7))),
        Meter::new(id, Some(meter(1).manufacturer()), None, None),
        meter(1).into(),
        Meter::default(),
    ];
    let mut entries = meters.map(|meter| AnyEntry::from_readings(meter, &[], time(0))).to_vec();
    entries.push(entries[5].with_primary_address(PrimaryAddress(0)));
    assert_eq!(text("json-1", &entries.repeat(2)).matches("METER_ID").count(), 7);
}

#[test]
fn only_a_manufacturers_value_has_codes_in_its_description() {
    let described = volume(7).with_description(Some("volume-01".into()));
    let own = described.with_modifiers([Modifier::MANUFACTURER_SPECIFIC]).unwrap();
    let header = text("2108", &[of_meter(&[described, own, own.with_quantity(None)])])
        .replace(",m3,inst-value,0,0,0", "");
    assert!(header.contains(";volume;volume manufacturer-specific-01;volume-01\r\n"), "{header}");
}

/// A record with a whole number or a date, and any register, VIF and VIFEs.
fn record() -> impl Strategy<Value = Vec<u8>> {
    let vif = prop_oneof![
        3 => (0..0x7Bu8).prop_map(|code| vec![code]),
        1 => (0..0x80u8).prop_map(|code| vec![0xFD, code]),
        1 => (0..0x80u8).prop_map(|code| vec![0xFB, code]),
        1 => (0x10..0x45u8).prop_map(|code| vec![0xFD, 0xFD, code]),
    ];
    let vife = prop_oneof![
        3 => Just(vec![]),
        2 => (0..0x7Cu8).prop_map(|code| vec![code]),
        1 => prop::sample::select(vec![vec![0x3C], vec![0x18], vec![0xFC, 2], vec![0xFF, 3], vec![0xA2, 0x74]]),
    ];
    let dife = prop_oneof![Just(0), 0..0x80u8];
    (0..8u8, dife, vif, vife, 1..0x7FFFu16).prop_map(|(register, dife, mut vif, vife, number)| {
        if !vife.is_empty() {
            *vif.last_mut().unwrap() |= 0x80;
        }
        [&[0x82 | register << 4, dife][..], &vif, &vife, &number.to_le_bytes()].concat()
    })
}

/// Readouts of two meters, each a meter's number and its records. Their layouts recur, with gaps.
fn readouts() -> impl Strategy<Value = Vec<(u32, Vec<u8>)>> {
    let picks = prop::collection::vec((1..3u32, 1..32u8), 1..4);
    (prop::collection::vec(record(), 5), picks).prop_map(|(records, mut picks)| {
        picks.sort_by_key(|(meter, _)| *meter);
        let picked = |bits: u8| {
            (0..5).filter(move |place| bits >> place & 1 == 1).flat_map(|place| records[place].clone())
        };
        picks.into_iter().map(|(meter, bits)| (meter, picked(bits).collect())).collect()
    })
}

fn telegrams(readouts: &[(u32, Vec<u8>)]) -> Vec<AnyEntry<'static>> {
    let entries = (0..).zip(readouts).map(|(seconds, (meter, records))| at(seconds, wired(*meter, records)));
    entries.map(|entry| entry.with_label("A").with_position("B").into()).collect()
}

fn unit_of(reading: &Reading<'_>) -> String {
    let text = reading.unit_text().map(|text| text.to_string());
    format!("{}{}", text.unwrap_or_default(), reading.unit())
}

fn register_of(reading: &Reading<'_>) -> (Option<Function>, Option<u64>, Option<u32>, Option<u16>) {
    (reading.function(), reading.storage(), reading.tariff(), reading.subunit())
}

/// Whether `new` says what `old` does, as far as `target` can say it.
fn agrees(old: &Reading<'_>, new: &Reading<'_>, target: &str) -> bool {
    let has_codes = !old.dif().is_empty();
    let is_same_value = match (old.value(), new.value()) {
        (Value::Time(old), Value::Time(new)) => old.to_date_time() == new.to_date_time(),
        (old, new) if old.to_decimal().is_some() => old == new,
        // Bytes are text where no code says otherwise, and each family spells them in its own way.
        (Value::Bytes(_) | Value::Text(_), _) => true,
        (_, new) => new == Value::Invalid,
    };
    // The codes can tell a reader the unit that the source had no word for.
    let is_same_unit = unit_of(old) == unit_of(new)
        || old.unit() == Unit::NONE && (has_codes || old.quantity() == Some(Quantity::TimePointSecond))
        || old.value().to_decimal().is_none();
    let shows_register = ELVACO.contains(&target)
        || ["xml-10", "json-2"].contains(&target)
        || TREES.contains(&target) && has_codes;
    let register = if shows_register { register_of(old) } else { (None, None, None, None) };
    // solvimus has one word for two quantities.
    let is_same_quantity = old.quantity().zip(new.quantity()).is_none_or(|(old, new)| {
        old == new || (old, new) == (Quantity::SupplierInformation, Quantity::ManufacturerSpecific)
    });
    let is_current = |reading: &Reading<'_>| old.quantity().and_then(|own| reading.current(own, old.unit()));
    is_same_value
        && is_same_unit
        && register_of(new) == register
        && is_same_quantity
        && (is_current(new).is_none() || is_current(old).is_some())
}

/// In a solvimus CSV, `1.5` beside `1e0` comes back as `15` beside `1e-1`. And a modifier that made
/// `None` of a word such as `Cur` is not known any more.
fn keeps_its_spelling(record: &Record<'_>) -> bool {
    let hides_word =
        |modifier: Modifier| modifier.apply_to(Unit::WATT) != Unit::WATT && !modifier.gives_date();
    record.unscaled_value().to_decimal().is_none_or(|raw| raw.exponent() >= 0)
        && !(record.unit() == Unit::NONE && record.modifiers().any(hides_word))
}

proptest! {
    #![proptest_config(Config { cases: 6, ..config() })]

    #[test]
    fn no_conversion_changes_a_value_a_unit_or_a_register(readouts in readouts()) {
        let telegrams = telegrams(&readouts);
        for source in templates() {
            let old_rows = read(&write(source, &telegrams).unwrap());
            let entries = entries_of(&old_rows);
            for target in templates() {
                let report = match write(target, &entries) {
                    Err(error) if CSV.contains(&source) && ELVACO.contains(&target) => {
                        prop_assert_eq!(error.kind(), ErrorKind::MissingRegister);
                        continue;
                    }
                    report => report.unwrap(),
                };
                let new_rows = read(&report);
                for (old_row, old) in old_rows.iter().filter(|(row, _)| row.created().is_some()) {
                    let is_value = |reading: &&Reading<'_>| {
                        ELVACO.contains(&target) || !matches!(reading.quantity(), Some(Quantity::Date | Quantity::DateTime))
                    };
                    let new_row = new_rows.iter().find(|(row, _)| row.created() == old_row.created());
                    prop_assert!(new_row.is_none_or(|(row, _)| row.meter().id() == old_row.meter().id()));
                    let mut new = new_row.map_or(Vec::new(), |(_, readings)| readings.to_vec());
                    for old in old.iter().filter(is_value) {
                        let place = new.iter().position(|new| agrees(old, new, target));
                        prop_assert!(place.is_some(), "{source} to {target}: {old:?} is not among {new:?}");
                        new.remove(place.unwrap());
                    }
                    prop_assert!(new.is_empty(), "{source} to {target} made up {new:?}");
                }
            }
        }
    }
}

proptest! {
    #![proptest_config(Config { cases: 32, ..config() })]

    #[test]
    fn a_report_converted_to_its_own_template_is_the_same(readouts in readouts()) {
        let telegrams = telegrams(&readouts);
        let mut records = telegrams.iter().flat_map(|entry| entry.telegram().unwrap().records().flatten());
        prop_assume!(records.all(|record| keeps_its_spelling(&record)));
        for template in templates() {
            let report = write(template, &telegrams).unwrap();
            let rows = read(&report);
            // Only a number keeps its scale, and an empty field does not say that it is a date's.
            let is_whole = |reading: &Reading<'_>| matches!(reading.reported_value(), Value::Number(_) | Value::Time(_));
            if rows.iter().all(|(row, readings)| row.created().is_some() && readings.iter().all(is_whole)) {
                let original: String = report.into_iter().map(char::from).collect();
                prop_assert_eq!(text(template, &entries_of(&rows)), original, "{}", template);
            }
        }
    }
}
