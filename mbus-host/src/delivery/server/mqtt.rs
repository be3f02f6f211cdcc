//! `mqtt://` and `mqtts://`: one MQTT 3.1.1 message a report, with QoS 1.

use std::{
    hash::{BuildHasher, RandomState},
    io, panic, thread,
    time::Duration,
};

use rumqttc::{
    AsyncClient, ConnectReturnCode, ConnectionError, Event, EventLoop, MqttOptions, Outgoing, Packet, QoS,
    StateError, TlsConfiguration, TlsError, Transport, mqttbytes,
};

use super::{
    Client, Endpoint,
    failure::{self, At},
    url::Url,
};
use crate::delivery::{Error, Message, ReportFile, Step, error::Cause};

/// MQTT's limits on a packet and on a text within it.
const MAX_PACKET_LEN: usize = 268_435_455;
const MAX_TEXT_LEN: usize = u16::MAX as usize;
/// A broker sends a publisher nothing but short acknowledgements.
const MAX_INCOMING_LEN: usize = 1024;

pub struct Mqtt {
    topic: String,
    login: Option<(String, String)>,
}

impl Mqtt {
    pub fn new(url: &Url<'_>) -> Result<Self, Error> {
        let wildcard = || Error::setup("a topic to publish to cannot hold the wildcards + and #");
        let topic = url
            .path()
            .map_err(|fault| if url.tail.ends_with('#') { wildcard() } else { Error::setup(fault) })?;
        if topic.contains(['+', '#']) {
            return Err(wildcard());
        }
        if topic.is_empty() {
            return Err(Error::setup("the URL needs a topic as its path, as in mqtt://host/meters"));
        }
        let login = url.login_text().map_err(Error::setup)?;
        let login_texts = login.iter().flat_map(|(user, password)| [user, password]);
        if login_texts.chain([&topic]).any(|text| text.len() > MAX_TEXT_LEN) {
            return Err(Error::setup("a topic, user or password has at most 65,535 bytes in MQTT"));
        }
        Ok(Self { topic, login })
    }

    fn client(&self, endpoint: &Endpoint) -> (AsyncClient, EventLoop) {
        // A broker drops a client when another comes with its ID. Every broker takes 23 letters and digits.
        let id = format!("mbus{:016x}", RandomState::new().hash_one(()));
        let mut options = MqttOptions::new(id, &endpoint.address.host, endpoint.address.port);
        options.set_max_packet_size(MAX_INCOMING_LEN, MAX_PACKET_LEN);
        if let Some((user, password)) = &self.login {
            options.set_credentials(user, password);
        }
        if let Some(tls) = &endpoint.tls {
            options.set_transport(Transport::Tls(TlsConfiguration::Rustls(tls.config.clone())));
        }
        let (client, mut events) = AsyncClient::new(options, 1);
        // The library's own limit counts whole seconds, and must not come before ours.
        events.network_options.set_connection_timeout(endpoint.timeout.as_secs() + 1);
        events.network_options.set_tcp_nodelay(true);
        (client, events)
    }

    async fn converse(&self, endpoint: &Endpoint, messages: &[Message]) -> Result<(), Error> {
        let (client, mut events) = self.client(endpoint);
        let mut until =
            async |step, is_awaited| await_event(&mut events, step, endpoint.timeout, is_awaited).await;
        until(Step::Connect, |event| matches!(event, Event::Incoming(Packet::ConnAck(_)))).await?;
        for message in messages {
            client
                .try_publish(message.topic(), QoS::AtLeastOnce, message.is_retained(), message.bytes())
                .map_err(|error| Error::new(Step::Transfer, error))?;
            until(Step::Transfer, |event| matches!(event, Event::Outgoing(Outgoing::Publish(_)))).await?;
            until(Step::Confirm, |event| matches!(event, Event::Incoming(Packet::PubAck(_)))).await?;
        }
        // The report is accepted, however the connection ends.
        if client.try_disconnect().is_ok() {
            let _ =
                until(Step::Confirm, |event| matches!(event, Event::Outgoing(Outgoing::Disconnect))).await;
        }
        Ok(())
    }
}

impl Client for Mqtt {
    fn deliver(&self, endpoint: &Endpoint, file: &ReportFile) -> Result<(), Error> {
        self.publish(endpoint, &[Message::new(&self.topic, file.bytes())])
    }

    fn topic(&self) -> Option<&str> {
        Some(&self.topic)
    }

    /// The client's runtime gets its own thread, since the caller's may already run one.
    fn publish(&self, endpoint: &Endpoint, messages: &[Message]) -> Result<(), Error> {
        let is_topic =
            |topic: &str| (1..=MAX_TEXT_LEN).contains(&topic.len()) && !topic.contains(['+', '#', '\0']);
        if !messages.iter().all(|message| is_topic(message.topic())) {
            return Err(Error::setup("a topic to publish to has 1 to 65,535 bytes, and no +, # or NUL"));
        }
        let run = || {
            let runtime =
                tokio::runtime::Builder::new_current_thread().enable_all().build().at(Step::Connect)?;
            let result = runtime.block_on(self.converse(endpoint, messages));
            // Dropping the runtime would wait for a name lookup that hangs.
            runtime.shutdown_background();
            result
        };
        thread::scope(|scope| {
            let worker = thread::Builder::new().spawn_scoped(scope, run).at(Step::Connect)?;
            worker.join().unwrap_or_else(|payload| panic::resume_unwind(payload))
        })
    }

    fn secrets(&self) -> Vec<&str> {
        self.login.iter().map(|(_, password)| password.as_str()).collect()
    }
}

async fn await_event(
    events: &mut EventLoop,
    step: Step,
    timeout: Duration,
    is_awaited: fn(&Event) -> bool,
) -> Result<(), Error> {
    let poll = async {
        while !is_awaited(&events.poll().await.map_err(|error| explain(step, error))?) {}
        Ok(())
    };
    tokio::time::timeout(timeout, poll).await.unwrap_or(Err(Error { step, cause: Cause::Timeout }))
}

fn explain(step: Step, error: ConnectionError) -> Error {
    match error {
        ConnectionError::ConnectionRefused(code) => {
            let meaning = match code {
                ConnectReturnCode::Success => "accepted",
                ConnectReturnCode::RefusedProtocolVersion => "MQTT 3.1.1 is not supported",
                ConnectReturnCode::BadClientId => "the client ID is refused",
                ConnectReturnCode::ServiceUnavailable => "the service is unavailable",
                ConnectReturnCode::BadUserNamePassword => "bad user name or password",
                ConnectReturnCode::NotAuthorized => "not authorized",
            };
            Error { step: Step::Login, cause: Cause::Reply(format!("CONNACK {}, {meaning}", code as u8)) }
        }
        ConnectionError::Tls(TlsError::Io(error)) => failure::of_io(Step::Tls, &error),
        ConnectionError::Io(error)
        | ConnectionError::MqttState(
            StateError::Io(error) | StateError::Deserialization(mqttbytes::Error::Io(error)),
        ) => failure::of_io(step, &error),
        ConnectionError::MqttState(StateError::ConnectionAborted) => {
            failure::of_io(step, &io::ErrorKind::UnexpectedEof.into())
        }
        ConnectionError::NetworkTimeout | ConnectionError::FlushTimeout => {
            Error { step, cause: Cause::Timeout }
        }
        // The library's message would quote the packet, which an echo server makes our own login.
        ConnectionError::NotConnAck(_) => Error::new(step, "the reply is no CONNACK"),
        other => Error::new(step, other),
    }
}
