//! What the tests of all protocols share: a mock on loopback, certificates, and a report.

mod ftp;
mod http;
mod mqtt;
mod proxy;
mod setup;
mod tcp;

use std::{
    fs,
    io::{self, Read, Write},
    net::{SocketAddr, TcpListener, TcpStream},
    sync::Arc,
    thread::{self, JoinHandle},
    time::Duration,
};

use mbus_host::delivery::{Destination, Error, Options, ReportFile, Step};
use rcgen::{BasicConstraints, CertificateParams, CertifiedIssuer, DnType, IsCa, KeyPair};
use rustls::{RootCertStore, ServerConfig, ServerConnection, StreamOwned, server::WebPkiClientVerifier};
use tempfile::TempDir;

const NAME: &str = "1_valuereport_20260101000000_2112.csv";
/// Line ends and Latin-1, which a transfer as text would change.
const BYTES: &[u8] = b"#a;b\r\n1;2 \xB0C\n";
/// A name that only mock proxies get to see.
const PROXIED_HOST: &str = "reports.invalid";

fn report() -> ReportFile {
    ReportFile::new(NAME, "text/csv", BYTES)
}

/// More than the buffers of two sockets hold.
fn large_report() -> ReportFile {
    ReportFile::new(NAME, "text/csv", vec![b'7'; 32 << 20])
}

fn options() -> Options {
    Options::new().with_proxy_variables(&[])
}

/// For tests that wait out a timeout. They do not ask which step it ends, since a busy machine changes that.
fn impatient() -> Options {
    options().with_timeout(Duration::from_millis(300))
}

fn deliver(url: &str, options: &Options, file: &ReportFile) -> Result<(), Error> {
    Destination::new(url, options).unwrap().deliver(file)
}

/// Serves one connection.
fn serve<T: Send + 'static>(
    mock: impl FnOnce(TcpStream) -> T + Send + 'static,
) -> (SocketAddr, JoinHandle<T>) {
    let listener = TcpListener::bind("127.0.0.1:0").unwrap();
    (listener.local_addr().unwrap(), thread::spawn(move || mock(listener.accept().unwrap().0)))
}

/// Reads until the client goes away.
fn stay_silent(mut stream: impl Read) {
    let _ = io::copy(&mut stream, &mut io::sink());
}

/// Sends `start`, and then a byte now and again until the client goes away.
fn trickle(mut stream: TcpStream, start: &str) {
    let _ = stream.write_all(start.as_bytes());
    while stream.write_all(b"x").is_ok() {
        thread::sleep(Duration::from_millis(20));
    }
}

#[allow(deprecated, reason = "the crate builds no other provider")]
fn provider() -> Arc<rustls::crypto::CryptoProvider> {
    rustls::crypto::ring::default_provider().into()
}

fn server_config() -> rustls::ConfigBuilder<ServerConfig, rustls::WantsVerifier> {
    ServerConfig::builder_with_provider(provider()).with_safe_default_protocol_versions().unwrap()
}

/// A private CA, with one certificate that serves the mock and the client alike.
struct Authority {
    folder: TempDir,
    /// Demands a client certificate.
    server: Arc<ServerConfig>,
}

impl Authority {
    fn new() -> Self {
        let mut params = CertificateParams::default();
        params.is_ca = IsCa::Ca(BasicConstraints::Unconstrained);
        params.distinguished_name.push(DnType::CommonName, "Test CA");
        let ca = CertifiedIssuer::self_signed(params, KeyPair::generate().unwrap()).unwrap();
        let key = KeyPair::generate().unwrap();
        let names = ["127.0.0.1".to_owned(), PROXIED_HOST.to_owned()];
        let certificate = CertificateParams::new(names).unwrap().signed_by(&key, &ca).unwrap();

        let folder = tempfile::tempdir().unwrap();
        for (name, pem) in
            [("ca", ca.pem()), ("certificate", certificate.pem()), ("key", key.serialize_pem())]
        {
            fs::write(folder.path().join(name), pem).unwrap();
        }
        let mut roots = RootCertStore::empty();
        roots.add(ca.der().clone()).unwrap();
        let verifier = WebPkiClientVerifier::builder_with_provider(roots.into(), provider());
        let server = server_config()
            .with_client_cert_verifier(verifier.build().unwrap())
            .with_single_cert(vec![certificate.der().clone()], key.serialize_der().try_into().unwrap());
        Self { folder, server: server.unwrap().into() }
    }

