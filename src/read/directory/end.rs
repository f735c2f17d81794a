//! Finds the end record (APPNOTE 4.3.16), wherever junk, comments and inner archives have left it.

use std::io;
use std::ops::Range;

use memchr::memmem;

use super::cut_end;
use crate::format::end::EndRecord;
use crate::format::entry::Entry;
use crate::format::flags::Flags;
use crate::format::header::{
    CentralRecord, Disk, Header, LocalRecord, ONE_DISK_MARKER, Place, SEE_ZIP64, SPANNING_MARKER,
};
use crate::read::disks::set::MOST_DISKS;
use crate::storage::filler::is_padding;
use crate::storage::source::{Direction, Source};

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
    pub(super) fn parse(
        source: &dyn Source,
        position: u64,
        bytes: &[u8],
    ) -> io::Result<Option<Self>> {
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
        Ok(Some(match zip64_before(source, position)? {
            Zip64End::Found(start, record) => with_zip64((start, record)),
            // The locator counts the disks in 32 bits, where the record may say only "see Zip64".
            Zip64End::OnEarlierDisk { last } => {
                let directory = Place { disk: Disk(0), ..record.directory };
                Self { record: EndRecord { this_disk: last, directory, ..record }, ..plain }
            }
            Zip64End::None => plain,
        }))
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

    /// Whether this ends a set whose earlier disks are in the same source, in front of it.
    pub fn follows_other_disks(&self, source: &dyn Source) -> io::Result<bool> {
        let is_late = self.late_start().is_some() || self.record.directory.disk == Disk(0);
        Ok(self.is_of_a_set()
            && is_late
            && self.directory_by_size().is_some()
            && first_header(source)?.is_some())
    }

    /// The same record in its whole set, where its disk starts at `disk_start`.
    pub fn in_set(self, set: &dyn Source, disk_start: u64) -> Self {
        let comment_start = self.comment_start + disk_start;
        let moved = Self { start: self.start + disk_start, comment_start, ..self };
        // The Zip64 records may have stayed on the disk before.
        match zip64_before(set, comment_start - EndRecord::LENGTH as u64) {
            Ok(Zip64End::Found(start, record)) if !self.is_zip64 => {
                Self { record, is_zip64: true, start, ..moved }
            }
            _ => moved,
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

    /// Where the directory is said to end.
    pub fn archive_size(&self) -> u64 {
        self.record.directory.offset.saturating_add(self.record.directory_size)
    }

    /// Whether the disk starts with the rest of a directory, or is too short to tell.
    fn follows_central_records(&self, source: &dyn Source) -> io::Result<bool> {
        const SAMPLE: usize = 4096;
        Ok(self.start < SAMPLE as u64
            || memmem::find(&source.bytes(0, SAMPLE)?, CentralRecord::SIGNATURE).is_some())
    }

    /// Whether no more than padding, or one block of anything, follows the comment.
    fn ends_the_file(&self, source: &dyn Source) -> io::Result<bool> {
        let rest = source.length().saturating_sub(self.stated_end());
        let is_cut = source.length() < self.stated_end() && self.start > 0;
        Ok(!is_cut
            && (rest <= XMODEM_BLOCK
                || is_padding(&source.bytes(self.stated_end(), XMODEM_BLOCK as usize)?)))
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
        let is_unchecked = if is_empty {
            directory.offset == self.start
                || (directory.offset == 0 && self.stated_end() == source.length())
        } else {
            let starts_earlier = directory.disk < this_disk && self.start <= directory_size;
            // Some writers give the record's own disk as the directory's, even if it is alone there.
            let is_alone = self.start == 0 && directory.disk == this_disk;
            self.is_of_a_set()
                && (starts_earlier || is_alone)
                && self.ends_the_file(source)?
                && self.follows_central_records(source)?
        };
        Ok(if is_unchecked { Evidence::Unchecked } else { Evidence::Against })
    }
}

/// What stands in front of an end record: a Zip64 end record and its locator (APPNOTE 4.3.14 and
/// 4.3.15), the locator alone, or neither.
enum Zip64End {
    Found(u64, EndRecord),
    OnEarlierDisk { last: Disk },
    None,
}

fn zip64_before(source: &dyn Source, position: u64) -> io::Result<Zip64End> {
    let Some(locator) = position.checked_sub(EndRecord::LOCATOR_LENGTH as u64) else {
        return Ok(Zip64End::None);
    };
    let mut buffer = [0; EndRecord::ZIP64_LENGTH];
    let Some((stated, last)) = EndRecord::parse_locator(source.fill(locator, &mut buffer)?) else {
        return Ok(Zip64End::None);
    };
    // The stated offset is wrong behind a prefix, and the usual length for a record with extensions.
    let usual = locator.checked_sub(EndRecord::ZIP64_LENGTH as u64);
    for start in usual.into_iter().chain([stated.offset]).filter(|start| *start < locator) {
        if let Some(record) = EndRecord::parse_zip64(source.fill(start, &mut buffer)?) {
            return Ok(Zip64End::Found(start, record));
        }
    }
    Ok(if stated.disk < last { Zip64End::OnEarlierDisk { last } } else { Zip64End::None })
}

/// An end record whose directory is there, or else the last that cannot be checked.
pub(crate) fn find_end(source: &dyn Source) -> io::Result<Option<End>> {
    let mut unchecked = None;
    let last = search(source, 0..source.length(), Direction::Backward, |end| {
        let evidence = end.evidence(source)?;
        if evidence == Evidence::Unchecked {
            unchecked.get_or_insert(*end);
        }
        Ok(evidence == Evidence::Directory && !end.is_of_a_member(source)?)
    })?;
    let Some(last) = last else {
        if let Some(cut) = cut_end::find(source)?
            && cut.evidence(source)? == Evidence::Directory
            && !cut.is_of_a_member(source)?
        {
            return Ok(Some(cut));
        }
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
        let Some(earlier) = search(source, 0..start, Direction::Backward, is_sound)? else { break };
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

/// The end record of a shorter archive that was saved over the one with `old` and its `entries`,
/// by a program that did not cut the file. Its offsets count from the same place, and it lies where
/// an old member should.
pub(crate) fn saved_over(
    source: &dyn Source,
    old: &End,
    entries: &[Entry],
) -> io::Result<Option<End>> {
    /// This keeps a large archive quick to open. Beyond it, the overwritten members fail instead.
    const REACH: u64 = 16 << 20;
    let start = old.late_start();
    let range = 0..old.directory_by_size().unwrap_or(0).min(REACH);
    let first = search(source, range, Direction::Forward, |end| {
        Ok(end.late_start() == start && end.evidence(source)? == Evidence::Directory)
    })?;
    Ok(first.filter(|new| {
        let offset = new.start.saturating_sub(start.unwrap_or(0));
        entries.iter().any(|entry| {
            let header = LocalRecord::length(&entry.header) as u64;
            let within = offset.checked_sub(entry.place.offset);
            within.is_some_and(|within| within < entry.compressed_size().saturating_add(header))
        })
    }))
}

fn search(
    source: &dyn Source,
    range: Range<u64>,
    direction: Direction,
    mut accept: impl FnMut(&End) -> io::Result<bool>,
) -> io::Result<Option<End>> {
    source.find(range, (EndRecord::SIGNATURE, EndRecord::LENGTH), direction, |position, bytes| {
        // A run of signatures is passed over without a read for each.
        let could_be = |(record, _): (EndRecord, u16)| {
            record.directory.disk < record.this_disk
                || position == 0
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
    })
}

/// The local header that the source starts with, after a spanning marker if there is one.
pub(crate) fn first_header(source: &dyn Source) -> io::Result<Option<Header>> {
    let mut buffer = [0; LocalRecord::FIXED_LENGTH + SPANNING_MARKER.len()];
    let head = source.fill(0, &mut buffer)?;
    let after_marker =
        head.strip_prefix(SPANNING_MARKER).or_else(|| head.strip_prefix(ONE_DISK_MARKER));
    Ok(LocalRecord::parse_header(after_marker.unwrap_or(head)).filter(Header::is_plausible))
}
