//! XML and JSON: meters that hold values that hold readouts.
//!
//! ```text
//! muc          serial number, version, time of the report
//!   meter      identity, interface, label
//!     data     description, unit, scale and codes, as the value's first readout gives them
//!       entry  time of the readout, meter's time, raw value
//! ```
//!
//! One meter at a time is grouped and written, so the table need hold only the largest. An attribute
//! that the source lacks is left out, or is empty where a reader expects it.

use mbus_app::{Decimal, Text};

#[cfg(feature = "std")]
use super::known_attributes::KnownAttributes;
use super::{
    grouping::{Depth, Grouping, Held, Meter},
    list::Item,
    settings::Settings,
    syntax::{DataField, Element, MeterField, TreeLayout},
    table::Ref,
    value::{Fields, Shows, raw_value, write_bytes, write_value},
    value_list::Cell,
    vocabulary::{device_type_word, function_word},
};
use crate::{
    AnyEntry, DecimalSeparator, Encoding, ErrorKind,
    data_point::{DataPoint, Register},
    out::{Escape, Out},
};

pub(super) fn write(
    layout: &TreeLayout,
    settings: &Settings<'_>,
    grouping: &mut Grouping<'_>,
    out: &mut Out<'_>,
) -> Result<(), ErrorKind> {
    let syntax = layout.syntax;
    out.style.escape = syntax.escape;
    out.style.separator = DecimalSeparator::Point;
    let entries = grouping.link_entries()?;

    out.ascii(if out.style.encoding == Encoding::Latin1 { syntax.latin1_start } else { syntax.utf8_start });
    let mut tree = Tree::new(layout, settings, out);
    tree.start(&syntax.muc);
    tree.text("MUC_ID", settings.serial);
    tree.text("VERSION", layout.version);
    tree.number("TIMESTAMP", Some(settings.time.and_utc().timestamp()));
    tree.before_children(&syntax.muc);
    for index in 0..entries {
        let Some(place) = grouping.meter_waiting_at(index)? else { continue };
        let mark = grouping.table.mark();
        let mut meter = grouping.table.get(place)?;
        while meter.unread.is_some() {
            grouping.read_readout(&mut meter, Depth::Cells)?;
        }
        tree.write_meter(grouping, &meter, index)?;
        grouping.table.release(mark);
    }
    tree.after_children(&syntax.muc);
    out.ascii(syntax.muc.end);
    out.ascii(syntax.end);
    Ok(())
}

struct Tree<'t, 's> {
    layout: &'t TreeLayout,
    settings: &'t Settings<'t>,
    out: &'t mut Out<'s>,
    /// The next attribute or child is the first of its list, so JSON needs no comma before it.
    is_first: bool,
    #[cfg(feature = "std")]
    known: KnownAttributes,
}

/// The elements.
impl<'t, 's> Tree<'t, 's> {
    fn new(layout: &'t TreeLayout, settings: &'t Settings<'t>, out: &'t mut Out<'s>) -> Self {
        Self {
            layout,
            settings,
            out,
            is_first: true,
            #[cfg(feature = "std")]
            known: KnownAttributes::default(),
        }
    }

    /// `first` is the index of the meter's first entry.
    fn write_meter(
        &mut self,
        grouping: &mut Grouping<'_>,
        meter: &Meter,
        first: u32,
    ) -> Result<(), ErrorKind> {
        let element = &self.layout.syntax.meter;
        self.start(element);
        let mut held = Held { index: first, entry: grouping.entry(first)? };
        self.write_meter_attributes(&held.entry);
        self.before_children(element);
        let mut next = meter.list.values.first;
        let mut number = 0;
        while let Some(place) = next {
            let value = grouping.table.get(place)?;
            if let Some(first_cell) = value.content.cells.first {
                self.write_data(grouping, &mut held, first_cell, number)?;
            }
            self.out.check()?;
            next = value.next;
            number += 1;
        }
        self.after_children(element);
        self.out.ascii(element.end);
        Ok(())
    }

