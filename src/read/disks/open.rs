//! Opens a split archive, a set of floppies or a row of pieces, with or without all its parts.

use super::set::{DiskMap, DiskSet, DiskSource, Ending};
use super::{floppies, padding};
use crate::error::{ErrorKind, Result};
use crate::format::header::Disk;
use crate::read::directory::end::{self, End};
use crate::read::directory::headless;
use crate::read::directory::layout::Layout;
use crate::read::directory::records::Directory;
use crate::read::member::header_locator::HeaderLocator;
use crate::read::open::end_of;
use crate::read::{Archive, ReadOptions};
use crate::storage::source::Source;

impl ReadOptions {
    /// Opens disks that have no names to tell their order.
    pub(crate) fn open_floppies(&self, mut given: Vec<DiskSource>) -> Result<Archive> {
        let mut found = None;
        for (index, disk) in given.iter().enumerate().rev() {
            if let Some(end) = end::find_end(disk)?.filter(End::is_of_a_set) {
                found = Some((index, end));
                break;
            }
        }
        let Some((index, end)) = found else { return self.open_without_last_disk(given) };
        let last = given.remove(index);
        // One file that starts like a first disk and ends like a last one holds them all.
        if given.is_empty() && end.follows_other_disks(&last)? {
            return self.open_whole(Box::new(last), end);
        }
        let open = |mut disks: Vec<Option<DiskSource>>| {
            disks.push(Some(last.clone()));
            self.open_set(DiskSet::new(disks, Ending::Known), end)
        };
        // The directory is on the last disks, so a first guess puts the gaps at the front.
        let count = end.record.this_disk.index();
        let gaps = std::iter::repeat_n(None, count.saturating_sub(given.len()));
        let guess = open(gaps.chain(given.iter().cloned().map(Some)).collect())?;
        if guess.layout.directory_size() == 0 || given.is_empty() {
            return Ok(guess);
        }
        open(floppies::arrange(&given, count, guess.entries()))
    }

    /// With no last disk to say otherwise, the files may be pieces as well as disks.
    pub(crate) fn open_without_last_disk(&self, given: Vec<DiskSource>) -> Result<Archive> {
        self.open_pieces(DiskSet::of_pieces(given.into_iter().map(Some).collect()))
    }

    pub(crate) fn open_pieces(&self, mut set: DiskSet) -> Result<Archive> {
        let read = |set: &DiskSet| {
            let end = end_of(set)?;
            Ok((end, Directory::read(set, &DiskMap::single(set.length()), &end, self)?))
        };
        let mut found: Result<_> = read(&set);
        if let Ok((end, _)) = &found
            && padding::trim_pieces(&mut set, end)?
        {
            found = read(&set);
        }
        match found {
            Ok((end, directory)) => {
                let (pieces, missing) = (set.map.clone(), set.missing().collect());
                let whole = DiskMap::single(set.length());
                let mut archive = self.assemble(Box::new(set), whole, &end, directory)?;
                archive.layout.set_disks(&pieces, missing);
                Ok(archive)
            }
            Err(error) => match error.kind() {
                ErrorKind::MissingDisk { .. } => self.open_headless(set),
                ErrorKind::NotZip => self.open_headless(set.with_lost_end()),
                kind if kind.is_damage() => self.open_headless(set.with_lost_end()),
                _ => Err(error),
            },
        }
    }

    /// `end` is as it was found on the last disk alone.
    pub(crate) fn open_set(&self, mut set: DiskSet, end: End) -> Result<Archive> {
        let place = |set: &DiskSet| end.in_set(set, set.map.last_start());
        let placed = place(&set);
        padding::trim_within_directory(&mut set, &placed)?;
        let mut directory = match Directory::read(&set, &set.map, &place(&set), self) {
            Err(error) if matches!(error.kind(), ErrorKind::MissingDisk { .. }) => {
                return self.open_headless(set);
            }
            directory => directory?,
        };
        let length = set.length();
        padding::trim_within_members(&mut set, &directory.entries, placed.record.directory)?;
        directory.start = directory.start.saturating_sub(length - set.length());
        let (end, disks, missing) = (place(&set), set.map.clone(), set.missing().collect());
        let mut archive = self.assemble(Box::new(set), disks, &end, directory)?;
        archive.layout.missing = missing;
        Ok(archive)
    }

    /// Opens a set whose directory is on a missing disk.
    pub(crate) fn open_headless(&self, set: DiskSet) -> Result<Archive> {
        let entries = headless::entries(&set, &set.map.present(), self)?;
        if let (true, Some(missing)) = (entries.is_empty(), set.missing().next()) {
            return Err(missing.into());
        }
        let layout = Layout::without_directory(&set);
        let locator = HeaderLocator::new(set.map.clone(), Disk(0), 0, u64::MAX);
        let mut archive = Archive::new(Box::new(set), entries, locator, layout, self);
        archive.settle_encoding();
        Ok(archive)
    }
}
