//! The values of a CSV row, one by one.

use mbus_app::{Decimal, Value};
use memchr::memchr2;

use super::{
    cells::Cells,
    layout::{Group, Role},
};
use crate::{
    read::{
        cell::{Datum, Form},
        elvaco::Column,
        error::{Error, ErrorKind, Place},
        format::Format,
        meaning::{Codes, Kind},
        number::{self, Marks},
        reading::Reading,
        solvimus::{Channel, Words},
        text, time,
    },
    solvimus::column::ValueColumn,
};

#[derive(Clone, Debug)]
pub(in crate::read) struct Values<'a> {
    row: Cells<'a>,
    marks: Marks,
    /// The next column.
    position: usize,
}

/// The place of one value in a row.
#[derive(Clone, Copy)]
enum Slot<'a> {
    Elvaco(usize, &'a Column),
    /// An Elvaco value under a heading that makes no sense.
    Garbled(usize),
    Solvimus(usize, Group<'a>),
}

impl<'a> Values<'a> {
    /// `marks` knows the numbers of the rows above, and learns those of this one.
    pub(super) fn new(row: Cells<'a>, marks: &mut Marks) -> Self {
        let mut all = Self { row, marks: *marks, position: 0 };
        let has_marks = memchr2(b',', b'.', row.line.text).is_some();
        let slots = core::iter::from_fn(|| has_marks.then(|| all.next_slot())?);
        marks.begin_row(slots.filter_map(|slot| marked_measurement(&row, slot)));
        Self { row, marks: *marks, position: 0 }
    }

    fn next_slot(&mut self) -> Option<Slot<'a>> {
        if self.row.layout.format == Format::SolvimusCsv { self.next_group() } else { self.next_column() }
    }

    /// A group that is empty is no value.
    fn next_group(&mut self) -> Option<Slot<'a>> {
        let row = &self.row;
        loop {
            let group =
                Group::first_from(self.position, row.roles).filter(|group| group.start < row.line.width())?;
            self.position = group.end();
            let is_filled =
                |column| group.index(column).is_some_and(|index| !row.line.cell(index).is_empty());
            if [ValueColumn::Value, ValueColumn::Description, ValueColumn::Unit].into_iter().any(is_filled) {
                return Some(Slot::Solvimus(group.index(ValueColumn::Value)?, group));
            }
        }
    }

    fn next_column(&mut self) -> Option<Slot<'a>> {
        let row = &self.row;
        let (index, role) =
            (self.position..).zip(row.roles.get(self.position..)?).find(|(_, role)| role.is_value())?;
        self.position = index + 1;
        if self.position == row.roles.len() && row.has_manufacturer_data() {
            return None;
        }
        Some(row.column(*role).map_or(Slot::Garbled(index), |column| Slot::Elvaco(index, column)))
    }

    fn elvaco_value(&self, index: usize, column: &Column) -> Result<Value<'a>, ErrorKind> {
        let row = &self.row;
        let datum = self.checked_datum(index, column.kind)?;
        if row.is_cut(index) && !column.survives_cut(datum) {
            return Ok(Value::Invalid);
        }
        if row.was_split_at_commas && index + 1 == row.line.count && has_lost_zeros(row.line.cell(index)) {
            return Err(ErrorKind::BadNumber);
        }
        let is_serial =
            |(index, role): (usize, &Role)| role.is_time() && time::serial(row.text(index)).is_some();
        column.value(datum, column.kind == Kind::Time && row.roles.iter().enumerate().any(is_serial))
    }

    fn solvimus_reading(&self, index: usize, group: Group<'a>) -> Result<Reading<'a>, Error> {
        let row = &self.row;
        if is_incomplete(row, group) {
            return Err(row.fault(ErrorKind::CellCount, index));
        }
        let channel = channel(row, group)?;
        let meter_time =
            match group.index(ValueColumn::Timestamp).filter(|index| !row.text(*index).is_empty()) {
                Some(index) => {
                    let time = row.solvimus_time(index).map_err(|kind| row.fault(kind, index))?;
                    Some(time).filter(|_| !row.is_cut(index))
                }
                None => None,
            };
        let datum = self.checked_datum(index, channel.kind);
        let reading = datum.and_then(|datum| channel.read(words(row, group), datum, meter_time));
        Ok(reading.map_err(|kind| row.fault(kind, index))?.with_index(Some(group.number.into())))
    }

    /// A value's cell, unless its comma or point is ambiguous.
    fn checked_datum(&self, index: usize, kind: Kind) -> Result<Datum<'a>, ErrorKind> {
        let datum = self.row.line.datum(index);
        if let (Datum::Text(cell), Kind::Measurement) = (datum, kind) {
            self.marks.check(cell)?;
        }
        Ok(datum)
    }
}

