//! Building records: the search for a register's codes, and the coding of its value.

use super::{
    coding::{Coding, Format, MAX_TEXT_LVAR, fixed_field},
    records::Records,
    view::Record,
};
use crate::{
    Decimal, Error, ErrorKind, Modifier, Real, Register, Unit, Value,
    dif::{EXTENSION_BIT, MANUFACTURER_DATA, MORE_RECORDS_FOLLOW},
    value::encode_time,
    vif::{self, Interpretation, Kind, Meaning},
};

/// Writes records into the caller's buffer.
///
/// Each record is read back before it is kept, so a value that its field cannot hold exactly is an
/// error and never cut. After an error, the records before it are as they were.
///
/// ```
/// # use mbus_app::*;
/// let mut buffer = [0; 32];
/// let mut records = RecordWriter::new(&mut buffer);
/// let volume = Register::new(Quantity::Volume, Unit::CUBIC_METRE);
/// records.push(volume, Coding::Int24, Decimal::new(12_565, -3))?;
/// assert_eq!(records.as_bytes(), [0x03, 0x13, 0x15, 0x31, 0x00]);
/// assert!(records.push(volume, Coding::Int8, Decimal::new(12_565, -3)).is_err());
/// # Ok::<(), Error>(())
/// ```
#[derive(Debug)]
pub struct RecordWriter<'b> {
    buffer: &'b mut [u8],
    len: usize,
    /// Manufacturer data has been written, which takes all bytes after it.
    closed: bool,
}

impl<'b> RecordWriter<'b> {
    /// A writer that fills `buffer` from its start.
    pub const fn new(buffer: &'b mut [u8]) -> Self {
        Self { buffer, len: 0, closed: false }
    }

    /// Adds the record of `register`.
    ///
    /// A number's exponent picks the VIF: `Decimal::new(5, -3)` m3 is sent in litres. Where there
    /// is no such VIF, the nearest is used, with a multiplier if the number needs one.
    /// [`Value::Invalid`] writes the coding's marker for an invalid value.
    pub fn push<'v>(
        &mut self,
        register: Register<'_>,
        coding: Coding,
        value: impl Into<Value<'v>>,
    ) -> Result<(), Error> {
        self.push_value(&register, coding, value.into())
    }

    fn push_value(&mut self, register: &Register<'_>, coding: Coding, value: Value<'_>) -> Result<(), Error> {
        let in_command = register.modifiers.iter().any(|modifier| modifier.is_action());
        self.append(|out| {
            out.dif(register, coding)?;
            let steps = in_steps(register, value)?;
            let meaning = out.vif(register, &steps)?;
            out.data(coding, meaning, &steps)?;
            let record = only_record(out.written()?, in_command)?;
            if !register.matches(&record) {
                return Err(ErrorKind::NoCode);
            }
            let sent = record.field().value(record.interpretation());
            if keeps(&sent, &value) { Ok(()) } else { Err(ErrorKind::DoesNotFit) }
        })
    }

    /// Adds one whole record as it is, such as a manufacturer's own or [`Record::as_bytes`].
    pub fn push_bytes(&mut self, record: &[u8]) -> Result<(), Error> {
        self.append(|out| only_record(record, false).and_then(|_| out.extend(record.iter().copied())))
    }

    /// Ends the records with the manufacturer's bytes, which may be none, and says whether the
    /// meter has another telegram.
    pub fn push_manufacturer_data(&mut self, data: &[u8], more_records_follow: bool) -> Result<(), Error> {
        let dif = if more_records_follow { MORE_RECORDS_FOLLOW } else { MANUFACTURER_DATA };
        self.append(|out| out.extend([dif].into_iter().chain(data.iter().copied())))?;
        self.closed = true;
        Ok(())
    }

    /// The records so far.
    pub fn as_bytes(&self) -> &[u8] {
        self.buffer.get(..self.len).unwrap_or_default()
    }

    /// The records, for as long as the buffer lives.
    pub fn into_bytes(self) -> &'b [u8] {
        self.buffer.get(..self.len).unwrap_or_default()
    }

    fn append(&mut self, write: impl FnOnce(&mut Draft<'_>) -> Result<(), ErrorKind>) -> Result<(), Error> {
        if self.closed {
            return Err(ErrorKind::AfterManufacturerData.at(self.len));
        }
        let free = self.buffer.get_mut(self.len..).ok_or(ErrorKind::BufferTooSmall.at(self.len))?;
        let mut draft = Draft { buffer: free, len: 0 };
        write(&mut draft).map_err(|kind| kind.at(self.len))?;
        self.len += draft.len;
        Ok(())
    }
}

