//! The rules by which one sender's fragments become a message.
//!
//! Fragments are numbered from 1, and all but the last say that more follow. Joining the wrong ones
//! would give records that no meter sent, so any doubt ends the message with an error.

use core::time::Duration;

use mbus_app::{FragmentControl, Identity, Link, PrimaryAddress, Security};

use super::list::{Full, List};
use crate::{ErrorKind, afl::MessageFields, buffer::Workspace, message::Message};

/// How long a message waits for its next fragment, unless the caller says otherwise.
pub(super) const DEFAULT_TIMEOUT: Duration = Duration::from_secs(120);

/// Whose fragments belong together: a radio frame has the first field, and a wired one the second.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(crate) struct Sender {
    link_address: Option<Identity>,
    primary_address: Option<PrimaryAddress>,
}

impl From<&Link<'_>> for Sender {
    fn from(link: &Link<'_>) -> Self {
        Self { link_address: link.sender(), primary_address: link.primary_address() }
    }
}

/// A frame that holds a part of a message.
pub(crate) struct Fragment<'a> {
    pub(crate) sender: Sender,
    pub(crate) control: FragmentControl,
    pub(crate) part: Message<'a>,
    /// The access number of the extended link layer, if the frame has one.
    pub(crate) access_number: Option<u8>,
    pub(crate) time: Duration,
}

/// What a fragment has done to its message.
pub(super) enum Progress {
    /// It was a copy of the one before, as a repeater makes.
    Unchanged,
    Extended,
    Complete,
}

/// A message, as far as it has come.
#[derive(Clone)]
pub(super) struct Assembly<Bytes> {
    bytes: Bytes,
    fields: MessageFields,
    link_security: Security,
    is_in_step: bool,
    latest: Option<Latest>,
}

/// What the next fragment is compared with.
#[derive(Clone, Copy)]
struct Latest {
    fragment_id: u8,
    /// Where its part starts in the message.
    start: usize,
    access_number: Option<u8>,
    time: Duration,
}

impl<Bytes: List<u8>> Assembly<Bytes> {
    pub(super) const fn new(bytes: Bytes) -> Self {
        Self {
            bytes,
            fields: MessageFields::NONE,
            link_security: Security::None,
            is_in_step: true,
            latest: None,
        }
    }

    /// After an error, only a first fragment may be added.
    pub(super) fn add(&mut self, fragment: &Fragment<'_>, timeout: Duration) -> Result<Progress, ErrorKind> {
        let Fragment { control, ref part, access_number, time, .. } = *fragment;
        let fragment_id = control.fragment_id();
        let latest = self.latest.filter(|latest| time.abs_diff(latest.time) <= timeout);
        match latest {
            _ if control.is_first() => self.start_with(part),
            Some(latest)
                if fragment_id == latest.fragment_id
                    && self.bytes.get(latest.start..) == Some(part.bytes) =>
            {
                return Ok(Progress::Unchanged);
            }
            Some(latest) if fragment_id - 1 == latest.fragment_id => {
                self.fields = self.fields.merge(part.fields).ok_or(ErrorKind::FragmentOutOfOrder)?;
                self.link_security = self.link_security.min(part.link_security);
                self.is_in_step &= follows(latest.access_number, access_number);
            }
            _ => return Err(ErrorKind::FragmentOutOfOrder),
        }
        self.latest = Some(Latest { fragment_id, start: self.bytes.len(), access_number, time });
        self.bytes.append(part.bytes).map_err(|Full| ErrorKind::MessageTooLong)?;
        Ok(if control.has(FragmentControl::MORE_FRAGMENTS) { Progress::Extended } else { Progress::Complete })
    }

    fn start_with(&mut self, first: &Message<'_>) {
        self.bytes.clear();
        self.fields = first.fields;
        self.link_security = first.link_security;
        self.is_in_step = true;
    }

    /// A copy of the complete message, which leaves the store free for the next.
    pub(super) fn message<'a>(&self, workspace: &mut Workspace<'a>) -> Result<Message<'a>, ErrorKind> {
        let Self { fields, link_security, is_in_step, .. } = *self;
        Ok(Message { bytes: workspace.copy(&self.bytes)?, fields, link_security, is_in_step })
    }
}

/// Whether no frame can be missing between two access numbers. Without them, nothing says that one is.
fn follows(earlier: Option<u8>, later: Option<u8>) -> bool {
    earlier.zip(later).is_none_or(|(earlier, later)| later.wrapping_sub(earlier) <= 1)
}
