//! Finds the end record, wherever junk, comments and inner archives have left it.

use std::io;
use std::ops::Range;

use memchr::memmem;

use crate::format::end::EndRecord;
use crate::format::flags::Flags;
use crate::format::header::{
    CentralRecord, Header, LocalRecord, ONE_DISK_MARKER, SEE_ZIP64, SPANNING_MARKER,
};
use crate::read::disks::set::MOST_DISKS;
use crate::read::source::{Direction, Source};

/// The most padding that a transfer adds.
const XMODEM_BLOCK: u64 = 1024;

/// An end record and its place in the source.
#[derive(Clone, Copy, Debug)]
pub(crate) struct End {
    pub record: EndRecord,
    pub is_zip64: bool,
    /// Where the end records start, which is where the directory should end.
    pub start: u64,
    pub comment_start: u64,
    pub comment_length: u16,
    /// The source holds another whole archive, before or after this one.
    pub has_neighbour: bool,
}

/// How well the rest of the file bears out an end record.
#[derive(PartialEq)]
enum Evidence {
    Directory,
    /// It lists nothing, or its directory starts on another disk, so there is nothing to check.
    Unchecked,
    Against,
}

impl End {
    fn parse(source: &dyn Source, position: u64, bytes: &[u8]) -> io::Result<Option<Self>> {
        let Some((record, comment_length)) = EndRecord::parse(bytes) else { return Ok(None) };
        let comment_start = position + EndRecord::LENGTH as u64;
        let plain = Self {
            record,
            is_zip64: false,
            start: position,
            comment_start,
            comment_length,
            has_neighbour: false,
        };
        let with_zip64 = |(start, record)| Self { record, is_zip64: true, start, ..plain };
        Ok(Some(zip64_before(source, position)?.map_or(plain, with_zip64)))
    }

    /// Where the directory starts if it ends at the end records.
    pub fn directory_by_size(&self) -> Option<u64> {
        self.start.checked_sub(self.record.directory_size)
    }

    pub fn stated_end(&self) -> u64 {
        self.comment_start + u64::from(self.comment_length)
    }

    pub fn is_of_a_set(&self) -> bool {
        (1..MOST_DISKS - 1).contains(&self.record.this_disk.index())
    }

    /// The same record in a source where its disk starts at `disk_start`.
    pub fn moved_by(self, disk_start: u64) -> Self {
        Self {
            start: self.start + disk_start,
            comment_start: self.comment_start + disk_start,
            ..self
        }
    }

    /// Where the archive's offsets count from, if that is not the start of the file.
    fn late_start(&self) -> Option<u64> {
        let start = self.directory_by_size()?.checked_sub(self.record.directory.offset)?;
        (start > 0).then_some(start)
    }

    /// Whether the archive is the stored content of a member, whose local header it follows. Such
    /// an end record is the last one when the outer archive has lost its own.
    fn is_of_a_member(&self, source: &dyn Source) -> io::Result<bool> {
        const LONGEST_USUAL_HEADER: u64 = 1024;
        let Some(start) = self.late_start() else { return Ok(false) };
        let length = start.min(LONGEST_USUAL_HEADER);
        let before = source.bytes(start - length, length as usize)?;
        let is_its_header = |at: usize| {
            LocalRecord::parse_header(&before[at..]).is_some_and(|header| {
                let has_data = header.size > 0 || header.flags.has(Flags::DESCRIPTOR);
                has_data && at + LocalRecord::length(&header) == before.len()
            })
        };
        Ok(memmem::find_iter(&before, LocalRecord::SIGNATURE).any(is_its_header))
    }

    /// Whether the same record stands within this one's own archive, as when a transfer has
    /// repeated its last block.
    fn is_echo(&self, source: &dyn Source) -> io::Result<bool> {
        let reach = self.archive_size().min(self.start).min(4 * XMODEM_BLOCK);
        let before = source.bytes(self.start - reach, reach as usize)?;
        let is_same =
            |at: usize| EndRecord::parse(&before[at..]) == Some((self.record, self.comment_length));
        Ok(memmem::find_iter(&before, EndRecord::SIGNATURE).any(is_same))
    }

    fn archive_size(&self) -> u64 {
        self.record.directory.offset.saturating_add(self.record.directory_size)
    }

    /// Whether the disk starts with the rest of a directory, or is too short to tell.
    fn follows_central_records(&self, source: &dyn Source) -> io::Result<bool> {
        const SAMPLE: usize = 4096;
        Ok(self.start < SAMPLE as u64
            || memmem::find(&source.bytes(0, SAMPLE)?, CentralRecord::SIGNATURE).is_some())
    }

