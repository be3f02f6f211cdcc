//! Readouts on several cores.
//!
//! One thread reads and opens all telegrams in their order, so fragments, compact frames and replays
//! come out as they do without threads. Making the records and their text is most of the work, and
//! that goes to the other threads in turn, a batch at a time.

use std::{
    collections::VecDeque,
    num::NonZero,
    sync::mpsc::{self, Receiver, Sender},
    thread::{self, Scope},
};

use super::Readouts;
use crate::{Error, Readout};

type Batch = Vec<Result<Readout, Error>>;

/// Long enough to outweigh waking a thread, and short enough to stay in a core's cache.
const BATCH_LEN: usize = 128;
/// A thread has the next batches waiting while it works on one.
const BATCHES_A_THREAD: usize = 4;
/// The thread that reads cannot feed more than these.
const MAX_THREADS: usize = 16;

struct Worker<T> {
    batches: Sender<Batch>,
    results: Receiver<T>,
}

impl Readouts<'_> {
    /// Has up to `jobs` threads do `work` on batches of the items, and gives each result to `finish`
    /// on this thread, in the order of the input and in constant memory. An error of `finish` ends it.
    ///
    /// A batch waits until it is full, so take one job for a live stream: then each item is a batch of
    /// its own as soon as it has come, and no thread is started.
    ///
    /// ```
    /// # std::env::set_current_dir("../samples")?;
    /// let mut count = 0;
    /// mbus_host::read("bus.hex")?.in_parallel(
    ///     std::thread::available_parallelism()?,
    ///     |batch| batch.iter().flatten().map(|readout| readout.records().len()).sum::<usize>(),
    ///     |records| Ok::<(), mbus_host::Error>(count += records),
    /// )?;
    /// assert!(count > 0);
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    pub fn in_parallel<T: Send, E>(
        &mut self,
        jobs: NonZero<usize>,
        work: impl Fn(Vec<Result<Readout, Error>>) -> T + Sync,
        mut finish: impl FnMut(T) -> Result<(), E>,
    ) -> Result<(), E> {
        thread::scope(|scope| {
            let wanted = if jobs.get() == 1 { 0 } else { jobs.get().min(MAX_THREADS) };
            let workers: Vec<_> = (0..wanted).map_while(|_| Worker::start(scope, &work)).collect();
            if workers.is_empty() {
                return self.try_for_each(|item| finish(work(vec![item])));
            }
            // A worker that is gone has panicked, which the end of the scope passes on.
            let mut finish_next_of = |worker: &Worker<T>| worker.results.recv().map_or(Ok(()), &mut finish);
            let mut busy = VecDeque::new();
            for worker in workers.iter().cycle() {
                let mut batch = Vec::with_capacity(BATCH_LEN);
                batch.extend(self.by_ref().take(BATCH_LEN));
                if batch.is_empty() || worker.batches.send(batch).is_err() {
                    break;
                }
                busy.push_back(worker);
                if busy.len() == BATCHES_A_THREAD * workers.len() {
                    busy.pop_front().map_or(Ok(()), &mut finish_next_of)?;
                }
            }
            busy.into_iter().try_for_each(finish_next_of)
        })
    }
}

impl<T: Send> Worker<T> {
    /// `None` if the system has no thread to give.
    fn start<'scope>(
        scope: &'scope Scope<'scope, '_>,
        work: &'scope (impl Fn(Batch) -> T + Sync),
    ) -> Option<Self>
    where
        T: 'scope,
    {
        let (batches, inbox) = mpsc::channel();
        let (outbox, results) = mpsc::channel();
        let run = move || inbox.into_iter().try_for_each(|batch| outbox.send(work(batch))).is_ok();
        thread::Builder::new().spawn_scoped(scope, run).ok()?;
        Some(Self { batches, results })
    }
}
