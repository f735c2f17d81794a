//! How an archive lies in its file: what comes before and after it, and what is odd about that.

use std::io;
use std::ops::Range;

use super::diagnose::starts_program;
use super::end::{self, End};
use super::false_start;
use super::records::Directory;
use crate::error::{Error, ErrorKind};
use crate::format::entry::Entry;
use crate::format::header::{CentralRecord, LocalRecord, ONE_DISK_MARKER, SPANNING_MARKER};
use crate::note::Note;
use crate::read::disks::set::{DiskMap, DiskSet, MissingDisk};
use crate::read::member::header_locator::HeaderLocator;
use crate::read::reading::LocalClaims;
use crate::storage::filler::is_padding;
use crate::storage::source::Source;

/// Trailing bytes are called padding by this many at their start.
const PADDING_SAMPLE: usize = 1024;

/// A sign that the file holds members which the directory does not give.
#[derive(Clone, Copy, Debug)]
enum Gap {
    DirectoryOnMissingDisk,
    IncompleteDirectory { stated: u64, found: u64 },
    UnlistedMembers,
}

/// How an archive lies in its file, or in its set of disks.
#[derive(Clone, Debug, Default)]
pub struct Layout {
    /// The stretches of the source that are on disks at hand.
    pub(crate) present: Vec<Range<u64>>,
    prefix_size: u64,
    directory_size: u64,
    trailing_size: u64,
    disks: usize,
    is_zip64: bool,
    gap: Option<Gap>,
    /// Whether the first member's local header is gone, or is not as the directory describes it.
    pub(crate) has_odd_start: bool,
    pub(crate) missing: Vec<MissingDisk>,
    pub(crate) comment: Vec<u8>,
    pub(crate) notes: Vec<Note>,
}

impl Layout {
    /// The size of the file, or of all the disks at hand.
    pub fn file_size(&self) -> u64 {
        self.present.iter().map(|stretch| stretch.end - stretch.start).sum()
    }

    /// The bytes before the first member, such as a self-extractor's program.
    pub fn prefix_size(&self) -> u64 {
        self.prefix_size
    }

    /// The size of the central directory.
    pub fn directory_size(&self) -> u64 {
        self.directory_size
    }

    /// The bytes after the archive's comment.
    pub fn trailing_size(&self) -> u64 {
        self.trailing_size
    }

    /// The number of disks, missing ones included. If the last is missing, there may be more.
    pub fn disks(&self) -> usize {
        self.disks
    }

    /// An [`ErrorKind::MissingDisk`] for each disk that is not at hand.
    pub fn missing_disks(&self) -> Vec<Error> {
        self.missing.iter().cloned().map(Error::from).collect()
    }

    /// Whether the archive has a Zip64 end record.
    pub fn is_zip64(&self) -> bool {
        self.is_zip64
    }

    pub(crate) fn damage(&self) -> Vec<Error> {
        match self.gap {
            None => Vec::new(),
            Some(Gap::DirectoryOnMissingDisk) => self.missing_disks(),
            Some(Gap::IncompleteDirectory { stated, found }) => {
                vec![ErrorKind::IncompleteDirectory { stated, found }.into()]
            }
            Some(Gap::UnlistedMembers) => vec![ErrorKind::UnlistedMembers.into()],
        }
    }

    fn of_disks(disks: &DiskMap) -> Self {
        Self { present: disks.present(), disks: disks.count(), ..Self::default() }
    }

    /// For an archive in pieces, which is measured as if it were one file.
    pub(crate) fn set_disks(&mut self, disks: &DiskMap, missing: Vec<MissingDisk>) {
        (self.present, self.disks, self.missing) = (disks.present(), disks.count(), missing);
    }

    pub(crate) fn without_directory(set: &DiskSet) -> Self {
        let gap = Some(Gap::DirectoryOnMissingDisk);
        Self { gap, missing: set.missing().collect(), ..Self::of_disks(&set.map) }
    }

