//! What each line of a CSV report is: a header line, a row, a title or a fault.
//!
//! A header line rules the rows below it. Its rule ends at the next line that is or may be a header line,
//! and at a row of a report that needs none, so that no value is read under another report's heading.

use super::{
    cells::{self, Cells},
    dialect::Dialect,
    header,
    headerless::{self, Above},
    joint::hides_report,
    layout::{Layout, Role},
    line::{Line, is_numeric},
    lines::{Found, Lines, Next},
    storage::Storage,
    values::Values,
};
use crate::read::{
    error::{Error, ErrorKind, Fault, Place},
    format::Format,
    limits::MAX_TITLE_LINES,
    number::{self, Marks},
    text,
};

/// How Elvaco's header lines start. A last line that is only a part of this is no comment.
const HEADER_STARTS: [&[u8]; 2] = [b"#serial-number", b"#key"];

pub(in crate::read) struct Parser<S> {
    storage: S,
    lines: Lines,
    dialect: Dialect,
    rule: Rule,
    /// The last line, if it is a header line that a whole report has a row below.
    awaits_row: Option<u64>,
    marks: Marks,
    /// The last format recognised.
    format: Option<Format>,
    /// The lines before the first format.
    titles: u64,
    /// Whether nothing but white space has come since the input began or another format ended.
    is_at_start: bool,
    is_over: bool,
}

/// What the lines above have laid down for the next row.
#[derive(Clone, Copy)]
struct Rule {
    layout: Option<Layout>,
    /// The length of its header line, if an equal line need not be read again. Elvaco repeats it for each meter.
    repeatable_len: Option<usize>,
    /// Whether there is no layout because a header line was unusable.
    is_broken: bool,
}

impl Rule {
    const NONE: Self = Self { layout: None, repeatable_len: None, is_broken: false };
    const BROKEN: Self = Self { is_broken: true, ..Self::NONE };
}

pub(in crate::read) enum Step<T> {
    Row(FoundRow),
    /// Something that is no CSV starts here.
    Other(T),
    NeedInput,
}

/// A row that [`Parser::row`] can give. It borrows nothing, so that a caller can loop until it has one.
pub(in crate::read) struct FoundRow {
    found: Found,
    layout: Layout,
}

impl<S: Storage> Parser<S> {
    pub(in crate::read) const fn new(storage: S) -> Self {
        Self {
            storage,
            lines: Lines::starting_at(1),
            dialect: Dialect::USUAL,
            rule: Rule::NONE,
            awaits_row: None,
            marks: Marks::NONE,
            format: None,
            titles: 0,
            is_at_start: true,
            is_over: false,
        }
    }

    pub(in crate::read) const fn format(&self) -> Option<Format> {
        self.format
    }

    /// Goes on to the next row or fault. `is_last` says that no more input will come.
    ///
    /// `recognise` may claim a line for another format. It is told whether a report could start there.
    pub(in crate::read) fn advance<T>(
        &mut self,
        input: &mut &[u8],
        is_last: bool,
        recognise: impl Fn(&[u8], bool) -> Option<T>,
    ) -> Result<Step<T>, Error> {
        if self.is_over {
            *input = &[];
            return Ok(Step::NeedInput);
        }
        let step = self.next_step(input, is_last, recognise);
        self.is_over = step.as_ref().is_err_and(|error| error.kind().ends_report());
        step
    }

    /// The cells and values of the row that [`advance`](Self::advance) has just found.
    pub(in crate::read) fn row(&mut self, FoundRow { found, layout }: FoundRow) -> (Cells<'_>, Values<'_>) {
        let cells = Cells::new(self.storage.tables(), &found, layout);
        (cells, Values::new(cells, &mut self.marks))
    }

    fn next_step<T>(
        &mut self,
        input: &mut &[u8],
        is_last: bool,
        recognise: impl Fn(&[u8], bool) -> Option<T>,
    ) -> Result<Step<T>, Error> {
        loop {
            let recognise = |start: &[u8]| recognise(start, self.is_at_start);
            let next = self.lines.next(&mut self.storage, input, is_last, self.dialect, recognise);
            match next.map_err(|kind| kind.in_line(self.lines.number))? {
                Next::Line(found) => {
                    if let Some(layout) =
                        self.classify(&found).map_err(|fault| fault.at(found.number, Place::Line))?
                    {
                        return Ok(Step::Row(FoundRow { found, layout }));
                    }
                    if self.titles > MAX_TITLE_LINES {
                        return Err(ErrorKind::NotAReport.in_line(1));
                    }
                }
                Next::Other(other) => return Ok(Step::Other(other)),
                Next::NeedInput if !is_last => return Ok(Step::NeedInput),
                Next::NeedInput if self.format.is_none() && self.titles > 0 => {
                    return Err(ErrorKind::NotAReport.in_line(1));
                }
                Next::NeedInput => {
                    return self
                        .awaits_row
                        .map_or(Ok(Step::NeedInput), |line| Err(ErrorKind::Truncated.in_line(line)));
                }
            }
        }
    }

