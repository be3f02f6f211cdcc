//! The punctuation of XML and JSON, and the attributes that each of their versions has.
//!
//! Both formats hold the same tree, which `tree.rs` walks. All that differs between them is data here.

use crate::out::Escape;

/// The text around the fields of a tree.
#[derive(Debug)]
pub(super) struct Syntax {
    pub(super) escape: Escape,
    pub(super) extension: &'static str,
    /// The start of a report in UTF-8, and of one in Latin-1.
    pub(super) utf8_start: &'static str,
    pub(super) latin1_start: &'static str,
    pub(super) muc: Element,
    pub(super) meter: Element,
    pub(super) data: Element,
    pub(super) end: &'static str,
}

/// The text around the attributes and the children of an element or an object.
#[derive(Debug)]
pub(super) struct Element {
    pub(super) start: &'static str,
    pub(super) before_children: &'static str,
    pub(super) after_children: &'static str,
    pub(super) end: &'static str,
}

static XML: Syntax = Syntax {
    escape: Escape::Xml,
    extension: "xml",
    utf8_start: "<?xml version=\"1.0\" encoding=\"UTF-8\"?>\n",
    latin1_start: "<?xml version=\"1.0\" encoding=\"ISO-8859-1\"?>\n",
    muc: Element {
        start: "<interface MESSAGE_TYPE=\"1\">\n  <muc",
        before_children: ">\n",
        after_children: "",
        end: "  </muc>\n",
    },
    meter: Element { start: "    <meter", before_children: ">\n", after_children: "", end: "    </meter>\n" },
    data: Element {
        start: "      <data",
        before_children: ">\n",
        after_children: "",
        end: "      </data>\n",
    },
    end: "</interface>\n",
};

static JSON: Syntax = Syntax {
    escape: Escape::Json,
    extension: "json",
    utf8_start: "",
    latin1_start: "",
    muc: Element { start: r#"{"muc":{ "#, before_children: r#","meter":["#, after_children: "]", end: "}" },
    meter: Element { start: "{", before_children: r#","data":["#, after_children: "]", end: "}" },
    data: Element { start: "{", before_children: r#","entry":["#, after_children: "]", end: "}" },
    end: "}\n",
};

/// An attribute of a `meter`.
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

/// An attribute of a `data`.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum DataField {
    Description,
    Unit,
    Scale,
    Medium,
    /// DIF and VIF together, in the place of the OBIS code.
    Codes,
    Obis,
    Label,
    Dif,
    Vif,
}

/// One version of XML or JSON.
#[derive(Debug)]
pub(super) struct TreeLayout {
    pub(super) syntax: &'static Syntax,
    pub(super) version: &'static str,
    /// The `INTERFACE` of a wired meter, and of a wireless one.
    pub(super) wired: &'static str,
    pub(super) wireless: &'static str,
    pub(super) meter: &'static [MeterField],
    pub(super) data: &'static [DataField],
    /// A `data` ends in its subunit, function, tariff, storage number and index.
    pub(super) has_register: bool,
}

pub(super) static XML_8: TreeLayout = {
    use {DataField as D, MeterField as M};
    TreeLayout {
        syntax: &XML,
        version: "1F9",
        wired: "2",
        wireless: "5",
        meter: &[M::Id, M::Interface, M::Manufacturer, M::Version, M::Medium, M::Label],
        data: &[D::Description, D::Unit, D::Scale, D::Medium, D::Codes, D::Label],
        has_register: false,
    }
};

pub(super) static XML_9: TreeLayout = {
    use {DataField as D, MeterField as M};
    TreeLayout {
        syntax: &XML,
        version: "9",
        wired: "M-Bus",
        wireless: "wM-Bus",
        meter: &[M::Id, M::Interface, M::Manufacturer, M::Version, M::Medium, M::MediumId, M::Label],
        data: &[D::Description, D::Unit, D::Scale, D::Obis, D::Label, D::Dif, D::Vif],
        has_register: false,
    }
};

pub(super) static XML_10: TreeLayout = TreeLayout { version: "10", has_register: true, ..XML_9 };

pub(super) static JSON_1: TreeLayout =
    TreeLayout { syntax: &JSON, version: "1", wired: "MBus", wireless: "wMBus", ..XML_9 };

pub(super) static JSON_2: TreeLayout = TreeLayout { version: "2", has_register: true, ..JSON_1 };
