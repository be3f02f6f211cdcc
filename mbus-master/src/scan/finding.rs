//! What a scan reports.

use core::fmt;

use mbus_frame::{Identity, MeterId, PrimaryAddress};

use crate::{Target, line::Sender};

/// Something that answers on the bus.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
pub struct Finding {
    kind: FindingKind,
    target: Target,
    primary_address: Option<PrimaryAddress>,
    id: Option<MeterId>,
    identity: Option<Identity>,
}

/// What a [`Finding`] is.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize), serde(rename_all = "kebab-case"))]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
#[non_exhaustive]
pub enum FindingKind {
    /// One meter that can be read.
    Meter,
    /// Something that acknowledges, but sends no telegram.
    NoTelegram,
    /// Replies that stay damaged: most likely several meters that cannot be told apart.
    Collision,
}

impl FindingKind {
    /// A name that stays the same in every release, such as `no-telegram`.
    pub const fn name(self) -> &'static str {
        match self {
            Self::Meter => "meter",
            Self::NoTelegram => "no-telegram",
            Self::Collision => "collision",
        }
    }
}

impl Finding {
    pub(crate) fn meter(target: Target, sender: Sender) -> Self {
        let place = Self::at(target, FindingKind::Meter);
        Self {
            primary_address: sender.tells_address().then_some(sender.address),
            id: sender.id.or(place.id),
            identity: sender.identity,
            ..place
        }
    }

    pub(super) fn at(target: Target, kind: FindingKind) -> Self {
        let (primary_address, id) = match target {
            Target::Primary(address) => (Some(address), None),
            Target::Secondary(address) => (None, address.id()),
        };
        Self { kind, target, primary_address, id, identity: None }
    }

    /// Whether it is a meter that can be read.
    pub const fn kind(&self) -> FindingKind {
        self.kind
    }

    /// How to reach it: by primary address after a primary scan, and by secondary address after a search.
    /// That is the ID alone for a meter that answers to nothing else.
    pub const fn target(&self) -> Target {
        self.target
    }

    /// Its primary address. A search learns it from most meters, and several may have the same.
    pub const fn primary_address(&self) -> Option<PrimaryAddress> {
        self.primary_address
    }

    /// The number printed on it, where that is known.
    pub const fn id(&self) -> Option<MeterId> {
        self.id
    }

    /// All that names it, if its telegram has a long header.
    pub const fn identity(&self) -> Option<Identity> {
        self.identity
    }
}

impl fmt::Display for Finding {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}: ", self.target)?;
        match (self.kind, self.identity, self.id) {
            (FindingKind::Meter, Some(identity), _) => write!(f, "meter {identity}"),
            (FindingKind::Meter, None, Some(id)) => write!(f, "meter {id}"),
            (FindingKind::Meter, None, None) => f.write_str("a meter that does not name itself"),
            (FindingKind::NoTelegram, ..) => f.write_str("something acknowledges but sends no telegram"),
            (FindingKind::Collision, ..) => f.write_str("a collision of several meters, or damaged replies"),
        }
    }
}
