//! What comes before a readout's first request, so that the meter starts at its first telegram.
//!
//! ```text
//! by primary address:    SND_NKE                       | [application select]
//! by secondary address:  select, SND_NKE to FD, select | [application select]
//! ```
//!
//! A selection rewinds only some meters. The others need SND_NKE, which also ends the selection.

use mbus_frame::{Ci, PrimaryAddress};

use crate::{
    ErrorKind, Target,
    line::{Answer, Line, Request},
};

#[derive(Clone, Copy, Debug)]
pub(crate) struct Opening {
    target: Target,
    /// How the meter is addressed: as the target, or by its ID alone if it answers to nothing else.
    route: Target,
    /// The route is the ID alone, and no telegram has shown yet that it leads to the target.
    is_route_in_doubt: bool,
    /// The subcode of the application select, if one is to be sent.
    pub(crate) application: Option<u8>,
    is_acknowledged: bool,
    stage: Stage,
}

/// The exchange that is under way.
#[derive(Clone, Copy, Debug)]
enum Stage {
    Selecting,
    ResettingSelected,
    ResettingAll,
    /// The link reset at a primary address, or the second selection.
    Addressing,
    CheckingRoute,
    SelectingApplication,
}

impl Opening {
    pub(crate) const fn new(target: Target) -> Self {
        Self {
            target,
            route: target,
            is_route_in_doubt: false,
            application: None,
            is_acknowledged: false,
            stage: Stage::Addressing,
        }
    }

    /// Starts over, and gives the request that the caller starts on the line.
    pub(crate) fn begin(&mut self) -> Request {
        self.stage = match self.target {
            Target::Primary(_) => Stage::Addressing,
            Target::Secondary(_) => Stage::Selecting,
        };
        Request::open(self.route)
    }

    /// Whether a meter has shown that it is there.
    pub(crate) const fn is_acknowledged(&self) -> bool {
        self.is_acknowledged
    }

    /// Gives the next request, or `None` when the meter is ready to be read.
    pub(crate) fn resume(&mut self, line: &Line, answer: Answer) -> Result<Option<Request>, ErrorKind> {
        let is_selection = matches!(self.target, Target::Secondary(_));
        let (stage, request) = match self.stage {
            _ if answer == Answer::Babble => return Err(ErrorKind::Noise),
            Stage::Selecting if answer.is_nobody() => (Stage::Selecting, self.select_by_id_alone()?),
            Stage::Selecting => (Stage::ResettingSelected, Request::reset(self.route)),
            // Silence is normal here, but it may also mean that the meter was not selected.
            Stage::ResettingSelected if answer != Answer::Valid => {
                (Stage::ResettingAll, Request::reset(PrimaryAddress::BROADCAST.into()))
            }
            Stage::ResettingSelected | Stage::ResettingAll => (Stage::Addressing, Request::open(self.route)),
            Stage::Addressing if is_selection && answer.is_nobody() => {
                return answer.into_result().map(|()| None);
            }
            Stage::Addressing if self.is_route_in_doubt => {
                (Stage::CheckingRoute, Request::telegram(self.target, true, None).lingering(true))
            }
            // Some meters answer no link reset, so silence at a primary address is no failure yet.
            Stage::Addressing => {
                self.is_acknowledged = answer == Answer::Valid;
                let Some(subcode) = self.application else {
                    return Ok(None);
                };
                (Stage::SelectingApplication, Request::command(self.route, Ci::APPLICATION_RESET, [subcode]))
            }
            Stage::CheckingRoute => {
                // The line has dropped every telegram whose identity is not the target's.
                if line.tally().sender.is_none_or(|sender| sender.identity.is_none()) {
                    return Err(ErrorKind::NoAnswer);
                }
                self.is_route_in_doubt = false;
                (Stage::ResettingSelected, Request::reset(self.route))
            }
            // Without the application select, the telegrams would hold other values than were asked for.
            Stage::SelectingApplication => {
                return match answer.into_result() {
                    Err(ErrorKind::NoAnswer) if self.is_acknowledged => {
                        Err(ErrorKind::ApplicationNotSelected)
                    }
                    Err(kind) => Err(kind),
                    Ok(()) => {
                        self.is_acknowledged = true;
                        Ok(None)
                    }
                };
            }
        };
        self.stage = stage;
        Ok(Some(request))
    }

    /// Some meters answer a selection only if the four bytes after the ID are wildcards.
    fn select_by_id_alone(&mut self) -> Result<Request, ErrorKind> {
        self.route = self.route.by_id_alone().ok_or(ErrorKind::NoAnswer)?;
        self.is_route_in_doubt = true;
        Ok(Request::open(self.route))
    }
}
