//! A set of disks, read as one run of bytes.

use std::io;
use std::ops::Range;
use std::path::{Path, PathBuf};
use std::sync::Arc;

use rangemap::RangeSet;

use super::names::{DiskNames, Part};
use crate::error::{Error, ErrorKind};
use crate::format::header::Disk;
use crate::storage::extents::flaws_of_part;
use crate::storage::source::{Flaw, FlawKind, Source};

/// A missing disk takes up more room than any offset into it, so reading there names it.
const MISSING_LENGTH: u64 = 1 << 44;

/// The end record has 16 bits for the number, and no real set comes near that.
pub(crate) const MOST_DISKS: usize = 1 << 16;

/// Where each disk lies in a source. One file is a set of one.
#[derive(Clone, Debug, Default)]
pub(crate) struct DiskMap {
    ranges: Vec<Range<u64>>,
    is_missing: Vec<bool>,
}

impl DiskMap {
    pub fn single(length: u64) -> Self {
        Self::of_lengths([length])
    }

    /// Disks that are all at hand.
    pub fn of_lengths(lengths: impl IntoIterator<Item = u64>) -> Self {
        let mut map = Self::default();
        lengths.into_iter().for_each(|length| map.push(length, false));
        map
    }

    fn push(&mut self, length: u64, is_missing: bool) {
        let start = self.ranges.last().map_or(0, |last| last.end);
        self.ranges.push(start..start.saturating_add(length));
        self.is_missing.push(is_missing);
    }

    /// Where the disk lies, unless it is missing.
    pub fn range(&self, index: usize) -> Option<Range<u64>> {
        self.ranges.get(index).filter(|_| !self.is_missing[index]).cloned()
    }

    pub fn count(&self) -> usize {
        self.ranges.len()
    }

    /// Archives on one disk may have any number in their disk fields.
    pub fn start(&self, disk: Disk) -> u64 {
        self.ranges.get(disk.index()).map_or(self.last_start(), |range| range.start)
    }

    pub fn last_start(&self) -> u64 {
        self.ranges.last().map_or(0, |range| range.start)
    }

    fn index_at(&self, position: u64) -> usize {
        self.ranges.partition_point(|range| range.end <= position)
    }

    /// How far into its disk `position` is.
    pub fn offset_of(&self, position: u64) -> u64 {
        position - self.ranges.get(self.index_at(position)).map_or(0, |range| range.start)
    }

    /// The end of the disk that holds `position`.
    pub fn end_after(&self, position: u64) -> u64 {
        self.ranges.get(self.index_at(position)).map_or(position, |range| range.end)
    }

    /// The stretches of neighbouring disks that are at hand.
    pub fn present(&self) -> Vec<Range<u64>> {
        let disks = (0..self.count()).filter_map(|index| self.range(index));
        RangeSet::from_iter(disks.filter(|disk| !disk.is_empty())).into_iter().collect()
    }
}

/// Whether the last of a list of disks is known to be the last of its set.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Ending {
    Known,
    Lost,
}

/// One disk's bytes.
pub(crate) type DiskSource = Arc<dyn Source>;

/// Disks, or pieces, in a row.
pub(crate) struct DiskSet {
    /// `None` for each missing one.
    disks: Vec<Option<DiskSource>>,
    /// What the missing ones would be called, and which part the first disk is.
    names: Option<(DiskNames, Part)>,
    ending: Ending,
    pub map: DiskMap,
}

impl DiskSet {
    pub fn new(disks: Vec<Option<DiskSource>>, ending: Ending) -> Self {
        let set = Self::with_gaps_of(MISSING_LENGTH, disks);
        if ending == Ending::Lost { set.with_lost_end() } else { set }
    }

    /// Offsets run on from one piece to the next, so a missing one must keep its length. That is
    /// taken to be the usual one, as all but the last are cut alike.
    pub fn of_pieces(pieces: Vec<Option<DiskSource>>) -> Self {
        let usual = pieces.iter().flatten().map(Source::length).max();
        Self::with_gaps_of(usual.unwrap_or(0).max(1), pieces)
    }