    fn trusted(&self) -> Options {
        options().with_ca_file(self.folder.path().join("ca"))
    }

    fn trusted_with_certificate(&self) -> Options {
        let folder = self.folder.path();
        self.trusted().with_client_certificate(folder.join("certificate"), folder.join("key"))
    }

    fn acceptor(&self) -> impl FnOnce(TcpStream) -> StreamOwned<ServerConnection, TcpStream> + use<> {
        let session = ServerConnection::new(self.server.clone()).unwrap();
        |socket| StreamOwned::new(session, socket)
    }
}

#[test]
fn a_stranger_on_either_side_fails_the_handshake() {
    let authority = Authority::new();
    let stranger = Authority::new();
    let cases = [
        (options(), "127.0.0.1", "not trusted"),
        (stranger.trusted(), "127.0.0.1", "not trusted"),
        (authority.trusted_with_certificate(), "localhost", "not valid for name"),
        (authority.trusted(), "127.0.0.1", "wants a client certificate"),
    ];
    for (scheme, path) in [("https", "/"), ("tls", ""), ("mqtts", "/meters")] {
        for (options, host, words) in &cases {
            let accept = authority.acceptor();
            let (address, mock) = serve(|socket| {
                let mut stream = accept(socket);
                let was_refused = stream.read(&mut [0]).is_err();
                stay_silent(stream.sock);
                was_refused
            });
            let url = format!("{scheme}://{host}:{}{path}", address.port());
            let error = deliver(&url, options, &report()).unwrap_err();
            assert!(error.step() == Step::Tls && error.to_string().contains(words), "{url}: {error}");
            assert!(mock.join().unwrap());
        }
    }
}

#[test]
fn a_self_signed_certificate_serves_as_its_own_ca_file() {
    for (name, last_year, is_listed, refusal) in [
        ("127.0.0.1", 4000, true, None),
        ("127.0.0.1", 4000, false, Some("UnknownIssuer")),
        ("127.0.0.1", 2000, true, Some("expired")),
        (PROXIED_HOST, 4000, true, Some("not valid for name")),
    ] {
        let mut params = CertificateParams::new([name.to_owned()]).unwrap();
        params.is_ca = IsCa::Ca(BasicConstraints::Unconstrained);
        params.not_after = rcgen::date_time_ymd(last_year, 1, 1);
        let keys = [(); 2].map(|()| KeyPair::generate().unwrap());
        let [own, other] = keys.each_ref().map(|key| params.self_signed(key).unwrap());
        let ca_file = tempfile::NamedTempFile::new().unwrap();
        fs::write(&ca_file, if is_listed { own.pem() } else { other.pem() }).unwrap();
        let config = server_config().with_no_client_auth();
        let config = config.with_single_cert(vec![own.into()], keys[0].serialize_der().try_into().unwrap());
        let session = ServerConnection::new(config.unwrap().into()).unwrap();

        let (address, _) = serve(|socket| stay_silent(StreamOwned::new(session, socket)));
        let result = deliver(&format!("tls://{address}"), &options().with_ca_file(ca_file.path()), &report());
        match refusal {
            Some(words) => assert!(result.unwrap_err().to_string().contains(words), "{words}"),
            None => result.unwrap(),
        }
    }
}

#[test]
fn a_silent_server_times_out() {
    for url in ["ftp://_", "ftps://_", "http://_", "https://_", "tls://_", "mqtt://_/a", "mqtts://_/a"] {
        let (address, _) = serve(stay_silent);
        let error = deliver(&url.replace('_', &address.to_string()), &impatient(), &report()).unwrap_err();
        assert!(error.is_timeout() && !error.was_answered(), "{url}: {error}");
    }
}

#[test]
fn a_server_that_trickles_times_out() {
    for (scheme, start) in [("ftp", "220 "), ("http", "HTTP/1.1 200 OK\r\nServer: ")] {
        let (address, _) = serve(|socket| trickle(socket, start));
        let error = deliver(&format!("{scheme}://{address}"), &impatient(), &report()).unwrap_err();
        assert!(error.is_timeout(), "{scheme}: {error}");
    }
}
