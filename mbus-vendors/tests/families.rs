//! Each family: the values of a constructed telegram, and what stays bytes.

mod common;

use common::*;
use mbus_app::{Content, Framing, Header, PrimaryAddress, Security};
use mbus_vendors::{DiehlScrambled, Family, Prios};
use wmbus::{Decoder, Encoder, ErrorKind, Key, Layouts, NoKeys, family::link_crc};

const FIRST_CONSTANT: u32 = 0xDFD1_09E8;
const SECOND_CONSTANT: u32 = 0xB71F_0AE8;

#[test]
fn techem_allocators() {
    let units = [
        "heat-cost-allocation: 40",
        "date: 2026-02-14",
        "heat-cost-allocation (storage 1): 300",
        "date (storage 1): 2025-12-31",
    ];
    let with_temperatures =
        [&units[..], &["external-temperature: 21.50 °C", "flow-temperature: -0.02 °C"]].concat();
    let start = "A0 11 9F33 2C01 E004 2800";
    assert_eq!(records(&sent("TCH", 0x69, 0x80, &format!("{start} 6608 FEFF"))), with_temperatures);
    assert_eq!(records(&sent("TCH", 0x94, 0x80, &format!("{start} 01 6608 FEFF"))), with_temperatures);
    assert_eq!(records(&sent("TCH", 0x64, 0x80, &format!("{start} 6608 FEFF"))), units);
    assert_eq!(records(&sent("TCH", 0x69, 0x80, start)), units);
    assert_eq!(records(&sent("TCH", 0x6A, 0x80, start)), NOTHING);
    assert_eq!(records(&sent("TCH", 0x69, 0x80, "A0 11 9F33 2C01 E004 28")), NOTHING);
}

#[test]
fn techem_water_and_the_year_of_today() {
    let water = |message| records(&sent("TCH", 0x74, 0x72, message));
    assert_eq!(
        water("A2 06 9F33 FFFF E004 1700"),
        [
            "volume: 6555.8 m3",
            "date: 2026-02-14",
            "volume (storage 1): 6553.5 m3",
            "date (storage 1): 2025-12-31"
        ]
    );
    // The due date is 2025-06-30, and today's year is odd.
    assert_eq!(water("A2 00 DE32 0100 E032 0100")[1], "date: 2025-09-14");
    assert_eq!(water("A2 06 0000 0100 E004 0100"), ["volume: 0.2 m3", "volume (storage 1): 0.1 m3"]);
    assert_eq!(water("A2 0C 00 4E34 40E201"), ["volume: 12345.6 m3", "date: 2026-02-14"]);
    assert_eq!(water("A2 07 9F33 C801 E004 1700"), NOTHING);
}

#[test]
fn techem_heat() {
    let heat = |version| records(&sent("TCH", version, 0x43, "A1 00 9F33 E80300 10 0A0000 0007"));
    assert_eq!(
        heat(0x45),
        [
            "energy: 1010000 Wh",
            "date: 2026-02-14",
            "energy (storage 1): 1000000 Wh",
            "date (storage 1): 2025-12-31"
        ]
    );
    assert_eq!(heat(0x27)[0], "energy: 1010000000 J");
    assert_eq!(heat(0x39).len(), 3);
    assert_eq!(heat(0x46), NOTHING);
}

fn prios(constant: u32, from_status: &str) -> Vec<u8> {
    let message = bytes(from_status);
    let start = [&[10 + message.len() as u8], &bytes("44 A511 78 07 78563412 A2")[..]].concat();
    scrambled(constant, [start, message].concat())
}

#[test]
fn prios_volumes_and_alarms() {
    let whole = "019880 13 4B 40E20100 C0D40100 3F3C";
    for constant in [FIRST_CONSTANT, SECOND_CONSTANT] {
        assert_eq!(
            records(&prios(constant, whole)),
            [
                "volume: 123.456 m3",
                "volume (storage 1): 120.000 m3",
                "date (storage 1): 2025-12-31",
                "transmission-period: 8 s",
                "remaining-battery-life: 144 month",
                "error-flags: 8421376 leak backflow"
            ]
        );
    }
    let with_first = |message| records(&prios(FIRST_CONSTANT, message));
    assert_eq!(
        with_first("0F0000 14 4B 40E20100")[..2],
        ["volume: 1234.56 m3", "transmission-period: 131072 s"]
    );
    assert_eq!(with_first("010000 13 4B 01000000 00000000 FFFF").len(), 5);
    for refused in [
        "010000 13 4A 01000000",
        "010000 13 4B 00000006",
        "010000 18 4B 01000000",
        "010000 13 4B 010000",
        "010000 13 4B 01000000 01000000 3F32",
    ] {
        assert_eq!(with_first(refused), NOTHING, "{refused}");
    }

    let own = prios(0x0102_0304 ^ 0x5566_7788, whole);
    assert_eq!(records(&own), NOTHING);
    let family = Prios::with_key([1, 2, 3, 4, 0x55, 0x66, 0x77, 0x88]);
    let families: [&dyn Family; 1] = [&family];
    assert_eq!(ask(Decoder::new(&NoKeys).with_families(&families), &own, |t| t.records().count()), Ok(6));
    assert_eq!(format!("{family:?}"), "Prios(..)");
}

