//! Posts.

use std::sync::mpsc;

use super::*;

pub const OK: &str = "HTTP/1.1 200 OK\r\n\r\n";

/// The lines of a request's head.
pub fn read_head(stream: &mut impl Read) -> Vec<String> {
    let mut head = Vec::new();
    while !head.ends_with(b"\r\n\r\n") {
        let mut byte = [0];
        stream.read_exact(&mut byte).unwrap();
        head.extend(byte);
    }
    String::from_utf8(head).unwrap().trim_end().lines().map(str::to_owned).collect()
}

pub fn header<'a>(head: &'a [String], name: &str) -> Option<&'a str> {
    head.iter().find_map(|line| line.strip_prefix(name)?.strip_prefix(": "))
}

/// Reads a whole request, and replies.
pub fn answer(mut stream: impl Read + Write, reply: &str) -> (Vec<String>, Vec<u8>) {
    let head = read_head(&mut stream);
    let mut body = vec![0; header(&head, "content-length").unwrap().parse().unwrap()];
    stream.read_exact(&mut body).unwrap();
    stream.write_all(reply.as_bytes()).unwrap();
    (head, body)
}

#[test]
fn the_report_is_posted_with_its_headers() {
    let reply = "HTTP/1.1 100 Continue\r\n\r\nHTTP/1.1 204 No Content\r\n\r\n";
    let (address, mock) = serve(|socket| answer(socket, reply));
    let file =
        report().with_header("user-agent", "a").with_header("User-Agent", "b").with_header("Filename", NAME);
    deliver(&format!("http://{address}?site=1#top"), &options(), &file).unwrap();

    let (head, body) = mock.join().unwrap();
    assert_eq!((head[0].as_str(), body.as_slice()), ("POST /?site=1 HTTP/1.1", BYTES));
    let values =
        ["user-agent", "filename", "content-type", "host", "authorization"].map(|name| header(&head, name));
    assert_eq!(values, [Some("b"), Some(NAME), Some("text/csv"), Some(&address.to_string()), None]);
}

#[test]
fn an_empty_report_is_posted() {
    let (address, mock) = serve(|socket| answer(socket, OK));
    deliver(&format!("http://{address}"), &options(), &ReportFile::new(NAME, "text/csv", "")).unwrap();
    assert_eq!(mock.join().unwrap().0[0], "POST / HTTP/1.1");
}

#[test]
fn a_login_comes_from_the_url_or_the_options() {
    // `user:p@ss` in base 64.
    for (login, options, expected) in [
        ("user:p%40ss@", options().with_password("other"), Some("Basic dXNlcjpwQHNz")),
        ("user@", options().with_password("p@ss"), Some("Basic dXNlcjpwQHNz")),
        ("", options().with_password("p@ss"), None),
        ("", options().with_authorization("Bearer abc"), Some("Bearer abc")),
    ] {
        let (address, mock) = serve(|socket| answer(socket, OK));
        deliver(&format!("http://{login}{address}/"), &options, &report()).unwrap();
        assert_eq!(header(&mock.join().unwrap().0, "authorization"), expected);
    }
}

#[test]
fn a_private_ca_and_a_client_certificate_serve() {
    let authority = Authority::new();
    let accept = authority.acceptor();
    let (address, mock) = serve(|socket| answer(accept(socket), OK));
    deliver(&format!("https://{address}/"), &authority.trusted_with_certificate(), &report()).unwrap();
    assert_eq!(mock.join().unwrap().1, BYTES);
}

#[test]
fn a_refusal_says_what_the_server_said_and_no_secret() {
    for (reply, said) in [
        ("HTTP/1.1 302 Found\r\nLocation: /moved\r\nContent-Length: 0\r\n\r\n", "302 Found"),
        ("HTTP/1.1 400 Bad\r\nContent-Length: 12\r\n\r\nno\r\n\x1B[2Jrows", "400 Bad Request: no [2Jrows"),
        ("HTTP/1.0 403 No\r\n\r\nsecret, dXNlcjpzZWNyZXQ=", "403 Forbidden: ***, ***"),
        (
            "HTTP/1.1 409 No\r\nTransfer-Encoding: chunked\r\n\r\n2\r\nol\r\n1\r\nd\r\n0\r\n\r\n",
            "409 Conflict: old",
        ),
        ("HTTP/1.1 500 No\r\nContent-Length: 6\r\n\r\nsecr", "500 Internal Server Error"),
        ("HTTP/1.0 502 No\r\nContent-Type: text/html\r\n\r\n<html>", "502 Bad Gateway"),
    ] {
        let (address, _) = serve(|socket| answer(socket, reply));
        let error = deliver(&format!("http://user:secret@{address}/"), &options(), &report()).unwrap_err();
        // The mock of a busy machine may close too late for a body that ends with the connection.
        let status = said.split(':').next().filter(|_| reply.starts_with("HTTP/1.0"));
        assert!(error.was_answered() && [Some(said), status].contains(&error.reply()), "{error}");
    }
}

#[test]
fn a_refusal_before_the_body_is_heard() {
    fn refuse(mut stream: impl Read + Write) {
        read_head(&mut stream);
        stream.write_all(b"HTTP/1.1 401 Unauthorized\r\nContent-Length: 0\r\n\r\n").unwrap();
    }
    let authority = Authority::new();
    let accept = authority.acceptor();
    let without_delay = |socket: TcpStream| socket.set_nodelay(true).map(|()| socket).unwrap();
    let plain = serve(refuse).0;
    let secure = serve(move |socket| refuse(accept(without_delay(socket)))).0;
    for (url, options) in [
        (format!("http://{plain}"), options()),
        (format!("https://{secure}"), authority.trusted_with_certificate()),
    ] {
        let error = deliver(&url, &options, &large_report()).unwrap_err();
        assert_eq!(error.to_string(), "the login failed: the server answered 401 Unauthorized");
    }
}

#[test]
fn success_before_the_body_is_no_delivery() {
    let (address, _) = serve(|mut socket| {
        read_head(&mut socket);
        socket.write_all(OK.as_bytes()).unwrap();
    });
    let error = deliver(&format!("http://{address}"), &options(), &large_report()).unwrap_err();
    assert_eq!(error.step(), Step::Transfer);
}

#[test]
fn a_reply_that_is_cut_or_not_http_is_no_delivery() {
    for reply in ["", "HTTP/1.1 200 OK\r\n", "220 ready\r\n"] {
        let (address, _) = serve(|socket| answer(socket, reply));
        let error = deliver(&format!("http://{address}"), &options(), &report()).unwrap_err();
        assert!(error.step() == Step::Confirm && !error.was_answered() && !error.is_timeout(), "{error}");
    }
}

#[test]
fn a_header_stays_one_header() {
    let (connected, has_connected) = mpsc::channel();
    let (address, _) = serve(move |_| connected.send(()));
    for (name, value) in [("Filename", "a\r\nX: 1"), ("X: 1\r\nY", "a"), ("Transfer-Encoding", "chunked")] {
        let error = deliver(&format!("http://{address}"), &options(), &report().with_header(name, value));
        assert_eq!(error.unwrap_err().step(), Step::Setup);
    }
    assert!(has_connected.try_recv().is_err());
}
