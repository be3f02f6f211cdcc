//! Elvaco's header forms, words and cells.

use mbus_app::{Quantity, Unit, Value};
use report_templates::read::{Content, Format, Reader};

use crate::{FIXED, START, VOLUME, elvaco, first_row, read};

#[test]
fn each_column_gives_its_reading() {
    for (column, cell, expected) in [
        (VOLUME, "12,565", "volume: 12.565 m3"),
        (VOLUME, "-0.5", "volume: -0.5 m3"),
        (VOLUME, "", "volume: invalid m3"),
        (VOLUME, "n/a", "volume: invalid m3"),
        ("energy,MWh,max-value,1,2,3", "1,5", "energy (maximum, storage 3, tariff 1, subunit 2): 1500000 Wh"),
        ("42,65,°C,ext-temp,inst-value,0,0,1", "24,800", "external-temperature (storage 1): 24.800 °C"),
        ("0c,78,fabrication-no,inst-value,0,0,0", "62001253", "fabrication-number: 62001253"),
        ("04,933c,m3,own words,inst-value,0,0,0", "1", "volume (backward): 1 m3"),
        (
            "dif=02,vif=75,unit=minute(s),description=act-duration,kind=inst-value,tariff=0,subunit=0,storagenumber=0",
            "3",
            "actuality-duration: 3 min",
        ),
        ("volume acc-of-abs-value-only-if-neg-contr,m3,inst-value,0,0,0", "1", "volume (backward): 1 m3"),
        (
            "volume per-input-pulse-0,m3,inst-value,0,0,0",
            "1",
            "volume (increment-per-input-pulse-channel-0): 1 m3/pulse",
        ),
        ("volume data-error,m3,inst-value,0,0,0", "1", "volume (data-error): invalid m3"),
        ("energy manufacturer-specific-02,Wh,inst-value,0,0,0", "1", "energy (manufacturer-specific): 1 Wh"),
        ("manufacturer-specific-ff-07,,inst-value,0,0,0", "29466", "manufacturer-specific: 29466"),
        ("volume in-reverse,m3,inst-value,0,0,0", "1", "\"volume in-reverse\": 1 m3"),
        ("volume,gal,inst-value,0,0,0", "1", "volume: 1 gal"),
        ("a,b,c,,inst-value,0,0,0", "7", "\"a,b,c\": 7"),
        ("other-sw-version,,inst-value,0,0,0", "1.8.2", "software-version: 1.8.2"),
        ("customer,,inst-value,0,0,0", "007", "customer: 007"),
        ("customer,,inst-value,0,0,0", "'=1+1", "customer: =1+1"),
        ("customer,,inst-value,0,0,0", "\"a;\"\"b\"\"\r\nc\"", "customer: a;\"b\"\r\nc"),
        ("customer,,inst-value,0,0,0", "\"3/4 pipe", "customer: \"3/4 pipe"),
        ("date,,inst-value,0,0,0", "2026-01-31 00:00:00", "date: 2026-01-31"),
        ("date,,inst-value,0,0,0", "1999-11-30 00:00:00", "date: invalid"),
        ("date,,inst-value,0,0,0", "6442", "date: 2009-09-10"),
        ("datetime no-error,,inst-value,0,0,0", "353506619", "date-time: 2008-05-18T21:59"),
        ("datetime,,inst-value,0,0,0", "21:58:07", "date-time: 21:58:07"),
        ("02,ecfc11,,date vife-fc-11,inst-value,0,0,0", "6442", "date (unsigned): 6442"),
        (
            "data-container-wireless-m-bus number-of-upper-limit-exceeded,,inst-value,0,0,0",
            "10",
            "wireless-container (upper-limit-exceed-count): 10",
        ),
        (",,m3,volume,inst-value,0,0,1", "1", "volume (storage 1): 1 m3"),
        (
            "dif=,vif=,description=customer,kind=inst-value,tariff=0,subunit=0,storagenumber=0",
            "a",
            "customer: a",
        ),
        ("volume,m3,inst-value,0,x,0", "1", "bad-header at 2:5"),
    ] {
        assert_eq!(read(elvaco(column, cell)), [expected], "{column}");
    }
}

#[test]
fn only_a_plain_value_is_the_current_one() {
    let others = [
        "volume,m3,inst-value,0,0,1",
        "volume,m3,inst-value,0,1,0",
        "volume,m3,inst-value,1,0,0",
        "volume,m3,max-value,0,0,0",
        "volume,m3,new-value,0,0,0",
        "volume,gal,inst-value,0,0,0",
        "volume future-value,m3,inst-value,0,0,0",
        "volume in-reverse,m3,inst-value,0,0,0",
        "volume data-error,m3,inst-value,0,0,0",
    ];
    first_row(
        elvaco(&format!("{};volume no-error,l,inst-value,0,0,0", others.join(";")), "1;2;3;4;5;6;7;8;9;10"),
        |_, readings| {
            let current =
                readings.iter().filter_map(|reading| reading.current(Quantity::Volume, Unit::CUBIC_METRE));
            assert_eq!(current.map(|number| number.to_string()).collect::<Vec<_>>(), ["0.010"]);
            assert_eq!(readings[8].reported_value(), Value::Number(9.into()));
        },
    );
}

