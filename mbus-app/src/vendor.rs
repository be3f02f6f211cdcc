//! Records that were made from a manufacturer's own payload, and the words for its alarm bits.
//!
//! A family of meters translates its payload into standard records, so that all code that reads
//! records serves it too. They stand in a [`Translation`] beside the payload, which stays as it was
//! sent, and [`Telegram::records`](crate::Telegram::records) gives them behind the meter's own.
//! The crate `mbus-vendors` has the families.

use core::ops::Range;

use crate::{Coding, DeviceType, Error, ErrorKind, RecordWriter, Records, Register, Value};

/// A bit of a number, counted from 0, and the word for what it reports, such as `leak`.
pub type AlarmBit = (u8, &'static str);

/// What a family of meters says about all its records.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Vendor {
    name: &'static str,
    medium: Option<DeviceType>,
    alarms: &'static [AlarmBit],
    info_codes: &'static [InfoCode],
}

impl Vendor {
    /// The family with this name, which programs will match on, such as `techem-water`.
    pub const fn new(name: &'static str) -> Self {
        Self { name, medium: None, alarms: &[], info_codes: &[] }
    }

    /// For meters that send a device type of their own: the standard one, which picks their OBIS codes.
    #[must_use]
    pub const fn with_medium(self, medium: DeviceType) -> Self {
        Self { medium: Some(medium), ..self }
    }

    /// With words for the bits of the error flags that the family translates.
    #[must_use]
    pub const fn with_alarms(self, alarms: &'static [AlarmBit]) -> Self {
        Self { alarms, ..self }
    }

    /// With those of the meter's own records that hold error flags under a manufacturer's VIF.
    #[must_use]
    pub const fn with_info_codes(self, info_codes: &'static [InfoCode]) -> Self {
        Self { info_codes, ..self }
    }

    /// The family's name.
    pub const fn name(&self) -> &'static str {
        self.name
    }

    pub(crate) const fn medium(&self) -> Option<DeviceType> {
        self.medium
    }

    pub(crate) const fn alarms(&self) -> &'static [AlarmBit] {
        self.alarms
    }

    /// The words for a record with these VIFEs behind the manufacturer's VIF, if it is an info code.
    pub(crate) fn info_code(&self, vifes: &[u8], coding: u8) -> Option<&'static [AlarmBit]> {
        let is_it =
            |code: &&InfoCode| matches!(vifes, [vife] if *vife == code.vife) && code.coding as u8 == coding;
        self.info_codes.iter().find(is_it).map(|code| code.alarms)
    }
}

/// A record that holds error flags, though its VIF is the manufacturer's own.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct InfoCode {
    vife: u8,
    coding: Coding,
    alarms: &'static [AlarmBit],
}

impl InfoCode {
    /// The record with the VIF `FF`, this one VIFE and this coding.
    pub const fn new(vife: u8, coding: Coding, alarms: &'static [AlarmBit]) -> Self {
        Self { vife, coding, alarms }
    }
}

/// The length of the two places before each translated record.
pub(crate) const SOURCE_LEN: usize = 4;

/// What a family has made of one payload.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Translation<'a> {
    pub(crate) vendor: &'static Vendor,
    /// Each record stands behind the places in the payload of the field that it was made from.
    ///
    /// ```text
    /// start (2) | end (2) | record | start (2) | end (2) | record | ...
    /// ```
    pub(crate) bytes: &'a [u8],
}

impl<'a> Translation<'a> {
    /// The translation that a [`TranslationWriter`] has left in `bytes`.
    pub const fn new(vendor: &'static Vendor, bytes: &'a [u8]) -> Self {
        Self { vendor, bytes }
    }

    /// Where the field lies that the record at `offset` of the translation was made from.
    pub(crate) fn source(&self, offset: usize) -> Option<Range<usize>> {
        let &[start_low, start_high, end_low, end_high] =
            self.bytes.get(..offset)?.last_chunk::<SOURCE_LEN>()?;
        Some(
            u16::from_le_bytes([start_low, start_high]).into()
                ..u16::from_le_bytes([end_low, end_high]).into(),
        )
    }
}

/// Takes the values that a family finds in a payload, and codes them as standard records.
#[derive(Debug)]
pub struct TranslationWriter<'w> {
    own_records: Records<'w>,
    buffer: &'w mut [u8],
    len: usize,
    fault: Option<Error>,
}

impl<'w> TranslationWriter<'w> {
    /// A writer that fills `buffer` from its start, for a telegram that has `own_records`.
    pub const fn new(own_records: Records<'w>, buffer: &'w mut [u8]) -> Self {
        Self { own_records, buffer, len: 0, fault: None }
    }

    /// Adds the record of `register`, whose value was made from the bytes at `source` of the payload.
    ///
    /// It is left out if the meter has sent that register itself, so that no register has two values.
    /// So is a time in a year that records cannot hold. Any other fault is kept for [`finish`](Self::finish).
    pub fn push<'v>(&mut self, source: Range<usize>, register: Register<'_>, value: impl Into<Value<'v>>) {
        let value = value.into();
        self.push_coded(source, register, coding_for(&value), value);
    }

    /// [`push`](Self::push) with a coding of the caller's choice, for numbers that often need more than 32 bits.
    pub fn push_coded(
        &mut self,
        source: Range<usize>,
        register: Register<'_>,
        coding: Coding,
        value: Value<'_>,
    ) {
        if self.own_records.clone().flatten().any(|record| register.names(&record)) {
            return;
        }
        match self.write(source, register, coding, value) {
            Ok(len) => self.len += len,
            Err(error) if error.kind() == ErrorKind::DoesNotFit && matches!(value, Value::Time(_)) => {}
            Err(error) => self.fault = self.fault.or(Some(error)),
        }
    }

    /// Writes behind the records so far, and gives the number of bytes.
    fn write(
        &mut self,
        source: Range<usize>,
        register: Register<'_>,
        coding: Coding,
        value: Value<'_>,
    ) -> Result<usize, Error> {
        let free = self.buffer.get_mut(self.len..).and_then(<[u8]>::split_first_chunk_mut::<SOURCE_LEN>);
        let (places, free) = free.ok_or(ErrorKind::BufferTooSmall.at(self.len))?;
        // No message is longer than 16 bits can count.
        let [start_low, start_high] = (source.start as u16).to_le_bytes();
        let [end_low, end_high] = (source.end as u16).to_le_bytes();
        *places = [start_low, start_high, end_low, end_high];

        let mut record = RecordWriter::new(free);
        record.push(register, coding, value)?;
        Ok(SOURCE_LEN + record.as_bytes().len())
    }

    /// How many bytes of the buffer hold the translation, or the first fault of [`push`](Self::push).
    pub fn finish(self) -> Result<usize, Error> {
        self.fault.map_or(Ok(self.len), Err)
    }
}

/// One coding serves all usual values of a kind, so that a report's headings stay the same.
fn coding_for(value: &Value<'_>) -> Coding {
    match value {
        Value::Number(number) if i32::try_from(number.mantissa()).is_err() => Coding::Int64,
        Value::Real(_) => Coding::Real32,
        Value::Time(time) | Value::Recurring(time) => match (time.has_date(), time.has_time()) {
            (true, true) => Coding::Int48,
            (true, false) => Coding::Int16,
            (false, _) => Coding::Int24,
        },
        Value::Text(_) | Value::Bytes(_) => Coding::Variable,
        _ => Coding::Int32,
    }
}
