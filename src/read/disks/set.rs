//! A set of disks, read as one run of bytes.

use std::io;
use std::ops::Range;
use std::path::{Path, PathBuf};
use std::sync::Arc;

use super::names::{DiskNames, Part};
use crate::error::{Error, ErrorKind};
use crate::format::header::Disk;
use crate::read::source::Source;

/// A missing disk takes up more room than any offset into it, so reading there names it.
const MISSING_LENGTH: u64 = 1 << 44;

/// The end record has 16 bits for the number, and no real set comes near that.
pub(crate) const MOST_DISKS: usize = 1 << 16;

/// Where each disk lies in a source. One file is a set of one.
#[derive(Clone, Debug)]
pub(crate) struct DiskMap(Vec<Range<u64>>);

impl DiskMap {
    pub fn single(length: u64) -> Self {
        Self(std::iter::once(0..length).collect())
    }

    pub fn count(&self) -> usize {
        self.0.len()
    }

    /// Archives on one disk may have any number in their disk fields.
    pub fn start(&self, disk: Disk) -> u64 {
        self.0.get(disk.index()).map_or(self.last_start(), |range| range.start)
    }

    pub fn last_start(&self) -> u64 {
        self.0.last().map_or(0, |range| range.start)
    }

    fn index_at(&self, position: u64) -> usize {
        self.0.partition_point(|range| range.end <= position)
    }

    /// How far into its disk `position` is.
    pub fn offset_of(&self, position: u64) -> u64 {
        position - self.0.get(self.index_at(position)).map_or(0, |range| range.start)
    }

    /// The end of the disk that holds `position`.
    pub fn end_after(&self, position: u64) -> u64 {
        self.0.get(self.index_at(position)).map_or(position, |range| range.end)
    }

    /// The stretches of neighbouring disks that are at hand.
    pub fn present(&self) -> Vec<Range<u64>> {
        let is_missing = |range: &Range<u64>| range.end - range.start == MISSING_LENGTH;
        let stretch = |disks: &[Range<u64>]| Some(disks.first()?.start..disks.last()?.end);
        self.0.split(is_missing).filter_map(stretch).collect()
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

/// Disks in a row.
pub(crate) struct DiskSet {
    disks: Vec<Option<DiskSource>>,
    names: Option<DiskNames>,
    ending: Ending,
    pub map: DiskMap,
}

impl DiskSet {
    /// `disks` has `None` for each missing one. `names` tells what those would be called.
    pub fn new(
        mut disks: Vec<Option<DiskSource>>,
        ending: Ending,
        names: Option<DiskNames>,
    ) -> Self {
        if ending == Ending::Lost {
            disks.push(None);
        }
        let mut end = 0u64;
        let range_of = |disk: &Option<DiskSource>| {
            let start = end;
            end = end.saturating_add(disk.as_ref().map_or(MISSING_LENGTH, Source::length));
            start..end
        };
        let map = DiskMap(disks.iter().map(range_of).collect());
        Self { disks, names, ending, map }
    }

    pub fn missing(&self) -> impl Iterator<Item = MissingDisk> {
        let absent = self.disks.iter().enumerate().filter(|(_, disk)| disk.is_none());
        absent.map(|(index, _)| self.describe_missing(index))
    }

    fn describe_missing(&self, index: usize) -> MissingDisk {
        let is_lost_end = self.ending == Ending::Lost && index + 1 == self.disks.len();
        let disk = (!is_lost_end).then_some(Disk(index as u32));
        MissingDisk {
            disk,
            path: self
                .names
                .as_ref()
                .map(|names| names.expected(disk.map_or(Part::Last, Part::Numbered))),
        }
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
        self.map.0.last().map_or(0, |range| range.end)
    }

    fn read_at(&self, position: u64, buffer: &mut [u8]) -> io::Result<usize> {
        let index = self.map.index_at(position);
        match self.disks.get(index) {
            Some(Some(disk)) => {
                let range = &self.map.0[index];
                let room = usize::try_from(range.end - position).unwrap_or(usize::MAX);
                let wanted = buffer.len().min(room);
                disk.read_at(position - range.start, &mut buffer[..wanted])
            }
            Some(None) => Err(Error::from(self.describe_missing(index)).into()),
            None => Ok(0),
        }
    }
}
