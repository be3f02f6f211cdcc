//! From telegrams to meters, readouts and values.

use core::ops::ControlFlow::{Break, Continue};

use mbus_app::{
    __private::{self, Payload},
    Function, Quantity, Record, Telegram, Value,
};

use super::table::{NEXT, OWN, Place, Table};
use crate::{Entry, ErrorKind, Summary, records::walk};

/// The words at the start of the table. The first is unused, because 0 is no node.
mod top {
    pub(super) const METER_TREE: u32 = 1;
    pub(super) const METER_LIST: u32 = 2;
    /// The dates of the readout in hand, by storage number.
    pub(super) const DATE_TREE: u32 = 4;
    pub(super) const LEN: u32 = 5;
}

mod meter {
    use super::OWN;
    pub(super) const NUMBER: u32 = OWN;
    /// The telegrams, and the first of them that has not been read.
    pub(super) const TELEGRAM_LIST: u32 = OWN + 1;
    pub(super) const UNREAD: u32 = OWN + 3;
    pub(super) const VALUE_TREE: u32 = OWN + 4;
    pub(super) const VALUE_LIST: u32 = OWN + 5;
    pub(super) const LEN: u32 = OWN + 7;
}

mod telegram {
    pub(super) const ENTRY: u32 = 1;
    pub(super) const LEN: u32 = 2;
}

mod value {
    use super::OWN;
    /// The values whose codes go on after this one's, and its repeats.
    pub(super) const TREE: u32 = OWN;
    /// The last readout that had the value, and how often that repeated it.
    pub(super) const READOUT: u32 = OWN + 1;
    pub(super) const REPEATS: u32 = OWN + 2;
    pub(super) const CELL_LIST: u32 = OWN + 3;
    pub(super) const LEN: u32 = OWN + 5;
}

mod cell {
    pub(super) const ENTRY: u32 = 1;
    pub(super) const POSITION: u32 = 2;
    pub(super) const DATE: u32 = 3;
    pub(super) const LEN: u32 = 4;
}

mod date {
    use super::{NEXT, OWN};
    /// A date is in no list.
    pub(super) const IS_KNOWN: u32 = NEXT;
    pub(super) const UNIX_TIME: u32 = OWN;
    pub(super) const LEN: u32 = OWN + 2;
}

/// One value of one readout.
#[derive(Clone, Copy)]
pub(super) struct Cell {
    pub(super) next: Place,
    pub(super) entry: usize,
    position: usize,
    pub(super) meter_time: Option<i64>,
}

pub(super) struct Index<'i> {
    pub(super) entries: &'i dyn Fn(usize) -> Option<Entry<'i>>,
    pub(super) table: Table<'i>,
    pub(super) summary: Summary,
    /// The entry in hand, for an error.
    pub(super) place: usize,
    readouts: u32,
}

impl<'i> Index<'i> {
    pub(super) fn new(entries: &'i dyn Fn(usize) -> Option<Entry<'i>>, table: Table<'i>) -> Self {
        Self { entries, table, summary: Summary::default(), place: 0, readouts: 0 }
    }

    /// Lists the meters in the order in which they appear, and gives the first.
    pub(super) fn group_by_meter(&mut self) -> Result<Place, ErrorKind> {
        self.table.allocate(top::LEN)?;
        let mut meters = 0;
        while let Some(entry) = &(self.entries)(self.place) {
            let (meter, telegram) = (self.meter_of(entry)?, self.table.allocate(telegram::LEN)?);
            if self.table.get(meter + meter::TELEGRAM_LIST) == 0 {
                self.table.set(meter + meter::NUMBER, meters);
                self.table.set(meter + meter::UNREAD, telegram);
                self.table.append(top::METER_LIST, meter);
                meters += 1;
            }
            // The table is full long before the number of entries passes 32 bits.
            self.table.set(telegram + telegram::ENTRY, self.place as u32);
            self.table.append(meter + meter::TELEGRAM_LIST, telegram);
            self.place += 1;
        }
        Ok(self.table.get(top::METER_LIST))
    }

