//! The table of templates.

use core::{fmt, str::FromStr};

use mbus_app::ParseError;

use super::{Column, Column::*, column::RAW};

/// What the rows of a report hold.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize), serde(rename_all = "lowercase"))]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
#[non_exhaustive]
pub enum Kind {
    /// A telegram's fixed columns alone, one of which is usually its bytes.
    Raw,
    /// A telegram's fixed columns and its values.
    Decoded,
    /// The keys and values of one event.
    Event,
    /// A log message.
    Log,
    /// The keys and values of the gateway's state.
    Status,
}

impl Kind {
    /// A name that stays the same in every release, such as `decoded`.
    pub const fn name(self) -> &'static str {
        match self {
            Self::Raw => "raw",
            Self::Decoded => "decoded",
            Self::Event => "event",
            Self::Log => "log",
            Self::Status => "status",
        }
    }
}

/// How the line with the columns' names starts.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
#[non_exhaustive]
pub enum HeaderLine {
    /// There is no such line.
    Absent,
    /// With the first name.
    Bare,
    /// With `#`.
    Marked,
}

/// The form of the header cell above a value.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
#[non_exhaustive]
pub enum Heading {
    /// Description, unit, function, tariff, subunit and storage: `ext-temp,°C,inst-value,0,0,1`.
    Six,
    /// With DIF and VIF, and the unit first: `42,65,°C,ext-temp,inst-value,0,0,1`.
    Eight,
    /// As `Eight`, each field behind its key: `dif=42,vif=65,unit=°C,description=ext-temp,…`.
    Keyed,
}

/// The layout of a report. Take a constant, parse a number, or make your own from either:
///
/// ```
/// use report_templates::elvaco::{Column::*, Heading, Template};
///
/// const OURS: Template = Template::FTP_2108
///     .with_number(2900)
///     .with_columns(&[DeviceIdentification, DevicePosition, Created])
///     .with_heading(Heading::Eight);
/// assert_eq!("3115".parse(), Ok(Template::HTTP_3115));
/// ```
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
pub struct Template<'a> {
    pub(super) number: u16,
    pub(super) kind: Kind,
    pub(super) columns: &'a [Column],
    pub(super) header_line: HeaderLine,
    pub(super) heading: Heading,
    pub(super) has_long_ids: bool,
    pub(super) is_per_meter: bool,
    pub(super) file_name_part: &'a str,
}

const SHORT: &[Column] = &[SerialNumber, DeviceIdentification, Created, ValueDataCount];
const MAKER: &[Column] = &[SerialNumber, DeviceIdentification, Created, ValueDataCount, Manufacturer];
#[rustfmt::skip]
const NO_STATUS: &[Column] = &[
    SerialNumber, DeviceIdentification, Created, ValueDataCount, Manufacturer, Version, DeviceType, AccessNumber,
    Signature,
];
#[rustfmt::skip]
const FULL: &[Column] = &[
    SerialNumber, DeviceIdentification, Created, ValueDataCount, Manufacturer, Version, DeviceType, AccessNumber,
    Status, Signature,
];
#[rustfmt::skip]
const POSITION: &[Column] = &[
    SerialNumber, DevicePosition, DeviceIdentification, Created, ValueDataCount, Manufacturer, Version, DeviceType,
    AccessNumber, Status, Signature,
];
#[rustfmt::skip]
const ADDRESS: &[Column] = &[
    SerialNumber, DevicePosition, PrimaryAddress, DeviceIdentification, Created, ValueDataCount, Manufacturer,
    Version, DeviceType, AccessNumber, Status, Signature,
];

const fn decoded(columns: &[Column]) -> Template<'_> {
    Template {
        number: 0,
        kind: Kind::Decoded,
        columns,
        header_line: HeaderLine::Marked,
        heading: Heading::Six,
        has_long_ids: false,
        is_per_meter: false,
        file_name_part: "valuereport",
    }
}

const fn raw() -> Template<'static> {
    Template { kind: Kind::Raw, header_line: HeaderLine::Absent, ..decoded(RAW) }
}

const fn of_gateway(kind: Kind, file_name_part: &str) -> Template<'_> {
    Template { kind, file_name_part, ..decoded(&[]) }
}

macro_rules! templates {
    ($($($constant:ident $number:literal)+ => $layout:expr;)*) => {
        impl Template<'static> {
            $($(
                #[doc = concat!("Template ", $number, ".")]
                pub const $constant: Self = $layout.with_number($number);
            )+)*

            /// Every template of the gateways.
            pub const ALL: &'static [Self] = &[$($(Self::$constant,)+)*];
        }
    };
}

