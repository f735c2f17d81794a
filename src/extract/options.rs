//! The choices for putting members on disk.

/// What to do when a file already has a member's name.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Existing {
    /// An identical file counts as done. A different one is kept, and the member fails.
    #[default]
    Keep,
    /// Replace the file, once the member has checked out.
    Overwrite,
    /// Keep the file without comparing it.
    Skip,
}

/// How members are extracted.
#[derive(Clone, Copy, Debug, Default)]
pub struct ExtractOptions {
    pub(crate) existing: Existing,
    pub(super) junk_paths: bool,
    pub(super) lowercase: bool,
    pub(super) keep_broken: bool,
    pub(super) text: bool,
}

impl ExtractOptions {
    /// Names and content as in the archive, and no file replaced.
    pub fn new() -> Self {
        Self::default()
    }

    /// Sets what to do when a file already has a member's name.
    #[must_use]
    pub fn existing(self, existing: Existing) -> Self {
        Self { existing, ..self }
    }

    /// Puts all files in the target folder itself.
    #[must_use]
    pub fn junk_paths(self, junk_paths: bool) -> Self {
        Self { junk_paths, ..self }
    }

    /// Makes names lower case if they come from DOS or are all upper case.
    #[must_use]
    pub fn lowercase(self, lowercase: bool) -> Self {
        Self { lowercase, ..self }
    }

    /// Keeps what decodes of a damaged member as `NAME.partial`.
    #[must_use]
    pub fn keep_broken(self, keep_broken: bool) -> Self {
        Self { keep_broken, ..self }
    }

    /// Converts text files as [`Archive::copy_text`](crate::Archive::copy_text) does.
    #[must_use]
    pub fn text(self, text: bool) -> Self {
        Self { text, ..self }
    }
}
