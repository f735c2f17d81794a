//! The work on one archive, cut into work units that threads can share.

use std::io;
use std::ops::Range;
use std::path::Path;
use std::sync::Arc;

use super::task::{Settings, Task};
use crate::error::{Error, Result};
use crate::extract::Extraction;
use crate::extract::destination::Destination;
use crate::format::entry::{Entry, EntryKind};
use crate::panics::contained;
use crate::read::digest::copy_digested;
use crate::read::{Archive, Conversion, Selection};
use crate::report::{MemberReport, Outcome};
use crate::walk::{Scope, glance};

/// A unit is about a millisecond or two of work: long enough to hide the cost of handing it to a
/// thread, and short enough to keep all threads busy to the end.
const UNIT_BYTES: u64 = 512 << 10;
/// What a member costs beside its content, in bytes of decoding.
const MEMBER_BYTES: u64 = 1 << 10;

pub(super) struct Job {
    pub archive: Arc<Archive>,
    /// The indexes of the chosen members.
    pub chosen: Vec<usize>,
    pub extraction: Option<Extraction>,
    /// The input file's bytes that no member's reader will count as progress.
    pub uncounted: u64,
    /// That inside the archive.
    pub scope: Scope,
}

impl Job {
    /// Nested archives are read with the passwords that this one has by now, and only its own bytes
    /// are the measure of progress.
    pub fn scope_of_members(&self) -> Scope {
        let mut scope = self.scope.clone();
        scope.options = self.archive.options.clone().monitor(scope.options.monitor.uncounted());
        scope
    }
}

/// What the threads of a run share.
pub(super) struct Context {
    pub settings: Settings,
    /// The top of the mirror tree, if archives are extracted into one.
    pub mirror: Option<Destination>,
}

impl Context {
    pub fn decodes(&self) -> bool {
        !matches!(self.settings.task, Task::List) || self.settings.digest.is_some()
    }

    /// The top folder of an extraction.
    pub fn destination(&self, top: &Path) -> Result<Destination> {
        let existing = self.settings.task.existing();
        Destination::create(top, existing, self.settings.options.guard.clone())
    }

    pub fn selection_in(&self, archive: &Archive) -> Selection {
        self.settings.selection.among(archive.entries().iter().map(Entry::name))
    }

    /// `destination` gets the top folder of the extraction, if this is one.
    pub fn start(
        &self,
        archive: Archive,
        scope: Scope,
        destination: impl FnOnce(&Path) -> Result<Destination>,
    ) -> Result<Job> {
        let selection = self.selection_in(&archive);
        let is_chosen = |entry: &&Entry| selection.includes(entry.name());
        let chosen: Vec<&Entry> = archive.entries().iter().filter(is_chosen).collect();
        let decoded = if self.decodes() { &chosen[..] } else { &[] };
        let prepare = || {
            scope.admit(&archive, decoded.iter().copied())?;
            let Task::Extract(folder, options) = &self.settings.task else { return Ok(None) };
            // A search of many archives leaves no empty folder for each that has no match.
            let is_miss = chosen.is_empty() && !selection.is_all() && !self.settings.nested;
            if is_miss && self.mirror.is_some() {
                return Ok(None);
            }
            let destination = destination(folder)?;
            let chosen = chosen.iter().map(|entry| entry.index).collect();
            Ok(Some(Extraction::plan(
                &archive,
                chosen,
                destination,
                *options,
                self.settings.digest,
            )))
        };
        let extraction = prepare().map_err(|error: Error| error.in_file(archive.path()))?;
        let uncounted = decoded
            .iter()
            .map(|entry| entry.compressed_size())
            .fold(archive.layout().file_size(), u64::saturating_sub);
        let chosen = chosen.iter().map(|entry| entry.index).collect();
        Ok(Job { archive: archive.into(), chosen, extraction, uncounted, scope })
    }

    /// The positions in `job.chosen` of the unit that starts at `start`.
    pub fn unit(&self, job: &Job, start: usize) -> Range<usize> {
        let mut bytes = 0u64;
        let fits = |index: &&usize| {
            let had_room = bytes < UNIT_BYTES;
            let size = if self.decodes() { job.archive.entries()[**index].size() } else { 0 };
            bytes = bytes.saturating_add(size).saturating_add(MEMBER_BYTES);
            had_room
        };
        start..start + job.chosen[start..].iter().take_while(fits).count()
    }

    pub fn work(&self, job: &Job, unit: Range<usize>) -> Vec<MemberReport> {
        let entries = job.chosen[unit].iter().map(|index| &job.archive.entries()[*index]);
        let entries = entries.take_while(|_| !self.settings.options.monitor.is_cancelled());
        let reports = entries.filter_map(|entry| {
            contained(job.archive.path(), || Ok(self.member(job, entry))).unwrap_or_else(|error| {
                Some(MemberReport::new(entry, Outcome::Failed(error.in_member(entry.name()))))
            })
        });
        reports.collect()
    }

    /// `None` for a link that is to be extracted, which waits until the rest is done.
    fn member(&self, job: &Job, entry: &Entry) -> Option<MemberReport> {
        let mut report = match &job.extraction {
            Some(extraction) => extraction.member(&*job.archive, entry.index)?,
            None if self.decodes() => self.test(&job.archive, entry),
            None => return Some(MemberReport::new(entry, Outcome::Listed)),
        };
        let Settings { all_files, nested, .. } = self.settings;
        if all_files && nested && report.error().is_none() && glance::may_be_container(entry) {
            report.format = glance::format_of(&job.archive, entry);
        }
        Some(report)
    }

    fn test(&self, archive: &Archive, entry: &Entry) -> MemberReport {
        let mut report = MemberReport::new(entry, Outcome::Done);
        // A folder has no content to be wrong, even if its writer encrypted that nothing.
        if entry.kind() == EntryKind::Folder && entry.cipher().is_some() {
            return report;
        }
        match copy_digested(archive, entry, Conversion::None, self.settings.digest, &mut io::sink())
        {
            Ok((verified, digest)) => report.add(verified, digest),
            Err(error) => report.outcome = Outcome::Failed(error),
        }
        report
    }
}
