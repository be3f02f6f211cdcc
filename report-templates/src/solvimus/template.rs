//! The table of versions: each is a name, a layout, and the writer of that layout.
//!
//! A new CSV version is one more row in `templates!`. One of XML or JSON also needs its attributes
//! in `syntax.rs`.

use core::{fmt, str::FromStr};

use mbus_app::ParseError;

use super::{
    column::{CSV_0_VALUE, CSV_1_VALUE, MeterColumn as M, SHORT_METER, ValueColumn as V},
    csv::{self, CsvLayout},
    grouping::Grouping,
    raw,
    settings::Settings,
    syntax::{self, DataField, TreeLayout},
    tree,
};
use crate::{ErrorKind, out::Out};

/// The layout of a report. Take a constant, parse a name, or make a CSV layout of your own:
///
/// ```
/// use report_templates::solvimus::{MeterColumn, Template, ValueColumn};
///
/// const OURS: Template = Template::csv(
///     "ours",
///     &[MeterColumn::DeviceId, MeterColumn::Timestamp],
///     &[ValueColumn::Value, ValueColumn::Unit],
/// )
/// .with_text_times(true);
/// assert_eq!("JSON-2".parse(), Ok(Template::JSON_2));
/// ```
#[derive(Clone, Copy)]
pub struct Template<'a> {
    name: &'a str,
    layout: Layout<'a>,
}

/// Each layout names its writer, so that a program links only those of the templates that it uses.
#[derive(Clone, Copy)]
enum Layout<'a> {
    Csv(CsvLayout<'a>, fn(&CsvLayout<'_>, &Settings<'_>, &mut Grouping<'_>, &mut Out<'_>) -> Written),
    Raw(fn(&mut Grouping<'_>, &mut Out<'_>) -> Written),
    Tree(&'static TreeLayout, fn(&TreeLayout, &Settings<'_>, &mut Grouping<'_>, &mut Out<'_>) -> Written),
}

type Written = Result<(), ErrorKind>;

const INDEXED_METER: &[M] = &[M::Index, M::Timestamp, M::DeviceId, M::Link, M::User];
const CSV_3_VALUE: &[V] = &[V::Value, V::Scale, V::Unit, V::Description, V::User, V::Timestamp, V::ObisId];
const CSV_6_VALUE: &[V] =
    &[V::Index, V::Value, V::Scale, V::Unit, V::Description, V::User, V::Timestamp, V::ObisId];
const CSV_9_VALUE: &[V] = &[V::Index, V::Value, V::Unit, V::Description, V::User, V::Timestamp, V::ObisId];

macro_rules! templates {
    ($($constant:ident $summary:literal => $template:expr;)*) => {
        impl Template<'static> {
            $(
                #[doc = $summary]
                pub const $constant: Self = $template;
            )*

            /// Every version of the devices.
            pub const ALL: &'static [Self] = &[$(Self::$constant,)*];
        }

        impl Template<'_> {
            /// What sets one of [`ALL`](Template::ALL) apart, in a few words.
            pub fn summary(&self) -> Option<&'static str> {
                Template::ALL.iter().zip([$($summary,)*]).find(|(own, _)| *own == self).map(|(_, summary)| summary)
            }
        }
    };
}

templates! {
    CSV_0 "Value, scale, unit and description, without a header line" =>
        Self::csv("csv-0", SHORT_METER, CSV_0_VALUE).with_header_line(false);
    CSV_1 "CSV-0 with the OBIS code" => Self::csv("csv-1", SHORT_METER, CSV_1_VALUE).with_header_line(false);
    CSV_3 "CSV-1 with a header line, value labels and the meter's time" => Self::csv("csv-3", SHORT_METER, CSV_3_VALUE);
    CSV_4 "CSV-3 with the primary address or signal strength" =>
        Self::csv("csv-4", &[M::Timestamp, M::DeviceId, M::Link], CSV_3_VALUE);
    CSV_5 "CSV-4 with the meter's label" =>
        Self::csv("csv-5", &[M::Timestamp, M::DeviceId, M::Link, M::User], CSV_3_VALUE);
    CSV_6 "CSV-5 with the numbers of meters and values" => Self::csv("csv-6", INDEXED_METER, CSV_6_VALUE);
    CSV_9 "CSV-6 with scaled values and times as text" =>
        Self::csv("csv-9", INDEXED_METER, CSV_9_VALUE).with_text_times(true);
    CSV_10 "Raw telegrams" => Self { name: "csv-10", layout: Layout::Raw(raw::write) };
    XML_8 "XML with DIF and VIF in the place of the OBIS code" => Self::tree("xml-8", &syntax::XML_8);
    XML_9 "XML with OBIS code, DIF and VIF" => Self::tree("xml-9", &syntax::XML_9);
    XML_10 "XML-9 with storage, tariff, subunit and function" => Self::tree("xml-10", &syntax::XML_10);
    JSON_1 "JSON with OBIS code, DIF and VIF" => Self::tree("json-1", &syntax::JSON_1);
    JSON_2 "JSON-1 with storage, tariff, subunit and function" => Self::tree("json-2", &syntax::JSON_2);
}

