//! A meter's list of values, which gives each value its columns in CSV and its `data` in XML and JSON.
//!
//! A record takes the place that the same DIF, VIF and plain text had in an earlier readout. Where a
//! readout repeats these, the first goes with the first and the second with the second. Any other
//! record is appended. A reading without codes is known by all that its source says about it.

use super::{
    list::{Item, List},
    map::Map,
    table::{Ref, Table, stored},
};
use crate::{ErrorKind, data_point::DataPoint, key::Key};

stored! {
    pub(super) struct ValueList {
        pub(super) values: List<Value>,
        by_meaning: Map<Item<Value>>,
        /// By the value that they repeat, and their number among its repeats.
        repeats: Map<Item<Value>>,
    }
}

stored! {
    /// One of a meter's values.
    pub(super) struct Value {
        /// Its place in each readout that has been read and not yet written.
        pub(super) cells: List<Cell>,
        /// The number of the last readout that had the value, and how often that one repeated it.
        last_readout: Option<u32>,
        repeats: u32,
    }
}

stored! {
    /// One value of one readout.
    pub(super) struct Cell {
        /// The index of its entry, and its position there.
        pub(super) entry: u32,
        pub(super) position: u32,
        /// The meter's time for its readout and storage number, which a later record may still give.
        pub(super) clock: Option<Ref<Option<i64>>>,
    }
}

impl Value {
    const NEW: Self = Self { cells: List::EMPTY, last_readout: None, repeats: 0 };
}

impl ValueList {
    pub(super) const EMPTY: Self = Self { values: List::EMPTY, by_meaning: Map::EMPTY, repeats: Map::EMPTY };

    /// The value that `point` is a readout of. `entry` is the index of its entry, and `readout` a
    /// number that no other readout has.
    pub(super) fn value_for(
        &mut self,
        point: &DataPoint<'_>,
        entry: u32,
        readout: u32,
        table: &mut Table<'_>,
    ) -> Result<Ref<Item<Value>>, ErrorKind> {
        let mut key = Key::new();
        add_meaning(point, &mut key);
        if key.as_bytes().is_none() {
            // What is too long to be compared is a value of its own.
            key.clear();
            key.byte(UNIQUE);
            key.number(entry.into());
            key.number(point.position as u64);
        }
        let mut place = find(&mut self.by_meaning, &key, table)?;
        let mut item = table.get(place)?;
        if item.content.last_readout == Some(readout) {
            item.content.repeats = item.content.repeats.saturating_add(1);
            key.clear();
            key.number(place.id().into());
            key.number(item.content.repeats.into());
            table.set(place, item)?;
            place = find(&mut self.repeats, &key, table)?;
            item = table.get(place)?;
        }
        let is_new = item.content.last_readout.is_none();
        item.content.last_readout = Some(readout);
        item.content.repeats = 0;
        table.set(place, item)?;
        if is_new {
            self.values.append(place, table)?;
        }
        Ok(place)
    }

    /// Appends a value that no later readout will look for.
    pub(super) fn append(&mut self, table: &mut Table<'_>) -> Result<Ref<Item<Value>>, ErrorKind> {
        let place = table.push(Item::new(Value::NEW))?;
        self.values.append(place, table)?;
        Ok(place)
    }

    pub(super) fn len(&self, table: &Table<'_>) -> Result<u32, ErrorKind> {
        let mut count = 0;
        let mut next = self.values.first;
        while let Some(value) = next {
            count += 1;
            next = table.get(value)?.next;
        }
        Ok(count)
    }
}

fn find(map: &mut Map<Item<Value>>, key: &Key, table: &mut Table<'_>) -> Result<Ref<Item<Value>>, ErrorKind> {
    map.get_or_insert(key.as_words().ok_or(ErrorKind::TableFull)?, Item::new(Value::NEW), table)
}

// No record starts with one of these DIFs, so they can start the keys that are not codes.
const COUNTER: u8 = 0x0F;
const READING: u8 = 0x1F;
const UNIQUE: u8 = 0x2F;

/// Adds all that stays the same from one readout of a value to the next.
fn add_meaning(point: &DataPoint<'_>, key: &mut Key) {
    if point.is_told_by_codes() {
        key.bytes(point.dif);
        key.bytes(&point.vif());
        key.text(point.unit_text);
        return;
    }
    let quantity = point.quantity.map(|quantity| quantity as u64);
    let register = point.register();
    let Some(notes) = point.notes() else {
        // A counter of the fixed data structure has no codes.
        key.byte(COUNTER);
        key.bytes(quantity.map(|number| number as u8).as_slice());
        key.bytes(&[point.exponent as u8, (register.storage != Some(0)).into()]);
        key.unit(point.spell(point.unit()));
        return;
    };
    key.byte(READING);
    // With its number in the source, a value keeps its place in a row that lacks an earlier one.
    key.optional(notes.index.map(u64::from));
    key.optional(quantity);
    key.optional(register.function.map(|function| function as u64));
    key.optional(register.storage);
    key.optional(register.tariff.map(u64::from));
    key.optional(register.subunit.map(u64::from));
    key.modifiers(&point.modifiers);
    key.unit(point.spell(point.unit()));
    key.list(point.dif);
    key.list(&point.vif());
    key.text(notes.description);
    // Only its value says that a value of an unknown quantity is a date, which changes its unit.
    key.byte((quantity.is_none() && matches!(point.value(), mbus_app::Value::Time(_))).into());
}
