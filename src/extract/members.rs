//! What an extraction needs to know of the members that it puts on disk. An open archive is one
//! kind of such members, and an archive found by `recover` is the other.

use std::borrow::Cow;
use std::io::{self, Write};
use std::path::Path;

use super::metadata::Metadata;
use crate::error::Result;
use crate::format::entry::{Entry, EntryKind};
use crate::read::digest::{NewDigest, copy_digested};
use crate::read::{Archive, Conversion};
use crate::report::{MemberReport, Outcome};

/// How much of a member's content can be had, as far as is known before it is copied.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Available {
    All,
    /// It goes on disk as `NAME.partial`.
    Part,
    Nothing,
}

/// The members of one archive, each known by its position.
pub(crate) trait Members: Sync {
    /// What errors call the archive.
    fn path(&self) -> &Path;

    /// The input's files, which no member may replace.
    fn files(&self) -> Vec<&Path>;

    fn count(&self) -> usize;

    fn entry(&self, position: usize) -> &Entry;

    /// The entry with the times and mode that only its local header has, which may cost a read.
    fn full_entry(&self, position: usize) -> Cow<'_, Entry> {
        Cow::Borrowed(self.entry(position))
    }

    fn available(&self, _position: usize) -> Available {
        Available::All
    }

    /// Whether the member's local header has another name than its entry.
    fn has_disputed_name(&self, _position: usize) -> bool {
        false
    }

    /// Writes what is available of the content, and adds what that has shown to `report`.
    fn copy(
        &self,
        position: usize,
        treatment: (Conversion, Option<NewDigest>),
        output: &mut dyn Write,
        report: &mut MemberReport,
    ) -> Result<()>;

    /// Writes what decodes of a member whose `copy` has failed. It is an error if nothing does.
    fn copy_broken(&self, position: usize, output: &mut dyn Write) -> Result<()> {
        let mut report = MemberReport::new(self.entry(position), Outcome::Done);
        self.copy(position, (Conversion::None, None), output, &mut report)
    }

    fn metadata(&self, position: usize) -> Metadata {
        (&*self.full_entry(position)).into()
    }

    /// A part of a link's target is no link, but a file.
    fn kind_on_disk(&self, position: usize) -> EntryKind {
        match self.available(position) {
            Available::All => self.entry(position).kind(),
            Available::Part | Available::Nothing => EntryKind::File,
        }
    }
}

impl Members for Archive {
    fn path(&self) -> &Path {
        self.path()
    }

    fn files(&self) -> Vec<&Path> {
        self.files().collect()
    }

    fn count(&self) -> usize {
        self.entries().len()
    }

    fn entry(&self, position: usize) -> &Entry {
        &self.entries()[position]
    }

    fn full_entry(&self, position: usize) -> Cow<'_, Entry> {
        self.with_local_fields(&self.entries()[position])
    }

    fn has_disputed_name(&self, position: usize) -> bool {
        self.has_other_local_name(&self.entries()[position])
    }

    fn copy(
        &self,
        position: usize,
        (conversion, digest): (Conversion, Option<NewDigest>),
        output: &mut dyn Write,
        report: &mut MemberReport,
    ) -> Result<()> {
        copy_digested(self, &self.entries()[position], conversion, digest, output)
            .map(|(verified, digest)| report.add(verified, digest))
    }

    fn copy_broken(&self, position: usize, output: &mut dyn Write) -> Result<()> {
        let mut has_content = false;
        let reader = self.rereader(&self.entries()[position])?;
        let copied = reader.for_each_chunk(|chunk| -> io::Result<()> {
            has_content = true;
            output.write_all(chunk)
        });
        match copied {
            Err(error) if !(has_content && error.kind().is_bad_content()) => Err(error),
            _ => Ok(()),
        }
    }
}
