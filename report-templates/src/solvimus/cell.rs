//! One value of one readout.

use core::ops::ControlFlow::{Break, Continue};

use mbus_app::{
    __private::{self, Payload},
    Decimal, Record, Telegram,
};

use super::{
    index::Index,
    nodes::times,
    table::{Place, Table, halves, whole},
    value::{number_of, value_of, write_value},
};
use crate::{ErrorKind, TAKES_SHORTCUTS, out::Out, records::walk};

const LEN: usize = 7;
/// In the place of a number's exponent.
const NO_NUMBER: u32 = 0x100;

#[derive(Clone, Copy)]
pub(super) struct Cell {
    pub(super) node: Place,
    pub(super) next: Place,
    pub(super) entry: usize,
    position: usize,
    /// The raw value if it is a number, which saves reading the record again.
    pub(super) number: Option<Decimal>,
    /// Both are Unix time.
    pub(super) created: i64,
    pub(super) meter_time: Option<i64>,
}

impl Cell {
    #[inline]
    pub(super) fn store(
        table: &mut Table<'_>,
        entry: u32,
        record: &Record<'_>,
        times: Place,
    ) -> Result<Place, ErrorKind> {
        let (mut mantissa, mut exponent) = (0, NO_NUMBER);
        if TAKES_SHORTCUTS
            && let Some(number) = number_of(record)
            && let Ok(narrow) = i64::try_from(number.mantissa())
        {
            (mantissa, exponent) = (narrow, (number.exponent() as u8).into());
        }
        let (node, [low, high]) = (table.allocate(LEN as u32)?, halves(mantissa as u64));
        table.set_all::<LEN>(node, [0, entry, record.position() as u32, times, low, high, exponent]);
        Ok(node)
    }

    #[inline]
    pub(super) fn load(table: &mut Table<'_>, node: Place) -> Option<Self> {
        let [next, entry, position, times, low, high, exponent] =
            (node != 0).then(|| table.get_all::<LEN>(node))?;
        let has_meter_time = table.get(times + times::HAS_METER_TIME) != 0;
        let [meter_low, meter_high, created @ ..] = table.get_all::<4>(times + times::METER_TIME);
        Some(Self {
            node,
            next,
            entry: entry as usize,
            position: position as usize,
            number: (TAKES_SHORTCUTS && exponent != NO_NUMBER)
                .then(|| Decimal::new(whole([low, high]), exponent as i8)),
            created: whole(created),
            meter_time: has_meter_time.then_some(whole([meter_low, meter_high])),
        })
    }

    /// Writes the raw value.
    #[cfg_attr(not(target_os = "none"), inline(always))]
    pub(super) fn write_value(&self, index: &Index<'_>, out: &mut Out<'_>) {
        match self.number {
            Some(number) => out.decimal(number),
            None => self.write_value_of_record(index, out),
        }
    }

    #[inline(never)]
    fn write_value_of_record(&self, index: &Index<'_>, out: &mut Out<'_>) {
        if let Some(entry) = &(index.entries)(self.entry) {
            self.with_record(&entry.telegram, &mut |record| {
                if let Some(value) = &value_of(record) {
                    write_value(value, out);
                }
            });
        }
    }

    /// Visits the cell's record in the telegram of its entry, without reading those before it.
    pub(super) fn with_record(&self, telegram: &Telegram<'_>, visit: &mut dyn FnMut(&Record<'_>)) {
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
