//! What one file has of a member's data.

use std::ops::Range;
use std::path::{Path, PathBuf};
use std::sync::Arc;

use rangemap::RangeMap;

use crate::error::Result;
use crate::recover::input::{Input, SECTOR, holes};

/// A run of one byte this long at the end of a file is taken for padding, such as a transfer adds
/// to its last block. Compressed data ends so by chance once in 16 million times.
const SHORTEST_PADDING: usize = 4;

/// How sure it is that a piece's bytes are the member's, and in their right places.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(in crate::recover::matching) enum Trust {
    /// Records or the file's own ends bound it on both sides.
    Full,
    /// Its place is a guess, so it serves candidates but gives no known bytes to a partial member.
    OnlyWithCrc,
}

impl Trust {
    pub fn of(is_bounded: bool) -> Self {
        if is_bounded { Self::Full } else { Self::OnlyWithCrc }
    }
}

/// A stretch of the member's data, as one file has it, in memory.
#[derive(Clone)]
pub(in crate::recover::matching) struct DataPiece {
    pub(super) input: Arc<dyn Input>,
    /// The copy that it is from. `None` for the input.
    pub(super) file: Option<PathBuf>,
    /// Where it starts in `input`.
    pub(super) position: u64,
    /// Where it starts in the member's data. Ranges count in that too.
    pub(super) start: usize,
    pub(super) bytes: Arc<[u8]>,
    /// Its holes, and the runs that look like some. Each has a number of its own, which keeps
    /// neighbours apart: either of them may be the true content.
    pub(super) fillers: RangeMap<usize, usize>,
    pub(super) trust: Trust,
}

impl DataPiece {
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
        fillers.extend(input.known_holes(range.clone()));
        let last_run = bytes.chunk_by(u8::eq).next_back().map_or(0, <[u8]>::len);
        if end == input.length() && last_run >= SHORTEST_PADDING {
            fillers.push(end - last_run as u64..end);
        }
        let in_data = |at: u64| start + (at.clamp(range.start, end) - range.start) as usize;
        fillers.sort_by_key(|filler| filler.start);
        // Where two overlap, the one that starts first is inserted last, and so keeps its extent.
        let fillers = fillers.iter().rev().map(|it| in_data(it.start)..in_data(it.end));
        Ok(Self {
            input: Arc::clone(input),
            file: file.map(Path::to_path_buf),
            position: range.start,
            start,
            bytes: bytes.into(),
            fillers: fillers.filter(|filler| !filler.is_empty()).zip(0..).collect(),
            trust,
        })
    }

    /// The part of the data that it covers.
    pub(super) fn range(&self) -> Range<usize> {
        self.start..self.start + self.bytes.len()
    }

    /// The first place in the data at which a sector of its file would start.
    pub(super) fn sector_phase(&self) -> u64 {
        (self.start as u64 + SECTOR - self.input.file_offset(self.position) % SECTOR) % SECTOR
    }

    /// Where `range` of the data, which it covers, lies in its bytes.
    pub(super) fn inner(&self, range: &Range<usize>) -> Range<usize> {
        range.start - self.start..range.end - self.start
    }

    /// Its bytes for `range` of the data, which it covers.
    pub(super) fn part(&self, range: &Range<usize>) -> &[u8] {
        &self.bytes[self.inner(range)]
    }

    pub(super) fn is_filler(&self, at: usize) -> bool {
        self.fillers.contains_key(&at)
    }

    /// Whether `other` has the same bytes in the same place, and so is no second witness.
    pub(super) fn repeats(&self, other: &Self) -> bool {
        self.start == other.start && self.bytes == other.bytes
    }

    /// Whether the two differ in most of what both cover, as two encoders' streams would. Fillers
    /// are left out of the count.
    pub(super) fn contradicts(&self, other: &Self) -> bool {
        let both = self.start.max(other.start)..self.range().end.min(other.range().end);
        if both.is_empty() {
            return false;
        }
        let differing =
            self.part(&both).iter().zip(other.part(&both)).filter(|(a, b)| a != b).count();
        let fillers = self.fillers.overlapping(&both).chain(other.fillers.overlapping(&both));
        let filled: usize =
            fillers.map(|(it, _)| it.end.min(both.end) - it.start.max(both.start)).sum();
        2 * differing.saturating_sub(filled) > both.len().saturating_sub(filled)
    }
}
