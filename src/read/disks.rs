//! A set of disks, read as one run of bytes.

use std::fs;
use std::io;
use std::ops::Range;
use std::path::{Path, PathBuf};

use super::disk_names::{DiskNames, Part};
use super::source::{FileSource, Source};
use crate::error::{Error, ErrorKind};
use crate::format::header::Disk;

/// A missing disk takes up more room than any offset into it, so reading there names it.
const MISSING_LENGTH: u64 = 1 << 44;

/// The end record has 16 bits for the number, and no real set comes near that.
pub(super) const MOST_DISKS: usize = 1 << 16;

/// Where each disk lies in a source. One file is a set of one.
#[derive(Clone, Debug)]
pub(super) struct DiskMap(Vec<Range<u64>>);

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
pub(super) enum Ending {
    Known,
    Lost,
}

/// Each file is opened only while it is read, as a set can have more than a process may hold open.
pub(super) struct DiskSet {
    files: Vec<Option<PathBuf>>,
    names: Option<DiskNames>,
    ending: Ending,
    pub map: DiskMap,
}

impl DiskSet {
    /// `files` has `None` for each missing disk. `names` tells what those would be called.
    pub fn new(
        mut files: Vec<Option<PathBuf>>,
        ending: Ending,
        names: Option<DiskNames>,
    ) -> Result<Self, Error> {
        if ending == Ending::Lost {
            files.push(None);
        }
        let mut ranges = Vec::new();
        let mut end = 0u64;
        for file in &files {
            let length = match file {
                Some(path) => {
                    fs::metadata(path).map_err(|error| Error::from(error).in_file(path))?.len()
                }
                None => MISSING_LENGTH,
            };
            ranges.push(end..end.saturating_add(length));
            end = end.saturating_add(length);
        }
        Ok(Self { files, names, ending, map: DiskMap(ranges) })
    }

    pub fn missing(&self) -> impl Iterator<Item = MissingDisk> {
        let absent = self.files.iter().enumerate().filter(|(_, file)| file.is_none());
        absent.map(|(index, _)| self.describe_missing(index))
    }

    fn describe_missing(&self, index: usize) -> MissingDisk {
        let is_lost_end = self.ending == Ending::Lost && index + 1 == self.files.len();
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
pub(super) struct MissingDisk {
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
        self.files.iter().filter_map(Option::as_deref).collect()
    }

    fn length(&self) -> u64 {
        self.map.0.last().map_or(0, |range| range.end)
    }

    fn read_at(&self, position: u64, buffer: &mut [u8]) -> io::Result<usize> {
        let index = self.map.index_at(position);
        match self.files.get(index) {
            Some(Some(path)) => {
                FileSource::open(path)?.read_at(position - self.map.0[index].start, buffer)
            }
            Some(None) => Err(Error::from(self.describe_missing(index)).into()),
            None => Ok(0),
        }
    }
}