#[test]
fn long_ids_are_the_plain_ones() {
    first_row(format!("{FIXED}\nELV000016002609; HYD14000170 ;2023-10-24 10:30:00;02"), |row, _| {
        assert_eq!(row.gateway().unwrap(), "0016002609");
        assert_eq!(
            format!("{} {}", row.meter().manufacturer().unwrap(), row.meter().id().unwrap()),
            "HYD 14000170"
        );
        assert_eq!((row.place_in_readout(), row.format().is_utc()), (Some(2), false));
    });
}

#[test]
fn only_a_last_column_is_manufacturer_data() {
    let own = "manufacturer-specific,,inst-value,0,0,0";
    first_row(elvaco(&format!("{own};{own}"), "12;0034"), |row, readings| {
        assert_eq!((row.manufacturer_data(), row.more_records_follow()), (Some(&[0, 0x34][..]), None));
        assert_eq!(
            readings.iter().map(|reading| reading.value()).collect::<Vec<_>>(),
            [Value::Number(12.into())]
        );
    });
    first_row(
        elvaco(&format!("{VOLUME};1f,manufacturer-specific,inst-value,0,0,0"), "1"),
        |row, readings| {
            assert_eq!(
                (row.manufacturer_data(), row.more_records_follow(), readings.len()),
                (Some(&[][..]), Some(true), 1)
            );
        },
    );
}

#[test]
fn cells_are_never_shifted() {
    let two = format!("{VOLUME};{VOLUME}");
    assert_eq!(read(elvaco(&two, "1")), ["cell-count at 2"]);
    assert_eq!(read(elvaco(&two, "1;2;3")), ["cell-count at 2"]);
    let text_first = format!("customer,,inst-value,0,0,0;{VOLUME};manufacturer-specific,,inst-value,0,0,0");
    assert_eq!(read(elvaco(&text_first, "a;1;22;")), ["cell-count at 2"]);
    assert_eq!(read(format!("{START};1;2\n{}", elvaco(VOLUME, "3"))), ["no-header at 1", "volume: 3 m3"]);
}

#[test]
fn rows_below_a_damaged_header_line_are_not_read_under_the_one_before() {
    let energy = elvaco("energy,Wh,inst-value,0,0,0", "2");
    let first = elvaco(VOLUME, "1");
    for (damaged, expected) in [
        (format!("{first}{}", energy.replace("created", "made")), "bad-header at 3"),
        (format!("{first}{}", &energy[FIXED.len() + 1..]), "cell-count at 3"),
        (format!("{first}{START};1{energy}"), "cell-count at 3"),
    ] {
        assert_eq!(read(damaged + &first), ["volume: 1 m3", expected, "no-header at 4", "volume: 1 m3"]);
    }
}

#[test]
fn stray_quotes_do_not_join_rows() {
    let rows = |text| {
        elvaco(&format!("customer,,inst-value,0,0,0;{VOLUME}"), &format!("{text};1\n{START};{text};2"))
    };
    assert_eq!(read(rows("\"A")), ["customer: \"A", "volume: 1 m3", "customer: \"A", "volume: 2 m3"]);
    assert_eq!(read(rows("\"")), ["ambiguous-quote at 2"]);
}

#[test]
fn event_status_and_log_reports_give_their_entries() {
    let report = "#key;value\r\nname;\r\ninternal-temperature;28 °C\r\napn;a;b\r\nimei;123\r\n\
        #serial-number;created;level;message\r\n16;2026-01-02 03:04:05;-2;'=a; b\r\n";
    let (mut reader, mut found) = (Reader::new(report.as_bytes()), Vec::new());
    while let Some(row) = reader.next_row() {
        let row = row.unwrap();
        found.push(match (row.format(), row.content()) {
            (Format::ElvacoKeyValue, Content::KeyValue { key, value, .. }) => format!("{key}={value}"),
            (Format::ElvacoLog, Content::Log { level, message, .. }) => {
                format!("{} {} {message}", row.created().unwrap(), level.0)
            }
            other => panic!("{other:?}"),
        });
    }
    assert_eq!(
        found,
        ["name=", "internal-temperature=28 °C", "apn=a;b", "imei=123", "2026-01-02 03:04:05 -2 =a; b"]
    );
}

#[test]
fn a_last_row_without_its_line_end_may_be_cut() {
    let whole = crate::elvaco(crate::VOLUME, "12,565");
    for (dropped, may_be_cut) in [(0, false), (1, false), (2, true), (6, true)] {
        crate::first_row(&whole[..whole.len() - dropped], |row, _| assert_eq!(row.may_be_cut(), may_be_cut));
    }
}

#[test]
fn a_header_line_that_fills_up_a_cut_row_ends_the_rule_of_the_one_before() {
    let wide = elvaco(&[VOLUME; 5].join(";"), "1");
    let report = format!("{}{}", wide.trim_end(), elvaco("energy,Wh,inst-value,0,0,0", "2"));
    assert_eq!(read(report), ["cell-count at 2", "no-header at 3"]);
}
