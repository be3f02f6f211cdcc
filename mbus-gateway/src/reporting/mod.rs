//! Reports on their way out. Each has a courier in a thread of its own, so that a dead server holds up no other.

mod files;
mod home_assistant;
mod messages;
pub mod outbox;

use std::thread;

use files::Clerk;
use mbus_host::delivery::Destination;
use outbox::{Outbox, Position, Step};

use crate::{
    Error,
    clock::Now,
    config::{self, Feed},
    gateway::{Gateway, Outlet, TICK},
    schedule::Timer,
    store::{self, Number, Parcel, ReportRow},
};

/// So many MQTT messages share a connection, and are sent again together.
const MESSAGES_AT_A_TIME: usize = 200;

pub struct Courier<'g> {
    gateway: &'g Gateway,
    config: &'g config::Report,
    outlet: &'g Outlet,
    outbox: Outbox,
    clerk: Clerk<'g>,
    /// The last parcel that was accepted, while a full disk keeps the store from noting that.
    accepted: Option<Number>,
}

impl<'g> Courier<'g> {
    pub fn new(gateway: &'g Gateway, index: usize) -> store::Result<Self> {
        let (config, outlet) = (&gateway.config.reports[index], &gateway.reports[index]);
        let last_cycle = gateway.store.lock().report(outlet.number)?.last_cycle;
        let timer = config.cycle.clone().map(|cycle| Timer::new(cycle, gateway.config.zone, last_cycle));
        let outbox = Outbox::new(timer, config.retry.to_std().unwrap_or(TICK));
        Ok(Self {
            gateway,
            config,
            outlet,
            outbox,
            clerk: Clerk::new(gateway, config, outlet),
            accepted: None,
        })
    }

    pub fn run(mut self) {
        let destination = &self.outlet.destination;
        while !self.gateway.is_stopping() {
            if !self.step(Now::read, |parcels| deliver(destination, parcels)) {
                thread::sleep(TICK);
            }
        }
    }

    /// Takes the next step, and says whether there was one that succeeded.
    pub fn step(
        &mut self,
        clock: impl Fn() -> Now,
        deliver: impl FnOnce(Vec<Parcel>) -> Result<(), Error>,
    ) -> bool {
        if self.outlet.send_now.take() {
            self.outbox.send_now();
        }
        let outcome = self.try_step(clock(), deliver);
        // A delivery may have taken long.
        let now = clock();
        match &outcome {
            Ok(Some(step)) => self.outbox.done(*step, now),
            Ok(None) => {}
            Err(error) => {
                self.outbox.failed(now);
                self.outlet.trouble.raise(&self.gateway.log, error);
                *self.outlet.last_error.lock() = Some((now.seconds(), error.to_string()));
            }
        }
        *self.outlet.next_attempt.lock() = self.outbox.next_attempt(now);
        matches!(outcome, Ok(Some(_)))
    }

    fn try_step(
        &mut self,
        now: Now,
        deliver: impl FnOnce(Vec<Parcel>) -> Result<(), Error>,
    ) -> Result<Option<Step>, Error> {
        let Self { gateway, outlet, .. } = *self;
        let feed = self.config.format.feed();
        let row = gateway.store.lock().report(outlet.number)?;
        let newest = gateway.store.lock().newest(feed)?;
        let position = Position { has_files: row.parcels > 0, filed: row.filed, due: row.due, newest };
        let step = self.outbox.poll(position, now);
        match step {
            Some(Step::CloseCycle) => {
                // There is always a new state to report.
                let due = if feed == Feed::Status { newest.max(row.filed + 1) } else { newest };
                gateway.store.lock().close_cycle(row.number, due, now.wall)?;
                if row.parcels == 0 && due <= row.filed {
                    outlet.trouble.clear(&gateway.log);
                }
            }
            Some(Step::File) => self.clerk.file(&row, now)?,
            Some(Step::Send) => self.send(&row, now, deliver)?,
            None => {}
        }
        Ok(step)
    }

    fn send(
        &mut self,
        row: &ReportRow,
        now: Now,
        deliver: impl FnOnce(Vec<Parcel>) -> Result<(), Error>,
    ) -> Result<(), Error> {
        let store = &self.gateway.store;
        if self.accepted.is_none() {
            let parcels = store.lock().oldest_parcels(row.number, MESSAGES_AT_A_TIME)?;
            let last = parcels.last().map(|(number, _)| *number);
            deliver(parcels.into_iter().map(|(_, parcel)| parcel).collect())?;
            self.accepted = last;
        }
        if let Some(last) = self.accepted {
            store.lock().accept(row.number, last, now.seconds())?;
            self.accepted = None;
        }
        self.outlet.trouble.clear(&self.gateway.log);
        Ok(())
    }
}

fn deliver(destination: &Destination, parcels: Vec<Parcel>) -> Result<(), Error> {
    let mut messages = Vec::new();
    for parcel in parcels {
        match parcel {
            Parcel::File(file) => destination.deliver(&file)?,
            Parcel::Message(message) => messages.push(message),
        }
    }
    if !messages.is_empty() {
        destination.publish(&messages)?;
    }
    Ok(())
}
