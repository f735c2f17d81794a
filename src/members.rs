//! What extraction and repacking need of the members that they write. An open archive is one kind
//! of such members, and what `recover` has found is the other.

use std::borrow::Cow;
use std::io::{self, Write};
use std::path::Path;

use crate::error::{Error, Result};
use crate::format::entry::{Entry, EntryKind};
use crate::read::digest::{NewDigest, copy_digested};
use crate::read::{Archive, Conversion, MemberReader, Verified};
use crate::storage::guard::Guard;

/// How much of a member's content can be had, as far as is known before it is copied.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Available {
    All,
    /// It goes on disk as `NAME.partial`, and into no archive.
    Part,
    Nothing,
}

/// What copying a member has shown, if that also checked it: how it checked out, and its digest.
pub(crate) type Checked = Option<(Verified, Option<Vec<u8>>)>;

/// Some members, each known by its position.
pub(crate) trait Members: Sync {
    /// What errors call their archive.
    fn path(&self) -> &Path;

    /// What nothing that is made of them may replace.
    fn guard(&self) -> Guard;

    /// Their archive's comment.
    fn comment(&self) -> Cow<'_, str>;

    /// The reasons to believe that there should be more of them.
    fn damage(&self) -> Vec<Error> {
        Vec::new()
    }

    fn count(&self) -> usize;

    fn entry(&self, position: usize) -> &Entry;

    /// The entry with the times and mode that only its local header has, which may cost a read.
    fn full_entry(&self, position: usize) -> Cow<'_, Entry>;

    /// What goes before its name in a new archive: nothing, or a folder and `/`.
    fn prefix(&self, _position: usize) -> String {
        String::new()
    }

    fn available(&self, _position: usize) -> Available {
        Available::All
    }

    /// The name in the member's local header, if that is another than its entry's.
    fn local_name(&self, _position: usize) -> Option<String> {
        None
    }

    /// A reader of content that is all available.
    fn reader(&self, position: usize, pass: Pass) -> Result<MemberReader<'_>>;

    /// Writes what is available of the content.
    fn copy(
        &self,
        position: usize,
        treatment: (Conversion, Option<NewDigest>),
        output: &mut dyn Write,
    ) -> Result<Checked>;

    /// Writes what decodes of a member whose `copy` has failed. It is an error if nothing does.
    fn copy_broken(&self, position: usize, output: &mut dyn Write) -> Result<()> {
        let mut has_content = false;
        let copied =
            self.reader(position, Pass::Again)?.for_each_chunk(|chunk| -> io::Result<()> {
                has_content = true;
                output.write_all(chunk)
            });
        match copied {
            Err(error) if !(has_content && error.kind().is_bad_content()) => Err(error),
            _ => Ok(()),
        }
    }

    /// A part of a link's target is no link, but a file.
    fn kind_on_disk(&self, position: usize) -> EntryKind {
        match self.available(position) {
            Available::All => self.entry(position).kind(),
            Available::Part | Available::Nothing => EntryKind::File,
        }
    }
}

/// Only the first pass over a member counts as progress.
#[derive(Clone, Copy)]
pub(crate) enum Pass {
    First,
    Again,
}

impl Members for Archive {
    fn path(&self) -> &Path {
        self.path()
    }

    fn guard(&self) -> Guard {
        self.guard()
    }

    fn comment(&self) -> Cow<'_, str> {
        self.comment()
    }

    fn damage(&self) -> Vec<Error> {
        self.damage()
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

    fn local_name(&self, position: usize) -> Option<String> {
        self.other_local_name(&self.entries()[position])
    }

    fn reader(&self, position: usize, pass: Pass) -> Result<MemberReader<'_>> {
        match pass {
            Pass::First => self.reader(&self.entries()[position]),
            Pass::Again => self.rereader(&self.entries()[position]),
        }
    }

    fn copy(
        &self,
        position: usize,
        (conversion, digest): (Conversion, Option<NewDigest>),
        output: &mut dyn Write,
    ) -> Result<Checked> {
        copy_digested(self, &self.entries()[position], conversion, digest, output).map(Some)
    }
}