#[test]
fn diehl_addresses_are_put_in_order_whatever_the_payload() {
    let address = |frame: &[u8]| {
        let mut buffer = [0; wmbus::BUFFER_LEN];
        let result = decoder().decode(frame, &mut buffer);
        let meter =
            result.map_or_else(|error| *error.header(), |telegram| *telegram.header()).identity().unwrap();
        format!("{} {:02x} {:02x}", meter.id(), meter.version(), meter.device_type().0)
    };
    let from = |start: &str, message: &str| {
        let body = bytes(&format!("{start} 78 07 78563412 {message}"));
        [vec![body.len() as u8], body].concat()
    };
    for message in ["A0", "A7 00", "B1 00", "71 00", "7A 00 00 00 10 FF"] {
        assert_eq!(address(&from("44 A511", message)), "12345678 78 07", "{message}");
    }
    for (start, message) in
        [("44 A511", "A8"), ("44 A511", "7A 00 00 00 00"), ("08 A511", "A0"), ("44 A611", "A0")]
    {
        assert_eq!(address(&from(start, message)), "56780778 34 12", "{start} {message}");
    }
    let whole = prios(FIRST_CONSTANT, "010000 13 4B 40E20100");
    assert_eq!(address(&whole[..16]), "12345678 78 07");

    let sappel = bytes("0A 44 304C 7224 2421 D401 A2");
    assert_eq!(address(&sappel), "21242472 00 07");
    let serial =
        |frame: &[u8]| ask(decoder(), frame, |t| Prios::printed_serial(t.link()).map(|s| s.to_string()));
    assert_eq!((serial(&sappel), serial(&whole)), (Ok(Some("C19UA145842".into())), Ok(None)));
}

#[test]
fn diehl_scrambled_records() {
    let plain = |records: &str| {
        let records = bytes(records);
        let check = records.iter().copied().fold(0, u8::wrapping_add) | 0x10;
        [&[14 + records.len() as u8], &bytes("44 A511 78 07 78563412 7A 01 00 00")[..], &[check], &records]
            .concat()
    };
    let good = plain("04 13 39300000");
    let security = |decoder, frame: &[u8]| ask(decoder, frame, |telegram| telegram.security());
    for constant in [FIRST_CONSTANT, SECOND_CONSTANT] {
        assert_eq!(records(&scrambled(constant, good.clone())), ["volume: 12.345 m3"]);
        assert_eq!(security(decoder(), &scrambled(constant, good.clone())), Ok(Security::None));
    }
    let mut wrong_sum = good.clone();
    wrong_sum[14] ^= 1;
    let own = scrambled(0x0102_0304, good.clone());
    for refused in
        [scrambled(FIRST_CONSTANT, wrong_sum), scrambled(FIRST_CONSTANT, plain("04 13 3930")), own.clone()]
    {
        assert_eq!(security(decoder(), &refused), Err(ErrorKind::UnsupportedSecurity));
    }
    let families: [&dyn Family; 1] = [&DiehlScrambled::with_key([1, 2, 3, 4, 0, 0, 0, 0])];
    assert_eq!(ask(Decoder::new(&NoKeys).with_families(&families), &own, |t| t.records().count()), Ok(1));

    assert!(decoder().decode(&good, &mut [0; 64]).unwrap_err().looks_decrypted());
    assert_eq!(security(decoder().with_assume_decrypted(true), &good), Ok(Security::Assumed));
}

/// The plain text of an AT-WMBUS-16-2 with these items.
fn apator_16(items: &str) -> Vec<u8> {
    let mut plain = bytes(&format!("2F2F 0F 01020304050607 {items}"));
    plain.resize((plain.len() + 2).next_multiple_of(16) - 2, 0xFF);
    let crc = link_crc(&plain[2..]);
    [&plain[..], &crc.to_be_bytes()].concat()
}

