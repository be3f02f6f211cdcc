//! `--post`, against an HTTP server on loopback.

use std::{
    collections::BTreeMap,
    io::{self, BufRead, BufReader, Read, Write},
    net::{TcpListener, TcpStream},
    thread,
};

use crate::*;

struct Request {
    line: String,
    headers: BTreeMap<String, String>,
    body: Vec<u8>,
}

#[derive(Clone, Copy)]
enum Reply {
    Status(&'static str),
    Silence,
    HangUp,
}

fn serve(stream: TcpStream, reply: Reply) -> Request {
    let mut stream = BufReader::new(stream);
    let mut lines = stream.by_ref().lines().map(Result::unwrap).take_while(|line| !line.is_empty());
    let line = lines.next().unwrap();
    let split = |line: String| {
        line.split_once(": ").map(|(name, value)| (name.to_lowercase(), value.into())).unwrap()
    };
    let headers: BTreeMap<_, String> = lines.map(split).collect();
    let mut body = vec![0; headers["content-length"].parse().unwrap()];
    stream.read_exact(&mut body).unwrap();
    match reply {
        Reply::Status(status) => {
            write!(stream.get_mut(), "HTTP/1.1 {status}\r\nLocation: /moved\r\nContent-Length: 0\r\n\r\n")
                .unwrap();
        }
        Reply::Silence => drop(io::copy(&mut stream, &mut io::sink())),
        Reply::HangUp => {}
    }
    Request { line, headers, body }
}

/// Runs the tool against a server that gives these replies, and checks that it sends no more.
fn post(template: &str, login: &str, more: &[&str], input: &str, replies: &[Reply]) -> (Run, Vec<Request>) {
    let listener = TcpListener::bind("127.0.0.1:0").unwrap();
    let url = format!("http://{login}{}/upload?site=1", listener.local_addr().unwrap());
    let mut command = command(&arguments(template, &[&["--post", &url], more].concat()));
    for name in ["ALL_PROXY", "HTTP_PROXY", "HTTPS_PROXY"] {
        command.env_remove(name).env_remove(name.to_lowercase());
    }
    let (server, replies) = (listener.try_clone().unwrap(), replies.to_vec());
    let server = thread::spawn(move || {
        replies.iter().map(|reply| serve(server.accept().unwrap().0, *reply)).collect()
    });

    let mut child = command.spawn().unwrap();
    // The tool may end without reading its input.
    drop(child.stdin.take().unwrap().write_all(input.as_bytes()));
    let output = child.wait_with_output().unwrap();
    let stderr = String::from_utf8(output.stderr).unwrap();
    let requests = server.join().unwrap();
    listener.set_nonblocking(true).unwrap();
    assert_eq!(listener.accept().unwrap_err().kind(), io::ErrorKind::WouldBlock);
    (Run { status: output.status.code().unwrap(), stdout: output.stdout, stderr }, requests)
}

const OK: Reply = Reply::Status("200 OK");

#[test]
fn the_report_is_the_body_under_the_gateways_headers() {
    let (run, requests) = post("3115", "", &[], &two_meters(), &[Reply::Status("202 Accepted")]);
    assert!(run.status == 0 && run.stdout.is_empty() && run.stderr.is_empty(), "{}", run.stderr);
    let Request { line, headers, body } = &requests[0];
    assert_eq!(line, "POST /upload?site=1 HTTP/1.1");
    assert_eq!(body, &report("3115", &[], two_meters()).stdout);
    assert_eq!(headers["filename"], "0016002609_valuereport_20260101000000_3115.csv");
    assert_eq!(headers["content-type"], "application/octet-stream");
    assert!(
        headers["user-agent"].starts_with("TC65i/") && headers["user-agent"].ends_with(" Serial/0016002609")
    );
    assert!(!headers.contains_key("authorization"));
}

#[test]
fn login_encoding_and_user_agent_can_be_given() {
    let more = ["--encoding", "utf-8", "--user-agent", "Model/CMe3100"];
    let (_, requests) = post("3005", "user:p%40ss@", &more, "event;boot", &[OK]);
    let headers = &requests[0].headers;
    // `user:p@ss` in base 64.
    assert_eq!(headers["authorization"], "Basic dXNlcjpwQHNz");
    assert_eq!(
        [&headers["content-type"], &headers["user-agent"]],
        ["text/plain; charset=utf-8", "Model/CMe3100"]
    );
}

#[test]
fn any_reply_but_2xx_fails_that_post_and_names_the_status() {
    for status in ["302 Found", "401 Unauthorized", "500 Internal Server Error"] {
        let (run, requests) = post("3105", "user:secret@", &[], &two_meters(), &[Reply::Status(status), OK]);
        assert!(
            run.status == 1 && run.stderr.contains(status) && !run.stderr.contains("secret"),
            "{}",
            run.stderr
        );
        assert!(run.stderr.contains("_00000001_") && requests[1].headers["filename"].contains("_00000002_"));
    }
}

#[test]
fn a_silent_server_times_out() {
    let (run, _) = post("3108", "", &["--timeout", "1000"], &two_meters(), &[Reply::Silence]);
    assert!(run.status == 1 && run.stderr.contains("timeout"), "{}", run.stderr);
}

#[test]
fn it_gives_up_on_a_server_that_never_replies_and_names_what_was_not_sent() {
    let input = ["1", "2", "3", "4"].map(|id| wired(id, &VOLUME)).join("\n");
    let (run, _) = post("3103", "", &[], &input, &[Reply::HangUp; 3]);
    assert!(
        run.status == 1 && run.stderr.contains("_00000004_valuereport_20260101000000_3103.csv: not sent")
    );
}

#[test]
fn nothing_is_sent_for_a_wrong_call() {
    for (template, more) in
        [("2108", &[][..]), ("json-1", &[]), ("3108", &["--user-agent", "a\r\nX-More: 1"])]
    {
        assert_eq!(post(template, "", more, &two_meters(), &[]).0.status, 2);
    }
}
