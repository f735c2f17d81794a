//! The encoding of the names on a disk.

use super::Image;
use crate::text::Encoding;
use crate::{Note, ReadOptions};

/// The files whose names are looked at. The folders are read once more for them.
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
            true => self.likely_encoding().map(Naming::Detected),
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
            Naming::Usual => self.likely_encoding().map(Note::LikelyEncoding),
            Naming::Chosen(_) => None,
            Naming::Detected(encoding) => Some(Note::DetectedEncoding(encoding)),
        }
    }

    /// The naming must be the usual one. CP437 has a character for each byte, so a name that was
    /// read in it gives its bytes back.
    fn likely_encoding(&self) -> Option<Encoding> {
        let files = self.files().take(SAMPLE_FILES).flatten();
        Encoding::likely(
            files.filter_map(|it| Some(Encoding::CP437.encode(it.path())?.into_owned())),
        )
    }
}
