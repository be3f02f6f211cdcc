//! The readouts of one XML or JSON report after another. A meter's entries of one time are one readout.

use core::ops::Range;
use std::vec::Vec;

use chrono::NaiveDateTime;
use mbus_app::DeviceType;

use super::{
    json,
    source::Source,
    tree::{Attributes, Key, Stamp, Stop, Tree},
    values::{self, Values},
    xml,
};
use crate::read::{
    cell::Span,
    error::{Error, ErrorKind, Fault},
    format::Format,
    id,
    meter::Meter,
    number,
    solvimus::Channel,
    spellings,
};

/// What follows a report is most often another, so the CSV parser is shown little of it at a time.
const PIECE_LEN: usize = 1024;

pub(in crate::read) struct Reports {
    source: Source,
    /// How much of the source is used.
    pub(in crate::read) position: usize,
    /// The report at hand.
    format: Format,
    tree: Tree,
    /// What ended its parse early. It comes after the rows of the meters before it.
    fault: Option<Error>,
    /// Its meters that are not yet begun.
    meters: Range<usize>,
    /// What is left of the meter at hand, with its entries sorted by time.
    left: Option<FoundReadout>,
    /// That meter's `data`, each with its index.
    channels: Vec<Result<(Channel, u32), Error>>,
}

/// A readout that [`Reports::readout`] can give. It borrows nothing, so that a caller can loop until it has one.
#[derive(Clone)]
pub(in crate::read) struct FoundReadout {
    /// The place of the meter in the tree.
    node: usize,
    meter: Meter,
    entries: Range<usize>,
    created: Option<NaiveDateTime>,
}

pub(in crate::read) struct Readout<'a> {
    pub(in crate::read) format: Format,
    pub(in crate::read) line: u64,
    pub(in crate::read) has_doubtful_encoding: bool,
    pub(in crate::read) gateway: Attributes<'a>,
    pub(in crate::read) meter_attributes: Attributes<'a>,
    pub(in crate::read) meter: Meter,
    /// `None` for a meter that is listed without any entry.
    pub(in crate::read) created: Option<NaiveDateTime>,
    pub(in crate::read) values: Values<'a>,
}

impl Reports {
    pub(in crate::read) fn new(source: Source) -> Self {
        Self {
            source,
            position: 0,
            format: Format::SolvimusXml,
            tree: Tree::default(),
            fault: None,
            meters: 0..0,
            left: None,
            channels: Vec::new(),
        }
    }

    /// Parses the report that starts at the position, and moves that behind it.
    pub(in crate::read) fn parse(&mut self, format: Format) {
        let text = &self.source.text;
        let parse = if format == Format::SolvimusXml { xml::parse } else { json::parse };
        self.format = format;
        self.tree = Tree::default();
        self.position = parse(text, self.position, &mut self.tree).unwrap_or_else(|Stop { kind, offset }| {
            let fault = kind.of(Span::new(offset..text.len()).of(text.as_bytes()));
            self.fault = Some(self.source.error(fault, offset));
            text.len()
        });
        self.meters = 0..self.tree.whole_meters;
    }

    /// The format of the report at hand, unless the text turned out to be no report.
    pub(in crate::read) fn format(&self) -> Option<Format> {
        (!self.tree.gateways.is_empty()).then_some(self.format)
    }

    /// The line at the position.
    pub(in crate::read) fn line(&self) -> u64 {
        self.source.line(self.position)
    }

    /// Some of the text from the position on. It is empty at the end.
    pub(in crate::read) fn next_piece(&self) -> &[u8] {
        let (_, rest) = self.source.text.as_bytes().split_at(self.position);
        rest.get(..PIECE_LEN).unwrap_or(rest)
    }