templates! {
    FTP_2001 2001 HTTP_3001 3001 => raw().with_file_name_part("installreport");
    FTP_2005 2005 HTTP_3005 3005 => of_gateway(Kind::Event, "eventreport");
    FTP_2006 2006 HTTP_3006 3006 => of_gateway(Kind::Log, "logreport");
    FTP_2007 2007 HTTP_3007 3007 => of_gateway(Kind::Status, "statusreport");
    FTP_2101 2101 HTTP_3101 3101 => decoded(MAKER).with_header_line(HeaderLine::Bare);
    FTP_2102 2102 HTTP_3102 3102 => raw();
    FTP_2103 2103 HTTP_3103 3103 => raw().with_file_per_meter(true);
    FTP_2104 2104 HTTP_3104 3104 => decoded(SHORT).with_header_line(HeaderLine::Bare).with_file_per_meter(true);
    FTP_2105 2105 HTTP_3105 3105 => decoded(SHORT).with_file_per_meter(true);
    HTTP_3106 3106 HTTP_3107 3107 => raw().with_header_line(HeaderLine::Marked);
    FTP_2108 2108 HTTP_3108 3108 => decoded(SHORT);
    FTP_2109 2109 => decoded(NO_STATUS).with_file_per_meter(true);
    HTTP_3109 3109 => decoded(FULL).with_file_per_meter(true);
    FTP_2110 2110 HTTP_3110 3110 => decoded(FULL);
    FTP_2111 2111 HTTP_3111 3111 => decoded(FULL).with_heading(Heading::Eight);
    FTP_2112 2112 HTTP_3112 3112 => decoded(POSITION);
    FTP_2113 2113 HTTP_3113 3113 => decoded(FULL).with_heading(Heading::Keyed).with_long_ids(true);
    FTP_2114 2114 HTTP_3114 3114 => decoded(POSITION).with_long_ids(true);
    FTP_2115 2115 HTTP_3115 3115 => decoded(ADDRESS);
    FTP_2116 2116 HTTP_3116 3116 => decoded(ADDRESS).with_file_per_meter(true);
}

impl<'a> Template<'a> {
    /// The same under another number, which ends the file name.
    #[must_use]
    pub const fn with_number(self, number: u16) -> Self {
        Self { number, ..self }
    }

    /// The same with other fixed columns. Event, log and status reports keep theirs.
    #[must_use]
    pub const fn with_columns(self, columns: &'a [Column]) -> Self {
        Self { columns, ..self }
    }

    /// The same with another header line.
    #[must_use]
    pub const fn with_header_line(self, header_line: HeaderLine) -> Self {
        Self { header_line, ..self }
    }

    /// The same with another form of header cell above the values.
    #[must_use]
    pub const fn with_heading(self, heading: Heading) -> Self {
        Self { heading, ..self }
    }

    /// The same with or without the manufacturer before each ID: `ELV000016002609`, `HYD14000170`.
    #[must_use]
    pub const fn with_long_ids(self, has_long_ids: bool) -> Self {
        Self { has_long_ids, ..self }
    }

    /// The same with a file for each meter, or with one for all.
    #[must_use]
    pub const fn with_file_per_meter(self, is_per_meter: bool) -> Self {
        Self { is_per_meter, ..self }
    }

    /// The same with another word than `valuereport` in the file name.
    #[must_use]
    pub const fn with_file_name_part(self, file_name_part: &'a str) -> Self {
        Self { file_name_part, ..self }
    }

    /// The number, such as 2108.
    pub const fn number(&self) -> u16 {
        self.number
    }

    /// What the rows hold.
    pub const fn kind(&self) -> Kind {
        self.kind
    }

    /// The fixed columns of a raw or decoded report.
    pub const fn columns(&self) -> &'a [Column] {
        self.columns
    }

    /// How the header line starts.
    pub const fn header_line(&self) -> HeaderLine {
        self.header_line
    }

    /// The form of the header cells above the values of a decoded report.
    pub const fn heading(&self) -> Heading {
        self.heading
    }

    /// Whether the manufacturer stands before each ID.
    pub const fn has_long_ids(&self) -> bool {
        self.has_long_ids
    }

    /// Whether each meter gets a file or a post of its own.
    pub const fn has_file_per_meter(&self) -> bool {
        self.is_per_meter
    }

    /// The word in the file name, such as `valuereport`.
    pub const fn file_name_part(&self) -> &'a str {
        self.file_name_part
    }

    /// Whether a gateway posts it over HTTP, as it does the numbers from 3000 to 3999.
    pub const fn is_http(&self) -> bool {
        matches!(self.number, 3000..=3999)
    }
}

/// The number.
impl fmt::Display for Template<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.number.fmt(f)
    }
}

impl FromStr for Template<'static> {
    type Err = ParseError;

    /// Takes the number of one of [`ALL`](Self::ALL).
    fn from_str(text: &str) -> Result<Self, ParseError> {
        let number = text.parse().ok();
        let found = Self::ALL.iter().find(|template| Some(template.number) == number);
        found.copied().ok_or(ParseError::expected("the number of an Elvaco template, such as 2108"))
    }
}
