//! The encoding of the names on a disk.

use super::{Files, Image};
use crate::text::Encoding;
use crate::{Note, ReadOptions};

/// The files whose names are looked at. On a disk with more, their folders are read twice.
const SAMPLE_FILES: usize = 256;

/// How names that are not Unicode are read.
#[derive(Clone, Copy)]
pub(super) enum Naming {
    /// In CP437.
    Usual,
    Chosen(Encoding),
    Detected(Encoding),
}

impl Image {
    pub(super) fn naming_by(&self, options: &ReadOptions) -> Naming {
        let naming = match options.detects_encoding {
            true => likely_encoding(self.files()).map(Naming::Detected),
            false => options.encoding.map(Naming::Chosen),
        };
        naming.unwrap_or(Naming::Usual)
    }

    pub(super) fn encoding(&self) -> Encoding {
        self.unusual_encoding().unwrap_or(Encoding::CP437)
    }

    /// The encoding that was chosen or detected, if any.
    pub(crate) fn unusual_encoding(&self) -> Option<Encoding> {
        match self.naming {
            Naming::Usual => None,
            Naming::Chosen(encoding) | Naming::Detected(encoding) => Some(encoding),
        }
    }

    /// What there is to tell of the encoding of its names.
    #[cfg_attr(not(feature = "cli"), expect(dead_code))]
    pub(crate) fn encoding_note(&self) -> Option<Note> {
        match self.naming {
            Naming::Usual => likely_encoding(self.files_keeping_walk()).map(Note::LikelyEncoding),
            Naming::Chosen(_) => None,
            Naming::Detected(encoding) => Some(Note::DetectedEncoding(encoding)),
        }
    }

    /// Like `files`. A walk that ends within the sample, as most do on a floppy, is kept for the
    /// work that follows, so the naming must be settled.
    fn files_keeping_walk(&self) -> Files {
        let mut found = self.found_files().fuse();
        let first = Vec::from_iter(found.by_ref().take(SAMPLE_FILES));
        if first.len() < SAMPLE_FILES {
            self.walk.get_or_init(|| first[..].into());
        }
        Files::over(self, Box::new(first.into_iter().chain(found)))
    }
}

/// The naming of the `files` must be the usual one. CP437 has a character for each byte, so a name
/// that was read in it gives its bytes back.
fn likely_encoding(files: Files) -> Option<Encoding> {
    let files = files.take(SAMPLE_FILES).flatten();
    Encoding::likely(files.filter_map(|it| Some(Encoding::CP437.encode(it.path())?.into_owned())))
}
