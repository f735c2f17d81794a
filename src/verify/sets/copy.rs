//! Writes the roms that were found as `SET/NAME`.

use std::io::{self, Write};
use std::ops::Range;
use std::sync::Arc;

use super::found::{Found, Origin};
use super::keys::without_archive_extension;
use super::report::{RomFinding, SetFinding};
use super::sums::Sums;
use crate::error::{Error, ErrorKind, Result};
use crate::extract::destination::{Destination, Placed};
use crate::extract::metadata::Metadata;
use crate::extract::names::{Planned, plan_names};
use crate::format::date::DosDateTime;
use crate::format::entry::EntryKind;
use crate::lists::dat::RomKind;
use crate::read::{Archive, ReadOptions};
use crate::verify::loose::modified;
use crate::verify::units::units;
use crate::verify::{Copied, Verdict, VerifyOptions};
use crate::walk::Node;
use crate::workers::with_workers;

pub(super) fn all(
    sets: &mut [SetFinding<'_>],
    destination: &Destination,
    options: &VerifyOptions,
    read: &ReadOptions,
) -> Result<()> {
    // With all roms, so that a name does not depend on which others were found.
    let names = sets.iter().flat_map(|set| set.roms.iter().map(|rom| name_of_copy(set, rom)));
    let (planned, _) = plan_names(names, destination);
    let jobs = Vec::from_iter(sets.iter().flat_map(|set| {
        let is_present = set.roms.iter().any(|rom| rom.verdict.is_accounted_for());
        set.roms.iter().map(move |rom| (rom, source(rom, is_present)))
    }));
    let read = &read.clone().monitor(read.monitor.uncounted());
    let copy_unit = |unit: Range<usize>| {
        let mut copier = Copier { destination, read, archive: None };
        Vec::from_iter(unit.map(|position| {
            let (rom, file) = jobs[position];
            let file = file.filter(|_| !read.monitor.is_cancelled())?;
            Some(Box::new(copier.copy(rom, file, &planned[position])))
        }))
    };
    let units = units(jobs.iter().map(|(_, file)| file.map_or(0, |file| file.file.size())));
    let copies: Vec<_> =
        with_workers(options.jobs, |workers| workers.map(units, copy_unit).flatten().collect());
    for (rom, copied) in sets.iter_mut().flat_map(|set| &mut set.roms).zip(copies) {
        rom.copied = copied;
    }
    read.monitor.check()
}

fn name_of_copy(set: &SetFinding<'_>, rom: &RomFinding<'_>) -> (String, EntryKind) {
    let kind = if rom.rom.kind == RomKind::Folder { EntryKind::Folder } else { EntryKind::File };
    (format!("{}/{}", without_archive_extension(&set.name), rom.name), kind)
}

/// The file to copy for `rom`. Another rom's file may complete a set that `is_present`, but does
/// not make a folder for each absent set that has it too.
fn source<'a>(rom: &'a RomFinding<'_>, is_present: bool) -> Option<&'a Found> {
    let is_copied =
        rom.verdict.is_accounted_for() || (rom.verdict == Verdict::Missing && is_present);
    rom.found.as_deref().filter(|_| is_copied)
}

struct Copier<'a> {
    destination: &'a Destination,
    read: &'a ReadOptions,
    /// The last that was opened, as the next rom is mostly in it too.
    archive: Option<(Arc<Node>, Archive)>,
}

impl Copier<'_> {
    fn copy(&mut self, rom: &RomFinding<'_>, file: &Found, planned: &Planned) -> Copied {
        let placed = match rom.rom.kind {
            RomKind::Folder => self.destination.put_folder(&planned.path),
            _ => self.put_file(rom, file, planned).map_err(|error| error.in_file(file.file.path())),
        };
        Copied::new(placed, planned, &rom.name)
    }

    fn put_file(
        &mut self,
        rom: &RomFinding<'_>,
        file: &Found,
        planned: &Planned,
    ) -> Result<Placed> {
        let (destination, read) = (self.destination, self.read);
        let algorithms = file.file.hashes().map(|hash| hash.algorithm()).collect();
        let put = |own: Metadata, copy: &dyn Fn(&mut dyn Write) -> Result<Sums>| {
            let modified = rom.modified().map(DosDateTime::to_system_time).or(own.modified);
            // The file may have changed, or a failing disk may give other bytes this time.
            let mut content = |output: &mut dyn Write| match copy(output)?.are_those_of(&file.file)
            {
                true => Ok(()),
                false => Err(changed()),
            };
            destination.put_file(&planned.path, Metadata { modified, ..own }, &mut content)
        };
        match &file.origin {
            Origin::Member(node, index) => {
                let archive = self.open(node)?;
                let entry = archive.entries().get(*index).ok_or_else(changed)?;
                put(entry.into(), &|output| Sums::of_member((archive, entry), algorithms, output))
            }
            Origin::Loose(node, _) => {
                let own = Metadata { modified: modified(node), ..Metadata::default() };
                put(own, &|output| Sums::of_loose((node, read), algorithms, output))
            }
            Origin::Nowhere => Err(changed()),
        }
    }

    fn open(&mut self, node: &Arc<Node>) -> Result<&Archive> {
        let kept = self.archive.take().filter(|(last, _)| Arc::ptr_eq(last, node));
        let archive =
            kept.map_or_else(|| node.open_archive(self.read), |(_, archive)| Ok(archive))?;
        Ok(&self.archive.insert((Arc::clone(node), archive)).1)
    }
}

fn changed() -> Error {
    ErrorKind::Read(io::Error::other("it has changed since it was checked")).into()
}
