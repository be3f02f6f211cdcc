//! The one rule that picks a register's value, from a telegram's records or from any other list.

use crate::{Decimal, Error, ErrorKind, Measurement, Quantity, Record, Register, Telegram, Unit, Value};

/// Which units a search takes, and how it brings a number into the register's.
#[derive(Clone, Copy)]
enum Conversion {
    None,
    Exact,
    Rounded { decimals: u8 },
}

/// How near a value's unit is to the one asked for. Only the nearest values count.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Distance {
    /// `Wh` for `kWh`, or the unit itself.
    PowerOfTen,
    /// `J` for `kWh`. A meter that sends both has rounded one of them.
    OtherMeasure,
}

/// Why a search failed, and the value that is to blame if there is one.
struct Miss<M> {
    kind: ErrorKind,
    culprit: Option<M>,
}

impl Register<'_> {
    /// The number of this register among `values`, converted exactly into its unit.
    ///
    /// The rule and the errors are those of [`Telegram::number_in`].
    pub fn number_among<M: Measurement>(
        &self,
        values: impl IntoIterator<Item = M>,
    ) -> Result<Decimal, ErrorKind> {
        self.number(values, Conversion::Exact).map_err(|miss| miss.kind)
    }

    /// The same, [rounded](Decimal::rounded) to at most `decimals` decimals.
    pub fn rounded_among<M: Measurement>(
        &self,
        values: impl IntoIterator<Item = M>,
        decimals: u8,
    ) -> Result<Decimal, ErrorKind> {
        self.number(values, Conversion::Rounded { decimals }).map_err(|miss| miss.kind)
    }

    fn number<M: Measurement>(
        &self,
        values: impl IntoIterator<Item = M>,
        conversion: Conversion,
    ) -> Result<Decimal, Miss<M>> {
        let found = self.find(values, conversion)?;
        let (from, to) = (found.unit(), self.modified_unit());
        let number = found.value().to_decimal().ok_or(ErrorKind::NotANumber);
        let converted = number.and_then(|number| match conversion {
            Conversion::None => Ok(number),
            Conversion::Exact => from.convert(number, to),
            Conversion::Rounded { decimals } => from.convert_rounded(number, to, decimals),
        });
        converted.map_err(|kind| Miss { kind, culprit: Some(found) })
    }

    /// The first of the values in the nearest unit, if all of those agree.
    fn find<M: Measurement>(
        &self,
        values: impl IntoIterator<Item = M>,
        conversion: Conversion,
    ) -> Result<M, Miss<M>> {
        let wanted = self.modified_unit();
        let mut best: Option<(Distance, M)> = None;
        let mut dissenter = None;
        for value in values.into_iter().filter(|value| !value.is_unprotected() && self.names(value)) {
            let distance = match (value.unit(), conversion) {
                (unit, _) if unit == wanted => Distance::PowerOfTen,
                (_, Conversion::None) => continue,
                (unit, _) if unit.is_decimal_multiple_of(wanted) => Distance::PowerOfTen,
                (unit, _) if unit.converts_to(wanted) => Distance::OtherMeasure,
                _ => continue,
            };
            match &best {
                Some((nearest, _)) if *nearest < distance => {}
                Some((nearest, first)) if *nearest == distance => {
                    if dissenter.is_none() && !agree(first, &value) {
                        dissenter = Some(value);
                    }
                }
                _ => {
                    best = Some((distance, value));
                    dissenter = None;
                }
            }
        }
        match (best, dissenter) {
            (Some((_, value)), None) => Ok(value),
            (Some(_), culprit) => Err(Miss { kind: ErrorKind::AmbiguousValue, culprit }),
            (None, _) => Err(Miss { kind: ErrorKind::NoSuchValue, culprit: None }),
        }
    }
}

fn agree<M: Measurement>(first: &M, other: &M) -> bool {
    match (first.value().to_decimal(), other.value().to_decimal()) {
        (Some(number), Some(own)) if first.unit() != other.unit() => {
            other.unit().convert(own, first.unit()) == Ok(number)
        }
        _ => first.value() == other.value(),
    }
}

