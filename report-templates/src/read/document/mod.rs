//! solvimus's XML and JSON reports, which group by value and are turned into rows by readout.

mod json;
mod json_scalars;
mod source;
mod tree;
mod values;
mod xml;

use core::ops::Range;
use std::{collections::TryReserveError, io, vec::Vec};

use mbus_app::DeviceType;
use source::Source;
use tree::{Entry, Key, Node, Tree};
pub(super) use values::Values;
use values::{Data, attribute};

use super::{
    Content, Error, ErrorKind, Format, Meter, Readings, Row, cell, error::Fault, number, readings, solvimus,
    time,
};
use crate::solvimus::vocabulary;

pub(super) struct Document {
    format: Format,
    source: Source,
    tree: Tree,
    /// What ended the parse early. It comes after the rows of the meters before it.
    fault: Option<Error>,
    next_meter: usize,
    gateway: usize,
    /// The meter at hand: its line, its `data`, and its entries that are left, sorted by time.
    meter: Meter,
    line: u64,
    data: Vec<Result<Data, Error>>,
    entries: Range<usize>,
}

fn out_of_memory(_: TryReserveError) -> ErrorKind {
    ErrorKind::Io(io::ErrorKind::OutOfMemory)
}

impl Document {
    pub(super) fn load(format: Format, input: &mut dyn io::BufRead, first_line: u64) -> Result<Self, Error> {
        let source = Source::load(input, first_line).map_err(|kind| kind.in_line(first_line))?;
        let mut tree = Tree::default();
        let parse = if format == Format::SolvimusXml { xml::parse } else { json::parse };
        let fault = parse(&source.text, &mut tree).err().map(|(kind, offset)| {
            let rest = source.text.as_bytes().get(offset..).unwrap_or_default();
            source.error(kind.of(rest), offset)
        });
        let (meter, data) = (Meter::default(), Vec::new());
        Ok(Self {
            format,
            source,
            tree,
            fault,
            next_meter: 0,
            gateway: 0,
            meter,
            line: 0,
            data,
            entries: 0..0,
        })
    }

    /// The format, unless the text turned out to be no report.
    pub(super) fn format(&self) -> Option<Format> {
        (!self.tree.gateways.is_empty()).then_some(self.format)
    }

    pub(super) fn next_row(&mut self) -> Option<Result<Row<'_>, Error>> {
        if self.entries.is_empty() {
            if self.next_meter >= self.tree.whole_meters {
                return self.fault.take().map(Err);
            }
            self.next_meter += 1;
            if let Err(error) = self.begin_meter()? {
                return Some(Err(error));
            }
        }
        let left = self.tree.entries.get(self.entries.clone()).unwrap_or_default();
        let created = left.first().map(|entry| entry.created);
        if let [Entry { created: Entry::BAD_TIME, offset, .. }, ..] = *left {
            self.entries.start += 1;
            return Some(Err(self.source.error(ErrorKind::BadTime.of(b"T_MUC"), offset as usize)));
        }
        let count = left.iter().take_while(|entry| Some(entry.created) == created).count();
        self.entries.start += count;

        let (meter, gateway) =
            (self.tree.meters.get(self.next_meter - 1)?, self.tree.gateways.get(self.gateway)?);
        let texts = self.tree.texts.as_slice();
        let values = Values {
            entries: left.get(..count)?.iter(),
            data: &self.data,
            first_data: meter.children.start,
            texts,
            source: &self.source,
        };
        Some(Ok(Row {
            content: Content::Readings(Readings(readings::Source::Document(values))),
            meter: self.meter,
            created: created.and_then(time::from_seconds),
            report_time: time::seconds(gateway.span(Key::Timestamp).of(texts))
                .ok()
                .and_then(time::from_seconds),
            gateway: gateway.span(Key::MucId).of(texts),
            id_text: meter.span(Key::MeterId).of(texts).trim_ascii(),
            label: meter.span(Key::User).of(texts),
            interface: meter.span(Key::Interface).of(texts).trim_ascii(),
            ..Row::new(self.format, self.line)
        }))
    }

    fn begin_meter(&mut self) -> Option<Result<(), Error>> {
        let Tree { texts, gateways, meters, data, entries, .. } = &mut self.tree;
        let node = meters.get(self.next_meter - 1)?;
        while gateways.get(self.gateway)?.children.end < self.next_meter {
            self.gateway += 1;
        }
        let data = data.get(node.children.clone())?;
        self.data.clear();
        let reserved = self.data.try_reserve(data.len()).map_err(|error| out_of_memory(error).of(&[]));
        self.meter = match reserved.and_then(|()| meter_of(node, data.first(), texts)) {
            Ok(meter) => meter,
            Err(fault) => return Some(Err(self.source.error(fault, node.offset))),
        };
        self.line = self.source.line(node.offset);
        let read = |(place, node)| {
            Data::new(node, texts, place).map_err(|fault| self.source.error(fault, node.offset))
        };
        self.data.extend(data.iter().enumerate().map(read));
        self.entries = data
            .first()
            .zip(data.last())
            .map_or(0..0, |(first, last)| first.children.start..last.children.end);
        entries.get_mut(self.entries.clone())?.sort_by_key(|entry| entry.created);
        Some(Ok(()))
    }
}

fn meter_of(node: &Node, first_data: Option<&Node>, texts: &[u8]) -> Result<Meter, Fault> {
    if !node.has(Key::MeterId) {
        return Err(ErrorKind::BadId.of(&[]));
    }
    // The oldest version names the medium only on `data`.
    let mut media =
        [Some(node), first_data].into_iter().flatten().map(|node| node.span(Key::Medium).of(texts));
    let by_word = || media.find_map(|word| cell::look_up(word, vocabulary::device_type_of));
    Ok(Meter {
        id: attribute(node, texts, Key::MeterId, solvimus::meter_id)?,
        // Devices on other buses have a maker's name here, or none.
        manufacturer: attribute(node, texts, Key::Manufacturer, cell::manufacturer).unwrap_or(None),
        version: attribute(node, texts, Key::Version, number::integer)?,
        device_type: attribute(node, texts, Key::MediumId, number::integer)?.map(DeviceType).or_else(by_word),
    })
}
