//! What one file has of a member's data.

use std::ops::Range;
use std::path::{Path, PathBuf};
use std::sync::Arc;

use crate::error::Result;
use crate::recover::input::{Input, holes};

/// A run of one byte this long at the end of a file is taken for padding.
const SHORTEST_PADDING: usize = 4;

/// How sure it is that a piece's bytes are the member's, and in their right places.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(in crate::recover::matching) enum Trust {
    /// Records or the file's own ends bound it on both sides.
    Full,
    OnlyWithCrc,
}

impl Trust {
    pub fn of(is_bounded: bool) -> Self {
        if is_bounded { Self::Full } else { Self::OnlyWithCrc }
    }
}

#[derive(Clone)]
pub(in crate::recover::matching) struct Piece {
    pub(super) input: Arc<dyn Input>,
    /// The copy that it is from. `None` for the input.
    pub(super) file: Option<PathBuf>,
    /// Where it starts in `input`.
    pub(super) position: u64,
    /// Where it starts in the member's data. Ranges count in that too.
    pub(super) start: usize,
    pub(super) bytes: Arc<[u8]>,
    /// Its holes, and the runs that look like some, in order and not overlapping.
    pub(super) fillers: Vec<Range<usize>>,
    pub(super) trust: Trust,
}

impl Piece {
    /// `range` of `input`, which is the member's data from `start` on.
    pub fn load(
        input: &Arc<dyn Input>,
        file: Option<&Path>,
        start: usize,
        range: Range<u64>,
        trust: Trust,
    ) -> Result<Self> {
        let bytes = input.source().bytes(range.start, (range.end - range.start) as usize)?;
        let end = range.start + bytes.len() as u64;
        let mut fillers = holes::fillers_around(input.source(), range.clone())?;
        fillers.extend(input.holes(range.clone()));
        let last_run = bytes.chunk_by(u8::eq).next_back().map_or(0, <[u8]>::len);
        if end == input.length() && last_run >= SHORTEST_PADDING {
            fillers.push(end - last_run as u64..end);
        }
        let in_data = |at: u64| start + (at.clamp(range.start, end) - range.start) as usize;
        fillers.sort_by_key(|filler| filler.start);
        let mut done = 0;
        let fillers = fillers.iter().map(|filler| {
            let start = in_data(filler.start).max(done);
            done = in_data(filler.end).max(start);
            start..done
        });
        Ok(Self {
            input: Arc::clone(input),
            file: file.map(Path::to_path_buf),
            position: range.start,
            start,
            bytes: bytes.into(),
            fillers: fillers.filter(|filler| !filler.is_empty()).collect(),
            trust,
        })
    }

    pub(super) fn range(&self) -> Range<usize> {
        self.start..self.start + self.bytes.len()
    }

    /// Where `range` of the data, which it covers, lies in its bytes.
    pub(super) fn inner(&self, range: &Range<usize>) -> Range<usize> {
        range.start - self.start..range.end - self.start
    }

    pub(super) fn part(&self, range: &Range<usize>) -> &[u8] {
        &self.bytes[self.inner(range)]
    }

    pub(super) fn is_filler(&self, at: usize) -> bool {
        let next = self.fillers.partition_point(|filler| filler.end <= at);
        self.fillers.get(next).is_some_and(|filler| filler.contains(&at))
    }

    /// Whether `other` has the same bytes in the same place, and so is no second witness.
    pub(super) fn repeats(&self, other: &Self) -> bool {
        self.start == other.start && self.bytes == other.bytes
    }

    /// Whether the two differ in most of what both cover, as two encoders' streams would.
    pub(super) fn contradicts(&self, other: &Self) -> bool {
        let both = self.start.max(other.start)..self.range().end.min(other.range().end);
        if both.is_empty() {
            return false;
        }
        let differing =
            self.part(&both).iter().zip(other.part(&both)).filter(|(a, b)| a != b).count();
        let overlap =
            |it: &Range<usize>| it.end.min(both.end).saturating_sub(it.start.max(both.start));
        let filled: usize = self.fillers.iter().chain(&other.fillers).map(overlap).sum();
        2 * differing.saturating_sub(filled) > both.len().saturating_sub(filled)
    }
}
