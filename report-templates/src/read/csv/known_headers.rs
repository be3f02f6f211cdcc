//! The header lines that a reader has met, so that it splits and reads each only once.
//!
//! Elvaco writes a header line for each meter, and meters of one make have the same.

use std::boxed::Box;

use super::{
    layout::{Layout, Role},
    line::is_numeric,
    lines::Found,
    split::Splitter,
    storage::Tables,
};
use crate::{
    cache::Cache,
    read::{cell::Span, elvaco::Column},
};

#[derive(Default)]
pub(super) struct KnownHeaders(Cache<Header>);

/// What splitting and `header::read` have made of a line.
struct Header {
    splitter: Splitter,
    layout: Layout,
    roles: Box<[Role]>,
    columns: Box<[Column]>,
}

impl KnownHeaders {
    /// Keeps the header line that has just been read into `tables`, if it means the same wherever it stands.
    pub(super) fn remember(&mut self, found: &Found, layout: Layout, tables: Tables<'_>) {
        let line = found.line(tables.text, tables.cells);
        // A quote may pair with one in a later line, and with a number the line may be a row of another report.
        if line.text.contains(&b'"') || line.texts().any(is_numeric) {
            return;
        }
        let roles: Box<[_]> = layout.roles(tables.roles).into();
        let count = roles.iter().filter(|role| matches!(role, Role::Value(_))).count();
        let columns: Box<[_]> = tables.columns.iter().take(count).copied().collect();
        let size = size_of_val(&*roles) + size_of_val(&*columns);
        self.0.insert(line.text, Header { splitter: found.splitter, layout, roles, columns }, size);
    }

    /// If the line is one of those, this fills the roles and the columns as they were then.
    pub(super) fn recall(&self, line: Span, separator: u8, tables: Tables<'_>) -> Option<(Splitter, Layout)> {
        let header =
            self.0.get(line.of(tables.text)).filter(|header| header.splitter.separator == separator)?;
        // The tables have held them before, and never shrink.
        tables.roles.split_at_mut(header.roles.len()).0.copy_from_slice(&header.roles);
        tables.columns.split_at_mut(header.columns.len()).0.copy_from_slice(&header.columns);
        Some((header.splitter, header.layout))
    }
}