#[test]
fn apator_16_skips_only_items_that_it_knows() {
    let module = meter("APA", 5, 7);
    let read = |plain: &[u8]| records(&frame(module, &mode5(module, plain)));
    assert_eq!(read(&apator_16("41 1010 71 01 10101010 10101010 10 39300000 02")), ["volume: 12.345 m3"]);
    assert_eq!(read(&apator_16("02 10 39300000")), NOTHING);
    assert_eq!(read(&apator_16("41 1010")), NOTHING);
    let mut damaged = apator_16("10 39300000");
    damaged[11] ^= 1;
    assert_eq!(read(&damaged), NOTHING);
    assert_eq!(read(&bytes("2F2F 04 13 39300000 2F2F2F2F2F2F2F2F")), NOTHING);

    let plain = apator_16("10 39300000");
    assert_eq!(
        records(&frame(module, &[mode5(module, &plain), vec![1, 0x16, 9]].concat())),
        ["volume: 12.345 m3"]
    );
    let wrapped = frame(meter("APT", 5, 7), &[bytes("B6 03 010203"), mode5(module, &plain)].concat());
    assert_eq!(records(&wrapped), ["volume: 12.345 m3"]);
}

#[test]
fn apator_na1() {
    let module = meter("APA", 0x14, 7);
    let with_block =
        |block: &str| frame(module, &[&[0xA0, 7, 2], &encrypted(module, 7, &bytes(block))[..]].concat());
    let good = with_block("2F 19030300 01E1F505 00 FD190000 28 01");
    assert_eq!(
        records(&good),
        [
            "volume: 123.45 m3",
            "date-time: 2003-03-03T09:46:41",
            "error-flags: 40 leak backflow",
            "volume (storage 1): 122.44 m3",
            "error-flags (storage 1): 1 low-battery"
        ]
    );
    // The clock is beyond the years that a record can hold, and more was used this month than in all.
    assert_eq!(records(&with_block("2F 01000000 FFFFFFFF 00 02000000 00 00")).len(), 3);

    let other_key = Key::new([0; 16]);
    let security =
        |decoder: Decoder<'_>| ask(decoder.with_families(&mbus_vendors::ALL), &good, |t| t.security());
    assert_eq!(security(decoder().with_required_security(Security::Decrypted)), Ok(Security::Decrypted));
    assert_eq!(security(Decoder::new(&NoKeys)), Err(ErrorKind::MissingKey));
    assert_eq!(security(Decoder::new(&other_key)), Err(ErrorKind::WrongKey));
    assert_eq!(decoder().peek(&good, &mut [0; 200]).unwrap().records().count(), 0);
    assert_eq!(records(&sent("APA", 0x14, 7, "A0 07 02 2F")), NOTHING);
}

#[test]
fn apator_eitn() {
    let payload = "A0 A100 00 5900 2134 0100 4E74 0114 8015";
    let values = [
        "heat-cost-allocation: 1",
        "date: 2026-02-14",
        "heat-cost-allocation (storage 1): 89",
        "date (error): 2026-01-01",
        "external-temperature (average): 21.50000000 °C",
        "external-temperature (average, storage 1): 20.00390625 °C",
    ];
    assert_eq!(records(&sent("APA", 4, 8, payload)), values);
    assert_eq!(records(&sent("APT", 4, 8, &format!("B6 02 0102 {payload}"))), values);
    assert_eq!(records(&sent("APA", 4, 8, &format!("{payload} 00"))), NOTHING);
    assert_eq!(records(&sent("APT", 4, 8, "B6 09 0102")), NOTHING);
}

#[test]
fn apator_pulse_rounds_thirds_to_litres() {
    assert_eq!(records(&sent("APT", 3, 3, "A0 04000000")), ["volume: 0.001 m3"]);
    assert_eq!(records(&sent("APT", 0x0F, 0x0F, "A0 05000000")), ["volume: 0.002 m3"]);
    assert_eq!(records(&sent("APT", 4, 0x11, "A0 05000000")), ["volume: 1.667 m3"]);
    assert_eq!(records(&sent("APT", 4, 0x11, "A0 FFFFFFFF")), ["volume: 1431655765.000 m3"]);
    assert_eq!(records(&sent("APT", 3, 0x11, "A0 05000000")), NOTHING);
}

fn walk_by(start: &str, readings: &str) -> String {
    format!("0D FF5F 35 00 {start} 000000 C1 {readings} {} 2F", "0080".repeat(12))
}

