//! The plain files that hold the rows of an event, log or status report.

use std::{ffi::OsString, fs::File, io};

use chrono::NaiveDateTime;
use csv::StringRecord;
use report_templates::elvaco::{Kind, LogLevel};

use crate::{outcome::Outcome, sheet, time::Time};

/// How far down the header may stand, below a title.
const MAX_LINES_TO_HEADER: usize = 50;
const DELIMITERS: [char; 3] = [';', '\t', ','];
const TIME_KEYS: [&str; 2] = ["time", "boot-time"];
const SERIAL_KEY: &str = "serial-number";

pub enum Row {
    KeyValue { key: String, value: String },
    Log { created: NaiveDateTime, level: LogLevel, message: String },
}

#[derive(Default)]
pub struct Rows {
    pub rows: Vec<Row>,
    /// The gateway that the rows name.
    pub serial: Option<String>,
}

/// A bad row is reported and skipped.
pub fn read(inputs: &[OsString], kind: Kind, outcome: &Outcome) -> Rows {
    let (mut rows, standard_input) = (Rows::default(), [OsString::from("-")]);
    for input in if inputs.is_empty() { &standard_input } else { inputs } {
        let name = if input == "-" { "standard input".into() } else { input.to_string_lossy() };
        let text = if input == "-" {
            sheet::read_text(io::stdin().lock(), &name, outcome)
        } else {
            File::open(input).and_then(|file| sheet::read_text(file, &name, outcome))
        };
        match text {
            Ok(text) => rows
                .add_file(&text, kind, &|line, cause| outcome.fail(format_args!("{name}:{line}: {cause}"))),
            Err(error) => outcome.unreadable(format_args!("{name}: {error}")),
        }
    }
    rows
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum Column {
    Key,
    Value,
    Serial,
    Created,
    Level,
    Message,
}

impl Column {
    fn needed_by(kind: Kind) -> &'static [Self] {
        if kind == Kind::Log {
            &[Self::Created, Self::Level, Self::Message]
        } else {
            &[Self::Key, Self::Value]
        }
    }

    fn named(name: &str) -> Option<Self> {
        let name = name.trim_matches(|character: char| !character.is_alphabetic());
        match name.to_lowercase().replace([' ', '_'], "-").as_str() {
            "key" => Some(Self::Key),
            "value" => Some(Self::Value),
            SERIAL_KEY => Some(Self::Serial),
            "created" | "time" => Some(Self::Created),
            "level" => Some(Self::Level),
            "message" => Some(Self::Message),
            _ => None,
        }
    }
}

struct Layout {
    delimiter: char,
    columns: Vec<Option<Column>>,
}

impl Layout {
    fn of_header(line: &str, kind: Kind) -> Option<Self> {
        let with = |delimiter| {
            let names = line.trim_end().trim_end_matches(delimiter).split(delimiter);
            Self { delimiter, columns: names.map(Column::named).collect() }
        };
        let is_whole =
            |layout: &Self| Column::needed_by(kind).iter().all(|own| layout.columns.contains(&Some(*own)));
        DELIMITERS.into_iter().map(with).find(is_whole)
    }

    /// Neither a key nor a time holds a separator, so the first one in a row is the file's.
    fn without_header(text: &str, kind: Kind) -> Self {
        let mut rows = text.lines().filter(|line| !line.starts_with('#'));
        let delimiter = rows.find_map(|line| line.chars().find(|character| DELIMITERS.contains(character)));
        Self {
            delimiter: delimiter.unwrap_or(';'),
            columns: Column::needed_by(kind).iter().copied().map(Some).collect(),
        }
    }

