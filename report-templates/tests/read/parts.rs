//! Readings that are built again from what their getters give.

use report_templates::{
    mbus_app::{Modifier, Value},
    read::{Content, Reader, Reading},
};

#[test]
fn the_getters_give_all_that_a_reading_holds() {
    let report = br#"{"muc":{"meter":[{"METER_ID":"12345678","data":[{"DESCRIPTION":"Volume (Data error)",
        "UNIT":"drops","SCALE":1,"DIF":"C4 50","VIF":"96 18","USER":"Tap","OBIS_ID":"8-0:1.0.0*255",
        "entry":[{"T_MUC":1772323200,"T":1772323260,"VAL":"12"}]}]}]}}"#;
    let mut reader = Reader::new(&report[..]);
    let Content::Readings(mut readings) = reader.next_row().unwrap().unwrap().content() else { panic!() };
    let read = readings.next().unwrap().unwrap();

    let built = Reading::new(read.reported_value())
        .with_quantity(read.quantity())
        .with_unit(read.unit())
        .with_unit_text(read.unit_text())
        .with_function(read.function())
        .with_storage(read.storage())
        .with_tariff(read.tariff())
        .with_subunit(read.subunit())
        .with_description(read.description())
        .with_label(read.label())
        .with_obis(read.obis())
        .with_meter_time(read.meter_time())
        .with_index(read.index())
        .with_status(read.status())
        .with_security(read.security())
        .with_unprotected(read.is_unprotected())
        .with_modifiers(read.modifiers())
        .and_then(|reading| reading.with_codes(read.dif(), &read.vif().collect::<Vec<_>>()));
    assert_eq!(built, Some(read));
    assert_eq!(read.value(), Value::Invalid);
}

#[test]
fn more_codes_than_a_record_can_have_are_refused() {
    let reading = Reading::new(Value::Missing);
    assert_eq!(reading.with_modifiers([Modifier::DATA_ERROR; 12]), None);
    assert_eq!(reading.with_codes(&[0x80; 12], &[]), None);
}
