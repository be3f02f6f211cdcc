//! The decoded values of a row.

#[cfg(feature = "std")]
use super::document;
use super::{csv, error::Error, reading::Reading};

/// The values of a [`Row`](super::Row) that the gateway has decoded, in the report's order.
///
/// A value that cannot be read is an error in its place, and the others still follow.
#[derive(Clone, Debug)]
pub struct Readings<'a>(pub(super) Source<'a>);

#[derive(Clone, Debug)]
pub(super) enum Source<'a> {
    Csv(csv::values::Values<'a>),
    #[cfg(feature = "std")]
    Document(document::values::Values<'a>),
}

impl<'a> Iterator for Readings<'a> {
    type Item = Result<Reading<'a>, Error>;

    fn next(&mut self) -> Option<Self::Item> {
        match &mut self.0 {
            Source::Csv(values) => values.next(),
            #[cfg(feature = "std")]
            Source::Document(values) => values.next(),
        }
    }
}

impl core::iter::FusedIterator for Readings<'_> {}
