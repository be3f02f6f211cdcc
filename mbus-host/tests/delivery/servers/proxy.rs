//! The proxy variables, with mock proxies that answer for the server themselves.

use super::{
    http::{OK, answer, header, read_head},
    *,
};

/// A proxy that cannot be used shows that it was chosen, without any connection.
const UNUSABLE: &str = "socks5://user:secret@127.0.0.1:1";

fn chosen(url: &str, variables: &[(&str, &str)]) -> Option<String> {
    let message = Destination::new(url, &options().with_proxy_variables(variables)).err()?.to_string();
    assert!(message.contains("SOCKS") && !message.contains("secret"), "{message}");
    Some(message.split(':').next().unwrap().to_owned())
}

#[test]
fn each_scheme_has_its_variables_in_curls_order() {
    let names = ["HTTP_PROXY", "http_proxy", "https_proxy", "HTTPS_PROXY", "all_proxy", "ALL_PROXY"];
    for (url, order) in [
        ("http://localhost", &["http_proxy", "all_proxy", "ALL_PROXY"][..]),
        ("https://localhost", &["https_proxy", "HTTPS_PROXY", "all_proxy", "ALL_PROXY"]),
        ("ftp://localhost", &[]),
    ] {
        for emptied in 0..=order.len() {
            let variables =
                names.map(|name| (name, if order[..emptied].contains(&name) { "" } else { UNUSABLE }));
            assert_eq!(chosen(url, &variables).as_deref(), order.get(emptied).copied());
        }
    }
}

#[test]
fn no_proxy_takes_domains_addresses_and_ranges() {
    for (host, list, is_direct) in [
        ("a.invalid", "*", true),
        ("a.invalid", "b.invalid,*", false),
        ("a.invalid", "b.invalid , A.invalid ", true),
        ("a.invalid", "b.invalid a.invalid", true),
        ("x.a.invalid", "a.invalid", true),
        ("a.invalid.", ".a.invalid", true),
        ("xa.invalid", "a.invalid", false),
        ("a.invalid", "x.a.invalid,,.", false),
        ("127.0.0.1", "localhost, 127.0.0.1", true),
        ("127.0.0.1", "0.1", false),
        ("127.0.1.9", "127.0.1.0/24", true),
        ("127.0.2.9", "127.0.1.0/24", false),
        ("[::1]", "0::1", true),
        ("[::1]", "::/64", true),
    ] {
        for name in ["no_proxy", "NO_PROXY"] {
            let choice = chosen(&format!("http://{host}:8080"), &[("http_proxy", UNUSABLE), (name, list)]);
            assert_eq!(choice.is_none(), is_direct, "{host} in {list}");
        }
    }
}

#[test]
fn a_faulty_proxy_is_an_error() {
    for proxy in ["http://127.0.0.1:80800", "ftp://127.0.0.1", "http://", "user:12/secret@127.0.0.1"] {
        let options = options().with_proxy_variables(&[("http_proxy", proxy)]);
        let message = Destination::new("http://localhost", &options).unwrap_err().to_string();
        assert!(message.starts_with("http_proxy: ") && !message.contains("secret"), "{message}");
    }
}

#[test]
fn plain_http_is_forwarded_and_not_tunnelled() {
    let (proxy, mock) = serve(|socket| answer(socket, OK));
    let options = options().with_proxy_variables(&[("http_proxy", &format!("user:p%40ss@{proxy}"))]);
    deliver(&format!("http://a:b@{PROXIED_HOST}/in?site=1"), &options, &report()).unwrap();

    let (head, body) = mock.join().unwrap();
    assert_eq!(
        (head[0].as_str(), body.as_slice()),
        ("POST http://reports.invalid/in?site=1 HTTP/1.1", BYTES)
    );
    let values = ["host", "authorization", "proxy-authorization"].map(|name| header(&head, name).unwrap());
    assert_eq!(values, [PROXIED_HOST, "Basic YTpi", "Basic dXNlcjpwQHNz"]);
}

#[test]
fn https_is_tunnelled_and_each_side_gets_only_its_login() {
    let authority = Authority::new();
    let accept = authority.acceptor();
    let (proxy, mock) = serve(|mut socket| {
        let tunnel = read_head(&mut socket);
        socket.write_all(OK.as_bytes()).unwrap();
        (tunnel, answer(accept(socket), OK).0)
    });
    let variables = [("https_proxy", &*format!("http://user:p%40ss@{proxy}/"))];
    let options = authority.trusted_with_certificate().with_proxy_variables(&variables);
    deliver(&format!("https://a:b@{PROXIED_HOST}/in"), &options, &report()).unwrap();

    let (tunnel, post) = mock.join().unwrap();
    assert_eq!([&tunnel[0], &post[0]], ["CONNECT reports.invalid:443 HTTP/1.1", "POST /in HTTP/1.1"]);
    let logins = |head| ["authorization", "proxy-authorization"].map(|name| header(head, name));
    assert_eq!(
        [logins(&tunnel), logins(&post)],
        [[None, Some("Basic dXNlcjpwQHNz")], [Some("Basic YTpi"), None]]
    );
}

#[test]
fn a_proxy_that_refuses_is_named() {
    let (proxy, _) = serve(|mut socket| {
        read_head(&mut socket);
        socket.write_all(b"HTTP/1.1 403 Forbidden\r\nContent-Length: 0\r\n\r\n").unwrap();
    });
    let options = options().with_proxy_variables(&[("ALL_PROXY", &proxy.to_string())]);
    let error = deliver(&format!("https://{PROXIED_HOST}"), &options, &report()).unwrap_err();
    assert_eq!(error.to_string(), "connecting through the proxy failed: the proxy answered 403 Forbidden");
}
