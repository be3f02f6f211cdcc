//! From the lines of a CSV report to its rows, each under the layout that is in force.
//!
//! A header line rules the rows below it. Its rule ends at the next line that is or may be a header line,
//! and at a row of a report that needs none, so that no value is read under another report's heading.

use super::{
    cells::{self, Cells},
    dialect::Dialect,
    header,
    headerless::{self, Above},
    layout::{Layout, Role},
    lines::{Found, Lines, Next},
    storage::Storage,
    values::Values,
    verdict::{self, Verdict},
};
use crate::read::{
    error::{Error, ErrorKind, Fault, Place},
    format::Format,
    limits::MAX_TITLE_LINES,
    number::Marks,
};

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
        if found.known_header.is_none() && line.is_blank() {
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
        if let Some(layout) = found.known_header {
            self.put_in_force(found, layout);
            return Ok(None);
        }

        let above = Above {
            layout: self.rule.layout,
            has_format: self.format.is_some(),
            is_broken: self.rule.is_broken,
            columns: tables.columns,
        };
        let verdict = match headerless::layout_of(line, above, tables.roles) {
            Some(layout) => {
                self.rule = Rule { layout: Some(layout), ..Rule::NONE };
                self.format = Some(layout.format);
                self.dialect = Dialect::new(layout.format, found.mended.separator, line.count);
                Verdict::Row(layout)
            }
            None => verdict::judge(line, found.has_line_end, above, tables.roles),
        };
        match verdict {
            Verdict::Row(layout) => {
                let checked = cells::check(line, found, layout, layout.roles(tables.roles));
                if checked.is_err() && header::is_damaged(line) {
                    self.rule = Rule::BROKEN;
                }
                Ok(checked.map(|()| Some(layout))?)
            }
            Verdict::Header(format) => self.read_header(format, found).map(|()| None),
            Verdict::DamagedHeader(fault) => {
                self.rule = Rule::BROKEN;
                self.pass_over(Some(fault))
            }
            Verdict::Neither(fault) => self.pass_over(fault),
        }
    }

    /// Leaves a line unread. Before the first report it counts as a title, of which there may not be many.
    fn pass_over(&mut self, fault: Option<Fault>) -> Result<Option<Layout>, Fault> {
        self.titles += u64::from(self.format.is_none());
        fault.filter(|_| self.titles <= MAX_TITLE_LINES).map_or(Ok(None), Err)
    }

    fn read_header(&mut self, format: Format, found: &Found) -> Result<(), Fault> {
        let tables = self.storage.tables();
        let line = found.line(tables.text, tables.cells);
        match header::read(format, line, tables.roles, tables.columns) {
            Ok(layout) => {
                self.storage.remember_header(found, layout);
                self.put_in_force(found, layout);
                Ok(())
            }
            Err(fault) => {
                self.rule = Rule::BROKEN;
                self.dialect = Dialect::new(format, found.mended.separator, line.count);
                if fault.kind == ErrorKind::TooManyValues {
                    return if self.storage.grow_values() {
                        self.read_header(format, found)
                    } else {
                        Err(fault)
                    };
                }
                self.format = Some(format);
                Err(fault.with_kind(verdict::bad_header(found.has_line_end)))
            }
        }
    }

    /// Lets a header line, whose roles and columns are in the tables, rule the rows below it.
    fn put_in_force(&mut self, found: &Found, layout: Layout) {
        let tables = self.storage.tables();
        let line = found.line(tables.text, tables.cells);
        let is_first = self.format.is_none();
        self.dialect = Dialect::new(layout.format, found.mended.separator, line.count);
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
        let may_stand_alone = !has_values && is_whole && (is_first || layout.format.is_solvimus());
        if !may_stand_alone {
            self.awaits_row = Some(found.number);
            self.rule.repeatable_len = Some(line.text.len()).filter(|_| !found.splitter.has_escapes);
        }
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
