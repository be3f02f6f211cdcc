//! Putting fragmented messages together.

use core::{fmt, time::Duration};

use mbus_app::{Identity, Link, PrimaryAddress, Security};

use crate::{
    ErrorKind,
    afl::{Afl, MessageFields},
    buffer::Space,
};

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
    arrivals: u64,
}

#[derive(Clone)]
struct Place<const LEN: usize> {
    progress: Option<Progress>,
    bytes: heapless::Vec<u8, LEN>,
}

/// A radio frame's link address, or a wired one's primary address.
type Sender = (Option<Identity>, Option<PrimaryAddress>);

#[derive(Clone, Copy)]
struct Progress {
    sender: Sender,
    fields: MessageFields,
    link_security: Security,
    in_step: bool,
    // Of the last fragment.
    fragment_id: u8,
    fragment_start: usize,
    access_number: Option<u8>,
    time: Duration,
    arrival: u64,
}

impl<const SENDERS: usize, const LEN: usize> Fragments<SENDERS, LEN> {
    /// An empty store, in which a message waits two minutes for its next fragment.
    pub const fn new() -> Self {
        let places = [const { Place { progress: None, bytes: heapless::Vec::new() } }; SENDERS];
        Self { places, timeout: Duration::from_secs(120), arrivals: 0 }
    }

    /// Sets how long a message waits for its next fragment.
    pub const fn set_timeout(&mut self, timeout: Duration) {
        self.timeout = timeout;
    }
}

impl<const SENDERS: usize, const LEN: usize> Default for Fragments<SENDERS, LEN> {
    fn default() -> Self {
        Self::new()
    }
}

impl<const SENDERS: usize, const LEN: usize> fmt::Debug for Fragments<SENDERS, LEN> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(
            f,
            "Fragments({} of {SENDERS})",
            self.places.iter().filter(|place| place.progress.is_some()).count()
        )
    }
}

pub(crate) struct Fragment<'f> {
    pub(crate) link: &'f Link<'f>,
    pub(crate) afl: &'f Afl,
    pub(crate) bytes: &'f [u8],
    pub(crate) link_security: Security,
    /// The ELL's.
    pub(crate) access_number: Option<u8>,
    pub(crate) time: Duration,
}

pub(crate) struct Message<'a> {
    pub(crate) bytes: &'a [u8],
    pub(crate) fields: MessageFields,
    /// The weakest among its fragments.
    pub(crate) link_security: Security,
    /// No access number of the ELL was skipped or went back.
    pub(crate) in_step: bool,
}

pub(crate) trait FragmentStore {
    /// Adds a fragment, and gives the message if that was its last.
    fn add<'a>(
        &mut self,
        fragment: &Fragment<'_>,
        space: &mut Space<'a>,
    ) -> Result<Option<Message<'a>>, ErrorKind>;

    /// Drops the unfinished message of the sender of `link`.
    fn discard(&mut self, link: &Link<'_>);
}

fn sender_of(link: &Link<'_>) -> Sender {
    (link.sender(), link.primary_address())
}

impl<const SENDERS: usize, const LEN: usize> FragmentStore for Fragments<SENDERS, LEN> {
    fn add<'a>(
        &mut self,
        fragment: &Fragment<'_>,
        space: &mut Space<'a>,
    ) -> Result<Option<Message<'a>>, ErrorKind> {
        let &Fragment { link, afl, bytes, link_security, access_number, time } = fragment;
        let sender = sender_of(link);
        self.arrivals += 1;
        // The sender's own place, else a free one, else the one that has waited longest.
        let rank = |place: &&mut Place<LEN>| match place.progress {
            Some(progress) if progress.sender == sender => 0,
            Some(progress) => progress.arrival.saturating_add(1),
            None => 1,
        };
        let place = self.places.iter_mut().min_by_key(rank).ok_or(ErrorKind::MessageTooLong)?;
        let mut progress = Progress {
            sender,
            fields: afl.fields,
            link_security,
            in_step: true,
            fragment_id: afl.fragment_id,
            fragment_start: 0,
            access_number,
            time,
            arrival: self.arrivals,
        };
        if afl.fragment_id <= 1 {
            place.progress = None;
            place.bytes.clear();
        } else {
            let earlier = place
                .progress
                .take_if(|earlier| earlier.sender == sender)
                .filter(|earlier| time.abs_diff(earlier.time) <= self.timeout)
                .ok_or(ErrorKind::FragmentOutOfOrder)?;
            if afl.fragment_id == earlier.fragment_id
                && place.bytes.get(earlier.fragment_start..) == Some(bytes)
            {
                place.progress = Some(earlier);
                return Ok(None);
            }
            progress =
                earlier.followed_by(progress, place.bytes.len()).ok_or(ErrorKind::FragmentOutOfOrder)?;
        }
        place.bytes.extend_from_slice(bytes).map_err(|_| ErrorKind::MessageTooLong)?;
        if afl.more_fragments {
            place.progress = Some(progress);
            return Ok(None);
        }
        let Progress { fields, link_security, in_step, .. } = progress;
        Ok(Some(Message { bytes: space.copy(&place.bytes)?, fields, link_security, in_step }))
    }

    fn discard(&mut self, link: &Link<'_>) {
        let sender = sender_of(link);
        for place in &mut self.places {
            place.progress.take_if(|progress| progress.sender == sender);
        }
    }
}

impl Progress {
    fn followed_by(self, next: Self, fragment_start: usize) -> Option<Self> {
        let steps = next.access_number.zip(self.access_number).map(|(next, own)| next.wrapping_sub(own));
        Some(Self {
            fields: self
                .fields
                .merged(next.fields)
                .filter(|_| self.fragment_id.checked_add(1) == Some(next.fragment_id))?,
            link_security: self.link_security.min(next.link_security),
            in_step: self.in_step && matches!(steps, None | Some(0 | 1)),
            fragment_start,
            ..next
        })
    }
}
