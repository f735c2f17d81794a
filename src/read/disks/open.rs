//! Opens a split archive or a set of floppies, with or without all its disks.

use std::path::{Path, PathBuf};

use super::floppies;
use super::names::{DiskNames, Part};
use super::set::{DiskSet, DiskSource, Ending};
use crate::error::{Error, ErrorKind, Result};
use crate::format::header::{Disk, SPANNING_MARKER};
use crate::read::directory::end::{self, End};
use crate::read::directory::headless;
use crate::read::directory::layout::Layout;
use crate::read::directory::records::Directory;
use crate::read::member::header_locator::HeaderLocator;
use crate::read::source::{FileSource, Source, open_disk};
use crate::read::{Archive, ReadOptions};

/// What shows that a numbered file is part of a set. Its name does not: FidoNet's weekly
/// `NODEDIFF.Z05` and `NODEDIFF.Z12` are whole archives.
enum Membership {
    /// A `.zip` beside it ends a set that has such a disk.
    Ended { last: PathBuf, end: End },
    /// The `.z01` beside it starts a set.
    Started { first: PathBuf },
}

impl Membership {
    fn of(disk: Disk, names: &DiskNames) -> Result<Option<Self>> {
        if let Some(last) = names.find(Part::Last)
            && let Some(end) = end_of_set(&last)?.filter(|end| disk < end.record.this_disk)
        {
            return Ok(Some(Self::Ended { last, end }));
        }
        Ok(names
            .find(Part::FIRST)
            .filter(|first| is_first_disk(first))
            .map(|first| Self::Started { first }))
    }
}

impl ReadOptions {
    /// If `path` is a numbered part of a set, the file that stands for that set: its `.zip`, or
    /// without that its `.z01`.
    pub(crate) fn set_of(&self, path: &Path) -> Option<PathBuf> {
        let Part::Numbered(disk) = Part::of(path)? else { return None };
        if is_whole(&self.open_alone(path)) {
            return None;
        }
        match Membership::of(disk, &DiskNames::beside(path)).ok()?? {
            Membership::Ended { last: file, .. } | Membership::Started { first: file } => {
                Some(file)
            }
        }
    }

    /// The bytes of the file at `path` or, if it is part of a split archive, of all parts at hand.
    pub(crate) fn joined_source(&self, path: &Path) -> Result<Box<dyn Source>> {
        let names = DiskNames::beside(path);
        let is_split = Part::of(path).is_some_and(|part| match part {
            Part::Numbered(_) => self.set_of(path).is_some(),
            Part::Last => {
                names.find(Part::FIRST).is_some_and(|first| is_first_disk(&first))
                    && !is_whole_zip(path)
            }
        });
        if !is_split {
            return Ok(Box::new(FileSource::open(path)?));
        }
        let parts = names.all().iter().filter(|(_, file)| !is_whole_zip(file));
        let disks = parts.map(|(_, file)| open_disk(file).map(Some)).collect::<Result<_>>()?;
        Ok(Box::new(DiskSet::new(disks, Ending::Known, None)))
    }

    /// An [`ErrorKind::MissingDisk`] for each part that the split archive at `path` is known to lack.
    pub(crate) fn missing_parts(&self, path: &Path) -> Vec<Error> {
        let missing = match self.open(path) {
            Ok(archive) => archive.layout.missing_disks(),
            Err(error) => vec![error],
        };
        let is_missing_disk = |error: &Error| matches!(error.kind(), ErrorKind::MissingDisk { .. });
        missing.into_iter().filter(is_missing_disk).map(|error| error.in_file(path)).collect()
    }

    pub(crate) fn open_numbered(&self, path: &Path, disk: Disk) -> Result<Archive> {
        let alone = self.open_alone(path);
        if is_whole(&alone) || !path.exists() {
            return alone;
        }
        let names = DiskNames::beside(path);
        match Membership::of(disk, &names)? {
            Some(Membership::Ended { last, end }) => self.open_split(names, &last, end),
            Some(Membership::Started { .. }) => {
                let count = names.all().keys().filter_map(|part| match part {
                    Part::Numbered(disk) => Some(disk.0 + 1),
                    Part::Last => None,
                });
                let files = numbered_files(&names, count.max().unwrap_or(0))?;
                self.open_headless(DiskSet::new(files, Ending::Lost, Some(names)))
            }
            None => alone,
        }
    }

