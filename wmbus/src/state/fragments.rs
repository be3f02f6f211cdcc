//! Putting fragmented messages together.

use core::{fmt, time::Duration};

use mbus_app::{Identity, PrimaryAddress, Security};

use crate::{ErrorKind, buffer::Space, layers::Layers};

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
    /// The AFL's fields, whichever fragment brought them.
    fields: [heapless::Vec<u8, 16>; 5],
}

/// A radio frame's link address, or a wired one's primary address.
type Sender = (Option<Identity>, Option<PrimaryAddress>);

#[derive(Clone, Copy)]
struct Progress {
    sender: Sender,
    provenance: Provenance,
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
        let places = [const {
            Place { progress: None, bytes: heapless::Vec::new(), fields: [const { heapless::Vec::new() }; 5] }
        }; SENDERS];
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

/// What the frames of a message say for it.
#[derive(Clone, Copy)]
pub(crate) struct Provenance {
    /// The weakest among them.
    pub(crate) link_security: Security,
    /// No access number of the ELL was skipped or went back.
    pub(crate) in_step: bool,
}

pub(crate) trait FragmentStore {
    /// Takes a frame whose AFL has been read, and says whether its message is whole.
    /// If so, `layers` and `provenance` are now those of that message.
    fn add<'a>(
        &mut self,
        layers: &mut Layers<'a>,
        provenance: &mut Provenance,
        time: Duration,
        space: &mut Space<'a>,
    ) -> Result<bool, ErrorKind>;
}

impl<const SENDERS: usize, const LEN: usize> FragmentStore for Fragments<SENDERS, LEN> {
    fn add<'a>(
        &mut self,
        layers: &mut Layers<'a>,
        provenance: &mut Provenance,
        time: Duration,
        space: &mut Space<'a>,
    ) -> Result<bool, ErrorKind> {
        let (sender, fragment_id) =
            ((layers.link.sender(), layers.link.primary_address()), layers.afl.fragment_id);
        // The sender's own place, else a free one, else the one that has waited longest.
        let rank = |place: &&mut Place<LEN>| match place.progress {
            Some(progress) if progress.sender == sender => 0,
            Some(progress) => progress.arrival.saturating_add(1),
            None => 1,
        };
        let mut place = self.places.iter_mut().min_by_key(rank);
        let earlier =
            place.as_mut().and_then(|place| place.progress.take_if(|earlier| earlier.sender == sender));
        if !layers.afl.is_fragment() {
            return Ok(true);
        }
        let place = place.ok_or(ErrorKind::MessageTooLong)?;

        let access_number = layers.ell.map(|ell| ell.access_number);
        match earlier.filter(|earlier| time.abs_diff(earlier.time) <= self.timeout) {
            _ if fragment_id <= 1 => place.clear(),
            Some(earlier)
                if fragment_id == earlier.fragment_id
                    && place.bytes.get(earlier.fragment_start..) == Some(layers.rest) =>
            {
                place.progress = Some(earlier);
                return Ok(false);
            }
            Some(earlier) if fragment_id - 1 == earlier.fragment_id => {
                let steps =
                    access_number.zip(earlier.access_number).map(|(now, before)| now.wrapping_sub(before));
                provenance.in_step = earlier.provenance.in_step && matches!(steps, None | Some(0 | 1));
                provenance.link_security = provenance.link_security.min(earlier.provenance.link_security);
            }
            _ => return Err(ErrorKind::FragmentOutOfOrder),
        }
        let fragment_start = place.bytes.len();
        place.append(layers)?;
        if layers.afl.more_fragments {
            self.arrivals += 1;
            let (provenance, arrival) = (*provenance, self.arrivals);
            place.progress = Some(Progress {
                sender,
                provenance,
                fragment_id,
                fragment_start,
                access_number,
                time,
                arrival,
            });
            return Ok(false);
        }
        for (field, kept) in layers.afl.fields.iter_mut().zip(&place.fields) {
            *field = space.copy(kept)?;
        }
        (layers.rest, layers.message_len) = (space.copy(&place.bytes)?, Some(place.bytes.len()));
        Ok(true)
    }
}

impl<const LEN: usize> Place<LEN> {
    fn clear(&mut self) {
        self.progress = None;
        self.bytes.clear();
        self.fields.iter_mut().for_each(|field| field.clear());
    }

    fn append(&mut self, fragment: &Layers<'_>) -> Result<(), ErrorKind> {
        for (kept, field) in self.fields.iter_mut().zip(fragment.afl.fields) {
            if kept.is_empty() {
                kept.extend_from_slice(field).map_err(|_| ErrorKind::AflLength)?;
            } else if !field.is_empty() && kept != field {
                return Err(ErrorKind::FragmentOutOfOrder);
            }
        }
        self.bytes.extend_from_slice(fragment.rest).map_err(|_| ErrorKind::MessageTooLong)
    }
}
