//! The punctuation and the attributes of the XML and JSON versions.

use super::{cell::Cell, index::Index};
use crate::out::{Escape, Literal, Out};

/// The text around the fields of a tree.
#[derive(Debug)]
pub(super) struct Syntax {
    pub(super) escape: Escape,
    /// For UTF-8 and for Latin-1.
    pub(super) declarations: [&'static str; 2],
    /// Before the serial number, the version, the time and the meters.
    pub(super) start: [&'static str; 4],
    /// Before the attributes, before the values, and after them.
    pub(super) meter: [&'static str; 3],
    /// Before the attributes, before the readouts, after them, and after further attributes.
    pub(super) data: [&'static str; 4],
    /// Writes a readout.
    pub(super) entry: fn(&Cell, &Index<'_>, &mut Out<'_>),
    pub(super) end: &'static str,
}

static XML: Syntax = Syntax {
    escape: Escape::Xml,
    declarations: [
        "<?xml version=\"1.0\" encoding=\"UTF-8\"?>\n",
        "<?xml version=\"1.0\" encoding=\"ISO-8859-1\"?>\n",
    ],
    start: ["<interface MESSAGE_TYPE=\"1\">\n  <muc MUC_ID=\"", "\" VERSION=\"", "\" TIMESTAMP=\"", "\">\n"],
    meter: ["    <meter", ">\n", "    </meter>\n"],
    data: ["      <data", ">\n", "", "      </data>\n"],
    entry: write_xml_entry,
    end: "  </muc>\n</interface>\n",
};

static JSON: Syntax = Syntax {
    escape: Escape::Json,
    declarations: ["", ""],
    start: [r#"{"muc":{ "MUC_ID":""#, r#"","VERSION":""#, r#"","TIMESTAMP":"#, r#","meter":["#],
    meter: ["{", r#","data":["#, "]}"],
    data: ["{", r#","entry":["#, "]", "}"],
    entry: write_json_entry,
    end: "]}}\n",
};

fn write_xml_entry(cell: &Cell, index: &Index<'_>, out: &mut Out<'_>) {
    out.put(b"        <entry>\n          <param NAME=\"T");
    if let Some(time) = cell.meter_time {
        out.put(b"\">");
        out.unix_seconds(time);
        out.put(b"</param>\n          <param NAME=\"T");
    }
    out.put(b"_MUC\">");
    out.unix_seconds(cell.created);
    out.put(b"</param>\n          <param NAME=\"VAL\">");
    cell.write_value(index, out);
    out.put(b"</param>\n        </entry>\n");
}

fn write_json_entry(cell: &Cell, index: &Index<'_>, out: &mut Out<'_>) {
    out.put(br#"{"T_MUC":"#);
    out.unix_seconds(cell.created);
    out.put(br#","T":"#);
    out.unix_seconds(cell.meter_time.unwrap_or(0));
    out.put(br#","VAL":""#);
    cell.write_value(index, out);
    out.put(br#""}"#);
}

#[derive(Clone, Copy, Debug)]
pub(super) enum MeterField {
    Id,
    Interface,
    Manufacturer,
    Version,
    Medium,
    MediumId,
    Label,
}

#[derive(Clone, Copy, Debug)]
pub(super) enum DataField {
    Description,
    Unit,
    Scale,
    Medium,
    /// DIF and VIF together.
    Codes,
    Obis,
    ObisOrEmpty,
    Label,
    Dif,
    Vif,
    Subunit,
    Function,
    Tariff,
    Storage,
    Index,
}

#[derive(Debug)]
pub(super) struct Attribute<F> {
    /// All that comes before the field's text.
    pub(super) lead: Literal,
    pub(super) field: F,
    pub(super) is_quoted: bool,
}

#[derive(Debug)]
pub(super) struct TreeLayout {
    pub(super) syntax: &'static Syntax,
    pub(super) version: &'static str,
    /// Wired and wireless.
    pub(super) interfaces: [&'static str; 2],
    pub(super) meter: &'static [Attribute<MeterField>],
    pub(super) data: &'static [Attribute<DataField>],
    pub(super) data_after_entries: &'static [Attribute<DataField>],
}

macro_rules! xml {
    ($fields:ident: $($name:literal $field:ident),*) => {
        &[$(Attribute { lead: Literal::new(concat!(" ", $name, "=\"")), field: $fields::$field, is_quoted: true }),*]
    };
}

/// A key is the `first` text of its object, further `text`, or a `number`.
macro_rules! json {
    ($fields:ident: $($form:ident $name:literal $field:ident),*) => {
        &[$(json!(@$form $name $fields::$field)),*]
    };
    (@first $name:literal $field:expr) => {
        Attribute { lead: Literal::new(concat!("\"", $name, "\":\"")), field: $field, is_quoted: true }
    };
    (@text $name:literal $field:expr) => {
        Attribute { lead: Literal::new(concat!(",\"", $name, "\":\"")), field: $field, is_quoted: true }
    };
    (@number $name:literal $field:expr) => {
        Attribute { lead: Literal::new(concat!(",\"", $name, "\":")), field: $field, is_quoted: false }
    };
}

pub(super) static XML_8: TreeLayout = TreeLayout {
    syntax: &XML,
    version: "1F9",
    interfaces: ["2", "5"],
    meter: xml!(MeterField: "METER_ID" Id, "INTERFACE" Interface, "MAN" Manufacturer, "VER" Version,
        "MED" Medium, "USER" Label),
    data: xml!(DataField: "DESCRIPTION" Description, "UNIT" Unit, "SCALE" Scale, "MEDIUM" Medium,
        "OBIS_ID" Codes, "USER" Label),
    data_after_entries: &[],
};

pub(super) static XML_9: TreeLayout = TreeLayout {
    version: "9",
    data: xml!(DataField: "DESCRIPTION" Description, "UNIT" Unit, "SCALE" Scale, "OBIS_ID" ObisOrEmpty,
        "USER" Label, "DIF" Dif, "VIF" Vif),
    ..XML_10
};

pub(super) static XML_10: TreeLayout = TreeLayout {
    syntax: &XML,
    version: "10",
    interfaces: ["M-Bus", "wM-Bus"],
    meter: xml!(MeterField: "METER_ID" Id, "INTERFACE" Interface, "MAN" Manufacturer, "VER" Version,
        "MED" Medium, "MED_ID" MediumId, "USER" Label),
    data: xml!(DataField: "DESCRIPTION" Description, "UNIT" Unit, "SCALE" Scale, "OBIS_ID" ObisOrEmpty,
        "USER" Label, "DIF" Dif, "VIF" Vif, "SUBUNIT" Subunit, "VALUETYPE" Function, "TARIFF" Tariff,
        "STORAGENUMBER" Storage, "INDEX" Index),
    data_after_entries: &[],
};

pub(super) static JSON_1: TreeLayout = TreeLayout {
    syntax: &JSON,
    version: "1",
    interfaces: ["MBus", "wMBus"],
    meter: json!(MeterField: first "METER_ID" Id, text "INTERFACE" Interface, text "MAN" Manufacturer,
        number "VER" Version, text "MED" Medium, number "MED_ID" MediumId, text "USER" Label),
    data: json!(DataField: first "DESCRIPTION" Description, text "UNIT" Unit, number "SCALE" Scale,
        text "OBIS_ID" Obis, text "USER" Label, text "DIF" Dif, text "VIF" Vif),
    data_after_entries: &[],
};

pub(super) static JSON_2: TreeLayout = TreeLayout {
    version: "2",
    data_after_entries: json!(DataField: number "SUBUNIT" Subunit, text "VALUETYPE" Function,
        number "TARIFF" Tariff, number "STORAGENUMBER" Storage, number "INDEX" Index),
    ..JSON_1
};
