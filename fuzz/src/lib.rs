//! What holds for every telegram and record, whichever target came upon it.

pub mod receiver;

use mbus_app::*;

/// Uses every accessor, and checks that they agree with each other.
pub fn check_telegram(telegram: &Telegram<'_>) {
    let (mut end, mut has_failed) = (0, false);
    for record in telegram.records() {
        assert!(!has_failed, "an error is the last item");
        let record = match record {
            Ok(record) => record,
            Err(error) => {
                assert!(telegram.is_rebuilt() || error.offset() <= telegram.link().as_bytes().len());
                has_failed = true;
                continue;
            }
        };
        assert!(record.position() >= end, "records do not overlap");
        end = record.position() + record.as_bytes().len();
        let source = telegram.source_of(&record);
        assert!(record.is_translated() || telegram.payload()[source.clone()] == *record.as_bytes());
        assert_eq!(
            record.is_unprotected(),
            source.end + telegram.unprotected_len() > telegram.payload().len()
        );
        check_record(&record);
        if let Ok(profile) = telegram.profile(&record) {
            assert!(profile.count() <= record.data().len() - 2);
        }
        if let Ok(current) = telegram.current(record.quantity(), record.unit()) {
            let is_its_source =
                |other: Record<'_>| other.storage() == 0 && other.value().to_decimal() == Some(current);
            assert!(telegram.records().flatten().any(is_its_source));
        }
    }
    assert!(telegram.more_records_follow() != Some(true) || telegram.manufacturer_data().is_some());
}

fn check_record(record: &Record<'_>) {
    assert!(record.as_bytes().starts_with(record.dif()) && record.as_bytes().ends_with(record.data()));
    assert!(record.storage() < 1 << 41 && record.tariff() < 1 << 20 && record.subunit() < 1 << 10);
    assert!(record.to_string().starts_with(record.quantity().name()));
    if let Some(obis) = record.obis(DeviceType::ELECTRICITY) {
        assert_eq!(obis.to_string().parse(), Ok(obis));
    }
    match record.value() {
        value @ (Value::Number(_) | Value::Real(_)) => {
            let number = value.to_decimal().expect("every number has a decimal");
            assert_eq!(number.to_string().parse(), Ok(number), "its text is exact");
            assert_eq!(
                record.unscaled_value().to_decimal().and_then(|raw| raw.shifted(record.exponent())),
                Some(number)
            );
            assert!(!record.modifiers().any(Modifier::is_error));
        }
        Value::Time(time) => assert!(time.to_date_time().is_some() || time.to_time().is_some()),
        Value::Recurring(time) => assert!(time.to_date_time().is_none()),
        _ => {}
    }
}
