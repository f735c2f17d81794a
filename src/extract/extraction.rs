//! The extraction of one archive: names planned first, members in any order, links and folders last.

use std::borrow::Cow;
use std::cmp::Reverse;
use std::io::{self, Write};

use super::ExtractOptions;
use super::destination::{Destination, Placed};
use super::links::LONGEST_TARGET;
use super::metadata::Metadata;
use super::names::{Planned, Taken, plan_names};
use crate::error::{Error, ErrorKind, Result};
use crate::format::attributes::{Attributes, Host};
use crate::format::entry::{Entry, EntryKind};
use crate::format::safe_path::SafePath;
use crate::note::Note;
use crate::read::digest::{NewDigest, copy_digested};
use crate::read::{Archive, Conversion};
use crate::report::{MemberReport, Outcome};

pub(crate) struct Extraction {
    destination: Destination,
    options: ExtractOptions,
    digest: Option<NewDigest>,
    /// The members that go on disk, by ascending index.
    indexes: Vec<usize>,
    planned: Vec<Planned>,
    taken: Taken,
}

impl Extraction {
    /// `chosen` must be in the directory's order.
    pub fn plan(
        archive: &Archive,
        chosen: &[&Entry],
        destination: Destination,
        options: ExtractOptions,
        digest: Option<NewDigest>,
    ) -> Self {
        let destination = archive.files().fold(destination, Destination::protecting);
        let wanted =
            || chosen.iter().filter_map(|entry| Some((entry, wanted_name(entry, options)?)));
        let indexes = wanted().map(|(entry, _)| entry.index).collect();
        let (planned, taken) =
            plan_names(wanted().map(|(entry, name)| (name, entry.kind())), &destination);
        Self { destination, options, digest, indexes, planned, taken }
    }

    fn planned(&self, entry: &Entry) -> Option<&Planned> {
        self.planned.get(self.indexes.binary_search(&entry.index).ok()?)
    }

