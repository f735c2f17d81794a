//! The work on one archive, cut into work units that threads can share.

use std::io;
use std::ops::Range;
use std::path::Path;
use std::sync::Arc;

use super::{Settings, Task};
use crate::error::{Error, Result};
use crate::extract::destination::Destination;
use crate::extract::{Existing, Extraction};
use crate::format::entry::{Entry, EntryKind};
use crate::limits::{Budget, Limit};
use crate::read::digest::copy_digested;
use crate::read::{Archive, Conversion, ReadOptions, Selection};
use crate::report::{MemberReport, Outcome};

/// A unit is about a millisecond or two of work: long enough to hide the cost of handing it to a
/// thread, and short enough to keep all threads busy to the end.
const UNIT_BYTES: u64 = 512 << 10;
/// What a member costs beside its content, in bytes of decoding.
const MEMBER_BYTES: u64 = 1 << 10;

/// What an archive or an image shares with all that is inside it.
pub(super) struct Budgets {
    pub output: Arc<Budget>,
    pub members: Budget,
}

impl Budgets {
    pub fn new(options: &ReadOptions) -> Arc<Self> {
        let budget = |limit| Budget::new(options.limits, limit);
        Arc::new(Self { output: budget(Limit::Output).into(), members: budget(Limit::Members) })
    }

    /// If so, whichever archive passed a limit has said so for all.
    pub fn are_overspent(&self) -> bool {
        self.output.is_overspent() || self.members.is_overspent()
    }
}

pub(super) struct Job {
    pub archive: Archive,
    /// The indexes of the chosen members.
    pub chosen: Vec<usize>,
    pub extraction: Option<Extraction>,
    /// The input file's bytes that no member's reader will count as progress.
    pub uncounted: u64,
    /// The number of archives that it is nested in.
    pub depth: u64,
    pub budgets: Arc<Budgets>,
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

    pub fn selection_in(&self, archive: &Archive) -> Selection {
        self.settings.selection.among(archive.entries().iter().map(Entry::name))
    }

    /// `destination` gets the top folder of the extraction, if this is one.
    pub fn start(
        &self,
        archive: Archive,
        depth: u64,
        budgets: Arc<Budgets>,
        destination: impl FnOnce(&Path, Existing) -> Result<Destination>,
    ) -> Result<Job> {
        archive.wrapped_sizes.charge_to(&budgets.output);
        let selection = self.selection_in(&archive);
        let is_chosen = |entry: &&Entry| selection.includes(entry.name());
        let chosen: Vec<&Entry> = archive.entries().iter().filter(is_chosen).collect();
        let decoded = if self.decodes() { &chosen[..] } else { &[] };
        let prepare = || {
            budgets.members.spend([archive.entries().len() as u64])?;
            budgets.output.spend(decoded.iter().map(|entry| entry.size()))?;
            let Task::Extract(folder, options) = &self.settings.task else { return Ok(None) };
            let destination = destination(folder, options.existing)?;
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
        Ok(Job { archive, chosen, extraction, uncounted, depth, budgets })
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
        let (archive, monitor) = (&job.archive, &self.settings.options.monitor);
        let entries = job.chosen[unit].iter().map(|index| &archive.entries()[*index]);
        let report = |entry: &Entry| match &job.extraction {
            Some(extraction) => extraction.member(archive, entry.index),
            None if self.decodes() => Some(self.test(archive, entry)),
            None => Some(MemberReport::new(entry, Outcome::Listed)),
        };
        entries.take_while(|_| !monitor.is_cancelled()).filter_map(report).collect()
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
