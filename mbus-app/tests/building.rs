//! Records and frames, built.

mod common;

use chrono::{NaiveDate, NaiveTime};
use common::*;
use mbus_app::{Coding::*, *};

const VOLUME: Register<'_> = Register::new(Quantity::Volume, Unit::CUBIC_METRE);
const CLOCK: Register<'_> = Register::new(Quantity::DateTime, Unit::NONE);
const CUSTOMER: Register<'_> = Register::new(Quantity::Customer, Unit::NONE);

fn built(register: Register<'_>, coding: Coding, value: Value<'_>) -> Result<Vec<u8>, ErrorKind> {
    let mut buffer = [0; 255];
    let mut writer = RecordWriter::new(&mut buffer);
    let result = writer.push(register, coding, value).map_err(|error| error.kind());
    assert_eq!(result.is_err(), writer.as_bytes().is_empty());
    result.map(|()| writer.as_bytes().to_vec())
}

fn number(mantissa: i64, exponent: i8) -> Value<'static> {
    Decimal::new(mantissa, exponent).into()
}

fn at(year: i32, second: u32) -> Value<'static> {
    TimePoint::from(NaiveDate::from_ymd_opt(year, 3, 13).unwrap().and_hms_opt(11, 10, second).unwrap()).into()
}

#[test]
fn values_find_their_codes() {
    let temperature = Register::new(Quantity::FlowTemperature, Unit::CELSIUS);
    for (register, coding, value, hex) in [
        (VOLUME, Int16, number(-2, -3), "02 13 FE FF"),
        (VOLUME, Bcd6, number(-18, 0), "0B 16 18 00 F0"),
        (VOLUME, Int8, number(5, 3), "01 FB 11 05"),
        (VOLUME, Int8, number(5, -8), "01 90 74 05"),
        (VOLUME, Real32, Real::new(7.0, -2).into(), "05 14 00 00 E0 40"),
        (VOLUME, Int16, Value::Invalid, "02 16 00 80"),
        (VOLUME, Bcd4, Value::Invalid, "0A 16 FF FF"),
        (VOLUME, NoData, Value::Missing, "00 16"),
        (VOLUME.with_storage(5).with_function(Function::Maximum), Int8, number(1, 0), "D1 02 16 01"),
        (VOLUME.with_tariff(6).with_subunit(1), Int8, number(1, 0), "81 E0 10 16 01"),
        (
            VOLUME.with_modifiers(&[Modifier::BACKWARD, Modifier::PHASE_L1]),
            Int8,
            number(1, 0),
            "01 96 BC FC 01 01",
        ),
        (VOLUME.with_modifiers(&[Modifier::DATA_ERROR]), Int8, number(1, 0), "01 96 18 01"),
        (VOLUME.with_modifiers(&[Modifier::ACTION_ADD]), Int8, number(1, 0), "01 96 01 01"),
        (VOLUME, Int16, 300u16.into(), "02 16 2C 01"),
        (Register::new(Quantity::Volume, Unit::US_GALLON), Int8, number(7, -1), "01 FB 22 07"),
        (VOLUME.with_modifiers(&[Modifier::NON_METRIC]), Int8, number(7, 0), "01 93 3D 07"),
        (Register::new(Quantity::RatingFactorResulting, Unit::NONE), Int16, number(15, -1), "02 FB 68 00 18"),
        (CLOCK, Int16, NaiveDate::from_ymd_opt(2013, 5, 31).unwrap().into(), "02 6D BF 15"),
        (temperature, Int8, number(7, 1), "01 5B 46"),
        (CLOCK, Int32, at(2014, 0), "04 6D 0A 2B CD 13"),
        (CLOCK, Int32, at(2114, 0), "04 6D 0A 4B CD 13"),
        (CLOCK, Int48, at(1999, 7), "06 6D 07 0A 0B 6D C3 00"),
        (CLOCK, Int24, TimePoint::from(NaiveTime::from_hms_opt(21, 58, 7).unwrap()).into(), "03 6D 07 3A 15"),
        (CLOCK, Int16, TimePoint::every_year(1, 1).unwrap().into(), "02 6D E1 F1"),
        (CLOCK, Int32, record("04 6D 0B 8B CD 13").value(), "04 6D 0B AB CD 13"),
        (CLOCK, Int48, record("04 6D 0B 8B CD 13").value(), "06 6D 40 0B 0B CD 13 00"),
        (CUSTOMER, Variable, "abä".into(), "0D FD 11 03 E4 62 61"),
        (
            Register::new(Quantity::WirelessContainer, Unit::NONE),
            Variable,
            Value::Bytes(&[1, 2]),
            "0D FD 3B 02 01 02",
        ),
    ] {
        assert_eq!(built(register, coding, value).unwrap(), bytes(hex), "{value}");
    }
}

