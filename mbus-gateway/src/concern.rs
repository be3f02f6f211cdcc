//! What is wrong with a meter, in a caretaker's words.

use mbus_host::{Quantity, Readout, mbus_app::Content};

use crate::figure::capitalized;

/// The most urgent comes first.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Kind {
    Alarm,
    NoAnswer,
    Overdue,
    NeverHeard,
    NoKey,
    WrongKey,
    Unreadable,
}

impl Kind {
    /// For the API and the metrics.
    pub fn name(self) -> &'static str {
        match self {
            Self::Alarm => "alarm",
            Self::NoAnswer => "no-answer",
            Self::Overdue => "overdue",
            Self::NeverHeard => "never-heard",
            Self::NoKey => "no-key",
            Self::WrongKey => "wrong-key",
            Self::Unreadable => "unreadable",
        }
    }

    /// Whether someone has to go to the meter. The others are mended at a desk.
    pub fn needs_visit(self) -> bool {
        self <= Self::Overdue
    }
}

#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct Concern {
    pub kind: Kind,
    pub words: String,
    /// The cause, or what to do.
    pub detail: String,
}

impl Concern {
    pub fn new(kind: Kind, words: &str, detail: impl Into<String>) -> Self {
        Self { kind, words: capitalized(words), detail: detail.into() }
    }

    /// What the telegrams of one readout show.
    pub fn all_in(readouts: &[Readout]) -> Vec<Self> {
        let mut concerns: Vec<_> = readouts.iter().filter_map(Self::of_fault).collect();
        let alarms = readouts.iter().flat_map(alarms);
        concerns.extend(alarms.map(|words| Self::new(Kind::Alarm, &words, "The meter itself reports this.")));
        let content = readouts.last().and_then(Readout::content);
        if matches!(content, Some(Content::Fragment | Content::Manufacturer)) && concerns.is_empty() {
            let cause = match content {
                Some(Content::Fragment) => "A part of the last message was not received.",
                _ => "The meter sends its values in its manufacturer's own format.",
            };
            concerns.push(Self::new(Kind::Unreadable, "no values", cause));
        }
        concerns.sort();
        concerns.dedup();
        concerns
    }

    fn of_fault(readout: &Readout) -> Option<Self> {
        let fault = readout.fault()?;
        Some(match fault.kind() {
            "missing-key" => {
                Self::new(Kind::NoKey, "no key", "Its telegrams are stored. Add its key to the meters file.")
            }
            "wrong-key" | "authentication-failed" => Self::new(
                Kind::WrongKey,
                "wrong key",
                "Its telegrams are stored. Check its key in the meters file.",
            ),
            _ => Self::new(Kind::Unreadable, "unreadable", format!("{}.", capitalized(fault.message()))),
        })
    }
}

fn alarms(readout: &Readout) -> Vec<String> {
    let mut alarms: Vec<String> = readout.alarms().map(|alarm| alarm.replace(['-', '_'], " ")).collect();
    if let Some(status) = readout.status() {
        let flags = [
            (status.has_alarm(), "alarm"),
            (status.is_power_low(), "battery or power low"),
            (status.has_application_error(), "application error"),
            (status.has_permanent_error(), "permanent error"),
            (status.has_temporary_error(), "temporary error"),
        ];
        alarms.extend(flags.into_iter().filter(|(is_set, _)| *is_set).map(|(_, words)| words.into()));
    }
    alarms.extend(readout.alarm().map(|_| "alarm".into()));
    alarms.extend(readout.application_error().map(|error| error.to_string()));
    // A manufacturer's family has put its flags into words already.
    let flags = readout.records().iter().filter(|record| {
        record.quantity() == Some(Quantity::ErrorFlags)
            && record.storage() == Some(0)
            && record.vendor().is_none()
    });
    let flags = flags.filter(|record| record.alarms().next().is_none());
    let flags = flags.filter_map(|record| record.value().to_decimal()).filter(|flags| flags.mantissa() != 0);
    alarms.extend(flags.map(|flags| format!("error code {flags}")));
    alarms
}
