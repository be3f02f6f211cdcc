//! Our radio side against a program that we did not write.
//!
//! The output of `Encoder` and `LineCoding` is modulated into I/Q samples, rtl_433 demodulates the file,
//! and `mbus decode` reads its JSON back. `.ci/radio` installs rtl_433 and runs this.

mod common;

use std::{f64::consts::TAU, fs, path::Path, process::Command};

use common::*;
use mbus_app::{Framing, Header};
use serde_json::Value;
use wmbus::{Encoder, LineCoding, MAX_FRAME_LEN};

/// Modes T and C send 100,000 chips a second, 50 kHz to either side of the carrier.
const SAMPLE_RATE: f64 = 1_000_000.0;
const SAMPLES_PER_CHIP: usize = 10;
const DEVIATION: f64 = 50_000.0;
const PREAMBLE: [u8; 8] = [0x55; 8];
const POSTAMBLE: [u8; 2] = [0x55; 2];
const KEY_TEXT: &str = "7369787465656e2062797465206b6579";

struct Air {
    mode: &'static str,
    framing: Framing,
    coding: LineCoding,
    sync_word: &'static [u8],
}

const AIRS: [Air; 3] = [
    Air { mode: "T", framing: Framing::FormatA, coding: LineCoding::ThreeOfSix, sync_word: &[0x54, 0x3D] },
    Air {
        mode: "C",
        framing: Framing::FormatA,
        coding: LineCoding::Nrz,
        sync_word: &[0x54, 0x3D, 0x54, 0xCD],
    },
    Air {
        mode: "C",
        framing: Framing::FormatB,
        coding: LineCoding::Nrz,
        sync_word: &[0x54, 0x3D, 0x54, 0x3D],
    },
];

/// Appends a silence and the chips, in 2-FSK with a continuous phase, as unsigned 8-bit I/Q pairs.
fn modulate(samples: &mut Vec<u8>, chips: &[u8]) {
    samples.extend([128; 100_000]);
    let mut phase = 0.0_f64;
    for chip in chips.iter().flat_map(|byte| (0..8).rev().map(move |bit| byte >> bit & 1)) {
        let frequency = if chip == 1 { DEVIATION } else { -DEVIATION };
        for _ in 0..SAMPLES_PER_CHIP {
            phase += TAU * frequency / SAMPLE_RATE;
            samples.extend([phase.cos(), phase.sin()].map(|part| (128.0 + 100.0 * part).round() as u8));
        }
    }
    samples.extend([128; 100_000]);
}

/// The standard output of a program that has to succeed, and its lines as JSON.
fn run(command: &mut Command) -> (Vec<u8>, Vec<Value>) {
    let output = command.output().unwrap_or_else(|error| panic!("{command:?}: {error}"));
    let text = String::from_utf8_lossy(&output.stdout);
    assert!(output.status.success(), "{command:?}: {text}{}", String::from_utf8_lossy(&output.stderr));
    let objects = text.lines().map(|line| serde_json::from_str(line).unwrap()).collect();
    (output.stdout, objects)
}

#[test]
#[ignore = "needs rtl_433, and the tool's path in MBUS: run .ci/radio"]
fn rtl_433_hears_what_we_send_and_the_tool_reads_what_it_prints() {
    let mut samples = Vec::new();
    let mut modes = Vec::new();
    let mut expected = Vec::new();
    for air in &AIRS {
        // The plain ones end in a short block, in a full one and in a block of one byte.
        for (security, count) in
            [("none", 1), ("none", 9), ("none", 4), ("decrypted", 12), ("authenticated", 5)]
        {
            let id = 0x1000_0000 + ((modes.len() as u32 / 10) << 4) + modes.len() as u32 % 10;
            let volumes: Vec<u8> = (100..100 + count).collect();
            let records: Vec<_> = volumes.iter().flat_map(|volume| [0x01, 0x16, *volume]).collect();
            let plain = Encoder::wireless(meter(id), air.framing);
            let encoder = match security {
                "decrypted" => plain.with_mode5(&KEY),
                "authenticated" => plain.with_extended_link(0x20, 1).with_mode7(&KEY, 1),
                _ => plain,
            };
            let frame = encode(encoder, Header::short(), &records);
            let mut buffer = [0; 2 * MAX_FRAME_LEN];
            let chips = air.coding.encode(&frame, &mut buffer).unwrap();
            modulate(&mut samples, &[&PREAMBLE, air.sync_word, chips, &POSTAMBLE].concat());
            modes.push(air.mode);
            expected.push(serde_json::json!([format!("{id:08x}"), security, volumes]));
        }
    }

    let folder = Path::new(env!("CARGO_TARGET_TMPDIR"));
    let recording = folder.join("meters_868.95M_1000k.cu8");
    fs::write(&recording, samples).unwrap();
    let (json, heard) = run(Command::new("rtl_433").args(["-c", "0", "-F", "json", "-r"]).arg(&recording));
    let meters = heard.iter().filter(|line| line["model"] == "Wireless-MBus");
    assert_eq!(meters.map(|line| line["mode"].as_str().unwrap()).collect::<Vec<_>>(), modes);

    let lines = folder.join("rtl_433.json");
    fs::write(&lines, json).unwrap();
    let tool = std::env::var_os("MBUS").expect("MBUS is the path of the tool");
    let (_, telegrams) =
        run(Command::new(tool).args(["decode", "--format", "json", "--key", KEY_TEXT]).arg(&lines));
    let summary = |telegram: &Value| {
        let values: Vec<_> =
            telegram["records"].as_array().unwrap().iter().map(|record| &record["value"]).collect();
        serde_json::json!([telegram["id"], telegram["security"], values])
    };
    assert_eq!(telegrams.iter().map(summary).collect::<Vec<_>>(), expected);
}
