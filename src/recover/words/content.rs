//! The words for where a partial member is damaged, and how much of its content can be trusted.

use std::ops::Range;

use crate::recover::report::hole::HoleKind;
use crate::recover::report::member::{Condition, Member, Problem};
use crate::text::figures::{counted, grouped};

/// Where noise was located in a member's data. The last offset of each range is within it.
pub(super) fn noise(member: &Member) -> Option<String> {
    /// Beyond this, the places are only counted.
    const MOST_LISTED: usize = 4;
    let holes = member.holes_by_kind().iter().filter(|hole| hole.kind() == HoleKind::Noise);
    let ranges = Vec::from_iter(holes.map(|hole| hole.range()).filter(|it| !it.is_empty()));
    let first = grouped(ranges.first()?.start);
    Some(if ranges.len() > MOST_LISTED {
        format!("it seems to have noise in {} places, from file offset {first} on", ranges.len())
    } else {
        let listed = Vec::from_iter(ranges.iter().map(span));
        format!("it seems to have noise at file offsets {}", listed.join(", "))
    })
}

/// How much of a partial member can be relied on.
pub(super) fn share(member: &Member) -> Option<String> {
    let size = member.entry().size();
    let [known, likely, unplaced] = [member.known(), member.likely(), member.unplaced()].map(total);
    let is_located = matches!(member.problem(), Some(Problem::Holes(_) | Problem::BytesMissing(_)))
        || !member.holes().is_empty();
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

/// `1,024-1,535`: the first and the last number in a `range` that is not empty.
pub(super) fn span(range: &Range<u64>) -> String {
    format!("{}-{}", grouped(range.start), grouped(range.end - 1))
}

pub(super) fn total(ranges: &[Range<u64>]) -> u64 {
    ranges.iter().map(|range| range.end - range.start).sum()
}
