//! The extraction of one archive: names planned first, members in any order, links and folders last.

use std::borrow::Cow;
use std::io::{self, Write};

use super::ExtractOptions;
use super::destination::{Destination, Placed};
use super::names::{Planned, Taken, favour_agreed_names, plan_names};
use crate::error::{ErrorKind, Result};
use crate::format::attributes::Host;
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
    /// The indexes of the chosen members, in ascending order.
    chosen: Vec<usize>,
    /// Likewise, those of the members that have a path.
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
        let chosen: Vec<usize> = chosen.iter().map(|entry| entry.index).collect();
        // A member has one path whatever is chosen, except where choosing is the way around a clash.
        let needs_path =
            |entry: &&Entry| !options.junk_paths || chosen.binary_search(&entry.index).is_ok();
        let entries = archive.entries().iter().filter(needs_path);
        let wanted = entries.filter_map(|entry| Some((entry, wanted_name(entry, options)?)));
        let indexes: Vec<usize> = wanted.clone().map(|(entry, _)| entry.index).collect();
        let (mut planned, taken) =
            plan_names(wanted.map(|(entry, name)| (name, entry.kind())), &destination);
        favour_agreed_names(archive, &indexes, &mut planned);
        Self { destination, options, digest, chosen, indexes, planned, taken }
    }

    fn planned(&self, entry: &Entry) -> Option<&Planned> {
        self.planned.get(self.indexes.binary_search(&entry.index).ok()?)
    }

    fn of_kind<'a>(
        &'a self,
        archive: &'a Archive,
        kind: EntryKind,
    ) -> Vec<(&'a Entry, &'a Planned)> {
        let entries = self.indexes.iter().map(|index| &archive.entries()[*index]);
        let is_wanted =
            |entry: &Entry| entry.kind() == kind && self.chosen.binary_search(&entry.index).is_ok();
        entries.zip(&self.planned).filter(|(entry, _)| is_wanted(entry)).collect()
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
            _ => self.destination.put_file(&planned.path, entry.into(), &mut |output| {
                self.copy(archive, entry, output, &mut report)
            }),
        };
        Some(self.conclude(archive, entry, planned, placed, report))
    }

    pub fn make_links(&self, archive: &Archive) -> Vec<MemberReport> {
        let links = self.of_kind(archive, EntryKind::Symlink);
        let mut reports: Vec<_> =
            links.iter().map(|(entry, _)| MemberReport::new(entry, Outcome::Done)).collect();
        let placed = self.destination.put_links(&links, |index, output| {
            reports[index] = MemberReport::new(links[index].0, Outcome::Done);
            self.copy(archive, links[index].0, output, &mut reports[index])
        });
        let conclude = |(((entry, planned), placed), report)| {
            self.conclude(archive, entry, planned, placed, report)
        };
        links.into_iter().zip(placed).zip(reports).map(conclude).collect()
    }

    pub fn finish_folders(&self, archive: &Archive) {
        self.destination.finish_folders(self.of_kind(archive, EntryKind::Folder));
    }

    /// The folder for what is inside a member that is itself an archive.
    pub fn folder_beside(&self, entry: &Entry, suffix: &str) -> Result<Destination> {
        let path = self
            .planned(entry)
            .map_or_else(|| SafePath::new(entry.name()).0, |planned| planned.path.clone());
        self.destination.subfolder(&self.taken.beside(&path, suffix))
    }

    fn copy(
        &self,
        archive: &Archive,
        entry: &Entry,
        output: &mut dyn Write,
        report: &mut MemberReport,
    ) -> Result<()> {
        let is_text = self.options.text && entry.kind() == EntryKind::File;
        let conversion = if is_text { Conversion::Text } else { Conversion::None };
        copy_digested(archive, entry, conversion, self.digest, output)
            .map(|(verified, digest)| report.add(verified, digest))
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
            Ok(placed) => placed.add_to(&mut report, planned.rename),
            Err(error) => {
                if self.options.keep_broken && error.kind().is_bad_content() {
                    self.keep_partial(archive, entry, &planned.path, &mut report);
                }
                report.outcome =
                    Outcome::Failed(error.in_member(entry.name()).in_file(archive.path()));
            }
        }
        report
    }

    fn keep_partial(
        &self,
        archive: &Archive,
        entry: &Entry,
        path: &SafePath,
        report: &mut MemberReport,
    ) {
        match self.put_partial(archive, entry, path) {
            Ok(Placed { outcome: Outcome::Skipped, path, .. }) => {
                report.notes.push(Note::PartialNotKept(path))
            }
            Ok(placed) => report.path = Some(placed.path),
            Err(error) => {
                if let ErrorKind::Exists(path) | ErrorKind::Write { path: Some(path), .. } =
                    error.kind()
                {
                    report.notes.push(Note::PartialNotKept(path.clone()));
                }
            }
        }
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
                Err(error) if !(has_content && error.kind().is_bad_content()) => Err(error),
                _ => Ok(()),
            }
        })
    }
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
