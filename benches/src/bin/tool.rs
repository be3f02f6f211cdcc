//! Measures the built tool, from hex lines to its output:
//! `cargo run --release -p mbus-benches --bin tool target/release/mbus`.

use std::{
    env, fs,
    path::{Path, PathBuf},
    process::{Command, Stdio},
    time::Instant,
};

use mbus_app::{Framing, Header};
use mbus_benches::{callgrind, corpus};
use wmbus::{Encoder, Key};

struct Bench {
    tool: String,
    folder: PathBuf,
}

fn hex_line(bytes: &[u8]) -> String {
    bytes.iter().map(|byte| format!("{byte:02x}")).chain(["\n".into()]).collect()
}

impl Bench {
    fn file(&self, name: &str, text: &str) -> String {
        let path = self.folder.join(name);
        fs::write(&path, text).unwrap();
        path.to_str().unwrap().into()
    }

    /// What `lines` add to a run, so that starting up and loading keys do not count.
    fn instructions(&self, flags: &[&str], lines: &str) -> u64 {
        let run = |times| {
            let input = self.file("input.hex", &lines.repeat(times));
            callgrind::instructions([&[&self.tool, "decode", "--format", "json", &input], flags].concat())
        };
        run(2) - run(1)
    }

    fn key_lookup(&self, meters: u32) {
        const TELEGRAMS: u32 = 1000;
        let key = Key::new([0x11; 16]);
        let rows: String = (0..meters)
            .map(|number| format!("{};{}\n", corpus::meter(number).id(), "11".repeat(16)))
            .collect();
        let telegram = |number: u32| {
            let encoder =
                Encoder::wireless(corpus::meter(number * 97 % meters), Framing::Stripped).with_mode5(&key);
            hex_line(encoder.encode(&Header::short(), &[1, 0x16, 7], &mut [0; 64]).unwrap())
        };
        let file = self.file("meters.csv", &format!("id;key\n{rows}"));
        let total =
            self.instructions(&["--meters", &file], &(0..TELEGRAMS).map(telegram).collect::<String>());
        println!("a mode 5 line among {meters} keys: {} instructions", total / u64::from(TELEGRAMS));
    }

    /// Needs GNU time.
    fn time_and_memory(&self, label: &str, arguments: &[&str]) {
        let run = || {
            let start = Instant::now();
            let output = Command::new("time")
                .args(["-f", "%M", &self.tool])
                .args(arguments)
                .stdout(Stdio::null())
                .output()
                .unwrap();
            (start.elapsed(), String::from_utf8_lossy(&output.stderr).lines().last().unwrap().to_owned())
        };
        let (time, memory) = (0..5).map(|_| run()).min().unwrap();
        println!("{label}: {time:.0?}, {memory} KiB");
    }

    fn scaling(&self, lines: &str, count: usize) {
        let input = self.file(
            "input.hex",
            &lines.lines().cycle().take(count).flat_map(|line| [line, "\n"]).collect::<String>(),
        );
        self.time_and_memory(&format!("decode, {count} lines"), &["decode", "--format", "json", &input]);
        let write = ["report", "--template", "2112", "--serial", "1", &input];
        self.time_and_memory(&format!("report 2112, {count} lines"), &write);
        let report = self.folder.join("report.csv");
        fs::write(&report, Command::new(&self.tool).args(write).output().unwrap().stdout).unwrap();
        self.time_and_memory(
            &format!("decode, {count} rows of 2112"),
            &["decode", "--format", "json", report.to_str().unwrap()],
        );
    }
}

fn main() {
    let tool =
        env::args().nth(1).filter(|tool| Path::new(tool).exists()).expect("the path of the built tool");
    let bench = Bench { tool, folder: env::current_exe().unwrap().with_file_name("tool-bench") };
    fs::create_dir_all(&bench.folder).unwrap();
    let frames = corpus::wired_frames();
    let lines: String = frames.iter().map(|frame| hex_line(frame)).collect();

    for meters in [10, 100_000] {
        bench.key_lookup(meters);
    }
    for count in [20_000, 200_000] {
        bench.scaling(&lines, count);
    }
    let records = 10 * corpus::record_count(&frames) as u64;
    println!(
        "decode --format json: {} instructions a record",
        bench.instructions(&[], &lines.repeat(10)) / records
    );
    fs::remove_dir_all(bench.folder).unwrap();
}