impl<'a> Template<'a> {
    /// A CSV layout with a header line and Unix times. `name` ends the file name.
    pub const fn csv(name: &'a str, meter_columns: &'a [M], value_columns: &'a [V]) -> Self {
        let layout = CsvLayout { meter_columns, value_columns, has_header: true, has_text_times: false };
        Self { name, layout: Layout::Csv(layout, csv::write) }
    }

    const fn tree(name: &'a str, layout: &'static TreeLayout) -> Self {
        Self { name, layout: Layout::Tree(layout, tree::write) }
    }

    /// The same with or without a header line, if it is a CSV layout of values.
    #[must_use]
    pub const fn with_header_line(mut self, has_header: bool) -> Self {
        if let Layout::Csv(layout, _) = &mut self.layout {
            layout.has_header = has_header;
        }
        self
    }

    /// The same with times as `2021-01-01 00:00:00` or as Unix time, if it is a CSV layout of values.
    #[must_use]
    pub const fn with_text_times(mut self, has_text_times: bool) -> Self {
        if let Layout::Csv(layout, _) = &mut self.layout {
            layout.has_text_times = has_text_times;
        }
        self
    }

    /// The name, such as `csv-3`.
    pub const fn name(&self) -> &'a str {
        self.name
    }

    /// Whether it holds telegrams as received, and no values.
    pub const fn is_raw(&self) -> bool {
        matches!(self.layout, Layout::Raw(_))
    }

    /// Whether it has a place for OBIS codes.
    pub fn has_obis(&self) -> bool {
        match self.layout {
            Layout::Csv(layout, _) => layout.value_columns.contains(&V::ObisId),
            Layout::Raw(_) => false,
            Layout::Tree(layout, _) => layout.data.contains(&DataField::Obis),
        }
    }

    pub(super) const fn extension(&self) -> &'static str {
        match self.layout {
            Layout::Csv(..) | Layout::Raw(_) => "csv",
            Layout::Tree(layout, _) => layout.syntax.extension,
        }
    }

    pub(super) fn write(
        &self,
        settings: &Settings<'_>,
        grouping: &mut Grouping<'_>,
        out: &mut Out<'_>,
    ) -> Written {
        match &self.layout {
            Layout::Csv(layout, write) => write(layout, settings, grouping, out),
            Layout::Raw(write) => write(grouping, out),
            Layout::Tree(layout, write) => write(layout, settings, grouping, out),
        }
    }
}

impl PartialEq for Template<'_> {
    fn eq(&self, other: &Self) -> bool {
        // Only CSV layouts can be made, so the name tells the others apart.
        self.name == other.name
            && match (self.layout, other.layout) {
                (Layout::Csv(own, _), Layout::Csv(other, _)) => own == other,
                (own, other) => core::mem::discriminant(&own) == core::mem::discriminant(&other),
            }
    }
}

impl Eq for Template<'_> {}

/// The name.
impl fmt::Display for Template<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(self.name)
    }
}

impl fmt::Debug for Template<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "Template({self})")
    }
}

#[cfg(feature = "defmt")]
impl defmt::Format for Template<'_> {
    fn format(&self, f: defmt::Formatter<'_>) {
        defmt::write!(f, "{=str}", self.name);
    }
}

impl FromStr for Template<'static> {
    type Err = ParseError;

    /// Takes the name of one of [`ALL`](Self::ALL), in any letter case.
    fn from_str(text: &str) -> Result<Self, ParseError> {
        let found = Self::ALL.iter().find(|template| template.name.eq_ignore_ascii_case(text));
        found.copied().ok_or(ParseError::expected("the name of a solvimus template, such as csv-3"))
    }
}
