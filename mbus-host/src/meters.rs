//! The meters file: keys, labels and positions by meter ID.

use std::{
    collections::{HashMap, hash_map::Entry},
    fmt,
    fs::File,
    io::Read,
    num::NonZeroU32,
    path::Path,
};

use mbus_app::MeterId;
use wmbus::{Key, KeyRequest, Keys};

use crate::{
    Error, Fault, Place,
    sheet::{self, MAX_LINES_TO_HEADER},
};

const KIND: &str = "meters-file";

/// What a user knows about one meter.
#[derive(Clone, Debug, Default)]
pub struct Meter {
    key: Option<Key>,
    label: Option<String>,
    position: Option<String>,
    max_values: Option<NonZeroU32>,
}

impl Meter {
    /// A meter of which nothing is known yet.
    pub fn new() -> Self {
        Self::default()
    }

    /// The same with its AES key.
    #[must_use]
    pub fn with_key(self, key: Key) -> Self {
        Self { key: Some(key), ..self }
    }

    /// The same with a label, such as `Flat 1`.
    #[must_use]
    pub fn with_label(self, label: impl Into<String>) -> Self {
        Self { label: Some(label.into()), ..self }
    }

    /// The same with Elvaco's `device-position`.
    #[must_use]
    pub fn with_position(self, position: impl Into<String>) -> Self {
        Self { position: Some(position.into()), ..self }
    }

    /// The same with solvimus's `Max readout values`. 0 is no limit.
    #[must_use]
    pub fn with_max_values(self, count: u32) -> Self {
        Self { max_values: NonZeroU32::new(count), ..self }
    }

    /// The AES key.
    pub fn key(&self) -> Option<&Key> {
        self.key.as_ref()
    }

    /// The label.
    pub fn label(&self) -> Option<&str> {
        self.label.as_deref()
    }

    /// The position.
    pub fn position(&self) -> Option<&str> {
        self.position.as_deref()
    }

    /// How many values of a readout a solvimus report keeps, if not all.
    pub fn max_values(&self) -> Option<u32> {
        self.max_values.map(NonZeroU32::get)
    }

    fn says_the_same_as(&self, other: &Self) -> bool {
        self.key().map(Key::expose) == other.key().map(Key::expose)
            && self.label == other.label
            && self.position == other.position
            && self.max_values == other.max_values
    }
}

/// Meters by their ID, mostly from a CSV file with the columns `id`, `key`, `label` and `position`.
///
/// ```
/// # use mbus_host::Meters;
/// let meters = Meters::from_reader("meters.csv", "id;label\n42;Kitchen\n6,1E+07;Bath\n".as_bytes())?;
/// assert_eq!(meters.get("00000042".parse()?).unwrap().label(), Some("Kitchen"));
/// assert!(meters.faults()[0].to_string().starts_with("meters.csv:3: the ID is not"));
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Clone, Debug, Default)]
pub struct Meters {
    by_id: HashMap<MeterId, Meter>,
    faults: Vec<Error>,
}

impl Meters {
    /// No meters.
    pub fn new() -> Self {
        Self::default()
    }

    /// Reads a meters file. A bad row costs only itself: see [`faults`](Self::faults).
    pub fn open(path: impl AsRef<Path>) -> Result<Self, Error> {
        let name = path.as_ref().display();
        let file = File::open(&path).map_err(|error| Error::from(error).at(Place::new(&name)))?;
        Self::from_reader(name, file)
    }

    /// Reads a meters file from any source. Messages call it `name`.
    pub fn from_reader(name: impl fmt::Display, source: impl Read) -> Result<Self, Error> {
        let place = Place::new(name);
        let (text, doubt) = sheet::read_text(source, &place)?;
        let no_header = "no header line with a column `id` or `Serial`; start the file with id;key;label";
        let (header_line, header) = (1..)
            .zip(text.lines().take(MAX_LINES_TO_HEADER))
            .find_map(|(number, line)| Some((number, Header::parse(line)?)))
            .ok_or_else(|| Error::fatal(KIND, no_header).at(place.clone()))?;
        if header.has_a_column_twice() {
            return Err(Error::fatal(KIND, "the header names a column twice").at(place.in_line(header_line)));
        }

        let mut meters = Self { by_id: HashMap::new(), faults: Vec::from_iter(doubt) };
        sheet::each_row(&text, header_line, header.delimiter, &place, |line, row| {
            if let Err(cause) =
                row.and_then(|row| header.meter(row)).and_then(|(id, meter)| meters.add(id, meter))
            {
                meters.faults.push(Error::from(Fault::new(KIND, cause)).at(place.in_line(line)));
            }
            meters.faults.len()
        })?;
        Ok(meters)
    }

