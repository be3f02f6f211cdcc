//! The decoded values of a row.

use super::{Error, Reading, csv};

/// The values of a [`Row`](super::Row) that the gateway has decoded, in the report's order.
///
/// A value that cannot be read is an error in its place, and the others still follow.
#[derive(Clone, Debug)]
pub struct Readings<'a>(pub(super) Source<'a>);

#[derive(Clone, Debug)]
pub(super) enum Source<'a> {
    None,
    Csv(csv::Values<'a>),
    #[cfg(feature = "std")]
    Document(super::document::Values<'a>),
}

impl Readings<'_> {
    pub(super) const NONE: Self = Self(Source::None);
}

impl<'a> Iterator for Readings<'a> {
    type Item = Result<Reading<'a>, Error>;

    #[inline]
    fn next(&mut self) -> Option<Self::Item> {
        match &mut self.0 {
            Source::None => None,
            Source::Csv(values) => values.next(),
            #[cfg(feature = "std")]
            Source::Document(values) => values.next(),
        }
    }
}

impl core::iter::FusedIterator for Readings<'_> {}
