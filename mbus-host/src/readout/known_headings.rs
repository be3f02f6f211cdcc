//! The headings that this thread has made lately, so that records of one kind share one.
//!
//! A hash only picks the place to look: a heading is taken when all that it is made from is equal.

use std::{cell::RefCell, hash::BuildHasher, sync::Arc};

use hashbrown::{DefaultHashBuilder, HashTable};
use mbus_app::{Content, DeviceType, Obis, Quantity, Record, Telegram};
use report_templates::read::Reading;

use super::heading::{Heading, string};

/// Anyone can send new kinds of record without end, so a cache that has this many starts over.
const CAPACITY: usize = 4096;
/// A heading with more text is not kept, so that the count bounds the memory too.
const MAX_TEXT_LEN: usize = 256;

thread_local! {
    static OF_RECORDS: RefCell<Cache<RecordKey>> = RefCell::default();
    static OF_READINGS: RefCell<Cache<()>> = RefCell::default();
}

struct Cache<Key> {
    entries: HashTable<Entry<Key>>,
    hasher: DefaultHashBuilder,
}

struct Entry<Key> {
    hash: u64,
    key: Key,
    heading: Arc<Heading>,
}

struct RecordKey {
    /// The record's bytes up to its data.
    head: Box<[u8]>,
    context: Context,
}

/// All besides a record's own bytes that has a say in its heading.
#[derive(Clone, Copy, PartialEq)]
struct Context {
    device_type: Option<DeviceType>,
    is_unprotected: bool,
    is_high_byte_first: bool,
    family: Option<FamilySay>,
}

/// What a manufacturer's family may change about a record.
#[derive(Clone, Copy, PartialEq)]
struct FamilySay {
    vendor: Option<&'static str>,
    is_translated: bool,
    quantity: Quantity,
    obis: Option<Obis>,
}

pub(super) fn of_record(record: &Record<'_>, telegram: &Telegram<'_>) -> Arc<Heading> {
    let device_type = telegram.header().device_type();
    let make = || Arc::new(Heading::of_record(record, device_type));
    // A command's VIFEs mean something else, and a fixed structure's counters have no codes.
    if telegram.content() == Content::Command || record.dif().is_empty() {
        return make();
    }
    let head = &record.as_bytes()[..record.as_bytes().len() - record.data().len()];
    let context = Context {
        device_type,
        is_unprotected: record.is_unprotected(),
        is_high_byte_first: telegram.header().is_high_byte_first(),
        family: telegram.vendor().map(|_| FamilySay {
            vendor: record.vendor(),
            is_translated: record.is_translated(),
            quantity: record.quantity(),
            obis: device_type.and_then(|device_type| record.obis(device_type)),
        }),
    };
    OF_RECORDS.with_borrow_mut(|cache| {
        let hash = cache.hasher.hash_one((head, device_type));
        let known = cache.find(hash, |key, _| *key.head == *head && key.context == context);
        known.unwrap_or_else(|| cache.keep(hash, RecordKey { head: head.into(), context }, make()))
    })
}

pub(super) fn of_reading(reading: &Reading<'_>) -> Arc<Heading> {
    let description = reading.description().map(string);
    let label = reading.label().map(string);
    let [words, label] = [&description, &label].map(|text| text.as_deref().unwrap_or(""));
    let register =
        (reading.storage().unwrap_or(0), reading.tariff().unwrap_or(0), reading.subunit().unwrap_or(0));
    OF_READINGS.with_borrow_mut(|cache| {
        let hash = cache.hasher.hash_one((words, label, register));
        let known = cache.find(hash, |(), heading| heading.is_of(reading, description.as_deref()));
        known.unwrap_or_else(|| cache.keep(hash, (), Arc::new(Heading::of_reading(reading))))
    })
}

impl<Key> Cache<Key> {
    fn find(&self, hash: u64, is_it: impl Fn(&Key, &Heading) -> bool) -> Option<Arc<Heading>> {
        let entry = self.entries.find(hash, |entry| is_it(&entry.key, &entry.heading))?;
        Some(entry.heading.clone())
    }

    fn keep(&mut self, hash: u64, key: Key, heading: Arc<Heading>) -> Arc<Heading> {
        if self.entries.len() == CAPACITY {
            self.entries.clear();
        }
        if heading.text_len() <= MAX_TEXT_LEN {
            self.entries
                .insert_unique(hash, Entry { hash, key, heading: heading.clone() }, |entry| entry.hash);
        }
        heading
    }
}

impl<Key> Default for Cache<Key> {
    fn default() -> Self {
        Self { entries: HashTable::new(), hasher: DefaultHashBuilder::default() }
    }
}
