//! A finished report, which owns all that a delivery needs, so that it can be stored and sent again.

use std::{fmt, io, path::Path};

/// A finished report: its name, its bytes, and what HTTP says about it.
///
/// Any text is taken here. A delivery refuses a name or a header that it cannot send as it is.
#[derive(Clone, PartialEq, Eq)]
pub struct ReportFile {
    name: String,
    content_type: String,
    headers: Vec<(String, String)>,
    bytes: Vec<u8>,
}

impl ReportFile {
    /// A file without further headers.
    pub fn new(name: impl Into<String>, content_type: impl Into<String>, bytes: impl Into<Vec<u8>>) -> Self {
        Self {
            name: name.into(),
            content_type: content_type.into(),
            headers: Vec::new(),
            bytes: bytes.into(),
        }
    }

    /// Sets an HTTP header, such as Elvaco's `Filename`, in place of any with that name.
    /// `Content-Type` sets the content type.
    #[must_use]
    pub fn with_header(mut self, name: impl Into<String>, value: impl Into<String>) -> Self {
        let name = name.into();
        if name.eq_ignore_ascii_case("Content-Type") {
            self.content_type = value.into();
        } else {
            self.headers.retain(|(other, _)| !other.eq_ignore_ascii_case(&name));
            self.headers.push((name, value.into()));
        }
        self
    }

    /// The file's name in a folder or on an FTP server.
    pub fn name(&self) -> &str {
        &self.name
    }

    /// The value of HTTP's `Content-Type`.
    pub fn content_type(&self) -> &str {
        &self.content_type
    }

    /// The names and values of the HTTP headers besides `Content-Type`.
    pub fn headers(&self) -> impl Iterator<Item = (&str, &str)> {
        self.headers.iter().map(|(name, value)| (name.as_str(), value.as_str()))
    }

    /// The report itself.
    pub fn bytes(&self) -> &[u8] {
        &self.bytes
    }

    /// The report itself, without a copy.
    pub fn into_bytes(self) -> Vec<u8> {
        self.bytes
    }
}

impl fmt::Debug for ReportFile {
    /// Leaves out the headers, since a caller may have put a secret into one.
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("ReportFile")
            .field("name", &self.name)
            .field("content_type", &self.content_type)
            .field("len", &self.bytes.len())
            .finish_non_exhaustive()
    }
}

/// Refuses a name that would lead out of its folder, or end an FTP command.
pub(super) fn check_name(name: &str) -> io::Result<()> {
    let is_one_part = Path::new(name).file_name().is_some_and(|part| part == name);
    if is_one_part && !name.contains(|letter: char| letter == '\\' || letter.is_control()) {
        Ok(())
    } else {
        Err(io::Error::new(io::ErrorKind::InvalidInput, format!("{name:?} is no plain file name")))
    }
}
