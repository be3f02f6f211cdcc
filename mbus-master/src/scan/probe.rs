//! Finding out who answers to one address.

use crate::{
    Error, ErrorKind, SecondaryAddress, Target,
    line::{Answer, Line, Request, Sender},
};

/// No meter has this address, so what answers to it is the line's own noise.
const NOBODY: SecondaryAddress = SecondaryAddress([0xEE, 0xEE, 0xEE, 0xEE, 0, 0, 0xEE, 0xEE]);
/// So many answers for nobody in a row may still be chance.
const MAX_STRIKES: u8 = 2;

#[derive(Clone, Copy, Debug)]
pub(crate) enum Seen {
    Nobody,
    /// Acknowledged, but no telegram.
    Mute,
    Collision,
    Meter {
        sender: Sender,
        proof: Proof,
        /// There were also signs of another meter, which may have been a damaged reply.
        has_company: bool,
    },
}

/// What came of selecting the meter that a telegram names. Replies can overlap into a valid
/// telegram of a meter that does not exist.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Proof {
    /// It answered alone.
    Selected,
    /// It exists, but another meter answers to its name too.
    Shared,
    /// It did not answer.
    Missing,
    /// The telegram names no meter.
    Nameless,
}

impl Proof {
    /// The name that reaches `sender` alone, even if its reply hid another meter's.
    pub(crate) fn name_of(self, sender: Sender) -> Option<Target> {
        sender.name().filter(|_| self == Self::Selected).map(Target::from)
    }
}

#[derive(Clone, Copy, Debug)]
enum Stage {
    Opening,
    Asking {
        opening: Answer,
    },
    /// Holds how often the line has answered for nobody so far.
    TestingLine(u8),
    Selecting(Sender, SecondaryAddress),
    Confirming(Sender),
}

#[derive(Clone, Copy, Debug)]
pub(super) struct Probe {
    pub(super) target: Target,
    /// A collision here will be reported and not taken apart, so it has to be certain.
    is_final: bool,
    stage: Stage,
    repeats: u8,
    first_sender: Option<Sender>,
    has_company: bool,
}

impl Probe {
    /// The caller starts [`Request::open`] on the line.
    pub(super) const fn new(target: Target, is_final: bool) -> Self {
        Self { target, is_final, stage: Stage::Opening, repeats: 0, first_sender: None, has_company: false }
    }

    /// Gives the verdict, or starts another exchange.
    pub(super) fn resume(&mut self, line: &mut Line, answer: Answer) -> Result<Option<Seen>, Error> {
        let is_primary = matches!(self.target, Target::Primary(_));
        Ok(match (self.stage, answer) {
            (_, Answer::Babble) => return Err(ErrorKind::Noise.at(self.target)),
            (Stage::Opening, _) if answer.is_nobody() && !is_primary => Some(Seen::Nobody),
            // Some meters answer no link reset, so a silent primary address is still asked once.
            (Stage::Opening, opening) => {
                let request = ask(self.target).long_shot(opening.is_nobody() && self.repeats == 0);
                self.start(line, request, Stage::Asking { opening })
            }
            (Stage::Asking { opening }, _) => match line.tally().sender {
                Some(_) if line.tally().has_rival => self.doubt(line, opening, Answer::Garbled),
                Some(sender) => self.consider(line, sender),
                None => self.doubt(line, opening, answer),
            },
            (Stage::TestingLine(strikes), Answer::Valid | Answer::Garbled) if strikes < MAX_STRIKES => {
                self.start(line, Request::open(NOBODY.into()), Stage::TestingLine(strikes + 1))
            }
            (Stage::TestingLine(_), Answer::Garbled) if !line.tally().has_damage => {
                line.expect_strays();
                self.repeat(line)
            }
            (Stage::TestingLine(_), Answer::Valid | Answer::Garbled) => {
                return Err(ErrorKind::Noise.at(self.target));
            }
            (Stage::TestingLine(_), _) => self.repeat(line),
            (Stage::Selecting(sender, _), _) if answer.is_nobody() => self.found(sender, Proof::Missing),
            (Stage::Selecting(sender, name), _) => {
                self.start(line, ask(name.into()), Stage::Confirming(sender))
            }
            (Stage::Confirming(sender), _) => match line.tally().sender {
                Some(alone) if alone.name() != sender.name() => self.found(sender, Proof::Missing),
                Some(_) if line.tally().has_rival => self.found(sender, Proof::Shared),
                // The overlap here has the name of a meter elsewhere.
                Some(alone)
                    if is_primary
                        && alone.tells_address()
                        && sender.tells_address()
                        && alone.address != sender.address =>
                {
                    Some(Seen::Collision)
                }
                Some(_) if is_primary => self.found(sender, Proof::Selected),
                // Under wildcards, the A field may have been an overlap.
                Some(alone) => self.found(alone, Proof::Selected),
                None if line.tally().has_damage => self.found(sender, Proof::Shared),
                None => self.found(sender, Proof::Missing),
            },
        })
    }

    fn consider(&mut self, line: &mut Line, sender: Sender) -> Option<Seen> {
        let first = *self.first_sender.get_or_insert(sender);
        self.has_company |= line.tally().has_damage || first.id.is_some() && first != sender;
        // Where replies get lost, one of two meters may have missed the request.
        let may_miss_one = line.is_lossy() && !self.has_company && !self.is_final;
        match sender.name() {
            Some(name) if Target::from(name) == self.target => self.found(sender, Proof::Selected),
            name if self.repeats == 0 && (name.is_none() || may_miss_one) => self.repeat(line),
            Some(name) => self.start(line, Request::open(name.into()), Stage::Selecting(sender, name)),
            None => self.found(sender, Proof::Nameless),
        }
    }

    /// No telegram came. A late or stray byte can feign a meter, but hardly four times.
    fn doubt(&mut self, line: &mut Line, opening: Answer, asking: Answer) -> Option<Seen> {
        let seen = match (opening, asking) {
            (Answer::Valid, Answer::Garbled) if !self.is_final => return Some(Seen::Collision),
            (_, Answer::Garbled) | (Answer::Garbled, _) => Seen::Collision,
            (Answer::Valid, _) => Seen::Mute,
            _ => return Some(Seen::Nobody),
        };
        match self.repeats {
            0 => self.start(line, Request::open(NOBODY.into()), Stage::TestingLine(0)),
            1 | 2 => self.repeat(line),
            _ => Some(seen),
        }
    }

    fn repeat(&mut self, line: &mut Line) -> Option<Seen> {
        self.repeats += 1;
        self.start(line, Request::open(self.target), Stage::Opening)
    }

    fn start(&mut self, line: &mut Line, request: Request, stage: Stage) -> Option<Seen> {
        line.start(request);
        self.stage = stage;
        None
    }

    fn found(&self, sender: Sender, proof: Proof) -> Option<Seen> {
        Some(Seen::Meter { sender, proof, has_company: self.has_company })
    }
}

fn ask(target: Target) -> Request {
    Request::telegram(target, true, None).lingering(true)
}
