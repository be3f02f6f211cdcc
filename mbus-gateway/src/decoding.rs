//! From stored telegrams back to readouts.

use std::mem;

use chrono_tz::Tz;
use mbus_host::{Meters, Readout, Received, Receiver};

use crate::{
    Error,
    store::{Filter, MeterKey, MeterRow, Number, Store, StoredReadout},
};

/// How many telegrams are read from the store at a time.
pub const PAGE: usize = 2000;

/// What can be read of a telegram. A fault is in the readout.
pub fn decode(receiver: &mut Receiver, telegram: &Received) -> Readout {
    receiver.receive(telegram.clone()).unwrap_or_else(|error| error.into_readout().unwrap_or_default())
}

pub fn decode_all(receiver: &mut Receiver, telegrams: &[Received]) -> Vec<Readout> {
    telegrams.iter().map(|telegram| decode(receiver, telegram)).collect()
}

/// The same without the check for replays, as a wired meter answers as often as it is asked.
pub fn decode_wired(receiver: &mut Receiver, telegrams: &[Received]) -> Vec<Readout> {
    let mut lenient = mem::take(receiver).with_reject_replays(false);
    let readouts = decode_all(&mut lenient, telegrams);
    *receiver = lenient.with_reject_replays(true);
    readouts
}

/// What a stored readout says about one meter: all of it, or what its containers hold of that meter.
pub fn about(meter: &MeterRow, stored: &StoredReadout, receiver: &mut Receiver) -> Vec<Readout> {
    let readouts = decode_all(receiver, &stored.telegrams);
    if stored.meter == meter.number { readouts } else { carried(&readouts, &meter.key) }
}

pub fn carried(readouts: &[Readout], meter: &MeterKey) -> Vec<Readout> {
    let contained = readouts.iter().flat_map(Readout::contained);
    contained.filter(|readout| MeterKey::of(readout).as_ref() == Some(meter)).cloned().collect()
}

/// The receiver as it was after the last stored telegram.
///
/// Its state is too large to save with each telegram, so it sees those since the last saving again.
pub fn restore(store: &Store, meters: Meters, zone: Tz) -> Result<Receiver, Error> {
    let mut receiver = Receiver::new().with_meters(meters).with_reject_replays(true);
    let mut filter = Filter::between(0, Number::MAX);
    if let Some((state, telegram)) = store.receiver_state()? {
        receiver.restore(&state)?;
        filter.after = telegram;
    }
    each_readout(store, filter, zone, |readout| {
        decode_all(&mut receiver, &readout.telegrams);
        Ok(())
    })?;
    Ok(receiver)
}

/// Visits the readouts in pages, so that a slow visitor keeps no transaction open.
pub fn each_readout(
    store: &Store,
    mut filter: Filter,
    zone: Tz,
    mut visit: impl FnMut(&StoredReadout) -> Result<(), Error>,
) -> Result<(), Error> {
    filter.last = filter.last.min(store.newest_telegram()?);
    loop {
        let page = store.readouts(&filter, PAGE, zone)?;
        let Some(last) = page.last() else { return Ok(()) };
        filter.after = last.last_telegram();
        page.iter().try_for_each(&mut visit)?;
    }
}
