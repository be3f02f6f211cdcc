//! Where in the input something stands.

use std::{fmt, sync::Arc};

/// A file or another source, and a line in it.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Place {
    source: Arc<str>,
    line: Option<u64>,
}

impl Place {
    /// A whole source, under the name that messages should give it.
    pub fn new(source: impl fmt::Display) -> Self {
        Self { source: source.to_string().into(), line: None }
    }

    /// A line of the same source, from 1.
    #[must_use]
    pub(crate) fn in_line(&self, line: u64) -> Self {
        Self { source: self.source.clone(), line: Some(line) }
    }

    /// The file's path, or the name that a stream was given.
    pub fn source(&self) -> &str {
        &self.source
    }

    /// The line, from 1.
    pub fn line(&self) -> Option<u64> {
        self.line
    }
}

impl fmt::Display for Place {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.source)?;
        self.line.map_or(Ok(()), |line| write!(f, ":{line}"))
    }
}
