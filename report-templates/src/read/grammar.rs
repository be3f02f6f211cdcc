//! What the nom grammars of numbers, times, IDs and headings share.

use nom::{IResult, Parser, combinator::all_consuming};

/// A grammar only tells whether a text has its form. Its caller knows which fault to name.
pub(super) type Parsed<'a, T> = IResult<&'a [u8], T, ()>;

/// What `grammar` makes of `text`, if it takes all of it.
pub(super) fn whole<'a, T>(
    grammar: impl Parser<&'a [u8], Output = T, Error = ()>,
    text: &'a [u8],
) -> Option<T> {
    all_consuming(grammar).parse(text).ok().map(|(_, parsed)| parsed)
}
