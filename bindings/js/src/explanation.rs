//! An explanation in the form of the TypeScript type `Explanation`.

use mbus_host::{Readout, Receiver, Value};
use serde::Serialize;

#[derive(Serialize)]
pub struct Explained<'r> {
    readout: &'r Readout,
    #[serde(flatten)]
    bytes: Option<Bytes>,
    contained: Vec<Explained<'r>>,
}

#[derive(Serialize)]
#[serde(rename_all = "camelCase")]
pub struct Bytes {
    spans: Vec<Span>,
    rebuilt_spans: Vec<Span>,
    #[serde(skip_serializing_if = "Option::is_none")]
    failed_at: Option<usize>,
    text: String,
}

#[derive(Serialize)]
struct Span {
    offset: usize,
    hex: String,
    meaning: String,
    records: Vec<usize>,
}

impl<'r> Explained<'r> {
    pub fn new(readout: &'r Readout, receiver: &mut Receiver) -> Self {
        let contained = readout.contained().iter().map(|inner| Self::new(inner, receiver)).collect();
        Self { readout, bytes: Bytes::of(readout, receiver), contained }
    }
}

impl Bytes {
    /// A row that a gateway has decoded has none.
    pub fn of(readout: &Readout, receiver: &mut Receiver) -> Option<Self> {
        let explanation = receiver.explain(readout)?;
        Some(Self {
            spans: explanation.spans().iter().map(Span::from).collect(),
            rebuilt_spans: explanation.rebuilt_spans().iter().map(Span::from).collect(),
            failed_at: explanation.failed_at(),
            text: explanation.to_string(),
        })
    }
}

impl From<&mbus_host::Span> for Span {
    fn from(span: &mbus_host::Span) -> Self {
        Self {
            offset: span.range().start,
            hex: Value::Bytes(span.bytes()).to_string(),
            meaning: span.meaning().trim_start().into(),
            records: span.records().into(),
        }
    }
}
