//! solvimus's CSV versions.

use mbus_app::{Quantity, Unit};

use crate::{first_row, read};

const HEADER: &str = "Timestamp;DeviceId;Value0;Scale0;Unit0;Description0;User0;Timestamp0;ObisId0";
const START: &str = "1622701801;\"LUG-68966298-04-04\"";

#[test]
fn each_group_gives_its_reading() {
    for (group, expected) in [
        ("\"93848\";1e-2;\"m^3\";\"Volume\";;0;", "volume: 938.48 m3"),
        ("987;1,00E+03;Wh;Energy", "energy: 987000 Wh"),
        ("25590;0.0005;kWh;My own words", "\"My own words\": 12795.0 Wh"),
        ("1943;1,00E-02;Grad C;FLOW TEMPERATURE", "flow-temperature: 19.43 °C"),
        ("9842;1e0;h;Operating time (Data error)", "operating-time (data-error): invalid h"),
        ("7;1e0;US gal;Volume", "volume: 7 US gal"),
        ("1514764800;1e0;UTC;Timestamp", "date-time: 2018-01-01T00:00:00"),
        ("17:31:32;1e0;UTC;Power", "power: 17:31:32"),
        ("'-A.1;1e0;None;Customer", "customer: -A.1"),
        (";1e0;W;Power", "power: invalid W"),
        ("1;0,00;W;Power", "bad-scale at 2:4"),
        ("1;;W;Power", "bad-scale at 2:4"),
        ("1;1e", "cell-count at 2:3"),
        ("1;1e0;W;Power;;1,62E+09", "rounded at 2:8"),
    ] {
        assert_eq!(read(format!("{HEADER}\n{START};{group}")), [expected], "{group}");
    }
    assert!(read(format!("{HEADER}\n{START};;;;;;;")).is_empty());
}

#[test]
fn what_the_format_lacks_is_unknown() {
    first_row(
        format!("{HEADER}\n{START};1;1e0;m^3;Volume;Cellar;946684800;8-0:1.0.0*255"),
        |row, readings| {
            let [reading] = readings else { panic!("{readings:?}") };
            assert_eq!((reading.storage(), reading.function()), (None, None));
            assert_eq!(reading.current(Quantity::Volume, Unit::CUBIC_METRE), None);
            let facts = format!(
                "{} {} {}",
                reading.label().unwrap(),
                reading.meter_time().unwrap(),
                reading.obis().unwrap()
            );
            assert_eq!(facts, "Cellar 2000-01-01 00:00:00 8-0:1.0.0*255");
            assert_eq!(
                (row.created().unwrap().to_string(), row.format().is_utc()),
                ("2021-06-03 06:30:01".into(), true)
            );
        },
    );
}

#[test]
fn groups_without_a_header_line_are_told_by_their_scales() {
    let expected = ["power: 100 W", "volume: 0.2 m3"];
    for groups in [
        "1;1e2;W;Power;2;1e-1;m^3;Volume",
        "1;1e2;W;Power;;2;1e-1;m^3;Volume;",
        "1;1e2;W;Power;1-0:1.7.0*255;2;1e-1;m^3;Volume",
        "1;1e2;W;Power;;;;;2;1e-1;m^3;Volume;;;;",
        "1;1e2;W;Power;;;;;;;2;1e-1;m^3;Volume;",
    ] {
        assert_eq!(read(format!("{START};{groups}")), expected, "{groups}");
    }
    assert_eq!(
        read(format!("{START}\n{START};1;W;Power\n{START};1;1e0;W;Power")),
        ["cell-count at 2", "power: 1 W"]
    );
}

#[test]
fn device_ids_and_times_come_in_every_form() {
    for (start, id) in [
        ("2021-06-03 06:30:01;DME-00000001-64-4", Some("00000001")),
        ("06:30:01 03/06/2021;48", Some("00000048")),
        ("1622701801;", None),
    ] {
        first_row(
            format!("Timestamp;DeviceId;Value0;Unit0;Description0\n{start};2,5;W;Power"),
            |row, readings| {
                assert_eq!(row.meter().id().map(|id| id.to_string()).as_deref(), id);
                assert_eq!(
                    format!("{} {}", row.created().unwrap(), readings[0]),
                    "2021-06-03 06:30:01 power: 2.5 W"
                );
            },
        );
    }
    assert_eq!(read("Timestamp;DeviceId;Value0;Unit0\n46023;48;1;W"), ["bad-time at 2:1"]);
    assert_eq!(read(format!("{HEADER}\n1622701801000;48")), ["bad-time at 2:1"]);
}

#[test]
fn a_value_is_not_read_without_its_scale_or_unit() {
    for lost in [";Scale1", ";Unit1"] {
        let header = format!("{HEADER};Value1;Scale1;Unit1;Description1").replace(lost, "");
        assert_eq!(read(format!("{header}\n{START};1;1e0;W;Power")), ["bad-header at 1", "no-header at 2"]);
    }
}

#[test]
fn a_cut_is_noticed_with_another_report_behind_it() {
    let whole = format!("{HEADER}\n{START};\"2\";1e0;\"W\";\"Power\";;0;");
    assert_eq!(
        read(format!("{HEADER}\n{START};\"1\";1e0;\"W\n{whole}")),
        ["cell-count at 2:3", "power: 2 W"]
    );
}
