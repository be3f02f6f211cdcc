//! What has gone wrong, in the words and kinds of the tool's JSON.

use std::{borrow::Cow, fmt};

use serde::{Deserialize, Serialize};

const LOOKS_DECRYPTED: &str = "; the bytes look decrypted already";

/// The cause of an error. Its serde form is the `error` of the tool's JSON.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct Fault {
    kind: Cow<'static, str>,
    #[serde(skip_serializing_if = "Option::is_none")]
    offset: Option<usize>,
    message: String,
}

impl Fault {
    /// A name that stays the same in every release, such as `missing-key`.
    pub fn kind(&self) -> &str {
        &self.kind
    }

    /// The byte of the telegram at which it was found.
    pub fn offset(&self) -> Option<usize> {
        self.offset
    }

    /// The cause in words, which may change between releases.
    pub fn message(&self) -> &str {
        &self.message
    }

    pub(crate) fn looks_decrypted(&self) -> bool {
        self.message.ends_with(LOOKS_DECRYPTED)
    }

    pub(crate) fn new(kind: &'static str, message: impl fmt::Display) -> Self {
        Self { kind: kind.into(), offset: None, message: message.to_string() }
    }

    /// The same with `lead` in front of its message.
    pub(crate) fn after(self, lead: impl fmt::Display) -> Self {
        Self { message: format!("{lead}: {}", self.message), ..self }
    }

    /// The same where `count` more bytes stand before those that its offset counts.
    pub(crate) fn behind(self, count: usize) -> Self {
        Self { offset: self.offset.map(|offset| offset + count), ..self }
    }

    pub(crate) fn at_byte(self, offset: impl Into<Option<usize>>) -> Self {
        Self { offset: offset.into(), ..self }
    }
}

impl fmt::Display for Fault {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.message)
    }
}

impl From<wmbus::Error> for Fault {
    fn from(error: wmbus::Error) -> Self {
        let kind = error.kind();
        let note = if error.looks_decrypted() { LOOKS_DECRYPTED } else { "" };
        Self::new(kind.name(), format_args!("{kind}{note}")).at_byte(error.offset())
    }
}

impl From<mbus_app::Error> for Fault {
    fn from(error: mbus_app::Error) -> Self {
        wmbus::Error::from(error).into()
    }
}

/// The line is left out, since a [`Place`](crate::Place) has it.
impl From<report_templates::read::Error> for Fault {
    fn from(error: report_templates::read::Error) -> Self {
        let column = error.column().map(|column| format!("column {column}: ")).unwrap_or_default();
        let excerpt = error.excerpt().map(|text| format!("{text:?}: ")).unwrap_or_default();
        let kind = error.kind();
        Self::new(kind.name(), format_args!("{column}{excerpt}{kind}")).at_byte(error.offset())
    }
}