    pub(crate) fn open_split(&self, names: DiskNames, last: &Path, end: End) -> Result<Archive> {
        let mut files = numbered_files(&names, end.record.this_disk.0)?;
        // With no numbered file in sight, these may as well be floppies, whose names we cannot guess.
        let names = files.iter().any(Option::is_some).then_some(names);
        files.push(Some(open_disk(last)?));
        self.open_set(DiskSet::new(files, Ending::Known, names), end)
    }

    pub(crate) fn open_floppies(&self, mut given: Vec<DiskSource>) -> Result<Archive> {
        let mut found = None;
        for (index, disk) in given.iter().enumerate().rev() {
            if let Some(end) = end::find_end(disk)?.filter(End::is_of_a_set) {
                found = Some((index, end));
                break;
            }
        }
        let Some((index, end)) = found else { return self.open_without_last_disk(&given) };
        let last = given.remove(index);
        let open = |mut files: Vec<Option<DiskSource>>| {
            files.push(Some(last.clone()));
            self.open_set(DiskSet::new(files, Ending::Known, None), end)
        };
        // The directory is on the last disks, so a first guess puts the gaps at the front.
        let count = end.record.this_disk.index();
        let gaps = std::iter::repeat_n(None, count.saturating_sub(given.len()));
        let guess = open(gaps.chain(given.iter().cloned().map(Some)).collect())?;
        if guess.layout.directory_size() == 0 {
            return Ok(guess);
        }
        open(floppies::arrange(&given, count, guess.entries()))
    }

    /// The files may also be the pieces of one archive that was simply cut up.
    pub(crate) fn open_without_last_disk(&self, given: &[DiskSource]) -> Result<Archive> {
        let set = |ending| DiskSet::new(given.iter().cloned().map(Some).collect(), ending, None);
        let joined = self.open_source(set(Ending::Known));
        match joined {
            Err(error) if error.kind().is_damage() || matches!(error.kind(), ErrorKind::NotZip) => {
                self.open_headless(set(Ending::Lost))
            }
            joined => joined,
        }
    }

    fn open_set(&self, set: DiskSet, end: End) -> Result<Archive> {
        let (disks, missing) = (set.map.clone(), set.missing().collect());
        let end = end.moved_by(disks.last_start());
        let directory = match Directory::read(&set, &disks, &end, self) {
            Err(error) if matches!(error.kind(), ErrorKind::MissingDisk { .. }) => {
                return self.open_headless(set);
            }
            directory => directory?,
        };
        let mut archive = self.assemble(Box::new(set), disks, &end, directory)?;
        archive.layout.missing = missing;
        Ok(archive)
    }

    fn open_headless(&self, set: DiskSet) -> Result<Archive> {
        let entries = headless::entries(&set, &set.map.present(), self)?;
        if let (true, Some(missing)) = (entries.is_empty(), set.missing().next()) {
            return Err(missing.into());
        }
        let layout = Layout::without_directory(&set);
        let locator = HeaderLocator::new(set.map.clone(), Disk(0), 0);
        Ok(Archive::new(Box::new(set), entries, locator, layout, self))
    }
}

fn numbered_files(names: &DiskNames, count: u32) -> Result<Vec<Option<DiskSource>>> {
    let paths = (0..count).map(|index| names.find(Part::Numbered(Disk(index))));
    paths.map(|path| path.as_deref().map(open_disk).transpose()).collect()
}

fn is_whole(opened: &Result<Archive>) -> bool {
    let starts_at_once =
        |archive: &Archive| archive.layout.prefix_size() <= SPANNING_MARKER.len() as u64;
    opened.as_ref().is_ok_and(|archive| archive.damage().is_empty() && starts_at_once(archive))
}

/// Whether the file is a sound archive on one disk, and so no part of a set.
fn is_whole_zip(path: &Path) -> bool {
    is_whole(&ReadOptions::new().open_alone(path)) && matches!(end_of_set(path), Ok(None))
}

fn end_of_set(path: &Path) -> Result<Option<End>> {
    let end = FileSource::open(path).and_then(|source| end::find_end(&source));
    Ok(end.map_err(|error| Error::from(error).in_file(path))?.filter(End::is_of_a_set))
}

pub(crate) fn is_first_disk(path: &Path) -> bool {
    let has_marker = |source: &dyn Source| source.has(0, SPANNING_MARKER).unwrap_or(false);
    path.is_file() && FileSource::open(path).is_ok_and(|source| has_marker(&source))
}
