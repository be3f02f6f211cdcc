//! What the gateway has to say. It goes to standard error at once, and into the store when that has room.

use std::{
    collections::VecDeque,
    fmt::Display,
    io::{self, Write},
};

use chrono::Utc;
use mbus_host::{harmless, report_templates::elvaco::LogLevel};
use parking_lot::Mutex;

use crate::{
    clock::Seconds,
    store::{self, Store},
};

const MAX_UNSTORED: usize = 20_000;
const MAX_MESSAGE_CHARS: usize = 500;

#[derive(Clone, Debug)]
pub struct Entry {
    pub time: Seconds,
    pub level: LogLevel,
    /// One word for a back end, if the entry goes into event reports.
    pub event: Option<String>,
    pub message: String,
}

impl Entry {
    pub fn level_name(&self) -> &'static str {
        match self.level {
            LogLevel::ERROR => "error",
            LogLevel::WARNING => "warning",
            _ => "info",
        }
    }
}

#[derive(Default)]
pub struct Log {
    unstored: Mutex<VecDeque<Entry>>,
}

impl Log {
    pub fn info(&self, message: impl Display) {
        self.add(LogLevel::INFO, None, message);
    }

    pub fn warning(&self, message: impl Display) {
        self.add(LogLevel::WARNING, None, message);
    }

    pub fn error(&self, message: impl Display) {
        self.add(LogLevel::ERROR, None, message);
    }

    pub fn event(&self, event: &str, message: impl Display) {
        self.add(LogLevel::EVENT, Some(event), message);
    }

    fn add(&self, level: LogLevel, event: Option<&str>, message: impl Display) {
        let message = harmless(&message.to_string()).chars().take(MAX_MESSAGE_CHARS).collect();
        let entry = Entry { time: Utc::now().timestamp(), level, event: event.map(Into::into), message };
        // A closed or full standard error must not stop the gateway.
        let _ = io::stderr().write_all(format!("{}: {}\n", entry.level_name(), entry.message).as_bytes());
        let mut unstored = self.unstored.lock();
        if unstored.len() == MAX_UNSTORED {
            unstored.pop_front();
        }
        unstored.push_back(entry);
    }

    /// The entries that the store does not have yet, oldest first.
    pub fn unstored(&self) -> Vec<Entry> {
        self.unstored.lock().iter().cloned().collect()
    }

    pub fn save(&self, store: &Store) -> store::Result<()> {
        let mut unstored = self.unstored.lock();
        if !unstored.is_empty() {
            store.add_log(unstored.make_contiguous())?;
            unstored.clear();
        }
        Ok(())
    }
}

/// The present fault of a part of the gateway. Only its changes are logged, so a long outage is one entry.
pub struct Trouble {
    /// Such as `bus`, which starts the names of its events.
    kind: &'static str,
    subject: String,
    fault: Mutex<Option<String>>,
}

impl Trouble {
    pub fn new(kind: &'static str, name: impl Display) -> Self {
        Self { kind, subject: format!("{kind} {name}"), fault: Mutex::default() }
    }

    pub fn raise(&self, log: &Log, fault: impl Display) {
        let fault = fault.to_string();
        let earlier = self.fault.lock().replace(fault.clone());
        if earlier.as_ref() != Some(&fault) {
            let event = earlier.is_none().then(|| format!("{}-failed", self.kind));
            log.add(LogLevel::ERROR, event.as_deref(), format_args!("{}: {fault}", self.subject));
        }
    }

    pub fn clear(&self, log: &Log) {
        if self.fault.lock().take().is_some() {
            log.event(&format!("{}-recovered", self.kind), format_args!("{} works again", self.subject));
        }
    }

    pub fn fault(&self) -> Option<String> {
        self.fault.lock().clone()
    }

    /// The fault behind what it is about.
    pub fn sentence(&self) -> Option<String> {
        self.fault().map(|fault| format!("{}: {fault}", self.subject))
    }
}
