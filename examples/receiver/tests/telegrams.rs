//! The program on the sample telegrams, and on some that need its memory.

use std::{
    io::Write,
    process::{Command, Stdio},
};

use mbus_app::{Ci, DeviceType, Framing, Header, Identity, MeterId};
use wmbus::Encoder;

const SAMPLES: &str = include_str!("../../../samples/telegrams.hex");

/// Standard output and standard error.
fn receive(lines: &str) -> [String; 2] {
    let mut command = Command::new(env!("CARGO_BIN_EXE_receiver"));
    command.arg("../../samples/meters.csv").stdin(Stdio::piped()).stdout(Stdio::piped());
    let mut child = command.stderr(Stdio::piped()).spawn().unwrap();
    child.stdin.take().unwrap().write_all(lines.as_bytes()).unwrap();
    let output = child.wait_with_output().unwrap();
    assert!(output.status.success());
    [output.stdout, output.stderr].map(|bytes| String::from_utf8(bytes).unwrap())
}

/// A frame of the sample water meter in mode 5.
fn encrypted(header: Header, payload: &[u8]) -> Vec<u8> {
    let meter = Identity::new(MeterId::from_bcd(0x2345_6789), "XYZ".parse().unwrap(), 1, DeviceType::WATER);
    let key = "5f1c7a30d2e94b8866a1c0de73b52f04".parse().unwrap();
    let encoder = Encoder::wireless(meter, Framing::Stripped).with_mode5(&key);
    encoder.encode(&header, payload, &mut [0; wmbus::MAX_FRAME_LEN]).unwrap().to_vec()
}

#[test]
fn plain_and_replayed_telegrams_are_refused() {
    let [records, faults] = receive(&[SAMPLES, SAMPLES.lines().last().unwrap()].concat());
    let expected = [
        "23456789 decrypted volume: 12.565 m3",
        "23456789 decrypted volume (backward): 0.018 m3",
        "34567890 authenticated energy (tariff 1): 4138064 Wh",
        "34567890 authenticated power: 412.25 W",
    ];
    assert_eq!(Vec::from_iter(records.lines()), expected);
    let [plain, replayed] = Vec::from_iter(faults.lines())[..] else { panic!("{faults}") };
    assert!(plain.starts_with("line 3: meter 12345678") && plain.contains("less protected"), "{plain}");
    assert!(replayed.starts_with("line 8: meter 34567890") && replayed.contains("counter"), "{replayed}");
}

#[test]
fn fragments_are_put_together() {
    let whole = encrypted(Header::short(), &[0x01, 0x16, 7]);
    let (sender, message) = whole[1..].split_at(9);
    let lines = [(1, 0x40, &message[..10]), (2, 0x00, &message[10..])].map(|(number, more, part)| {
        let body = [sender, &[Ci::AFL.0, 2, number, more], part].concat();
        format!("{:02x}{}\n", body.len(), hex::encode(body))
    });
    assert_eq!(receive(&lines.concat()), ["23456789 decrypted volume: 7 m3\n", ""]);
}

#[test]
fn a_compact_frame_is_read_with_the_layout_of_a_full_one() {
    let crc = |bytes| crc::Crc::<u16>::new(&crc::CRC_16_EN_13757).checksum(bytes).to_le_bytes();
    let payload = [&crc(&[0x01, 0x16])[..], &crc(&[0x01, 0x16, 9]), &[9]].concat();
    let compact = hex::encode(encrypted(Header::short().with_ci(Ci(0x7B)), &payload));
    let full = hex::encode(encrypted(Header::short(), &[0x01, 0x16, 7]));
    let [records, faults] = receive(&format!("{compact}\n{full}\n{compact}\n"));
    assert_eq!(records, "23456789 decrypted volume: 7 m3\n23456789 decrypted volume: 9 m3\n");
    assert!(faults.starts_with("line 1: ") && faults.lines().count() == 1, "{faults}");
}
