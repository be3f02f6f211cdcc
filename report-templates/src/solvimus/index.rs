//! From telegrams to meters, readouts and values.

use core::{
    mem::replace,
    ops::ControlFlow::{Break, Continue},
};

use chrono::NaiveDateTime;
use mbus_app::{Function, Quantity, Record, Value};

use super::{
    cell::Cell,
    nodes::{meter, telegram, times, top, value},
    table::{NEXT, Place, Table, halves},
    value::value_of,
};
use crate::{
    Entry, ErrorKind, Summary, TAKES_SHORTCUTS,
    out::Moment,
    records::{End, lacks_vifes, walk},
    shape::Shape,
};

pub(super) struct Index<'i> {
    pub(super) entries: &'i dyn Fn(usize) -> Option<Entry<'i>>,
    pub(super) table: Table<'i>,
    pub(super) summary: Summary,
    /// The entry in hand, for an error.
    pub(super) place: usize,
    readouts: u32,
}

/// A readout that is being read.
struct Readout {
    meter: Place,
    created: NaiveDateTime,
    /// The same as the table keeps it.
    unix_time: [u32; 2],
    values: u32,
    goes_on: bool,
    /// The value after the last one found, which is most likely the next.
    expected: Place,
    /// Those that were used last.
    times: Place,
}

impl Readout {
    fn is_continued_by(&self, entry: &Entry<'_>) -> bool {
        entry.facts.created == self.created
            && entry.facts.place_in_readout.map_or(self.goes_on, |place| place > 0)
    }
}

impl<'i> Index<'i> {
    pub(super) fn new(entries: &'i dyn Fn(usize) -> Option<Entry<'i>>, table: Table<'i>) -> Self {
        Self { entries, table, summary: Summary::default(), place: 0, readouts: 0 }
    }

