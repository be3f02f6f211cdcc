//! The kinds of report that can be told apart.

use core::fmt;

/// What kind of report a row comes from. Templates that differ only in their columns are one kind.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize), serde(rename_all = "kebab-case"))]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
#[non_exhaustive]
pub enum Format {
    /// Elvaco's decoded values: x101, x104, x105 and x108 to x116.
    ElvacoDecoded,
    /// Elvaco's telegrams: x001, x102, x103, 3106 and 3107.
    ElvacoRaw,
    /// Elvaco's event and status reports: x005 and x007.
    ElvacoKeyValue,
    /// Elvaco's log report: x006.
    ElvacoLog,
    /// solvimus CSV-0 to CSV-9.
    SolvimusCsv,
    /// solvimus CSV-10, which holds telegrams.
    SolvimusRaw,
    /// solvimus XML of any version.
    SolvimusXml,
    /// solvimus JSON of any version.
    SolvimusJson,
}

impl Format {
    /// Whether its times are UTC. Otherwise they are the gateway's local time.
    pub const fn is_utc(self) -> bool {
        self.is_solvimus()
    }

    pub(super) const fn is_solvimus(self) -> bool {
        matches!(self, Self::SolvimusCsv | Self::SolvimusRaw | Self::SolvimusXml | Self::SolvimusJson)
    }

    /// Whether its rows hold whole telegrams.
    pub const fn is_raw(self) -> bool {
        matches!(self, Self::ElvacoRaw | Self::SolvimusRaw)
    }

    /// A name that stays the same in every release, such as `elvaco-raw`.
    pub const fn name(self) -> &'static str {
        match self {
            Self::ElvacoDecoded => "elvaco-decoded",
            Self::ElvacoRaw => "elvaco-raw",
            Self::ElvacoKeyValue => "elvaco-key-value",
            Self::ElvacoLog => "elvaco-log",
            Self::SolvimusCsv => "solvimus-csv",
            Self::SolvimusRaw => "solvimus-raw",
            Self::SolvimusXml => "solvimus-xml",
            Self::SolvimusJson => "solvimus-json",
        }
    }
}

impl fmt::Display for Format {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(self.name())
    }
}
