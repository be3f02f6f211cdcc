//! Bytes while they are given their meanings. A later meaning replaces an earlier one.

use std::ops::Range;

use mbus_app::{Content, Record, Security, Telegram};

use super::Span;

/// The number of the meaning that a byte has until it gets its own.
const UNMARKED: usize = 0;

pub(super) struct Sheet {
    cells: Vec<Cell>,
    meanings: Vec<Meaning>,
}

struct Cell {
    byte: u8,
    meaning: usize,
}

struct Meaning {
    words: String,
    records: Vec<usize>,
}

/// The part of a sheet that holds a telegram's payload, addressed by places in that payload.
struct PayloadSheet<'s, 't> {
    sheet: &'s mut Sheet,
    telegram: &'s Telegram<'t>,
    /// Where the telegram's own first byte lies among the cells.
    start: usize,
}

impl Sheet {
    pub(super) fn new(bytes: &[u8], words: &str) -> Self {
        Self {
            cells: bytes.iter().map(|byte| Cell { byte: *byte, meaning: UNMARKED }).collect(),
            meanings: vec![Meaning { words: words.into(), records: Vec::new() }],
        }
    }

    pub(super) fn is_unmarked(&self, offset: usize) -> bool {
        self.cells[offset].meaning == UNMARKED
    }

    pub(super) fn mark(&mut self, bytes: impl Iterator<Item = (usize, u8)>, words: String) {
        self.give(bytes, Meaning { words, records: Vec::new() });
    }

    fn give(&mut self, bytes: impl Iterator<Item = (usize, u8)>, meaning: Meaning) {
        for (offset, byte) in bytes {
            if let Some(cell) = self.cells.get_mut(offset) {
                *cell = Cell { byte, meaning: self.meanings.len() };
            }
        }
        self.meanings.push(meaning);
    }

    /// `start` is where the telegram's own first byte lies among the cells.
    pub(super) fn mark_payload(&mut self, telegram: &Telegram<'_>, start: usize) {
        let mut payload = PayloadSheet { sheet: self, telegram, start };
        payload.mark_own_records();
        payload.mark_translated_records();
    }

    pub(super) fn spans(&self) -> Vec<Span> {
        let mut end = 0;
        let runs = self.cells.chunk_by(|one, next| one.meaning == next.meaning);
        runs.map(|run| {
            end += run.len();
            let Meaning { words, records } = &self.meanings[run[0].meaning];
            let bytes = run.iter().map(|cell| cell.byte).collect();
            Span { start: end - run.len(), bytes, meaning: words.clone(), records: records.clone() }
        })
        .collect()
    }
}

impl PayloadSheet<'_, '_> {
    fn mark(&mut self, range: Range<usize>, words: impl Into<String>, records: &[usize]) {
        let Self { telegram, start, .. } = *self;
        let payload = telegram.payload();
        let mut words = words.into();
        if telegram.security() >= Security::Decrypted
            && range.end + telegram.unprotected_len() <= payload.len()
        {
            words += " [decrypted]";
        }
        let bytes = payload.iter().enumerate().take(range.end).skip(range.start);
        let placed = bytes.map(|(position, byte)| (start + telegram.input_offset(position), *byte));
        self.sheet.give(placed, Meaning { words, records: records.into() });
    }

    fn mark_own_records(&mut self) {
        let telegram = self.telegram;
        let len = telegram.payload().len();
        let own = || telegram.records().filter(|record| !record.is_ok_and(|record| record.is_translated()));
        if telegram.content() != Content::Records && own().next().is_none() {
            let reason = telegram.application_error().map_or(String::new(), |error| format!(": {error}"));
            let content = telegram.content().name().replace('-', " ");
            return self.mark(0..len, format!("payload: {content}{reason}"), &[]);
        }
        let mut done = 0;
        for (index, record) in own().enumerate() {
            let Ok(record) = record else {
                return self.mark(done..len, "not decoded", &[]);
            };
            if !record.dif().is_empty() {
                self.mark(done..record.position(), "filler", &[]);
            }
            self.mark_record(index, &record);
            done = record.position() + record.as_bytes().len();
        }
        let end_mark = telegram.manufacturer_data().map_or(len, |data| len.saturating_sub(data.len() + 1));
        if own().flatten().all(|record| !record.dif().is_empty()) {
            self.mark(done..end_mark, "filler", &[]);
        }
        let more_follow = telegram.more_records_follow() == Some(true);
        self.mark(
            end_mark..end_mark + 1,
            if more_follow { "more records follow" } else { "end of records" },
            &[],
        );
        self.mark(end_mark + 1..len, "manufacturer data", &[]);
    }

    fn mark_record(&mut self, index: usize, record: &Record<'_>) {
        let start = record.position();
        let end = start + record.as_bytes().len();
        let vif_start = start + record.dif().len();
        let data_start = end - record.data().len();
        let dif = format!(
            "DIF: {}, storage {}, tariff {}, subunit {}",
            record.function(),
            record.storage(),
            record.tariff(),
            record.subunit()
        );
        let scale =
            if record.exponent() == 0 { String::new() } else { format!(" x 10^{}", record.exponent()) };
        let vif = format!("VIF: {}{scale} {}", record.quantity(), record.unit());
        self.mark(start..vif_start, dif, &[index]);
        self.mark(vif_start..data_start, vif.trim_end(), &[index]);
        self.mark(data_start..end, format!("  {}", with_alarms(record)), &[index]);
    }

    /// A manufacturer's field may go into several records, so each run of bytes names all of its own.
    fn mark_translated_records(&mut self) {
        let telegram = self.telegram;
        let Some(vendor) = telegram.vendor() else { return };
        let records: Vec<_> = telegram.records().flatten().collect();
        let readers_of = |position: usize| -> Vec<usize> {
            let reads = |record: &Record<'_>| {
                record.is_translated() && telegram.source_of(record).contains(&position)
            };
            (0..records.len()).filter(|index| reads(&records[*index])).collect()
        };
        let readers: Vec<_> = (0..telegram.payload().len()).map(readers_of).collect();
        let mut end = 0;
        for run in readers.chunk_by(PartialEq::eq) {
            end += run.len();
            let values: Vec<_> = run[0].iter().map(|index| with_alarms(&records[*index])).collect();
            if !values.is_empty() {
                self.mark(end - run.len()..end, format!("{vendor}: {}", values.join("; ")), &run[0]);
            }
        }
    }
}

fn with_alarms(record: &Record<'_>) -> String {
    record.alarms().fold(record.to_string(), |text, alarm| format!("{text}, {alarm}"))
}