    /// Lists the meters in the order in which they appear, and gives the first.
    pub(super) fn group_by_meter(&mut self) -> Result<Place, ErrorKind> {
        let start = self.table.allocate(top::LEN)?;
        self.table.set_all(start, [0; top::LEN as usize]);
        let mut meters = 0;
        while let Some(entry) = &(self.entries)(self.place) {
            let (meter, telegram) = (self.meter_of(entry)?, self.table.allocate(telegram::LEN)?);
            if self.table.get(meter + meter::TELEGRAM_LIST) == 0 {
                self.table.set(meter + meter::NUMBER, meters);
                self.table.set(meter + meter::UNREAD, telegram);
                self.table.append(top::METER_LIST, meter);
                meters += 1;
            }
            // The table is full before the number of entries passes 32 bits.
            self.table.set_all(telegram, [0, self.place as u32]);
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

    /// The meter's first entry that has not been read.
    pub(super) fn unread(&mut self, meter: Place) -> Option<usize> {
        let unread = self.table.get(meter + meter::UNREAD);
        (unread != 0).then(|| self.table.get(unread + telegram::ENTRY) as usize)
    }

    /// Takes the meter's next entry, unless it is no part of `readout`.
    fn take_entry(&mut self, meter: Place, readout: Option<&Readout>) -> Option<Entry<'i>> {
        let place = self.unread(meter)?;
        let entry = (self.entries)(place);
        if readout.zip(entry.as_ref()).is_some_and(|(readout, entry)| !readout.is_continued_by(entry)) {
            return None;
        }
        let unread = self.table.get(meter + meter::UNREAD);
        let next = self.next(unread);
        self.table.set(meter + meter::UNREAD, next);
        self.place = place;
        entry
    }

    fn start_readout(&mut self, meter: Place, created: NaiveDateTime) -> Readout {
        self.readouts = self.readouts.saturating_add(1);
        self.table.set(top::TIMES_TREE, 0);
        let (unix_time, expected) = (unix_time(&created.into()), self.first_value(meter));
        Readout { meter, created, unix_time, values: 0, goes_on: false, expected, times: 0 }
    }

    /// Gives a cell to each value of the meter's next readout, and lists the values that are new.
    pub(super) fn read_readout(&mut self, meter: Place) -> Result<(), ErrorKind> {
        let mut current = None;
        while let Some(entry) = &self.take_entry(meter, current.as_ref()) {
            let readout = current.get_or_insert_with(|| self.start_readout(meter, entry.facts.created));
            let end = self.read_telegram(readout, entry, &mut Self::add_cell)?;
            self.summary.incomplete += usize::from(end.is_cut);
        }
        Ok(())
    }

    /// Lists the values of all the meter's readouts, and leaves these unread.
    pub(super) fn list_values(&mut self, meter: Place) -> Result<(), ErrorKind> {
        // The last telegram that started a readout, and its limit.
        let (mut known, mut known_limit) = (Shape::default(), 0);
        while let Some(first) = &self.take_entry(meter, None) {
            let mut readout = self.start_readout(meter, first.facts.created);
            let has_known_values = known_limit == first.facts.max_values && known.fits(&first.telegram);
            let next = self.unread(meter).and_then(self.entries);
            if has_known_values && next.is_none_or(|next| next.facts.created != readout.created) {
                continue;
            }
            (known, known_limit) = (Shape::default(), first.facts.max_values);
            let end = self.read_telegram(&mut readout, first, &mut |_, _, record, _| {
                known.add_record(record);
                Ok(())
            })?;
            known.close(&first.telegram, &end);
            while let Some(entry) = &self.take_entry(meter, Some(&readout)) {
                self.read_telegram(&mut readout, entry, &mut |_, _, _, _| Ok(()))?;
            }
        }
        let first = self.table.get(meter + meter::TELEGRAM_LIST);
        self.table.set(meter + meter::UNREAD, first);
        Ok(())
    }

    /// Visits each record with its value, which dates and those beyond the limit lack.
    #[inline]
    fn read_telegram<'e>(
        &mut self,
        readout: &mut Readout,
        entry: &Entry<'e>,
        visit: &mut impl FnMut(&mut Self, &mut Readout, &Record<'_>, Option<Place>) -> Result<(), ErrorKind>,
    ) -> Result<End<'e>, ErrorKind> {
        let (last_kept, mut result) = (entry.facts.max_values.wrapping_sub(1), Ok(()));
        let end = walk(entry.telegram.records(), &mut |record| {
            let mut read = || {
                let is_value = !is_date(record) && readout.values <= last_kept;
                let value = if is_value { Some(self.value_in(readout, record)?) } else { None };
                visit(self, readout, record, value)
            };
            read().map_or_else(
                |kind| {
                    result = Err(kind);
                    Break(())
                },
                Continue,
            )
        });
        readout.goes_on = end.more_records_follow;
        result.map(|()| end)
    }

    #[inline]
    fn add_cell(
        &mut self,
        readout: &mut Readout,
        record: &Record<'_>,
        value: Option<Place>,
    ) -> Result<(), ErrorKind> {
        let meter_time = if is_date(record) { meter_time(record) } else { None };
        if value.is_none() && meter_time.is_none() {
            return Ok(());
        }
        let storage = record.storage();
        if !TAKES_SHORTCUTS || !self.table.has_key(readout.times, storage) {
            readout.times = self.table.find_or_add(top::TIMES_TREE, storage, times::LEN)?;
            self.table.set_all(readout.times + times::CREATED, readout.unix_time);
        }
        if let Some(value) = value {
            let cell = Cell::store(&mut self.table, self.place as u32, record, readout.times)?;
            self.table.append(value + value::CELL_LIST, cell);
            self.summary.values = self.summary.values.wrapping_add(1);
        } else if let Some(time) = meter_time
            && self.table.get(readout.times + times::HAS_METER_TIME) == 0
        {
            self.table.set(readout.times + times::HAS_METER_TIME, 1);
            self.table.set_all(readout.times + times::METER_TIME, unix_time(&time));
        }
        Ok(())
    }