    fn evidence(&self, source: &dyn Source) -> io::Result<Evidence> {
        let EndRecord { entries, directory_size, directory, this_disk } = self.record;
        let places = self.directory_by_size().into_iter().chain([directory.offset]);
        for place in places.filter(|place| *place < self.start) {
            if source.has(place, CentralRecord::SIGNATURE)? {
                return Ok(if self.is_echo(source)? {
                    Evidence::Against
                } else {
                    Evidence::Directory
                });
            }
        }
        let is_empty = entries == 0 && directory_size == 0;
        let ends_the_file =
            source.length().checked_sub(self.stated_end()).is_some_and(|rest| rest <= XMODEM_BLOCK);
        let is_unchecked = if is_empty {
            directory.offset == self.start
                || (directory.offset == 0 && self.stated_end() == source.length())
        } else {
            let starts_earlier =
                self.is_of_a_set() && directory.disk < this_disk && self.start <= directory_size;
            starts_earlier && ends_the_file && self.follows_central_records(source)?
        };
        Ok(if is_unchecked { Evidence::Unchecked } else { Evidence::Against })
    }
}

fn zip64_before(source: &dyn Source, position: u64) -> io::Result<Option<(u64, EndRecord)>> {
    let Some(locator) = position.checked_sub(EndRecord::LOCATOR_LENGTH as u64) else {
        return Ok(None);
    };
    let mut buffer = [0; EndRecord::ZIP64_LENGTH];
    let Some(stated) = EndRecord::parse_locator(source.fill(locator, &mut buffer)?) else {
        return Ok(None);
    };
    // The stated offset is wrong behind a prefix, and the usual length for a record with extensions.
    let usual = locator.checked_sub(EndRecord::ZIP64_LENGTH as u64);
    for start in usual.into_iter().chain([stated.offset]).filter(|start| *start < locator) {
        if let Some(record) = EndRecord::parse_zip64(source.fill(start, &mut buffer)?) {
            return Ok(Some((start, record)));
        }
    }
    Ok(None)
}

/// An end record whose directory is there, or else the last that cannot be checked.
pub(crate) fn find_end(source: &dyn Source) -> io::Result<Option<End>> {
    let mut unchecked = None;
    let last = search(source, 0..source.length(), |end| {
        let evidence = end.evidence(source)?;
        if evidence == Evidence::Unchecked {
            unchecked.get_or_insert(*end);
        }
        Ok(evidence == Evidence::Directory && !end.is_of_a_member(source)?)
    })?;
    let Some(last) = last else {
        // An empty archive's record after real members is a stray one.
        let has_members = first_header(source)?.is_some();
        return Ok(unchecked.filter(|end| end.record.entries > 0 || !has_members));
    };
    largest_up_to(source, last).map(Some)
}

/// Of archives that were joined, the largest is the one wanted, and not a BBS's advert after it.
fn largest_up_to(source: &dyn Source, last: End) -> io::Result<End> {
    let (mut largest, mut earliest) = (last, last);
    while let Some(start) = earliest.late_start() {
        let is_sound = |end: &End| {
            Ok(end.evidence(source)? == Evidence::Directory && !end.is_of_a_member(source)?)
        };
        let Some(earlier) = search(source, 0..start, is_sound)? else { break };
        earliest = earlier;

        // A comment can hold a whole archive, which is then only a comment.
        if (largest.comment_start..=source.length()).contains(&earlier.stated_end()) {
            largest = earlier;
        } else {
            let larger =
                if earlier.archive_size() >= largest.archive_size() { earlier } else { largest };
            largest = End { has_neighbour: true, ..larger };
        }
    }
    Ok(largest)
}

fn search(
    source: &dyn Source,
    range: Range<u64>,
    mut accept: impl FnMut(&End) -> io::Result<bool>,
) -> io::Result<Option<End>> {
    source.find(
        range,
        (EndRecord::SIGNATURE, EndRecord::LENGTH),
        Direction::Backward,
        |position, bytes| {
            // A run of signatures is passed over without a read for each.
            let could_be = |(record, _): (EndRecord, u16)| {
                record.directory.disk < record.this_disk
                    || record.directory_size.min(record.directory.offset) <= position
                    || record.directory_size == u64::from(SEE_ZIP64)
            };
            if !EndRecord::parse(bytes).is_some_and(could_be) {
                return Ok(None);
            }
            match End::parse(source, position, bytes)? {
                Some(end) if accept(&end)? => Ok(Some(end)),
                _ => Ok(None),
            }
        },
    )
}

/// The local header that the source starts with, after a spanning marker if there is one.
pub(crate) fn first_header(source: &dyn Source) -> io::Result<Option<Header>> {
    let mut buffer = [0; LocalRecord::FIXED_LENGTH + SPANNING_MARKER.len()];
    let head = source.fill(0, &mut buffer)?;
    let after_marker =
        head.strip_prefix(SPANNING_MARKER).or_else(|| head.strip_prefix(ONE_DISK_MARKER));
    Ok(LocalRecord::parse_header(after_marker.unwrap_or(head)).filter(Header::is_plausible))
}
