//! What a source knows to be wrong with its own bytes.

use std::io;
use std::ops::Range;
use std::path::Path;

use rangemap::RangeSet;

use super::Source;

/// A stretch of a [`Source`] whose bytes cannot be trusted.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Flaw {
    /// Its positions in the source.
    pub range: Range<u64>,
    /// What is wrong there.
    pub kind: FlawKind,
}

/// Why the bytes of a [`Flaw`] cannot be trusted.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum FlawKind {
    /// They were never read from the disk. Whatever the source gives for them is not theirs.
    Unread,
    /// They were read, but the drive reported an error. They may still be right.
    Suspect,
}

impl Flaw {
    /// A flaw of this `kind` in `range`.
    pub fn new(range: Range<u64>, kind: FlawKind) -> Self {
        Self { range, kind }
    }

    /// The same flaw in another source, where `translate` gives the position of each of its ends.
    pub(crate) fn moved(self, translate: impl Fn(u64) -> u64) -> Self {
        Self::new(translate(self.range.start)..translate(self.range.end), self.kind)
    }
}

/// A source, and the ranges of it that a mapfile calls unread.
pub(crate) struct Mapped<S> {
    source: S,
    unread: RangeSet<u64>,
}

impl<S: Source> Mapped<S> {
    pub fn new(source: S, unread: impl IntoIterator<Item = Range<u64>>) -> Self {
        Self { source, unread: unread.into_iter().filter(|range| !range.is_empty()).collect() }
    }
}

impl<S: Source> Source for Mapped<S> {
    fn length(&self) -> u64 {
        self.source.length()
    }

    fn read_at(&self, position: u64, buffer: &mut [u8]) -> io::Result<usize> {
        self.source.read_at(position, buffer)
    }

    fn flaws(&self, range: Range<u64>) -> Vec<Flaw> {
        let range = range.start..range.end.min(self.length());
        if range.is_empty() {
            return Vec::new();
        }
        let unread = self.unread.overlapping(&range).map(|unread| {
            Flaw::new(unread.start.max(range.start)..unread.end.min(range.end), FlawKind::Unread)
        });
        let others = self.unread.gaps(&range).flat_map(|gap| self.source.flaws(gap));
        let mut flaws: Vec<Flaw> = unread.chain(others).collect();
        flaws.sort_by_key(|flaw| flaw.range.start);
        flaws
    }

    fn parts(&self) -> Vec<&Path> {
        self.source.parts()
    }
}
