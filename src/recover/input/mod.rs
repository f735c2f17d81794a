//! The bytes that recovery searches.
//!
//! An *input* is the damaged file or a view of it, such as the file with a transfer undone. A
//! *position* counts in an input, and an *offset* in the file. A *hole* is a stretch of an input
//! whose true bytes are unknown.

pub(super) mod holes;
pub(super) mod medium;
pub(super) mod transfer;

use std::ops::Range;

use super::image::Place;
use super::report::change::{Change, Part};
use crate::storage::source::Source;

/// Disks are read, and fail, in units of this many bytes. A file in an image starts at a multiple.
pub(super) const SECTOR: u64 = 512;

/// One side of a 5.25-inch floppy.
pub(super) const SMALLEST_DISK: u64 = 160 << 10;

/// How far from one fragment of a file the next is looked for.
const REACH: u64 = 4 << 20;

/// Whether `source` can be the image of a disk, with or without a file system.
pub(super) fn is_in_sectors(source: &dyn Source) -> bool {
    source.length().is_multiple_of(SECTOR)
}

/// Whether `source` can be the image of a whole disk.
pub(super) fn may_be_disk(source: &dyn Source) -> bool {
    is_in_sectors(source) && source.length() >= SMALLEST_DISK
}

/// The sectors of `source` that are within reach of `position`.
pub(super) fn neighbourhood(source: &dyn Source, position: u64) -> Range<u64> {
    let sector = position.min(source.length()) / SECTOR * SECTOR;
    sector.saturating_sub(REACH)..sector.saturating_add(REACH).min(source.length())
}

/// A source that reads on through its holes, so that the scan need not know of them.
pub(super) trait Input: Source {
    /// The known holes that meet `range`, uncut and in ascending order. An empty one marks where
    /// an unknown number of bytes is missing, as a disk of a set may be.
    fn holes(&self, range: Range<u64>) -> Vec<Range<u64>>;

    /// Where the byte at `position` lies in the damaged file.
    fn file_offset(&self, position: u64) -> u64;

    /// Whether it is a view with a transfer undone.
    fn undoes_transfer(&self) -> bool {
        false
    }

    /// The damage that this view has undone within `range`, which is `part` of a member.
    fn undone(&self, _range: Range<u64>, _part: Part) -> Option<Change> {
        None
    }

    /// What the file system of a disk image says of `position`.
    fn place(&self, _position: u64) -> Place {
        Place::default()
    }
}

impl dyn Input + '_ {
    pub fn source(&self) -> &dyn Source {
        self
    }

    /// From where the first byte of `range` lies in the damaged file, to where its last one does.
    pub fn file_range(&self, range: Range<u64>) -> Range<u64> {
        let start = self.file_offset(range.start);
        let last = range.end.checked_sub(1).filter(|last| *last >= range.start);
        start..last.map_or(start, |last| self.file_offset(last).saturating_add(1).max(start))
    }
}
