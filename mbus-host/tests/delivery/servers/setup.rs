//! What is refused before anything is sent. No test here opens a connection.

use super::*;

fn refusal(url: &str, options: &Options) -> String {
    let error = Destination::new(url, options).unwrap_err();
    assert!(error.step() == Step::Setup && !format!("{error} {error:?}").contains("secret"), "{error}");
    error.to_string()
}

#[test]
fn a_port_that_is_no_port_is_refused() {
    for scheme in ["ftp", "ftps", "http", "https", "tcp", "tls", "mqtt", "mqtts"] {
        for host in ["localhost", "[::1]"] {
            for port in
                ["80800", "65536", "0", "00", "8o", "", "+80", "-1", " 80", "80 ", "0x50", "８０", "80:80"]
            {
                let message = refusal(&format!("{scheme}://user:secret@{host}:{port}/in"), &options());
                assert!(message.contains("port") || port == "80:80", "{message}");
            }
        }
    }
}

#[test]
fn a_faulty_url_is_refused_by_its_cause() {
    for (url, words) in [
        ("http://user:secret/x@localhost/", "%2F"),
        ("ftp://user:12/secret@localhost/", "%40"),
        ("http:///in", "host"),
        ("http://[::1/in", "host"),
        ("http://local host/", "host"),
        ("http://localhost/a b", "%-escape"),
        ("tcp://localhost", "needs a port"),
        ("tcp://user:secret@localhost:1", "no login"),
        ("ftp://localhost/in%0D%0ADELE%20a", "control"),
        ("ftp://user:secret%0ADELE%20a@localhost/", "control"),
        ("mqtt://localhost", "topic"),
        ("mqtt://localhost/a/#", "wildcard"),
        ("mqtt://localhost/a/%23", "wildcard"),
        ("mqtt://localhost/+/a", "wildcard"),
        ("mqtt://localhost/a%00", "control"),
    ] {
        let message = refusal(url, &options());
        assert!(message.contains(words), "{url}: {message}");
    }
}

#[test]
fn options_that_cannot_serve_are_refused() {
    let authority = Authority::new();
    let file = |name| authority.folder.path().join(name);
    let other_key = Authority::new();
    let mismatched =
        options().with_client_certificate(file("certificate"), other_key.folder.path().join("key"));
    for (url, options, words) in [
        ("ftp://localhost", authority.trusted(), "need TLS"),
        ("ftps://localhost", options().with_authorization("secret"), "http://"),
        ("http://user@localhost", options().with_authorization("secret"), "not both"),
        ("http://localhost", options().with_authorization("secret\r\nX: 1"), "printable"),
        ("ftp://user@localhost", options().with_password("secret\r\nDELE a"), "control"),
        ("https://localhost", options().with_ca_file(file("missing")), "cannot read"),
        ("https://localhost", options().with_ca_file(file("key")), "no certificate"),
        ("https://localhost", options().with_client_certificate(file("ca"), file("ca")), "private key"),
        ("https://localhost", mismatched, "no usable certificate and key"),
    ] {
        let message = refusal(url, &options);
        assert!(message.contains(words), "{url}: {message}");
    }
}

#[test]
fn a_destination_shows_its_server_and_no_secret() {
    fn is_shareable(_: &(impl Send + Sync + 'static)) {}
    let options = options().with_password("secret");
    for (url, shown) in [
        ("HTTPS://user:secret@localhost/secret?key=secret", "https://localhost:443"),
        ("ftps://user@[::1]/in", "ftps://[::1]:21"),
        ("mqtt://user:p@secret@localhost:65535/a", "mqtt://localhost:65535"),
    ] {
        let destination = Destination::new(url, &options).unwrap();
        is_shareable(&destination);
        assert_eq!(format!("{destination} {destination:?}"), format!("{shown} Destination({shown:?})"));
    }
    let options =
        options.with_authorization("secret").with_proxy_variables(&[("http_proxy", "u:secret@localhost")]);
    assert!(!format!("{options:?}").contains("secret"));
}

#[test]
fn pem_files_may_come_from_an_editor() {
    let authority = Authority::new();
    for name in ["ca", "certificate", "key"] {
        let path = authority.folder.path().join(name);
        let text = fs::read_to_string(&path).unwrap();
        fs::write(path, format!("\u{FEFF}{}", text.replace('\n', " \r\n  "))).unwrap();
    }
    Destination::new("https://localhost", &authority.trusted_with_certificate()).unwrap();
}
