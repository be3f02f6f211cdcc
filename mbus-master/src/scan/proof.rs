//! Proving that the meter which a telegram names exists.
//!
//! Replies can overlap into a valid telegram of a meter that does not exist, so the meter is
//! selected by its full name and read again. If that draws no answer, it is tried by its ID alone,
//! as some meters demand. An overlap of meters that share the ID answers to that as well, but such
//! meters give themselves away: they also answer to the ID with one of their other bytes.

use super::field::{FIELDS, Field, ID_DIGITS};
use crate::{
    SecondaryAddress, Target,
    line::{Answer, Line, Request, Sender},
};

/// What came of selecting the meter that a telegram names.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Proof {
    /// The meter answered alone to this selection: its full name, or its ID.
    Selected(SecondaryAddress),
    /// The meter exists, but another answers to its name too.
    Shared,
    /// The meter did not answer.
    Missing,
    /// The telegram names no meter.
    Nameless,
}

impl Proof {
    /// The name that reaches the meter alone, even if its reply hid another meter's.
    pub(crate) fn name(self) -> Option<Target> {
        match self {
            Self::Selected(name) => Some(name.into()),
            _ => None,
        }
    }
}

/// The exchanges that lead to a [`Proof`].
#[derive(Clone, Copy, Debug)]
pub(super) struct Trial {
    /// The sender of the telegram that is on trial.
    pub(super) heard: Sender,
    /// The sender of the telegram that the selected meter gave.
    pub(super) alone: Option<Sender>,
    name: SecondaryAddress,
    /// The full name at first, and then the ID alone.
    selection: SecondaryAddress,
    stage: Stage,
}

#[derive(Clone, Copy, Debug)]
enum Stage {
    Selecting,
    Asking,
    /// The ID is being selected together with this value of one byte after it.
    SeekingNamesake(u8),
}

impl Trial {
    /// Starts on the line, for a telegram from `heard` that gave `name`.
    pub(super) fn start(line: &mut Line, heard: Sender, name: SecondaryAddress) -> Self {
        line.start(Request::open(name.into()));
        Self { heard, alone: None, name, selection: name, stage: Stage::Selecting }
    }

    /// Gives the proof, or starts another exchange.
    pub(super) fn resume(&mut self, line: &mut Line, answer: Answer) -> Option<Proof> {
        match self.stage {
            Stage::Selecting if answer.is_nobody() => self.select_by_id_alone(line),
            Stage::Selecting => {
                line.start(Request::telegram(self.selection.into(), true, None).lingering(true));
                self.stage = Stage::Asking;
                None
            }
            Stage::Asking => self.judge_reply(line),
            Stage::SeekingNamesake(_) if matches!(answer, Answer::Valid | Answer::Garbled) => {
                Some(Proof::Missing)
            }
            Stage::SeekingNamesake(value) => self.seek_namesake(line, value + 1),
        }
    }

    fn judge_reply(&mut self, line: &mut Line) -> Option<Proof> {
        let tally = *line.tally();
        let is_by_full_name = self.selection == self.name;
        // Where several answer to the ID alone, the name may still be their overlap.
        let crowded = if is_by_full_name { Proof::Shared } else { Proof::Missing };
        match tally.sender {
            Some(alone) if alone.name() != Some(self.name) => Some(Proof::Missing),
            Some(_) if tally.has_rival => Some(crowded),
            Some(alone) => {
                self.alone = Some(alone);
                if is_by_full_name { Some(Proof::Selected(self.name)) } else { self.seek_namesake(line, 0) }
            }
            None if tally.has_damage => Some(crowded),
            None => self.select_by_id_alone(line),
        }
    }

    fn select_by_id_alone(&mut self, line: &mut Line) -> Option<Proof> {
        if self.selection == self.name.id_alone() {
            return Some(Proof::Missing);
        }
        self.selection = self.name.id_alone();
        self.stage = Stage::Selecting;
        line.start(Request::open(self.selection.into()));
        None
    }

    /// Tries the next value, from `first`, that a part of an overlap could have in one byte after the ID.
    fn seek_namesake(&mut self, line: &mut Line, first: u8) -> Option<Proof> {
        // The byte with the most bits set leaves the fewest values to try.
        let field = (ID_DIGITS..FIELDS)
            .map(Field::at)
            .filter(|field| field.get(self.name) != field.wildcard)
            .max_by_key(|field| field.get(self.name).count_ones());
        let next = field.and_then(|field| {
            let value = (first..field.wildcard).find(|value| field.fits_overlap(*value, self.name))?;
            Some((value, field.set(self.selection, value)))
        });
        let Some((value, selection)) = next else {
            return Some(Proof::Selected(self.selection));
        };
        line.start(Request::open(selection.into()).long_shot(!line.is_lossy()));
        self.stage = Stage::SeekingNamesake(value);
        None
    }
}
