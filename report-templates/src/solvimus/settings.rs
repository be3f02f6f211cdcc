//! What the caller has chosen for a report, as the writers of its formats need it.
//!
//! Labels and OBIS codes come from closures that are asked about a record. A reading from another
//! report has no record, and brings its own.

use chrono::NaiveDateTime;
use mbus_app::{Obis, Record, Text};

use crate::{
    AnyEntry, Entry,
    data_point::{DataPoint, Source},
};

#[derive(Clone, Copy)]
pub(super) struct Settings<'a> {
    pub(super) serial: &'a str,
    pub(super) time: NaiveDateTime,
    pub(super) value_labels: Option<&'a dyn ValueLabels>,
    pub(super) obis_codes: Option<&'a dyn ObisCodes>,
}

impl Settings<'_> {
    /// Calls `write` if the value has a label that is not empty.
    pub(super) fn with_label(
        &self,
        entry: &AnyEntry<'_>,
        point: &DataPoint<'_>,
        write: &mut dyn FnMut(Text<'_>),
    ) {
        let mut write = |label: Text<'_>| {
            if label != "" {
                write(label);
            }
        };
        match (&point.source, entry.entry(), self.value_labels) {
            (Source::Reading(_, notes), ..) => notes.label.into_iter().for_each(write),
            (Source::Record(record), Some(entry), Some(labels)) => {
                labels.with_label(entry, record, &mut write)
            }
            (Source::Record(_), ..) => {}
        }
    }

    pub(super) fn obis(&self, entry: &AnyEntry<'_>, point: &DataPoint<'_>) -> Option<Obis> {
        point.notes().and_then(|notes| notes.obis).or_else(|| self.obis_codes?.code(entry, point))
    }
}

/// Hides whether the caller's labels are borrowed or owned.
pub(super) trait ValueLabels: Sync {
    fn with_label(&self, entry: &Entry<'_>, record: &Record<'_>, write: &mut dyn FnMut(Text<'_>));
}

impl<L: AsRef<str>, F: Fn(&Entry<'_>, &Record<'_>) -> Option<L> + Sync> ValueLabels for F {
    fn with_label(&self, entry: &Entry<'_>, record: &Record<'_>, write: &mut dyn FnMut(Text<'_>)) {
        if let Some(label) = self(entry, record) {
            write(label.as_ref().into());
        }
    }
}

pub(super) trait ObisCodes: Sync {
    fn code(&self, entry: &AnyEntry<'_>, point: &DataPoint<'_>) -> Option<Obis>;
}

impl<F: Fn(&Entry<'_>, &Record<'_>) -> Option<Obis> + Sync> ObisCodes for F {
    fn code(&self, entry: &AnyEntry<'_>, point: &DataPoint<'_>) -> Option<Obis> {
        let Source::Record(record) = &point.source else { return None };
        self(entry.entry()?, record)
    }
}

/// The codes of [`Record::obis`], for records and for readings that have their DIF and VIF.
pub(super) struct DerivedObis;

impl ObisCodes for DerivedObis {
    fn code(&self, entry: &AnyEntry<'_>, point: &DataPoint<'_>) -> Option<Obis> {
        let is_sure = point.notes().is_none_or(|notes| notes.agrees_with_codes);
        point.codes().filter(|_| is_sure)?.obis(entry.meter.device_type()?)
    }
}
