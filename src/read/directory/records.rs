//! Reads the central directory: one central record after another (APPNOTE 4.3.12).

use std::io;

use super::end::End;
use crate::error::{ErrorKind, Result};
use crate::format::entry::Entry;
use crate::format::header::CentralRecord;
use crate::limits::Limit;
use crate::read::ReadOptions;
use crate::read::disks::set::DiskMap;
use crate::storage::source::Source;

const READ_AHEAD: usize = 256 << 10;

pub(crate) struct Directory {
    pub entries: Vec<Entry>,
    pub start: u64,
    /// How much later than stated it starts.
    pub shift: i64,
}

impl Directory {
    /// Tries the start that the directory's size implies, and then the one that is stated.
    pub fn read(
        source: &dyn Source,
        disks: &DiskMap,
        end: &End,
        options: &ReadOptions,
    ) -> Result<Self> {
        options.limits.check(Limit::Members, end.record.entries.min(end.record.directory_size))?;
        let place = end.record.directory;
        let stated = disks.start(place.disk).saturating_add(place.offset);
        let mut starts: Vec<u64> = end.directory_by_size().into_iter().chain([stated]).collect();
        starts.dedup();
        let mut best: Option<Self> = None;
        for start in starts.into_iter().filter(|start| *start <= end.start) {
            if start < end.start && !source.has(start, CentralRecord::SIGNATURE)? {
                continue;
            }
            let records = Records {
                source,
                disks,
                position: start,
                end: end.start,
                buffer: Vec::new(),
                used: 0,
            };
            let entries = records.read_all(options)?;
            let directory =
                Self { entries, start, shift: start.wrapping_sub(stated).cast_signed() };
            if directory.entries.len() as u64 == end.record.entries {
                return Ok(directory);
            }
            if best.as_ref().is_none_or(|best| best.entries.len() < directory.entries.len()) {
                best = Some(directory);
            }
        }
        best.filter(|best| !best.entries.is_empty()).ok_or_else(|| ErrorKind::NoDirectory.into())
    }
}

struct Records<'a> {
    source: &'a dyn Source,
    disks: &'a DiskMap,
    position: u64,
    end: u64,
    /// `buffer[used..]` holds the bytes from `position` on.
    buffer: Vec<u8>,
    used: usize,
}

impl Records<'_> {
    /// Damaged stretches are passed over; the caller learns of them from the count.
    fn read_all(mut self, options: &ReadOptions) -> Result<Vec<Entry>> {
        let mut entries = Vec::new();
        // After damage, a signature may be chance, and its record must also look right.
        let mut is_in_step = true;
        while self.ahead(CentralRecord::FIXED_LENGTH)?.len() >= CentralRecord::FIXED_LENGTH {
            let fixed = CentralRecord::parse_header(&self.buffer[self.used..]);
            let fixed = fixed.filter(|(header, _)| is_in_step || header.is_plausible());
            let length = fixed.map_or(0, |(_, length)| length);
            if let Some(rest_of_disk) = self.false_start(length)? {
                self.skip(rest_of_disk);
                continue;
            }
            let bytes = self.ahead(length)?;
            let record = fixed.and_then(|_| CentralRecord::parse(bytes));
            is_in_step = record.is_some();
            let step = match record {
                Some(record) => {
                    options.limits.check(Limit::Members, entries.len() as u64 + 1)?;
                    entries.push(Entry::new(&record, entries.len(), options.encoding));
                    length
                }
                None => bytes
                    .iter()
                    .skip(1)
                    .position(|byte| *byte == b'P')
                    .map_or(bytes.len(), |at| at + 1),
            };
            self.skip(step);
        }
        Ok(entries)
    }

    /// PKZIP 2.04g leaves the start of a record on a full disk, and writes all of it on the next.
    fn false_start(&mut self, length: usize) -> io::Result<Option<usize>> {
        if self.disks.count() == 1 {
            return Ok(None);
        }
        let disk_end = self.disks.end_after(self.position);
        let rest_of_disk = usize::try_from(disk_end - self.position).unwrap_or(usize::MAX);
        let is_cut = (1..length.max(CentralRecord::FIXED_LENGTH)).contains(&rest_of_disk);
        let is_repeated = is_cut && self.source.has(disk_end, CentralRecord::SIGNATURE)?;
        Ok(is_repeated.then_some(rest_of_disk))
    }

    /// At least `length` bytes, unless the directory ends sooner.
    fn ahead(&mut self, length: usize) -> io::Result<&[u8]> {
        let left = usize::try_from(self.end.saturating_sub(self.position)).unwrap_or(usize::MAX);
        if self.buffer.len() - self.used < length.min(left) {
            self.buffer = self.source.bytes(self.position, (length + READ_AHEAD).min(left))?;
            self.used = 0;
            if self.buffer.len() < length.min(left) {
                // The file has shrunk.
                self.end = self.position + self.buffer.len() as u64;
            }
        }
        Ok(&self.buffer[self.used..])
    }

    fn skip(&mut self, length: usize) {
        self.position += length as u64;
        self.used = (self.used + length).min(self.buffer.len());
    }
}
