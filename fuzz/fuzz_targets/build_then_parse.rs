//! Whatever the builders accept comes back the same through encryption, framing and line coding.
#![no_main]

use arbitrary::Arbitrary;
use mbus_app::*;
use wmbus::{Decoder, Encoder, Key, LineCoding};

#[derive(Arbitrary, Debug)]
struct Input<'a> {
    meter: [u8; 8],
    key: [u8; 16],
    counter: u32,
    choices: [u8; 4],
    manufacturer_data: Option<(&'a [u8], bool)>,
    entries: Vec<Entry<'a>>,
}

#[derive(Arbitrary, Debug)]
struct Entry<'a> {
    /// A VIF and its VIFEs, which supply the quantity, unit and modifiers.
    vif: &'a [u8],
    place: (u8, u64, u32, u16),
    coding: u8,
    value: Wanted<'a>,
}

#[derive(Arbitrary, Debug)]
enum Wanted<'a> {
    Number(i64, i8),
    Real(f32, i8),
    Text(&'a str),
    Bytes(&'a [u8]),
    Date(u16),
    DateTime(u32),
    Missing,
    Invalid,
}

impl<'a> Wanted<'a> {
    fn value(&self) -> Option<Value<'a>> {
        Some(match *self {
            Self::Number(mantissa, exponent) => Decimal::new(mantissa, exponent).into(),
            Self::Real(real, exponent) => Real::new(real, exponent).into(),
            Self::Text(text) => text.into(),
            Self::Bytes(bytes) => Value::Bytes(bytes),
            Self::Date(packed) => TimePoint::from_type_g(packed)?.into(),
            Self::DateTime(packed) => TimePoint::from_type_f(packed)?.into(),
            Self::Missing => Value::Missing,
            Self::Invalid => Value::Invalid,
        })
    }
}

fn pick<T: Copy>(choice: u8, options: &[T]) -> T {
    options[usize::from(choice) % options.len()]
}

/// Adds the entry if the writer takes it, and checks what it wrote.
fn push(writer: &mut RecordWriter<'_>, entry: &Entry<'_>) -> Option<()> {
    use Coding::*;
    let model = Record::from_codes(&[0], entry.vif)?;
    let modifiers: Vec<_> = model.modifiers().collect();
    let (function, storage, tariff, subunit) = entry.place;
    let register = Register::new(model.quantity(), model.unit().base())
        .with_function(pick(
            function,
            &[Function::Instantaneous, Function::Maximum, Function::Minimum, Function::Error],
        ))
        .with_storage(storage)
        .with_tariff(tariff)
        .with_subunit(subunit)
        .with_modifiers(&modifiers);
    let codings = [
        NoData, Int8, Int16, Int24, Int32, Real32, Int48, Int64, Selection, Bcd2, Bcd4, Bcd6, Bcd8, Variable,
        Bcd12,
    ];
    let (value, before) = (entry.value.value()?, writer.as_bytes().to_vec());
    if writer.push(register, pick(entry.coding, &codings), value).is_err() {
        assert_eq!(writer.as_bytes(), before);
        return None;
    }
    let record = Records::new(writer.as_bytes()).last().unwrap().unwrap();
    assert_eq!(
        (record.position(), record.storage(), record.tariff(), record.subunit()),
        (before.len(), storage, tariff, subunit)
    );
    match (record.value(), value) {
        (Value::Invalid, _) if modifiers.iter().any(|modifier| modifier.is_error()) => {}
        (Value::Time(got), Value::Time(wanted)) => assert_eq!(got.to_date_time(), wanted.to_date_time()),
        (Value::Recurring(got), Value::Recurring(wanted)) => assert_eq!(got.without_seconds(), wanted),
        (got, wanted) => assert_eq!(got, wanted),
    }
    Some(())
}

libfuzzer_sys::fuzz_target!(|input: Input<'_>| {
    let mut payload = [0; 255];
    let mut writer = RecordWriter::new(&mut payload);
    let count = input.entries.iter().filter_map(|entry| push(&mut writer, entry)).count();
    let trailer =
        input.manufacturer_data.filter(|(data, more)| writer.push_manufacturer_data(data, *more).is_ok());
    let payload = writer.into_bytes();

    let ([framing, mode, header, coding], key, meter) =
        (input.choices, Key::new(input.key), Identity::from_link_bytes(input.meter));
    let framing = pick(framing, &[Framing::Wired, Framing::FormatA, Framing::FormatB, Framing::Stripped]);
    let (plain, header) = match framing {
        Framing::Wired => (Encoder::wired(PrimaryAddress(1)), Header::long(meter)),
        _ => (Encoder::wireless(meter, framing), pick(header, &[Header::long(meter), Header::short()])),
    };
    let (encoder, security) = pick(
        mode,
        &[
            (plain, Security::None),
            (plain.with_mode5(&key), Security::Decrypted),
            (plain.with_mode7(&key, input.counter), Security::Authenticated),
        ],
    );
    let (mut frame, mut chips, mut received, mut buffer) =
        ([0; 290], [0; 580], [0; 290], [0; wmbus::BUFFER_LEN]);
    let Ok(frame) = encoder.encode(&header, payload, &mut frame) else {
        return assert!(payload.len() > 200);
    };
    let coding = pick(coding, &[LineCoding::Nrz, LineCoding::ThreeOfSix, LineCoding::Manchester]);
    let received = coding.decode(coding.encode(frame, &mut chips).unwrap(), &mut received).unwrap();
    let telegram = Decoder::new(&key).decode_as(framing, received, &mut buffer).unwrap();

    assert_eq!(
        (telegram.identity(), telegram.security(), telegram.records().count()),
        (Some(meter), security, count)
    );
    assert!(
        telegram
            .records()
            .map(|record| record.unwrap().as_bytes())
            .eq(Records::new(payload).map(|record| record.unwrap().as_bytes()))
    );
    assert_eq!(telegram.manufacturer_data().zip(telegram.more_records_follow()), trailer);
});
