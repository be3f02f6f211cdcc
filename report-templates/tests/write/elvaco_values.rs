//! The heading and the cell of one record.

use proptest::prelude::*;
use report_templates::{
    DecimalSeparator, Encoding, ErrorKind,
    elvaco::{Report, Template},
};

use crate::*;

fn column(template: Template<'_>, record: &[u8]) -> (String, String) {
    let text = elvaco_text(&Report::new(template.with_columns(&[]), SERIAL, time(0)), &[wired(1, record)]);
    let (heading, cell) = text.strip_suffix("\r\n").unwrap().split_once("\r\n").unwrap();
    (heading[1..].into(), cell.into())
}

#[track_caller]
fn check(record: &str, description_and_unit: &str, cell: &str) {
    let expected = (format!("{description_and_unit},inst-value,0,0,0"), cell.into());
    assert_eq!(column(Template::FTP_2108, &bytes(record)), expected, "{record}");
}

#[test]
fn the_power_of_ten_decides_on_the_decimals() {
    check("02 06 2a10", "energy,Wh", "4138000");
    check("02 06 0000", "energy,Wh", "0");
    check("02 66 f3ff", "ext-temp,°C", "-1,300");
    check("02 13 0000", "volume,m3", "0,000");
    check("04 11 3ae20100", "volume,m3", "1,23450");
    check("02 93 7d 0500", "volume,m3", "5");
    check("05 2b 0000ac41", "power,W", "21,500");
    check("05 2e 9a99993f", "power,W", "1200");
}

#[test]
fn dates_text_and_bytes_have_their_forms() {
    check("02 6c 5f31", "date,", "2026-01-31 00:00:00");
    check("04 6d 1d085332", "datetime,", "2026-02-19 08:29:00");
    check("03 6d 073a15", "datetime,", "21:58:07");
    check("0d fd0f 05 322e382e31", "other-sw-version,", "1.8.2");
    check("0d fd3b 02 a1b2", "data-container-wireless-m-bus,", "a1b2");
    check("0f 0102", "manufacturer-specific,", "0102");
    check("1f", "manufacturer-specific,", "");
}

#[test]
fn vifes_add_words_and_may_change_the_unit() {
    check("01 93 3c 01", "volume acc-of-abs-value-only-if-neg-contr,m3", "0,001");
    check("01 96 28 01", "volume per-input-pulse-0,m3", "1");
    check("01 bb 56 02", "volume-flow duration-of-last-lower-limit-exceeded,hour(s)", "2");
    check("01 fd c9 fc 02 07", "voltage phase-l2,V", "7");
    check("01 83 ff 02 07", "energy manufacturer-specific-02,Wh", "7");
    check("01 ff 07 07", "manufacturer-specific-ff-07,", "7");
    check("01 7c 03 656761 07", "age,", "7");
}

#[test]
fn a_code_without_a_word_has_no_unit_and_no_scale() {
    check("01 6f 07", "unknown-6f,", "7");
    check("01 fb 21 07", "unknown-fb-21,", "7");
    check("01 fb a1 75 07", "unknown-fb-21,", "0,700");
    check("01 fd fd 3a 07", "unknown-fd-fd-3a,", "7");
    check("01 83 90 fc 20 07", "energy vife-10 vife-fc-20,Wh", "7");
}

#[test]
fn what_is_no_reading_leaves_the_cell_empty() {
    check("00 13", "volume,m3", "");
    check("0a 13 bdeb", "volume,m3", "");
    check("05 2b 0000c07f", "power,W", "");
    check("02 6c 0000", "date,", "");
    check("01 93 18 07", "volume data-error,m3", "");
    check("01 93 01 07", "volume vife-01,m3", "");
    // Text and long binary numbers are not scaled, so their digits must not pass for m3.
    check("0d 13 02 3231", "volume,m3", "");
    check("0d 13 e9 010000000000000000", "volume,m3", "");
    check("0d 13 03 612f6e", "volume,m3", "n/a");
}

#[test]
fn the_long_headings_carry_the_codes() {
    let record = bytes("c2 51 65 0100");
    assert_eq!(column(Template::FTP_2111, &record).0, "c251,65,°C,ext-temp,inst-value,1,1,3");
    assert_eq!(
        column(Template::FTP_2113, &record).0,
        "dif=c251,vif=65,unit=°C,description=ext-temp,kind=inst-value,tariff=1,subunit=1,storagenumber=3"
    );
    assert_eq!(
        column(Template::FTP_2113, &[0x1F]).0,
        "dif=1f,vif=,description=manufacturer-specific,kind=inst-value,tariff=0,subunit=0,storagenumber=0"
    );
}

#[test]
fn a_meters_text_stays_one_harmless_cell() {
    check("0d fd11 02 313d", "customer,", "'=1");
    check("0d fd11 03 223b61", "customer,", "\"a;\"\"\"");
    let (heading, _) = column(Template::FTP_2108, &bytes("01 7c 02 3b40 07"));
    assert_eq!(heading, "\"'@;,,inst-value,0,0,0\"");
}

#[test]
fn separator_and_encoding_can_be_chosen() {
    let entries = [wired(1, &bytes("01 66 0f")).with_position("€ä")];
    assert!(elvaco_text(&elvaco("2112"), &entries).contains(";?ä;"));
    let report = elvaco("2112").with_decimal_separator(DecimalSeparator::Point).with_encoding(Encoding::Utf8);
    let text =
        String::from_utf8(elvaco_text(&report, &entries).chars().map(|byte| byte as u8).collect()).unwrap();
    assert!(text.contains(",°C,") && text.contains(";€ä;") && text.ends_with(";1.500\r\n"), "{text}");
}

#[test]
fn a_caller_can_replace_words() {
    let words =
        [("volume", "Volym"), ("m3", "m³"), ("water", "vatten"), ("created", "tid"), ("inst-value", "nu")];
    let text = elvaco_text(&elvaco("2110").with_words(&words).unwrap(), &[wired(1, &VOLUME)]);
    assert!(
        text.contains(";tid;") && text.contains(";Volym,m³,nu,0,0,0\r\n") && text.contains(";vatten;"),
        "{text}"
    );
    for bad in ["a;b", "a,b", "=a", "a\n"] {
        let error = elvaco("2110").with_words(&[("m3", "l"), ("volume", bad)]).unwrap_err();
        assert_eq!((error.kind(), error.index()), (ErrorKind::BadWord, 1));
    }
}

proptest! {
    #![proptest_config(config())]

    #[test]
    fn a_storage_number_keeps_all_its_digits(bits in 0u64..1 << 41, shift in 0..41) {
        let storage = bits >> shift;
        let difes = (0..10).map(|place| (storage >> (1 + 4 * place)) as u8 & 0xF | if place < 9 { 0x80 } else { 0 });
        let record: Vec<u8> = [0x80 | (storage as u8 & 1) << 6].into_iter().chain(difes).chain([0x13]).collect();
        prop_assert_eq!(column(Template::FTP_2108, &record).0, format!("volume,m3,inst-value,0,0,{storage}"));
    }
}
