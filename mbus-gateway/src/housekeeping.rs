//! Deleting what is older than `keep` and waits for nothing.

use std::time::Duration;

use crate::{
    clock::Now,
    config::Feed,
    gateway::Gateway,
    store::{self, Number},
};

const LONGEST_PAUSE: Duration = Duration::from_secs(3600);
/// The store is free for the intake after this many meters.
const METERS_AT_A_TIME: usize = 100;

pub fn run(gateway: &Gateway) {
    let keep = gateway.config.keep.to_std().unwrap_or(LONGEST_PAUSE);
    while !gateway.is_stopping() {
        if let Err(error) = prune(gateway, Now::read()) {
            gateway.log.warning(format_args!("cannot delete old telegrams: {error}"));
        }
        gateway.pause(keep.clamp(Duration::from_secs(1), LONGEST_PAUSE));
    }
}

pub fn prune(gateway: &Gateway, now: Now) -> store::Result<()> {
    let store = gateway.store.lock();
    // A restart needs the telegrams that the receiver's saved state has not seen.
    let mut first_telegram = store.receiver_state()?.map_or(0, |(_, telegram)| telegram) + 1;
    let mut first_entry = Number::MAX;
    for (report, outlet) in gateway.config.reports.iter().zip(&gateway.reports) {
        let feed = report.format.feed();
        let first =
            if matches!(feed, Feed::Log | Feed::Events) { &mut first_entry } else { &mut first_telegram };
        if let (_, Some(waiting)) = store.waiting(&store.report(outlet.number)?, feed)? {
            *first = waiting.min(*first);
        }
        store.prune_used_seconds(&outlet.series)?;
    }
    store.prune_log(first_entry)?;
    drop(store);

    let cutoff = now.seconds() - gateway.config.keep.num_seconds();
    let meters: Vec<Number> = gateway.roster.lock().known.keys().copied().collect();
    for meters in meters.chunks(METERS_AT_A_TIME) {
        while !gateway.is_stopping() && gateway.store.lock().prune(meters, cutoff, first_telegram)? {}
    }
    Ok(())
}
