//! Finds a member's local header, and how much of the file after it is the member's own.
//!
//! In a sound archive no two members share a byte. A ZIP bomb lets many share one stream, so each
//! member is held to its "room": the bytes up to the next member's header.

use std::io;
use std::sync::OnceLock;

use crate::error::{Error, ErrorKind, Result};
use crate::format::entry::Entry;
use crate::format::header::{Disk, LocalRecord};
use crate::read::disks::set::{DiskMap, MissingDisk};
use crate::storage::source::Source;
use crate::storage::source::read_ahead::ReadAhead;

/// Data up to this size is read together with its header.
const SMALL_DATA: u64 = 8 << 10;
/// Room for a local extra field that is longer than the central one.
const EXTRA_SLACK: usize = 32;
/// So many wrong offsets into one member are no accident.
const MOST_FALSE_CLAIMS: usize = 16;

/// A whole local header, and perhaps some of the data after it.
pub(crate) struct FoundHeader {
    pub start: u64,
    pub bytes: Vec<u8>,
}

pub(crate) struct HeaderLocator {
    pub disks: DiskMap,
    /// The number that the end record gives its own disk.
    last_disk: Disk,
    /// How much later than stated the directory is. The members may or may not have moved with it.
    shift: i64,
    /// Where the directory really starts.
    pub directory_start: u64,
    /// The source starts in the middle of the archive, as its last piece does.
    pub lacks_start: bool,
    /// Each member's stated position and index, sorted.
    by_position: OnceLock<Vec<(u64, usize)>>,
    read_ahead: ReadAhead,
}

impl HeaderLocator {
    pub fn new(disks: DiskMap, last_disk: Disk, shift: i64, directory_start: u64) -> Self {
        Self {
            disks,
            last_disk,
            shift,
            directory_start,
            lacks_start: false,
            by_position: OnceLock::new(),
            read_ahead: ReadAhead::new(),
        }
    }

    fn stated(&self, entry: &Entry) -> u64 {
        self.disks.start(entry.place.disk).saturating_add(entry.place.offset)
    }

    /// Whether the directory is so early that the entry would lie before the start of the source.
    fn is_before_start(&self, entry: &Entry) -> bool {
        self.shift < 0 && self.stated(entry) < self.shift.unsigned_abs()
    }

    /// Bytes that are lost further on also make the directory early, but leave the first member.
    pub fn check_start(&mut self, source: &dyn Source, entries: &[Entry]) {
        let first = entries.iter().min_by_key(|entry| entry.place);
        self.lacks_start = first.is_some_and(|first| {
            self.is_before_start(first)
                && !matches!(
                    self.read_header(source, self.stated(first), first),
                    Ok(Some((_, true)))
                )
        });
    }

    /// The header with the entry's name, or else any header, at a place that its offset can mean.
    pub fn find_header(&self, source: &dyn Source, entry: &Entry) -> Result<FoundHeader> {
        let stated = self.stated(entry);
        let shifted = stated.checked_add_signed(self.shift).filter(|_| self.shift != 0);
        // Some one-disk archives have a stray disk number in their end record.
        let on_last_disk =
            self.disks.last_start().checked_add(entry.place.offset).filter(|at| *at != stated);
        let (mut other_name, mut failure) = (None, None);
        for start in [shifted, Some(stated), on_last_disk].into_iter().flatten() {
            match self.read_header(source, start, entry) {
                Ok(Some((found, true))) => return Ok(found),
                Ok(Some((found, false))) if Some(start) != on_last_disk && !self.lacks_start => {
                    other_name = other_name.or(Some(found))
                }
                Ok(_) => {}
                Err(error) => failure = failure.or(Some(Error::from(error))),
            }
        }
        let absent = || match entry.place.disk {
            // The last disk of a set, opened without a way to look for the others.
            disk if disk < self.last_disk && self.disks.count() == 1 => {
                MissingDisk { disk: Some(disk), path: None }.into()
            }
            _ if self.lacks_start && self.is_before_start(entry) => {
                ErrorKind::StartMissing { bytes: self.shift.unsigned_abs() }.into()
            }
            _ => ErrorKind::NoLocalHeader { offset: entry.place.offset }.into(),
        };
        other_name.ok_or_else(|| failure.unwrap_or_else(absent))
    }

    /// How many of the `wanted` bytes from the entry's header on come before another member.
    ///
    /// This goes by stated offsets, which lost or inserted bytes do not change. Of members that
    /// share one header, the first with its `local_name` owns it.
    pub fn room(
        &self,
        source: &dyn Source,
        entries: &[Entry],
        entry: &Entry,
        local_name: &[u8],
        wanted: u64,
    ) -> u64 {
        let sorted = self.by_position.get_or_init(|| {
            let mut sorted: Vec<_> =
                entries.iter().map(|entry| (self.stated(entry), entry.index)).collect();
            sorted.sort();
            sorted
        });
        let start = self.stated(entry);
        // Directories are nearly always in file order, which saves the search.
        let rank = match sorted.get(entry.index) {
            Some(own) if *own == (start, entry.index) => entry.index,
            _ => sorted.partition_point(|other| *other < (start, entry.index)),
        };
        let first = rank
            - sorted[..rank]
                .iter()
                .rev()
                .take(MOST_FALSE_CLAIMS)
                .take_while(|other| other.0 == start)
                .count();
        let mut claimants =
            sorted[first..].iter().take(MOST_FALSE_CLAIMS).take_while(|other| other.0 == start);
        let owner =
            claimants.position(|(_, index)| entries[*index].raw_name() == local_name).unwrap_or(0);
        if first + owner != rank {
            return 0;
        }
        let later = sorted[rank..].iter().skip_while(|(position, _)| *position == start);
        let mut within = later.take_while(|(position, _)| position - start < wanted).enumerate();
        // A damaged offset that points into a sound member must not cost that member.
        let is_real = |index: usize| self.find_header(source, &entries[index]).is_ok();
        let next =
            within.find(|(count, (_, index))| *count == MOST_FALSE_CLAIMS || is_real(*index));
        next.map_or(wanted, |(_, (position, _))| position - start)
    }

    /// The header at `start`, if there is one, and whether it has the entry's name.
    fn read_header(
        &self,
        source: &dyn Source,
        start: u64,
        entry: &Entry,
    ) -> io::Result<Option<(FoundHeader, bool)>> {
        let header_length = LocalRecord::length(&entry.header) + EXTRA_SLACK;
        let hopeful = match entry.compressed_size() {
            size @ ..=SMALL_DATA => {
                self.read_ahead.bytes(source, start, header_length + size as usize)
            }
            _ => source.bytes(start, header_length),
        };
        // That may have reached a bad sector or a missing disk which this member does not need.
        let mut bytes = hopeful.or_else(|_| source.bytes(start, LocalRecord::FIXED_LENGTH))?;
        let Some(header) = LocalRecord::parse_header(&bytes) else { return Ok(None) };
        if bytes.len() < LocalRecord::length(&header) {
            bytes = source.bytes(start, LocalRecord::length(&header))?;
        }
        let has_name = LocalRecord::parse(&bytes).map(|local| local.name == entry.raw_name());
        Ok(has_name.map(|has_name| (FoundHeader { start, bytes }, has_name)))
    }
}
