//! Identities and codes, as bytes and as text.

use mbus_frame::*;

const HEADER_ORDER: [u8; 8] = [0xE5, 0x02, 0x00, 0x05, 0x2D, 0xAC, 0x1B, 0x16];

#[test]
fn both_byte_orders_name_the_same_meter() {
    let meter = Identity::from_header_bytes(HEADER_ORDER);
    assert_eq!(meter.to_string(), "050002e5 KAM (cold water, version 27)");
    assert_eq!(meter.to_link_bytes(), [0x2D, 0xAC, 0xE5, 0x02, 0x00, 0x05, 0x1B, 0x16]);
    assert_eq!(Identity::from_link_bytes(meter.to_link_bytes()).to_header_bytes(), HEADER_ORDER);
}

#[test]
fn the_top_bit_is_no_part_of_a_manufacturer() {
    assert_eq!("kam".parse(), Ok(Manufacturer::from_code(0xAC2D)));
    assert_eq!(Manufacturer::from_code(0).to_string(), "@@@");
    assert!("K4M".parse::<Manufacturer>().is_err());
}

#[test]
fn an_id_has_one_to_eight_digits() {
    assert_eq!("2E5".parse(), Ok(MeterId::from_bcd(0x2E5)));
    for text in ["", "123456789", "+1234567", "6,1E+07"] {
        assert!(text.parse::<MeterId>().is_err(), "{text}");
    }
}

#[test]
fn the_frame_count_bit_toggles_alone() {
    assert_eq!(Control::REQ_UD2.with_frame_count_bit(true), Control(0x7B));
    assert_eq!(Control(0x7B).with_frame_count_bit(false), Control::REQ_UD2);
    assert!(Control(0x38).is_data_reply() && !Control(0x48).is_data_reply());
}

#[cfg(feature = "serde")]
#[test]
fn serde_uses_the_printed_forms() {
    let meter = Identity::from_header_bytes(HEADER_ORDER);
    let json = r#"{"id":"050002e5","manufacturer":"KAM","version":27,"device_type":22}"#;
    assert_eq!(serde_json::to_string(&meter).unwrap(), json);
    assert_eq!(serde_json::from_str::<Identity>(json).unwrap(), meter);
}

#[test]
fn hex_digits_agree_with_core() {
    use mbus_frame::hex_digits::*;
    for byte in 0..=255 {
        assert_eq!(digit_value(byte).map(u32::from), char::from(byte).to_digit(16));
        assert_eq!([lower(byte), upper(byte)].concat(), format!("{byte:02x}{byte:02X}").into_bytes());
        assert_eq!([lower(byte), upper(byte)].map(decode), [Some(byte); 2]);
    }
    assert_eq!([*b"0g", *b"g0"].map(decode), [None; 2]);
}
