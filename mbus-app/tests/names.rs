//! All that is printed by name reads back.

mod common;

use common::*;
use mbus_app::*;
use proptest::prelude::*;

#[test]
fn names_read_back() {
    for quantity in Quantity::ALL {
        assert_eq!(quantity.name().parse(), Ok(*quantity));
    }
    for modifier in (0..128).flat_map(|code| [Modifier::from_vife(code), Modifier::from_extended_vife(code)])
    {
        let read: Modifier = modifier.name().parse().unwrap();
        assert_eq!(
            (read.name(), read.is_error(), read.is_neutral()),
            (modifier.name(), modifier.is_error(), modifier.is_neutral())
        );
    }
    for content in (0..=255).filter_map(|ci| Content::announced_by(Ci(ci), Framing::Wired)) {
        assert_eq!(content.name().parse(), Ok(content));
    }
    assert_eq!(["encrypted", "fragment"].map(str::parse), [Ok(Content::Encrypted), Ok(Content::Fragment)]);
    assert_eq!("add".parse(), Ok(Modifier::ACTION_ADD));
    assert_eq!("minimum".parse(), Ok(Function::Minimum));
    assert_eq!("assumed".parse(), Ok(Security::Assumed));
    assert!("Energy".parse::<Quantity>().is_err() && "".parse::<Modifier>().is_err());
}

#[test]
fn a_unit_is_read_by_its_longest_symbol() {
    for (text, unit) in [
        ("", Unit::NONE),
        ("m", Unit::METRE),
        ("m3/h", Unit::CUBIC_METRE_PER_HOUR),
        ("°C", Unit::CELSIUS),
        ("kWh", Unit::KILOWATT_HOUR),
        ("m3/pulse", record("00 93 2B").unit()),
        ("Wh/kWh*s/V", record("00 83 B0 37").unit()),
        ("/h", record("00 FC 22 01 6C").unit()),
    ] {
        assert_eq!(text.parse(), Ok(unit), "{text}");
    }
    for text in ["mWh", "kwh", "m3/", " m3", "%RH", &format!("m3{}", "/kg".repeat(13))] {
        assert!(text.parse::<Unit>().is_err(), "{text}");
    }
}

#[test]
fn a_time_must_exist() {
    assert_eq!("2014-03-13 11:11".parse().map(Value::Time), Ok(record("04 6D 0B 0B CD 13").value()));
    assert_eq!("*-02-29".parse().ok(), TimePoint::every_year(2, 29));
    for text in ["12345-01-02", "-5-01-02", "0001-01-02", "*:*:*"] {
        assert_eq!(text.parse::<TimePoint>().unwrap().to_string(), text);
    }
    for text in [
        "",
        "2023-02-29",
        "2500-02-29",
        "2024-00-01",
        "2024-*-00",
        "*-*-32",
        "24-01-02",
        "2024-1-2",
        "2024-01-02T",
        "2024-01-02T24:00",
        "2024-01-02T10:00Z",
        "10:60:00",
        "10:00",
    ] {
        assert!(text.parse::<TimePoint>().is_err(), "{text}");
    }
}

#[test]
fn an_obis_code_has_five_or_six_groups() {
    assert_eq!("1-0:1.8.0".parse(), Ok(Obis::new([1, 0, 1, 8, 0, 255])));
    assert_eq!(Obis::new([255; 6]).to_string(), "255-255:255.255.255*255");
    for text in ["", "1.8.0", "1-0:1.8.256", "1-0:1.8.0*", "1-0:1.8.0*1 "] {
        assert!(text.parse::<Obis>().is_err(), "{text}");
    }
}

#[test]
fn chronos_errors_go_through_the_question_mark() {
    let date = |text: &str| -> Result<chrono::NaiveDate, Box<dyn std::error::Error>> { Ok(text.parse()?) };
    assert!(date("2024-02-29").is_ok() && date("2023-02-29").is_err());
}

proptest! {
    #![proptest_config(seeded())]

    #[test]
    fn units_read_back(table in 0..4usize, code in 0..0x7Bu8, factors in prop::collection::vec(0x20..0x39u8, 0..4)) {
        let prefix = [&[][..], &[0xFB], &[0xFD], &[0xFD, 0xFD]][table];
        let mut vif: Vec<_> = [prefix, &[code], &factors].concat().iter().map(|byte| byte | 0x80).collect();
        vif.push(0);
        let text = Record::from_codes(&[0], &vif).unwrap().unit().to_string();
        prop_assert_eq!(text.parse::<Unit>().unwrap().to_string(), text);
    }

    #[test]
    fn times_read_back(dif in prop::sample::select(vec![2u8, 3, 4, 6]), data: [u8; 6]) {
        let bytes = [&[dif, 0x6D], &data[..dif.into()]].concat();
        if let Value::Time(time) | Value::Recurring(time) = Records::new(&bytes).next().unwrap().unwrap().value() {
            let read: TimePoint = time.to_string().parse().unwrap();
            prop_assert_eq!(read.to_string(), time.to_string());
            prop_assert_eq!(read == time, !time.is_summer_time());
        }
    }
}

#[cfg(feature = "serde")]
#[test]
fn serde_goes_both_ways() {
    let json = r#"["m3/pulse","","backward","*-01-01","2024-01-02T03:04",20]"#;
    let read: (Unit, Unit, Modifier, TimePoint, TimePoint, Status) = serde_json::from_str(json).unwrap();
    assert_eq!(
        (read.1, read.2, read.5),
        (Unit::NONE, Modifier::BACKWARD, Status::POWER_LOW | Status::TEMPORARY_ERROR)
    );
    assert_eq!(serde_json::to_string(&read).unwrap(), json);
}
