//! Hands what was recovered to the extractor: sound members as they are, the rest as `NAME.partial`.

use std::path::Path;
use std::slice;

use super::recovered::Recovered;
use super::report::recovery::Recovery;
use crate::error::Result;
use crate::extract::destination::Destination;
use crate::extract::names::wanted_name;
use crate::extract::{Existing, ExtractOptions, Extraction};
use crate::format::safe_path::SafePath;
use crate::members::Members;
use crate::report::{MemberReport, Outcome};
use crate::workers::Threads;

impl Recovery {
    /// Writes the sound members into `folder`, and what decodes of partial ones as `NAME.partial`.
    /// Several archives each get their [`folder`](super::FoundArchive::folder) there. The input is never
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
        self.extract_into(Destination::create(
            folder.as_ref(),
            existing,
            self.options.guard.clone(),
        )?)
    }

    /// [`extract`](Self::extract), into a folder that is open already.
    pub(crate) fn extract_into(&self, root: Destination) -> Result<Vec<MemberReport>> {
        let (options, threads) = (ExtractOptions::new(), Threads::new(self.jobs));
        let mut reports = Vec::new();
        for archive in self.archives() {
            let members = Recovered::new(self, slice::from_ref(archive));
            let (written, unwritten): (Vec<_>, Vec<_>) = (0..members.count())
                .partition(|position| wanted_name(&members, *position, options).is_some());
            let listed = |position| MemberReport::new(members.entry(position), Outcome::Listed);
            reports.extend(unwritten.into_iter().map(listed));
            if !written.is_empty() {
                let destination = match archive.folder() {
                    Some(name) => root.subfolder(&SafePath::new(name).0)?,
                    None => root.reopened(),
                };
                let extraction = Extraction::plan(&members, written, destination, options, None);
                reports.extend(extraction.run(&members, threads));
            }
            self.options.monitor.check()?;
        }
        reports.sort_by_key(MemberReport::index);
        Ok(reports)
    }
}
