//! The calendar types, and compact profiles, which count along the calendar.

mod common;

use chrono::{NaiveDate, NaiveTime};
use common::*;
use mbus_app::*;

fn time(hex: &str) -> TimePoint {
    match record(hex).value() {
        Value::Time(time) | Value::Recurring(time) => time,
        other => panic!("{hex}: {other:?}"),
    }
}

#[test]
fn each_type_has_its_fields() {
    for (hex, expected) in [
        ("02 6C BF 15", "2013-05-31"),
        ("02 6C 1D 32", "2024-02-29"),
        ("02 6C 01 A1", "2080-01-01"),
        ("02 6C 21 A1", "1981-01-01"),
        ("02 6C 7F CC", "1999-12-31"),
        ("04 6D 0B 0B CD 13", "2014-03-13T11:11"),
        ("04 6D 7B B7 A1 A1", "2085-01-01T23:59"),
        ("04 6D 00 40 01 01", "2100-01-01T00:00"),
        ("06 6D C5 41 A8 16 27 5D", "2016-07-22T08:01:05"),
        ("03 6D 07 3A 15", "21:58:07"),
        ("03 6D FB FB F7", "23:59:59"),
    ] {
        assert_eq!(record(hex).value(), Value::Time(time(hex)));
        assert_eq!(time(hex).to_string(), expected);
    }
    let summer =
        ["04 6D 0B 8B CD 13", "06 6D 45 01 08 16 27 00", "04 6D 0B 0B CD 13", "06 6D 85 01 08 16 27 00"];
    assert_eq!(summer.map(|hex| time(hex).is_summer_time()), [true, true, false, false]);
}

#[test]
fn a_time_that_is_marked_or_does_not_exist_is_invalid() {
    for hex in [
        "02 6C 00 00",
        "02 6C FF FF",
        "02 6C 01 0D",
        "02 6C 3D 32",
        "02 6C FE F2",
        "02 6C 81 C1",
        "03 6D FF FF FF",
        "03 6D 3C 00 00",
        "04 6D 8B 0B CD 13",
        "04 6D 00 18 CD 13",
        "04 6D 3C 00 CD 13",
        "06 6D 00 80 08 16 27 00",
        "01 6D 01",
        "07 6D 00 00 08 16 27 00 00 00",
    ] {
        assert_eq!(record(hex).value(), Value::Invalid, "{hex}");
    }
}

#[test]
fn a_recurring_time_keeps_its_fields_and_is_no_date() {
    for (hex, expected) in [
        ("02 6C E1 F1", "*-01-01"),
        ("02 6C FD F2", "*-02-29"),
        ("02 6C 0F 3F", "2024-*-15"),
        ("02 6C 00 31", "2024-01-*"),
        ("04 6D 1E 1F 01 31", "2024-01-01T*:30"),
        ("04 6D 3F 05 01 31", "2024-01-01T05:*"),
        ("06 6D 3F 00 05 01 31 00", "2024-01-01T05:00:*"),
    ] {
        assert_eq!(record(hex).value(), Value::Recurring(time(hex)));
        assert_eq!((time(hex).to_string().as_str(), time(hex).to_date_time()), (expected, None));
    }
    assert_eq!(TimePoint::every_year(1, 1), Some(time("02 6C E1 F1")));
    assert_eq!(TimePoint::every_year(2, 30), None);
}

#[test]
fn times_convert_to_and_from_chrono() {
    let (date, clock) =
        (NaiveDate::from_ymd_opt(2016, 7, 22).unwrap(), NaiveTime::from_hms_opt(8, 3, 5).unwrap());
    let whole = time("06 6D 05 03 08 16 27 00");
    assert_eq!((whole, whole.to_date_time()), (date.and_time(clock).into(), Some(date.and_time(clock))));
    assert_eq!(
        (whole.year(), [whole.month(), whole.day(), whole.hour(), whole.minute(), whole.second()]),
        (Some(2016), [7, 22, 8, 3, 5].map(Some))
    );
    assert_eq!(whole.without_seconds().to_date_time(), date.and_hms_opt(8, 3, 0));
    assert_eq!(
        (TimePoint::from(date).to_date_time(), TimePoint::from(date).to_time()),
        (date.and_hms_opt(0, 0, 0), None)
    );
    assert_eq!((TimePoint::from(clock).to_time(), TimePoint::from(clock).to_date()), (Some(clock), None));
    assert_eq!(
        (TimePoint::from_type_g(0x2716), TimePoint::from_type_f(0x2716_0803)),
        (Some(date.into()), Some(whole.without_seconds()))
    );
    assert_eq!(TimePoint::from(NaiveDate::from_ymd_opt(12_345, 1, 2).unwrap()).to_string(), "12345-01-02");
}