    fn of_kind<'a>(
        &'a self,
        archive: &'a Archive,
        kind: EntryKind,
    ) -> impl Iterator<Item = (&'a Entry, &'a Planned)> {
        let entries = self.indexes.iter().map(|index| &archive.entries()[*index]);
        entries.zip(&self.planned).filter(move |(entry, _)| entry.kind() == kind)
    }

    /// Extracts one member. `None` for a link, which waits for `make_links`.
    pub fn member(&self, archive: &Archive, entry: &Entry) -> Option<MemberReport> {
        let mut report = MemberReport::new(entry, Outcome::Done);
        let Some(planned) = self.planned(entry) else {
            return Some(MemberReport::new(entry, Outcome::Skipped));
        };
        let placed = match entry.kind() {
            EntryKind::Symlink => return None,
            EntryKind::Folder => self.destination.put_folder(&planned.path),
            _ => self.put_file(archive, entry, &planned.path, &mut report),
        };
        Some(self.conclude(archive, entry, planned, placed, report))
    }

    pub fn make_links(&self, archive: &Archive) -> Vec<MemberReport> {
        let attempt = |(entry, planned): (_, &Planned)| {
            let mut report = MemberReport::new(entry, Outcome::Done);
            (self.put_link(archive, entry, &planned.path, &mut report), report)
        };
        let attempts: Vec<_> = self.of_kind(archive, EntryKind::Symlink).map(attempt).collect();
        let settle = |((entry, planned), (link, mut report)): (
            (_, &Planned),
            (Result<Option<Placed>>, MemberReport),
        )| {
            let link =
                link.map(|link| link.filter(|link| !self.destination.withdraw_if_outside(link)));
            let placed = link.transpose().unwrap_or_else(|| {
                report = MemberReport::new(entry, Outcome::Done);
                report.notes.push(Note::LinkAsFile);
                self.put_file(archive, entry, &planned.path, &mut report)
            });
            self.conclude(archive, entry, planned, placed, report)
        };
        self.of_kind(archive, EntryKind::Symlink).zip(attempts).map(settle).collect()
    }

    pub fn finish_folders(&self, archive: &Archive) {
        let mut folders: Vec<_> = self.of_kind(archive, EntryKind::Folder).collect();
        folders.sort_by_key(|(_, planned)| Reverse(&planned.path));
        for (entry, planned) in folders {
            // If the folder could not be made, its member has failed and said why. And a date is
            // not worth a failure.
            let _ = self.destination.finish_folder(&planned.path, entry.into());
        }
    }

    /// The folder for what is inside a member that is itself an archive.
    pub fn folder_beside(&self, entry: &Entry, suffix: &str) -> Result<Destination> {
        let path = self
            .planned(entry)
            .map_or_else(|| SafePath::new(entry.name()).0, |planned| planned.path.clone());
        self.destination.subfolder(&self.taken.beside(&path, suffix))
    }

    fn put_file(
        &self,
        archive: &Archive,
        entry: &Entry,
        path: &SafePath,
        report: &mut MemberReport,
    ) -> Result<Placed> {
        let conversion = if self.options.text { Conversion::Text } else { Conversion::None };
        let mut metadata = Metadata::from(entry);
        if entry.kind() == EntryKind::Symlink {
            // A link's mode allows everything, and means nothing.
            metadata.attributes = Attributes::default();
        }
        self.destination.put_file(path, metadata, &mut |output| {
            copy_digested(archive, entry, conversion, self.digest, output)
                .map(|(verified, digest)| report.add(verified, digest))
        })
    }

    fn put_link(
        &self,
        archive: &Archive,
        entry: &Entry,
        path: &SafePath,
        report: &mut MemberReport,
    ) -> Result<Option<Placed>> {
        let mut buffer = [0; LONGEST_TARGET as usize];
        let (verified, digest) = match copy_digested(
            archive,
            entry,
            Conversion::None,
            self.digest,
            &mut &mut buffer[..],
        ) {
            Err(error) if matches!(error.kind(), ErrorKind::Write { .. }) => return Ok(None),
            copied => copied?,
        };
        let target = entry.decode_like_name(&buffer[..verified.size() as usize]);
        report.add(verified, digest);
        self.destination.put_link(path, &target, entry.into())
    }

    fn conclude(
        &self,
        archive: &Archive,
        entry: &Entry,
        planned: &Planned,
        placed: Result<Placed>,
        mut report: MemberReport,
    ) -> MemberReport {
        match placed {
            Ok(placed) => {
                report.notes.extend(placed.notes(planned.rename));
                (report.outcome, report.path) = (placed.outcome, Some(placed.path));
            }
            Err(error) => {
                if self.options.keep_broken && is_bad_content(&error) {
                    report.path = self
                        .put_partial(archive, entry, &planned.path)
                        .ok()
                        .map(|placed| placed.path);
                }
                report.outcome =
                    Outcome::Failed(error.in_member(entry.name()).in_file(archive.path()));
            }
        }
        report
    }

    fn put_partial(&self, archive: &Archive, entry: &Entry, path: &SafePath) -> Result<Placed> {
        let path = self.taken.beside(path, ".partial");
        self.destination.put_file(&path, entry.into(), &mut |output: &mut dyn Write| {
            let mut has_content = false;
            let copied = archive.rereader(entry)?.for_each_chunk(|chunk| -> io::Result<()> {
                has_content = true;
                output.write_all(chunk)
            });
            match copied {
                Err(error) if !(has_content && is_bad_content(&error)) => Err(error),
                _ => Ok(()),
            }
        })
    }
}

fn is_bad_content(error: &Error) -> bool {
    error.kind().is_damage()
        || matches!(
            error.kind(),
            ErrorKind::WrongPasswordOrDamage(_) | ErrorKind::MissingDisk { .. }
        )
}

/// The name that the options make of the member's own. `None` if it does not go on disk.
fn wanted_name(entry: &Entry, options: ExtractOptions) -> Option<Cow<'_, str>> {
    let mut name = entry.name();
    match entry.kind() {
        EntryKind::VolumeLabel => return None,
        EntryKind::Folder if options.junk_paths || SafePath::is_top(name) => return None,
        _ if options.junk_paths => {
            name = name.rsplit('/').find(|part| !part.is_empty()).unwrap_or(name)
        }
        _ => {}
    }
    let is_upper_case = || !name.contains(char::is_lowercase);
    let is_lowered = options.lowercase && (entry.made_by.host == Host::DOS || is_upper_case());
    Some(if is_lowered { name.to_lowercase().into() } else { name.into() })
}
