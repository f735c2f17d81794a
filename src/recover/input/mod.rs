//! The bytes that recovery searches.
//!
//! An *input* is the damaged file or a view of it, such as the file with a transfer undone. A
//! *position* counts in an input, and an *offset* in the file. A *hole* is a stretch of an input
//! whose true bytes are unknown. It is *known* if the file's source, a mapfile or a failed read
//! tells of it. A *missing disk* of a set is only a position, since nothing tells how long it was.
//!
//! A disk image's wrapper is taken off before all else, so that offsets keep their place within a
//! sector. Only a *reported* offset counts the wrapper's own bytes.

pub(super) mod holes;
pub(super) mod medium;
pub(super) mod text;
pub(super) mod transfer;

use std::ops::Range;
use std::sync::Arc;

use rangemap::RangeSet;

use super::image::DiskPlace;
use super::report::change::{Change, Damage, Part};
use crate::error::LossyTransfer;
use crate::image::Unwrapped;
use crate::storage::source::Source;

/// The plain sectors of a damaged file that has a wrapper, such as ImageDisk.
pub(super) type Wrapping = Unwrapped<Arc<dyn Source>>;

/// Disks are read, and fail, in units of this many bytes. A file in an image starts at a multiple.
pub(super) const SECTOR: u64 = 512;

/// One side of a 5.25-inch floppy.
pub(super) const SMALLEST_DISK: u64 = 160 << 10;

/// How far from one fragment of a file the next is looked for. This covers all of any floppy, and
/// bounds what a search on a larger disk holds in memory.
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

/// Whether some position is in both ranges.
pub(super) fn overlap(a: &Range<u64>, b: &Range<u64>) -> bool {
    a.start.max(b.start) < a.end.min(b.end)
}

/// The set of all positions in `ranges`. Unlike [`RangeSet::insert`], it allows empty ranges.
pub(super) fn range_set(ranges: impl IntoIterator<Item = Range<u64>>) -> RangeSet<u64> {
    ranges.into_iter().filter(|range| !range.is_empty()).collect()
}

/// The ranges of `set` that overlap or touch `range`, uncut and in ascending order.
pub(super) fn meeting(set: &RangeSet<u64>, range: &Range<u64>) -> Vec<Range<u64>> {
    set.overlapping(range.start.saturating_sub(1)..range.end.saturating_add(1)).cloned().collect()
}

/// A source that reads on through its holes, so that the scan need not know of them.
pub(super) trait Input: Source {
    /// The known holes that overlap or touch `range`, uncut and in the order of their starts.
    fn known_holes(&self, range: Range<u64>) -> Vec<Range<u64>>;

    /// The positions at which disks are missing, from the start of `range` up to and including its
    /// end, in ascending order.
    fn missing_disks(&self, _range: Range<u64>) -> Vec<u64> {
        Vec::new()
    }

    /// Where the byte at `position` lies in the damaged file.
    fn file_offset(&self, position: u64) -> u64;

    /// The wrapper that was taken off the damaged file, if it had one.
    fn wrapping(&self) -> Option<&Wrapping>;

    /// Whether it is a view with a transfer undone.
    fn undoes_transfer(&self) -> bool {
        false
    }

    /// The damage that this view has undone within `range`, which is `part` of a member.
    fn undone(&self, _range: Range<u64>, _part: Part) -> Option<Change> {
        None
    }

    /// The kinds of text that all of it was decoded from, the outermost first.
    fn decoded_from(&self) -> Vec<Damage> {
        Vec::new()
    }

    /// What was lost when that text was made.
    fn loss(&self) -> Option<LossyTransfer> {
        None
    }

    /// What the file system of a disk image says of `position`.
    fn place(&self, _position: u64) -> DiskPlace {
        DiskPlace::default()
    }
}

impl dyn Input + '_ {
    pub fn source(&self) -> &dyn Source {
        self
    }

    /// Whether a known hole or a missing disk is in or beside `range`.
    pub fn has_loss(&self, range: Range<u64>) -> bool {
        !self.known_holes(range.clone()).is_empty() || !self.missing_disks(range).is_empty()
    }

    /// From where the first byte of `range` lies in the damaged file, to where its last one does.
    pub fn file_range(&self, range: Range<u64>) -> Range<u64> {
        translated(range, |position| self.file_offset(position))
    }

    /// Like `file_offset`, as the user is told it.
    pub fn reported_offset(&self, position: u64) -> u64 {
        let offset = self.file_offset(position);
        self.wrapping().map_or(offset, |disk| disk.reported_offset(offset))
    }

    /// Like `file_range`, as the user is told it.
    pub fn reported_range(&self, range: Range<u64>) -> Range<u64> {
        translated(range, |position| self.reported_offset(position))
    }
}

/// From the `offset_of` the first byte of `range`, to just behind that of its last.
fn translated(range: Range<u64>, offset_of: impl Fn(u64) -> u64) -> Range<u64> {
    let start = offset_of(range.start);
    let last = range.end.checked_sub(1).filter(|last| *last >= range.start);
    start..last.map_or(start, |last| offset_of(last).saturating_add(1).max(start))
}