    pub(super) fn meter_of(&mut self, entry: &Entry<'_>) -> Result<Place, ErrorKind> {
        self.table.find_or_add(top::METER_TREE, entry.meter_key(), meter::LEN)
    }

    pub(super) fn number_of(&mut self, meter: Place) -> u32 {
        self.table.get(meter + meter::NUMBER)
    }

    /// The meter or value after this one.
    pub(super) fn next(&mut self, node: Place) -> Place {
        self.table.get(node + NEXT)
    }

    pub(super) fn first_value(&mut self, meter: Place) -> Place {
        self.table.get(meter + meter::VALUE_LIST)
    }

    /// The entry that starts the meter's next readout.
    pub(super) fn next_readout(&mut self, meter: Place) -> Option<usize> {
        let unread = self.table.get(meter + meter::UNREAD);
        (unread != 0).then(|| self.table.get(unread + telegram::ENTRY) as usize)
    }

    /// Makes the meter's first readout the next one again.
    pub(super) fn rewind(&mut self, meter: Place) {
        let first = self.table.get(meter + meter::TELEGRAM_LIST);
        self.table.set(meter + meter::UNREAD, first);
    }

    /// Adds the values of the meter's next readout to its list, and if asked a cell to each.
    pub(super) fn read_readout(&mut self, meter: Place, with_cells: bool) -> Result<(), ErrorKind> {
        self.readouts = self.readouts.saturating_add(1);
        self.table.set(top::DATE_TREE, 0);
        let (mut last, mut count) = (None, 0u32);
        while let Some(place) = self.next_readout(meter) {
            let entry = (self.entries)(place);
            if let (Some(entry), Some((created, goes_on))) = (&entry, last)
                && !(entry.facts.created == created
                    && entry.facts.place_in_readout.map_or(goes_on, |n| n > 0))
            {
                break;
            }
            let unread = self.table.get(meter + meter::UNREAD);
            let next = self.next(unread);
            self.table.set(meter + meter::UNREAD, next);
            let Some(entry) = &entry else { break };
            self.place = place;
            let limit = entry.facts.max_values.wrapping_sub(1);
            let mut result = Ok(());
            let end = walk(entry.telegram.records(), &mut |record| {
                if matches!(record.quantity(), Quantity::Date | Quantity::DateTime) {
                    result = if with_cells { self.add_date(record) } else { Ok(()) };
                } else if count <= limit {
                    count = count.saturating_add(1);
                    result = self.add_value(meter, record, with_cells);
                }
                if result.is_ok() { Continue(()) } else { Break(()) }
            });
            result?;
            self.summary.incomplete += usize::from(with_cells && end.is_cut);
            last = Some((entry.facts.created, end.more_records_follow));
        }
        Ok(())
    }

    fn date_of(&mut self, record: &Record<'_>) -> Result<Place, ErrorKind> {
        self.table.find_or_add(top::DATE_TREE, record.storage(), date::LEN)
    }

    /// The first plain date of a storage number is the meter time of its values.
    fn add_date(&mut self, record: &Record<'_>) -> Result<(), ErrorKind> {
        if record.function() == Function::Instantaneous
            && record.modifiers().next().is_none()
            && let Value::Time(time) = record.value()
            && let Some(time) = time.to_date_time()
        {
            let (node, seconds) = (self.date_of(record)?, time.and_utc().timestamp());
            if self.table.get(node + date::IS_KNOWN) == 0 {
                self.table.set(node + date::IS_KNOWN, 1);
                self.table.set(node + date::UNIX_TIME, seconds as u32);
                self.table.set(node + date::UNIX_TIME + 1, (seconds >> 32) as u32);
            }
        }
        Ok(())
    }

