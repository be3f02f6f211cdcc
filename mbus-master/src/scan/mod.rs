//! Finding the meters on a bus.

mod field;
mod finding;
mod identify;
mod probe;
mod proof;
mod search;
mod tree;
mod visit;

pub use finding::{Finding, FindingKind};
pub(crate) use identify::Identify;
use mbus_frame::PrimaryAddress;
pub(crate) use probe::Seen;
use proof::Proof;
use search::Search;
use visit::Visit;

use crate::{
    Config, Error, Operation, Target,
    line::{Answer, Line},
    operation::{Machine, Signal},
};

/// How far a secondary search goes for meters that give no sign of themselves.
///
/// The replies of two similar meters can overlap into exactly the reply of one, which then hides
/// the other. No effort lists a meter that does not exist.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize), serde(rename_all = "kebab-case"))]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
#[non_exhaustive]
pub enum Effort {
    /// Follows collisions only, and tries hex digits only where a collision is left unexplained.
    Quick,
    /// Also tries the digits A to E at every collision, and every decimal ID that a meter could hide.
    #[default]
    Normal,
    /// Also tries every hex ID, and every meter of the same ID, that a meter could hide. It takes
    /// minutes for each meter.
    Thorough,
}

/// Finds the meters on a bus. Each [`Finding`] is an item, as soon as it is certain.
#[derive(Clone, Debug)]
pub struct Scan {
    line: Line,
    method: Method,
    last: Result<Next, Error>,
}

#[derive(Clone, Debug)]
enum Method {
    Primary(Visit),
    One(Visit),
    Secondary(Search),
}

#[derive(Clone, Copy, Debug)]
enum Next {
    /// An exchange has been started.
    Busy,
    Found(Finding),
    End,
}

impl Scan {
    /// Tries the primary addresses from 0 to 250. Meters that share one are a collision.
    pub fn primary(config: Config) -> Self {
        Self::new(Method::Primary(Visit::new(PrimaryAddress::UNCONFIGURED.into())), config)
    }

    /// Finds out who answers to one address. There is one finding at most.
    ///
    /// A meter's [`target`](Finding::target) is then its full name or its ID, if one of them selects it.
    /// Reading it there is safe from overlaps, even if it hid another meter.
    pub fn at(target: impl Into<Target>, config: Config) -> Self {
        Self::new(Method::One(Visit::new(target.into())), config)
    }

    /// Searches the secondary addresses with wildcards, whatever the meters' primary addresses are.
    pub fn secondary(config: Config) -> Self {
        Self::new(Method::Secondary(Search::new(Effort::default(), None)), config)
    }

    fn new(method: Method, config: Config) -> Self {
        Self { line: Line::new(config), method, last: Ok(Next::Busy) }
    }

    /// The same with this effort, which matters only to a [`secondary`](Self::secondary) search.
    #[must_use]
    pub fn with_effort(mut self, effort: Effort) -> Self {
        if let Method::Secondary(search) = &mut self.method {
            search.tree.effort = effort;
        }
        self
    }

    /// The address that is being tried.
    pub fn target(&self) -> Target {
        match &self.method {
            Method::Primary(visit) | Method::One(visit) => visit.identify.target(),
            Method::Secondary(search) => search.target(),
        }
    }

    /// How much of the address space lies behind, from 0 to 100. It is no measure of time.
    pub fn percent(&self) -> u8 {
        match &self.method {
            _ if matches!(self.last, Ok(Next::End)) => 100,
            Method::One(_) => 0,
            Method::Primary(_) => (u16::from(self.target().link_address().0) * 100 / 251) as u8,
            Method::Secondary(search) => search.tree.percent(),
        }
    }

    fn next(&mut self, answer: Answer) -> Result<Next, Error> {
        match &mut self.method {
            Method::Secondary(search) => search.resume(&mut self.line, answer),
            Method::One(visit) => visit.resume(&mut self.line, answer, true),
            Method::Primary(visit) => loop {
                let address = visit.identify.target().link_address();
                match visit.resume(&mut self.line, answer, false)? {
                    Next::End if address < PrimaryAddress::MAX => {
                        *visit = Visit::new(PrimaryAddress(address.0 + 1).into());
                    }
                    next => return Ok(next),
                }
            },
        }
    }
}

impl Machine for Scan {
    fn line(&mut self) -> &mut Line {
        &mut self.line
    }

    fn resume(&mut self, answer: Answer) -> Option<Signal> {
        if let Ok(Next::Busy | Next::Found(_)) = self.last {
            self.last = self.next(answer);
        }
        match self.last {
            Ok(Next::Busy) => None,
            Ok(Next::Found(_)) => Some(Signal::Item),
            end => Some(Signal::Done(end.map(drop))),
        }
    }
}

impl Operation for Scan {
    type Item<'a> = Finding;

    fn last_item(&self) -> Option<Finding> {
        match self.last {
            Ok(Next::Found(finding)) => Some(finding),
            _ => None,
        }
    }
}
