//! The program from outside: its commands, its signals and its guards. `.ci/gateway` has the slow proofs.

use std::{
    fs,
    io::{BufRead, BufReader, Read, Write},
    net::TcpStream,
    path::Path,
    process::{Child, Command, Stdio},
    thread,
    time::{Duration, Instant},
};

use rustix::process::{Pid, Signal, kill_process};
use tempfile::TempDir;

const CONFIGURATION: &str = "serial = '77'\ntimezone = 'Europe/Berlin'\nmeters = 'meters.csv'\n\
    [[radio]]\ncommand = ['sh', '-c', 'cat telegrams.hex; sleep 100']\n\
    [[report]]\nname = 'a'\ntemplate = '2112'\nto = 'out'\ncron = '0 0 29 2 *'\n\
    [web]\nlisten = '127.0.0.1:0'\n";
const ENCRYPTED: &str = "1e443a63896745230107eb8e7a2a04100544da55f5f55b7945e95de5073ff2097ee303f41c";
const KEY: &str = "5f1c7a30d2e94b8866a1c0de73b52f04";
/// `any:open sesame`
const LOGIN: &str = "Authorization: Basic YW55Om9wZW4gc2VzYW1l";

struct Site(TempDir);

struct Running {
    child: Child,
    address: String,
}

impl Site {
    fn new(more: &str) -> Self {
        let site = Self(tempfile::tempdir().unwrap());
        site.write("gateway.toml", &format!("{CONFIGURATION}{more}"));
        site.write("meters.csv", "id;label\n23456789;=1+<b>\n");
        let lines = format!(
            "no telegram\n2026-03-01T00:00:12 {ENCRYPTED} rssi=-71\n2026-03-02T00:00:00Z {ENCRYPTED}\n"
        );
        site.write("telegrams.hex", &lines);
        site
    }

    fn write(&self, name: &str, text: &str) {
        fs::write(self.0.path().join(name), text).unwrap();
    }

    fn command(&self, name: &str) -> Command {
        let mut command = Command::new(env!("CARGO_BIN_EXE_mbus-gateway"));
        command.arg(name).arg(self.0.path().join("gateway.toml")).env("PAGE_PASSWORD", "open sesame");
        command
    }

    /// The status, and all that was printed.
    fn output(&self, name: &str, flags: &[&str]) -> (i32, String) {
        let output = self.command(name).args(flags).output().unwrap();
        (output.status.code().unwrap(), String::from_utf8([output.stdout, output.stderr].concat()).unwrap())
    }

    fn run(&self) -> Running {
        let mut child = self.command("run").stdout(Stdio::piped()).stderr(Stdio::null()).spawn().unwrap();
        let line = BufReader::new(child.stdout.take().unwrap()).lines().next().unwrap().unwrap();
        let running = Running { child, address: line.split('/').nth(2).unwrap().into() };
        running.wait_for("/metrics", "mbus_gateway_telegrams_stored_total 2");
        running
    }
}

impl Running {
    fn ask(&self, request: &str, headers: &[&str]) -> String {
        let mut stream = TcpStream::connect(&self.address).unwrap();
        let host = format!("Host: {}", self.address);
        let has_host = headers.iter().any(|header| header.starts_with("Host"));
        let headers: String = headers
            .iter()
            .copied()
            .chain((!has_host).then_some(&*host))
            .flat_map(|line| [line, "\r\n"])
            .collect();
        // The server may answer and hang up before it has read all.
        let _ = stream.write_all(format!("{request} HTTP/1.1\r\n{headers}\r\n").as_bytes());
        let mut response = String::new();
        let _ = stream.read_to_string(&mut response);
        response
    }

    fn status(&self, request: &str, headers: &[&str]) -> u16 {
        self.ask(request, headers)[9..12].parse().unwrap()
    }

    fn wait_for(&self, path: &str, text: &str) -> String {
        let start = Instant::now();
        loop {
            let response = self.ask(&format!("GET {path}"), &[LOGIN]);
            if response.contains(text) {
                return response;
            }
            assert!(start.elapsed() < Duration::from_secs(60), "{response}");
            thread::sleep(Duration::from_millis(20));
        }
    }

    fn signal(&self, signal: Signal) {
        kill_process(Pid::from_child(&self.child), signal).unwrap();
    }

    fn end(&mut self, signal: Signal) -> Option<i32> {
        self.signal(signal);
        self.child.wait().unwrap().code()
    }
}

impl Drop for Running {
    fn drop(&mut self) {
        if self.child.try_wait().unwrap().is_none() {
            self.end(Signal::TERM);
        }
    }
}

#[test]
fn check_and_run_give_a_faults_line_and_make_nothing() {
    let faults = [
        ("colour = 1", "gateway.toml:13: unknown field `colour`"),
        ("password_env = 'NOT_SET'", "gateway.toml:13: the environment variable NOT_SET"),
        (
            "[[report]]\nname = 'b'\ntemplate = '2112'\nto = 'ftp://me:hunter2@127.0.0.1:99999/'",
            "gateway.toml:16: ",
        ),
    ];
    for (more, words) in faults {
        let site = Site::new(more);
        for (status, message) in [site.output("check", &[]), site.output("run", &[])] {
            assert!(status == 2 && message.contains(words) && !message.contains("hunter2"), "{message}");
        }
    }
    let site = Site::new("");
    assert_eq!(site.output("check", &[]).0, 0);
    assert_eq!(site.output("export", &[]).0, 2);
    assert_eq!(fs::read_dir(site.0.path()).unwrap().count(), 3);
}

