//! From entries to meters, readouts and values.
//!
//! The entries come in any order, and a report needs them by meter and by value. Nothing is copied
//! or sorted: the table only links each entry to its meter's next one, and notes where each value of
//! a readout is. The writers fetch the entries again for the values themselves.
//!
//! ```text
//! entry ──► meter ──► first unread entry ──► next entry of the meter ──► …
//!             └─────► value ──► value ──► …
//!                       └─────► cell ──► cell ──► …      one for each readout that has the value
//! ```

use mbus_app::{Function, MeterId, Quantity};

use super::{
    list::Item,
    map::Map,
    table::{Ref, Table, stored},
    value::raw_value,
    value_list::{Cell, ValueList},
};
use crate::{AnyEntry, ErrorKind, Summary, data_point::DataPoint, key::Key};

pub(super) type Fetch<'g> = &'g dyn Fn(usize) -> Option<AnyEntry<'g>>;

pub(super) struct Grouping<'g> {
    fetch: Fetch<'g>,
    pub(super) table: Table<'g>,
    pub(super) summary: Summary,
    /// The index of the entry that was fetched last, for an error.
    pub(super) in_hand: usize,
    /// One link for each entry, side by side.
    first_link: Option<Ref<Link>>,
    /// How many readouts have been read.
    readouts: u32,
}

stored! {
    struct Link {
        /// A request has none.
        meter: Option<Ref<Meter>>,
        next_of_meter: Option<u32>,
    }
}

stored! {
    pub(super) struct Meter {
        /// Its number in a CSV report.
        pub(super) number: u32,
        /// The index of its first entry that has not been read.
        pub(super) unread: Option<u32>,
        pub(super) list: ValueList,
    }
}

/// The entry that a writer has fetched last.
pub(super) struct Held<'g> {
    pub(super) index: u32,
    pub(super) entry: AnyEntry<'g>,
}

/// How much of a readout is noted.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Depth {
    /// New values join the meter's list.
    Values,
    /// Each value also gets a cell, and is counted in the summary.
    Cells,
}

/// A readout that is being read.
struct Readout {
    number: u32,
    values: u32,
    /// The meter has no other, so there are no values to match this one's with.
    is_alone: bool,
    /// The meter's times, by storage number.
    clocks: Map<Option<i64>>,
    /// The one that was asked for last. Values with one storage number mostly stand together.
    last_clock: Option<(u64, Ref<Option<i64>>)>,
}

impl<'g> Grouping<'g> {
    pub(super) fn new(fetch: Fetch<'g>, table: Table<'g>) -> Self {
        Self { fetch, table, summary: Summary::default(), in_hand: 0, first_link: None, readouts: 0 }
    }

