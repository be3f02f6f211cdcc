//! What holds for any bytes that are read as a report. The fuzzer shares it.

use mbus_app::Value;
use report_templates::read::{BUFFER_LEN, Content, CsvReader, Error, ErrorKind, Reader, Row};

/// Everything that can be asked of a row, as text.
fn describe(row: Result<Row<'_>, Error>) -> String {
    let row = match row {
        Ok(row) => row,
        Err(error) => {
            assert!(!error.to_string().contains(char::is_control), "a message is safe to print");
            return format!("{error}");
        }
    };
    let mut text = format!(
        "{:?}",
        (
            (row.format(), row.line(), row.meter(), row.id_text(), row.created(), row.report_time()),
            (
                row.gateway(),
                row.label(),
                row.position(),
                row.interface(),
                row.is_wireless(),
                row.link_number()
            ),
            (row.place_in_readout(), row.primary_address(), row.access_number(), row.status()),
            (
                row.configuration(),
                row.manufacturer_data(),
                row.more_records_follow(),
                row.may_be_cut(),
                row.is_utc()
            ),
        )
    );
    if !matches!(row.content(), Content::Readings(_)) {
        text += &format!("{:?}", row.content());
    }
    row.decode(&mut wmbus::Decoder::new(&wmbus::NoKeys), &mut [0; BUFFER_LEN], |meter, reading| {
        let reading = match reading {
            Ok(reading) => reading,
            Err(error) => return text += &error.to_string(),
        };
        assert!(row.created().is_some(), "a value has a readout time");
        assert!(
            !reading.modifiers().any(|modifier| modifier.is_error()) || reading.value() == Value::Invalid
        );
        if let Some(number) =
            reading.quantity().and_then(|quantity| reading.current(quantity, reading.unit()))
        {
            assert_eq!((reading.storage(), reading.value().to_decimal()), (Some(0), Some(number)));
        }
        let facts =
            (reading.description(), reading.label(), reading.obis(), reading.meter_time(), reading.index());
        text += &format!("{meter:?} {reading} {facts:?} {:?}", (reading.dif(), reading.reported_value()));
    });
    text
}

fn read_all(bytes: &[u8]) -> Vec<String> {
    let lines = bytes.iter().filter(|byte| matches!(byte, b'\n' | b'\r')).count() as u64 + 1;
    let (mut reader, mut rows, mut is_over) = (Reader::new(bytes), Vec::new(), false);
    while let Some(row) = reader.next_row() {
        assert!(!is_over, "nothing follows a fault that ends the report");
        assert!(rows.len() <= bytes.len(), "every row uses input up");
        assert!((1..=lines).contains(&row.as_ref().map_or_else(Error::line, Row::line)));
        is_over = row.as_ref().is_err_and(|error| error.kind().ends_report());
        rows.push(describe(row));
    }
    assert!(reader.next_row().is_none(), "the end stays the end");
    rows
}

/// `None` if the report does not fit the reader.
fn read_in_pieces(bytes: &[u8], piece_len: usize) -> Option<Vec<String>> {
    let (mut reader, mut rows, mut fits) = (Box::new(CsvReader::<8192, 64>::new()), Vec::new(), true);
    let mut note = |row: Result<Row<'_>, Error>| {
        fits &= !row
            .as_ref()
            .is_err_and(|error| matches!(error.kind(), ErrorKind::LineTooLong | ErrorKind::TooManyValues));
        rows.push(describe(row));
    };
    for mut piece in bytes.chunks(piece_len) {
        while let Some(row) = reader.next_row(&mut piece) {
            note(row);
        }
        assert!(piece.is_empty());
    }
    while let Some(row) = reader.finish() {
        note(row);
    }
    (fits && bytes.len() < 8192).then_some(rows)
}

pub fn check(bytes: &[u8], piece_len: usize) {
    let rows = read_all(bytes);
    let is_utf16 = matches!(bytes, [0xFF, 0xFE, ..] | [0xFE, 0xFF, ..] | [0, ..] | [_, 0, ..]);
    let text = bytes.strip_prefix(b"\xEF\xBB\xBF").unwrap_or(bytes);
    if is_utf16 {
        return;
    }
    // Only `Reader` takes XML and JSON, which may start on any line, or behind a row that lacks its line end.
    let may_open_document = |line: &[u8]| {
        let first = line.iter().find(|byte| byte.is_ascii_graphic());
        let holds = |start: &str| line.windows(start.len()).any(|part| part == start.as_bytes());
        matches!(first, Some(b'<' | b'{' | b'['))
            || ["<?xml ", "<interface ", "\"muc\""].into_iter().any(holds)
    };
    let has_document = text.split(|byte| matches!(byte, b'\n' | b'\r')).any(may_open_document);
    if let Some(in_pieces) = read_in_pieces(bytes, piece_len).filter(|_| !has_document) {
        assert_eq!(in_pieces, rows, "both readers agree, however the input is cut");
    }
    if let Ok(text) = str::from_utf8(text) {
        let utf16: Vec<_> =
            [0xFEFF].into_iter().chain(text.encode_utf16()).flat_map(u16::to_le_bytes).collect();
        assert_eq!(read_all(&utf16), rows, "the encoding makes no difference");
    }
}
