//! Puts what was recovered on disk: sound members under their names, the rest as `NAME.partial`.

use std::cmp::Reverse;
use std::path::Path;

use rayon::prelude::*;

use super::{Condition, FoundArchive, Member, Recovery};
use crate::error::Result;
use crate::extract::Existing;
use crate::extract::destination::{Destination, Placed};
use crate::extract::metadata::Metadata;
use crate::extract::names::{Planned, plan_names};
use crate::format::attributes::Attributes;
use crate::format::entry::EntryKind;
use crate::format::safe_path::SafePath;
use crate::note::Note;
use crate::report::{MemberReport, Outcome};

/// A link's target is read into memory only up to this length. No system takes a longer one.
const LONGEST_LINK: u64 = 4095;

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
        let root = Destination::create(folder.as_ref(), existing)?.protecting(&self.path);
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
        let jobs = wanted.iter().map(|(member, _)| *member).zip(&planned);
        let (links, mut others): (Vec<_>, Vec<_>) =
            jobs.partition(|(member, _)| kind_on_disk(member) == EntryKind::Symlink);

        let put = |&(member, planned): &(&Member, &Planned)| {
            let placed = match kind_on_disk(member) {
                EntryKind::Folder => destination.put_folder(&planned.path),
                _ => self.put_file(member, &planned.path, destination),
            };
            self.report(member, planned, placed)
        };
        let mut reports: Vec<_> = others.par_iter().map(put).collect();
        reports.extend(self.make_links(&links, destination));
        others.retain(|(member, _)| kind_on_disk(member) == EntryKind::Folder);
        others.sort_by_key(|(_, planned)| Reverse(&planned.path));
        for (member, planned) in others {
            // A folder's date is not worth a failure.
            let _ = destination.finish_folder(&planned.path, member.entry().into());
        }
        let unwritten = archive.members().iter().filter(|member| wanted_name(member).is_none());
        reports.extend(unwritten.map(|member| MemberReport::new(member.entry(), Outcome::Listed)));
        reports.sort_by_key(MemberReport::index);
        reports
    }

    fn put_file(
        &self,
        member: &Member,
        path: &SafePath,
        destination: &Destination,
    ) -> Result<Placed> {
        let mut metadata = Metadata::from(member.entry());
        if member.entry().kind() == EntryKind::Symlink {
            metadata.attributes = Attributes::default();
        }
        destination.put_file(path, metadata, &mut |output| self.copy_to(member, output))
    }

    /// All links are made before any is judged, as one may complete another's way out.
    fn make_links(
        &self,
        links: &[(&Member, &Planned)],
        destination: &Destination,
    ) -> Vec<MemberReport> {
        let make = |(member, planned): &(&Member, &Planned)| {
            if member.entry().size() > LONGEST_LINK {
                return Ok(None);
            }
            let mut target = Vec::new();
            self.copy_to(member, &mut target)?;
            let target = member.entry().decode_like_name(&target);
            destination.put_link(&planned.path, &target, member.entry().into())
        };
        let made: Vec<Result<Option<Placed>>> = links.iter().map(make).collect();
        let settle = |(&(member, planned), link): (_, Result<Option<Placed>>)| {
            let kept = link.map(|link| link.filter(|link| !destination.withdraw_if_outside(link)));
            if let Some(placed) = kept.transpose() {
                return self.report(member, planned, placed);
            }
            let mut report =
                self.report(member, planned, self.put_file(member, &planned.path, destination));
            report.notes.push(Note::LinkAsFile);
            report
        };
        links.iter().zip(made).map(settle).collect()
    }

    fn report(&self, member: &Member, planned: &Planned, placed: Result<Placed>) -> MemberReport {
        let mut report = MemberReport::new(member.entry(), Outcome::Done);
        match placed {
            Ok(placed) => {
                report.notes.extend(placed.notes(planned.rename));
                (report.outcome, report.path) = (placed.outcome, Some(placed.path));
            }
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
        EntryKind::Folder if name.split('/').all(|part| matches!(part, "" | "." | "..")) => None,
        _ => has_bytes.then_some(name),
    }
}
