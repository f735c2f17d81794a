//! What reading around holes comes to.

use std::ops::Range;

/// A part of the content.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) struct Segment {
    /// Where it lies in the content, if that is known.
    pub offset: Option<u64>,
    /// With zeros for the bytes that are copies of lost ones.
    pub bytes: Vec<u8>,
    /// The ranges of `bytes` that are certain, given the holes.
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

    pub(super) fn certain_byte(&self, index: usize) -> Option<u8> {
        let range = self.known.get(self.known.partition_point(|range| range.end <= index))?;
        range.contains(&index).then(|| self.bytes[index])
    }
}