    fn add_value(&mut self, meter: Place, record: &Record<'_>, with_cell: bool) -> Result<(), ErrorKind> {
        let mut node = self.value_of(meter, record)?;
        let [mut readout, repeats] = self.table.get_all(node + value::READOUT);
        let repeats = if readout == self.readouts { repeats + 1 } else { 0 };
        self.table.set(node + value::REPEATS, repeats);
        if repeats > 0 {
            // No key of codes has its top bit set.
            node = self.table.find_or_add(node + value::TREE, 1 << 63 | u64::from(repeats), value::LEN)?;
            readout = self.table.get(node + value::READOUT);
        }
        if readout == 0 {
            self.table.append(meter + meter::VALUE_LIST, node);
        }
        self.table.set(node + value::READOUT, self.readouts);
        if with_cell {
            let (date, cell) = (self.date_of(record)?, self.table.allocate(cell::LEN)?);
            self.table.set(cell + cell::ENTRY, self.place as u32);
            self.table.set(cell + cell::POSITION, record.position() as u32);
            self.table.set(cell + cell::DATE, date);
            self.table.append(node + value::CELL_LIST, cell);
            self.summary.values = self.summary.values.saturating_add(1);
        }
        Ok(())
    }

    /// The node for the record's DIF, VIF and plain text. Each key holds a 1 and up to seven of
    /// their bytes, so two records meet only if these are the same.
    fn value_of(&mut self, meter: Place, record: &Record<'_>) -> Result<Place, ErrorKind> {
        let counter;
        let codes = match record.dif().first() {
            Some(dif) => {
                let data_len = record.data().len() + usize::from(dif & 0xF == 0xD);
                record.as_bytes().get(..record.as_bytes().len().wrapping_sub(data_len)).unwrap_or_default()
            }
            None => {
                // No DIF is 0F, and the units of one quantity in the fixed data structure start differently.
                let unit = record.unit().parts().next().and_then(|symbol| symbol.bytes().next()).unwrap_or(0);
                counter =
                    [0x0F, record.quantity() as u8, unit, record.exponent() as u8, record.storage() as u8];
                &counter
            }
        };
        let (mut root, mut key) = (meter + meter::VALUE_TREE, 1u64);
        for byte in codes {
            if key >> 56 != 0 {
                (root, key) = (self.table.find_or_add(root, key, value::LEN)? + value::TREE, 1);
            }
            key = key << 8 | u64::from(*byte);
        }
        self.table.find_or_add(root, key, value::LEN)
    }

    /// Takes the cells off a value, and gives the first.
    pub(super) fn take_cells(&mut self, value: Place) -> Option<Cell> {
        let first = self.table.get(value + value::CELL_LIST);
        self.table.set(value + value::CELL_LIST, 0);
        self.cell(first)
    }

    #[inline]
    pub(super) fn cell(&mut self, node: Place) -> Option<Cell> {
        let [next, entry, position, date] = (node != 0).then(|| self.table.get_all(node))?;
        let meter_time = (self.table.get(date + date::IS_KNOWN) != 0).then(|| {
            let [low, high] = self.table.get_all(date + date::UNIX_TIME);
            i64::from(high) << 32 | i64::from(low)
        });
        Some(Cell { next, entry: entry as usize, position: position as usize, meter_time })
    }
}

impl Cell {
    /// Visits the cell's record in the telegram of its entry, without reading those before it.
    pub(super) fn with_record(&self, telegram: &Telegram<'_>, mut visit: impl FnMut(&Record<'_>)) {
        let is_fixed_data = telegram.id().is_some() && telegram.identity().is_none();
        let start = if is_fixed_data { 0 } else { self.position };
        let tail = Payload {
            content: telegram.content(),
            bytes: telegram.payload().get(start..).unwrap_or_default(),
            start: None,
            security: telegram.security(),
            unprotected_len: telegram.unprotected_len(),
            withheld_len: 0,
            message_counter: None,
        };
        walk(__private::telegram(*telegram.link(), *telegram.header(), tail).records(), &mut |record| {
            if start + record.position() < self.position {
                return Continue(());
            }
            visit(record);
            Break(())
        });
    }
}
