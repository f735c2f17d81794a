//! The result of reading around holes: parts of the content, and which of their bytes are certain.

use std::ops::Range;

/// A part of the content.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) struct Segment {
    /// Where it lies in the content, if that is known.
    pub offset: Option<u64>,
    /// Its content, with zeros for the bytes that are copies of lost ones.
    pub bytes: Vec<u8>,
    /// The ranges of `bytes` that are certain if the holes are the only damage, ascending and
    /// apart. They are no `RangeSet`, whose insertions cost ten times as much: a text can have a
    /// range for every few bytes, and they are made in order.
    pub known: Vec<Range<usize>>,
    /// The true offset may be lower by up to this much, which is at most 3.
    pub slack: u8,
}

impl Segment {
    /// A segment whose bytes are all certain, or else all in doubt.
    pub(super) fn plain(offset: Option<u64>, bytes: Vec<u8>, is_certain: bool) -> Self {
        let known = is_certain.then_some(0..bytes.len()).into_iter().collect();
        Self { offset, bytes, known, slack: 0 }
    }

    /// The byte at `index`, if it is known.
    pub(super) fn certain_byte(&self, index: usize) -> Option<u8> {
        let range = self.known.get(self.known.partition_point(|range| range.end <= index))?;
        range.contains(&index).then(|| self.bytes[index])
    }
}
