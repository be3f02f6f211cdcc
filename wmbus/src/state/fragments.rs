//! The store of unfinished messages, with a fixed number of places.
//!
//! Many meters send at once, so their fragments interleave. This file finds each sender's place, and
//! `assembly` has the rules for what happens there.

use core::{fmt, time::Duration};

use super::assembly::{Assembly, DEFAULT_TIMEOUT, Fragment, Progress, Sender};
use crate::{ErrorKind, buffer::Workspace, message::Message};

/// What a decoder needs of a store of fragments.
pub(crate) trait FragmentStore {
    /// Takes a fragment, and gives its message if that is now complete.
    fn add<'a>(
        &mut self,
        fragment: &Fragment<'_>,
        workspace: &mut Workspace<'a>,
    ) -> Result<Option<Message<'a>>, ErrorKind>;

    /// Drops the unfinished message of a sender who has gone on to another.
    fn abandon(&mut self, sender: Sender);
}

/// The unfinished messages of up to `SENDERS` senders at a time, of up to `LEN` bytes each.
/// OMS allows 16 KiB.
///
/// A first fragment replaces its sender's unfinished message. When all places are taken, it
/// replaces the message that has waited longest. A repeat of the last fragment is ignored. Any
/// other fragment that is out of order ends its message with an error.
///
/// A MAC (modes 7 and 10) proves that the fragments belong together. Without one there are only
/// their numbers, the message length, the ELL's access numbers where the frames have them, and the
/// time: so tell the decoder the time with [`set_time`](crate::Decoder::set_time).
#[derive(Clone)]
pub struct Fragments<const SENDERS: usize, const LEN: usize> {
    places: [Place<LEN>; SENDERS],
    timeout: Duration,
    /// How many fragments have been stored. It orders the messages by how long they have waited.
    arrivals: u64,
}

#[derive(Clone)]
struct Place<const LEN: usize> {
    tenant: Option<Tenant>,
    assembly: Assembly<heapless::Vec<u8, LEN>>,
}

#[derive(Clone, Copy)]
struct Tenant {
    sender: Sender,
    last_arrival: u64,
}

impl<const SENDERS: usize, const LEN: usize> Fragments<SENDERS, LEN> {
    /// An empty store, in which a message waits two minutes for its next fragment.
    pub const fn new() -> Self {
        let places =
            [const { Place { tenant: None, assembly: Assembly::new(heapless::Vec::new()) } }; SENDERS];
        Self { places, timeout: DEFAULT_TIMEOUT, arrivals: 0 }
    }

    /// Sets how long a message waits for its next fragment.
    pub const fn set_timeout(&mut self, timeout: Duration) {
        self.timeout = timeout;
    }
}

impl<const LEN: usize> Place<LEN> {
    fn belongs_to(&self, sender: Sender) -> bool {
        self.tenant.is_some_and(|tenant| tenant.sender == sender)
    }
}

impl<const SENDERS: usize, const LEN: usize> FragmentStore for Fragments<SENDERS, LEN> {
    fn add<'a>(
        &mut self,
        fragment: &Fragment<'_>,
        workspace: &mut Workspace<'a>,
    ) -> Result<Option<Message<'a>>, ErrorKind> {
        let sender = fragment.sender;
        // The sender's own place comes first, then a free one, then the one that has waited longest.
        let rank = |place: &&mut Place<LEN>| {
            (!place.belongs_to(sender), place.tenant.map(|tenant| tenant.last_arrival))
        };
        let place = self.places.iter_mut().min_by_key(rank).ok_or(ErrorKind::MessageTooLong)?;
        if !fragment.control.is_first() && !place.belongs_to(sender) {
            return Err(ErrorKind::FragmentOutOfOrder);
        }
        // An error or a complete message leaves the place free.
        let tenant = place.tenant.take();
        match place.assembly.add(fragment, self.timeout)? {
            Progress::Unchanged => place.tenant = tenant,
            Progress::Extended => {
                self.arrivals += 1;
                place.tenant = Some(Tenant { sender, last_arrival: self.arrivals });
            }
            Progress::Complete => return place.assembly.message(workspace).map(Some),
        }
        Ok(None)
    }

    fn abandon(&mut self, sender: Sender) {
        if let Some(place) = self.places.iter_mut().find(|place| place.belongs_to(sender)) {
            place.tenant = None;
        }
    }
}

impl<const SENDERS: usize, const LEN: usize> Default for Fragments<SENDERS, LEN> {
    fn default() -> Self {
        Self::new()
    }
}

impl<const SENDERS: usize, const LEN: usize> fmt::Debug for Fragments<SENDERS, LEN> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let taken = self.places.iter().filter(|place| place.tenant.is_some()).count();
        write!(f, "Fragments({taken} of {SENDERS})")
    }
}