#[test]
fn a_value_that_does_not_fit_is_never_cut() {
    for (register, coding, value) in [
        (VOLUME, Int8, number(128, 0)),
        (VOLUME, Int8, number(-128, 0)),
        (VOLUME, Bcd2, number(100, 0)),
        (VOLUME, Bcd2, number(-10, 0)),
        (VOLUME, Int64, number(1, -20)),
        (VOLUME, Real32, number(1, 0)),
        (VOLUME, Real32, Real::new(f32::NAN, 0).into()),
        (VOLUME, NoData, number(0, 0)),
        (CUSTOMER, Int8, number(-1, 0)),
        (CUSTOMER, Int8, Value::Invalid),
        (CUSTOMER, Variable, "€".into()),
        (CUSTOMER, Variable, "a".repeat(192).as_str().into()),
        (CLOCK, Int32, at(2014, 1)),
        (CLOCK, Int16, at(2014, 0)),
        (CLOCK, Int48, at(2081, 0)),
        (CLOCK, Int32, at(2300, 0)),
        (CLOCK, Int32, at(1975, 0)),
    ] {
        assert_eq!(built(register, coding, value), Err(ErrorKind::DoesNotFit), "{value}");
    }
    assert_eq!(
        built(Register::new(Quantity::Volume, Unit::WATT), Int8, number(1, 0)),
        Err(ErrorKind::NoCode)
    );
    assert_eq!(built(VOLUME.with_storage(1 << 41), Int8, number(1, 0)), Err(ErrorKind::TooManyDifes));
}

#[test]
fn a_refused_record_leaves_the_others() {
    let mut buffer = [0; 7];
    let mut writer = RecordWriter::new(&mut buffer);
    writer.push_bytes(bytes("01 FF 01 07")).unwrap();
    assert_eq!(writer.push_bytes(bytes("00 13 00")).unwrap_err().kind(), ErrorKind::NotOneRecord);
    assert_eq!(
        writer.push(VOLUME, Int16, number(1, 0)).map_err(|error| (error.kind(), error.offset())),
        Err((ErrorKind::BufferTooSmall, 4))
    );
    writer.push_manufacturer_data(&[], true).unwrap();
    assert_eq!(writer.push_bytes(bytes("00 13")).unwrap_err().kind(), ErrorKind::AfterManufacturerData);
    assert_eq!(writer.into_bytes(), bytes("01 FF 01 07 1F"));
}

#[test]
fn a_header_is_written_as_it_was_read() {
    for hex in ["72 78 56 34 12 3A E3 01 07 55 14 27 B6 01 16 07", "7A 55 14 00 00", "78 01 16 07", "70 08"] {
        let (telegram, mut buffer) = (telegram(hex), [0; 64]);
        assert_eq!(
            telegram
                .header()
                .build_frame(PrimaryAddress(1), telegram.payload(), &mut buffer)
                .unwrap()
                .as_bytes(),
            frame(hex)
        );
    }
    for header in
        [Header::short().with_ci(Ci::LONG_HEADER), Header::short().with_ci(Ci(0x76)), Header::default()]
    {
        assert_eq!(
            header.build_frame(PrimaryAddress(1), &[], &mut [0; 64]).unwrap_err().kind(),
            ErrorKind::UnwritableHeader
        );
    }
}