impl<'a> Iterator for Values<'a> {
    type Item = Result<Reading<'a>, Error>;

    fn next(&mut self) -> Option<Self::Item> {
        Some(match self.next_slot()? {
            Slot::Elvaco(index, column) => match self.elvaco_value(index, column) {
                Ok(value) => Ok(column.reading(self.row.header, value)),
                Err(kind) => Err(self.row.fault(kind, index)),
            },
            Slot::Garbled(index) => Err(ErrorKind::BadHeader.of(&[]).at(self.row.number, Place::Cell(index))),
            Slot::Solvimus(index, group) => self.solvimus_reading(index, group),
        })
    }
}

/// The cell of a value with a unit, if it has a comma or a point.
fn marked_measurement<'a>(row: &Cells<'a>, slot: Slot<'a>) -> Option<&'a [u8]> {
    let (Slot::Elvaco(index, _) | Slot::Garbled(index) | Slot::Solvimus(index, _)) = slot;
    let Datum::Text(cell) = row.line.datum(index) else { return None };
    memchr2(b',', b'.', cell)?;
    let kind = match slot {
        Slot::Elvaco(_, column) => column.kind,
        Slot::Garbled(_) => return None,
        Slot::Solvimus(_, group) => channel(row, group).ok()?.kind,
    };
    (kind == Kind::Measurement).then_some(cell)
}

/// A spreadsheet that splits at commas takes a line's last decimals for a number, and saves `0,018` as
/// `0,18`. Elvaco writes three decimals or more.
fn has_lost_zeros(cell: &[u8]) -> bool {
    number::decimal(cell).is_some()
        && text::split_once(cell, b',').is_some_and(|(_, decimals)| decimals.len() < 3)
}

/// Whether the row ends before all is said that the value's meaning depends on.
fn is_incomplete(row: &Cells<'_>, group: Group<'_>) -> bool {
    use ValueColumn::{Description, Scale, Unit, Value};
    let is_cut = |column| group.index(column).is_some_and(|index| row.is_cut(index));
    // Where another report follows a cut, that one's first quote ends the open one.
    let is_left_open =
        |column| group.index(column).is_some_and(|index| row.line.form(index) == Form::StrayQuote);
    // Spreadsheets drop the empty cells behind a description, so one without quotes is taken as it is.
    let lacks_description = group.index(Description).is_none_or(|index| row.text(index).is_empty());
    let lacks_unit = group.index(Unit).is_none_or(|index| index >= row.line.count);
    [Value, Scale, Unit].into_iter().any(is_cut)
        || [Unit, Description].into_iter().any(is_left_open)
        || lacks_description && (lacks_unit || is_cut(Description))
}

fn words<'a>(row: &Cells<'a>, group: Group<'_>) -> Words<'a> {
    let text_of = |index: Option<usize>| index.map_or(&[][..], |index| row.text(index));
    let whole = |column| text_of(group.index(column).filter(|index| !row.is_cut(*index)));
    Words {
        description: text_of(group.index(ValueColumn::Description)),
        unit: whole(ValueColumn::Unit),
        label: whole(ValueColumn::User),
        obis: whole(ValueColumn::ObisId),
    }
}

fn channel(row: &Cells<'_>, group: Group<'_>) -> Result<Channel, Error> {
    let index = group.index(ValueColumn::Scale);
    let scale = index.map_or(Ok(Decimal::new(1, 0)), |index| number::scale(row.text(index)));
    let channel = scale.and_then(|scale| Channel::new(words(row, group), scale, Codes::NONE, Codes::NONE));
    channel.map_err(|kind| row.fault(kind, index.unwrap_or(group.start)))
}
