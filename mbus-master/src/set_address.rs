//! Giving a meter its primary address, without ever moving two or making two share one.
//!
//! The meter is identified, the new address is checked to be silent, the command is sent, and the
//! meter is identified again at its new address.

use mbus_frame::{Ci, PrimaryAddress};

use crate::{
    Config, Error, ErrorKind, Finding, Operation, Target,
    line::{Answer, Line, Request, Sender},
    operation::{Machine, Signal},
    scan::{Identify, Seen},
};

/// The head of the record that holds a primary address: DIF and VIF.
pub(crate) const ADDRESS_RECORD: [u8; 2] = [0x01, 0x7A];

/// Gives one meter a new primary address. Its only item is that meter, as found at the new address.
///
/// Nothing is changed unless the target is exactly one meter and the new address is free. A meter
/// that already has the address is no error.
#[derive(Clone, Debug)]
pub struct SetAddress {
    line: Line,
    target: Target,
    to: PrimaryAddress,
    identify: Identify,
    stage: Stage,
}

/// The meter, and the narrowest way to reach it.
#[derive(Clone, Copy, Debug)]
struct Meter {
    sender: Sender,
    target: Target,
}

#[derive(Clone, Copy, Debug)]
enum Stage {
    New,
    Identifying,
    CheckingFree(Meter),
    Opening(Meter),
    Commanding(Meter),
    Verifying { meter: Meter, is_last_try: bool },
    Found(Sender),
    Done(Result<(), Error>),
}

impl SetAddress {
    /// Moves `target` to the address `to`, which is 0 to 250.
    pub fn new(target: impl Into<Target>, to: PrimaryAddress, config: Config) -> Self {
        let target = target.into();
        Self { line: Line::new(config), target, to, identify: Identify::new(target), stage: Stage::New }
    }

    fn next_stage(&mut self, answer: Answer) -> Result<Stage, Error> {
        match self.stage {
            Stage::New if self.to > PrimaryAddress::MAX => Err(ErrorKind::InvalidAddress.at(self.to)),
            Stage::New if !self.target.can_answer() => Err(ErrorKind::InvalidAddress.at(self.target)),
            Stage::New => Ok(self.look_at(self.target, Stage::Identifying)),
            Stage::Opening(meter) => {
                if matches!(meter.target, Target::Secondary(_)) {
                    answer.into_result().map_err(|kind| kind.at(meter.target))?;
                }
                let [dif, vif] = ADDRESS_RECORD;
                self.line.start(Request::command(meter.target, Ci::COMMAND, [dif, vif, self.to.0]));
                Ok(Stage::Commanding(meter))
            }
            // The answer proves nothing: a meter may move and not be heard, or acknowledge and stay.
            Stage::Commanding(meter) => {
                Ok(self.look_at(self.to.into(), Stage::Verifying { meter, is_last_try: false }))
            }
            Stage::Found(_) => Ok(Stage::Done(Ok(()))),
            Stage::Done(_) => Ok(self.stage),
            _ => match self.identify.resume(&mut self.line, answer)? {
                Some(seen) => self.judge(seen),
                None => Ok(self.stage),
            },
        }
    }

    fn judge(&mut self, seen: Seen) -> Result<Stage, Error> {
        match (self.stage, seen) {
            (Stage::Identifying, Seen::Meter { sender, proof, .. }) => {
                let meter = Meter { sender, target: proof.name().unwrap_or(self.target) };
                Ok(self.look_at(self.to.into(), Stage::CheckingFree(meter)))
            }
            (Stage::Identifying, Seen::Nobody) => Err(ErrorKind::NoAnswer.at(self.target)),
            (Stage::Identifying, Seen::Mute) => Err(ErrorKind::NoTelegram.at(self.target)),
            (Stage::Identifying, Seen::Collision) => Err(ErrorKind::Collision.at(self.target)),

            (Stage::CheckingFree(meter), Seen::Nobody) => {
                self.line.start(Request::open(meter.target));
                Ok(Stage::Opening(meter))
            }
            (Stage::CheckingFree(meter), Seen::Meter { sender, .. }) if meter.is_already(sender) => {
                Ok(Stage::Found(sender))
            }
            (Stage::CheckingFree(_), _) => Err(ErrorKind::AddressTaken.at(self.to)),

            (Stage::Verifying { meter, .. }, Seen::Meter { sender, .. })
                if sender.name() == meter.sender.name() =>
            {
                Ok(Stage::Found(sender))
            }
            // A meter may be deaf while it stores the address.
            (Stage::Verifying { meter, is_last_try: false }, _) => {
                self.identify = Identify::new(self.to.into());
                self.line.start(self.identify.opening().after_pause());
                Ok(Stage::Verifying { meter, is_last_try: true })
            }
            (_, Seen::Collision) => Err(ErrorKind::Collision.at(self.to)),
            _ => Err(ErrorKind::AddressNotSet.at(self.to)),
        }
    }

    fn look_at(&mut self, target: Target, stage: Stage) -> Stage {
        self.identify = Identify::new(target);
        self.line.start(self.identify.opening());
        stage
    }
}

impl Meter {
    /// Whether this is the meter that answered at the new address, and not one of the same name.
    fn is_already(self, there: Sender) -> bool {
        let hides_address = !self.sender.tells_address() && self.sender.id.is_some();
        self.sender.name() == there.name() && (self.sender.address == there.address || hides_address)
    }
}

impl Machine for SetAddress {
    fn line(&mut self) -> &mut Line {
        &mut self.line
    }

    fn resume(&mut self, answer: Answer) -> Option<Signal> {
        self.stage = self.next_stage(answer).unwrap_or_else(|error| Stage::Done(Err(error)));
        match self.stage {
            Stage::Found(_) => Some(Signal::Item),
            Stage::Done(result) => Some(Signal::Done(result)),
            _ => None,
        }
    }
}

impl Operation for SetAddress {
    type Item<'a> = Finding;

    fn last_item(&self) -> Option<Finding> {
        match self.stage {
            Stage::Found(sender) => Some(Finding::meter(self.to.into(), sender)),
            _ => None,
        }
    }
}