#[test]
fn it_stores_exports_rereads_its_meters_and_ends_cleanly() {
    let site = Site::new("");
    let mut gateway = site.run();
    let lines = [
        format!("2026-03-01T00:00:12+01:00 {ENCRYPTED} rssi=-71\n"),
        format!("2026-03-02T01:00:00+01:00 {ENCRYPTED}\n"),
    ];
    assert_eq!(site.output("export", &["--id", "23456789"]), (0, lines.concat()));
    assert_eq!(site.output("export", &["--since", "2026-03-02"]).1, lines[1]);
    assert_eq!(site.output("export", &["--until", "2026-03-02T00:00:00Z"]).1, lines[0]);
    assert_eq!(site.output("export", &["--id", "1"]).1, "");
    gateway
        .wait_for("/api/meters", r#""concerns":["Battery or power low","Overdue","No key"],"reading":null"#);

    site.write("meters.csv", &format!("id;label;key\n23456789;=1+<b>;{KEY}\n5;;\n"));
    gateway.signal(Signal::HUP);
    gateway.wait_for("/api/meters/23456789", r#""value":12.565,"unit":"m3""#);
    gateway.wait_for("/api/meters/00000005", "never-heard");
    assert!(!gateway.wait_for("/", "=1+&#60;b&#62;").contains("=1+<b>"));
    gateway.wait_for("/meters/23456789/csv", "'=1+<b>");
    gateway.wait_for("/meters/23456789?from=2026-03-01&to=2026-03-02", "2026-03-02: 0.000 m³");
    assert_eq!(gateway.status("GET /meters/23456789?from=2026-03-02&to=2026-03-01", &[]), 400);
    assert_eq!(gateway.status("GET /api/meters/7", &[]), 404);
    assert!(site.output("export", &["--format", "csv"]).1.contains(",m3,12.565,"));

    let (status, message) = site.output("run", &[]);
    assert!(status == 2 && message.contains("another gateway"), "{message}");
    assert_eq!(gateway.end(Signal::INT), Some(0));
}

#[test]
fn a_newer_store_and_a_foreign_file_are_refused_untouched() {
    let site = Site::new("");
    let path = site.0.path().join("gateway.db");
    let refuses = |path: &Path, words| {
        let before = fs::read(path).unwrap();
        for (status, message) in [site.output("run", &[]), site.output("export", &[])] {
            assert!(status == 2 && message.contains(words), "{message}");
        }
        assert!(fs::read(path).unwrap() == before);
    };
    let change = |sql| rusqlite::Connection::open(&path).unwrap().execute_batch(sql).unwrap();
    assert_eq!(site.run().end(Signal::TERM), Some(0));
    change("PRAGMA user_version = 2");
    refuses(&path, "format version 2");
    change("PRAGMA application_id = 0");
    refuses(&path, "another program's");
    site.write("gateway.db", "some notes that are no database");
    refuses(&path, "not a database");
}

#[test]
fn without_the_password_only_health_answers() {
    let site = Site::new("password_env = 'PAGE_PASSWORD'");
    let gateway = site.run();
    let paths = "/ /meters/23456789 /meters/23456789/csv /reports /log /api/meters /api/meters/23456789 /metrics /style.css /page.js";
    for request in paths.split(' ').map(|path| format!("GET {path}")) {
        assert_eq!(gateway.status(&request, &[]), 401, "{request}");
        assert_eq!(gateway.status(&request, &["Authorization: Basic YW55Om9wZW4="]), 401, "{request}");
        assert_eq!(gateway.status(&request, &[LOGIN]), 200, "{request}");
    }
    for request in
        ["POST /actions/send", "POST /actions/read", "POST /actions/scan", "GET /health/../log", "GET /none"]
    {
        assert_eq!(gateway.status(request, &[]), 401, "{request}");
    }
    assert!(gateway.ask("GET /health", &[]).ends_with(r#"{"status":"ok"}"#));
}

#[test]
fn another_site_gets_nowhere_and_requests_are_limited() {
    let site = Site::new("hosts = ['meters.example']");
    let gateway = site.run();
    let mut slow = TcpStream::connect(&gateway.address).unwrap();
    slow.write_all(b"GET / HTTP/1.1\r\n").unwrap();

    for header in [
        "Origin: http://other.example",
        "Origin: null",
        "Sec-Fetch-Site: same-site",
        "Referer: http://other.example/a",
    ] {
        assert_eq!(gateway.status("POST /actions/send", &[header]), 403, "{header}");
    }
    for (host, status) in [
        ("other.example", 403),
        ("127.0.0.1.other.example", 403),
        ("localhost:1", 200),
        ("meters.example", 200),
    ] {
        assert_eq!(gateway.status("GET /api/meters", &[&format!("Host: {host}")]), status, "{host}");
    }
    assert_eq!(gateway.status("GET /actions/send", &[]), 405);
    assert_eq!(gateway.status("POST /actions/send", &["Content-Length: 100000"]), 413);
    assert_eq!(gateway.status("GET /", &[&format!("Cookie: {}", "a".repeat(40_000))]), 431);
    gateway.wait_for("/metrics", "mbus_report_backlog{report=\"a\"} 2");

    assert_eq!(gateway.status("POST /actions/send", &[&format!("Origin: http://{}", gateway.address)]), 303);
    gateway.wait_for("/metrics", "mbus_report_backlog{report=\"a\"} 0");
    slow.set_read_timeout(Some(Duration::from_secs(60))).unwrap();
    slow.read_to_end(&mut Vec::new()).expect("the gateway ends a request that stalls");
}