    /// The entry at `index`, or `None` after the last.
    pub(super) fn fetch(&mut self, index: usize) -> Option<AnyEntry<'g>> {
        self.in_hand = index;
        (self.fetch)(index)
    }

    pub(super) fn meter_in_hand(&self) -> Option<MeterId> {
        (self.fetch)(self.in_hand)?.meter.id()
    }

    /// An entry that has been fetched before.
    pub(super) fn entry(&mut self, index: u32) -> Result<AnyEntry<'g>, ErrorKind> {
        self.fetch(index as usize).ok_or(ErrorKind::EntriesChanged)
    }

    /// Puts the entry at `index` into `held`, unless it is there, as for all values of one telegram.
    pub(super) fn hold(&mut self, index: u32, held: &mut Held<'g>) -> Result<(), ErrorKind> {
        self.in_hand = index as usize;
        if held.index != index {
            *held = Held { index, entry: self.entry(index)? };
        }
        Ok(())
    }

    /// Links the entries of each meter, and says how many entries there are.
    pub(super) fn link_entries(&mut self) -> Result<u32, ErrorKind> {
        let mut count = 0;
        while self.fetch(count as usize).is_some() {
            let link = self.table.push(Link { meter: None, next_of_meter: None })?;
            self.first_link.get_or_insert(link);
            count += 1;
        }
        // From the last to the first, so that each entry goes in front of its meter's others.
        let mut meters = Map::EMPTY;
        for index in (0..count).rev() {
            let entry = self.entry(index)?;
            if entry.is_request() {
                self.summary.requests += 1;
                continue;
            }
            let new = Meter { number: 0, unread: None, list: ValueList::EMPTY };
            let key = entry.meter_key();
            let place = match key.as_words() {
                Some(key) => meters.get_or_insert(key, new, &mut self.table)?,
                // A name that is too long to be compared is a meter of its own.
                None => self.table.push(new)?,
            };
            let meter = self.table.get(place)?;
            self.table.set(self.link(index)?, Link { meter: Some(place), next_of_meter: meter.unread })?;
            self.table.set(place, Meter { unread: Some(index), ..meter })?;
        }
        Ok(count)
    }

    fn link(&self, index: u32) -> Result<Ref<Link>, ErrorKind> {
        Ok(self.first_link.ok_or(ErrorKind::EntriesChanged)?.behind(index))
    }

    /// The meter whose first unread entry is the one at `index`, if there is one.
    pub(super) fn meter_waiting_at(&self, index: u32) -> Result<Option<Ref<Meter>>, ErrorKind> {
        let Some(meter) = self.table.get(self.link(index)?)?.meter else { return Ok(None) };
        Ok((self.table.get(meter)?.unread == Some(index)).then_some(meter))
    }

    /// Reads the meter's next readout, and says how many values it has.
    ///
    /// An entry continues the readout if it has the same time and says so itself. If it does not
    /// say, the entry before it must end in "more records follow".
    pub(super) fn read_readout(&mut self, meter: &mut Meter, depth: Depth) -> Result<u32, ErrorKind> {
        self.readouts =
            self.readouts.checked_add(1).filter(|count| *count < u32::MAX).ok_or(ErrorKind::TableFull)?;
        let mut readout = Readout {
            number: self.readouts,
            values: 0,
            is_alone: false,
            clocks: Map::EMPTY,
            last_clock: None,
        };
        let mut last = None;
        while let Some(index) = meter.unread {
            let entry = self.entry(index)?;
            if let Some((created, goes_on)) = last
                && (entry.created != created || !entry.place_in_readout.map_or(goes_on, |place| place > 0))
            {
                break;
            }
            meter.unread = self.table.get(self.link(index)?)?.next_of_meter;
            readout.is_alone =
                depth == Depth::Cells && meter.list.values.first.is_none() && meter.unread.is_none();
            let ending = entry.each_point(&mut |point| {
                let is_kept = entry.max_values == 0 || readout.values < entry.max_values;
                match (is_value(point), depth) {
                    (true, _) if is_kept => self.add_value(point, index, meter, &mut readout, depth),
                    (false, Depth::Cells) => self.set_clock(point, &mut readout),
                    _ => Ok(()),
                }
            })?;
            if depth == Depth::Cells && ending.is_cut {
                self.summary.incomplete += 1;
            }
            last = Some((entry.created, ending.more_records_follow == Some(true)));
        }
        Ok(readout.values)
    }

    fn add_value(
        &mut self,
        point: &DataPoint<'_>,
        entry: u32,
        meter: &mut Meter,
        readout: &mut Readout,
        depth: Depth,
    ) -> Result<(), ErrorKind> {
        readout.values = readout.values.saturating_add(1);
        let place = if readout.is_alone {
            meter.list.append(&mut self.table)?
        } else {
            meter.list.value_for(point, entry, readout.number, &mut self.table)?
        };
        if depth == Depth::Values {
            return Ok(());
        }
        let position = u32::try_from(point.position).map_err(|_| ErrorKind::TableFull)?;
        let clock = self.clock_of(point, readout)?;
        let cell = self.table.push(Item::new(Cell { entry, position, clock }))?;
        let mut value = self.table.get(place)?;
        value.content.cells.append(cell, &mut self.table)?;
        self.summary.values = self.summary.values.saturating_add(1);
        self.table.set(place, value)
    }

    /// The first plain date with a storage number is the meter's time for all values that have it.
    fn set_clock(&mut self, date: &DataPoint<'_>, readout: &mut Readout) -> Result<(), ErrorKind> {
        if date.register().function == Some(Function::Instantaneous)
            && date.modifiers.is_empty()
            && let Some(mbus_app::Value::Time(time)) = raw_value(date, date.exponent)
            && let Some(time) = time.to_date_time()
            && let Some(clock) = self.clock_of(date, readout)?
            && self.table.get(clock)?.is_none()
        {
            self.table.set(clock, Some(time.and_utc().timestamp()))?;
        }
        Ok(())
    }

    fn clock_of(
        &mut self,
        point: &DataPoint<'_>,
        readout: &mut Readout,
    ) -> Result<Option<Ref<Option<i64>>>, ErrorKind> {
        let Some(storage) = point.register().storage else { return Ok(None) };
        if readout.last_clock.is_none_or(|(last, _)| last != storage) {
            let mut key = Key::new();
            key.number(storage);
            let key = key.as_words().ok_or(ErrorKind::TableFull)?;
            readout.last_clock = Some((storage, readout.clocks.get_or_insert(key, None, &mut self.table)?));
        }
        Ok(readout.last_clock.map(|(_, clock)| clock))
    }

    /// The meter's time for the cell whose value is `point`, as Unix time.
    pub(super) fn meter_time(&self, cell: &Cell, point: &DataPoint<'_>) -> Result<Option<i64>, ErrorKind> {
        match (point.notes().and_then(|notes| notes.meter_time), cell.clock) {
            (Some(stated), _) => Ok(Some(stated.and_utc().timestamp())),
            (None, Some(clock)) => self.table.get(clock),
            (None, None) => Ok(None),
        }
    }
}

/// A date record is no value, but the time of those with its storage number. A date that a solvimus
/// report had as a value stays one, and so does a date without a storage number.
fn is_value(point: &DataPoint<'_>) -> bool {
    !matches!(point.quantity, Some(Quantity::Date | Quantity::DateTime))
        || point.notes().is_some_and(|notes| notes.index.is_some())
        || point.register().storage.is_none()
}
