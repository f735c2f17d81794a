//! The words for how much of a partial member's content can be trusted.

use std::ops::Range;

use crate::recover::report::member::{Condition, Member, Problem};
use crate::text::figures::{counted, grouped};

/// How much of a partial member can be relied on.
pub(super) fn share(member: &Member) -> Option<String> {
    let size = member.entry().size();
    let [known, likely, unplaced] = [member.known(), member.likely(), member.unplaced()].map(total);
    let is_located = matches!(member.problem(), Some(Problem::Holes(_) | Problem::BytesMissing(_)));
    if member.condition() != Condition::Partial || size == 0 {
        return None;
    } else if known + unplaced == 0 && !(is_located && likely > 0) {
        let [decoded, size] = [member.recovered_size(), size].map(grouped);
        return Some(format!("{decoded} of {size} bytes decode, unchecked"));
    }
    // Rounded down, so that only all of it is 100%.
    let percent = |bytes: u64| u128::from(bytes) * 100 / u128::from(size);
    let mut text = format!("{}% known", percent(known));
    if percent(likely) > 0 {
        text += &format!(", {}% likely", percent(likely));
    }
    if member.slack() > 0 {
        let slack = counted(member.slack(), "byte");
        text += &format!(" (what follows the last hole may be off by {slack})");
    }
    if unplaced > 0 {
        text += &format!(", and {} at an estimated place", counted(unplaced, "byte"));
    }
    Some(text)
}

pub(super) fn total(ranges: &[Range<u64>]) -> u64 {
    ranges.iter().map(|range| range.end - range.start).sum()
}
