//! `readings` and `home-assistant` over MQTT: a message for each telegram, to the topic of its meter.

use std::{
    collections::HashSet,
    hash::{BuildHasher, RandomState},
    time::Duration,
};

use mbus_host::{Readout, delivery::Message};

use super::home_assistant;
use crate::{
    Error,
    clock::Now,
    decoding,
    gateway::Gateway,
    store::{MeterKey, Parcel, StoredReadout},
};

/// A broker may lose its retained messages, so discovery is repeated after this time.
const REPEAT_DISCOVERY: Duration = Duration::from_secs(6 * 3600);

pub struct Publisher {
    has_discovery: bool,
    /// The hashes of the discovery messages that have gone out since `announced_since`.
    announced: HashSet<u64>,
    announced_since: Duration,
    hasher: RandomState,
}

impl Publisher {
    pub fn new(has_discovery: bool) -> Self {
        Self {
            has_discovery,
            announced: HashSet::new(),
            announced_since: Duration::ZERO,
            hasher: RandomState::new(),
        }
    }

    /// Has every meter announced again.
    pub fn forget(&mut self) {
        self.announced.clear();
    }

    pub fn messages(
        &mut self,
        gateway: &Gateway,
        base: &str,
        stored: &[StoredReadout],
        now: Now,
    ) -> Result<Vec<Parcel>, Error> {
        if now.uptime >= self.announced_since + REPEAT_DISCOVERY {
            self.forget();
            self.announced_since = now.uptime;
        }
        let mut decoder = gateway.decoder();
        let mut messages = Vec::new();
        let mut publish = |name: &str, readout: &Readout| {
            let topic = format!("{}/{name}", base.trim_end_matches('/'));
            if self.has_discovery {
                let discovery = home_assistant::discovery(&gateway.config.serial, name, &topic, readout);
                messages.extend(
                    discovery.filter(|message| self.announced.insert(self.hasher.hash_one(message.bytes()))),
                );
            }
            // Home Assistant subscribes only after the discovery, and must still get the first state.
            serde_json::to_vec(readout)
                .map(|json| messages.push(Message::new(topic, json).with_retain(self.has_discovery)))
        };
        for stored in stored {
            let name = gateway.store.lock().meter_name(stored.meter)?;
            for readout in decoding::decode_all(&mut decoder, &stored.telegrams) {
                publish(&name, &readout)?;
                for carried in readout.contained() {
                    let name =
                        MeterKey::of(carried).map(|key| gateway.store.lock().name_of(&key)).transpose()?;
                    name.flatten().map_or(Ok(()), |name| publish(&name, carried))?;
                }
            }
        }
        Ok(messages.into_iter().map(Parcel::Message).collect())
    }
}

/// Text as one level of a topic, or a part of a file's name.
pub fn plain(text: &str) -> String {
    text.replace(|character: char| !character.is_ascii_alphanumeric() && character != '-', "_")
}
