//! Addresses and rates as text.

use mbus_app::DeviceType;
use mbus_master::*;

#[test]
fn a_secondary_address_reads_and_prints_as_in_libmbus() {
    let meter =
        Identity::new("12345678".parse().unwrap(), "ELV".parse().unwrap(), 1, DeviceType::HEAT_OUTLET);
    let built = SecondaryAddress::from(meter.id())
        .with_manufacturer(meter.manufacturer())
        .with_version(1)
        .with_device_type(meter.device_type());
    assert_eq!((built, built.to_string().as_str()), (meter.into(), "1234567896150104"));

    for (text, matches) in [
        ("1234567896150104", true),
        ("1FFF5678FF15FFFF", true),
        ("12345678", true),
        ("2345678", false),
        ("12345678FFFFFF0F", false),
    ] {
        let address: SecondaryAddress = text.parse().unwrap();
        assert_eq!(address.matches(meter), matches, "{text}");
        assert_eq!(address.to_string().parse(), Ok(address));
    }
    for wrong in ["", "123456789", "123456789615010", "1234567x", "1234567é6150104"] {
        assert!(wrong.parse::<SecondaryAddress>().is_err(), "{wrong}");
    }
}

#[test]
fn only_the_rates_of_the_bus_are_taken() {
    assert_eq!("38400".parse(), Ok(Baud::B38400));
    assert_eq!(Baud::from_rate(300), Some(Baud::B300));
    assert!("115200".parse::<Baud>().is_err());
}

#[cfg(feature = "serde")]
#[test]
fn targets_and_rates_are_stored_as_people_write_them() {
    let stored = r#"[{"primary":5},{"secondary":"00345678"},"2400"]"#;
    let values = (Target::from(PrimaryAddress(5)), Target::from(MeterId::from_bcd(0x34_5678)), Baud::B2400);
    assert_eq!(serde_json::to_string(&values).unwrap(), stored);
    assert_eq!(serde_json::from_str::<(Target, Target, Baud)>(stored).unwrap(), values);
}
