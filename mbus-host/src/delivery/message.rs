//! An MQTT message with a topic of its own.

/// One message for [`Destination::publish`](super::Destination::publish).
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Message {
    topic: String,
    bytes: Vec<u8>,
    is_retained: bool,
}

impl Message {
    /// A message that is not retained. The topic is a whole one, and is not put below the URL's.
    pub fn new(topic: impl Into<String>, bytes: impl Into<Vec<u8>>) -> Self {
        Self { topic: topic.into(), bytes: bytes.into(), is_retained: false }
    }

    /// The same, which the broker keeps for those who subscribe later.
    #[must_use]
    pub fn with_retain(self, is_retained: bool) -> Self {
        Self { is_retained, ..self }
    }

    /// The topic.
    pub fn topic(&self) -> &str {
        &self.topic
    }

    /// The payload.
    pub fn bytes(&self) -> &[u8] {
        &self.bytes
    }

    /// Whether the broker is to keep it.
    pub fn is_retained(&self) -> bool {
        self.is_retained
    }
}
