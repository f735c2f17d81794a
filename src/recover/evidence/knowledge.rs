//! The one rule for what counts as known.

use std::ops::Range;

use super::layout::{Basis, Frame, Layout};
use crate::codec::resync::{Anchor, Segment};
use crate::recover::report::partial::PartialContent;

/// What speaks for a member's content.
pub(in crate::recover) enum Evidence<'a> {
    /// All of it has checked out.
    Crc { size: u64 },
    /// It has failed, and `content` was read from `layout`.
    Reading {
        layout: &'a Layout,
        content: &'a PartialContent,
        /// False if the data's very start is an estimate, or if it is seen through a transfer that
        /// no CRC has confirmed.
        is_members_data: bool,
    },
}

/// Which bytes of a member can be relied on. Only [`grant`] makes one with any such bytes. Its
/// ranges ascend, and no byte is in two of them.
#[derive(Clone, Debug, Default)]
pub(in crate::recover) struct Knowledge {
    known: Vec<Range<u64>>,
    likely: Vec<Range<u64>>,
    unplaced: Vec<Range<u64>>,
    slack: u64,
    head_size: u64,
}

/// Weighs `evidence`. A byte of a failed member is known if all of these hold:
///
/// 1. Some damage was located. Otherwise what has spoiled the CRC may be this very byte.
/// 2. Nothing seen speaks against the byte, its token, its tables or what it copies.
/// 3. Its offset is exact.
/// 4. Where the frame leaves room for more damage, something else rules that out: the encoder's
///    rules, or for stored data a second copy.
///
/// Any other byte that decodes is likely, unless it has no place or comes from behind damage.
pub(in crate::recover) fn grant(evidence: Evidence<'_>) -> Knowledge {
    let mut knowledge = Knowledge::default();
    let (layout, content, is_members_data) = match evidence {
        Evidence::Crc { size } => {
            knowledge.add(0..size, true);
            return knowledge;
        }
        Evidence::Reading { layout, content, is_members_data } => {
            (layout, content, is_members_data)
        }
    };
    let mut may_be_known = is_members_data && has_located_damage(layout);
    let Some(segments) = &content.segments else {
        let is_accounted_for = is_accounted_for(layout);
        for (range, basis) in layout.stretches().filter(|(_, basis)| !basis.is_hole()) {
            let range = range.start..range.end.min(content.length());
            let is_sole = matches!(basis, Basis::Own | Basis::LoneCopy);
            let is_vouched_for = basis == Basis::Agreed || (is_sole && is_accounted_for);
            match layout.estimated.contains(&range.start) {
                true => knowledge.unplaced.push(range),
                false => knowledge.add(range, may_be_known && is_vouched_for),
            }
        }
        return knowledge;
    };
    for (place, segment) in segments {
        if segment.offset.is_none() {
            knowledge.unplaced.push(place.clone());
            continue;
        }
        if segment.anchor == Anchor::Start {
            knowledge.head_size = place.end;
        }
        knowledge.slack = knowledge.slack.max(segment.slack.into());
        // The tail may copy from the head, so it can fare no better.
        may_be_known &= is_in_place(layout, segment);
        let firm = segment.firm.iter().map(|range| (range, may_be_known));
        let mut decoded = Vec::from_iter(firm.chain(segment.doubted.iter().map(|it| (it, false))));
        decoded.sort_by_key(|(range, _)| range.start);
        for (range, is_known) in decoded {
            let [start, end] =
                [range.start, range.end].map(|at| place.end.min(place.start + at as u64));
            knowledge.add(start..end, is_known);
        }
    }
    knowledge
}

/// Whether something in `layout` explains why the CRC fails.
fn has_located_damage(layout: &Layout) -> bool {
    let explains = |basis: Basis| basis.is_hole() || basis.is_doubted();
    layout.has(Basis::DisputedSector) || layout.stretches().any(|(_, basis)| explains(basis))
}

/// Whether stored data has shown no damage but what is stated. It has no rules to reveal any other.
fn is_accounted_for(layout: &Layout) -> bool {
    layout.frame == Frame::Framed
        && layout.has(Basis::StatedHole)
        && !layout.has(Basis::Filler)
        && !layout.has(Basis::DisputedSector)
}

/// Whether the firm bytes of a placed `segment` are at their exact offsets. Those in which the
/// layout's [hazard](Layout::hazard) could hide are not firm, and nor is any copy of them.
fn is_in_place(layout: &Layout, segment: &Segment) -> bool {
    let verdict = segment.verdict.as_ref();
    let is_checked = verdict.is_some_and(|verdict| verdict.tests > 0);
    let is_whole_tail = segment.slack == 0 && verdict.is_none_or(|it| it.broken.is_none());
    // Where some noise was seen there may be more, and only the rules would show it.
    let has_noise = layout.has(Basis::DisputedSector) || layout.has(Basis::BrokenRule);
    match segment.anchor {
        _ if has_noise && !is_checked => false,
        Anchor::Start => true,
        Anchor::End => is_whole_tail && layout.frame == Frame::Framed,
        Anchor::EndAndHead => is_whole_tail,
        Anchor::None => false,
    }
}

impl Knowledge {
    /// Appends `range`, which starts behind all the others.
    fn add(&mut self, range: Range<u64>, is_known: bool) {
        let ranges = if is_known { &mut self.known } else { &mut self.likely };
        match ranges.last_mut() {
            _ if range.is_empty() => {}
            Some(last) if last.end == range.start => last.end = range.end,
            _ => ranges.push(range),
        }
    }

    /// Leaves out all from `length` on.
    pub fn truncate(&mut self, length: u64) {
        for ranges in [&mut self.known, &mut self.likely, &mut self.unplaced] {
            ranges.retain(|range| range.start < length);
            ranges.iter_mut().for_each(|range| range.end = range.end.min(length));
        }
    }

    /// The bytes that are at their true offsets, and that nothing seen speaks against.
    pub fn known(&self) -> &[Range<u64>] {
        &self.known
    }

    pub(super) fn known_bytes(&self) -> u64 {
        self.known.iter().map(|range| range.end - range.start).sum()
    }

    /// The bytes that decode, but whose place is in doubt or that have too little evidence.
    pub fn likely(&self) -> &[Range<u64>] {
        &self.likely
    }

    /// Content from between two holes, at a place that is only an estimate.
    pub fn unplaced(&self) -> &[Range<u64>] {
        &self.unplaced
    }

    /// How many bytes a stream decodes to before its first hole, whether right or wrong.
    pub fn head_size(&self) -> u64 {
        self.head_size
    }

    /// How many bytes the part after the last hole may be off its true place.
    pub fn slack(&self) -> u64 {
        self.slack
    }
}