/// The value as the register's code counts it: a rating factor in steps of 1/4096.
fn in_steps<'v>(register: &Register<'_>, value: Value<'v>) -> Result<Value<'v>, ErrorKind> {
    let code = vif::codes_for(register.quantity).next().ok_or(ErrorKind::NoCode)?;
    if !Interpretation::of(code.meaning, register.modifiers.iter().copied()).in_4096ths {
        return Ok(value);
    }
    Ok(match value {
        Value::Number(number) => {
            number.normalized().checked_mul(Decimal::from(4096)).ok_or(ErrorKind::DoesNotFit)?.into()
        }
        Value::Real(real) => Real::new(real.unscaled() * 4096.0, real.exponent()).into(),
        other => other,
    })
}

fn only_record(bytes: &[u8], in_command: bool) -> Result<Record<'_>, ErrorKind> {
    let mut records = if in_command { Records::in_command(bytes) } else { Records::new(bytes) };
    match records.next() {
        Some(Ok(record)) if record.as_bytes().len() == bytes.len() => Ok(record),
        Some(Err(error)) => Err(error.kind()),
        _ => Err(ErrorKind::NotOneRecord),
    }
}

fn keeps(sent: &Value<'_>, wanted: &Value<'_>) -> bool {
    match (sent, wanted) {
        (Value::Time(sent), Value::Time(wanted)) | (Value::Recurring(sent), Value::Recurring(wanted)) => {
            sent.keeps(wanted)
        }
        _ => sent == wanted,
    }
}

/// A record that is not yet kept.
struct Draft<'b> {
    buffer: &'b mut [u8],
    len: usize,
}