    /// The record's place in its meter's list. Of several with the same codes, each has its own.
    #[cfg_attr(not(target_os = "none"), inline(always))]
    fn value_in(&mut self, readout: &mut Readout, record: &Record<'_>) -> Result<Place, ErrorKind> {
        let counter;
        let codes = match record.dif().first() {
            Some(dif) => {
                let data_len = record.data().len() + usize::from(dif & 0xF == 0xD);
                record.as_bytes().get(..record.as_bytes().len().wrapping_sub(data_len)).unwrap_or_default()
            }
            None => {
                counter = codes_of_counter(record);
                &counter
            }
        };
        readout.values = readout.values.saturating_add(1);
        let (mut node, this_readout) = (readout.expected, self.readouts);
        if !TAKES_SHORTCUTS || codes.len() > KEY_BYTES || !self.table.has_key(node, key_of(FIRST_MARK, codes))
        {
            node = self.node_of_codes(readout.meter, codes)?;
        }
        let mut last_readout = 0;
        if let Some([last, repeats]) = self.table.all_mut(node + value::READOUT) {
            last_readout = replace(last, this_readout);
            *repeats = if last_readout == this_readout { *repeats + 1 } else { 0 };
            if let key @ 1.. = u64::from(*repeats) {
                node = self.table.find_or_add(node + value::TREE, REPEAT_KEY | key, value::LEN)?;
                last_readout = self.table.get(node + value::READOUT);
                self.table.set(node + value::READOUT, this_readout);
            }
        }
        if last_readout == 0 {
            self.table.append(readout.meter + meter::VALUE_LIST, node);
        }
        readout.expected = self.next(node);
        Ok(node)
    }

    /// The node for a DIF, a VIF and a plain text. The keys on the way to it hold all their bytes,
    /// so two records meet only if these are the same.
    #[inline(never)]
    fn node_of_codes(&mut self, meter: Place, mut codes: &[u8]) -> Result<Place, ErrorKind> {
        let (mut root, mut mark) = (meter + meter::VALUE_TREE, FIRST_MARK);
        loop {
            let (part, rest) = codes.split_at_checked(KEY_BYTES).unwrap_or((codes, &[]));
            let node = self.table.find_or_add(root, key_of(mark, part), value::LEN)?;
            if rest.is_empty() {
                return Ok(node);
            }
            (root, mark, codes) = (node + value::TREE, FURTHER_MARK, rest);
        }
    }

    /// Takes the cells off a value, and gives the first.
    pub(super) fn take_cells(&mut self, value: Place) -> Option<Cell> {
        let first = self.table.get(value + value::CELL_LIST);
        self.table.set(value + value::CELL_LIST, 0);
        Cell::load(&mut self.table, first)
    }
}

/// These keep the keys of a value's first seven bytes, of further ones and of a repeat apart.
const FIRST_MARK: u64 = 1;
const FURTHER_MARK: u64 = 2;
const REPEAT_KEY: u64 = 1 << 63;
const KEY_BYTES: usize = 7;

#[inline]
fn key_of(mark: u64, bytes: &[u8]) -> u64 {
    match *bytes {
        [dif, vif] if TAKES_SHORTCUTS => mark << 16 | u64::from(u16::from_be_bytes([dif, vif])),
        [a, b, c] if TAKES_SHORTCUTS => mark << 24 | u64::from(u32::from_be_bytes([0, a, b, c])),
        [a, b, c, d] if TAKES_SHORTCUTS => mark << 32 | u64::from(u32::from_be_bytes([a, b, c, d])),
        _ => bytes.iter().fold(mark, |key, byte| key << 8 | u64::from(*byte)),
    }
}

/// What stands for the codes in the fixed data structure. No record starts with `0F`.
#[cold]
fn codes_of_counter(record: &Record<'_>) -> [u8; 5] {
    let unit = record.unit().base_index();
    [0x0F, record.quantity() as u8, unit, record.exponent() as u8, record.storage() as u8]
}

fn is_date(record: &Record<'_>) -> bool {
    matches!(record.quantity(), Quantity::Date | Quantity::DateTime)
}

/// Only a plain date is the meter time of the values with its storage number, and of several the first.
#[inline(never)]
fn meter_time(date: &Record<'_>) -> Option<Moment> {
    match value_of(date) {
        Some(Value::Time(time))
            if date.function() == Function::Instantaneous
                && (lacks_vifes(date) || date.modifiers().next().is_none()) =>
        {
            Moment::of_meter(&time)
        }
        _ => None,
    }
}

fn unix_time(time: &Moment) -> [u32; 2] {
    halves(time.unix_time() as u64)
}
