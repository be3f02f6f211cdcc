//! The look at one address, as a source of findings.

use super::{Finding, FindingKind, Identify, Next, Seen};
use crate::{
    Error, ErrorKind, Target,
    line::{Answer, Line},
};

#[derive(Clone, Debug)]
pub(super) struct Visit {
    pub(super) identify: Identify,
    is_started: bool,
    is_over: bool,
}

impl Visit {
    pub(super) const fn new(target: Target) -> Self {
        Self { identify: Identify::new(target), is_started: false, is_over: false }
    }

    /// With `prefers_name`, a meter is reported under its full name if that reaches it.
    pub(super) fn resume(
        &mut self,
        line: &mut Line,
        answer: Answer,
        prefers_name: bool,
    ) -> Result<Next, Error> {
        let target = self.identify.target();
        if !target.can_answer() {
            return Err(ErrorKind::InvalidAddress.at(target));
        } else if self.is_over {
            return Ok(Next::End);
        } else if !core::mem::replace(&mut self.is_started, true) {
            line.start(self.identify.opening());
            return Ok(Next::Busy);
        }
        let seen = self.identify.resume(line, answer)?;
        self.is_over = seen.is_some();
        Ok(match seen {
            None => Next::Busy,
            Some(Seen::Nobody) => Next::End,
            Some(Seen::Mute) => Next::Found(Finding::at(target, FindingKind::NoTelegram)),
            Some(Seen::Collision) => Next::Found(Finding::at(target, FindingKind::Collision)),
            Some(Seen::Meter { sender, proof, .. }) => {
                let name = proof.name().filter(|_| prefers_name);
                Next::Found(Finding::meter(name.unwrap_or(target), sender))
            }
        })
    }
}