impl Draft<'_> {
    fn written(&self) -> Result<&[u8], ErrorKind> {
        self.buffer.get(..self.len).ok_or(ErrorKind::BufferTooSmall)
    }

    fn extend(&mut self, bytes: impl IntoIterator<Item = u8>) -> Result<(), ErrorKind> {
        for byte in bytes {
            *self.buffer.get_mut(self.len).ok_or(ErrorKind::BufferTooSmall)? = byte;
            self.len += 1;
        }
        Ok(())
    }

    /// Writes codes with the extension bit on all but the last.
    fn chain(&mut self, codes: impl Iterator<Item = u8>) -> Result<(), ErrorKind> {
        let mut codes = codes.peekable();
        while let Some(code) = codes.next() {
            self.extend([if codes.peek().is_some() { code | EXTENSION_BIT } else { code }])?;
        }
        Ok(())
    }

    fn dif(&mut self, register: &Register<'_>, coding: Coding) -> Result<(), ErrorKind> {
        let dif = (register.storage as u8 & 1) << 6 | (register.function as u8) << 4 | coding as u8;
        let mut storage = register.storage >> 1;
        let mut tariff = register.tariff;
        let mut subunit = register.subunit;
        let difes = core::iter::from_fn(|| {
            if storage == 0 && tariff == 0 && subunit == 0 {
                return None;
            }
            let dife = (subunit as u8 & 1) << 6 | (tariff as u8 & 3) << 4 | storage as u8 & 0xF;
            storage >>= 4;
            tariff >>= 2;
            subunit >>= 1;
            Some(dife)
        });
        self.chain([dif].into_iter().chain(difes))
    }

    fn vif(&mut self, register: &Register<'_>, value: &Value<'_>) -> Result<Meaning, ErrorKind> {
        let modifiers = register.modifiers.iter().copied();
        let wanted = match value {
            Value::Number(number) => Some(number.exponent()),
            Value::Real(real) => Some(real.exponent()),
            _ => None,
        };
        let (code, mut meaning) = vif::codes_for(register.quantity)
            .filter(|code| Unit::new(code.meaning.base) == register.unit && register.unit != Unit::PLAIN_TEXT)
            .map(|code| {
                let modified = Interpretation::of(code.meaning, modifiers.clone()).meaning;
                (code, modified)
            })
            .min_by_key(|(_, meaning)| (meaning.exponent.abs_diff(wanted.unwrap_or(0)), meaning.exponent))
            .ok_or(ErrorKind::NoCode)?;
        let is_exact = matches!(value, Value::Number(number) if number.rescaled(meaning.exponent).is_some());
        let mut multiplier = None;
        if let Some(wanted) = wanted.filter(|wanted| *wanted != meaning.exponent && !is_exact) {
            let missing = wanted.checked_sub(meaning.exponent);
            multiplier = Some(missing.and_then(Modifier::multiplier).ok_or(ErrorKind::DoesNotFit)?);
            meaning.exponent = wanted;
        }
        let vifes = multiplier.into_iter().chain(modifiers).flat_map(Modifier::vifes);
        self.chain(code.prefix.iter().copied().chain([code.byte]).chain(vifes))?;
        Ok(meaning)
    }

    fn data(&mut self, coding: Coding, meaning: Meaning, value: &Value<'_>) -> Result<(), ErrorKind> {
        if coding == Coding::Variable {
            return self.variable_data(value);
        }
        let (format, len) = fixed_field(coding as u8);
        let bits = match (value, format) {
            (Value::Bytes(bytes), _) if bytes.len() == len => return self.extend(bytes.iter().copied()),
            (Value::Number(number), _) => {
                let number = number.rescaled(meaning.exponent).ok_or(ErrorKind::DoesNotFit)?;
                if format == Format::Bcd { bcd(number, len) } else { number.mantissa() as u64 }
            }
            (Value::Real(real), _) => real.unscaled().to_bits().into(),
            (Value::Time(time) | Value::Recurring(time), _) => encode_time(time, len),
            // What is left is written as invalid: the most negative number, or all ones.
            (_, Format::Binary) if meaning.kind == Kind::Signed => 1 << ((8 * len + 63) % 64),
            _ => u64::MAX,
        };
        self.extend(bits.to_le_bytes().into_iter().take(len))
    }

    fn variable_data(&mut self, value: &Value<'_>) -> Result<(), ErrorKind> {
        let lvar = |len: usize| {
            u8::try_from(len).ok().filter(|len| *len <= MAX_TEXT_LVAR).ok_or(ErrorKind::DoesNotFit)
        };
        match value {
            Value::Text(text) => {
                self.extend([lvar(text.chars().count())?])?;
                self.extend(text.chars().rev().map(|character| character as u8))
            }
            Value::Bytes(bytes) => self.extend([lvar(bytes.len())?].into_iter().chain(bytes.iter().copied())),
            _ => Err(ErrorKind::DoesNotFit),
        }
    }
}

/// The low digits of `number`; a minus takes the place of the top digit.
fn bcd(number: Decimal, len: usize) -> u64 {
    let mut left = number.mantissa().unsigned_abs() as u64;
    let mut bits = 0;
    for place in 0..2 * len {
        let digit = if number.mantissa() < 0 && place + 1 == 2 * len { 0xF } else { left % 10 };
        bits |= digit << (4 * place);
        left /= 10;
    }
    bits
}
