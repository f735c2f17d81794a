//! What became of one file that is no member of an archive.

use std::path::{Path, PathBuf};
use std::sync::Arc;

use crate::error::Error;
use crate::extract::Handled;
use crate::format::date::DosDateTime;
use crate::format::entry::EntryKind;
use crate::note::Note;
use crate::report::Outcome;
use crate::walk::FileFormat;

/// What a run over [`all_files`](super::Collection::all_files) has learnt of an input, or of a file
/// or an empty folder on an image.
#[derive(Debug)]
pub struct FileReport {
    pub(super) address: PathBuf,
    pub(super) image: Option<Arc<Path>>,
    /// The name that a selection sees: its path on its image, or else in the mirror tree.
    pub(super) chosen_by: String,
    pub(super) kind: EntryKind,
    pub(super) size: u64,
    pub(super) modified: Option<DosDateTime>,
    pub(super) format: Option<FileFormat>,
    pub(super) handled: Handled,
    pub(super) open_error: Option<Error>,
}

impl FileReport {
    /// What reports call it, such as `disk.img!LETTER.TXT`.
    pub fn address(&self) -> &Path {
        &self.address
    }

    /// The address of the image that it was found on. `None` for an input.
    pub fn image(&self) -> Option<&Path> {
        self.image.as_deref()
    }

    /// Its path on that image. It may hold any character: see [`printable`](crate::text::printable).
    pub fn name(&self) -> Option<&str> {
        self.image.as_ref().map(|_| &*self.chosen_by)
    }

    /// Whether it is an input that `selection` does not choose, and was only looked into.
    #[cfg(feature = "cli")]
    pub(crate) fn is_miss(&self, selection: &crate::Selection) -> bool {
        self.image.is_none() && !selection.includes(&self.chosen_by)
    }

    /// Whether it is a file or a folder.
    pub fn kind(&self) -> EntryKind {
        self.kind
    }

    /// Its size, as its file system states it.
    pub fn size(&self) -> u64 {
        self.size
    }

    /// When it was last changed, in local time.
    pub fn modified(&self) -> Option<DosDateTime> {
        self.modified
    }

    /// Its format, if it is an archive or an image.
    pub fn format(&self) -> Option<FileFormat> {
        self.format
    }

    /// What became of its own bytes. For a file this is never [`Outcome::Done`], as no CRC
    /// verifies them.
    pub fn outcome(&self) -> &Outcome {
        &self.handled.outcome
    }

    /// Why it could not be read or extracted, and why it could not be opened as the archive or image
    /// that it is taken for. No [`Event::Failed`](super::Event::Failed) repeats these.
    pub fn errors(&self) -> impl Iterator<Item = &Error> {
        let own = match self.outcome() {
            Outcome::Failed(error) => Some(error),
            _ => None,
        };
        own.into_iter().chain(&self.open_error)
    }

    /// Any change of name, and the like.
    pub fn notes(&self) -> &[Note] {
        &self.handled.notes
    }

    /// Where it was extracted to. If its outcome is a failure, this is its `.partial` file.
    pub fn path(&self) -> Option<&Path> {
        self.handled.path.as_deref()
    }

    /// The [`Digest`](super::Digest) of its bytes, if one was asked for and all of them were read.
    pub fn digest(&self) -> Option<&[u8]> {
        self.handled.digest.as_deref()
    }
}
