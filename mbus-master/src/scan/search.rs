//! The wildcard search on the line.

use super::{Effort, FindingKind, Next, probe::Probe, tree::Tree};
use crate::{
    Error, ErrorKind, SecondaryAddress, Target,
    line::{Answer, Line, Request},
};

/// Noise can feign collisions at every turn. Real meters are found in far fewer selections.
const MAX_FRUITLESS_PROBES: u16 = 4000;
/// Noise can also feign findings that are no readable meters, and a real bus has fewer of them.
const MAX_RIDDLES: u16 = 250;

#[derive(Clone, Debug)]
pub(super) struct Search {
    pub(super) tree: Tree,
    /// There is no probe between two selections.
    probe: Option<Probe>,
    is_started: bool,
    fruitless_probes: u16,
    riddles: u16,
}

impl Search {
    pub(super) fn new(effort: Effort, overlap: Option<SecondaryAddress>) -> Self {
        Self {
            tree: Tree::new(effort, overlap),
            probe: None,
            is_started: false,
            fruitless_probes: 0,
            riddles: 0,
        }
    }

    pub(super) fn target(&self) -> Target {
        self.tree.selection().into()
    }

    pub(super) fn resume(&mut self, line: &mut Line, answer: Answer) -> Result<Next, Error> {
        if let Some(probe) = &mut self.probe {
            let Some(seen) = probe.resume(line, answer)? else {
                return Ok(Next::Busy);
            };
            self.probe = None;
            if let Some(finding) = self.tree.record(seen) {
                self.fruitless_probes = 0;
                self.riddles += u16::from(finding.kind() != FindingKind::Meter);
                return Ok(Next::Found(finding));
            }
        }
        if core::mem::replace(&mut self.is_started, true) && !self.tree.advance() {
            return Ok(Next::End);
        }
        self.fruitless_probes += 1;
        if self.fruitless_probes > MAX_FRUITLESS_PROBES || self.riddles > MAX_RIDDLES {
            return Err(ErrorKind::Noise.at(self.target()));
        }
        self.probe = Some(Probe::new(self.target(), self.tree.is_at_leaf()));
        line.start(Request::open(self.target()).long_shot(self.tree.is_long_shot() && !line.is_lossy()));
        Ok(Next::Busy)
    }
}
