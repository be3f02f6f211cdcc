//! The values of a CSV row, one by one.

use mbus_app::Decimal;

use super::{layout::Role, line::Line};
use crate::{
    read::{
        Error, ErrorKind, Reading, cell, elvaco, error::Place, meaning::Kind, number, solvimus::Channel, time,
    },
    solvimus::column::ValueColumn,
};

#[derive(Clone, Debug)]
pub(in crate::read) struct Values<'a> {
    line: Line<'a>,
    number: u64,
    roles: &'a [Role],
    header: &'a [u8],
    columns: &'a [elvaco::Column],
    has_scales: bool,
    /// The next cell, and the next of `columns`.
    index: usize,
    column: usize,
    /// A decimal mark that no measurement of the row has, or that one has, once that was looked up.
    mark: Option<(u8, bool)>,
}

/// Where the cells of a solvimus value are, by [`ValueColumn`].
#[derive(Clone, Copy)]
struct Group {
    number: u16,
    indexes: [u32; 8],
}

impl Group {
    const ABSENT: u32 = u32::MAX;

    #[inline]
    fn index(&self, column: ValueColumn) -> usize {
        self.indexes.get(column as usize).copied().unwrap_or(Self::ABSENT) as usize
    }
}

enum Slot<'a> {
    Elvaco(&'a elvaco::Column, usize),
    Garbled(usize),
    Solvimus(Group),
}

impl<'a> Values<'a> {
    pub(super) const fn new(
        line: Line<'a>,
        number: u64,
        roles: &'a [Role],
        header: &'a [u8],
        columns: &'a [elvaco::Column],
        has_scales: bool,
    ) -> Self {
        Self { line, number, roles, header, columns, has_scales, index: 0, column: 0, mark: None }
    }

    #[inline(always)]
    pub(in crate::read) fn next(&mut self) -> Option<Result<Reading<'a>, Error>> {
        Some(match self.next_slot()? {
            Slot::Elvaco(column, index) => self
                .value_cell(index, column.kind())
                .and_then(|(cell, is_bytes)| column.read(self.header, cell, is_bytes))
                .map_err(|kind| self.fault(kind, index)),
            Slot::Garbled(index) => Err(ErrorKind::BadHeader.of(&[]).at(self.number, Place::Cell(index))),
            Slot::Solvimus(group) => self.read_group(&group),
        })
    }

    #[inline]
    fn next_slot(&mut self) -> Option<Slot<'a>> {
        loop {
            let index = self.index;
            match *self.roles.get(index)? {
                Role::Value => {
                    (self.index, self.column) = (index + 1, self.column + 1);
                    return Some(Slot::Elvaco(self.columns.get(self.column - 1)?, index));
                }
                Role::Garbled => {
                    self.index += 1;
                    return Some(Slot::Garbled(index));
                }
                Role::Part(_, number) => {
                    if let Some(group) = self.gather(number) {
                        return Some(Slot::Solvimus(group));
                    }
                }
                _ => self.index += 1,
            }
        }
    }

    /// Goes past a group. One that is empty is no value.
    #[inline]
    fn gather(&mut self, number: u16) -> Option<Group> {
        let mut group = Group { number, indexes: [Group::ABSENT; 8] };
        let mut index = self.index;
        while let Some(role) = self.roles.get(index) {
            if let Role::Part(column, own) = *role {
                if own != number {
                    break;
                }
                group.indexes.get_mut(column as usize).into_iter().for_each(|slot| *slot = index as u32);
            }
            index += 1;
        }
        self.index = index;
        let telling = [ValueColumn::Value, ValueColumn::Description, ValueColumn::Unit];
        telling.iter().any(|column| !self.line.cell(group.index(*column)).is_empty()).then_some(group)
    }

    #[inline]
    fn text(&self, group: &Group, column: ValueColumn) -> &'a [u8] {
        cell::unguarded(self.line.cell(group.index(column)))
    }

    #[inline(always)]
    fn channel(&self, group: &Group) -> Result<Channel, ErrorKind> {
        let scale = match self.has_scales {
            true => number::scale(self.text(group, ValueColumn::Scale)).ok_or(ErrorKind::BadScale)?,
            false => Decimal::new(1, 0),
        };
        Channel::new(
            self.text(group, ValueColumn::Description),
            self.text(group, ValueColumn::Unit),
            scale,
            None,
        )
    }

    #[inline(always)]
    fn read_group(&mut self, group: &Group) -> Result<Reading<'a>, Error> {
        use ValueColumn::{Description, ObisId, Scale, Timestamp, Unit, User, Value};
        let (description, unit) = (self.text(group, Description), self.text(group, Unit));
        // A row may be shorter than its header line, but this one was cut off inside the value.
        if description.is_empty() && group.index(Unit) >= self.roles.len() && self.line.padding == 0 {
            return Err(self.fault(ErrorKind::CellCount, group.index(Value)));
        }
        let channel = self.channel(group).map_err(|kind| self.fault(kind, group.index(Scale)))?;
        let meter_time = match self.text(group, Timestamp) {
            [] => 0,
            text => time::seconds(text).map_err(|kind| self.fault(kind, group.index(Timestamp)))?,
        };
        let reading = self
            .value_cell(group.index(Value), channel.kind())
            .and_then(|(cell, is_bytes)| channel.read(description, unit, cell, is_bytes))
            .map_err(|kind| self.fault(kind, group.index(Value)))?;
        let (label, obis) = (self.text(group, User), self.text(group, ObisId));
        Ok(crate::read::solvimus::annotated(reading, label, obis, meter_time, group.number.into()))
    }

    /// The cell, and whether it holds bytes.
    #[inline(always)]
    fn value_cell(&mut self, index: usize, kind: Kind) -> Result<(&'a [u8], bool), ErrorKind> {
        let cell = self.line.cell(index);
        if self.line.spans.get(index).is_some_and(|span| span.is_bytes) {
            return Ok((cell, true));
        }
        match number::rival_mark(cell) {
            Some(rival) if kind == Kind::Measurement && self.has_mark(rival) => {
                Err(ErrorKind::AmbiguousNumber)
            }
            _ => Ok((cell::unguarded(cell), false)),
        }
    }

    /// Whether a measurement of the row has this comma or point in it.
    #[inline]
    fn has_mark(&mut self, mark: u8) -> bool {
        match self.mark {
            // The cell that asked first has the other mark.
            Some((known, is_there)) => is_there || known != mark,
            None => self.mark.insert((mark, self.search_mark(mark))).1,
        }
    }

    #[inline(never)]
    fn search_mark(&self, mark: u8) -> bool {
        let has_mark = |index| {
            let is_text = self.line.spans.get(index).is_some_and(|span: &cell::Span| !span.is_bytes);
            let cell = self.line.cell(index);
            is_text && cell.contains(&mark) && !cell.iter().any(u8::is_ascii_alphabetic)
        };
        let mut all = Self { index: 0, column: 0, ..*self };
        self.line.text.contains(&mark)
            && core::iter::from_fn(|| all.next_slot()).any(|slot| match slot {
                Slot::Elvaco(column, index) => column.kind() == Kind::Measurement && has_mark(index),
                Slot::Garbled(_) => false,
                Slot::Solvimus(group) => {
                    has_mark(group.index(ValueColumn::Value))
                        && self.channel(&group).is_ok_and(|channel| channel.kind() == Kind::Measurement)
                }
            })
    }

    #[cold]
    fn fault(&self, kind: ErrorKind, index: usize) -> Error {
        let place = if index < self.roles.len() { Place::Cell(index) } else { Place::Line };
        kind.of(self.line.cell(index)).at(self.number, place)
    }
}
