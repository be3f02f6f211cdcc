//! Finding out who answers to one address: nobody, one meter, several, or the line's own noise.

use super::proof::{Proof, Trial};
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
    /// Something acknowledged, but sent no telegram.
    Mute,
    Collision,
    Meter {
        sender: Sender,
        proof: Proof,
        /// There were also signs of another meter, which may have been a damaged reply.
        has_company: bool,
    },
}

#[derive(Clone, Copy, Debug)]
enum Stage {
    Opening,
    Asking {
        opening: Answer,
    },
    /// Holds how often the line has answered for nobody so far.
    TestingLine(u8),
    /// The selected meter is being reset, so that it sends its first telegram next.
    Rewinding,
    Proving(Trial),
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
                let request = Request::telegram(self.target, true, None).lingering(true);
                let request = request.long_shot(opening.is_nobody() && self.repeats == 0);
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
            (Stage::Rewinding, _) => self.repeat(line),
            (Stage::Proving(mut trial), _) => {
                let proof = trial.resume(line, answer);
                self.stage = Stage::Proving(trial);
                proof.and_then(|proof| self.conclude(trial, proof))
            }
        })
    }

    fn conclude(&self, trial: Trial, proof: Proof) -> Option<Seen> {
        let heard = trial.heard;
        match (trial.alone.filter(|_| matches!(proof, Proof::Selected(_))), self.target) {
            // The overlap at this address has the name of a meter elsewhere.
            (Some(alone), Target::Primary(_))
                if alone.tells_address() && heard.tells_address() && alone.address != heard.address =>
            {
                Some(Seen::Collision)
            }
            // Under wildcards, the A field may have been an overlap.
            (Some(alone), Target::Secondary(_)) => self.found(alone, proof),
            _ => self.found(heard, proof),
        }
    }

    fn consider(&mut self, line: &mut Line, sender: Sender) -> Option<Seen> {
        let first = *self.first_sender.get_or_insert(sender);
        self.has_company |= line.tally().has_damage || first.id.is_some() && first != sender;
        // Where replies get lost, one of two meters may have missed the request.
        let may_miss_one = line.is_lossy() && !self.has_company && !self.is_final;
        match sender.name() {
            Some(name) if Target::from(name) == self.target => self.found(sender, Proof::Selected(name)),
            // A meter that a selection does not rewind may be at a later telegram, which lacks the name.
            None if self.repeats == 0 && matches!(self.target, Target::Secondary(_)) => {
                self.start(line, Request::reset(self.target), Stage::Rewinding)
            }
            name if self.repeats == 0 && (name.is_none() || may_miss_one) => self.repeat(line),
            Some(name) => {
                self.stage = Stage::Proving(Trial::start(line, sender, name));
                None
            }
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