    /// The layout of a row, or `None` for a line that has nothing to give.
    fn classify(&mut self, found: &Found) -> Result<Option<Layout>, Fault> {
        let tables = self.storage.tables();
        let line = found.line(tables.text, tables.cells);
        if line.is_blank() {
            return Ok(None);
        }
        self.is_at_start = false;
        self.awaits_row = None;
        if !found.splitter.has_escapes
            && self.rule.repeatable_len.and_then(|len| tables.header.get(..len)) == Some(line.text)
        {
            self.awaits_row = Some(found.number);
            return Ok(None);
        }

        let above = Above {
            layout: self.rule.layout,
            has_format: self.format.is_some(),
            is_broken: self.rule.is_broken,
            columns: tables.columns,
        };
        let own_layout = headerless::layout_of(line, above, tables.roles);
        let ruling = self.rule.layout.filter(|layout| !layout.is_per_row());
        let layout = if let Some(layout) = own_layout {
            self.rule = Rule { layout: Some(layout), ..Rule::NONE };
            self.format = Some(layout.format);
            self.dialect = Dialect::new(layout.format, found.mended.separator, line.count);
            layout
        } else if let Some(layout) = ruling.filter(|layout| has_time_and_id(line, layout.roles(tables.roles)))
        {
            layout
        } else if let Some(format) = header::format_of(line) {
            return self.read_header(format, found).map(|()| None);
        } else if may_be_header(line, ruling, self.format.is_some()) {
            self.rule = Rule::BROKEN;
            self.titles += u64::from(self.format.is_none());
            let kind = if line.has_data() { ErrorKind::CellCount } else { bad_header(found) };
            return Err(kind.of(line.text));
        } else if let Some(layout) = ruling.filter(|layout| may_be_row(line, layout.roles(tables.roles))) {
            layout
        } else if self.format.is_none() {
            self.titles += 1;
            let kind = if found.has_line_end { ErrorKind::NoHeader } else { ErrorKind::Truncated };
            return if resembles_row(line) && self.titles <= MAX_TITLE_LINES {
                Err(kind.into())
            } else {
                Ok(None)
            };
        } else {
            return stray_line(line, found, self.rule.layout).map(|()| None);
        };

        let checked = cells::check(line, found, layout, layout.roles(tables.roles));
        if checked.is_err() && header::is_damaged(line) {
            self.rule = Rule::BROKEN;
        }
        Ok(checked.map(|()| Some(layout))?)
    }

    fn read_header(&mut self, format: Format, found: &Found) -> Result<(), Fault> {
        let tables = self.storage.tables();
        let line = found.line(tables.text, tables.cells);
        let is_first = self.format.is_none();
        self.rule = Rule::BROKEN;
        self.dialect = Dialect::new(format, found.mended.separator, line.count);
        let layout = match header::read(format, line, tables.roles, tables.columns) {
            Ok(layout) => layout,
            Err(fault) if fault.kind == ErrorKind::TooManyValues => {
                return if self.storage.grow_values() { self.read_header(format, found) } else { Err(fault) };
            }
            Err(fault) => {
                self.format = Some(format);
                return Err(fault.with_kind(bad_header(found)));
            }
        };
        let roles = layout.roles(tables.roles);
        tables.header.split_at_mut(line.text.len()).0.copy_from_slice(line.text);
        self.rule = Rule { layout: Some(layout), ..Rule::NONE };
        self.format = Some(layout.format);
        // A header line without a comma was not padded, so a free text keeps the commas at its end.
        let keeps_commas = found.mended.commas == 0 && roles.contains(&Role::FreeText);
        self.dialect.padded_commas = if keeps_commas { usize::MAX } else { found.mended.commas };

        // A report without rows has a header line of whole names, none of which is a value's.
        let has_values = roles.iter().any(|role| role.is_value());
        let is_whole =
            found.has_line_end || line.count == roles.len() && roles.last() != Some(&Role::Ignored);
        // Elvaco writes nothing for such a report, so its header line cannot follow another report.
        let may_stand_alone = !has_values && is_whole && (is_first || format.is_solvimus());
        if !may_stand_alone {
            self.awaits_row = Some(found.number);
            self.rule.repeatable_len = Some(line.text.len()).filter(|_| !found.splitter.has_escapes);
        }
        Ok(())
    }
}

#[cfg(feature = "std")]
impl<S: Storage> Parser<S> {
    /// The number of the line at hand.
    pub(in crate::read) const fn line(&self) -> u64 {
        self.lines.number
    }

    /// The text that the parser has taken from the input, from the line of [`Step::Other`] on.
    pub(in crate::read) fn unused(&mut self) -> &[u8] {
        self.lines.unused().of(self.storage.tables().text)
    }

    /// Forgets that text, to go on in `line` behind a report of another format, if it was one.
    pub(in crate::read) fn restart(&mut self, line: u64, format: Option<Format>) {
        self.lines = Lines::starting_at(line);
        self.dialect = Dialect::USUAL;
        self.rule = Rule::NONE;
        self.awaits_row = None;
        self.format = format.or(self.format);
        self.is_at_start = true;
    }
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
fn stray_line(line: Line<'_>, found: &Found, layout: Option<Layout>) -> Result<(), Fault> {
    if !found.has_line_end && HEADER_STARTS.iter().any(|start| text::strip_prefix(start, line.text).is_some())
    {
        Err(ErrorKind::Truncated.of(line.text))
    } else if line.cell(0).starts_with(b"#") && line.width() == 1 {
        Ok(())
    } else if !line.has_data() {
        Err(ErrorKind::NotARow.of(line.text))
    } else if layout.is_some_and(Layout::is_per_row) {
        Err(ErrorKind::CellCount.into())
    } else {
        Err(ErrorKind::NoHeader.into())
    }
}

/// The fault of a header line that cannot be used.
fn bad_header(found: &Found) -> ErrorKind {
    if found.has_line_end { ErrorKind::BadHeader } else { ErrorKind::Truncated }
}
