//! Commands that a meter only acknowledges.

use core::convert::Infallible;

use mbus_frame::{Ci, PrimaryAddress};

use crate::{
    Baud, Config, ErrorKind, Operation, Target,
    line::{Answer, Line, Request},
    operation::{Machine, Signal},
};

/// Sends one command, and ends when it is acknowledged. It has no items.
///
/// An acknowledgement means that at least one meter received it, not that it was carried out.
/// Every meter that the target matches gets it. [`PrimaryAddress::BROADCAST`] reaches all, and
/// none acknowledges.
#[derive(Clone, Debug)]
pub struct Command {
    line: Line,
    target: Target,
    /// What is still to be sent after the opening.
    request: Option<Request>,
    is_started: bool,
}

impl Command {
    /// Resets the link, or selects the meter: a quick way to see whether it is there.
    pub fn ping(target: impl Into<Target>, config: Config) -> Self {
        Self { line: Line::new(config), target: target.into(), request: None, is_started: false }
    }

    /// Resets the meter's application. A `subcode` picks the data set that it sends from then on,
    /// such as `0x10` for user data; meters differ in what they make of it.
    pub fn application_reset(target: impl Into<Target>, subcode: Option<u8>, config: Config) -> Self {
        let opening = Self::ping(target, config);
        match subcode {
            Some(subcode) => opening.then(Ci::APPLICATION_RESET, [subcode]),
            None => opening.then(Ci::APPLICATION_RESET, []),
        }
    }

    /// Tells the meter to change to `baud`, at the old rate in `config`.
    ///
    /// Then switch the port and [`ping`](Self::ping) at the new rate at once, or the meter falls
    /// back. Do so after an error too: the meter may have changed and its acknowledgement been lost.
    pub fn set_baud(target: impl Into<Target>, baud: Baud, config: Config) -> Self {
        Self::ping(target, config).then(baud.ci(), [])
    }

    fn then<const LEN: usize>(mut self, ci: Ci, data: [u8; LEN]) -> Self {
        self.request = Some(Request::command(self.target, ci, data));
        self
    }
}

impl Machine for Command {
    fn line(&mut self) -> &mut Line {
        &mut self.line
    }

    fn resume(&mut self, answer: Answer) -> Option<Signal> {
        let result = match (self.target, answer) {
            (Target::Primary(PrimaryAddress::SELECTED), _) => Err(ErrorKind::InvalidAddress),
            _ if !self.is_started => {
                self.is_started = true;
                self.line.start(Request::open(self.target));
                return None;
            }
            (Target::Primary(PrimaryAddress::BROADCAST), answer) if answer != Answer::Babble => Ok(()),
            _ => answer.into_result(),
        };
        // Some meters answer no link reset, but without a selection the command would go astray.
        let may_go_on =
            result.is_ok() || matches!(self.target, Target::Primary(_)) && result == Err(ErrorKind::NoAnswer);
        match self.request.take().filter(|_| may_go_on) {
            Some(request) => {
                self.line.start(request);
                None
            }
            None => Some(Signal::Done(result.map_err(|kind| kind.at(self.target)))),
        }
    }
}

impl Operation for Command {
    type Item<'a> = Infallible;

    fn last_item(&self) -> Option<Infallible> {
        None
    }
}
