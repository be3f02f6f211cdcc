//! What the caller has chosen for a report, as the writers of its lines need it.

use mbus_app::Text;

use super::{HeaderLine, Template};
use crate::out::{Out, Style};

#[derive(Clone, Copy, Debug)]
pub(super) struct Settings<'a> {
    pub(super) template: Template<'a>,
    pub(super) serial: &'a str,
    pub(super) style: Style,
    /// Words of the vocabulary, and what the caller wants in their place.
    pub(super) replacements: &'a [(&'a str, &'a str)],
}

impl Settings<'_> {
    /// Says whether the template has such a line.
    pub(super) fn start_header_line(&self, out: &mut Out<'_>) -> bool {
        if self.template.header_line == HeaderLine::Marked {
            out.byte(b'#');
        }
        self.template.header_line != HeaderLine::Absent
    }

    /// Writes a word of the vocabulary, or the caller's replacement.
    pub(super) fn write_word(&self, word: &str, out: &mut Out<'_>) {
        match self.replacements.iter().find(|(own, _)| *own == word) {
            Some(&(_, replacement)) => out.text(Text::from(replacement)),
            None => out.word(word),
        }
    }
}
