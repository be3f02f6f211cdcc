//! Withholding the part of a payload that its protection does not cover.
//!
//! Anyone can append plain records to a telegram in mode 5. A caller who demands protection must not
//! see them, nor a record that starts in the encrypted blocks and ends behind them.

use mbus_app::{Content, Header, LayoutItem, Payload};

/// Cuts the payload before the first record that is not wholly protected.
pub(super) fn withhold_unprotected<'a>(header: &Header, payload: Payload<'a>) -> Payload<'a> {
    if payload.unprotected_len == 0 {
        return payload;
    }
    let protected_len = payload.bytes.len().saturating_sub(payload.unprotected_len);
    let is_records = match payload.content {
        Content::Command => header.announces_records(),
        content => content == Content::Records,
    };
    let kept_len = if is_records { last_boundary(payload.bytes, protected_len) } else { protected_len };
    let mut kept = payload;
    kept.withheld_len = kept.bytes.split_off(kept_len..).map_or(0, <[u8]>::len);
    kept.unprotected_len = 0;
    kept
}

/// The start of the record that reaches beyond `limit`, or `limit` itself if none does.
fn last_boundary(records: &[u8], limit: usize) -> usize {
    let mut rest = records;
    // A fault among the protected bytes stays, to be reported as it would be without a demand.
    while let Some((item, _, behind_head)) = LayoutItem::split(rest) {
        let start = records.len() - rest.len();
        rest = match item {
            LayoutItem::Filler => behind_head,
            LayoutItem::End => break,
            LayoutItem::Record(record) => record.split_data(behind_head).map_or(&[], |(_, rest)| rest),
        };
        if records.len() - rest.len() > limit {
            return start;
        }
    }
    limit
}