    pub(crate) fn measure(
        source: &dyn Source,
        locator: &HeaderLocator,
        end: &End,
        directory: &Directory,
    ) -> io::Result<Self> {
        let mut layout = Self {
            directory_size: end.start.saturating_sub(directory.start),
            is_zip64: end.is_zip64,
            gap: end.has_neighbour.then_some(Gap::UnlistedMembers),
            comment: source.bytes(end.comment_start, end.comment_length.into())?,
            ..Self::of_disks(&locator.disks)
        };
        if layout.disks == 1 {
            layout.measure_prefix(source, locator, end, directory)?;
        }
        match directory.shift {
            0 => {}
            1.. => layout.notes.push(Note::OffsetsShifted(directory.shift.unsigned_abs())),
            _ => layout.notes.push(Note::BytesMissing(directory.shift.unsigned_abs())),
        }
        layout.measure_tail(source, end)?;
        let (stated, found) = (end.record.entries, directory.entries.len() as u64);
        // Without Zip64, the count of a large archive either wraps or stays at its highest value.
        let has_overflowed = found > u16::MAX.into() && [found & 0xffff, 0xffff].contains(&stated);
        if found < stated {
            layout.gap = Some(Gap::IncompleteDirectory { stated, found });
        } else if found > stated && !has_overflowed {
            layout.notes.push(Note::WrongCount(stated));
        }
        Ok(layout)
    }

    fn measure_prefix(
        &mut self,
        source: &dyn Source,
        locator: &HeaderLocator,
        end: &End,
        directory: &Directory,
    ) -> io::Result<()> {
        self.prefix_size = match directory.entries.iter().min_by_key(|entry| entry.place.offset) {
            Some(first) => {
                let found = locator.find_header(source, first).ok();
                let local = found.as_ref().and_then(|found| LocalRecord::parse(&found.bytes));
                self.has_odd_start = !local.is_some_and(|local| is_header_of(&local, first));
                found.map_or(0, |found| found.start)
            }
            None => directory.start,
        };
        if self.prefix_size == 0 {
            return Ok(());
        }
        let mut buffer = [0; 4];
        let head = source.fill(0, &mut buffer)?;
        if self.prefix_size == 4 && (head == SPANNING_MARKER || head == ONE_DISK_MARKER) {
            self.notes.push(Note::SpanningMarker);
        } else if let Ok(start @ 1..) = u64::try_from(directory.shift)
            && false_start::fills(source, 0, start..end.stated_end())?
        {
            self.notes.push(Note::FalseStart(start));
        } else if starts_program(head) {
            self.notes.push(Note::SelfExtractor(self.prefix_size));
        } else {
            self.notes.push(Note::Prefix(self.prefix_size));
            if directory.shift > 0 && end::first_header(source)?.is_some() {
                self.gap = Some(Gap::UnlistedMembers);
            }
        }
        Ok(())
    }

    fn measure_tail(&mut self, source: &dyn Source, end: &End) -> io::Result<()> {
        if end.comment_start > source.length() {
            self.notes.push(Note::EndRecordCut(end.comment_start - source.length()));
        } else if end.stated_end() > source.length() {
            self.notes.push(Note::CommentCut(end.stated_end() - source.length()));
        }
        self.trailing_size = source.length().saturating_sub(end.stated_end());
        if self.trailing_size == 0 {
            return Ok(());
        }
        let sample = source.bytes(end.stated_end(), PADDING_SAMPLE)?;
        let is_padding = is_padding(&sample);
        self.notes
            .push(if is_padding { Note::Padding } else { Note::TrailingBytes }(self.trailing_size));
        let central = || CentralRecord::parse_header(&sample).map(|(header, _)| header);
        let next = LocalRecord::parse_header(&sample).or_else(central);
        if self.prefix_size > 0 && next.is_some_and(|header| header.is_plausible()) {
            self.gap = Some(Gap::UnlistedMembers);
        }
        Ok(())
    }
}

/// Whether `local` has the name, the date and any sums of `entry`.
fn is_header_of(local: &LocalRecord<'_>, entry: &Entry) -> bool {
    local.name == entry.raw_name()
        && local.header.modified == entry.header.modified
        && LocalClaims::from(local).unwrapped(entry).sums.is_none_or(|sums| sums == entry.sums)
}
