//! Which selection a wildcard search tries next, and what each outcome means.

use heapless::Vec;

use super::{
    Effort, Finding, FindingKind, Proof, Seen,
    field::{FIELDS, Field, ID_DIGITS},
};
use crate::SecondaryAddress;

/// A field whose values are being tried.
#[derive(Clone, Copy, Debug, Default)]
struct Level {
    /// The value that is being tried, or `None` before the first.
    value: Option<u8>,
    /// How many more meters must be here. Rare values are tried until they are found.
    missing: u8,
    /// The first meter found here. The wildcard, tried last, finds it again.
    known: Option<SecondaryAddress>,
    /// Only meters that could hide behind `known` are sought.
    is_behind_known: bool,
}

/// A depth-first walk over selections. It starts at the one that matches every meter.
#[derive(Clone, Debug)]
pub(super) struct Tree {
    /// The fields that the current selection fixes.
    path: Vec<Level, FIELDS>,
    pub(super) effort: Effort,
    /// If set, only meters that could have overlapped into this name are sought.
    overlap: Option<SecondaryAddress>,
}

impl Tree {
    pub(super) fn new(effort: Effort, overlap: Option<SecondaryAddress>) -> Self {
        Self { path: Vec::new(), effort, overlap }
    }

    fn depth(&self) -> usize {
        self.path.len()
    }

    pub(super) fn selection(&self) -> SecondaryAddress {
        self.path.iter().enumerate().fold(SecondaryAddress::ANY, |address, (depth, level)| {
            level.value.map_or(address, |value| Field::at(depth).set(address, value))
        })
    }

    /// Whether a collision at the current selection cannot be taken apart.
    pub(super) fn is_at_leaf(&self) -> bool {
        self.depth() >= FIELDS
    }

    /// Whether a meter at the current selection would be a surprise.
    pub(super) fn is_long_shot(&self) -> bool {
        let is_unlikely = |level: &Level| {
            let is_hex = level.value > Some(9) && level.missing == 0;
            // Meters of one batch, which differ in their last digit, are those that hide each other.
            level.is_behind_known && self.depth() != ID_DIGITS || is_hex || self.depth() > ID_DIGITS
        };
        self.effort != Effort::Thorough && self.path.last().is_some_and(is_unlikely)
    }

    /// The share of decimal IDs that lies behind, in percent.
    pub(super) fn percent(&self) -> u8 {
        let digit = |depth: usize| self.path.get(depth).and_then(|level| level.value).unwrap_or(0);
        if digit(0) > 9 { 99 } else { 10 * digit(0) + digit(1).min(9) }
    }

    /// Takes what the current selection showed.
    pub(super) fn record(&mut self, seen: Seen) -> Option<Finding> {
        let selection = self.selection();
        let has_whole_id = self.depth() >= ID_DIGITS;
        match seen {
            Seen::Nobody => None,
            // Any meter may hide those that are sought, and few selections are left to try behind it.
            Seen::Meter { sender, proof: Proof::Selected(name), .. } if self.overlap.is_some() => {
                self.descend(Level::default());
                Some(Finding::meter(name.into(), sender))
            }
            Seen::Collision | Seen::Meter { proof: Proof::Missing | Proof::Shared, .. }
                if !self.is_at_leaf() =>
            {
                self.descend(Level { missing: 2, ..Level::default() })
            }
            Seen::Collision | Seen::Meter { proof: Proof::Missing | Proof::Shared, .. } => {
                self.count(selection, 2).then(|| Finding::at(selection.into(), FindingKind::Collision))
            }
            Seen::Mute
            | Seen::Meter { proof: Proof::Nameless, .. }
            | Seen::Meter { has_company: true, .. }
                if !has_whole_id =>
            {
                self.descend(Level { missing: 1, ..Level::default() })
            }
            Seen::Mute => {
                self.count(selection, 1).then(|| Finding::at(selection.into(), FindingKind::NoTelegram))
            }
            Seen::Meter { sender, proof, .. } => {
                let name = sender.name().unwrap_or(selection);
                let is_new = self.count(name, 1);
                if is_new {
                    self.look_behind(name);
                }
                is_new.then(|| Finding::meter(proof.name().unwrap_or(name.into()), sender))
            }
        }
    }

    /// Moves to the next selection, and says whether there is one.
    pub(super) fn advance(&mut self) -> bool {
        while let Some(&level) = self.path.last() {
            let depth = self.depth() - 1;
            let field = Field::at(depth);
            let first = level.value.map_or(Some(0), |value| value.checked_add(1));
            let next = first.and_then(|first| {
                (first..=field.wildcard).find(|value| self.is_worth_trying(level, depth, *value))
            });
            let (Some(value), Some(slot)) = (next, self.path.last_mut()) else {
                self.path.pop();
                continue;
            };
            slot.value = Some(value);
            match level.known {
                Some(known) if level.is_behind_known && value == field.get(known) => self.look_behind(known),
                _ => return true,
            }
        }
        false
    }

    fn is_worth_trying(&self, level: Level, depth: usize, value: u8) -> bool {
        let field = Field::at(depth);
        let (is_usual, is_wildcard) = (value <= field.last_usual, value == field.wildcard);
        match (self.overlap, level.known.filter(|_| level.is_behind_known), self.effort) {
            (Some(heard), ..) => {
                value == field.get(heard) || !is_wildcard && field.fits_overlap(value, heard)
            }
            (_, Some(known), _) if value == field.get(known) => true,
            (_, Some(known), effort) => {
                !is_wildcard && field.fits_overlap(value, known) && (is_usual || effort == Effort::Thorough)
            }
            // Only the wildcard matches a digit F or a byte FF.
            _ if is_usual || level.missing > 0 => true,
            (.., Effort::Quick) => false,
            (.., Effort::Normal) => !is_wildcard && depth < ID_DIGITS,
            (.., Effort::Thorough) => !is_wildcard,
        }
    }

    /// Goes on to the next field, unless all are fixed. That is no finding yet.
    fn descend(&mut self, level: Level) -> Option<Finding> {
        self.path.push(level).ok()?;
        None
    }

    /// A meter hides behind another if their replies overlap into exactly the other's.
    fn look_behind(&mut self, known: SecondaryAddress) {
        let deepest = match self.effort {
            Effort::Quick => 0,
            Effort::Normal => ID_DIGITS,
            Effort::Thorough => FIELDS,
        };
        if self.depth() < deepest {
            self.descend(Level { known: Some(known), is_behind_known: true, ..Level::default() });
        }
    }

    /// Counts `meters` under `name` at every level, and says whether the name is new.
    fn count(&mut self, name: SecondaryAddress, meters: u8) -> bool {
        let mut is_new = true;
        for level in &mut self.path {
            if level.known == Some(name) {
                is_new = false;
            } else {
                level.missing = level.missing.saturating_sub(meters);
                level.known = level.known.or(Some(name));
            }
        }
        is_new
    }
}
