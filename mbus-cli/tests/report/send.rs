//! `--send`: what the tool adds to the host library's deliveries.

use std::{
    fs,
    io::{BufRead, BufReader, Read, Write},
    net::{TcpListener, TcpStream},
    process::Stdio,
    thread::{self, JoinHandle},
};

use crate::*;

/// Serves one connection on loopback, and gives its address.
fn serve(mock: fn(TcpStream) -> Vec<u8>) -> (String, JoinHandle<Vec<u8>>) {
    let listener = TcpListener::bind("127.0.0.1:0").unwrap();
    (listener.local_addr().unwrap().to_string(), thread::spawn(move || mock(listener.accept().unwrap().0)))
}

/// Accepts a post, and gives its head.
fn accept_post(stream: TcpStream) -> Vec<u8> {
    let mut stream = BufReader::new(stream);
    let head: Vec<_> =
        stream.by_ref().lines().map(Result::unwrap).take_while(|line| !line.is_empty()).collect();
    stream.get_mut().write_all(b"HTTP/1.1 204 No Content\r\n\r\n").unwrap();
    stream.read_to_end(&mut Vec::new()).unwrap();
    head.join("\n").into()
}

/// Runs the tool on one telegram, with just these variables.
fn run_with(template: &str, more: &[&str], variables: &[(&str, &str)]) -> (i32, String) {
    let telegram = wired("1", &VOLUME);
    let mut command = command(&arguments(template, &[more, &[&telegram]].concat()));
    for (name, _) in
        std::env::vars_os().filter(|(name, _)| name.to_string_lossy().to_lowercase().ends_with("_proxy"))
    {
        command.env_remove(name);
    }
    let output = command.envs(variables.iter().copied()).stdin(Stdio::null()).output().unwrap();
    (output.status.code().unwrap(), String::from_utf8(output.stderr).unwrap())
}

#[test]
fn any_template_goes_to_a_server_as_it_goes_to_standard_output() {
    for template in ["2112", "3115", "csv-10", "xml-10", "json-2"] {
        let (address, mock) = serve(|stream| BufReader::new(stream).bytes().map(Result::unwrap).collect());
        let run = report(template, &["--send", &format!("tcp://{address}")], two_meters());
        assert!(run.status == 0 && run.stdout.is_empty(), "{}", run.stderr);
        assert_eq!(mock.join().unwrap(), report(template, &[], two_meters()).stdout, "{template}");
    }
}

#[test]
fn a_post_has_the_formats_headers_and_the_password_of_the_environment() {
    for (flag, template, header) in [
        ("--send", "json-2", "content-type: application/json"),
        ("--send", "2112", "filename: 0016002609_valuereport_20260101000000_2112.csv"),
        ("--post", "3115", "content-type: application/octet-stream"),
    ] {
        let (address, mock) = serve(accept_post);
        let url = format!("http://user@{address}/in");
        let (status, stderr) = run_with(template, &[flag, &url], &[("MBUS_PASSWORD", "p@ss")]);
        assert_eq!(status, 0, "{stderr}");
        let head = String::from_utf8(mock.join().unwrap()).unwrap();
        // `user:p@ss` in base 64.
        assert!(head.contains(header) && head.contains("authorization: Basic dXNlcjpwQHNz"), "{head}");
    }
}

#[test]
fn the_proxy_comes_from_the_environment() {
    let (proxy, mock) = serve(accept_post);
    let variables = [("http_proxy", &*proxy), ("https_proxy", "socks5://127.0.0.1:1")];
    assert_eq!(run_with("3115", &["--post", "http://reports.invalid/in"], &variables).0, 0);
    assert!(mock.join().unwrap().starts_with(b"POST http://reports.invalid/in HTTP/1.1\n"));
}

#[test]
fn a_folder_takes_the_same_report_twice_and_no_other_of_its_name() {
    let folder = tempfile::tempdir().unwrap();
    let send = |input| report("2112", &["--send", folder.path().to_str().unwrap()], input).status;
    assert_eq!([send(two_meters()), send(two_meters()), send(wired("3", &VOLUME))], [0, 0, 1]);
    let file = folder.path().join("0016002609_valuereport_20260101000000_2112.csv");
    assert_eq!(fs::read(file).unwrap(), report("2112", &[], two_meters()).stdout);
}

#[test]
fn a_wrong_call_gives_status_2_and_shows_no_password() {
    let socks = [("all_proxy", "socks5://user:secret@127.0.0.1:1")];
    for flag in ["--send", "--post"] {
        for (url, more, variables, words) in [
            ("http://user:secret@127.0.0.1:80800/", &[][..], &[][..], "port"),
            ("http:/user:secret@127.0.0.1:1/", &[], &[], "http://"),
            ("http://user:secret@127.0.0.1:1/", &[], &socks, "SOCKS"),
            ("http://user:secret@127.0.0.1:1/", &["--ca-file", "ca.pem"], &[], "need TLS"),
            ("https://user:secret@127.0.0.1:1/", &["--ca-file", "missing.pem"], &[], "missing.pem"),
            (
                "https://user:secret@127.0.0.1:1/",
                &["--client-key-file", "key.pem"],
                &[],
                "--client-cert-file",
            ),
            ("https://user:secret@127.0.0.1:1/", &["--out", "reports"], &[], "--out"),
        ] {
            let (status, stderr) = run_with("3115", &[&[flag, url], more].concat(), variables);
            assert!(status == 2 && stderr.contains(words) && !stderr.contains("secret"), "{stderr}");
        }
    }
    assert_eq!(run_with("3115", &["--ca-file", "ca.pem"], &[]).0, 2);
    assert_eq!(run_with("3115", &["--send", "tcp://127.0.0.1:1", "--post", "http://127.0.0.1:1"], &[]).0, 2);
}
