//! Goes from one file's name to the set that it belongs to.

use std::path::{Path, PathBuf};

use super::files::Files;
use super::names::{DiskNames, Part};
use super::remains::Remains;
use super::set::{DiskSet, DiskSource, Ending};
use crate::error::Result;
use crate::format::header::{Disk, LocalRecord, SPANNING_MARKER};
use crate::read::directory::end::{self, End};
use crate::read::open::{end_of, named};
use crate::read::{Archive, ReadOptions};
use crate::storage::source::Source;

/// What shows that a numbered file is part of a set. Its name does not: FidoNet's weekly
/// `NODEDIFF.Z05` and `NODEDIFF.Z12` are whole archives.
enum Membership {
    /// A `.zip` beside it ends a set that has such a disk.
    Ended { last: PathBuf, end: End },
    /// The `.z01` beside it starts a set, or two parts in a row are from the middle of one. `first`
    /// is the first part at hand.
    Started { first: PathBuf },
}

impl ReadOptions {
    pub(crate) fn finder(&self) -> Finder<'_> {
        Finder { options: self, files: Files::System }
    }
}

/// Opens files by name, each with the other parts of its set.
pub(crate) struct Finder<'a> {
    pub options: &'a ReadOptions,
    pub files: Files,
}

impl Finder<'_> {
    pub fn open(&self, path: &Path) -> Result<Archive> {
        let opened = match Part::of(path).filter(|_| self.files.is_file(path)) {
            Some(Part::Numbered(disk)) => self.open_numbered(path, disk),
            Some(Part::Piece(_)) if !self.is_whole_zip(path) => self.open_pieces(path),
            _ => self.open_last(path),
        };
        named(opened, path)
    }

    /// If `path` is a numbered part of a set, the file that stands for that set: its `.zip`, or
    /// without that its first part.
    pub fn set_of(&self, path: &Path) -> Option<PathBuf> {
        let part = Part::of(path).filter(|part| *part != Part::Last && self.files.is_file(path))?;
        let names = DiskNames::beside(path, &self.files);
        match part {
            Part::Numbered(disk) if !is_whole(&self.open_alone(path)) => {
                let (Membership::Ended { last: file, .. } | Membership::Started { first: file }) =
                    self.membership(disk, &names).ok()??;
                Some(file)
            }
            Part::Piece(_) if !self.is_whole_zip(path) => {
                // Only a first piece that is missing makes it worth reading the folder.
                let usual = [0, 1].map(|number| names.expected(Part::Piece(number)));
                let first = usual.into_iter().find(|first| self.files.is_file(first));
                let first = first.or_else(|| names.find(Part::Piece(names.pieces().next()?)))?;
                Some(if self.is_whole_zip(&first) { path.into() } else { first })
            }
            _ => None,
        }
    }

    /// The file at `path` or, if it is part of a set, all parts at hand.
    pub fn remains(&self, path: &Path) -> Result<Remains> {
        let names = DiskNames::beside(path, &self.files);
        let is_split = Part::of(path).is_some_and(|part| match part {
            Part::Numbered(_) | Part::Piece(_) => self.set_of(path).is_some(),
            // Looking for a first part lists the folder, which is too slow for each archive of a CD.
            Part::Last => {
                !(self.files.is_file(path) && self.is_whole_zip(path))
                    && self.has_earlier_parts(path, &names)
            }
        });
        if !is_split {
            return Ok(Remains::of_one(Box::new(self.files.open(path)?)));
        }
        let (mut disks, mut previous) = (Vec::new(), None);
        for (part, file) in names.all().iter().filter(|(_, file)| !self.is_whole_zip(file)) {
            disks.extend((!part.may_follow(previous.replace(*part))).then_some(None));
            disks.push(Some(self.files.open_disk(file)?));
        }
        Ok(Remains::of_set(disks, self.open(path)))
    }

    /// Whether a set starts beside `last`, or `last` ends one of which some other part is there.
    /// Only the end of a set is worth listing the folder, which may hold thousands of cut archives.
    fn has_earlier_parts(&self, last: &Path, names: &DiskNames) -> bool {
        let [lower, upper] = ["z01", "Z01"].map(|extension| last.with_extension(extension));
        let name = lower.file_name().unwrap_or_default();
        let others = [name.to_ascii_lowercase(), name.to_ascii_uppercase()];
        let [all_lower, all_upper] = others.map(|name| last.with_file_name(name));
        let firsts = [lower, upper, all_lower, all_upper];
        if firsts.iter().any(|first| self.files.is_file(first) && self.is_first_disk(first)) {
            return true;
        }
        let end = self.files.is_file(last).then(|| self.end_of_set(last).ok()?).flatten();
        end.is_some_and(|end| {
            let mut parts = names.all().iter();
            parts.any(|(part, _)| *part < Part::Numbered(end.record.this_disk))
        })
    }

    /// Opens a file without looking for other parts.
    fn open_alone(&self, path: &Path) -> Result<Archive> {
        self.options.open_source(self.files.open(path)?)
    }

    fn open_last(&self, path: &Path) -> Result<Archive> {
        let source = self.files.open(path)?;
        match end_of(&source) {
            Ok(end) if end.is_of_a_set() => {
                self.open_split(DiskNames::beside(path, &self.files), source, end)
            }
            Ok(end) => self.options.open_whole(Box::new(source), end),
            // The first floppy of a set, on its own.
            Err(_) if has_spanning_marker(&source) => {
                self.options.open_without_last_disk(vec![source])
            }
            Err(error) => Err(error),
        }
    }

    fn open_numbered(&self, path: &Path, disk: Disk) -> Result<Archive> {
        let alone = self.open_alone(path);
        if is_whole(&alone) {
            return alone;
        }
        let names = DiskNames::beside(path, &self.files);
        match self.membership(disk, &names)? {
            Some(Membership::Ended { last, end }) => {
                self.open_split(names, self.files.open_disk(&last)?, end)
            }
            Some(Membership::Started { .. }) => {
                let numbers = names.all().iter().filter_map(|(part, _)| match part {
                    Part::Numbered(disk) => Some(disk.0 + 1),
                    _ => None,
                });
                let disks = self.open_parts(&names, numbered(numbers.max().unwrap_or(0)))?;
                let set = DiskSet::new(disks, Ending::Lost).named(names, Part::FIRST);
                self.options.open_headless(set)
            }
            None => alone,
        }
    }

    fn open_split(&self, names: DiskNames, last: DiskSource, end: End) -> Result<Archive> {
        let mut disks = self.open_parts(&names, numbered(end.record.this_disk.0))?;
        // With no numbered file in sight, these may as well be floppies, whose names we cannot guess.
        if disks.iter().all(Option::is_none) {
            return self.options.open_floppies(vec![last]);
        }
        disks.push(Some(last));
        self.options.open_set(DiskSet::new(disks, Ending::Known).named(names, Part::FIRST), end)
    }

    fn open_pieces(&self, path: &Path) -> Result<Archive> {
        let names = DiskNames::beside(path, &self.files);
        let first = names.pieces().next().map_or(1, |lowest| lowest.min(1));
        let last = names.pieces().next_back().unwrap_or(first);
        let pieces = self.open_parts(&names, (first..=last).map(Part::Piece))?;
        // The disks of a split archive are sometimes given such names too.
        if let Some(Some(last)) = pieces.last()
            && end::find_end(last)?.is_some_and(|end| end.is_of_a_set())
        {
            return self.options.open_floppies(pieces.into_iter().flatten().collect());
        }
        self.options.open_pieces(DiskSet::of_pieces(pieces).named(names, Part::Piece(first)))
    }

    fn open_parts(
        &self,
        names: &DiskNames,
        parts: impl Iterator<Item = Part>,
    ) -> Result<Vec<Option<DiskSource>>> {
        let open = |part| names.find(part).map(|path| self.files.open_disk(&path)).transpose();
        parts.map(open).collect()
    }

    fn membership(&self, disk: Disk, names: &DiskNames) -> Result<Option<Membership>> {
        if let Some(last) = names.find(Part::Last)
            && let Some(end) = self.end_of_set(&last)?.filter(|end| disk < end.record.this_disk)
        {
            return Ok(Some(Membership::Ended { last, end }));
        }
        let first = names.find(Part::FIRST).filter(|first| self.is_first_disk(first));
        let first = first.or_else(|| self.first_of_middle_parts(names));
        Ok(first.map(|first| Membership::Started { first }))
    }

    /// The first part at hand, if all are from the middle of a set. Two of them must have
    /// numbers in a row, as `.z64` and `.z80` are also the extensions of other formats.
    fn first_of_middle_parts(&self, names: &DiskNames) -> Option<PathBuf> {
        let parts = names.all();
        let is_in_row = |pair: &[(Part, PathBuf)]| pair[1].0.may_follow(Some(pair[0].0));
        let is_middle = |(part, path): &(Part, PathBuf)| {
            matches!(part, Part::Numbered(Disk(1..)))
                && self.files.open(path).is_ok_and(|file| !is_own_archive(&file))
        };
        // A part may start with a header, but if all do they are rather archives that were cut.
        let starts_in_data = |(_, path): &(Part, PathBuf)| {
            self.files.open(path).is_ok_and(|file| !starts_with_header(&file))
        };
        let is_set = parts.windows(2).any(is_in_row)
            && parts.iter().all(is_middle)
            && parts.iter().any(starts_in_data);
        parts.first().filter(|_| is_set).map(|(_, path)| path.clone())
    }

    /// Whether the file is a sound archive on one disk, and so no part of a set.
    fn is_whole_zip(&self, path: &Path) -> bool {
        let unlimited = Finder { options: &ReadOptions::new(), files: self.files.clone() };
        is_whole(&unlimited.open_alone(path)) && matches!(self.end_of_set(path), Ok(None))
    }

    fn end_of_set(&self, path: &Path) -> Result<Option<End>> {
        let end = self.files.open(path).and_then(|source| Ok(end::find_end(&source)?));
        Ok(end.map_err(|error| error.in_file(path))?.filter(End::is_of_a_set))
    }

    fn is_first_disk(&self, path: &Path) -> bool {
        self.files.open(path).is_ok_and(|source| has_spanning_marker(&source))
    }
}

fn numbered(count: u32) -> impl Iterator<Item = Part> {
    (0..count).map(|index| Part::Numbered(Disk(index)))
}

fn is_whole(opened: &Result<Archive>) -> bool {
    opened.as_ref().is_ok_and(|archive| {
        let starts_at_once = archive.layout.prefix_size() <= SPANNING_MARKER.len() as u64;
        archive.damage().is_empty() && starts_at_once && !archive.locator.lacks_start
    })
}

fn has_spanning_marker(source: &dyn Source) -> bool {
    source.has(0, SPANNING_MARKER).unwrap_or(false)
}

fn starts_with_header(source: &dyn Source) -> bool {
    source.has(0, LocalRecord::SIGNATURE).unwrap_or(false)
}

/// Whether it starts and ends as an archive does, whatever lies between.
fn is_own_archive(source: &dyn Source) -> bool {
    starts_with_header(source) && end::find_end(source).is_ok_and(|end| end.is_some())
}
