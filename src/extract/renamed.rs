//! Extraction under names that the caller gives.

use std::borrow::Cow;
use std::io::Write;
use std::num::NonZeroUsize;
use std::path::Path;

use super::ExtractOptions;
use super::destination::Destination;
use super::extraction::Extraction;
use crate::error::{Error, ErrorKind, Result};
use crate::format::entry::Entry;
use crate::members::{Checked, Members, Pass};
use crate::read::digest::NewDigest;
use crate::read::{Archive, Conversion, MemberReader};
use crate::report::MemberReport;
use crate::storage::guard::Guard;
use crate::workers::Threads;

impl Archive {
    /// Extracts each of `members` into `folder` as if it had the name given with it, and reports on
    /// each in the directory's order. The names are made safe and unique, as a member's own are.
    ///
    /// No other member is looked at, so extracting a large archive one call at a time stays quick.
    ///
    /// ```
    /// use oldzip::extract::ExtractOptions;
    ///
    /// # let scratch = tempfile::tempdir()?;
    /// # let folder = scratch.path();
    /// let archive = oldzip::Archive::open("fixtures/sample.zip")?;
    /// let members = [(archive.entry("README.TXT")?, "docs/about.txt")];
    /// let reports = archive.extract_as(folder, members, &ExtractOptions::new())?;
    /// assert_eq!(reports[0].path(), Some(&*folder.join("docs/about.txt")));
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    ///
    /// # Errors
    /// If an entry is not one of this archive's, `folder` cannot be created, or the members
    /// together pass [`Limit::Output`](crate::Limit::Output).
    pub fn extract_as<'a>(
        &self,
        folder: impl AsRef<Path>,
        members: impl IntoIterator<Item = (&'a Entry, impl AsRef<str>)>,
        options: &ExtractOptions,
    ) -> Result<Vec<MemberReport>> {
        let renamed = Renamed::new(self, members)?;
        self.check_output(&renamed.entries)?;
        let destination = Destination::create(folder.as_ref(), options.existing, self.guard())
            .map_err(|error| error.in_file(self.path()))?;
        let all = (0..renamed.count()).collect();
        let extraction = Extraction::plan(&renamed, all, destination, *options, None);
        Ok(extraction.run(&renamed, Threads::new(Some(NonZeroUsize::MIN))))
    }
}

/// Some members of an archive under new names, as if it had no others.
struct Renamed<'a> {
    archive: &'a Archive,
    /// Each keeps its `index`, which leads to the member in `archive`.
    entries: Vec<Entry>,
}

impl<'a> Renamed<'a> {
    fn new<'e>(
        archive: &'a Archive,
        members: impl IntoIterator<Item = (&'e Entry, impl AsRef<str>)>,
    ) -> Result<Self> {
        let mut entries = Vec::new();
        for (entry, name) in members {
            let own = archive.entries().get(entry.index).filter(|own| is_same_member(own, entry));
            let Some(own) = own else {
                let unknown = ErrorKind::NoSuchMember(entry.name().into());
                return Err(Error::from(unknown).in_file(archive.path()));
            };
            entries.push(own.renamed(name.as_ref()));
        }
        Ok(Self { archive, entries })
    }
}

fn is_same_member(a: &Entry, b: &Entry) -> bool {
    a.raw_name() == b.raw_name() && a.header_offset() == b.header_offset()
}

impl Members for Renamed<'_> {
    fn path(&self) -> &Path {
        self.archive.path()
    }

    fn guard(&self) -> Guard {
        self.archive.guard()
    }

    fn comment(&self) -> Cow<'_, str> {
        self.archive.comment()
    }

    fn count(&self) -> usize {
        self.entries.len()
    }

    fn entry(&self, position: usize) -> &Entry {
        &self.entries[position]
    }

    fn full_entry(&self, position: usize) -> Cow<'_, Entry> {
        self.archive.with_local_fields(&self.entries[position])
    }

    fn copy(
        &self,
        position: usize,
        treatment: (Conversion, Option<NewDigest>),
        output: &mut dyn Write,
    ) -> Result<Checked> {
        Members::copy(self.archive, self.entries[position].index, treatment, output)
    }

    fn reader(&self, position: usize, pass: Pass) -> Result<MemberReader<'_>> {
        Members::reader(self.archive, self.entries[position].index, pass)
    }
}