    fn with_gaps_of(gap: u64, disks: Vec<Option<DiskSource>>) -> Self {
        let mut map = DiskMap::default();
        for disk in &disks {
            map.push(disk.as_ref().map_or(gap, Source::length), disk.is_none());
        }
        Self { disks, names: None, ending: Ending::Known, map }
    }

    #[must_use]
    pub fn named(self, names: DiskNames, first: Part) -> Self {
        Self { names: Some((names, first)), ..self }
    }

    /// The set with one more disk, which is missing and stands for all that followed.
    #[must_use]
    pub fn with_lost_end(mut self) -> Self {
        self.disks.push(None);
        self.map.push(MISSING_LENGTH, true);
        Self { ending: Ending::Lost, ..self }
    }

    /// Leaves out bytes at the ends of disks. Each cut is a disk's index and a number of bytes.
    pub fn trim(&mut self, cuts: &[(usize, u64)]) {
        let old = std::mem::take(&mut self.map);
        let mut lengths: Vec<u64> = old.ranges.iter().map(|it| it.end - it.start).collect();
        for (index, cut) in cuts {
            lengths[*index] = lengths[*index].saturating_sub(*cut);
        }
        for (length, is_missing) in lengths.into_iter().zip(old.is_missing) {
            self.map.push(length, is_missing);
        }
    }

    pub fn missing(&self) -> impl Iterator<Item = MissingDisk> {
        let absent = self.disks.iter().enumerate().filter(|(_, disk)| disk.is_none());
        absent.map(|(index, _)| self.describe_missing(index))
    }

    fn describe_missing(&self, index: usize) -> MissingDisk {
        let is_lost_end = self.ending == Ending::Lost && index + 1 == self.disks.len();
        let disk = (!is_lost_end).then_some(Disk(index as u32));
        let name = |(names, first): &(DiskNames, Part)| {
            names.expected(match first {
                Part::Piece(first) => Part::Piece(first.saturating_add(index as u16)),
                _ => disk.map_or(Part::Last, Part::Numbered),
            })
        };
        MissingDisk { disk, path: self.names.as_ref().map(name) }
    }
}

#[derive(Clone, Debug)]
pub(crate) struct MissingDisk {
    pub disk: Option<Disk>,
    pub path: Option<PathBuf>,
}

impl From<MissingDisk> for Error {
    fn from(MissingDisk { disk, path }: MissingDisk) -> Self {
        ErrorKind::MissingDisk { number: disk.map(|disk| u64::from(disk.0) + 1), path }.into()
    }
}

impl Source for DiskSet {
    fn parts(&self) -> Vec<&Path> {
        self.disks.iter().flatten().flat_map(Source::parts).collect()
    }

    fn length(&self) -> u64 {
        self.map.ranges.last().map_or(0, |range| range.end)
    }

    fn read_at(&self, position: u64, buffer: &mut [u8]) -> io::Result<usize> {
        let index = self.map.index_at(position);
        match self.disks.get(index) {
            Some(Some(disk)) => {
                let range = &self.map.ranges[index];
                let room = usize::try_from(range.end - position).unwrap_or(usize::MAX);
                let wanted = buffer.len().min(room);
                disk.read_at(position - range.start, &mut buffer[..wanted])
            }
            Some(None) => Err(Error::from(self.describe_missing(index)).into()),
            None => Ok(0),
        }
    }

    /// Those of each disk. A missing disk is unread as a whole.
    fn flaws(&self, range: Range<u64>) -> Vec<Flaw> {
        let mut flaws = Vec::new();
        let disks = self.disks.iter().zip(&self.map.ranges).skip(self.map.index_at(range.start));
        for (disk, place) in disks.take_while(|(_, place)| place.start < range.end) {
            let (start, end) = (range.start.max(place.start), range.end.min(place.end));
            match disk {
                _ if start >= end => {}
                Some(disk) => {
                    flaws.extend(flaws_of_part(
                        disk,
                        start - place.start..end - place.start,
                        start,
                    ));
                }
                None => flaws.push(Flaw::new(start..end, FlawKind::Unread)),
            }
        }
        flaws
    }
}