#[test]
fn qundis_walk_by() {
    let readings = "13 4131 45230100 3F3C 00000100 5F31 00200100";
    let read = |records: &str| translated(&sent("QDS", 1, 7, &format!("78 {records}")));
    let good = walk_by("82 01 0000", readings);
    let values = [
        "volume: 12.345 m3",
        "volume (storage 1): 10.000 m3",
        "date (storage 1): 2025-12-31",
        "volume (storage 17): 12.000 m3",
        "date (storage 17): 2026-01-31",
        "date (error): 2026-01-01",
    ];
    assert_eq!(read(&good), values);
    assert_eq!(read(&format!("{good} 01 16 07")), values[1..]);
    assert_eq!(read(&format!("{good} 3F")), values);
    assert_eq!(
        read(&walk_by("82 01 0000", "0E FFFF 01000000 FFFF 00000000 FFFF 00000000"))[0],
        "energy: 1000000 J"
    );
    for refused in [
        walk_by("82 01 0035", readings),
        walk_by("83 01 0000", readings),
        walk_by("82 01 0000", &readings.replacen("13", "2B", 1)),
        walk_by("82 01 0000", &readings.replace("00200100", "0A200100")),
        "0D FF5F 0C 00 82 01 0000 000000 B0 6E FFFF".into(),
    ] {
        assert_eq!(read(&refused), NOTHING, "{refused}");
    }

    let named = |device_type, rest: &str| {
        let frame = sent("LSE", 1, device_type, &format!("78 07 79 11111111 9344 23 04 {rest}"));
        ask(decoder(), &frame, |telegram| telegram.id().unwrap().to_string()).unwrap()
    };
    assert_eq!(
        [named(0x37, &good), named(0x07, &good), named(0x37, "")],
        ["11111111", "12345678", "12345678"]
    );
}

#[test]
fn kamstrup_info_codes_on_both_links() {
    let codes = bytes("02 FF20 7500 04 FF23 20020000 01 FF21 01 04 FF22 02000040 02 FF23 0100 02 FD17 0100");
    let values = [
        "error-flags: 117 dry leak",
        "error-flags: 544 low-battery no-consumption",
        "error-flags: 1",
        "error-flags: 1073741826 low-battery leak",
        "manufacturer-specific: 1",
        "error-flags: 1",
    ];
    assert_eq!(records(&frame(meter("KAW", 1, 0x16), &[&[0x78], &codes[..]].concat())), values);
    let mut wire = [0; 100];
    let wired = Encoder::wired(PrimaryAddress(1))
        .encode(&Header::long(meter("KAM", 1, 4)), &codes, &mut wire)
        .unwrap();
    assert_eq!(records(wired), values);
    let adapter = Encoder::wireless(meter("KAM", 1, 0x37), Framing::Stripped);
    let of_another = adapter.encode(&Header::long(meter("XYZ", 1, 4)), &codes, &mut wire).unwrap();
    assert_eq!(records(of_another)[0], "manufacturer-specific: 117");
}

#[test]
fn kamstrup_compact_frames_need_no_full_frame() {
    let crc = link_crc(&bytes("02FF20 0000 0413 39300000 4413 10270000")).to_le_bytes();
    let compact = |maker, data: &str| {
        frame(meter(maker, 1, 0x16), &[&[0x79, 0x34, 0xDD], &crc[..], &bytes(data)].concat())
    };
    let good = compact("KAM", "0000 39300000 10270000");
    assert_eq!(records(&good), ["error-flags: 0", "volume: 12.345 m3", "volume (storage 1): 10.000 m3"]);
    let mut layouts = Layouts::<1>::new();
    assert_eq!(ask(decoder().with_layouts(&mut layouts), &good, |t| t.records().count()), Ok(3));
    assert_eq!(
        ask(decoder(), &compact("KAM", "0000 38300000 10270000"), |_| ()),
        Err(ErrorKind::LayoutMismatch)
    );
    assert_eq!(
        ask(decoder(), &compact("XYZ", "0000 39300000 10270000"), |_| ()),
        Err(ErrorKind::UnknownLayout)
    );
}

#[test]
fn hydrodigit() {
    // The clock says 2026-03-14.
    let read = |version, parts: &str| {
        translated(&sent("BMT", version, 7, &format!("7A 01 00 0000 0C13 45230100 046D 000A4E33 0F {parts}")))
    };
    let totals = format!("010000 020000 030000 {} 0C0000", "FFFFFF".repeat(8));
    assert_eq!(
        read(0x13, &format!("97 0B 80260101 260102 05000000 {totals}")),
        [
            "date (error): 2026-01-02",
            "volume (backward): 0.005 m3",
            "volume (storage 1): 0.02 m3",
            "date (storage 1): 2026-02-28",
            "volume (storage 2): 0.01 m3",
            "date (storage 2): 2026-01-31",
            "volume (storage 3): 0.12 m3",
            "date (storage 3): 2025-12-31",
            "volume (storage 12): 0.03 m3",
            "date (storage 12): 2025-03-31",
        ]
    );
    assert_eq!(read(0x15, "05 0B 05000000"), ["volume (backward): 0.005 m3"]);
    for (version, parts) in
        [(0x13, "15 0B 05000000 010000"), (0x13, "0D 0B 05000000"), (0x17, "05 0B 05000000")]
    {
        assert_eq!(read(version, parts), NOTHING, "{parts}");
    }
}

