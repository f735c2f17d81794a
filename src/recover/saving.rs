//! Puts what was recovered on disk: sound members under their names, the rest as `NAME.partial`.

use std::io::Write;
use std::path::Path;

use rayon::prelude::*;

use super::{Condition, FoundArchive, Member, Recovery};
use crate::error::Result;
use crate::extract::Existing;
use crate::extract::destination::{Destination, Placed};
use crate::extract::names::{Planned, plan_names};
use crate::format::entry::{Entry, EntryKind};
use crate::format::safe_path::SafePath;
use crate::report::{MemberReport, Outcome};
use crate::workers::on_threads;

impl Recovery {
    /// Writes the sound members into `folder`, and what decodes of partial ones as `NAME.partial`.
    /// Several archives each get their [`folder`](FoundArchive::folder) there. The input is never
    /// replaced.
    ///
    /// There is a report for each of [`members`](Self::members), in that order. It tells how the
    /// writing went, and is [`Outcome::Listed`] where there was nothing to write.
    ///
    /// # Errors
    /// If `folder` cannot be created, or the work is cancelled.
    pub fn extract(
        &self,
        folder: impl AsRef<Path>,
        existing: Existing,
    ) -> Result<Vec<MemberReport>> {
        let root = self
            .files()
            .fold(Destination::create(folder.as_ref(), existing)?, Destination::protecting);
        let mut reports = Vec::new();
        for archive in self.archives() {
            let has_files = archive.members().iter().any(|member| wanted_name(member).is_some());
            let own = archive
                .folder()
                .filter(|_| has_files)
                .map(|name| root.subfolder(&SafePath::new(name).0));
            reports
                .extend(self.extract_archive(archive, own.transpose()?.as_ref().unwrap_or(&root)));
            self.options.monitor.check()?;
        }
        Ok(reports)
    }

    fn extract_archive(
        &self,
        archive: &FoundArchive,
        destination: &Destination,
    ) -> Vec<MemberReport> {
        // Sound members come first, so that no partial file takes the name of one.
        let mut wanted: Vec<_> =
            archive.members().iter().filter_map(|it| Some((it, wanted_name(it)?))).collect();
        wanted.sort_by_key(|(member, _)| !member.condition().is_sound());
        let sound = wanted.partition_point(|(member, _)| member.condition().is_sound());
        let names = wanted.iter().map(|(member, name)| (*name, kind_on_disk(member)));
        let (mut planned, taken) = plan_names(names, destination);
        for partial in &mut planned[sound..] {
            partial.path = taken.beside(&partial.path, ".partial");
        }
        let jobs: Vec<_> = wanted.iter().map(|(member, _)| *member).zip(&planned).collect();
        let of_kind = |kind| jobs.iter().filter(move |(member, _)| kind_on_disk(member) == kind);
        let entries = |kind| -> Vec<(&Entry, &Planned)> {
            of_kind(kind).map(|(member, planned)| (member.entry(), *planned)).collect()
        };
        let copy = |member, mut output: &mut dyn Write| self.copy(member, &mut output);

        let put = |&(member, planned): &(_, &Planned)| {
            let placed = match kind_on_disk(member) {
                EntryKind::Symlink => return None,
                EntryKind::Folder => destination.put_folder(&planned.path),
                _ => destination.put_file(&planned.path, member.entry().into(), &mut |output| {
                    copy(member, output)
                }),
            };
            Some(self.report(member, planned, placed))
        };
        let mut reports: Vec<_> =
            on_threads(self.jobs, || jobs.par_iter().filter_map(put).collect());
        let links: Vec<_> = of_kind(EntryKind::Symlink).collect();
        let made = destination
            .put_links(&entries(EntryKind::Symlink), |index, output| copy(links[index].0, output));
        reports.extend(
            links
                .iter()
                .zip(made)
                .map(|((member, planned), link)| self.report(member, planned, link)),
        );
        destination.finish_folders(entries(EntryKind::Folder));

        let unwritten = archive.members().iter().filter(|member| wanted_name(member).is_none());
        reports.extend(unwritten.map(|member| MemberReport::new(member.entry(), Outcome::Listed)));
        reports.sort_by_key(MemberReport::index);
        reports
    }

    fn report(&self, member: &Member, planned: &Planned, placed: Result<Placed>) -> MemberReport {
        let mut report = MemberReport::new(member.entry(), Outcome::Done);
        match placed {
            Ok(placed) => placed.add_to(&mut report, planned.rename),
            Err(error) => {
                report.outcome =
                    Outcome::Failed(error.in_member(member.entry().name()).in_file(&self.path));
            }
        }
        report
    }
}

fn kind_on_disk(member: &Member) -> EntryKind {
    if member.condition().is_sound() { member.entry().kind() } else { EntryKind::File }
}

/// `None` if the member does not go on disk.
fn wanted_name(member: &Member) -> Option<&str> {
    let name = member.entry().name();
    let has_bytes = member.condition().is_sound() || member.condition() == Condition::Partial;
    match kind_on_disk(member) {
        EntryKind::VolumeLabel => None,
        EntryKind::Folder if SafePath::is_top(name) => None,
        _ => has_bytes.then_some(name),
    }
}