    /// The rows of the file that were left out, and a warning if its encoding is in doubt.
    pub fn faults(&self) -> &[Error] {
        &self.faults
    }

    /// Adds a meter, and gives the one that had its ID before.
    pub fn insert(&mut self, id: MeterId, meter: Meter) -> Option<Meter> {
        self.by_id.insert(id, meter)
    }

    /// The meter with this ID.
    pub fn get(&self, id: MeterId) -> Option<&Meter> {
        self.by_id.get(&id)
    }

    /// All meters, in no order.
    pub fn iter(&self) -> impl ExactSizeIterator<Item = (MeterId, &Meter)> {
        self.by_id.iter().map(|(id, meter)| (*id, meter))
    }

    fn add(&mut self, id: MeterId, meter: Meter) -> Result<(), &'static str> {
        match self.by_id.entry(id) {
            Entry::Occupied(first) if !first.get().says_the_same_as(&meter) => {
                return Err("an earlier row has the same ID and other data, and is used; remove one of them");
            }
            entry => entry.or_insert(meter),
        };
        Ok(())
    }
}

impl FromIterator<(MeterId, Meter)> for Meters {
    fn from_iter<I: IntoIterator<Item = (MeterId, Meter)>>(meters: I) -> Self {
        Self { by_id: meters.into_iter().collect(), faults: Vec::new() }
    }
}

impl Keys for Meters {
    fn key(&self, request: &KeyRequest) -> Option<Key> {
        self.get(request.id())?.key.clone()
    }
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum Column {
    Id,
    Key,
    Label,
    Position,
    MaxValues,
}

impl Column {
    /// By our name or that of a solvimus import file.
    fn named(name: &str) -> Option<Self> {
        let name: String = name
            .chars()
            .filter(|character| character.is_alphanumeric())
            .flat_map(char::to_lowercase)
            .collect();
        match name.as_str() {
            "id" | "serial" => Some(Self::Id),
            "key" | "encryptionkey" => Some(Self::Key),
            "label" | "userlabel" => Some(Self::Label),
            "position" => Some(Self::Position),
            "maxreadoutvalues" => Some(Self::MaxValues),
            _ => None,
        }
    }
}

struct Header {
    delimiter: u8,
    columns: Vec<Option<Column>>,
}

impl Header {
    fn parse(line: &str) -> Option<Self> {
        let with = |delimiter: u8| Self {
            delimiter,
            columns: line.split(char::from(delimiter)).map(Column::named).collect(),
        };
        let headers = [b'\t', b',', b';'].map(with).into_iter();
        headers
            .filter(|header| header.columns.contains(&Some(Column::Id)))
            .max_by_key(|header| (header.columns.iter().flatten().count(), header.columns.len()))
    }

    fn has_a_column_twice(&self) -> bool {
        self.columns
            .iter()
            .enumerate()
            .any(|(place, column)| column.is_some() && self.columns[..place].contains(column))
    }

    fn cell<'r>(&self, row: &'r csv::StringRecord, column: Column) -> Option<&'r str> {
        row.get(self.columns.iter().position(|own| *own == Some(column))?)
            .map(str::trim)
            .filter(|cell| !cell.is_empty())
    }

    /// No message repeats a cell, since a key may have slipped into any of them.
    fn meter(&self, row: &csv::StringRecord) -> Result<(MeterId, Meter), &'static str> {
        if row.iter().skip(self.columns.len()).any(|cell| !cell.trim().is_empty()) {
            return Err(
                "the row has more cells than the header; put a text that holds the separator in quotes",
            );
        }
        // Spreadsheets keep leading zeros behind these marks.
        let code = |column| self.cell(row, column).map(|cell| cell.trim_matches(['=', '"', '\'']));
        let id = code(Column::Id).ok_or("the row has no ID")?;
        // A number format adds decimals. Three zeros could be a group of thousands.
        let id = [".0", ",0", ".00", ",00"].iter().find_map(|zeros| id.strip_suffix(zeros)).unwrap_or(id).parse().map_err(
            |_| "the ID is not up to 8 digits; if a spreadsheet made a number like 6,1E+07 of it, format the column as text and enter it again",
        )?;
        let key = code(Column::Key).map(str::parse).transpose().map_err(
            |_| "the key is not 32 hex digits; if a spreadsheet made a number of it, format the column as text and enter it again",
        )?;
        let max_values = code(Column::MaxValues)
            .map(str::parse)
            .transpose()
            .map_err(|_| "Max readout values is no whole number")?;
        let text = |column| self.cell(row, column).map(String::from);
        Ok((
            id,
            Meter {
                key,
                label: text(Column::Label),
                position: text(Column::Position),
                max_values: max_values.and_then(NonZeroU32::new),
            },
        ))
    }
}
