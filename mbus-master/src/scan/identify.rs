//! Making sure that the meter which answers to an address exists.

use mbus_frame::PrimaryAddress;

use super::{Effort, Finding, FindingKind, Next, Proof, Seen, probe::Probe, search::Search};
use crate::{
    Error, SecondaryAddress, Target,
    line::{Answer, Line, Request, Sender},
};

/// A [`Probe`], and a second look where the meter cannot be selected by its name.
///
/// Such a meter either knows no secondary addressing or is an overlap of several. In the second
/// case, a search among the names that could have overlapped finds one of those at this address.
#[derive(Clone, Debug)]
pub(crate) struct Identify {
    target: Target,
    /// The probe is at the target, or at its ID alone once the whole target has drawn no answer.
    probe: Probe,
    doubt: Option<(Sender, Search)>,
}

impl Identify {
    /// The caller starts [`opening`](Self::opening) on the line.
    pub(crate) const fn new(target: Target) -> Self {
        Self { target, probe: Probe::new(target, true), doubt: None }
    }

    pub(crate) fn opening(&self) -> Request {
        Request::open(self.target())
    }

    pub(super) const fn target(&self) -> Target {
        self.target
    }

    /// Gives the verdict, or starts another exchange.
    pub(crate) fn resume(&mut self, line: &mut Line, answer: Answer) -> Result<Option<Seen>, Error> {
        if self.doubt.is_none() {
            match (self.probe.resume(line, answer)?, self.target()) {
                (Some(seen), _) if self.probe.target != self.target => return Ok(Some(self.if_target(seen))),
                (Some(Seen::Nobody), target) => {
                    let Some(id) = target.by_id_alone() else {
                        return Ok(Some(Seen::Nobody));
                    };
                    self.probe = Probe::new(id, true);
                    line.start(Request::open(id));
                    return Ok(None);
                }
                (Some(Seen::Meter { proof: Proof::Missing | Proof::Shared, .. }), Target::Secondary(_)) => {
                    return Ok(Some(Seen::Collision));
                }
                (Some(Seen::Meter { sender, proof: Proof::Missing, .. }), _) => {
                    self.doubt = Some((sender, Search::new(Effort::Quick, sender.name())));
                }
                (seen, _) => return Ok(seen),
            }
        }
        let address = self.target().link_address();
        while let Some((sender, search)) = &mut self.doubt {
            match search.resume(line, answer)? {
                Next::Busy => break,
                Next::Found(other) if has_part_in(other, *sender, address) => {
                    return Ok(Some(Seen::Collision));
                }
                Next::Found(_) => {}
                Next::End => {
                    return Ok(Some(Seen::Meter {
                        sender: *sender,
                        proof: Proof::Missing,
                        has_company: false,
                    }));
                }
            }
        }
        Ok(None)
    }

    /// What answered to the ID alone counts only if it is one meter with the target's whole name.
    fn if_target(&self, seen: Seen) -> Seen {
        match (seen, self.target) {
            (Seen::Meter { sender, proof: Proof::Selected(_), .. }, Target::Secondary(name))
                if sender.identity.is_some_and(|identity| name.matches(identity)) =>
            {
                seen
            }
            _ => Seen::Nobody,
        }
    }
}

/// Whether `other` can be one of several meters whose replies at `address` named `heard`.
fn has_part_in(other: Finding, heard: Sender, address: PrimaryAddress) -> bool {
    let (Target::Secondary(name), Some(heard)) = (other.target(), heard.name()) else {
        return false;
    };
    let name = other.identity().map_or(name, SecondaryAddress::from);
    let is_here = address > PrimaryAddress::MAX || other.primary_address().is_none_or(|own| own == address);
    other.kind() != FindingKind::NoTelegram
        && is_here
        && name != heard
        && name.bits() & heard.bits() == heard.bits()
}
