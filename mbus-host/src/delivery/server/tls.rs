//! One TLS configuration for all protocols, so that each trusts the same servers.

use std::{fs, path::Path, sync::Arc};

use rustls::{
    AlertDescription, CertificateError, ClientConfig, RootCertStore,
    client::WebPkiServerVerifier,
    pki_types::{CertificateDer, PrivateKeyDer, ServerName, pem::PemObject},
};

use super::verifier::Verifier;
use crate::delivery::{Error, Options, Step};

pub struct Tls {
    pub config: Arc<ClientConfig>,
    /// The name that the server's certificate must have.
    pub name: ServerName<'static>,
}

impl Tls {
    pub fn new(host: &str, options: &Options) -> Result<Self, Error> {
        let name = ServerName::try_from(host.to_owned())
            .map_err(|_| Error::setup("the URL's host is no name that a certificate can have"))?;
        let (roots, listed) = match &options.ca_file {
            Some(path) => roots_of_file(path)?,
            None => (roots_of_system()?, Vec::new()),
        };
        // The provider is named, because rustls cannot choose when the program also builds another.
        #[allow(
            deprecated,
            reason = "ring has no post-quantum key exchange, but is small and quick to build"
        )]
        let provider = Arc::new(rustls::crypto::ring::default_provider());
        let standard = WebPkiServerVerifier::builder_with_provider(roots.into(), provider.clone()).build();
        let verifier = Verifier { standard: standard.map_err(Error::setup)?, listed };
        let builder = ClientConfig::builder_with_provider(provider)
            .with_safe_default_protocol_versions()
            .map_err(Error::setup)?
            .dangerous()
            .with_custom_certificate_verifier(Arc::new(verifier));
        let config = match &options.client_certificate {
            Some((chain, key)) => {
                builder.with_client_auth_cert(certificates(chain)?, private_key(key)?).map_err(|error| {
                    let (chain, key) = (chain.display(), key.display());
                    Error::setup(format_args!("{chain} and {key} are no usable certificate and key: {error}"))
                })?
            }
            None => builder.with_no_client_auth(),
        };
        Ok(Self { config: Arc::new(config), name })
    }
}

fn roots_of_file(path: &Path) -> Result<(RootCertStore, Vec<CertificateDer<'static>>), Error> {
    let listed = certificates(path)?;
    let mut roots = RootCertStore::empty();
    roots.add_parsable_certificates(listed.iter().cloned());
    if roots.is_empty() {
        return Err(Error::setup(format_args!("{} holds no usable certificate", path.display())));
    }
    Ok((roots, listed))
}

/// A system without any roots, such as a bare container, gets Mozilla's.
fn roots_of_system() -> Result<RootCertStore, Error> {
    let found = rustls_native_certs::load_native_certs();
    let mut roots = RootCertStore::empty();
    roots.add_parsable_certificates(found.certs);
    if roots.is_empty() {
        if let Some(error) = found.errors.first() {
            return Err(Error::setup(format_args!("cannot read the system's root certificates: {error}")));
        }
        roots.extend(webpki_roots::TLS_SERVER_ROOTS.iter().cloned());
    }
    Ok(roots)
}

fn certificates(path: &Path) -> Result<Vec<CertificateDer<'static>>, Error> {
    let all = CertificateDer::pem_slice_iter(read_pem(path)?.as_bytes()).collect::<Result<Vec<_>, _>>();
    all.ok().filter(|all| !all.is_empty()).ok_or_else(|| lacks(path, "certificate"))
}

fn private_key(path: &Path) -> Result<PrivateKeyDer<'static>, Error> {
    PrivateKeyDer::from_pem_slice(read_pem(path)?.as_bytes())
        .map_err(|_| lacks(path, "unencrypted private key"))
}

/// The file without the byte-order marks and indents of editors, behind which the parser sees no section.
fn read_pem(path: &Path) -> Result<String, Error> {
    let bytes = fs::read(path)
        .map_err(|error| Error::setup(format_args!("cannot read {}: {error}", path.display())))?;
    let text = String::from_utf8_lossy(&bytes).replace('\u{FEFF}', "");
    Ok(text.split(['\r', '\n']).flat_map(|line| [line.trim(), "\n"]).collect())
}

/// The parser's own messages are not shown, since they may quote a line of a key.
fn lacks(path: &Path, wanted: &str) -> Error {
    Error::setup(format_args!("{} holds no {wanted} in PEM form, as ASCII text", path.display()))
}

/// Says what a TLS fault means, and blames the handshake where it is the cause: under TLS 1.3 a client hears
/// that its certificate was refused only when it has begun the next step.
pub fn explain(step: Step, fault: &rustls::Error) -> Error {
    use AlertDescription::{
        BadCertificate, CertificateExpired, CertificateRequired, CertificateUnknown, UnknownCA,
    };
    let advice = match fault {
        rustls::Error::InvalidCertificate(CertificateError::UnknownIssuer) => {
            "the server's certificate is not trusted; a private CA needs a CA file"
        }
        rustls::Error::InvalidCertificate(_) => "the server's certificate is not trusted",
        rustls::Error::AlertReceived(CertificateRequired) => "the server wants a client certificate",
        rustls::Error::AlertReceived(
            BadCertificate | CertificateExpired | CertificateUnknown | UnknownCA,
        ) => "the server refuses the client certificate",
        rustls::Error::InvalidMessage(_) => "the server does not seem to speak TLS on this port",
        _ => return Error::new(step, format_args!("TLS: {fault}")),
    };
    Error::new(if step == Step::Proxy { step } else { Step::Tls }, format_args!("{advice} ({fault})"))
}
