//! A file that the reference describes.

use super::evidence::Fingerprint;
use crate::format::crc::Crc32;
use crate::format::date::DosDateTime;
use crate::format::entry::{Entry, EntryKind};
use crate::lists::Checksum;

/// A member of an archive, or a line of an .sfv list.
#[derive(Clone, Debug)]
pub struct Member {
    /// What the name may be, the likeliest first. Never empty.
    pub(super) names: Vec<String>,
    /// What the content may be, the likeliest first. Empty if no CRC is known.
    pub(super) contents: Vec<Fingerprint>,
    size: Option<u64>,
    modified: Option<DosDateTime>,
    entry: Option<Entry>,
}

pub(super) fn has_content(entry: &Entry) -> bool {
    matches!(entry.kind(), EntryKind::File | EntryKind::Symlink)
}

impl Member {
    pub(super) fn of_entry(entry: &Entry, crc: Option<Crc32>) -> Self {
        let size = Some(entry.size());
        // Empty content needs no CRC to be known.
        let crc = crc.or((entry.size() == 0 && entry.crc32().is_none()).then(Crc32::default));
        Self {
            names: vec![entry.name().into()],
            contents: crc.map(|crc| Fingerprint { size, crc }).into_iter().collect(),
            size: size.filter(|_| crc.is_some() || entry.crc32().is_none()),
            modified: Some(entry.modified()),
            entry: Some(entry.clone()),
        }
    }

    pub(super) fn of_checksum(checksum: &Checksum) -> Self {
        let names = [checksum.name()].into_iter().chain(checksum.other_readings());
        // A size from a comment helps to find the file, but only the CRC can rule one out.
        let sizes = checksum.size().map(Some).into_iter().chain([None]);
        Self {
            names: names.map(String::from).collect(),
            contents: sizes.map(|size| Fingerprint { size, crc: checksum.crc32() }).collect(),
            size: checksum.size(),
            modified: checksum.modified(),
            entry: None,
        }
    }

    /// The name, with `/` between folders. It is the reference's own text: pass it through
    /// [`printable`](crate::text::printable) for a terminal, and never use it as a path.
    pub fn name(&self) -> &str {
        &self.names[0]
    }

    /// The stated size. Most .sfv lists have none.
    pub fn size(&self) -> Option<u64> {
        self.size
    }

    /// The stated CRC. AES members in the AE-2 format have none.
    pub fn crc32(&self) -> Option<Crc32> {
        self.contents.first().map(|content| content.crc)
    }

    /// The stated time of last change. Most .sfv lists have none.
    pub fn modified(&self) -> Option<DosDateTime> {
        self.modified
    }

    /// The full description, if the reference is an archive.
    pub fn entry(&self) -> Option<&Entry> {
        self.entry.as_ref()
    }

    pub(super) fn correct(&mut self, content: Fingerprint) {
        (self.contents, self.size) = (vec![content], content.size);
    }

    pub(super) fn is_link(&self) -> bool {
        self.entry().is_some_and(|entry| entry.kind() == EntryKind::Symlink)
    }

    pub(super) fn lacks_size(&self) -> bool {
        self.size.is_none() && !self.contents.is_empty()
    }
}
