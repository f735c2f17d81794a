//! The choices for repacking an archive.

use std::num::NonZeroUsize;

use crate::read::Selection;
use crate::write::WriteOptions;

/// What [`convert`](super::convert) takes over, and how it writes. The default is Deflate.
#[derive(Clone, Debug, Default)]
pub struct ConvertOptions {
    pub(super) write: WriteOptions,
    pub(super) selection: Selection,
    pub(super) skip_failed: bool,
    pub(super) skip_labels: bool,
    pub(super) jobs: Option<NonZeroUsize>,
    pub(super) overwrite: bool,
}

impl ConvertOptions {
    /// Every member or none, written as `write` says, and no file replaced.
    pub fn new(write: WriteOptions) -> Self {
        Self { write, ..Self::default() }
    }

    /// Chooses members by their old names.
    #[must_use]
    pub fn selection(self, selection: Selection) -> Self {
        Self { selection, ..self }
    }

    /// Whether the archive is written without the members that fail, rather than not at all.
    #[must_use]
    pub fn skip_failed(self, skip_failed: bool) -> Self {
        Self { skip_failed, ..self }
    }

    /// Whether volume labels are left out. Most of today's tools make an empty file of one.
    #[doc(hidden)]
    #[must_use]
    pub fn skip_labels(self, skip_labels: bool) -> Self {
        Self { skip_labels, ..self }
    }

    /// Sets the number of threads, which is otherwise that of the cores. The output is the same.
    #[must_use]
    pub fn jobs(self, jobs: NonZeroUsize) -> Self {
        Self { jobs: Some(jobs), ..self }
    }

    /// Whether an existing file may be replaced. The input never is.
    #[must_use]
    pub fn overwrite(self, overwrite: bool) -> Self {
        Self { overwrite, ..self }
    }
}
