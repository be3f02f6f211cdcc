//! The store of unfinished messages on the heap. They last for minutes, so it has no saved form.

use core::{fmt, time::Duration};
use std::collections::{BTreeMap, HashMap};

use super::BoundedVec;
use crate::{
    BUFFER_LEN, ErrorKind,
    buffer::Workspace,
    message::Message,
    state::{
        FragmentStore,
        assembly::{Assembly, DEFAULT_TIMEOUT, Fragment, Progress, Sender},
    },
};

/// The longest message that OMS allows.
const OMS_MESSAGE_LEN: usize = 16 << 10;

/// [`Fragments`](crate::Fragments) on the heap.
#[derive(Clone)]
pub struct GrowingFragments {
    unfinished: HashMap<Sender, Unfinished>,
    /// The same senders by their last arrival, so that the first has waited longest.
    queue: BTreeMap<u64, Sender>,
    /// How many fragments have been stored.
    arrivals: u64,
    most_senders: usize,
    longest_message: usize,
    timeout: Duration,
}

#[derive(Clone)]
struct Unfinished {
    assembly: Assembly<BoundedVec<u8>>,
    last_arrival: u64,
}

impl GrowingFragments {
    /// A store for up to `senders` unfinished messages at a time, of up to `len` bytes each, which wait
    /// two minutes for their next fragment. The default is 4,096 messages of 16 KiB.
    pub fn new(senders: usize, len: usize) -> Self {
        Self {
            unfinished: HashMap::new(),
            queue: BTreeMap::new(),
            arrivals: 0,
            most_senders: senders,
            longest_message: len,
            timeout: DEFAULT_TIMEOUT,
        }
    }

    /// Sets how long a message waits for its next fragment.
    pub const fn set_timeout(&mut self, timeout: Duration) {
        self.timeout = timeout;
    }

    /// The length of a work buffer that serves the longest message of this store.
    pub const fn buffer_len(&self) -> usize {
        self.longest_message.saturating_mul(3).saturating_add(BUFFER_LEN)
    }

    fn remove(&mut self, sender: Sender) -> Option<Unfinished> {
        let unfinished = self.unfinished.remove(&sender)?;
        self.queue.remove(&unfinished.last_arrival);
        Some(unfinished)
    }

    fn keep(&mut self, sender: Sender, unfinished: Unfinished) {
        self.queue.insert(unfinished.last_arrival, sender);
        self.unfinished.insert(sender, unfinished);
        if self.unfinished.len() > self.most_senders
            && let Some((_, longest_waiting)) = self.queue.pop_first()
        {
            self.unfinished.remove(&longest_waiting);
        }
    }
}

impl FragmentStore for GrowingFragments {
    fn add<'a>(
        &mut self,
        fragment: &Fragment<'_>,
        workspace: &mut Workspace<'a>,
    ) -> Result<Option<Message<'a>>, ErrorKind> {
        let mut unfinished = self.remove(fragment.sender).unwrap_or_else(|| Unfinished {
            assembly: Assembly::new(BoundedVec::new(self.longest_message)),
            last_arrival: 0,
        });
        match unfinished.assembly.add(fragment, self.timeout)? {
            Progress::Unchanged => {}
            Progress::Extended => {
                self.arrivals += 1;
                unfinished.last_arrival = self.arrivals;
            }
            Progress::Complete => return unfinished.assembly.message(workspace).map(Some),
        }
        self.keep(fragment.sender, unfinished);
        Ok(None)
    }

    fn abandon(&mut self, sender: Sender) {
        self.remove(sender);
    }
}

impl Default for GrowingFragments {
    fn default() -> Self {
        Self::new(4096, OMS_MESSAGE_LEN)
    }
}

impl fmt::Debug for GrowingFragments {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "GrowingFragments({} of {})", self.unfinished.len(), self.most_senders)
    }
}