#[test]
fn rfm_tx1() {
    let read = |volume: &str| {
        records(&sent("BMT", 5, 7, &format!("7A 21 00 0610 0000 {volume} 00000000000000 593010 140226")))
    };
    // 45 23 01 00, XORed with the access number and the second mask.
    assert_eq!(read("14110232"), ["volume: 12.345 m3", "date-time: 2026-02-14T10:30:59"]);
    assert_eq!(read("1B110232"), NOTHING);
}

#[test]
fn bfw_is_never_read_as_records() {
    let whole = format!("7A 01 00 0000 2F2F 0403 012C 0028 0000 {} 140226", "00".repeat(27));
    assert_eq!(
        records(&sent("BFW", 2, 8, &whole)),
        ["heat-cost-allocation: 40", "date: 2026-02-14", "heat-cost-allocation (storage 1): 300"]
    );
    let short = sent("BFW", 2, 8, "7A 01 00 0000 2F2F 0403 012C 0028");
    assert_eq!(records(&short), NOTHING);
    assert_eq!(decoder().peek(&short, &mut []).unwrap().content(), Content::Manufacturer);
    assert_eq!(ask(decoder(), &short, |telegram| telegram.manufacturer_data().map(<[u8]>::len)), Ok(Some(8)));
}

#[test]
fn zenner() {
    let module = meter("ZRI", 0x0B, 0x16);
    let read = |plain: &str| records(&frame(module, &mode5(module, &bytes(plain))));
    let block = "2F2F 0F 0000000000 10270000 39300000";
    assert_eq!(read(block), ["volume: 12.345 m3", "volume (storage 1): 10.000 m3"]);
    assert_eq!(read(&block.repeat(2)), NOTHING);
    assert_eq!(read("2F2F 04 13 39300000 2F2F2F2F2F2F2F2F"), NOTHING);
}

#[test]
fn sanxing_alone_has_its_mark() {
    let with_mark = |maker, mark: &str| {
        let meter = meter(maker, 1, 2);
        frame(meter, &mode5(meter, &bytes(&format!("{mark} 04 03 39300000 2F2F2F2F2F2F2F2F"))))
    };
    for frame in [with_mark("KPL", "609B"), with_mark("FRC", "609B"), with_mark("KPL", "2F2F")] {
        assert_eq!(records(&frame), ["energy: 12345 Wh"]);
        let offset =
            |t: mbus_app::Telegram<'_>| t.input_offset(t.records().flatten().next().unwrap().position());
        assert_eq!(ask(decoder(), &frame, offset), Ok(17));
    }
    for frame in [with_mark("XYZ", "609B"), with_mark("KPL", "609C")] {
        assert_eq!(ask(decoder(), &frame, |_| ()), Err(ErrorKind::WrongKey));
    }
}

#[test]
fn a_gateways_wired_frame_of_a_radio_telegram_is_translated_and_no_other() {
    let walk_by = walk_by("82 01 0000", "13 4131 45230100 3F3C 00000100 5F31 00200100");
    for (meter, payload, first) in [
        (meter("QDS", 1, 7), bytes(&walk_by), "volume: 12.345 m3"),
        (meter("APA", 5, 7), apator_16("10 39300000")[2..].into(), "volume: 12.345 m3"),
        (meter("ZRI", 0x0B, 0x16), bytes("0F 0000000000 10270000 39300000"), "volume: 12.345 m3"),
        (meter("BMT", 0x13, 7), bytes("0C13 45230100 0F 04 05000000"), "volume (backward): 0.005 m3"),
    ] {
        let wired = |address, payload: &[u8]| {
            let mut buffer = [0; 261];
            Header::long(meter)
                .build_frame(PrimaryAddress(address), payload, &mut buffer)
                .unwrap()
                .as_bytes()
                .to_vec()
        };
        assert_eq!(translated(&wired(253, &payload))[0], first);
        assert_eq!(translated(&wired(1, &payload)), NOTHING);
        assert_eq!(records(&wired(253, &bytes("01 16 07"))), ["volume: 7 m3"]);
    }
}