    /// The last column takes the rest of the row, as gateways do not quote a message.
    fn cell(&self, row: &StringRecord, column: Column) -> Option<String> {
        let place = self.columns.iter().position(|own| *own == Some(column))?;
        let mut cells = vec![row.get(place)?];
        if place + 1 == self.columns.len() {
            cells.extend(row.iter().skip(place + 1));
            while cells.len() > 1 && cells.pop_if(|cell| cell.trim().is_empty()).is_some() {}
        }
        let text = cells.join(self.delimiter.encode_utf8(&mut [0; 4]));
        let text = text.trim();
        // The mark that keeps a spreadsheet from running a cell.
        Some(
            text.strip_prefix('\'')
                .filter(|rest| rest.starts_with(['=', '+', '-', '@']))
                .unwrap_or(text)
                .into(),
        )
    }
}

impl Rows {
    fn add_file(&mut self, text: &str, kind: Kind, fail: &dyn Fn(usize, &str)) {
        let header = (text.lines().take(MAX_LINES_TO_HEADER).enumerate())
            .find_map(|(index, line)| Some((index + 1, Layout::of_header(line, kind)?)));
        // A spreadsheet may name its separator in the first line.
        let without_header = || (text.starts_with("sep=").into(), Layout::without_header(text, kind));
        let (header_line, layout) = header.unwrap_or_else(without_header);
        for (index, line) in text.lines().take(header_line.saturating_sub(1)).enumerate() {
            let row: StringRecord =
                line.split(layout.delimiter).filter(|cell| !cell.trim().is_empty()).collect();
            if !line.starts_with('#') && Self::default().add_row(&row, &layout, kind).is_ok() {
                fail(index + 1, "a row above the header line is left out; move it below");
            }
        }
        sheet::each_row(text, header_line, layout.delimiter as u8, |line, row| {
            if let Err(cause) = row.map_err(String::from).and_then(|row| self.add_row(row, &layout, kind)) {
                fail(line, &cause);
            }
        });
    }

    fn add_row(&mut self, row: &StringRecord, layout: &Layout, kind: Kind) -> Result<(), String> {
        let shape = if kind == Kind::Log { "time;level;message" } else { "key;value" };
        let cell = |column| layout.cell(row, column).ok_or_else(|| format!("the row is not {shape}"));
        if Column::needed_by(kind)
            .iter()
            .all(|own| cell(*own).is_ok_and(|name| Column::named(&name) == Some(*own)))
        {
            return Ok(());
        }
        let (row, serial) = if kind == Kind::Log {
            let message = cell(Column::Message)?;
            let created = clock(&cell(Column::Created)?)?;
            let level = cell(Column::Level)?.parse::<LogLevel>().map_err(|error| error.to_string())?;
            (Row::Log { created, level, message }, cell(Column::Serial).ok().map(whole).transpose()?)
        } else {
            let (key, mut value) = (cell(Column::Key)?, whole(cell(Column::Value)?)?);
            if key.is_empty() || key.contains(char::is_whitespace) {
                return Err(format!("the row is not {shape} with a key of one word, such as sw-version"));
            }
            if TIME_KEYS.contains(&key.as_str()) && !value.is_empty() {
                value = clock(&value)?.to_string();
            }
            let serial = (key == SERIAL_KEY).then(|| value.clone());
            (Row::KeyValue { key, value }, serial)
        };
        if let Some(serial) = serial.filter(|serial| !serial.is_empty())
            && *self.serial.get_or_insert_with(|| serial.clone()) != serial
        {
            return Err(
                "the row is of another gateway than the rows before it; make a report for each".into()
            );
        }
        self.rows.push(row);
        Ok(())
    }
}

fn clock(text: &str) -> Result<NaiveDateTime, String> {
    text.parse::<Time>().map(|time| time.clock).map_err(|error| error.to_string())
}

/// Refuses what a spreadsheet leaves of a long number, such as `3,5E+14` of an IMEI.
fn whole(text: String) -> Result<String, String> {
    let is_number =
        |part: &str| !part.is_empty() && part.chars().all(|own| matches!(own, '0'..='9' | '.' | ','));
    match text.split_once("E+") {
        Some((digits, power)) if is_number(digits) && is_number(power) => Err(format!(
            "a spreadsheet has made {text} of a long number; format the column as text and enter it again"
        )),
        _ => Ok(text),
    }
}