impl<'a> Telegram<'a> {
    /// The current value of `quantity` in `unit`: never a stored, maximum, tariff, backward or
    /// per-pulse one. Units are not converted, as they are by [`current_in`](Self::current_in).
    /// The errors are those of [`value`](Self::value).
    ///
    /// Some meters mark their total as forward flow, which is not taken for the plain one: ask
    /// [`number`](Self::number) for a [`Register`] with [`Modifier::FORWARD`](crate::Modifier::FORWARD).
    /// Binary counters are signed, so all ones is -1 and not invalid. The meter's
    /// [status](crate::Header::status) plays no part.
    pub fn current(&self, quantity: Quantity, unit: Unit) -> Result<Decimal, Error> {
        self.number(Register::new(quantity, unit))
    }

    /// The [`current`](Self::current) value, converted exactly into `unit` from the one that the meter
    /// counts in. The errors are those of [`number_in`](Self::number_in).
    ///
    /// ```
    /// # use mbus_app::*;
    /// let megajoules = Telegram::from_records(&[0x01, 0x0E, 100], 0)?;
    /// assert_eq!(megajoules.current_in(Quantity::Energy, Unit::GIGAJOULE)?.to_string(), "0.100");
    /// assert!(megajoules.current_in(Quantity::Energy, Unit::KILOWATT_HOUR).is_err());
    /// assert_eq!(megajoules.current_rounded(Quantity::Energy, Unit::KILOWATT_HOUR, 1)?.to_string(), "27.8");
    /// # Ok::<(), Error>(())
    /// ```
    pub fn current_in(&self, quantity: Quantity, unit: Unit) -> Result<Decimal, Error> {
        self.number_in(Register::new(quantity, unit))
    }

    /// As [`current_in`](Self::current_in), but [rounded](Decimal::rounded) to at most `decimals` decimals.
    pub fn current_rounded(&self, quantity: Quantity, unit: Unit, decimals: u8) -> Result<Decimal, Error> {
        self.number_rounded(Register::new(quantity, unit), decimals)
    }

    /// The number in `register`. Besides the errors of [`value`](Self::value), it is one that the
    /// value is invalid or no number.
    pub fn number(&self, register: Register<'_>) -> Result<Decimal, Error> {
        register.number(self.readings(), Conversion::None).map_err(|miss| self.explain(miss))
    }

    /// The [`number`](Self::number) in `register`, from a record in any unit that
    /// [converts](Unit::converts_to) to the register's. A result that is not exact is an error.
    ///
    /// Where a meter sends the value in two measures, such as Wh and J, the one that needs only a
    /// power of ten is taken.
    pub fn number_in(&self, register: Register<'_>) -> Result<Decimal, Error> {
        register.number(self.readings(), Conversion::Exact).map_err(|miss| self.explain(miss))
    }

    /// As [`number_in`](Self::number_in), but [rounded](Decimal::rounded) to at most `decimals` decimals.
    pub fn number_rounded(&self, register: Register<'_>, decimals: u8) -> Result<Decimal, Error> {
        register.number(self.readings(), Conversion::Rounded { decimals }).map_err(|miss| self.explain(miss))
    }

    /// The value in `register`.
    ///
    /// It is an error if no record holds it, or if several do and disagree. A bad record is the
    /// error only if the value does not come before it. [Unprotected](Record::is_unprotected)
    /// records do not count, since anyone could have appended them. Nor do those of a command that
    /// is not [from the meter](Self::is_from_meter).
    pub fn value(&self, register: Register<'_>) -> Result<Value<'a>, Error> {
        let found = register.find(self.readings(), Conversion::None);
        found.map(|record| record.value()).map_err(|miss| self.explain(miss))
    }

    /// The good records that tell the meter's state.
    fn readings(&self) -> impl Iterator<Item = Record<'a>> {
        let is_from_meter = self.is_from_meter();
        self.records().flatten().filter(move |_| is_from_meter)
    }

    fn explain(&self, Miss { kind, culprit }: Miss<Record<'_>>) -> Error {
        match culprit {
            Some(record) => kind.at(self.input_offset(self.source_of(&record).start)),
            None => self.records().find_map(Result::err).unwrap_or(kind.at(self.input_offset(0))),
        }
    }
}
