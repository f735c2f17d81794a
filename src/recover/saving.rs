//! Hands what was recovered to the extractor: sound members as they are, the rest as `NAME.partial`.

use std::io::Write;
use std::path::Path;

use super::{Condition, FoundArchive, Recovery};
use crate::error::Result;
use crate::extract::destination::Destination;
use crate::extract::members::{Available, Members};
use crate::extract::names::wanted_name;
use crate::extract::{Existing, ExtractOptions, Extraction};
use crate::format::entry::Entry;
use crate::format::safe_path::SafePath;
use crate::read::Conversion;
use crate::read::digest::NewDigest;
use crate::report::{MemberReport, Outcome};
use crate::workers::Threads;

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
        self.extract_into(Destination::create(folder.as_ref(), existing)?)
    }

    /// [`extract`](Self::extract), into a folder that is open already.
    pub(crate) fn extract_into(&self, root: Destination) -> Result<Vec<MemberReport>> {
        let (options, threads) = (ExtractOptions::new(), Threads::new(self.jobs));
        let mut reports = Vec::new();
        for archive in self.archives() {
            let members = Recovered { recovery: self, archive };
            let (written, unwritten): (Vec<_>, Vec<_>) = (0..members.count())
                .partition(|position| wanted_name(&members, *position, options).is_some());
            let listed = |position| MemberReport::new(members.entry(position), Outcome::Listed);
            reports.extend(unwritten.into_iter().map(listed));
            if !written.is_empty() {
                let destination = match archive.folder() {
                    Some(name) => root.subfolder(&SafePath::new(name).0)?,
                    None => root.reopened()?,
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

/// The members of one of a recovery's archives.
struct Recovered<'a> {
    recovery: &'a Recovery,
    archive: &'a FoundArchive,
}

impl Members for Recovered<'_> {
    fn path(&self) -> &Path {
        &self.recovery.path
    }

    fn files(&self) -> Vec<&Path> {
        self.recovery.files().collect()
    }

    fn count(&self) -> usize {
        self.archive.members().len()
    }

    fn entry(&self, position: usize) -> &Entry {
        self.archive.members()[position].entry()
    }

    fn available(&self, position: usize) -> Available {
        match self.archive.members()[position].condition() {
            condition if condition.is_sound() => Available::All,
            Condition::Partial => Available::Part,
            _ => Available::Nothing,
        }
    }

    /// A recovery neither converts nor hashes, and has checked its members already.
    fn copy(
        &self,
        position: usize,
        _treatment: (Conversion, Option<NewDigest>),
        mut output: &mut dyn Write,
        _report: &mut MemberReport,
    ) -> Result<()> {
        self.recovery.copy(&self.archive.members()[position], &mut output)
    }
}
