//! What a line is that does not show a layout by its own shape: a row, a header line, or neither.

use super::{
    header,
    headerless::Above,
    joint::hides_report,
    layout::{Layout, Role},
    line::{Line, is_numeric},
};
use crate::read::{
    error::{ErrorKind, Fault},
    format::Format,
    number, text,
};

/// How Elvaco's header lines start. A last line that is only a part of this is no comment.
const HEADER_STARTS: [&[u8]; 2] = [b"#serial-number", b"#key"];

pub(super) enum Verdict {
    Row(Layout),
    Header(Format),
    /// It may have been a header line, so the rows below it belong to none above it.
    DamagedHeader(Fault),
    /// A title or a comment has no fault.
    Neither(Option<Fault>),
}

/// `roles` is the table of the layout above. The common case, a sound row, is the first to be tried.
pub(super) fn judge(line: Line<'_>, has_line_end: bool, above: Above<'_>, roles: &[Role]) -> Verdict {
    let ruling = above.layout.filter(|layout| !layout.is_per_row());
    if let Some(layout) = ruling.filter(|layout| has_time_and_id(line, layout.roles(roles))) {
        Verdict::Row(layout)
    } else if let Some(format) = header::format_of(line) {
        Verdict::Header(format)
    } else if may_be_header(line, ruling, above.has_format) {
        let kind = if line.has_data() { ErrorKind::CellCount } else { bad_header(has_line_end) };
        Verdict::DamagedHeader(kind.of(line.text))
    } else if let Some(layout) = ruling.filter(|layout| may_be_row(line, layout.roles(roles))) {
        Verdict::Row(layout)
    } else if above.has_format {
        Verdict::Neither(stray_line(line, has_line_end, above.layout))
    } else {
        let kind = if has_line_end { ErrorKind::NoHeader } else { ErrorKind::Truncated };
        Verdict::Neither(resembles_row(line).then(|| kind.into()))
    }
}

/// The fault of a header line that cannot be used.
pub(super) const fn bad_header(has_line_end: bool) -> ErrorKind {
    if has_line_end { ErrorKind::BadHeader } else { ErrorKind::Truncated }
}

/// Whether a line has numbers where its time and its ID belong, as no header line has.
fn has_time_and_id(line: Line<'_>, roles: &[Role]) -> bool {
    let cell = |is_wanted: fn(Role) -> bool| {
        roles.iter().position(|role| is_wanted(*role)).map(|index| line.cell(index))
    };
    let is_id = |cell: &[u8]| cell.iter().any(u8::is_ascii_digit) && !header::names_value(cell);
    cell(Role::is_time).is_some_and(is_numeric) && cell(Role::is_id).is_some_and(is_id)
}

/// Whether a line that is no header line of a known format may have been meant as one.
fn may_be_header(line: Line<'_>, ruling: Option<Layout>, has_format: bool) -> bool {
    match ruling {
        // Any title may stand before the first report, and events and logs are made of words.
        _ if !has_format => hides_report(line.text),
        Some(Layout { format: Format::ElvacoKeyValue | Format::ElvacoLog, .. }) | None => {
            header::is_damaged(line)
        }
        Some(_) => header::is_damaged(line) || !line.has_data() && header::has_names(line),
    }
}

/// Whether a line may be a row with these roles, though a damaged one.
fn may_be_row(line: Line<'_>, roles: &[Role]) -> bool {
    match roles.iter().position(|role| *role == Role::Key) {
        Some(key) => line.cell(key).first().is_some_and(u8::is_ascii_alphabetic),
        None => line.has_data(),
    }
}

/// Whether a line before any header line is a row and no title.
fn resembles_row(line: Line<'_>) -> bool {
    let filled = line.texts().filter(|cell| !cell.is_empty()).count();
    let is_time = |cell: &[u8]| is_numeric(cell) && cell.contains(&b':');
    filled >= 2 && number::digits(line.cell(0)).is_some() || filled >= 4 && line.texts().any(is_time)
}

/// The fault of a line within a report that is neither a header line nor a row, unless it is a comment.
fn stray_line(line: Line<'_>, has_line_end: bool, layout: Option<Layout>) -> Option<Fault> {
    if !has_line_end && HEADER_STARTS.iter().any(|start| text::strip_prefix(start, line.text).is_some()) {
        Some(ErrorKind::Truncated.of(line.text))
    } else if line.cell(0).starts_with(b"#") && line.width() == 1 {
        None
    } else if !line.has_data() {
        Some(ErrorKind::NotARow.of(line.text))
    } else if layout.is_some_and(Layout::is_per_row) {
        Some(ErrorKind::CellCount.into())
    } else {
        Some(ErrorKind::NoHeader.into())
    }
}
