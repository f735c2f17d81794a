//! How far each byte of a partial member or file can be relied on.
//!
//! The badge, the member's map, the list of ranges and the previews are all drawn from one
//! [`Partial`], so they cannot disagree. A byte's value plays no part: a zero may be the file's own.

use std::ops::Range;

use oldzip::FlawKind;
use oldzip::recover::Member;
use oldzip::walk::Node;
use serde::{Deserialize, Serialize};

use crate::map::content_size;

/// How far a byte can be relied on, from the best to the worst.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Deserialize, Serialize)]
#[serde(rename_all = "camelCase")]
pub enum Grade {
    /// It is at its true offset, and nothing seen speaks against it.
    Known,
    /// It is at hand, with too little evidence to be known.
    Likely,
    /// It decodes, but from behind damage, at an estimated place, or with no evidence at all.
    Doubtful,
    /// Nothing is left of it.
    Lost,
}

/// The content from its start to its end, in stretches of one grade each. They are kept in two
/// lists, which cross to the page quickly even where there is a stretch for every few bytes.
#[derive(Debug, Default, Deserialize, Serialize)]
pub struct Partial {
    /// The byte after each stretch, which is also the first of the next.
    ends: Vec<u64>,
    /// The grade of each stretch. No neighbours are alike.
    grades: Vec<Grade>,
}

/// How many bytes have each grade.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize)]
pub struct Amounts {
    known: u64,
    likely: u64,
    doubtful: u64,
    lost: u64,
}

impl Partial {
    pub(crate) fn of_member(member: &Member) -> Self {
        let graded = with_grade(member.known(), Grade::Known)
            .chain(with_grade(member.likely(), Grade::Likely))
            .chain(with_grade(member.unplaced(), Grade::Doubtful));
        Self::new(graded.collect(), member.size_before_hole(), content_size(member))
    }

    /// For a file on an image that is broken or cross-linked, or lies on a bad sector. Nothing speaks
    /// for a suspect byte of it, which may also come from a doubtful one of a partial image.
    pub(crate) fn of_loose_file(file: &Node) -> Self {
        let suspect = file.flaws().into_iter().filter(|flaw| flaw.kind == FlawKind::Suspect);
        let mut graded = Vec::from_iter(suspect.map(|flaw| (flaw.range, Grade::Doubtful)));
        graded.extend(with_grade(&file.sound_ranges(), Grade::Known));
        Self::new(graded, 0, file.stated_size())
    }

    /// Of the bytes that are not `graded`, those before `decoded` are doubtful and the rest are lost.
    fn new(mut graded: Vec<(Range<u64>, Grade)>, decoded: u64, size: u64) -> Self {
        graded.sort_by_key(|(range, _)| range.start);
        let mut partial = Self::default();
        for (range, grade) in graded.into_iter().chain([(size..size, Grade::Lost)]) {
            partial.extend_to(range.start.min(decoded), Grade::Doubtful);
            partial.extend_to(range.start, Grade::Lost);
            partial.extend_to(range.end, grade);
        }
        partial
    }

    fn extend_to(&mut self, end: u64, grade: Grade) {
        if end <= self.size() {
            return;
        }
        if self.grades.pop_if(|last| *last == grade).is_some() {
            self.ends.pop();
        }
        self.ends.push(end);
        self.grades.push(grade);
    }

    fn size(&self) -> u64 {
        self.ends.last().copied().unwrap_or(0)
    }

    /// Each stretch and its grade, in order.
    pub fn stretches(&self) -> impl Iterator<Item = (Range<u64>, Grade)> {
        let starts = std::iter::once(&0).chain(&self.ends);
        starts.zip(&self.ends).map(|(start, end)| *start..*end).zip(self.grades.iter().copied())
    }

    /// The stretches that have this grade.
    pub fn ranges(&self, grade: Grade) -> impl Iterator<Item = Range<u64>> {
        self.stretches().filter(move |(_, it)| *it == grade).map(|(range, _)| range)
    }

    fn amount(&self, grade: Grade) -> u64 {
        self.ranges(grade).map(|range| range.end - range.start).sum()
    }

    pub(crate) fn amounts(&self) -> Amounts {
        let [known, likely, doubtful, lost] =
            [Grade::Known, Grade::Likely, Grade::Doubtful, Grade::Lost].map(|it| self.amount(it));
        Amounts { known, likely, doubtful, lost }
    }

    /// Rounded down, and never 100, which would pass for whole. `None` if no byte is known.
    pub(crate) fn known_percent(&self) -> Option<u8> {
        let known = u128::from(self.amount(Grade::Known));
        (known > 0).then(|| (100 * known / u128::from(self.size())).min(99) as u8)
    }
}

fn with_grade(ranges: &[Range<u64>], grade: Grade) -> impl Iterator<Item = (Range<u64>, Grade)> {
    ranges.iter().map(move |range| (range.clone(), grade))
}

#[cfg(test)]
mod tests {
    use super::Grade::{Doubtful, Known, Likely, Lost};
    use super::*;

    #[test]
    fn bytes_in_no_range_are_doubtful_before_the_first_hole_and_lost_after_it() {
        let graded = vec![(50..60, Known), (0..10, Known), (10..20, Likely), (60..70, Known)];
        let partial = Partial::new(graded, 30, 100);
        let expected = [
            (0..10, Known),
            (10..20, Likely),
            (20..30, Doubtful),
            (30..50, Lost),
            (50..70, Known),
            (70..100, Lost),
        ];
        assert_eq!(Vec::from_iter(partial.stretches()), expected);
        assert_eq!(partial.amounts(), Amounts { known: 30, likely: 10, doubtful: 10, lost: 50 });
    }

    #[test]
    fn the_percentage_passes_neither_for_whole_nor_for_nothing() {
        let percent = |known| Partial::new(vec![(0..known, Known)], 0, 1000).known_percent();
        assert_eq!([0, 1, 879, 1000].map(percent), [None, Some(0), Some(87), Some(99)]);
    }
}