    fn write_meter_attributes(&mut self, entry: &AnyEntry<'_>) {
        let meter = entry.meter;
        for field in self.layout.meter {
            match field {
                MeterField::Id => self.quoted("METER_ID", &|out| entry.write_id(out)),
                MeterField::Interface => match entry.is_wireless {
                    Some(true) => self.text("INTERFACE", self.layout.wireless),
                    Some(false) => self.text("INTERFACE", self.layout.wired),
                    None => self.text("INTERFACE", ""),
                },
                MeterField::Manufacturer => {
                    if let Some(manufacturer) = meter.manufacturer() {
                        self.text("MAN", Text::from_latin1(&manufacturer.to_ascii()));
                    }
                }
                MeterField::Version => self.number("VER", meter.version()),
                MeterField::Medium => {
                    if let Some(device_type) = meter.device_type() {
                        self.text("MED", device_type_word(device_type));
                    }
                }
                MeterField::MediumId => {
                    self.number("MED_ID", meter.device_type().map(|device_type| device_type.0))
                }
                MeterField::Label => {
                    if let Some(label) = entry.label.filter(|label| *label != "") {
                        self.text("USER", label);
                    }
                }
            }
        }
    }

    /// A value with all its readouts. `number` is its place in the meter's list.
    fn write_data<'g>(
        &mut self,
        grouping: &mut Grouping<'g>,
        held: &mut Held<'g>,
        first_cell: Ref<Item<Cell>>,
        number: u32,
    ) -> Result<(), ErrorKind> {
        let element = &self.layout.syntax.data;
        self.start(element);
        let mut first = None;
        let mut next = Some(first_cell);
        while let Some(place) = next {
            let cell = grouping.table.get(place)?;
            grouping.hold(cell.content.entry, held)?;
            held.entry.point_at(cell.content.position as usize, &mut |point| {
                let (exponent, _) = *first.get_or_insert_with(|| {
                    self.write_or_repeat_data_attributes(&held.entry, point);
                    // XML has all attributes before the children, and JSON has these behind them.
                    if self.layout.has_register && !self.is_json() {
                        self.write_register(point.register(), number);
                    }
                    self.before_children(element);
                    (point.exponent, self.layout.has_register.then(|| point.register()))
                });
                self.write_entry(&held.entry, point, grouping.meter_time(&cell.content, point)?, exponent);
                Ok(())
            })?;
            next = cell.next;
        }
        self.after_children(element);
        if let Some((_, Some(register))) = first.filter(|_| self.is_json()) {
            self.write_register(register, number);
        }
        self.out.ascii(element.end);
        Ok(())
    }

    fn write_or_repeat_data_attributes(&mut self, entry: &AnyEntry<'_>, point: &DataPoint<'_>) {
        let Self { layout, settings, .. } = *self;
        let write = |out: &mut Out<'_>| Tree::new(layout, settings, out).write_data_attributes(entry, point);
        #[cfg(feature = "std")]
        self.known.write(settings, entry, point, self.out, write);
        #[cfg(not(feature = "std"))]
        write(self.out);
        self.is_first = false;
    }

    fn write_data_attributes(&mut self, entry: &AnyEntry<'_>, point: &DataPoint<'_>) {
        let fields = Fields::of(point, if self.layout.has_register { Shows::Register } else { Shows::Codes });
        for field in self.layout.data {
            match field {
                DataField::Description => self.quoted("DESCRIPTION", &|out| fields.write_description(out)),
                DataField::Unit => self.quoted("UNIT", &|out| fields.unit.write(out)),
                DataField::Scale => self.number("SCALE", Some(Decimal::new(1, fields.exponent))),
                DataField::Medium => {
                    self.text("MEDIUM", entry.meter.device_type().map_or("", device_type_word))
                }
                DataField::Codes => {
                    self.quoted("OBIS_ID", &|out| write_bytes(&[point.dif, &point.vif()], out))
                }
                DataField::Obis => match self.settings.obis(entry, point) {
                    Some(code) => self.quoted("OBIS_ID", &|out| out.obis(code)),
                    None if self.is_json() => {}
                    None => self.text("OBIS_ID", ""),
                },
                DataField::Label => {
                    self.settings.with_label(entry, point, &mut |label| self.text("USER", label))
                }
                DataField::Dif => self.quoted("DIF", &|out| write_bytes(&[point.dif], out)),
                DataField::Vif => self.quoted("VIF", &|out| write_bytes(&[&point.vif()], out)),
            }
        }
    }

    fn write_register(&mut self, register: Register, number: u32) {
        self.number("SUBUNIT", register.subunit);
        if let Some(function) = register.function {
            self.text("VALUETYPE", function_word(function));
        }
        self.number("TARIFF", register.tariff);
        self.number("STORAGENUMBER", register.storage);
        self.number("INDEX", Some(number));
    }

    /// One readout of a value. `exponent` is the power of ten that the value's `data` rests on.
    fn write_entry(
        &mut self,
        entry: &AnyEntry<'_>,
        point: &DataPoint<'_>,
        meter_time: Option<i64>,
        exponent: i8,
    ) {
        let created = entry.created.and_utc().timestamp();
        let write_raw =
            |out: &mut Out<'_>| raw_value(point, exponent).into_iter().for_each(|raw| write_value(raw, out));
        if self.is_json() {
            self.separate();
            self.out.ascii(r#"{"T_MUC":"#);
            self.out.number(created);
            self.out.ascii(r#","T":"#);
            self.out.number(meter_time.unwrap_or(0));
            self.out.ascii(r#","VAL":""#);
            write_raw(self.out);
            self.out.ascii(r#""}"#);
        } else {
            self.out.ascii("        <entry>\n");
            if let Some(time) = meter_time {
                self.xml_param("T", &|out| out.number(time));
            }
            self.xml_param("T_MUC", &|out| out.number(created));
            self.xml_param("VAL", &write_raw);
            self.out.ascii("        </entry>\n");
        }
    }
}

/// The punctuation.
impl Tree<'_, '_> {
    fn is_json(&self) -> bool {
        self.layout.syntax.escape == Escape::Json
    }

    fn separate(&mut self) {
        if self.is_json() && !self.is_first {
            self.out.byte(b',');
        }
        self.is_first = false;
    }

    fn start(&mut self, element: &Element) {
        self.separate();
        self.out.ascii(element.start);
        self.is_first = true;
    }

    fn before_children(&mut self, element: &Element) {
        self.out.ascii(element.before_children);
        self.is_first = true;
    }

    fn after_children(&mut self, element: &Element) {
        self.out.ascii(element.after_children);
        self.is_first = false;
    }

    /// ` NAME=` or `"NAME":`
    #[cfg_attr(not(target_os = "none"), inline(always))]
    fn name(&mut self, name: &str) {
        self.separate();
        if self.is_json() {
            self.out.byte(b'"');
            self.out.ascii(name);
            self.out.ascii("\":");
        } else {
            self.out.byte(b' ');
            self.out.ascii(name);
            self.out.byte(b'=');
        }
    }

    #[cfg_attr(not(target_os = "none"), inline(always))]
    fn quoted(&mut self, name: &str, write: &dyn Fn(&mut Out<'_>)) {
        self.name(name);
        self.out.byte(b'"');
        write(self.out);
        self.out.byte(b'"');
    }

    fn text<'x>(&mut self, name: &str, text: impl Into<Text<'x>>) {
        let text = text.into();
        self.quoted(name, &|out| out.text(text));
    }

    /// JSON has no quotes around a number. One that is not known gives no attribute.
    fn number(&mut self, name: &str, number: Option<impl Into<Decimal>>) {
        let Some(number) = number.map(Into::into) else { return };
        if self.is_json() {
            self.name(name);
            self.out.decimal(number);
        } else {
            self.quoted(name, &|out| out.decimal(number));
        }
    }

    fn xml_param(&mut self, name: &str, write: &dyn Fn(&mut Out<'_>)) {
        self.out.ascii("          <param NAME=\"");
        self.out.ascii(name);
        self.out.ascii("\">");
        write(self.out);
        self.out.ascii("</param>\n");
    }
}
