//! The running gateway: its threads, its signals and its end.

use std::{
    io::{self, Write},
    net::TcpListener,
    sync::{
        Arc,
        atomic::Ordering,
        mpsc::{self, RecvTimeoutError},
    },
    thread,
    time::{Duration, Instant},
};

use futures_util::future::select;
use tokio::signal::unix::{SignalKind, signal};

use crate::{
    Error,
    clock::{EARLIEST_SET_CLOCK, Now},
    gateway::{Gateway, TICK},
    housekeeping,
    intake::{Arrival, Intake},
    reporting::Courier,
    setup::Setup,
    sources, web,
};

/// So many arrivals wait in memory while the disk is full. Then the sources wait.
const QUEUE_LEN: usize = 20_000;
/// What comes within a tick shares one transaction, up to this many readouts.
const MAX_BATCH: usize = 1000;
const FULL_DISK_PAUSE: Duration = Duration::from_secs(1);
/// How long a readout or a delivery may take to finish when the gateway stops. Either is safe to cut off.
const GRACE: Duration = Duration::from_secs(2);
const WEB_THREADS: usize = 4;

/// Runs until SIGTERM or SIGINT. `prepare` comes before the sources start.
pub fn run(setup: Setup, prepare: impl FnOnce(&Gateway, &mut Intake<'_>)) -> Result<(), Error> {
    let runtime = tokio::runtime::Builder::new_current_thread()
        .enable_all()
        .max_blocking_threads(WEB_THREADS)
        .build()?;
    // From here on a signal waits for its turn, and does not end the program.
    let [mut terminate, mut interrupt, mut hangup, _file_too_large] = {
        let _context = runtime.enter();
        let file_too_large = SignalKind::from_raw(rustix::process::Signal::XFSZ.as_raw());
        [
            signal(SignalKind::terminate())?,
            signal(SignalKind::interrupt())?,
            signal(SignalKind::hangup())?,
            signal(file_too_large)?,
        ]
    };
    // Threads that are cut off at the end still borrow it.
    let gateway: &'static Gateway =
        Box::leak(Box::new(Gateway::open(setup.config, setup.meters, setup.destinations, Now::read())?));
    let listener = gateway.config.web.as_ref().map(|web| {
        TcpListener::bind(web.listen).map_err(|error| format!("cannot listen on {}: {error}", web.listen))
    });
    let listener = listener.transpose()?;

    greet(gateway);
    let mut intake = Intake::new(gateway)?;
    prepare(gateway, &mut intake);
    let (sender, arrivals) = mpsc::sync_channel(QUEUE_LEN);
    let mut workers = vec![thread::spawn(|| housekeeping::run(gateway))];
    for index in 0..gateway.reports.len() {
        let courier = Courier::new(gateway, index)?;
        workers.push(thread::spawn(|| courier.run()));
    }
    if let Some(listener) = listener {
        // Nobody may be reading standard output.
        let _ = writeln!(io::stdout(), "The page is at http://{}/", listener.local_addr()?);
        let _context = runtime.enter();
        runtime.spawn(web::serve(gateway, listener, setup.password.map(Arc::from))?);
    }
    for index in 0..gateway.sources.len() {
        let sender = sender.clone();
        workers.push(thread::spawn(move || sources::run(gateway, index, &sender)));
    }
    runtime.spawn(async move {
        while hangup.recv().await.is_some() {
            gateway.reload.make();
        }
    });
    thread::spawn(move || {
        runtime.block_on(select(Box::pin(terminate.recv()), Box::pin(interrupt.recv())));
        gateway.stop.store(true, Ordering::Relaxed);
        runtime.shutdown_background();
    });

    while !gateway.is_stopping() {
        // A worker ends early only by a panic. A gateway that went on without it would lose readings in silence.
        if workers.iter().any(thread::JoinHandle::is_finished) && !gateway.is_stopping() {
            gateway.stop.store(true, Ordering::Relaxed);
            finish(gateway, &mut intake, &arrivals, &workers)?;
            return Err("a part of the gateway has failed".into());
        }
        if gateway.reload.take() {
            intake.reload_meters();
        }
        if !store_next(&mut intake, &arrivals) {
            gateway.pause(FULL_DISK_PAUSE);
        }
    }
    finish(gateway, &mut intake, &arrivals, &workers)
}

fn greet(gateway: &Gateway) {
    let log = &gateway.log;
    log.event("boot", format_args!("mbus-gateway {} has started", env!("CARGO_PKG_VERSION")));
    gateway.meters.lock().faults().iter().for_each(|fault| log.warning(fault));
    if gateway.started < EARLIEST_SET_CLOCK {
        log.warning("the system's clock is not set, so telegrams get wrong times until it is");
    }
}

/// Stores what comes within a tick, and says whether the store took it.
fn store_next(intake: &mut Intake<'_>, arrivals: &mpsc::Receiver<Arrival>) -> bool {
    let end = Instant::now() + TICK;
    while intake.unstored_count() < MAX_BATCH
        && let Some(left) = end.checked_duration_since(Instant::now())
    {
        match arrivals.recv_timeout(left) {
            Ok(arrival) => intake.take(arrival, Now::read()),
            Err(RecvTimeoutError::Timeout | RecvTimeoutError::Disconnected) => break,
        }
    }
    intake.flush(Now::read())
}

fn finish(
    gateway: &Gateway,
    intake: &mut Intake<'_>,
    arrivals: &mpsc::Receiver<Arrival>,
    workers: &[thread::JoinHandle<()>],
) -> Result<(), Error> {
    let end = Instant::now() + GRACE;
    while Instant::now() < end && !workers.iter().all(thread::JoinHandle::is_finished) {
        if !store_next(intake, arrivals) {
            thread::sleep(TICK);
        }
    }
    for arrival in arrivals.try_iter().take(QUEUE_LEN) {
        intake.take(arrival, Now::read());
        if intake.unstored_count() == MAX_BATCH {
            intake.flush(Now::read());
        }
    }
    gateway.log.info("mbus-gateway has stopped");
    intake.finish(Now::read());
    gateway.store.lock().checkpoint();
    match intake.unstored_count() {
        0 => Ok(()),
        count => Err(format!("{count} readout(s) could not be stored, and are lost").into()),
    }
}