    /// Goes on to the next readout or fault of the report at hand.
    pub(in crate::read) fn advance(&mut self) -> Option<Result<FoundReadout, Error>> {
        let mut found = match self.left.take() {
            Some(left) => left,
            None => {
                let Some(node) = self.meters.next() else { return self.fault.take().map(Err) };
                match self.begin_meter(node)? {
                    Ok(all) => all,
                    Err(error) => return Some(Err(error)),
                }
            }
        };
        let entries = self.tree.entries.get(found.entries.clone())?;
        let Some(first) = entries.first() else { return Some(Ok(found)) };
        let created = if let Some(Stamp::At(time)) = first.created { Some(time) } else { None };
        let count =
            created.map_or(1, |_| entries.iter().take_while(|entry| entry.created == first.created).count());
        let end = found.entries.start + count;
        self.left =
            (count < entries.len()).then_some(FoundReadout { entries: end..found.entries.end, ..found });
        found.entries.end = end;
        Some(match created {
            Some(_) => Ok(FoundReadout { created, ..found }),
            None => Err(self.source.error(ErrorKind::BadTime.of(b"T_MUC"), first.offset as usize)),
        })
    }

    /// The readout that [`advance`](Self::advance) has just found.
    pub(in crate::read) fn readout(&self, found: FoundReadout) -> Option<Readout<'_>> {
        let Tree { texts, gateways, meters, data, entries, .. } = &self.tree;
        let meter = meters.get(found.node)?;
        let gateway = gateways.get(gateways.partition_point(|gateway| gateway.children.end <= found.node))?;
        Some(Readout {
            format: self.format,
            line: self.source.line(meter.offset),
            has_doubtful_encoding: self.source.has_doubtful_encoding,
            gateway: gateway.attributes(texts),
            meter_attributes: meter.attributes(texts),
            meter: found.meter,
            created: found.created,
            values: Values {
                entries: entries.get(found.entries)?.iter(),
                data: data.get(meter.children.clone())?,
                channels: &self.channels,
                texts,
                source: &self.source,
            },
        })
    }

    /// Reads a meter and its `data`, and sorts its entries, all of which the result has.
    fn begin_meter(&mut self, place: usize) -> Option<Result<FoundReadout, Error>> {
        let Tree { texts, meters, data, entries, .. } = &mut self.tree;
        let node = meters.get(place)?;
        let data = data.get(node.children.clone())?;
        self.channels.clear();
        let reserved =
            self.channels.try_reserve(data.len()).map_err(|error| ErrorKind::out_of_memory(error).into());
        let first_data = data.first().map(|first| first.attributes(texts));
        let meter = match reserved.and_then(|()| meter_of(node.attributes(texts), first_data)) {
            Ok(meter) => meter,
            Err(fault) => return Some(Err(self.source.error(fault, node.offset))),
        };
        self.channels.extend((0..).zip(data).map(|(place, node)| {
            values::channel(node.attributes(texts), place)
                .map_err(|fault| self.source.error(fault, node.offset))
        }));
        let range = data
            .first()
            .zip(data.last())
            .map_or(0..0, |(first, last)| first.children.start..last.children.end);
        entries.get_mut(range.clone())?.sort_by_key(|entry| entry.created);
        Some(Ok(FoundReadout { node: place, meter, entries: range, created: None }))
    }
}

fn meter_of(meter: Attributes<'_>, first_data: Option<Attributes<'_>>) -> Result<Meter, Fault> {
    meter.get(Key::MeterId).ok_or(ErrorKind::BadId)?;
    // The oldest version names the medium only on `data`.
    let mut media = [Some(meter), first_data].into_iter().flatten().map(|node| node.text(Key::Medium));
    let medium_id = meter.read(Key::MediumId, number::integer)?.map(DeviceType);
    Ok(Meter {
        id: meter.read(Key::MeterId, id::solvimus_id)?,
        // Devices on other buses have a maker's name here, which is no fault.
        manufacturer: meter.read(Key::Manufacturer, id::manufacturer).ok().flatten(),
        version: meter.read(Key::Version, number::integer)?,
        device_type: medium_id.or_else(|| media.find_map(spellings::solvimus_medium)),
    })
}