/// The entries of the last record.
fn profile(records: &str) -> Result<String, Error> {
    let telegram = telegram(&format!("78 {records}"));
    let entries = telegram.profile(&telegram.records().last().unwrap()?)?.map(|entry| {
        let storage = entry.storage().map(|storage| format!("#{storage} ")).unwrap_or_default();
        format!(
            "{storage}{}={}",
            entry.time().map(|time| time.to_string()).unwrap_or_default(),
            entry.value()
        )
    });
    Ok(entries.collect::<Vec<_>>().join(" "))
}

/// 100 m3 on 31 January 2024.
const BASE: &str = "42 6C 1F 31  41 16 64";

#[test]
fn profiles_accumulate_from_their_base() {
    for (vife, data, expected) in [
        ("1F", "04 31 01 05 FB", "2024-02-01=5 2024-02-02=-5"),
        ("1F", "04 71 01 05 FB", "2024-02-01=105 2024-02-02=356"),
        ("1F", "04 B1 01 05 01", "2024-02-01=95 2024-02-02=94"),
        ("1F", "04 F1 01 05 FB", "2024-02-01=105 2024-02-02=100"),
        ("13", "04 71 02 05 01", "2024-01-29=95 2024-01-27=94"),
        ("13", "03 B1 01 05", "2024-01-30=105"),
        ("1E", "04 79 00 15 01", "#2 =115 #3 =116"),
        ("1F", "05 71 00 01 FF 01", "=101 =invalid =invalid"),
        ("1F", "04 31 00 80 01", "=invalid =1"),
        ("9F 18", "03 31 00 01", "=invalid"),
    ] {
        assert_eq!(profile(&format!("{BASE} 4D 96 {vife} {data}")).unwrap(), expected, "{vife} {data}");
    }
}

#[test]
fn only_the_same_value_is_a_base() {
    for other in [
        "01 16 64",
        "51 16 64",
        "C1 10 16 64",
        "41 96 3C 64",
        "41 06 64",
        "4D 16 01 41",
        "52 6C 1F 31",
        "42 EC 7E 1F 31",
        "43 6D 01 01 01",
    ] {
        assert_eq!(profile(&format!("{other} 4D 96 1F 04 71 01 05 01")).unwrap(), "=5 =6", "{other}");
    }
    assert_eq!(profile("41 96 FF 01 64 4D 96 9F FF 02 03 71 00 05").unwrap(), "=5");
    assert_eq!(profile("41 15 64 4D 96 1F 03 71 00 05").unwrap(), "=15.0");
    assert_eq!(profile("41 96 18 64 4D 96 1F 03 71 00 05").unwrap(), "=invalid");
}

#[test]
fn profile_times_follow_the_calendar() {
    for (base, vife, spacing, expected) in [
        ("42 6C 1F 31", "1F", "31 FE", "2024-02-29 2024-03-31 2024-04-30"),
        ("42 6C 1E 31", "1F", "31 FE", "2024-02-29 2024-03-30 2024-04-30"),
        ("42 6C 1D 32", "13", "21 FE", "2023-11-30 2023-08-31 2023-05-31"),
        ("42 6C 01 31", "1F", "11 FE", "2024-07-01 2025-01-01 2025-07-01"),
        ("42 6C 01 31", "1F", "31 FD", "2024-01-16 2024-02-01 2024-02-16"),
        ("42 6C 0F 31", "1F", "31 FD", "2024-01-31 2024-02-15 2024-02-29"),
        ("42 6C 1F 31", "13", "31 FD", "2024-01-15 2023-12-31 2023-12-15"),
        ("42 6C 14 31", "1F", "31 FD", "2024-02-05 2024-02-20 2024-03-05"),
        ("42 6C 01 31", "1F", "21 0C", "2024-01-01T12:00 2024-01-02T00:00 2024-01-02T12:00"),
        ("44 6D 2D 17 01 31", "1F", "11 0F", "2024-01-02T00:00 2024-01-02T00:15 2024-01-02T00:30"),
        ("44 6D 2D 17 01 31", "1F", "31 01", "2024-01-02T23:45 2024-01-03T23:45 2024-01-04T23:45"),
        ("44 6D 00 00 01 31", "1F", "01 1E", "2024-01-01T00:00:30 2024-01-01T00:01:00 2024-01-01T00:01:30"),
        ("42 6C 01 31", "1F", "31 FB", "  "),
    ] {
        assert_eq!(
            profile(&format!("{base} 4D 96 {vife} 05 {spacing} 00 00 00")).unwrap().replace("=0", ""),
            expected,
            "{spacing}"
        );
    }
}

#[test]
fn a_malformed_profile_is_an_error() {
    for record in ["0D 96 1F 01 31", "0D 96 1F 03 32 01 05", "0D 96 1F 03 30 01 05", "01 16 05"] {
        assert_eq!(profile(record).unwrap_err().kind(), ErrorKind::BadProfile, "{record}");
    }
}
