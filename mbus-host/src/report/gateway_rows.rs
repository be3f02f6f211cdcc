//! The plain files that hold the rows of an event, log or status report.

use std::io::Read;

use chrono::NaiveDateTime;
use csv::StringRecord;
use report_templates::elvaco::{Kind, LogLevel};

use super::{GatewayRow, Report};
use crate::{
    Error, Fault, Place, Time,
    sheet::{self, MAX_LINES_TO_HEADER},
    time,
};

const DELIMITERS: [char; 3] = [';', '\t', ','];
const TIME_KEYS: [&str; 2] = ["time", "boot-time"];
const SERIAL_KEY: &str = "serial-number";

/// Adds the rows of `file` to `report`, and gives the faults of those that are left out.
pub(super) fn read(
    report: &mut Report,
    kind: Kind,
    file: impl Read,
    place: &Place,
) -> Result<Vec<Error>, Error> {
    let (text, doubt) = sheet::read_text(file, place)?;
    let mut faults = Vec::from_iter(doubt);
    let fault = |line, cause: &str| Error::from(Fault::new("bad-row", cause)).at(place.in_line(line));

    let numbered_lines = || (1..).zip(text.lines().take(MAX_LINES_TO_HEADER));
    let header = numbered_lines().find_map(|(number, line)| Some((number, Layout::of_header(line, kind)?)));
    // A spreadsheet may name its separator in the first line.
    let without_header = || (text.starts_with("sep=").into(), Layout::without_header(&text, kind));
    let (header_line, layout) = header.unwrap_or_else(without_header);
    for (number, line) in numbered_lines().take_while(|(number, _)| *number < header_line) {
        let row = line.split(layout.delimiter).filter(|cell| !cell.trim().is_empty()).collect();
        if !line.starts_with('#') && add_row(&mut Report::new(report.template), &row, &layout, kind).is_ok() {
            faults.push(fault(number, "a row above the header line is left out; move it below"));
        }
    }
    sheet::each_row(&text, header_line, layout.delimiter as u8, place, |line, row| {
        if let Err(cause) = row.map_err(String::from).and_then(|row| add_row(report, row, &layout, kind)) {
            faults.push(fault(line, &cause));
        }
        faults.len()
    })?;
    Ok(faults)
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

fn add_row(report: &mut Report, row: &StringRecord, layout: &Layout, kind: Kind) -> Result<(), String> {
    let shape = if kind == Kind::Log { "time;level;message" } else { "key;value" };
    let cell = |column| layout.cell(row, column).ok_or_else(|| format!("the row is not {shape}"));
    let is_own_name = |column: &Column| cell(*column).is_ok_and(|name| Column::named(&name) == Some(*column));
    if Column::needed_by(kind).iter().all(is_own_name) {
        return Ok(());
    }
    let (row, serial) = if kind == Kind::Log {
        let message = cell(Column::Message)?;
        let created = clock(report, &cell(Column::Created)?)?;
        let level = cell(Column::Level)?.parse::<LogLevel>().map_err(|error| error.to_string())?;
        (GatewayRow::Log { created, level, message }, cell(Column::Serial).ok().map(whole).transpose()?)
    } else {
        let key = cell(Column::Key)?;
        let mut value = whole(cell(Column::Value)?)?;
        if key.is_empty() || key.contains(char::is_whitespace) {
            return Err(format!("the row is not {shape} with a key of one word, such as sw-version"));
        }
        if TIME_KEYS.contains(&key.as_str()) && !value.is_empty() {
            value = clock(report, &value)?.to_string();
        }
        let serial = (key == SERIAL_KEY).then(|| value.clone());
        (GatewayRow::KeyValue { key, value }, serial)
    };
    if let Some(serial) = serial.filter(|serial| !serial.is_empty()) {
        if *report.serial_of_rows.get_or_insert_with(|| serial.clone()) != serial {
            return Err(
                "the row is of another gateway than the rows before it; make a report for each".into()
            );
        }
        report.serial.get_or_insert(serial);
    }
    report.gateway_rows.push(row);
    Ok(())
}

fn clock(report: &mut Report, text: &str) -> Result<NaiveDateTime, String> {
    let time = text.parse::<Time>().map_err(|_| time::bad_time().to_string())?;
    report.local(time, None).map(Time::clock).map_err(|error| error.to_string())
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
