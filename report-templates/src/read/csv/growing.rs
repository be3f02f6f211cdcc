//! A parser's memory on the heap, which starts small and stops at the limits.

use std::vec::Vec;

use super::{CELLS_PER_VALUE, Role, Room, Storage, Tables};
use crate::read::{MAX_LINE_LEN, MAX_VALUES, cell::Span, elvaco};

const FIRST_TEXT_LEN: usize = 16 * 1024;
const FIRST_VALUES: usize = 16;

#[derive(Default)]
pub(in crate::read) struct Growing {
    text: Vec<u8>,
    header: Vec<u8>,
    spans: Vec<Span>,
    roles: Vec<Role>,
    columns: Vec<elvaco::Column>,
}

impl Storage for Growing {
    #[inline]
    fn tables(&mut self) -> Tables<'_> {
        let Self { text, header, spans, roles, columns } = self;
        Tables { text, header, spans, roles, columns }
    }

    fn grow(&mut self, room: Room) -> bool {
        let doubled = |len: usize, first, limit| (len < limit).then(|| (2 * len).clamp(first, limit));
        match room {
            // One more byte holds the line end.
            Room::Text => doubled(self.text.len(), FIRST_TEXT_LEN, MAX_LINE_LEN + 1).map(|len| {
                self.text.resize(len, 0);
                self.header.resize(len, 0);
            }),
            Room::Values => doubled(self.columns.len(), FIRST_VALUES, MAX_VALUES).map(|count| {
                // One more group holds the meter's own columns.
                self.spans.resize((count + 1) * CELLS_PER_VALUE, Span::EMPTY);
                self.roles.resize(self.spans.len(), Role::Ignored);
                self.columns.resize(count, elvaco::Column::BLANK);
            }),
        }
        .is_some()
    }
}
