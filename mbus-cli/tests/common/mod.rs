//! Running the tool, and making telegrams for it.
#![allow(dead_code, reason = "each test file uses a part")]

use std::{
    io::Write,
    process::{Command, Stdio},
    thread,
};

use mbus_app::{DeviceType, Header, Identity, PrimaryAddress};

pub const KEY: &str = "000102030405060708090a0b0c0d0e0f";
/// 12.565 m3.
pub const VOLUME: [u8; 5] = [0x03, 0x13, 0x15, 0x31, 0x00];

pub struct Run {
    pub status: i32,
    pub stdout: Vec<u8>,
    pub stderr: String,
}

impl Run {
    pub fn text(&self) -> String {
        String::from_utf8_lossy(&self.stdout).into()
    }

    pub fn objects(&self) -> Vec<serde_json::Value> {
        self.text().lines().map(|line| serde_json::from_str(line).unwrap()).collect()
    }
}

pub fn command(args: &[&str]) -> Command {
    let mut command = Command::new(env!("CARGO_BIN_EXE_mbus"));
    command
        .args(args)
        .env_remove("MBUS_KEY")
        .stdin(Stdio::piped())
        .stdout(Stdio::piped())
        .stderr(Stdio::piped());
    command
}

pub fn mbus(args: &[&str], input: impl AsRef<[u8]>) -> Run {
    let mut child = command(args).spawn().unwrap();
    let (mut stdin, input) = (child.stdin.take().unwrap(), input.as_ref().to_vec());
    // The tool may end without reading its input.
    let writer = thread::spawn(move || drop(stdin.write_all(&input)));
    let output = child.wait_with_output().unwrap();
    writer.join().unwrap();
    Run {
        status: output.status.code().unwrap(),
        stdout: output.stdout,
        stderr: String::from_utf8_lossy(&output.stderr).into(),
    }
}

pub fn hex(bytes: &[u8]) -> String {
    bytes.iter().map(|byte| format!("{byte:02x}")).collect()
}

pub fn meter(id: &str) -> Identity {
    Identity::new(id.parse().unwrap(), "XYZ".parse().unwrap(), 1, DeviceType::WATER)
}

/// A plain wired telegram from address 1, in hex.
pub fn wired(id: &str, records: &[u8]) -> String {
    hex(Header::long(meter(id)).build_frame(PrimaryAddress(1), records, &mut [0; 261]).unwrap().as_bytes())
}

/// A telegram with a short header, in hex.
pub fn encoded(encoder: wmbus::Encoder<'_>, records: &[u8]) -> String {
    hex(encoder.encode(&Header::short(), records, &mut [0; wmbus::MAX_FRAME_LEN]).unwrap())
}
